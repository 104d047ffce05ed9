//! A list of tuples in order of arrival, with a hash table over it and indexes by column.

use crate::logic::{Budget, Limit, Stop};

/// The end of a chain.
const NONE: u32 = u32::MAX;
/// With more slots, a position plus one would not fit in a slot.
const MOST_SLOTS: usize = 1 << 31;
/// So many tuples are moved to a larger table together, so that their cache misses overlap.
const REHASH_BATCH: usize = 64;
/// So many chains are preloaded together, each up to so many links.
pub const LOOK_AHEAD: usize = 64;
const PRELOADED_LINKS: usize = 8;
const CACHED_CELLS: usize = 1 << 16;

#[derive(Default)]
pub struct Tuples {
    arity: usize,
    len: usize,
    cells: Vec<u32>,
    /// Open addressing, at most 3/4 full. A slot is 0 if empty; else its low bits are the tuple's
    /// position plus one, and the bits that this leaves over are part of its hash, which spares
    /// most looks at the tuples themselves.
    slots: Vec<u32>,
    indexes: Vec<Index>,
}

/// Chains of the tuples whose key columns hash alike, newest first.
struct Index {
    columns: Vec<usize>,
    heads: Vec<u32>,
    next: Vec<u32>,
}

#[inline]
fn hash(numbers: impl Iterator<Item = u32>) -> u64 {
    let mix = |hash: u64, number: u32| {
        (hash.rotate_left(29) ^ u64::from(number)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    numbers.fold(0, mix)
}

impl Index {
    /// Symbol numbers are dense, so a single one is its own best hash.
    #[inline]
    fn bucket(&self, number: impl Fn(usize) -> u32) -> usize {
        let key = match self.columns[..] {
            [column] => number(column),
            _ => (hash(self.columns.iter().map(|&column| number(column))) >> 32) as u32,
        };
        key as usize & (self.heads.len() - 1)
    }
}

impl Tuples {
    pub fn new(arity: usize, indexes: &[Vec<usize>]) -> Self {
        let index = |columns: &Vec<usize>| Index {
            columns: columns.clone(),
            heads: Vec::new(),
            next: Vec::new(),
        };
        Self { arity, indexes: indexes.iter().map(index).collect(), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> usize {
        let indexes: usize =
            self.indexes.iter().map(|index| index.heads.len() + index.next.len()).sum();
        4 * (self.cells.len() + self.slots.len() + indexes)
    }

    #[inline]
    pub fn get(&self, position: usize) -> &[u32] {
        &self.cells[position * self.arity..][..self.arity]
    }

    /// Appends a tuple that the caller knows to be new. Such a list has no hash table.
    #[inline]
    pub fn push(&mut self, tuple: &[u32]) {
        self.cells.extend(tuple.iter().copied());
        self.len += 1;
    }

    /// The slot at which the search for a tuple starts, and the tag that its slot has.
    #[inline]
    fn home(&self, tuple: &[u32]) -> (usize, u32) {
        let hash = hash(tuple.iter().copied());
        let mask = self.slots.len() - 1;
        let slot = (hash >> (64 - self.slots.len().trailing_zeros())) as usize;
        let tag = (hash >> 8) as u32 & !(mask as u32);
        (slot, tag)
    }

    /// `Ok` if the tuple is there; else the empty slot for it, and its tag.
    #[inline]
    fn probe(&self, tuple: &[u32]) -> Result<(), (usize, u32)> {
        let (mut at, tag) = self.home(tuple);
        let mask = self.slots.len() - 1;
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err((at, tag));
            }
            let same =
                || self.get((slot as usize & mask) - 1).iter().zip(tuple).all(|(a, b)| a == b);
            if slot & !(mask as u32) == tag && same() {
                return Ok(());
            }
            at = (at + 1) & mask;
        }
    }

    #[inline]
    pub fn contains(&self, tuple: &[u32]) -> bool {
        self.len > 0 && self.probe(tuple).is_ok()
    }

    #[inline]
    pub fn insert(&mut self, tuple: &[u32], budget: &Budget) -> Result<bool, Stop> {
        self.reserve(1, budget)?;
        let Err((at, tag)) = self.probe(tuple) else { return Ok(false) };
        self.push(tuple);
        self.slots[at] = tag | self.len as u32;
        Ok(true)
    }

    /// Adds tuples that lie side by side. Their slots are read first, all in a row, so that the
    /// processor waits for the cache misses together and not one by one.
    pub fn insert_all(&mut self, cells: &[u32], budget: &Budget) -> Result<(), Stop> {
        self.reserve(cells.len() / self.arity, budget)?;
        let slots = cells.chunks_exact(self.arity).map(|tuple| self.slots[self.home(tuple).0]);
        std::hint::black_box(slots.fold(0, |all, slot| all | slot));
        cells.chunks_exact(self.arity).try_for_each(|tuple| self.insert(tuple, budget).map(drop))
    }

    #[inline]
    pub fn reserve(&mut self, more: usize, budget: &Budget) -> Result<(), Stop> {
        if (self.len + more) * 4 > self.slots.len() * 3 {
            self.grow(self.len + more, budget)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, tuples: usize, budget: &Budget) -> Result<(), Stop> {
        let size = (tuples * 4 / 3 + 1).next_power_of_two().max(8);
        if size > MOST_SLOTS {
            return Err(budget.stop(Limit::Size("a predicate has more than 1.6 billion atoms")));
        }
        budget.reserve(4 * (size - self.slots.len()) as u64)?;
        // The old table is freed first, so that the two never take memory together.
        self.slots = Vec::new();
        self.slots = vec![0; size];
        for start in (0..self.len).step_by(REHASH_BATCH) {
            budget.spend(200)?;
            let batch = start..self.len.min(start + REHASH_BATCH);
            let mut homes = [(0, 0); REHASH_BATCH];
            for (position, home) in batch.clone().zip(&mut homes) {
                *home = self.home(self.get(position));
            }
            std::hint::black_box(homes.iter().fold(0, |all, &(at, _)| all | self.slots[at]));
            for (position, (mut at, tag)) in batch.zip(homes) {
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = tag | (position as u32 + 1);
            }
        }
        Ok(())
    }

    /// Brings an index up to date. Until the next call it does not see newer tuples.
    pub fn refresh(&mut self, index: usize, budget: &Budget) -> Result<(), Stop> {
        let index = &mut self.indexes[index];
        if index.heads.len() <= self.len {
            budget.reserve(8 * self.len as u64)?;
            index.heads = vec![NONE; (self.len + 1).next_power_of_two()];
            index.next.clear();
        }
        for position in index.next.len()..self.len {
            budget.spend(2)?;
            let bucket = index.bucket(|column| self.cells[position * self.arity + column]);
            index.next.push(std::mem::replace(&mut index.heads[bucket], position as u32));
        }
        Ok(())
    }

    /// The first tuple that may have these numbers in the index's columns.
    #[inline]
    pub fn first(&self, index: usize, number: impl Fn(usize) -> u32) -> Option<usize> {
        let index = &self.indexes[index];
        Some(index.heads[index.bucket(number)]).filter(|&at| at != NONE).map(|at| at as usize)
    }

    /// Whether it is too large to stay in the processor's cache during a join.
    pub fn is_large(&self) -> bool {
        self.cells.len() > CACHED_CELLS
    }

    /// Brings the chains that start at `firsts` into the cache. They are walked side by side, so
    /// that their cache misses overlap.
    pub fn preload(&self, index: usize, firsts: impl Iterator<Item = Option<usize>>) {
        let next = &self.indexes[index].next;
        let mut positions = [0; LOOK_AHEAD];
        let mut count = 0;
        // Chains end at random, and a branch on that would stop the reads from overlapping.
        for first in firsts.take(LOOK_AHEAD) {
            positions[count] = first.unwrap_or(0) as u32;
            count += usize::from(first.is_some());
        }
        let mut seen = 0;
        for _ in 0..PRELOADED_LINKS {
            for at in 0..std::mem::take(&mut count) {
                let position = positions[at] as usize;
                seen |= self.cells[position * self.arity];
                positions[count] = next[position];
                count += usize::from(next[position] != NONE);
            }
        }
        std::hint::black_box(seen);
    }

    #[inline]
    pub fn next(&self, index: usize, position: usize) -> Option<usize> {
        Some(self.indexes[index].next[position]).filter(|&at| at != NONE).map(|at| at as usize)
    }
}
