//! A table with an entry for each predicate.

use std::ops::{Index, IndexMut};

use super::Pred;

/// A value for every predicate; those never set have the default.
#[derive(Clone, Default)]
pub struct PredMap<T> {
    values: Vec<T>,
    unset: T,
}

impl<T> Index<Pred> for PredMap<T> {
    type Output = T;

    fn index(&self, pred: Pred) -> &T {
        self.values.get(pred.0 as usize).unwrap_or(&self.unset)
    }
}

impl<T: Default> IndexMut<Pred> for PredMap<T> {
    fn index_mut(&mut self, pred: Pred) -> &mut T {
        let index = pred.0 as usize;
        if index >= self.values.len() {
            self.values.resize_with(index + 1, T::default);
        }
        &mut self.values[index]
    }
}

impl PredMap<bool> {
    /// Marks `pred`, and says whether it was unmarked.
    pub fn insert(&mut self, pred: Pred) -> bool {
        !std::mem::replace(&mut self[pred], true)
    }
}
