//! Sets of symbols, as runs of consecutive numbers.

use std::ops::Range;
use std::sync::Arc;

use bitvec::slice::BitSlice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub start: u32,
    /// Past the last member.
    pub end: u32,
    /// How many members the earlier runs have.
    pub before: u32,
}

/// Runs are ascending, not empty, and do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SymbolSet(Arc<[Run]>);

impl SymbolSet {
    /// From ranges that are sorted by their starts.
    fn of_ranges(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        for (start, end) in ranges.into_iter().filter(|(start, end)| start < end) {
            match runs.last_mut() {
                Some(last) if start <= last.end => last.end = last.end.max(end),
                last => {
                    let before = last.map_or(0, |last| last.before + (last.end - last.start));
                    runs.push(Run { start, end, before });
                }
            }
        }
        Self(runs.into())
    }

    pub fn range(start: u32, end: u32) -> Self {
        Self::of_ranges([(start, end)])
    }

    /// From `count` members in any order, each below `bound`.
    pub fn of(members: impl Iterator<Item = u32>, count: usize, bound: usize) -> Self {
        // Sorting few members is cheaper than sweeping a bit for every possible one.
        if count < bound / 64 {
            let mut members: Vec<u32> = members.collect();
            members.sort_unstable();
            return Self::of_ranges(members.into_iter().map(|member| (member, member + 1)));
        }
        let mut words = vec![0u64; bound.div_ceil(64)];
        members.for_each(|member| words[member as usize / 64] |= 1 << (member % 64));
        let bits = BitSlice::<u64>::from_slice(&words);
        Self::of_ranges(bits.iter_ones().map(|member| (member as u32, member as u32 + 1)))
    }

    pub fn runs(&self) -> &[Run] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (last.before + (last.end - last.start)) as usize)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|run| run.start..run.end)
    }

    /// The smallest range that holds the set.
    pub fn hull(&self) -> Range<u32> {
        self.0.first().map_or(0, |run| run.start)..self.0.last().map_or(0, |run| run.end)
    }

    #[inline]
    fn run_of(&self, member: u32) -> Option<&Run> {
        let run = match &self.0[..] {
            [only] => only,
            runs => runs.get(runs.partition_point(|run| run.end <= member))?,
        };
        (run.start..run.end).contains(&member).then_some(run)
    }

    pub fn contains(&self, member: u32) -> bool {
        self.run_of(member).is_some()
    }

    /// How many members are smaller than this one.
    #[inline]
    pub fn rank(&self, member: u32) -> Option<u32> {
        self.run_of(member).map(|run| run.before + (member - run.start))
    }

    /// The member of a rank, which is below `len`.
    #[inline]
    pub fn select(&self, rank: u32) -> u32 {
        let run = &self.0[self.0.partition_point(|run| run.before <= rank) - 1];
        run.start + (rank - run.before)
    }

    /// The tuples with one member of each set; the last changes fastest.
    pub fn product(sets: Vec<&Self>) -> impl Iterator<Item = Vec<u32>> {
        let size = sets.iter().fold(1usize, |size, set| size.saturating_mul(set.len()));
        (0..size).map(move |mut index| {
            let mut tuple = vec![0; sets.len()];
            for (member, set) in tuple.iter_mut().zip(&sets).rev() {
                *member = set.select((index % set.len()) as u32);
                index /= set.len();
            }
            tuple
        })
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        let covered = |run: &Run| other.run_of(run.start).is_some_and(|outer| run.end <= outer.end);
        Arc::ptr_eq(&self.0, &other.0) || self.len() <= other.len() && self.0.iter().all(covered)
    }

    pub fn union(&self, other: &Self) -> Self {
        if self.is_subset(other) {
            return other.clone();
        }
        let mut ranges: Vec<_> = self.0.iter().chain(&*other.0).map(|r| (r.start, r.end)).collect();
        ranges.sort();
        Self::of_ranges(ranges)
    }

    pub fn meet(&self, other: &Self) -> Self {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        if small.is_subset(large) {
            return small.clone();
        }
        Self::of_ranges(small.0.iter().flat_map(|run| {
            let later = &large.0[large.0.partition_point(|outer| outer.end <= run.start)..];
            let overlapping = later.iter().take_while(|outer| outer.start < run.end);
            overlapping.map(|outer| (outer.start.max(run.start), outer.end.min(run.end)))
        }))
    }

    pub fn filter(&self, mut keep: impl FnMut(u32) -> bool) -> Self {
        Self::of_ranges(
            self.iter().filter(|&member| keep(member)).map(|member| (member, member + 1)),
        )
    }
}

/// The values that an argument or a variable may take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Finite(SymbolSet),
    /// Arithmetic or function terms give it values that are not known beforehand.
    Open,
}

impl Default for Domain {
    fn default() -> Self {
        Self::Finite(SymbolSet::default())
    }
}

impl Domain {
    pub fn one(member: u32) -> Self {
        Self::Finite(SymbolSet::range(member, member + 1))
    }

    pub fn finite(&self) -> Option<&SymbolSet> {
        match self {
            Self::Finite(set) => Some(set),
            Self::Open => None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.finite().is_some_and(SymbolSet::is_empty)
    }

    pub fn contains(&self, member: u32) -> bool {
        self.finite().is_none_or(|set| set.contains(member))
    }

    /// The number of members; for an open domain, a guess that estimates can work with.
    pub fn size(&self) -> f64 {
        self.finite().map_or(100_000.0, |set| set.len() as f64)
    }

    pub fn meet(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(a), Self::Finite(b)) => Self::Finite(a.meet(b)),
            (Self::Open, domain) | (domain, Self::Open) => domain.clone(),
        }
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        *self = match (&*self, other) {
            (Self::Open, _) => return false,
            (Self::Finite(own), Self::Finite(new)) if new.is_subset(own) => return false,
            (Self::Finite(own), Self::Finite(new)) => Self::Finite(own.union(new)),
            (_, Self::Open) => Self::Open,
        };
        true
    }
}
