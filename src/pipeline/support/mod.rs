//! The support set: the approximated clauses are run to a fixpoint. Every atom of every minimal
//! model lies in the product of its predicate's sets.

mod builtins;

use super::approx::Approx;
use super::{Domain, Program, SymbolSet};
use crate::logic::{Budget, Pred, PredMap, Stop, Symbols, Term};
use builtins::Builtins;

const LONGEST_HISTORY: usize = 10_000;

/// An argument's set after it grew.
pub struct Growth {
    /// Round 0 is the facts.
    pub round: usize,
    pub pred: Pred,
    pub column: usize,
    pub domain: Domain,
}

/// Members are values here; the address pass turns them into symbol numbers.
#[derive(Default)]
pub struct Support {
    /// One set for each argument, or `None` for a predicate that can have no atom.
    pub sets: PredMap<Option<Vec<Domain>>>,
    /// For each clause the values of its variables, or `None` if it can never apply.
    pub ranges: Vec<Option<Vec<Domain>>>,
    pub history: Vec<Growth>,
    pub rounds: usize,
}

impl Support {
    /// The size of the predicate's product.
    pub fn product(&self, pred: Pred) -> f64 {
        self.sets[pred].as_ref().map_or(0.0, |sets| sets.iter().map(Domain::size).product())
    }

    /// Adds to an argument's set, and says whether anything was new.
    fn grow(&mut self, pred: Pred, arity: usize, column: usize, more: &Domain) -> bool {
        let domain =
            &mut self.sets[pred].get_or_insert_with(|| vec![Domain::default(); arity])[column];
        let grew = domain.absorb(more);
        if grew && self.history.len() < LONGEST_HISTORY {
            self.history.push(Growth { round: self.rounds, pred, column, domain: domain.clone() });
        }
        grew
    }

    fn add_facts(
        &mut self,
        program: &Program,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut tables = PredMap::<Vec<_>>::default();
        let mut order = Vec::new();
        for table in program.tables.iter().filter(|table| !table.is_empty()) {
            if tables[table.pred].is_empty() {
                order.push(table.pred);
            }
            tables[table.pred].push(table);
        }
        for pred in order {
            let arity = symbols.arity(pred);
            let count = tables[pred].iter().map(|t| t.len()).sum();
            self.sets[pred] = Some(vec![Domain::default(); arity]);
            for column in 0..arity {
                budget.spend(count)?;
                let cells =
                    tables[pred].iter().flat_map(|t| t.cells()[column..].iter().step_by(arity));
                let set = SymbolSet::of(cells.map(|value| value.0), count, symbols.count());
                self.grow(pred, arity, column, &Domain::Finite(set));
            }
        }
        Ok(())
    }

    /// Adds what the clause gives, and lists the predicates that grew.
    fn apply(&mut self, approx: &Approx, ranges: &[Domain], symbols: &Symbols) -> Vec<Pred> {
        let mut grown = Vec::new();
        for head in approx.clause.heads.iter().filter(|head| head.args.is_empty()) {
            if self.sets[head.pred].replace(Vec::new()).is_none() {
                grown.push(head.pred);
            }
        }
        for given in &approx.gives {
            let more = domain_of(given.term, ranges);
            if self.grow(given.pred, symbols.arity(given.pred), given.column, &more) {
                grown.push(given.pred);
            }
        }
        grown.dedup();
        grown
    }

    /// Each variable ranges over the meet of its positions' sets.
    fn meet(&self, approx: &Approx) -> Option<Vec<Domain>> {
        if approx.clause.body_atoms().any(|atom| self.sets[atom.pred].is_none()) {
            return None;
        }
        let mut ranges = vec![Domain::Open; approx.clause.vars.len()];
        for need in &approx.needs {
            let set = &self.sets[need.pred].as_ref()?[need.column];
            match need.term {
                Term::Var(var) => ranges[var as usize] = ranges[var as usize].meet(set),
                Term::Const(value) if set.contains(value.0) => {}
                Term::Const(_) => return None,
            }
        }
        Some(ranges)
    }
}

fn domain_of(term: Term, ranges: &[Domain]) -> Domain {
    match term {
        Term::Var(var) => ranges[var as usize].clone(),
        Term::Const(value) => Domain::one(value.0),
    }
}

pub fn support(
    program: &Program,
    approx: &[Approx],
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Support, Stop> {
    let mut support = Support { ranges: vec![None; approx.len()], ..Support::default() };
    support.add_facts(program, symbols, budget)?;
    let mut readers = PredMap::<Vec<usize>>::default();
    for (index, rule) in approx.iter().enumerate() {
        for atom in rule.clause.body_atoms() {
            readers[atom.pred].push(index);
        }
    }
    let mut builtins = Builtins::new(symbols);
    let mut round: Vec<usize> = (0..approx.len()).collect();
    // Whether a clause has a turn to come, in this round or the next.
    let mut waiting = vec![true; approx.len()];
    while !round.is_empty() {
        support.rounds += 1;
        for index in std::mem::take(&mut round) {
            let rule = &approx[index];
            budget
                .spend(200 * rule.needs.len() + 20)
                .map_err(|stop| stop.blame(rule.clause.place, None))?;
            waiting[index] = false;
            let ranges = support.meet(rule).and_then(|ranges| builtins.narrow(rule, ranges));
            let Some(ranges) = ranges else { continue };
            for pred in support.apply(rule, &ranges, builtins.symbols) {
                for &reader in &readers[pred] {
                    if !std::mem::replace(&mut waiting[reader], true) {
                        round.push(reader);
                    }
                }
            }
            support.ranges[index] = Some(ranges);
        }
        round.sort_unstable();
    }
    Ok(support)
}
