//! The problem as a program for another tool.

pub mod c;
pub mod qa;

use crate::logic::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    C,
    Qa,
}

/// Why the problem cannot be said in the target's language.
pub struct Refusal {
    pub message: String,
    pub help: &'static str,
    pub place: Option<Place>,
}
