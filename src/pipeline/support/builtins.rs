//! Narrows the ranges of a clause's variables by its built-ins, as far as an allowance goes.

use super::domain_of;
use crate::logic::{Comparator, Comparison, Expr, Fault, Symbols, Term, Value, Var};
use crate::pipeline::approx::Approx;
use crate::pipeline::{Domain, SymbolSet};

/// Built-ins are tried on at most so many values in all. Past that, a computed argument is open.
const EVALUATIONS: usize = 100_000;

pub struct Builtins<'a> {
    pub symbols: &'a mut Symbols,
    /// What is left of the evaluations.
    left: usize,
}

impl<'a> Builtins<'a> {
    pub fn new(symbols: &'a mut Symbols) -> Self {
        Self { symbols, left: EVALUATIONS }
    }

    /// `None` if the built-ins leave some variable no value.
    pub fn narrow(&mut self, approx: &Approx, mut ranges: Vec<Domain>) -> Option<Vec<Domain>> {
        // A second pass lets a test narrow what a later equation computed, and the other way.
        for _ in 0..2 {
            for comparison in approx.clause.comparisons() {
                self.test(comparison, &mut ranges);
            }
            for comparison in approx.clause.comparisons() {
                self.assign(comparison, &mut ranges);
            }
        }
        (!ranges.iter().any(Domain::is_empty)).then_some(ranges)
    }

    fn afford(&mut self, evaluations: f64) -> bool {
        let affordable = evaluations <= self.left as f64;
        if affordable {
            self.left -= evaluations as usize;
        }
        affordable
    }

    fn test(&mut self, comparison: &Comparison<Term>, ranges: &mut [Domain]) {
        if comparison.comparator == Comparator::Equal
            && let Some((a, b)) = comparison.plain_sides()
        {
            let meet = domain_of(a, ranges).meet(&domain_of(b, ranges));
            for var in [a, b].into_iter().filter_map(Term::var) {
                ranges[var as usize] = meet.clone();
            }
            return;
        }
        let [var] = distinct_vars(comparison.leaves())[..] else { return };
        let Domain::Finite(set) = &ranges[var as usize] else { return };
        if self.afford(set.len() as f64) {
            // A value without a result stays, so that the engine meets it and warns.
            let value = |member: u32| move |term: Term| term.constant().unwrap_or(Value(member));
            let passes = |member| comparison.holds(self.symbols, &value(member)).unwrap_or(true);
            ranges[var as usize] = Domain::Finite(set.filter(passes));
        }
    }

    fn assign(&mut self, comparison: &Comparison<Term>, ranges: &mut [Domain]) {
        let known = |term: Term| term.var().is_none_or(|var| ranges[var as usize] != Domain::Open);
        if let Some((Term::Var(target), expr)) = comparison.assignment(known)
            && let Some(set) = self.evaluate(expr, ranges)
        {
            ranges[target as usize] = Domain::Finite(set);
        }
    }

    /// Every value that the expression can have, if they can be listed.
    fn evaluate(&mut self, expr: &Expr<Term>, ranges: &[Domain]) -> Option<SymbolSet> {
        let vars = distinct_vars(expr.leaves());
        let sets: Vec<_> =
            vars.iter().map(|&var| ranges[var as usize].finite()).collect::<Option<_>>()?;
        let combinations: f64 = sets.iter().map(|set| set.len() as f64).product();
        if !self.afford(combinations) {
            return None;
        }
        let mut values = vec![Value::default(); ranges.len()];
        let mut results = Vec::new();
        let mut faulty = false;
        for members in SymbolSet::product(sets) {
            for (&var, member) in vars.iter().zip(members) {
                values[var as usize] = Value(member);
            }
            let value = |term: Term| match term {
                Term::Var(var) => values[var as usize],
                Term::Const(value) => value,
            };
            match expr.number(self.symbols, &value) {
                Ok(number) if self.afford(number.weight() as f64 - 1.0) => {
                    results.push(self.symbols.number(number).0);
                }
                Ok(_) | Err(Fault::TooLarge) => return None,
                Err(_) => faulty = true,
            }
        }
        // With no result at all the clause would be dropped, and its fault never reported.
        let set = SymbolSet::of(results.iter().copied(), results.len(), self.symbols.count());
        (!faulty || !set.is_empty()).then_some(set)
    }
}

fn distinct_vars(terms: Vec<Term>) -> Vec<Var> {
    let mut vars: Vec<Var> = terms.into_iter().filter_map(Term::var).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}
