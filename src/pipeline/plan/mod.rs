//! The loop plan: nested loops over relations, which the interpreter runs and the C emitter prints.
//!
//! A run has three phases. *Certain* closes the facts under the definite clauses: those atoms are
//! in every model. *Possible* closes the open predicates as if every head of a clause held: no
//! other atom is in a minimal model. *Ground* lists the instances over the atoms in between.

mod catalog;
mod join;
mod order;
mod schedule;

use std::ops::Range;

use smallvec::SmallVec;

pub use schedule::plan;

use super::limit::Limited;
use super::{Addresses, Dependencies, Estimates, Layout, SymbolSet};
use crate::logic::{Comparison, Expr, Pred, PredMap, Value};

pub struct Inputs<'a> {
    pub limited: &'a [Limited],
    pub addresses: &'a Addresses,
    pub dependencies: &'a Dependencies,
    pub estimates: &'a Estimates,
}

/// A relation, by its position in the plan.
pub type Rel = usize;
/// A register of a loop nest. The clause's variables come first, then its constants.
pub type Slot = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Certain,
    Possible,
    /// The atoms of another relation, in a layout that suits some join.
    CopyOf(Rel),
}

/// A relation whose grid has a row is *wide*: it is bits alone. Any other keeps a list of its
/// tuples, with bits or a hash table to say which are in it.
pub struct Relation {
    pub pred: Pred,
    pub arity: usize,
    pub holds: Holds,
    pub layout: Layout,
    /// The sets of columns by which its tuples are looked up.
    pub indexes: Vec<Vec<usize>>,
    /// The loops to run when it has gained atoms, which they read as its *delta*.
    pub triggers: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Access {
    pub relation: Rel,
    pub args: SmallVec<[Slot; 4]>,
}

/// The values of one variable as a row of bits: those in all of `with` and none of `without`.
#[derive(Clone, Debug)]
pub struct Row {
    pub var: Slot,
    /// Not empty. The variable is the row column of each; all other arguments have values.
    pub with: Vec<Access>,
    /// Of the first of `with`, only the changed words of the delta are read.
    pub from_delta: bool,
    pub without: Vec<Access>,
    /// Values that the variable must differ from.
    pub except: Vec<Slot>,
    /// The words that all of `with` cover, counted from symbol 0.
    pub words: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Delta,
    All,
    Index(usize),
}

/// For each argument, whether it gets its value here. One that does not must match.
pub type Binds = SmallVec<[bool; 4]>;

/// A loop or a condition. Each step encloses those after it.
#[derive(Clone, Debug)]
pub enum Step {
    Range {
        var: Slot,
        set: SymbolSet,
    },
    /// Each row of a wide relation's delta. The row column is left to a later step.
    Changed {
        access: Access,
        binds: Binds,
    },
    Bits(Row),
    Scan {
        access: Access,
        binds: Binds,
        source: Source,
    },
    Test {
        access: Access,
        present: bool,
    },
    Compare(Comparison<Slot>),
    Assign {
        var: Slot,
        expr: Expr<Slot>,
    },
    /// Gives `whole` the term. Unless it `creates`, a term that does not exist yet fails.
    Compose {
        whole: Slot,
        functor: Value,
        parts: Vec<Slot>,
        creates: bool,
    },
    Decompose {
        whole: Slot,
        functor: Value,
        parts: Vec<Slot>,
        binds: Binds,
    },
}

#[derive(Clone, Debug)]
pub enum Action {
    Add(Vec<Access>),
    /// Adds a whole row at once; the row's variable is the head's row column.
    AddRow(Access, Row),
    /// Lists an open instance. The accesses are the clause's atoms of open predicates.
    Ground {
        heads: Vec<Access>,
        body: Vec<Access>,
        negated: Vec<Access>,
    },
}

pub struct Loop {
    /// Its clause among the limited ones; a loop that only copies a relation has none.
    pub clause: Option<usize>,
    pub variables: usize,
    /// The registers at the start.
    pub registers: Vec<u32>,
    pub steps: Vec<Step>,
    /// The steps from here on bind nothing that the action reads, so one way through is enough.
    pub witness: usize,
    pub action: Action,
}

/// Loops to run once, after which the relations' triggers run until nothing changes.
#[derive(Default)]
pub struct Stratum {
    pub first: Vec<usize>,
    pub recursive: Vec<Rel>,
}

#[derive(Default)]
pub struct Plan {
    pub relations: Vec<Relation>,
    pub loops: Vec<Loop>,
    pub certain: PredMap<Option<Rel>>,
    /// Only open predicates have one.
    pub possible: PredMap<Option<Rel>>,
    pub certain_strata: Vec<Stratum>,
    pub possible_strata: Vec<Stratum>,
    pub ground: Vec<usize>,
    /// Instances that a certain atom settles are ground too.
    pub keeps_satisfied: bool,
    /// The length of the bit array: the atoms' addresses, then the possible atoms and the copies.
    pub bits: u64,
}
