//! The shell, through a pipe and on a terminal.

mod commands;
mod habits;
mod interactive;
mod terminal;
