//! The loops over whole words. Each is compiled for several instruction sets, and the processor's
//! best is chosen at run time.

use multiversion::multiversion;

/// Whether `source` has a bit that `target` lacks.
#[multiversion(targets("x86_64+avx2"))]
pub fn adds_to(source: &[u64], target: &[u64]) -> bool {
    source.iter().zip(target).fold(0, |any, (source, target)| any | source & !target) != 0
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
