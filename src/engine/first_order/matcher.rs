//! Finds the instances of a clause whose bodies hold in the current model.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::ground::{AtomId, Ground};
use crate::logic::{
    Atom, Budget, Clause, Comparator, Constant, GroundAtom, Literal, Pred, Stop, Symbols, Term,
    Value,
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
    /// need are left to the caller.
    pub fn extend(
        &mut self,
        clause: &Clause,
        mut left: SmallVec<[usize; 12]>,
        mut values: Values,
    ) -> Result<(), Stop> {
        self.budget.spend(10 * left.len() + 10)?;
        while let Some(at) = left.iter().position(|&at| self.is_ready(clause, at, &left, &values)) {
            if !self.settle(&clause.body[left.swap_remove(at)], &mut values) {
                return Ok(());
            }
        }
        let (index, ground) = (self.index, self.ground);
        let atoms = left.iter().enumerate().filter_map(|(at, &position)| {
            clause.body[position].atom().map(|atom| (at, atom, index.candidates(atom, &values)))
        });
        let Some((at, atom, candidates)) = atoms.min_by_key(|entry| entry.2.len()) else {
            self.found.push(values);
            return Ok(());
        };
        left.swap_remove(at);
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
        let value = |term: Term| term.under(values).unwrap_or_default();
        match literal {
            Literal::Atom(atom) => {
                let atom = GroundAtom {
                    pred: atom.pred,
                    args: atom.args.iter().map(|&arg| value(arg)).collect(),
                };
                self.ground.find(&atom).is_some_and(|id| self.active[id as usize])
            }
            Literal::Build(build) => match build
                .whole
                .under(values)
                .map(|whole| self.symbols.get(whole))
            {
                Some(Constant::Compound(functor, args)) => {
                    functor == build.functor
                        && args.len() == build.parts.len()
                        && bind(&build.parts, args, values)
                }
                Some(_) => false,
                None => {
                    let whole = self.symbols.compound(
                        build.functor,
                        &build.parts.iter().map(|&part| value(part)).collect::<SmallVec<[_; 4]>>(),
                    );
                    bind(&[build.whole], &[whole], values)
                }
            },
            Literal::Compare(comparison) => {
                if let Some((target, expr)) =
                    comparison.assignment(|term| term.under(values).is_some())
                {
                    self.doubtful |=
                        expr.number(self.symbols, &value) == Err(crate::logic::Fault::TooLarge);
                    return expr
                        .value(self.symbols, &value)
                        .is_ok_and(|result| bind(&[target], &[result], values));
                }
                let holds = comparison.holds(self.symbols, &value);
                let is_same = comparison.plain_sides().is_some_and(|(a, b)| value(a) == value(b));
                let invented = self.over_terms
                    && !is_same
                    && comparison
                        .leaves()
                        .into_iter()
                        .any(|leaf| self.symbols.is_invented(value(leaf)));
                self.doubtful |= invented && comparison.comparator != Comparator::Equal
                    || holds == Err(crate::logic::Fault::TooLarge);
                holds == Ok(true) && !invented
            }
            Literal::Not(_) => false,
        }
    }
}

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
