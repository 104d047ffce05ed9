//! Gives each atom of the support set a bit: its predicate's base plus a mixed-radix offset.
//! A predicate whose product is too large or too empty is stored sparsely instead.

use std::ops::Range;

use super::{Domain, Estimates, Numbering, Support, SymbolSet};
use crate::logic::{Budget, Pred, PredMap};

pub const WORD: u32 = 64;
/// Bits win as long as they take no more than this many bytes for each atom expected: a word
/// operation does the work of 64 hash lookups.
const BYTES_PER_ATOM: f64 = 128.0;
/// Past this size bits no longer sit in the cache, and they must be four times as full.
const CACHED_BITS: f64 = 32e6;
const ALWAYS_DENSE_BITS: f64 = 65_536.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Storage {
    #[default]
    Auto,
    Dense,
    Sparse,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub set: SymbolSet,
    /// The bits between two neighbours in the set.
    pub stride: u64,
}

#[derive(Clone, Debug)]
pub struct Grid {
    pub base: u64,
    pub bits: u64,
    pub columns: Vec<Column>,
    /// The column whose values are a row of whole words, if one is that wide. Its set is then one
    /// run from a multiple of 64 to another, so a symbol has the same bit of a word in every row.
    pub row: Option<usize>,
}

/// Why a predicate has no bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sparse {
    Chosen,
    Open,
    Empty,
    /// Its bits would take this many bytes.
    Wasteful(f64),
}

#[derive(Clone, Debug)]
pub enum Layout {
    Dense(Grid),
    Sparse(Sparse),
}

impl Default for Layout {
    fn default() -> Self {
        Self::Sparse(Sparse::Empty)
    }
}

impl Layout {
    pub fn grid(&self) -> Option<&Grid> {
        match self {
            Self::Dense(grid) => Some(grid),
            Self::Sparse(_) => None,
        }
    }

    /// The column that is a row of words.
    pub fn row(&self) -> Option<usize> {
        self.grid()?.row
    }
}

impl Grid {
    /// The atom's bit, if it is in the grid.
    #[inline]
    pub fn address(&self, numbers: impl Iterator<Item = u32>) -> Option<u64> {
        let mut ranks = self.columns.iter().zip(numbers);
        ranks.try_fold(self.base, |sum, (column, number)| {
            Some(sum + u64::from(column.set.rank(number)?) * column.stride)
        })
    }

    /// The symbol numbers of the atom at a bit of the grid.
    pub fn atom(&self, address: u64) -> impl Iterator<Item = u32> + '_ {
        let rank =
            move |column: &Column| (address - self.base) / column.stride % column.set.len() as u64;
        self.columns.iter().map(move |column| column.set.select(rank(column) as u32))
    }

    /// The words that a row covers, counted from symbol 0.
    pub fn words(&self) -> Range<u32> {
        let hull = self.row.map_or(0..0, |row| self.columns[row].set.hull());
        hull.start / WORD..hull.end / WORD
    }
}

/// Hands out the bits of the one array.
#[derive(Clone)]
pub struct Allocator {
    pub length: u64,
    storage: Storage,
}

/// A grid that has no place yet.
pub struct Shape {
    sets: Vec<SymbolSet>,
    row: Option<usize>,
    bits: f64,
}

impl Shape {
    /// `row` must be at least a word wide. `None` if a set is open.
    pub fn new(sets: &[Domain], row: Option<usize>) -> Option<Self> {
        let widen = |(column, domain): (usize, &Domain)| {
            let set = domain.finite()?;
            let hull = set.hull();
            Some(match row {
                Some(row) if row == column => {
                    SymbolSet::range(hull.start / WORD * WORD, hull.end.next_multiple_of(WORD))
                }
                // A few unused rows cost less than searching the runs for each address.
                Some(_) if hull.len() <= 4 * set.len() => SymbolSet::range(hull.start, hull.end),
                _ => set.clone(),
            })
        };
        let sets: Vec<SymbolSet> = sets.iter().enumerate().map(widen).collect::<Option<_>>()?;
        Some(Self { bits: sets.iter().map(|set| set.len() as f64).product(), sets, row })
    }
}

pub fn is_wide(domain: &Domain) -> bool {
    domain.finite().is_some_and(|set| set.len() >= WORD as usize)
}

/// The last column, unless another is much wider.
fn row_column(sets: &[Domain]) -> Option<usize> {
    let widest = sets.iter().map(Domain::size).fold(0.0, f64::max);
    sets.iter().rposition(|set| is_wide(set) && set.size() * 4.0 >= widest)
}

impl Allocator {
    /// Whether bits are the better home for `expected` atoms of this shape.
    pub fn suits(&self, shape: &Shape, expected: f64, budget: &Budget) -> bool {
        // The engine keeps up to three arrays, and needs room for much else.
        let fits = || budget.allows(((self.length as f64 + shape.bits) as u64).min(u64::MAX / 2));
        match self.storage {
            Storage::Sparse => false,
            Storage::Dense => fits(),
            Storage::Auto => {
                let fullness = if shape.bits > CACHED_BITS { 4.0 } else { 1.0 };
                let affordable = expected * BYTES_PER_ATOM * 8.0 / fullness;
                shape.bits <= ALWAYS_DENSE_BITS.max(affordable) && fits()
            }
        }
    }

    pub fn place(&mut self, shape: Shape) -> Grid {
        let Shape { sets, row, .. } = shape;
        let mut columns: Vec<Column> =
            sets.into_iter().map(|set| Column { set, stride: 0 }).collect();
        let mut bits = 1;
        // The row changes fastest, then the other columns from the last to the first.
        let others = (0..columns.len()).rev().filter(|&at| Some(at) != row);
        for index in row.into_iter().chain(others) {
            columns[index].stride = bits;
            bits *= columns[index].set.len() as u64;
        }
        let base =
            if row.is_some() { self.length.next_multiple_of(WORD.into()) } else { self.length };
        self.length = base + bits;
        Grid { base, bits, columns, row }
    }

    pub fn lay_out(&mut self, sets: &[Domain], expected: f64, budget: &Budget) -> Layout {
        match Shape::new(sets, row_column(sets)) {
            None => Layout::Sparse(Sparse::Open),
            Some(shape) if self.suits(&shape, expected, budget) => Layout::Dense(self.place(shape)),
            Some(_) if self.storage == Storage::Sparse => Layout::Sparse(Sparse::Chosen),
            Some(shape) => Layout::Sparse(Sparse::Wasteful(shape.bits / 8.0)),
        }
    }
}

pub struct Addresses {
    pub numbering: Numbering,
    /// The predicates that can have atoms, in the order of their bits.
    pub preds: Vec<Pred>,
    /// The support sets, over symbol numbers.
    pub sets: PredMap<Vec<Domain>>,
    pub layouts: PredMap<Layout>,
    pub allocator: Allocator,
}

pub fn address(
    numbering: Numbering,
    mut preds: Vec<Pred>,
    (support, estimates): (&Support, &Estimates),
    storage: Storage,
    budget: &Budget,
) -> Addresses {
    preds.retain(|&pred| support.sets[pred].is_some());
    let mut sets = PredMap::<Vec<Domain>>::default();
    let mut layouts = PredMap::default();
    let mut allocator = Allocator { length: 0, storage };
    let mut translate = numbering.translator();
    for &pred in &preds {
        sets[pred] = support.sets[pred].iter().flatten().map(&mut translate).collect();
        layouts[pred] = allocator.lay_out(&sets[pred], estimates.size(pred), budget);
    }
    drop(translate);
    Addresses { numbering, preds, sets, layouts, allocator }
}
