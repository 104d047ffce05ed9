//! The problem as a program for another tool.

pub mod c;
pub mod qa;
pub mod rules;
pub mod tptp;

pub use crate::engine::Refusal;
use crate::logic::{Comparison, Place, Symbols, Term};
use crate::pipeline::{Goal, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    C,
    Prolog,
    Asp,
    Tptp,
    Qa,
}

/// Refuses a program in which arithmetic may meet a term such as Prolog's `1 + 2`, for a target
/// that would not compute it.
fn refuse_computed_terms(program: &Program, goal: &Goal, symbols: &Symbols) -> Result<(), Refusal> {
    let computes =
        |test: &Comparison<Term>| test.comparator.is_order() || test.plain_sides().is_none();
    let Some(clause) = program.clauses.iter().find(|clause| clause.comparisons().any(computes))
    else {
        return Ok(());
    };
    let mut builds = program.clauses.iter().flat_map(|clause| clause.builds());
    let compounds = program.constants(goal).into_iter().filter(|&value| symbols.depth(value) > 1);
    if builds.any(|build| symbols.operator(build.functor, build.parts.len()).is_some())
        || compounds
            .flat_map(|value| symbols.subterms(value))
            .any(|part| symbols.is_operation(part))
    {
        return Err(Refusal {
            message: "this cannot be exported: its arithmetic may meet a term such as `1 + 2`"
                .into(),
            help: "try `--to prolog`",
            place: clause.place,
        });
    }
    Ok(())
}

/// Makes the refusal of a statement from what the target lacks.
fn lacking(place: Option<Place>) -> impl Fn(&str) -> Refusal {
    move |lack| Refusal {
        message: format!("this cannot be exported: {lack}"),
        help: "`export --to qa` can write any clause",
        place,
    }
}
