//! The loops over whole words. Each is compiled for several instruction sets, and the processor's
//! best is chosen at run time.

use std::ops::Range;

use multiversion::multiversion;

/// Whether `source` has a bit that `target` lacks.
#[multiversion(targets("x86_64+avx2"))]
pub fn adds_to(source: &[u64], target: &[u64]) -> bool {
    source.iter().zip(target).fold(0, |any, (source, target)| any | source & !target) != 0
}

/// Ors `source` into `target`, and the bits that are new there into `fresh`. Gives the words from
/// the first to the last that changed. The loop has no branch, so that it runs on vectors.
#[multiversion(targets("x86_64+avx2"))]
pub fn merge(source: &[u64], target: &mut [u64], fresh: &mut [u64]) -> Range<u32> {
    let (mut start, mut end) = (u32::MAX, 0);
    for (at, ((source, target), fresh)) in source.iter().zip(target).zip(fresh).enumerate() {
        let new = source & !*target;
        *target |= new;
        *fresh |= new;
        let changed = if new == 0 { 0 } else { u32::MAX };
        start = start.min(at as u32 | !changed);
        end = end.max((at as u32 + 1) & changed);
    }
    start..end
}

#[multiversion(targets("x86_64+avx2+popcnt"))]
pub fn count(words: &[u64]) -> u64 {
    words.iter().map(|word| u64::from(word.count_ones())).sum()
}

/// The positions of the set bits, ascending.
pub fn ones(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(position)
    })
}
