//! The fast path for the statements that programs write by the million. It takes only what is
//! plainly a fact or a rule and draws no message, and leaves the rest to the grammar. Property
//! tests hold the two equal.

mod facts;
mod rules;
#[cfg(test)]
mod tests;

pub use facts::FactScanner;
pub use rules::scan_rule;

use crate::logic::{Number, Symbols, Value};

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
