//! Keeps what the goal needs, and what any negative clause needs: a clash anywhere is a clash.

use super::Program;
use crate::logic::{Pred, PredMap};

/// `roots` and all that they depend on, through bodies and through the other heads of a clause.
pub fn reachable(program: &Program, roots: impl IntoIterator<Item = Pred>) -> PredMap<bool> {
    let definitions = program.definitions();
    let mut needed = PredMap::default();
    let mut visited = vec![false; program.clauses.len()];
    let mut pending: Vec<Pred> = roots.into_iter().filter(|&pred| needed.insert(pred)).collect();
    while let Some(pred) = pending.pop() {
        for &index in &definitions[pred] {
            if !std::mem::replace(&mut visited[index], true) {
                let preds = program.clauses[index].atoms().map(|atom| atom.pred);
                pending.extend(preds.filter(|&pred| needed.insert(pred)));
            }
        }
    }
    needed
}

pub fn relevant(program: &Program, roots: &[Pred]) -> Program {
    let negative = program.clauses.iter().filter(|clause| clause.heads.is_empty());
    let guarded = negative.flat_map(|clause| clause.conditions().map(|atom| atom.pred));
    let needed = reachable(program, roots.iter().copied().chain(guarded));
    let clauses = program.clauses.iter().filter(|c| c.heads.first().is_none_or(|h| needed[h.pred]));
    Program {
        clauses: clauses.cloned().collect(),
        tables: program.tables.iter().filter(|table| needed[table.pred]).cloned().collect(),
    }
}
