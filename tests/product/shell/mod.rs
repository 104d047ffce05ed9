//! The shell, through a pipe and on a terminal.

mod changes;
mod commands;
#[cfg(unix)]
mod files;
mod habits;
mod interactive;
mod terminal;
