//! Terms under construction, with bindings that a trail can undo. Nothing here recurses over a
//! term that a program built, since such a term may be a million deep.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::logic::{Constant, Symbols, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Ground(Value),
    /// A variable. It is unbound while it refers to itself.
    Ref(u32),
    /// A function term, by the address of its `Functor`, which its arguments follow.
    Struct(u32),
    /// A name and an arity.
    Functor(Value, u32),
}

pub type Cells = SmallVec<[Cell; 8]>;
/// The heap's variables, in the order in which interned terms number them.
pub type Variables = FxHashMap<u32, u32>;

#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
    /// The variables that have been bound, oldest first.
    trail: Vec<u32>,
}

/// A state of the heap to go back to. The default is the empty heap.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

/// The state of one [`Heap::load`].
#[derive(Default)]
struct Loading {
    /// The cell of each variable met so far, by its number.
    variables: SmallVec<[Option<Cell>; 8]>,
    /// Arguments that are still to be copied, each with the address that it goes to.
    holes: SmallVec<[(usize, Value); 8]>,
}

impl Heap {
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for var in self.trail.drain(mark.trail..) {
            self.cells[var as usize] = Cell::Ref(var);
        }
        self.cells.truncate(mark.cells);
    }

    pub fn bound_since(&self, mark: Mark) -> bool {
        self.trail.len() > mark.trail
    }

    pub fn fresh(&mut self) -> Cell {
        let cell = Cell::Ref(self.cells.len() as u32);
        self.cells.push(cell);
        cell
    }

    /// The end of a chain of bindings: a term, or an unbound variable.
    #[inline]
    pub fn follow(&self, mut cell: Cell) -> Cell {
        while let Cell::Ref(var) = cell
            && self.cells[var as usize] != cell
        {
            cell = self.cells[var as usize];
        }
        cell
    }

    pub fn structure(&mut self, functor: Value, args: &[Cell]) -> Cell {
        self.cells.push(Cell::Functor(functor, args.len() as u32));
        self.cells.extend_from_slice(args);
        Cell::Struct((self.cells.len() - args.len() - 1) as u32)
    }

    /// The functor and arguments of a followed cell that is a function term.
    pub fn open(&self, cell: Cell, symbols: &Symbols) -> Option<(Value, Cells)> {
        match cell {
            Cell::Struct(at) => match self.cells[at as usize] {
                Cell::Functor(functor, arity) => {
                    Some((functor, self.cells[at as usize + 1..][..arity as usize].into()))
                }
                _ => None,
            },
            Cell::Ground(value) => match symbols.get(value) {
                Constant::Compound(functor, args) => {
                    Some((functor, args.iter().map(|&arg| Cell::Ground(arg)).collect()))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the term holds an unbound variable that passes the test.
    pub fn holds_variable(
        &self,
        cell: Cell,
        symbols: &Symbols,
        test: impl Fn(u32) -> bool,
    ) -> bool {
        let mut pending: Cells = smallvec![cell];
        while let Some(cell) = pending.pop().map(|cell| self.follow(cell)) {
            match cell {
                Cell::Ref(var) if test(var) => return true,
                Cell::Struct(_) => {
                    pending.extend(self.open(cell, symbols).into_iter().flat_map(|(_, args)| args))
                }
                _ => {}
            }
        }
        false
    }

    /// With the occurs check. After a failure some bindings may remain, for the caller to undo.
    pub fn unify(&mut self, a: Cell, b: Cell, symbols: &Symbols) -> bool {
        let mut pending: SmallVec<[(Cell, Cell); 8]> = smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            match (self.follow(a), self.follow(b)) {
                (a, b) if a == b => {}
                (Cell::Ground(_), Cell::Ground(_)) => return false,
                (Cell::Ref(older), Cell::Ref(newer)) if older < newer => {
                    self.bind(newer, Cell::Ref(older))
                }
                (Cell::Ref(var), term) | (term, Cell::Ref(var)) => {
                    if matches!(term, Cell::Struct(_))
                        && self.holds_variable(term, symbols, |other| other == var)
                    {
                        return false;
                    }
                    self.bind(var, term);
                }
                (a, b) => match self.open(a, symbols).zip(self.open(b, symbols)) {
                    Some(((f, xs), (g, ys))) if f == g && xs.len() == ys.len() => {
                        pending.extend(xs.into_iter().zip(ys))
                    }
                    _ => return false,
                },
            }
        }
        true
    }

    fn bind(&mut self, var: u32, term: Cell) {
        self.cells[var as usize] = term;
        self.trail.push(var);
    }

    /// The term as a value. Variants of a term give the same one.
    #[inline]
    pub fn intern(&self, cell: Cell, variables: &mut Variables, symbols: &mut Symbols) -> Value {
        match self.follow(cell) {
            Cell::Ground(value) => value,
            other => self.intern_deeply(other, variables, symbols),
        }
    }

    fn intern_deeply(&self, cell: Cell, variables: &mut Variables, symbols: &mut Symbols) -> Value {
        // A functor is met again after its arguments, which are then the last of `done`.
        let mut pending: Cells = smallvec![cell];
        let mut done = SmallVec::<[Value; 8]>::new();
        while let Some(cell) = pending.pop() {
            match self.follow(cell) {
                Cell::Ground(value) => done.push(value),
                Cell::Ref(var) => {
                    let next = variables.len() as u32;
                    done.push(symbols.variable(*variables.entry(var).or_insert(next)));
                }
                Cell::Functor(functor, arity) => {
                    let start = done.len() - arity as usize;
                    let term = symbols.compound(functor, &done[start..]);
                    done.truncate(start);
                    done.push(term);
                }
                term @ Cell::Struct(at) => {
                    pending.push(self.cells[at as usize]);
                    pending.extend(
                        self.open(term, symbols).into_iter().flat_map(|(_, args)| args).rev(),
                    );
                }
            }
        }
        done.pop().unwrap_or_default()
    }

    pub fn intern_all(&self, cells: &[Cell], symbols: &mut Symbols) -> SmallVec<[Value; 4]> {
        let mut variables = Variables::default();
        cells.iter().map(|&cell| self.intern(cell, &mut variables, symbols)).collect()
    }

    /// Copies values onto the heap, with new variables for theirs.
    pub fn load(&mut self, values: &[Value], symbols: &Symbols) -> Cells {
        let mut loading = Loading::default();
        let cells =
            values.iter().map(|&value| self.load_top(value, &mut loading, symbols)).collect();
        while let Some((hole, value)) = loading.holes.pop() {
            self.cells[hole] = self.load_top(value, &mut loading, symbols);
        }
        cells
    }

    /// Copies the top of a value, and leaves its arguments as holes.
    #[inline]
    fn load_top(&mut self, value: Value, loading: &mut Loading, symbols: &Symbols) -> Cell {
        let Loading { variables, holes } = loading;
        match symbols.get(value) {
            Constant::Var(index) => {
                variables.resize(variables.len().max(index as usize + 1), None);
                *variables[index as usize].get_or_insert_with(|| self.fresh())
            }
            Constant::Compound(functor, args) if !symbols.is_ground(value) => {
                let first = self.cells.len() + 1;
                holes.extend(args.iter().enumerate().map(|(at, &arg)| (first + at, arg)));
                let args: Cells = args.iter().map(|&arg| Cell::Ground(arg)).collect();
                self.structure(functor, &args)
            }
            _ => Cell::Ground(value),
        }
    }
}
