//! The shell, through a pipe and on a terminal.

mod commands;
mod interactive;
mod terminal;
