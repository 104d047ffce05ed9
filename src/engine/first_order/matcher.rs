//! Finds the instances of a clause whose bodies hold in the current model.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::ground::{AtomId, Ground};
use crate::logic::{
    Atom, Budget, Build, Clause, Comparator, Comparison, Constant, Fault, GroundAtom, Literal,
    Pred, Stop, Symbols, Term, Value,
};

pub type Values = SmallVec<[Option<Value>; 12]>;

/// An argument's position and value; with none, every atom of the predicate.
type Key = Option<(usize, Value)>;

/// The atoms that have ever been true, by predicate and by each argument.
#[derive(Default)]
pub struct Index {
    lists: FxHashMap<(Pred, Key), Vec<AtomId>>,
}

impl Index {
    pub fn add(&mut self, atom: &GroundAtom, id: AtomId) {
        let keys = atom.args.iter().copied().enumerate().map(Some).chain([None]);
        keys.for_each(|key| self.lists.entry((atom.pred, key)).or_default().push(id));
    }

    fn candidates(&self, atom: &Atom, values: &Values) -> &[AtomId] {
        let list = |key| self.lists.get(&(atom.pred, key)).map_or(&[][..], Vec::as_slice);
        let known = atom
            .args
            .iter()
            .enumerate()
            .filter_map(|(at, arg)| Some(list(Some((at, arg.under(values)?)))));
        known.min_by_key(|list| list.len()).unwrap_or_else(|| list(None))
    }
}

pub struct Matcher<'a> {
    pub ground: &'a Ground,
    pub index: &'a Index,
    /// The atoms that may be matched.
    pub active: &'a [bool],
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    /// The values are terms, and not the things of a finite domain.
    pub over_terms: bool,
    /// An instance was left out because it compares an invented term, whose identity is unknown.
    pub doubtful: bool,
    pub faults: BTreeSet<Fault>,
    pub found: Vec<Values>,
}

pub fn bind(terms: &[Term], given: &[Value], values: &mut Values) -> bool {
    terms.iter().zip(given).all(|(term, &value)| match *term {
        Term::Var(var) => *values[var as usize].get_or_insert(value) == value,
        Term::Const(constant) => constant == value,
    })
}

impl Matcher<'_> {
    /// Extends `values` over the literals at the positions `left`. Terms that only the heads
    /// need are left to the caller. Of the literals that are ready, the earliest is settled first.
    pub fn extend(
        &mut self,
        clause: &Clause,
        mut left: SmallVec<[usize; 12]>,
        mut values: Values,
    ) -> Result<(), Stop> {
        self.budget.spend(10 * left.len() + 10)?;
        while let Some(at) = left.iter().position(|&at| self.is_ready(clause, at, &left, &values)) {
            if !self.settle(&clause.body[left.remove(at)], &mut values) {
                return Ok(());
            }
        }
        let index = self.index;
        let ground = self.ground;
        let atoms = left.iter().enumerate().filter_map(|(at, &position)| {
            clause.body[position].atom().map(|atom| (at, atom, index.candidates(atom, &values)))
        });
        let Some((at, atom, candidates)) = atoms.min_by_key(|entry| entry.2.len()) else {
            self.found.push(values);
            return Ok(());
        };
        left.remove(at);
        self.budget.spend(candidates.len())?;
        for &id in candidates.iter().filter(|&&id| self.active[id as usize]) {
            let mut values = values.clone();
            if bind(&atom.args, &ground.atoms[id as usize].args, &mut values) {
                self.extend(clause, left.clone(), values)?;
            }
        }
        Ok(())
    }

    fn is_ready(&self, clause: &Clause, at: usize, left: &[usize], values: &Values) -> bool {
        let known = |term: Term| term.under(values).is_some();
        match &clause.body[at] {
            Literal::Atom(atom) => atom.args.iter().all(|&arg| known(arg)),
            Literal::Build(build) if known(build.whole) => true,
            // A term that an atom of the body or a comparison has is looked up or made now.
            Literal::Build(build) => {
                build.parts.iter().all(|&part| known(part)) && is_needed(clause, build.whole, left)
            }
            Literal::Compare(comparison) => {
                comparison.leaves().into_iter().all(known) || comparison.assignment(known).is_some()
            }
            Literal::Not(_) => false,
        }
    }

    fn settle(&mut self, literal: &Literal, values: &mut Values) -> bool {
        match literal {
            Literal::Atom(atom) => {
                let atom = GroundAtom { pred: atom.pred, args: known_values(&atom.args, values) };
                self.ground.find(&atom).is_some_and(|id| self.active[id as usize])
            }
            Literal::Build(build) => self.build(build, values),
            Literal::Compare(comparison) => {
                self.compare(comparison, values).unwrap_or_else(|fault| {
                    self.faults.insert(fault);
                    false
                })
            }
            Literal::Not(_) => false,
        }
    }

    fn build(&mut self, build: &Build, values: &mut Values) -> bool {
        let Some(whole) = build.whole.under(values) else {
            let whole = self.symbols.compound(build.functor, &known_values(&build.parts, values));
            return bind(&[build.whole], &[whole], values);
        };
        let Constant::Compound(functor, args) = self.symbols.get(whole) else { return false };
        functor == build.functor
            && args.len() == build.parts.len()
            && bind(&build.parts, args, values)
    }

    fn compare(
        &mut self,
        comparison: &Comparison<Term>,
        values: &mut Values,
    ) -> Result<bool, Fault> {
        let value = |term: Term| term.under(values).unwrap_or_default();
        let is_same = comparison.plain_sides().is_some_and(|(a, b)| value(a) == value(b));
        let known = comparison.leaves().into_iter().filter_map(|leaf| leaf.under(values));
        let is_invented =
            self.over_terms && known.into_iter().any(|value| self.symbols.is_invented(value));
        match comparison.assignment(|term| term.under(values).is_some()) {
            Some((target, expr)) if !is_invented || expr.leaf().is_some() => {
                let result = expr.value(self.symbols, &value)?;
                Ok(bind(&[target], &[result], values))
            }
            None if !is_invented || is_same => comparison.holds(self.symbols, &value),
            // An invented term may be a thing of its own, so an equation may well be false.
            _ => {
                self.doubtful |= comparison.comparator != Comparator::Equal;
                Ok(false)
            }
        }
    }
}

fn known_values(terms: &[Term], values: &Values) -> SmallVec<[Value; 4]> {
    terms.iter().map(|term| term.under(values).unwrap_or_default()).collect()
}

/// Whether a literal that is still `left` holds the term, other than as a part of one for the heads.
fn is_needed(clause: &Clause, term: Term, left: &[usize]) -> bool {
    left.iter().any(|&at| match &clause.body[at] {
        Literal::Build(outer) => {
            outer.parts.contains(&term)
                && outer.whole.var() > term.var()
                && is_needed(clause, outer.whole, left)
        }
        other => other.terms().contains(&term),
    })
}
