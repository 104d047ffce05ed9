//! The support set: the approximated clauses are run to a fixpoint. Every atom of every minimal
//! model lies in the product of its predicate's sets.

use super::approx::Approx;
use super::{Domain, Program, SymbolSet};
use crate::logic::{
    Budget, Comparator, Comparison, Expr, Fault, Literal, Pred, PredMap, Stop, Symbols, Term,
    Value, Var,
};

/// Built-ins are tried on at most so many values in all. Past that, a computed argument is open.
const EVALUATIONS: usize = 100_000;
const LONGEST_HISTORY: usize = 10_000;

/// An argument's set after it grew.
pub struct Growth {
    /// Round 0 is the facts.
    pub round: usize,
    pub pred: Pred,
    pub column: usize,
    pub domain: Domain,
}

/// Members are [`Value`]s here; the address pass turns them into symbol numbers.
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
        let (mut tables, mut order) = (PredMap::<Vec<_>>::default(), Vec::new());
        for table in program.tables.iter().filter(|table| !table.is_empty()) {
            order.extend(tables[table.pred].is_empty().then_some(table.pred));
            tables[table.pred].push(table);
        }
        for pred in order {
            let (arity, count) = (symbols.arity(pred), tables[pred].iter().map(|t| t.len()).sum());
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
            grown.extend(self.sets[head.pred].replace(Vec::new()).is_none().then_some(head.pred));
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
        approx.clause.body_atoms().try_for_each(|atom| self.sets[atom.pred].as_ref().map(drop))?;
        let mut ranges = vec![Domain::Open; approx.clause.vars.len()];
        for need in &approx.needs {
            let set = &self.sets[need.pred].as_ref()?[need.column];
            match need.term {
                Term::Var(var) => ranges[var as usize] = ranges[var as usize].meet(set),
                Term::Const(value) => set.contains(value.0).then_some(())?,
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
        rule.clause.body_atoms().for_each(|atom| readers[atom.pred].push(index));
    }
    let mut builtins = Builtins { symbols, left: EVALUATIONS };
    let (mut round, mut waiting) =
        ((0..approx.len()).collect::<Vec<_>>(), vec![true; approx.len()]);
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
                let woken =
                    readers[pred].iter().filter(|&&r| !std::mem::replace(&mut waiting[r], true));
                round.extend(woken);
            }
            support.ranges[index] = Some(ranges);
        }
        round.sort_unstable();
    }
    Ok(support)
}

/// Narrows ranges by a clause's built-ins, as far as the allowance goes.
struct Builtins<'a> {
    symbols: &'a mut Symbols,
    left: usize,
}

impl Builtins<'_> {
    fn narrow(&mut self, approx: &Approx, mut ranges: Vec<Domain>) -> Option<Vec<Domain>> {
        let comparisons = || {
            approx.clause.body.iter().filter_map(|literal| match literal {
                Literal::Compare(comparison) => Some(comparison),
                _ => None,
            })
        };
        // A second pass lets a test narrow what a later equation computed, and the other way.
        for _ in 0..2 {
            comparisons().for_each(|comparison| self.test(comparison, &mut ranges));
            comparisons().for_each(|comparison| self.assign(comparison, &mut ranges));
        }
        (!ranges.iter().any(Domain::is_empty)).then_some(ranges)
    }

    fn afford(&mut self, evaluations: f64) -> bool {
        let affordable = evaluations <= self.left as f64;
        self.left -= if affordable { evaluations as usize } else { 0 };
        affordable
    }

    fn test(&mut self, comparison: &Comparison<Term>, ranges: &mut [Domain]) {
        if let (Comparator::Equal, Some((a, b))) = (comparison.comparator, comparison.plain_sides())
        {
            let meet = domain_of(a, ranges).meet(&domain_of(b, ranges));
            [a, b]
                .iter()
                .filter_map(|t| t.var())
                .for_each(|var| ranges[var as usize] = meet.clone());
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

    fn evaluate(&mut self, expr: &Expr<Term>, ranges: &[Domain]) -> Option<SymbolSet> {
        let vars = distinct_vars(expr.leaves());
        let sets: Vec<_> =
            vars.iter().map(|&var| ranges[var as usize].finite()).collect::<Option<_>>()?;
        let combinations: f64 = sets.iter().map(|set| set.len() as f64).product();
        self.afford(combinations).then_some(())?;
        let (mut values, mut results) = (vec![Value::default(); ranges.len()], Vec::new());
        let mut faulty = false;
        for members in SymbolSet::product(sets) {
            vars.iter()
                .zip(members)
                .for_each(|(&var, member)| values[var as usize] = Value(member));
            let value = |term: Term| {
                term.var().map_or(term.constant().unwrap_or_default(), |v| values[v as usize])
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
