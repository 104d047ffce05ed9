//! Warnings that need the whole knowledge base.

use std::ops::Range;
use std::sync::Arc;

use super::qa::{foreign, library, write};
use crate::logic::diagnostic::nearest;
use crate::logic::{Diagnostic, Knowledge, Lint, Pred, PredMap, Source, Symbols};

/// Looking for the nearest name takes a pass over all names, so only so many warnings get one.
const MOST_SUGGESTIONS: usize = 50;

/// A place where a body or a query uses a predicate.
pub type Use<'a> = (&'a Arc<Source>, &'a (Pred, Range<usize>));

/// One warning for each predicate among `uses` that no fact and no head defines.
pub fn undefined<'a>(
    uses: impl Iterator<Item = Use<'a>>,
    knowledge: &Knowledge,
    symbols: &Symbols,
) -> Vec<Diagnostic> {
    let defined = knowledge.defined();
    // Also those that have had their warning.
    let mut known = PredMap::default();
    for &pred in &defined {
        known[pred] = true;
    }
    let mut warnings = Vec::new();
    for (source, (pred, bytes)) in uses {
        if !known.insert(*pred) || library::has(*pred, symbols) {
            continue;
        }
        let message = format!("nothing defines {}", write::signature(symbols, *pred));
        let candidates = if warnings.len() < MOST_SUGGESTIONS { &defined[..] } else { &[] };
        let warning = Diagnostic::lint(Lint::Undefined, message)
            .at(source, bytes.clone())
            .label("so this is never true")
            .help(advice(*pred, candidates, symbols));
        warnings.push(warning);
    }
    warnings
}

fn advice(pred: Pred, defined: &[Pred], symbols: &Symbols) -> String {
    let name = symbols.pred_name(pred);
    let arity = symbols.arity(pred);
    let named = |name: &str| defined.iter().copied().find(|&p| symbols.pred_name(p) == name);
    if let Some(other) = named(name) {
        let signature = write::signature(symbols, other);
        return format!("there is {signature}, with another number of arguments");
    }
    if let Some(advice) = foreign::prolog_predicate(name, arity) {
        return advice.into();
    }
    match nearest(name, defined.iter().map(|&other| symbols.pred_name(other))).and_then(named) {
        Some(near) => format!("did you mean {}?", write::signature(symbols, near)),
        None => "add a fact or a rule for it".into(),
    }
}
