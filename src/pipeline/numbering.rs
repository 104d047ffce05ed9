//! Numbers the symbols so that each argument's set is few runs.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Domain, Support, SymbolSet};
use crate::logic::{Pred, Value};

/// A permutation of the values that exist now. One made later is its own number.
pub struct Numbering {
    numbers: Vec<u32>,
    values: Vec<Value>,
    /// The symbols below this number are in some set, or were given a number by the user.
    pub used: usize,
}

impl Numbering {
    /// `fixed` come first. The others are sorted by the sets that they are in, in the order of a
    /// Gray code, where neighbours differ in one set only.
    pub fn new(fixed: &[Value], preds: &[Pred], support: &Support, count: usize) -> Self {
        let signatures = signatures(preds, support, count);
        let mut placed = vec![false; count];
        let mut is_new = |value: &Value| !std::mem::replace(&mut placed[value.0 as usize], true);
        let mut values: Vec<Value> = fixed.iter().copied().filter(&mut is_new).collect();
        let rest = (0..count as u32).map(Value).filter(is_new);
        let (mut inside, outside): (Vec<_>, Vec<_>) =
            rest.partition(|v| signatures[v.0 as usize] != 0);
        inside.sort_by_key(|value| !gray_rank(signatures[value.0 as usize]));
        values.extend(inside);
        let used = values.len();
        values.extend(outside);
        let mut numbers = vec![0; count];
        for (number, value) in values.iter().enumerate() {
            numbers[value.0 as usize] = number as u32;
        }
        Self { numbers, values, used }
    }

    #[inline]
    pub fn number(&self, value: Value) -> u32 {
        self.numbers.get(value.0 as usize).copied().unwrap_or(value.0)
    }

    #[inline]
    pub fn value(&self, number: u32) -> Value {
        self.values.get(number as usize).copied().unwrap_or(Value(number))
    }

    /// Turns sets of values into sets of numbers, each distinct set once.
    pub fn translator(&self) -> impl FnMut(&Domain) -> Domain + '_ {
        let mut known: FxHashMap<SymbolSet, SymbolSet> = FxHashMap::default();
        move |domain| match domain {
            Domain::Open => Domain::Open,
            Domain::Finite(set) => {
                let numbers = set.iter().map(|member| self.numbers[member as usize]);
                let translate = || SymbolSet::of(numbers, set.len(), self.numbers.len());
                Domain::Finite(known.entry(set.clone()).or_insert_with(translate).clone())
            }
        }
    }
}

/// For each value, a bit for each set that it is in. Larger sets have higher bits.
fn signatures(preds: &[Pred], support: &Support, count: usize) -> Vec<u32> {
    let sets = preds.iter().flat_map(|&pred| support.sets[pred].iter().flatten());
    let mut seen = FxHashSet::default();
    let mut sets: Vec<_> =
        sets.filter_map(Domain::finite).filter(|&set| seen.insert(set)).collect();
    sets.sort_by_key(|set| Reverse(set.len()));
    let mut signatures = vec![0u32; count];
    for (index, set) in sets.iter().enumerate() {
        // The lowest bit stands for all the small sets that have no bit of their own.
        let bit = 1 << 31usize.saturating_sub(index);
        set.iter().for_each(|member| signatures[member as usize] |= bit);
    }
    signatures
}

/// The position of `code` in the reflected Gray code.
fn gray_rank(code: u32) -> u32 {
    [1, 2, 4, 8, 16].iter().fold(code, |rank, shift| rank ^ rank >> shift)
}
