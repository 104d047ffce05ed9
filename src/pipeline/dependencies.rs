//! Which predicates depend on which, and what follows from that.

use smallvec::SmallVec;

use super::{Positions, Program};
use crate::logic::graph::components;
use crate::logic::{Pred, PredMap};

/// Predicates that depend on each other. The heads of one clause count as doing so.
pub struct Group {
    pub preds: SmallVec<[Pred; 2]>,
    /// The clauses that define them.
    pub clauses: Positions,
    pub recursive: bool,
    /// The recursion passes through `not`.
    pub negative_loop: bool,
    /// Its atoms may differ from model to model: it is or rests on a disjunction or a negative
    /// loop. A group that is not open is *settled*: one closure gives its atoms.
    pub open: bool,
}

pub struct Dependencies {
    /// A group comes after all that it depends on.
    pub groups: Vec<Group>,
    group_of: PredMap<Option<u32>>,
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        let preds = program.preds();
        let mut node = PredMap::default();
        for (index, &pred) in preds.iter().enumerate() {
            node[pred] = index;
        }
        let mut edges = Vec::new();
        for clause in &program.clauses {
            let Some((first, others)) = clause.heads.split_first() else { continue };
            let first = node[first.pred];
            edges.extend(clause.conditions().map(|atom| (first, node[atom.pred])));
            for other in others {
                edges.extend([(first, node[other.pred]), (node[other.pred], first)]);
            }
        }
        let components = components(preds.len(), &edges);
        let mut group_of = PredMap::default();
        for (&pred, &group) in preds.iter().zip(&components.of) {
            group_of[pred] = Some(group as u32);
        }
        let group = |members: &Vec<usize>| Group {
            preds: members.iter().map(|&member| preds[member]).collect(),
            clauses: Positions::new(),
            recursive: false,
            negative_loop: false,
            open: false,
        };
        let mut this = Self { groups: components.members.iter().map(group).collect(), group_of };
        this.classify(program);
        this
    }

    fn classify(&mut self, program: &Program) {
        for (index, clause) in program.clauses.iter().enumerate() {
            if let Some(group) = clause.heads.first().and_then(|head| self.index(head.pred)) {
                self.groups[group].clauses.push(index);
            }
        }
        // The groups below this one have had their turn, so `is_open` is right for them.
        for index in 0..self.groups.len() {
            let clauses = || self.groups[index].clauses.iter().map(|&at| &program.clauses[at]);
            let inside = |pred: Pred| self.index(pred) == Some(index);
            let recursive = clauses().any(|c| c.conditions().any(|atom| inside(atom.pred)));
            let negative_loop = clauses().any(|c| c.negated_atoms().any(|atom| inside(atom.pred)));
            let is_disjunctive = clauses().any(|clause| clause.heads.len() > 1);
            let rests_on_open =
                clauses().any(|c| c.conditions().any(|atom| self.is_open(atom.pred)));
            let group = &mut self.groups[index];
            group.recursive = recursive;
            group.negative_loop = negative_loop;
            group.open = negative_loop || is_disjunctive || rests_on_open;
        }
    }

    pub fn index(&self, pred: Pred) -> Option<usize> {
        self.group_of[pred].map(|group| group as usize)
    }

    pub fn group(&self, pred: Pred) -> Option<&Group> {
        self.index(pred).map(|index| &self.groups[index])
    }

    pub fn is_open(&self, pred: Pred) -> bool {
        self.group(pred).is_some_and(|group| group.open)
    }

    pub fn negative_loops(&self) -> impl Iterator<Item = &Group> {
        self.groups.iter().filter(|group| group.negative_loop)
    }
}
