//! What an engine reports while it works. Traces, pictures and proofs are all made from this.

use std::sync::Arc;

use crate::logic::{Atom, Clause, GroundAtom, Place, Pred, Term, Value};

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
    /// An atom's value in the well-founded model; `None` is undefined.
    Settled {
        atom: GroundAtom,
        truth: Option<bool>,
    },
    /// The hypotheses of the next model.
    Assume(Vec<GroundAtom>),
    /// The deepening search starts afresh.
    Attempt(Attempt),
    /// The instances of the attempt have no model.
    NoModel,
    /// All true atoms of a model over a finite domain.
    FiniteModel(Vec<GroundAtom>),
    /// The backward engine matched a fact.
    Used {
        atom: GroundAtom,
        place: Option<Place>,
    },
    Resolve(Box<Resolution>),
}

/// The things that one attempt of the deepening search ranges over.
#[derive(Clone, Copy, Debug)]
pub enum Attempt {
    /// Terms, up to a depth if there are functors. With `equality`, two of them may be one thing.
    Terms { depth: Option<u32>, equality: bool },
    /// A finite domain of so many things, on which the functions get their values.
    Finite { things: usize },
}

/// What the backward engine does with a goal.
#[derive(Clone, Copy, Debug)]
pub enum Port {
    /// It starts on a table's goal.
    Solve,
    Call,
    /// A clause's head unifies.
    Try(Option<Place>),
    /// A fact, an answer from a table or a result of a built-in unifies.
    Match(Option<Place>),
    Fail,
    /// The clause is set aside until the goal's table has answers.
    Wait {
        is_new: bool,
    },
    Resume,
    Not {
        holds: bool,
    },
    Answer {
        is_new: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Resolution {
    pub port: Port,
    pub goal: GroundAtom,
    /// The goals still to solve, as a body without variables of its own.
    pub goals: Clause,
    /// The current clause's variables, by name, and their values.
    pub bindings: Vec<(Value, Value)>,
    /// The newest choices, each with its number of alternatives left; and how many there are.
    pub stack: Vec<(Pred, usize)>,
    pub choices: usize,
}

/// Hears each event, with the depth of the search at which it happens.
pub trait Observer {
    fn hear(&mut self, depth: usize, event: Event);

    /// Whether it wants the backward engine's search, and not just what that derives.
    fn wants_search(&self) -> bool {
        false
    }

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
    pub fn wants_search(&self) -> bool {
        self.0.as_ref().is_some_and(|observer| observer.wants_search() && !observer.is_full())
    }

    #[inline]
    pub fn emit(&mut self, depth: usize, event: impl FnOnce() -> Event) {
        if let Some(observer) = self.0.as_mut().filter(|observer| !observer.is_full()) {
            observer.hear(depth, event());
        }
    }
}
