//! The problem as a program for another tool.

pub mod c;
pub mod qa;
pub mod rules;
pub mod tptp;

pub use crate::engine::Refusal;
use crate::logic::{Comparison, Place, Symbols, Term, Value};
use crate::pipeline::{Goal, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    C,
    Prolog,
    Asp,
    Tptp,
    Qa,
}

/// Refuses a program whose arithmetic may meet a term that stands for a number here, and would not
/// in the target. Prolog alone computes `1 + 2`, and no target knows RDF's literals.
fn refuse_computed_terms(
    program: &Program,
    goal: &Goal,
    target: Target,
    symbols: &Symbols,
) -> Result<(), Refusal> {
    let computes =
        |test: &Comparison<Term>| test.comparator.is_order() || test.plain_sides().is_none();
    let Some(clause) = program.clauses.iter().find(|clause| clause.comparisons().any(computes))
    else {
        return Ok(());
    };
    let compounds = program.constants(goal).into_iter().filter(|&value| symbols.depth(value) > 1);
    let parts: Vec<Value> = compounds.flat_map(|value| symbols.subterms(value)).collect();
    let mut builds = program.clauses.iter().flat_map(|clause| clause.builds());
    let has_operation = parts.iter().any(|&part| symbols.is_computed(part))
        || builds.any(|build| symbols.is_function(build.functor, build.parts.len()));
    let (term, help) = if parts.iter().any(|&part| symbols.literal_number(part).is_some()) {
        ("a literal such as `\"7\"^^xsd:int`", "ask it here, with the built-in engine")
    } else if has_operation && target != Target::Prolog {
        ("a term such as `1 + 2`", "try `--to prolog`")
    } else {
        return Ok(());
    };
    let message = format!("this cannot be exported: its arithmetic may meet {term}");
    Err(Refusal { message, help, place: clause.place })
}

/// Makes the refusal of a statement from what the target lacks.
fn lacking(place: Option<Place>) -> impl Fn(&str) -> Refusal {
    move |lack| Refusal {
        message: format!("this cannot be exported: {lack}"),
        help: "`export --to qa` can write any clause",
        place,
    }
}
