//! The program as the backward engine reads it: for each predicate its facts and clauses in the
//! order of the text, with an index on any argument that a call needs.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::heap::{Cell, Cells, Heap};
use crate::logic::{Build, Clause, Constant, Literal, Pred, PredMap, Symbols, Table, Term, Value};
use crate::pipeline::Program;

/// A clause's variables while its head is matched: each gets its first value without a check.
pub type Slots = SmallVec<[Option<Cell>; 16]>;

pub struct Rule {
    pub clause: Arc<Clause>,
    /// For each variable that only stands for a function term, that term's position in the body.
    terms: Vec<Option<u32>>,
    /// The positions of the other literals.
    pub goals: Vec<u32>,
}

impl Rule {
    pub fn new(clause: Arc<Clause>) -> Self {
        let mut terms = vec![None; clause.vars.len()];
        let mut goals = Vec::new();
        for (literal, at) in clause.body.iter().zip(0..) {
            match literal {
                // Parts have lower numbers than their whole, so no term can hold itself.
                Literal::Build(Build { whole: Term::Var(var), parts, .. })
                    if terms[*var as usize].is_none()
                        && parts.iter().all(|part| part.var().is_none_or(|part| part < *var)) =>
                {
                    terms[*var as usize] = Some(at);
                }
                _ => goals.push(at),
            }
        }
        Self { clause, terms, goals }
    }

    #[inline]
    pub fn goal(&self, at: u32) -> &Literal {
        &self.clause.body[self.goals[at as usize] as usize]
    }

    fn term(&self, var: u32) -> Option<&Build> {
        match &self.clause.body[self.terms[var as usize]? as usize] {
            Literal::Build(build) => Some(build),
            _ => None,
        }
    }

    /// A term of the clause as a cell. What has no slot yet is made on the heap.
    pub fn construct(&self, term: Term, slots: &mut Slots, heap: &mut Heap) -> Cell {
        let Term::Var(var) = term else { return Cell::Ground(term.constant().unwrap_or_default()) };
        let cell = slots[var as usize].unwrap_or_else(|| match self.term(var) {
            Some(build) => {
                let parts: Cells =
                    build.parts.iter().map(|&part| self.construct(part, slots, heap)).collect();
                heap.structure(build.functor, &parts)
            }
            None => heap.fresh(),
        });
        *slots[var as usize].insert(cell)
    }

    /// Unifies a term of the head with an argument of the call.
    pub fn receive(
        &self,
        term: Term,
        cell: Cell,
        slots: &mut Slots,
        heap: &mut Heap,
        symbols: &Symbols,
    ) -> bool {
        let cell = heap.follow(cell);
        if let Some(var) = term.var().filter(|&var| slots[var as usize].is_none())
            && (self.term(var).is_none() || !matches!(cell, Cell::Ref(_)))
        {
            slots[var as usize] = Some(cell);
            return self.term(var).is_none_or(|build| {
                heap.open(cell, symbols).is_some_and(|(functor, args)| {
                    let mut pairs = build.parts.iter().zip(&args);
                    functor == build.functor
                        && args.len() == build.parts.len()
                        && pairs.all(|(&part, &arg)| self.receive(part, arg, slots, heap, symbols))
                })
            });
        }
        let own = self.construct(term, slots, heap);
        heap.unify(own, cell, symbols)
    }
}

#[derive(Clone, Copy)]
pub enum Alternative {
    Rule(u32),
    Fact { table: u32, row: u32 },
}

/// What an index tells arguments apart by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    /// A constant, or the functor of a function term.
    name: Value,
    is_functor: bool,
}

impl Key {
    fn of(value: Value, symbols: &Symbols) -> Self {
        match symbols.get(value) {
            Constant::Compound(functor, _) => Self::functor(functor),
            _ => Self { name: value, is_functor: false },
        }
    }

    fn functor(name: Value) -> Self {
        Self { name, is_functor: true }
    }
}

/// Ascending positions among a procedure's alternatives.
type Positions = Rc<[u32]>;

struct Index {
    keyed: FxHashMap<Key, Positions>,
    /// The alternatives that have a variable there.
    open: Positions,
}

#[derive(Default)]
struct Procedure {
    alternatives: Vec<Alternative>,
    /// Some clause has a goal to solve. Only such predicates get tables.
    has_rules: bool,
    /// For each argument; made when a call first needs it.
    indexes: Vec<Option<Index>>,
}

/// The alternatives that may match a call, as positions in its procedure.
pub enum Candidates {
    All(Range<u32>),
    /// Two ascending lists, merged; and how far each has been read.
    Some([(Positions, usize); 2]),
}

impl Candidates {
    pub fn len(&self) -> usize {
        match self {
            Self::All(range) => range.len(),
            Self::Some(lists) => lists.iter().map(|(list, read)| list.len() - read).sum(),
        }
    }

    pub fn next(&mut self) -> Option<u32> {
        match self {
            Self::All(range) => range.next(),
            Self::Some(lists) => {
                let (list, read) = lists
                    .iter_mut()
                    .filter(|(list, read)| *read < list.len())
                    .min_by_key(|(list, read)| list[*read])?;
                *read += 1;
                Some(list[*read - 1])
            }
        }
    }
}

pub struct Procedures {
    pub rules: Vec<Rc<Rule>>,
    pub tables: Vec<Arc<Table>>,
    of: PredMap<Procedure>,
    /// The empty list, shared so that a miss allocates nothing.
    none: Positions,
}

impl Procedures {
    /// Every clause must have one head.
    pub fn new(program: &Program) -> Self {
        let rules =
            program.clauses.iter().map(|clause| Rc::new(Rule::new(clause.clone()))).collect();
        let mut this = Self {
            rules,
            tables: program.tables.clone(),
            of: PredMap::default(),
            none: Rc::default(),
        };
        for (own, table) in program.tables.iter().zip(0..) {
            this.of[own.pred]
                .alternatives
                .extend((0..own.len() as u32).map(|row| Alternative::Fact { table, row }));
        }
        for (clause, index) in program.clauses.iter().zip(0..) {
            let procedure = &mut this.of[clause.heads[0].pred];
            procedure.alternatives.push(Alternative::Rule(index));
            procedure.has_rules |= !this.rules[index as usize].goals.is_empty();
        }
        for pred in program.preds() {
            this.of[pred].alternatives.sort_by_key(|alternative| match *alternative {
                Alternative::Rule(index) => program.clauses[index as usize].place,
                Alternative::Fact { table, row } => {
                    program.tables[table as usize].place(row as usize)
                }
            });
        }
        this
    }

    pub fn has_rules(&self, pred: Pred) -> bool {
        self.of[pred].has_rules
    }

    pub fn alternative(&self, pred: Pred, position: u32) -> Alternative {
        self.of[pred].alternatives[position as usize]
    }

    /// Uses whichever bound argument leaves the fewest.
    pub fn candidates(
        &mut self,
        pred: Pred,
        args: &[Cell],
        heap: &Heap,
        symbols: &Symbols,
    ) -> Candidates {
        let mut best = Candidates::All(0..self.of[pred].alternatives.len() as u32);
        for (column, &arg) in args.iter().enumerate() {
            if best.len() <= 1 {
                break;
            }
            let key = match heap.follow(arg) {
                Cell::Ground(value) => Key::of(value, symbols),
                term => match heap.open(term, symbols) {
                    Some((functor, _)) => Key::functor(functor),
                    None => continue,
                },
            };
            self.of[pred].indexes.resize_with(args.len(), || None);
            let index = self.of[pred].indexes[column]
                .take()
                .unwrap_or_else(|| self.index(pred, column, symbols));
            let found = Candidates::Some([
                (index.keyed.get(&key).unwrap_or(&self.none).clone(), 0),
                (index.open.clone(), 0),
            ]);
            self.of[pred].indexes[column] = Some(index);
            if found.len() < best.len() {
                best = found;
            }
        }
        best
    }

    fn index(&self, pred: Pred, column: usize, symbols: &Symbols) -> Index {
        let alternatives = self.of[pred].alternatives.iter();
        let keys = alternatives.map(|&alternative| self.key(alternative, column, symbols));
        let mut pairs: Vec<(Option<Key>, u32)> = keys.zip(0..).collect();
        pairs.sort_unstable();
        let mut index = Index { keyed: FxHashMap::default(), open: self.none.clone() };
        for group in pairs.chunk_by(|(a, _), (b, _)| a == b) {
            let positions = group.iter().map(|&(_, position)| position).collect();
            if let (Some(key), _) = group[0] {
                index.keyed.insert(key, positions);
            } else {
                index.open = positions;
            }
        }
        index
    }

    /// `None` if the argument is a variable.
    fn key(&self, alternative: Alternative, column: usize, symbols: &Symbols) -> Option<Key> {
        match alternative {
            Alternative::Fact { table, row } => {
                Some(Key::of(self.tables[table as usize].row(row as usize)[column], symbols))
            }
            Alternative::Rule(index) => {
                let rule = &self.rules[index as usize];
                match rule.clause.heads[0].args[column] {
                    Term::Const(value) => Some(Key::of(value, symbols)),
                    Term::Var(var) => rule.term(var).map(|build| Key::functor(build.functor)),
                }
            }
        }
    }
}
