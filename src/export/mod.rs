//! The problem as a program for another tool.

pub mod c;
pub mod qa;
pub mod rules;
pub mod tptp;

pub use crate::engine::Refusal;
use crate::logic::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    C,
    Prolog,
    Asp,
    Tptp,
    Qa,
}

/// Makes the refusal of a statement from what the target lacks.
fn lacking(place: Option<Place>) -> impl Fn(&str) -> Refusal {
    move |lack| Refusal {
        message: format!("this cannot be exported: {lack}"),
        help: "`export --to qa` can write any clause",
        place,
    }
}
