//! The atoms found so far: one array of bits for all dense relations, and tuples for the others.

use std::ops::Range;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tuples::Tuples;
use super::words;
use crate::logic::{Budget, Limit, Stop};
use crate::pipeline::plan::Rel;
use crate::pipeline::{Grid, Plan};

pub type Tuple = SmallVec<[u32; 8]>;

/// A row of a wide relation that has gained bits: its first word, and which of its words.
#[derive(Clone, Debug)]
pub struct Change {
    pub row: usize,
    pub words: Range<u32>,
}

#[derive(Default)]
pub struct Contents {
    /// Empty for a wide relation.
    pub tuples: Tuples,
    /// The tuples of the delta. Those after it are fresh.
    pub delta_tuples: Range<usize>,
    pub delta_rows: Vec<Change>,
    fresh_rows: Vec<Change>,
    /// Where in `fresh_rows` each row is.
    fresh_at: FxHashMap<usize, usize>,
    /// Some loop reads its delta, so it must know what is new.
    tracked: bool,
}

/// An atom is *fresh* from when it is added until it is taken into a delta, which happens once.
pub struct Store<'a> {
    plan: &'a Plan,
    pub bits: BitVec<u64>,
    /// As long as `bits`. Pages that nothing writes cost no memory.
    fresh: Vec<u64>,
    /// Only the words that `delta_rows` name mean anything.
    pub delta: Vec<u64>,
    pub contents: Vec<Contents>,
}

impl<'a> Store<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let words = || vec![0; plan.bits.div_ceil(64) as usize];
        let contents = plan.relations.iter().map(|relation| Contents {
            tuples: Tuples::new(relation.arity, &relation.indexes),
            tracked: !relation.triggers.is_empty(),
            ..Contents::default()
        });
        Self {
            plan,
            bits: BitVec::from_vec(words()),
            fresh: words(),
            delta: words(),
            contents: contents.collect(),
        }
    }

    #[inline]
    pub fn grid(&self, relation: Rel) -> Option<&'a Grid> {
        self.plan.relations[relation].layout.grid()
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        self.bits.as_raw_slice()
    }

    #[inline]
    pub fn is_set(&self, address: u64) -> bool {
        self.words()[(address / 64) as usize] >> (address % 64) & 1 == 1
    }

    pub fn address(&self, relation: Rel, tuple: &[u32]) -> Option<u64> {
        self.grid(relation)?.address(tuple.iter().copied())
    }

    #[inline]
    pub fn contains(&self, relation: Rel, tuple: &[u32]) -> bool {
        match self.grid(relation) {
            Some(grid) => grid.address(tuple.iter().copied()).is_some_and(|bit| self.is_set(bit)),
            None => self.contents[relation].tuples.contains(tuple),
        }
    }

    /// Adds an atom, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, relation: Rel, tuple: &[u32], budget: &Budget) -> Result<bool, Stop> {
        let Some(grid) = self.grid(relation) else {
            return self.contents[relation].tuples.insert(tuple, budget);
        };
        let Some(address) = grid.address(tuple.iter().copied()) else {
            return Err(
                budget.stop(Limit::Size("an atom lies outside the support set, which is a bug"))
            );
        };
        if self.is_set(address) {
            return Ok(false);
        }
        let word = (address / 64) as usize;
        let bit = 1 << (address % 64);
        match grid.row {
            Some(column) => {
                let offset = tuple[column] / 64 - grid.words().start;
                self.add_words(relation, word - offset as usize, offset, &[bit]);
            }
            None => {
                self.bits.as_raw_mut_slice()[word] |= bit;
                self.contents[relation].tuples.push(tuple);
            }
        }
        Ok(true)
    }

    /// Ors `source` into a row, from its word `offset` on.
    pub fn add_words(&mut self, relation: Rel, row: usize, offset: u32, source: &[u64]) {
        let span = row + offset as usize..row + offset as usize + source.len();
        let target = &mut self.bits.as_raw_mut_slice()[span.clone()];
        let contents = &mut self.contents[relation];
        if !contents.tracked {
            for (target, source) in target.iter_mut().zip(source) {
                *target |= source;
            }
            return;
        }
        let changed = words::merge(source, target, &mut self.fresh[span]);
        if changed.is_empty() {
            return;
        }
        let words = offset + changed.start..offset + changed.end;
        let at = *contents.fresh_at.entry(row).or_insert_with(|| {
            contents.fresh_rows.push(Change { row, words: words.clone() });
            contents.fresh_rows.len() - 1
        });
        let known = &mut contents.fresh_rows[at].words;
        *known = known.start.min(words.start)..known.end.max(words.end);
    }

    pub fn has_fresh(&self, relation: Rel) -> bool {
        let contents = &self.contents[relation];
        contents.tracked
            && (!contents.fresh_rows.is_empty()
                || contents.delta_tuples.end < contents.tuples.len())
    }

    /// Makes the fresh atoms the delta.
    pub fn take_delta(&mut self, relation: Rel) {
        let contents = &mut self.contents[relation];
        contents.delta_tuples = contents.delta_tuples.end..contents.tuples.len();
        contents.delta_rows.clear();
        std::mem::swap(&mut contents.delta_rows, &mut contents.fresh_rows);
        for Change { row, words } in &contents.delta_rows {
            contents.fresh_at.remove(row);
            let span = row + words.start as usize..row + words.end as usize;
            self.delta[span.clone()].copy_from_slice(&self.fresh[span.clone()]);
            self.fresh[span].fill(0);
        }
    }

    /// For a *wide* relation, one that is stored in rows of whole words: its grid and those words.
    fn wide_words(&self, relation: Rel) -> Option<(&'a Grid, Range<usize>)> {
        let grid = self.grid(relation).filter(|grid| grid.row.is_some())?;
        Some((grid, (grid.base / 64) as usize..((grid.base + grid.bits) / 64) as usize))
    }

    pub fn count(&self, relation: Rel) -> u64 {
        match self.wide_words(relation) {
            Some((_, span)) => words::count(&self.words()[span]),
            None => self.contents[relation].tuples.len() as u64,
        }
    }

    pub fn bytes(&self, relation: Rel) -> u64 {
        self.grid(relation).map_or(0, |grid| grid.bits.div_ceil(8))
            + self.contents[relation].tuples.bytes() as u64
    }

    /// Shows each tuple to `visit`, until that gives an error.
    pub fn each<E>(
        &self,
        relation: Rel,
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((grid, span)) = self.wide_words(relation) else {
            let tuples = &self.contents[relation].tuples;
            return (0..tuples.len()).try_for_each(|position| visit(tuples.get(position)));
        };
        let column = grid.row.unwrap_or_default();
        for word in span.filter(|&word| self.words()[word] != 0) {
            let mut tuple: Tuple = grid.atom(word as u64 * 64).collect();
            let first = tuple[column];
            for bit in words::ones(self.words()[word]) {
                tuple[column] = first + bit;
                visit(&tuple)?;
            }
        }
        Ok(())
    }
}
