//! Tells a listener what each attempt of the search adds to the earlier ones.

use rustc_hash::FxHashSet;

use crate::engine::ground::Ground;
use crate::engine::{Event, Listener};
use crate::logic::GroundAtom;

#[derive(Default)]
pub struct Reporter {
    /// The atoms that have been reported as true in every model.
    certain: FxHashSet<GroundAtom>,
    /// The heads and bodies of the other instances that have been reported.
    open: FxHashSet<[Vec<GroundAtom>; 2]>,
}

impl Reporter {
    /// `made` holds an attempt's instances in the order of their making.
    pub fn instances(&mut self, made: &Ground, listener: &mut Listener) {
        for (rule, instance) in made.rules().zip(&made.instances) {
            let [heads, body] = [rule.heads, rule.body]
                .map(|ids| ids.iter().map(|&id| made.atom(id)).collect::<Vec<_>>());
            if heads.iter().any(|head| self.certain.contains(head)) {
                continue;
            }
            match &heads[..] {
                [atom] if body.iter().all(|atom| self.certain.contains(atom)) => {
                    self.certain.insert(atom.clone());
                    let atom = atom.clone();
                    listener.emit(1, || match instance.clause.as_fact() {
                        Some(_) => Event::Fact { atom, place: instance.place, bit: None },
                        None => Event::Derived { atom, by: instance.clone(), bit: None },
                    });
                }
                _ if self.open.insert([heads.clone(), body.clone()]) => {
                    listener.emit(1, || Event::Open(instance.clone()));
                }
                _ => {}
            }
        }
    }

    /// A model over terms is reported by what it has beyond the certain atoms.
    pub fn uncertain(&self, model: &[GroundAtom]) -> Vec<GroundAtom> {
        model.iter().filter(|atom| !self.certain.contains(atom)).cloned().collect()
    }
}
