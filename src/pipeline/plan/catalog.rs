//! The relations of a plan, with the copies and indexes that its joins ask for.

use rustc_hash::FxHashMap;

use super::{Holds, Inputs, Rel, Relation};
use crate::logic::{Budget, Pred};
use crate::pipeline::address::{Allocator, Shape, Sparse, is_wide};
use crate::pipeline::{Domain, Layout};

/// The layout of a copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Bits, with this column as the row.
    Row(usize),
    Tuples,
}

pub struct Catalog<'a> {
    pub inputs: &'a Inputs<'a>,
    pub budget: &'a Budget,
    pub relations: Vec<Relation>,
    pub allocator: Allocator,
    copies: FxHashMap<(Rel, Form), Rel>,
    /// While set, no copy has a price.
    pub originals_only: bool,
}

impl<'a> Catalog<'a> {
    pub fn new(inputs: &'a Inputs<'a>, budget: &'a Budget) -> Self {
        let allocator = inputs.addresses.allocator.clone();
        Self {
            inputs,
            budget,
            relations: Vec::new(),
            allocator,
            copies: FxHashMap::default(),
            originals_only: false,
        }
    }

    pub fn add(&mut self, pred: Pred, holds: Holds, layout: Layout) -> Rel {
        let arity = self.inputs.addresses.sets[pred].len();
        self.relations.push(Relation {
            pred,
            arity,
            holds,
            layout,
            indexes: Vec::new(),
            triggers: Vec::new(),
        });
        self.relations.len() - 1
    }

    pub fn sets(&self, relation: Rel) -> &'a [Domain] {
        &self.inputs.addresses.sets[self.relations[relation].pred]
    }

    pub fn size(&self, relation: Rel) -> f64 {
        self.inputs.estimates.size(self.relations[relation].pred)
    }

    pub fn layout(&self, relation: Rel) -> &Layout {
        &self.relations[relation].layout
    }

    /// The form that the relation has itself.
    pub fn form(&self, relation: Rel) -> Form {
        self.layout(relation).row().map_or(Form::Tuples, Form::Row)
    }

    /// The grid with this column as its row, if bits suit it.
    fn shape(&self, relation: Rel, row: usize) -> Option<Shape> {
        let sets = self.sets(relation);
        if !is_wide(&sets[row]) {
            return None;
        }
        let shape = Shape::new(sets, Some(row))?;
        self.allocator.suits(&shape, self.size(relation), self.budget).then_some(shape)
    }

    /// What it costs to have the relation in a form, if it can be had.
    pub fn price(&self, relation: Rel, form: Form) -> Option<f64> {
        match form {
            _ if form == self.form(relation) => Some(0.0),
            _ if self.originals_only => None,
            _ if self.copies.contains_key(&(relation, form)) => Some(0.0),
            Form::Row(row) => self.shape(relation, row).map(|_| self.size(relation) * 6.0),
            Form::Tuples => Some(self.size(relation) * 20.0),
        }
    }

    /// The relation or a copy of it, in a form that has a price.
    pub fn in_form(&mut self, relation: Rel, form: Form) -> Rel {
        if form == self.form(relation) {
            return relation;
        }
        if let Some(&copy) = self.copies.get(&(relation, form)) {
            return copy;
        }
        let shape = match form {
            Form::Row(row) => Shape::new(self.sets(relation), Some(row)),
            Form::Tuples => None,
        };
        let layout = match shape {
            Some(shape) => Layout::Dense(self.allocator.place(shape)),
            None => Layout::Sparse(Sparse::Chosen),
        };
        let copy = self.add(self.relations[relation].pred, Holds::CopyOf(relation), layout);
        self.copies.insert((relation, form), copy);
        copy
    }

    /// The position of the relation's index on these columns, which is added if it is new.
    pub fn index(&mut self, relation: Rel, columns: Vec<usize>) -> usize {
        let indexes = &mut self.relations[relation].indexes;
        indexes.iter().position(|known| *known == columns).unwrap_or_else(|| {
            indexes.push(columns);
            indexes.len() - 1
        })
    }
}
