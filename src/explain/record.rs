//! Listens to a run, and keeps how each certain atom was first derived.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use crate::engine::ground::Ground;
use crate::engine::{self, Event, Instance, Listener, Observer, Problem};
use crate::logic::terms::Bindings;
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
            Event::Fact { atom, place, .. } | Event::Used { atom, place } => {
                self.0.push((atom, Origin::Fact(place)))
            }
            Event::Derived { atom, by, .. } => self.0.push((atom, Origin::Derived(by))),
            _ => {}
        }
    }
}

pub struct Record {
    /// An atom's first origin rests on earlier atoms only, so following origins ends.
    origins: FxHashMap<GroundAtom, (usize, Origin)>,
    /// The atoms with variables, in order. Each stands for all of its instances.
    general: Vec<GroundAtom>,
    pub ground: Ground,
}

/// The predicate that the user knows for one of the pipeline's, if it is to be shown at all.
fn shown(pred: Pred, symbols: &Symbols) -> Option<Pred> {
    symbols.stands_for(pred).or((symbols.role(pred) == Role::Answer).then_some(pred))
}

/// A triple whose predicate was a variable is the atom of that predicate, if there is one.
pub fn as_stated(atom: GroundAtom, symbols: &Symbols) -> GroundAtom {
    let (Role::Triple | Role::Asserted, &[subject, name, object]) =
        (symbols.role(atom.pred), &atom.args[..])
    else {
        return atom;
    };
    if let Some(pred) = symbols.find_predicate(name, 2, Role::User) {
        return GroundAtom::new(pred, &[subject, object]);
    }
    let asserted = symbols.find_predicate(symbols.pred_symbol(atom.pred), 3, Role::Asserted);
    GroundAtom { pred: asserted.unwrap_or(atom.pred), ..atom }
}

pub fn inference(instance: &Instance, symbols: &Symbols) -> Inference {
    let atom = |atom: &Atom| {
        Some(as_stated(
            GroundAtom { pred: shown(atom.pred, symbols)?, ..instance.atom(atom) },
            symbols,
        ))
    };
    let clause = &instance.clause;
    Inference {
        place: instance.place,
        heads: clause.heads.iter().filter_map(atom).collect(),
        body: clause.body_atoms().filter_map(atom).collect(),
        absent: clause.negated_atoms().filter_map(atom).collect(),
        calls: clause
            .body_atoms()
            .filter(|atom| symbols.role(atom.pred) == Role::Builtin)
            .map(|atom| instance.atom(atom))
            .collect(),
        tests: clause
            .comparisons()
            .map(|test| test.map(&mut |term| instance.value(term)))
            .collect(),
    }
}

impl Record {
    pub fn of(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Result<Self, Stop> {
        let mut heard = Origins::default();
        let mut listener = Listener(Some(&mut heard));
        let ground = engine::derive(&problem.faithful(), &mut listener, symbols, budget)?;
        let mut origins = FxHashMap::with_capacity_and_hasher(heard.0.len(), Default::default());
        let mut general = Vec::new();
        for (time, (atom, origin)) in heard.0.into_iter().enumerate() {
            budget.spend(20)?;
            let Some(pred) = shown(atom.pred, symbols) else { continue };
            if let Entry::Vacant(new) =
                origins.entry(as_stated(GroundAtom { pred, ..atom }, symbols))
            {
                if new.key().args.iter().any(|&arg| !symbols.is_ground(arg)) {
                    general.push(new.key().clone());
                }
                new.insert((time, origin));
            }
        }
        Ok(Self { origins, general, ground })
    }

    pub fn derives(&self, atom: &GroundAtom, symbols: &Symbols) -> bool {
        self.origin(atom, symbols).is_some()
    }

    /// The earliest origin of the atom or of a more general one, and what makes that one this.
    fn origin(&self, atom: &GroundAtom, symbols: &Symbols) -> Option<(&Origin, Bindings)> {
        let covers = |general: &GroundAtom| {
            let mut bindings = Bindings::default();
            let mut pairs = general.args.iter().zip(&atom.args);
            let matches =
                general.pred == atom.pred && pairs.all(|(&a, &b)| bindings.matches(a, b, symbols));
            matches.then(|| (&self.origins[general], bindings))
        };
        let own = self.origins.get(atom).map(|origin| (origin, Bindings::default()));
        let options = own.into_iter().chain(self.general.iter().find_map(covers));
        let ((_, origin), bindings) = options.min_by_key(|((time, _), _)| *time)?;
        Some((origin, bindings))
    }

    fn step_for(&self, atom: GroundAtom, symbols: &mut Symbols) -> Option<Inference> {
        Some(match self.origin(&atom, symbols)? {
            (Origin::Fact(place), _) => {
                Inference { place: *place, heads: vec![atom], ..Inference::default() }
            }
            (Origin::Derived(instance), bindings) => {
                let values = instance.values.iter().map(|&v| bindings.apply(v, symbols)).collect();
                inference(&Instance { values, ..instance.clone() }, symbols)
            }
        })
    }

    /// The steps that derive those of the atoms that are certain, each after its premises.
    pub fn derivations(
        &self,
        atoms: Vec<GroundAtom>,
        symbols: &mut Symbols,
        budget: &Budget,
    ) -> Result<Vec<Inference>, Stop> {
        enum Task {
            Derive(GroundAtom),
            List(Inference),
        }
        let mut steps = Vec::new();
        let mut seen = FxHashSet::default();
        let mut tasks: Vec<Task> = atoms.into_iter().rev().map(Task::Derive).collect();
        while let Some(task) = tasks.pop() {
            budget.spend(50)?;
            match task {
                Task::List(step) => steps.push(step),
                Task::Derive(atom) if seen.insert(atom.clone()) => {
                    let Some(step) = self.step_for(atom, symbols) else { continue };
                    let premises = step.body.clone();
                    tasks.push(Task::List(step));
                    tasks.extend(premises.into_iter().rev().map(Task::Derive));
                }
                Task::Derive(_) => {}
            }
        }
        Ok(steps)
    }
}
