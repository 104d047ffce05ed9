//! The problem as a program for another tool.

pub mod c;
pub mod qa;
pub mod rules;
pub mod tptp;

pub use crate::engine::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    C,
    Prolog,
    Asp,
    Tptp,
    Qa,
}
