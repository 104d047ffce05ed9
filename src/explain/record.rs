//! Listens to a run, and keeps how each certain atom was first derived.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use crate::engine::ground::Ground;
use crate::engine::{self, Event, Instance, Listener, Observer, Problem};
use crate::logic::{Atom, Budget, GroundAtom, Place, Pred, Role, Stop, Symbols};

enum Origin {
    Fact(Option<Place>),
    Derived(Instance),
}

#[derive(Default)]
struct Origins(Vec<(GroundAtom, Origin)>);

impl Observer for Origins {
    fn hear(&mut self, _: usize, event: Event) {
        match event {
            Event::Fact { atom, place, .. } => self.0.push((atom, Origin::Fact(place))),
            Event::Derived { atom, by, .. } => self.0.push((atom, Origin::Derived(by))),
            _ => {}
        }
    }
}

pub struct Record {
    /// An atom's first origin rests on earlier atoms only, so following origins ends.
    origins: FxHashMap<GroundAtom, Origin>,
    pub ground: Ground,
}

/// The predicate that the user knows for one of the pipeline's, if it is to be shown at all.
fn shown(pred: Pred, symbols: &Symbols) -> Option<Pred> {
    symbols.stands_for(pred).or((symbols.role(pred) == Role::Answer).then_some(pred))
}

pub fn inference(instance: &Instance, symbols: &Symbols) -> Inference {
    let atom =
        |atom: &Atom| Some(GroundAtom { pred: shown(atom.pred, symbols)?, ..instance.atom(atom) });
    let clause = &instance.clause;
    Inference {
        place: instance.place,
        heads: clause.heads.iter().filter_map(atom).collect(),
        body: clause.body_atoms().filter_map(atom).collect(),
        absent: clause.negated_atoms().filter_map(atom).collect(),
        tests: clause
            .comparisons()
            .map(|test| test.map(&mut |term| instance.value(term)))
            .collect(),
    }
}

impl Record {
    pub fn of(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Result<Self, Stop> {
        let (problem, mut heard) = (problem.faithful(), Origins::default());
        let ground = engine::derive(&problem, &mut Listener(Some(&mut heard)), symbols, budget)?;
        let mut origins = FxHashMap::with_capacity_and_hasher(heard.0.len(), Default::default());
        for (atom, origin) in heard.0 {
            budget.spend(20)?;
            if let Some(pred) = shown(atom.pred, symbols) {
                origins.entry(GroundAtom { pred, ..atom }).or_insert(origin);
            }
        }
        Ok(Self { origins, ground })
    }

    pub fn derives(&self, atom: &GroundAtom) -> bool {
        self.origins.contains_key(atom)
    }

    /// The steps that derive those of the atoms that are certain, each after its premises.
    pub fn derivations(
        &self,
        atoms: Vec<GroundAtom>,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Result<Vec<Inference>, Stop> {
        let (mut steps, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Result<Inference, GroundAtom>> =
            atoms.into_iter().rev().map(Err).collect();
        while let Some(next) = pending.pop() {
            budget.spend(50)?;
            let atom = match next {
                Ok(step) => {
                    steps.push(step);
                    continue;
                }
                Err(atom) => atom,
            };
            let step = match self.origins.get(&atom).filter(|_| seen.insert(atom.clone())) {
                Some(Origin::Fact(place)) => {
                    Inference { place: *place, heads: vec![atom], ..Inference::default() }
                }
                Some(Origin::Derived(instance)) => inference(instance, symbols),
                None => continue,
            };
            let premises = step.body.clone();
            pending.push(Ok(step));
            pending.extend(premises.into_iter().rev().map(Err));
        }
        Ok(steps)
    }
}
