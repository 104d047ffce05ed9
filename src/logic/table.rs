//! Facts as data: the rows of one predicate, side by side.

use super::{GroundAtom, Place, Pred, Value};

/// Rows may repeat; the engine's store is what makes them a set.
#[derive(Clone, Debug)]
pub struct Table {
    pub pred: Pred,
    pub arity: usize,
    len: usize,
    cells: Vec<Value>,
    /// Where each row was stated. Either every row has a place or none has.
    places: Vec<Place>,
}

impl Table {
    pub fn new(pred: Pred, arity: usize) -> Self {
        Self { pred, arity, len: 0, cells: Vec::new(), places: Vec::new() }
    }

    pub fn of_atom(atom: &GroundAtom, place: Option<Place>) -> Self {
        let mut table = Self::new(atom.pred, atom.args.len());
        table.push(&atom.args, place);
        table
    }

    #[inline]
    pub fn push(&mut self, row: &[Value], place: Option<Place>) {
        debug_assert_eq!(row.len(), self.arity);
        self.cells.extend(row.iter().copied());
        self.places.extend(place);
        self.len += 1;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn cells(&self) -> &[Value] {
        &self.cells
    }

    pub fn row(&self, index: usize) -> &[Value] {
        &self.cells[index * self.arity..][..self.arity]
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Value]> {
        (0..self.len).map(|index| self.row(index))
    }

    pub fn atom(&self, index: usize) -> GroundAtom {
        GroundAtom::new(self.pred, self.row(index))
    }

    pub fn atoms(&self) -> impl Iterator<Item = GroundAtom> + '_ {
        (0..self.len).map(|index| self.atom(index))
    }

    pub fn place(&self, index: usize) -> Option<Place> {
        self.places.get(index).copied().filter(|_| self.places.len() == self.len)
    }

    /// The rows whose index passes `keep`.
    pub fn filtered(&self, keep: impl Fn(usize) -> bool) -> Self {
        let mut kept = Self::new(self.pred, self.arity);
        (0..self.len).filter(|&i| keep(i)).for_each(|i| kept.push(self.row(i), self.place(i)));
        kept
    }
}
