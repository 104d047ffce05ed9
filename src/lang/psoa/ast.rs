//! PSOA RuleML's terms, formulas and rules. The passes turn these into simpler ones.

use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::logic::Value;

/// A variable's name. One that a pass made up starts with a digit that no other name has.
pub type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Const(Value),
    Var(Name),
    Function(Value, Vec<Term>),
    /// A call of a built-in, by its IRI.
    External(Value, Vec<Term>),
    /// An atom with `#` inside another, which stands for its object.
    Nested(Box<Atom>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Descriptor {
    /// `None` is a tuple without a sign.
    pub dependent: Option<bool>,
    /// A slot's terms are its name and its filler.
    pub is_slot: bool,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub oid: Option<Term>,
    pub class: Term,
    pub descriptors: Vec<Descriptor>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Atom(Atom),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Naf(Box<Formula>),
    Exists(Vec<Name>, Box<Formula>),
    Equal(Term, Term),
    /// A built-in test.
    External(Value, Vec<Term>),
    Subclass(Term, Term),
}

/// A query is a rule without a head.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub head: Option<Formula>,
    pub body: Formula,
    pub bytes: Range<usize>,
}

impl Term {
    pub fn inner(&self) -> SmallVec<[&Self; 8]> {
        match self {
            Self::Function(_, args) | Self::External(_, args) => args.iter().collect(),
            Self::Nested(atom) => atom.terms().collect(),
            _ => SmallVec::new(),
        }
    }

    /// Changes the term and those inside it, the inner ones first.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Function(_, args) | Self::External(_, args) => {
                for arg in args {
                    arg.rewrite(change);
                }
            }
            Self::Nested(atom) => atom.terms_mut().for_each(|term| term.rewrite(change)),
            _ => {}
        }
        change(self);
    }

    fn add_variables(&self, bound: &[Name], found: &mut Vec<Name>) {
        match self {
            Self::Var(name) if !bound.contains(name) && !found.contains(name) => {
                found.push(name.clone())
            }
            Self::Const(_) | Self::Var(_) => {}
            _ => self.inner().into_iter().for_each(|term| term.add_variables(bound, found)),
        }
    }
}

impl Descriptor {
    /// A tuple without a sign counts as dependent.
    pub fn is_dependent_tuple(&self) -> bool {
        !self.is_slot && self.dependent != Some(false)
    }
}

impl Atom {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.oid
            .iter()
            .chain([&self.class])
            .chain(self.descriptors.iter().flat_map(|descriptor| &descriptor.terms))
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.oid
            .iter_mut()
            .chain([&mut self.class])
            .chain(self.descriptors.iter_mut().flat_map(|descriptor| &mut descriptor.terms))
    }
}

impl Formula {
    pub const TRUE: Self = Self::And(Vec::new());

    /// A conjunction with no conjunction inside, and of one formula just that.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = SmallVec::new();
        parts.into_iter().for_each(|part| part.add_conjuncts(&mut flat));
        flat.into_inner().map_or_else(|many| Self::And(many.into_vec()), |[only]| only)
    }

    pub fn conjuncts(self) -> SmallVec<[Self; 1]> {
        let mut flat = SmallVec::new();
        self.add_conjuncts(&mut flat);
        flat
    }

    fn add_conjuncts(self, flat: &mut SmallVec<[Self; 1]>) {
        match self {
            Self::And(parts) => parts.into_iter().for_each(|part| part.add_conjuncts(flat)),
            other => flat.push(other),
        }
    }

    pub fn exists(names: Vec<Name>, inner: Self) -> Self {
        if names.is_empty() { inner } else { Self::Exists(names, Box::new(inner)) }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Naf(inner) | Self::Exists(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The terms of a formula that has no parts.
    pub fn terms(&self) -> SmallVec<[&Term; 8]> {
        match self {
            Self::Atom(atom) => atom.terms().collect(),
            Self::Equal(a, b) | Self::Subclass(a, b) => smallvec![a, b],
            Self::External(_, args) => args.iter().collect(),
            _ => SmallVec::new(),
        }
    }

    pub fn terms_mut(&mut self) -> SmallVec<[&mut Term; 8]> {
        match self {
            Self::Atom(atom) => atom.terms_mut().collect(),
            Self::Equal(a, b) | Self::Subclass(a, b) => smallvec![a, b],
            Self::External(_, args) => args.iter_mut().collect(),
            _ => SmallVec::new(),
        }
    }

    /// Replaces each formula that has no parts.
    pub fn map(self, change: &mut dyn FnMut(Self) -> Self) -> Self {
        match self {
            Self::And(parts) => Self::all(parts.into_iter().map(|part| part.map(change))),
            Self::Or(parts) => Self::Or(parts.into_iter().map(|part| part.map(change)).collect()),
            Self::Naf(inner) => Self::Naf(Box::new(inner.map(change))),
            Self::Exists(names, inner) => Self::Exists(names, Box::new(inner.map(change))),
            leaf => change(leaf),
        }
    }

    /// Adds the variables that no `Exists` binds.
    fn add_variables(&self, bound: &[Name], negated: Negated, found: &mut Vec<Name>) {
        match self {
            Self::Exists(names, inner) => {
                inner.add_variables(&[bound, names].concat(), negated, found)
            }
            Self::Naf(_) if negated == Negated::Skipped => {}
            _ => {
                for part in self.parts() {
                    part.add_variables(bound, negated, found);
                }
                for term in self.terms() {
                    term.add_variables(bound, found);
                }
            }
        }
    }
}

/// Whether a walk looks under `Naf`.
#[derive(Clone, Copy, PartialEq)]
enum Negated {
    Included,
    Skipped,
}

impl Rule {
    /// The head, if there is one, and the body.
    pub fn sides(&self) -> impl Iterator<Item = &Formula> {
        self.head.iter().chain([&self.body])
    }

    /// The variables that no `Exists` binds, in order of first appearance.
    pub fn free_variables(&self) -> Vec<Name> {
        self.variables(Negated::Included)
    }

    /// The free variables that occur outside `Naf`. Any other means "for no value".
    pub fn universal_variables(&self) -> Vec<Name> {
        self.variables(Negated::Skipped)
    }

    fn variables(&self, negated: Negated) -> Vec<Name> {
        let mut found = Vec::new();
        for formula in self.sides() {
            formula.add_variables(&[], negated, &mut found);
        }
        found
    }
}
