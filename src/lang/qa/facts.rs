//! The fast path for facts such as `edge(n1, 42, 'New York').` It takes only what is plainly one,
//! and leaves the rest to the grammar; a property test holds the two equal.

use smallvec::SmallVec;

use super::lower::{Lowering, MAX_ARITY};
use crate::logic::{Number, Pred, Symbols, Value};

#[derive(Default)]
pub struct Scanner<'s> {
    /// Facts of one predicate come in runs, so the last one is remembered.
    last: Option<(&'s str, usize, Pred)>,
    row: SmallVec<[Value; 8]>,
}

/// The end of the run of accepted bytes from `start`.
fn run(bytes: &[u8], start: usize, accept: impl Fn(u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| accept(byte)).count()
}

fn word_end(bytes: &[u8], start: usize) -> usize {
    run(bytes, start, |byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A constant and its end. The caller checks that a comma or a bracket comes next.
fn constant(text: &str, start: usize, symbols: &mut Symbols) -> Option<(Value, usize)> {
    let bytes = text.as_bytes();
    match *bytes.get(start)? {
        b'a'..=b'z' => {
            let end = word_end(bytes, start);
            Some((symbols.name(&text[start..end]), end))
        }
        first @ (b'0'..=b'9' | b'-') => {
            let end = run(bytes, start + 1, |byte| byte.is_ascii_digit());
            let digits = start + usize::from(first == b'-');
            let padded = end > digits + 1 && bytes[digits] == b'0';
            if padded {
                return None;
            }
            let int = text[start..end].parse().ok()?;
            Some((symbols.number(Number::Int(int)), end))
        }
        quote @ (b'\'' | b'"') => {
            let plain = |byte| matches!(byte, b' '..=b'~') && byte != quote && byte != b'\\';
            let end = run(bytes, start + 1, plain);
            if bytes.get(end) != Some(&quote) {
                return None;
            }
            let inner = text.get(start + 1..end)?;
            Some((if quote == b'"' { symbols.string(inner) } else { symbols.name(inner) }, end + 1))
        }
        _ => None,
    }
}

impl<'s> Scanner<'s> {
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
