//! What an engine reports while it works. Traces, pictures and proofs are all made from this.

use std::sync::Arc;

use crate::logic::{Atom, Clause, GroundAtom, Place, Term, Value};

/// A clause with a value for each of its variables.
#[derive(Clone, Debug)]
pub struct Instance {
    pub clause: Arc<Clause>,
    pub values: Vec<Value>,
    /// The statement that it is an instance of. One clause may stand for many.
    pub place: Option<Place>,
}

impl Instance {
    pub fn value(&self, term: Term) -> Value {
        match term {
            Term::Var(var) => self.values[var as usize],
            Term::Const(value) => value,
        }
    }

    pub fn atom(&self, atom: &Atom) -> GroundAtom {
        GroundAtom { pred: atom.pred, args: atom.args.iter().map(|&arg| self.value(arg)).collect() }
    }

    pub fn atoms(&self) -> impl Iterator<Item = GroundAtom> + '_ {
        self.clause.atoms().map(|atom| self.atom(atom))
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    Fact {
        atom: GroundAtom,
        place: Option<Place>,
        bit: Option<u64>,
    },
    /// A new atom that is in every model.
    Derived {
        atom: GroundAtom,
        by: Instance,
        bit: Option<u64>,
    },
    /// An instance that the certain atoms leave undecided, or violate.
    Open(Instance),
    Component {
        number: usize,
        atoms: usize,
        clauses: usize,
    },
    /// The instance leaves the atom only one truth value.
    Forced {
        atom: GroundAtom,
        truth: bool,
        by: Instance,
    },
    Split(Instance),
    Case {
        atom: GroundAtom,
        truth: bool,
    },
    /// The branch violates the instance.
    Closed(Instance),
    /// The component's true atoms.
    Model(Vec<GroundAtom>),
    /// The answers that every model so far has.
    Candidates(Vec<GroundAtom>),
    /// The search now wants a model without this candidate.
    Suppose(GroundAtom),
    Entailed(GroundAtom),
    /// The SAT solver takes over the component.
    HandOver,
}

/// Hears each event, with the depth of the search at which it happens.
pub trait Observer {
    fn hear(&mut self, depth: usize, event: Event);

    /// Whether it has all that it wants, so that no more events need be built.
    fn is_full(&self) -> bool {
        false
    }
}

/// An engine's end of the line. With nobody on it, an event costs one branch and is never built.
#[derive(Default)]
pub struct Listener<'a>(pub Option<&'a mut dyn Observer>);

impl Listener<'_> {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.as_ref().is_some_and(|observer| !observer.is_full())
    }

    #[inline]
    pub fn emit(&mut self, depth: usize, event: impl FnOnce() -> Event) {
        if let Some(observer) = self.0.as_mut().filter(|observer| !observer.is_full()) {
            observer.hear(depth, event());
        }
    }
}
