//! The instances that are still open after the closure, over numbered atoms.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::Instance;
use crate::logic::graph::components;
use crate::logic::{GroundAtom, Place};

pub type AtomId = u32;

/// An atom's number in the smaller program whose atoms are the sorted `set`.
#[inline]
pub fn position_in(set: &[AtomId], atom: AtomId) -> Option<AtomId> {
    set.binary_search(&atom).ok().map(|at| at as AtomId)
}

/// The same for several atoms. Those outside the set are left out.
pub fn positions_in(set: &[AtomId], atoms: &[AtomId]) -> Vec<AtomId> {
    atoms.iter().filter_map(|&atom| position_in(set, atom)).collect()
}

pub fn true_atoms(model: &[bool]) -> impl Iterator<Item = AtomId> + '_ {
    (0..model.len() as AtomId).filter(|&atom| model[atom as usize])
}

/// An atom and a truth value, packed: twice the atom, plus one for "false".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub u32);

impl Lit {
    pub fn new(atom: AtomId, truth: bool) -> Self {
        Self(atom << 1 | u32::from(!truth))
    }

    pub fn atom(self) -> AtomId {
        self.0 >> 1
    }

    pub fn truth(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn holds_in(self, model: &[bool]) -> bool {
        model[self.atom() as usize] == self.truth()
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub heads: &'a [AtomId],
    pub body: &'a [AtomId],
    pub negated: &'a [AtomId],
}

impl<'a> Rule<'a> {
    pub fn atoms(self) -> impl Iterator<Item = AtomId> + 'a {
        self.heads.iter().chain(self.body).chain(self.negated).copied()
    }

    /// The rule as a clause of classical logic: one of these holds.
    pub fn lits(self) -> impl Iterator<Item = Lit> + 'a {
        let positive = self.heads.iter().chain(self.negated).map(|&atom| Lit::new(atom, true));
        positive.chain(self.body.iter().map(|&atom| Lit::new(atom, false)))
    }

    #[inline]
    pub fn holds_in(self, model: &[bool]) -> bool {
        self.lits().any(|lit| lit.holds_in(model))
    }

    pub fn len(self) -> usize {
        self.heads.len() + self.body.len() + self.negated.len()
    }
}

#[derive(Clone, Default)]
pub struct Ground {
    pub atoms: Vec<GroundAtom>,
    ids: HashTable<AtomId>,
    members: Vec<AtomId>,
    /// Where each rule's heads, body and negated atoms start and where it ends, in `members`.
    bounds: Vec<[u32; 4]>,
    pub places: Vec<Option<Place>>,
    /// What each rule is an instance of. It is kept only for a listener, and may end early.
    pub instances: Vec<Instance>,
}

/// Rules that share no atom with any others.
#[derive(Default)]
pub struct Component {
    pub atoms: Vec<AtomId>,
    pub rules: Vec<u32>,
}

impl Ground {
    pub fn find(&self, atom: &GroundAtom) -> Option<AtomId> {
        self.ids.find(FxBuildHasher.hash_one(atom), |&id| self.atoms[id as usize] == *atom).copied()
    }

    pub fn intern(&mut self, atom: GroundAtom) -> AtomId {
        self.find(&atom).unwrap_or_else(|| {
            let id = self.atoms.len() as AtomId;
            let hash = FxBuildHasher.hash_one(&atom);
            self.atoms.push(atom);
            self.ids
                .insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&self.atoms[id as usize]));
            id
        })
    }

    pub fn atom(&self, id: AtomId) -> GroundAtom {
        self.atoms[id as usize].clone()
    }

    /// Adds a rule; an atom that is repeated within one of its parts is kept once.
    pub fn push(&mut self, rule: Rule, place: Option<Place>) {
        let mut bounds = [self.members.len() as u32; 4];
        for (index, part) in [rule.heads, rule.body, rule.negated].into_iter().enumerate() {
            for atom in part {
                if !self.members[bounds[index] as usize..].contains(atom) {
                    self.members.push(*atom);
                }
            }
            bounds[index + 1] = self.members.len() as u32;
        }
        self.bounds.push(bounds);
        self.places.push(place);
    }

    pub fn len(&self) -> u32 {
        self.bounds.len() as u32
    }

    /// Whether positions in it would soon pass 32 bits.
    pub fn is_full(&self) -> bool {
        self.members.len().max(self.bounds.len()) > u32::MAX as usize / 4
    }

    pub fn rule(&self, index: u32) -> Rule<'_> {
        let [heads, body, negated, end] = self.bounds[index as usize].map(|at| at as usize);
        let members = &self.members;
        Rule {
            heads: &members[heads..body],
            body: &members[body..negated],
            negated: &members[negated..end],
        }
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> + Clone {
        (0..self.len()).map(|index| self.rule(index))
    }

    /// Parts the `rules` by the atoms that are `live`. A rule without any is a component alone.
    pub fn components(&self, rules: &[u32], live: impl Fn(AtomId) -> bool) -> Vec<Component> {
        let mut sets = UnionFind::<u32>::new(self.atoms.len());
        let atoms = |rule: u32| self.rule(rule).atoms().filter(|&atom| live(atom));
        for &rule in rules {
            let mut others = atoms(rule);
            let Some(first) = others.next() else { continue };
            for atom in others {
                sets.union(first, atom);
            }
        }
        let mut components = Vec::<Component>::new();
        let mut index_of_root = vec![None; self.atoms.len()];
        let mut listed = vec![false; self.atoms.len()];
        for &rule in rules {
            let unused = components.len();
            let index = match atoms(rule).next() {
                Some(atom) => *index_of_root[sets.find_mut(atom) as usize].get_or_insert(unused),
                None => unused,
            };
            if index == unused {
                components.push(Component::default());
            }
            components[index].rules.push(rule);
            for atom in atoms(rule) {
                if !std::mem::replace(&mut listed[atom as usize], true) {
                    components[index].atoms.push(atom);
                }
            }
        }
        components
    }

    /// Parts all rules, by all atoms.
    pub fn all_components(&self) -> Vec<Component> {
        let rules: Vec<u32> = (0..self.len()).collect();
        self.components(&rules, |_| true)
    }

    /// One component's rules as a program of their own. Its atom `i` is the component's `i`th.
    pub fn extract(&self, component: &Component) -> Self {
        let mut part = Self::default();
        for &atom in &component.atoms {
            part.intern(self.atom(atom));
        }
        for &index in &component.rules {
            let rule = self.rule(index);
            let [heads, body, negated] = [rule.heads, rule.body, rule.negated].map(|atoms| {
                atoms.iter().map(|&atom| part.intern(self.atom(atom))).collect::<Vec<_>>()
            });
            part.push(
                Rule { heads: &heads, body: &body, negated: &negated },
                self.places[index as usize],
            );
            part.instances.extend(self.instances.get(index as usize).cloned());
        }
        part
    }

    /// The sets of atoms that depend on each other positively, each sorted.
    pub fn positive_loops(&self) -> Vec<Vec<AtomId>> {
        let mut edges = Vec::new();
        for rule in self.rules() {
            for &head in rule.heads {
                edges.extend(rule.body.iter().map(|&atom| (head as usize, atom as usize)));
            }
        }
        let graph = components(if edges.is_empty() { 0 } else { self.atoms.len() }, &edges);
        let cyclic = graph.members.iter().zip(&graph.cyclic).filter(|&(_, &cyclic)| cyclic);
        cyclic.map(|(atoms, _)| atoms.iter().map(|&atom| atom as AtomId).collect()).collect()
    }

    /// The independent programs that this one falls into.
    pub fn parts(&self) -> impl Iterator<Item = (Vec<AtomId>, Self)> + '_ {
        self.all_components().into_iter().map(|component| {
            let part = self.extract(&component);
            (component.atoms, part)
        })
    }
}

/// For each key, a list of numbers, all in one array.
pub struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let pairs: Vec<(u32, u32)> = pairs.collect();
        let mut starts = vec![0; keys + 1];
        // A counting sort: each start begins at its list's end, and moves down as the list fills.
        for &(key, _) in &pairs {
            starts[key as usize] += 1;
        }
        for key in 1..=keys {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![0; pairs.len()];
        for &(key, item) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }

    /// For each atom, the rules that have it in the chosen part.
    pub fn of_rules<'a>(ground: &'a Ground, part: impl Fn(Rule<'a>) -> &'a [AtomId]) -> Self {
        let pairs = (0..ground.len())
            .flat_map(|at| part(ground.rule(at)).iter().map(move |&atom| (atom, at)));
        Self::new(ground.atoms.len(), pairs)
    }

    pub fn get(&self, key: u32) -> &[u32] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
