//! Facts such as `edge(n1, 42, 'New York').`

use smallvec::SmallVec;

use super::{constant, run, word_end};
use crate::lang::qa::lower::{Lowering, MAX_ARITY};
use crate::logic::{Pred, Value};

#[derive(Default)]
pub struct FactScanner<'s> {
    /// Facts of one predicate come in runs, so the last one is remembered.
    last: Option<(&'s str, usize, Pred)>,
    row: SmallVec<[Value; 8]>,
}

impl<'s> FactScanner<'s> {
    /// Adds the fact that starts at `start` and gives its end, if a plain one does.
    pub fn scan(&mut self, text: &'s str, start: usize, out: &mut Lowering) -> Option<usize> {
        let bytes = text.as_bytes();
        let mut at = word_end(bytes, start);
        let name = &text[start..at];
        if !bytes[start].is_ascii_lowercase() || *bytes.get(at)? != b'(' || name == "not" {
            return None;
        }
        self.row.clear();
        loop {
            let (value, end) = constant(text, run(bytes, at + 1, |b| b == b' '), out.symbols())?;
            self.row.push(value);
            at = end;
            match *bytes.get(at)? {
                b',' if self.row.len() < MAX_ARITY => {}
                b')' => break,
                _ => return None,
            }
        }
        if *bytes.get(at + 1)? != b'.' || bytes.get(at + 2) == Some(&b'.') {
            return None;
        }
        let pred = match self.last {
            Some((last, arity, pred)) if last == name && arity == self.row.len() => pred,
            _ => out.symbols().predicate(name, self.row.len()),
        };
        self.last = Some((name, self.row.len(), pred));
        out.add_fact(pred, &self.row, start);
        Some(at + 2)
    }
}
