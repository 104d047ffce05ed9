//! Right-linear recursion with one seed: whatever is found for any needed value is an answer for
//! the seed. Keeping only those makes `path(a, Y)` linear where it would be quadratic.

use super::{Part, Rewriter};
use crate::logic::{Clause, GroundAtom, Literal, Term, Var};

impl Rewriter<'_> {
    /// Factors a part, if it has that form.
    pub(super) fn factor(&mut self, index: usize) {
        let Some(seed) = self.only_seed(index) else { return };
        let part = &mut self.parts[index];
        let calls = |clause: &Clause| clause.body_atoms().any(|atom| atom.pred == part.pred);
        let clauses = &mut self.of_part[index];
        let recursive = clauses.iter().filter(|clause| calls(clause));
        let steps: Option<Vec<Clause>> = recursive.map(|clause| part.step(clause)).collect();
        let Some(steps) = steps.filter(|steps| !steps.is_empty()) else { return };
        clauses.retain(|clause| !calls(clause) && clause.heads[0].pred != part.need);
        for clause in clauses.iter_mut().filter(|clause| clause.heads[0].pred == part.pred) {
            for (arg, &value) in part.known(&mut clause.heads[0].args).zip(&seed.args) {
                *arg = Term::Const(value);
            }
        }
        clauses.extend(steps);
        part.factored = true;
    }

    /// The part's need from outside, if that is a single fact.
    fn only_seed(&self, index: usize) -> Option<GroundAtom> {
        let need = self.parts[index].need;
        let elsewhere = self.of_part.iter().enumerate().filter(|(other, _)| *other != index);
        let outside = self.others.iter().chain(elsewhere.flat_map(|(_, clauses)| clauses));
        let mut seeds = outside.filter(|clause| clause.heads.iter().any(|head| head.pred == need));
        match (seeds.next(), seeds.next()) {
            (Some(only), None) => only.as_fact(),
            _ => None,
        }
    }
}

impl Part {
    /// For a clause that hands its one recursive call's answers up unchanged: the clause that says
    /// which value is needed next.
    fn step(&self, clause: &Clause) -> Option<Clause> {
        let head = clause.definite_head().filter(|head| head.pred == self.pred)?;
        let is_call =
            |literal: &&Literal| literal.atom().is_some_and(|atom| atom.pred == self.pred);
        let (calls, rest): (Vec<&Literal>, Vec<&Literal>) = clause.body.iter().partition(is_call);
        let [Literal::Atom(call)] = calls[..] else { return None };
        let twice = |var: Var| clause.terms().filter(|&term| term == Term::Var(var)).count() == 2;
        let passed =
            |at: usize| head.args[at] == call.args[at] && head.args[at].var().is_some_and(twice);
        let body = rest.into_iter().cloned().collect();
        let step = Clause { heads: vec![self.need_of(call)], body, ..clause.clone() };
        let passes_all = (0..self.bound.len()).all(|at| self.bound[at] || passed(at));
        (passes_all && step.unbound_vars().is_empty() && !clause.has_arithmetic()).then_some(step)
    }
}
