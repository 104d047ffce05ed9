//! What an atom of the translation is about in the user's words: a class, or a slot.

use super::lower::{DEPENDENT_SLOT, DEPENDENT_TUPLE, MEMBER, SLOT, TUPLE};
use super::write;
use crate::logic::{Atom, Symbols};

/// The class or slot that the atom names, as it is written.
pub fn name(atom: &Atom, symbols: &Symbols) -> Option<String> {
    let column = match symbols.pred_name(atom.pred) {
        MEMBER | SLOT | DEPENDENT_TUPLE => 1,
        DEPENDENT_SLOT => 2,
        _ => return None,
    };
    Some(write::value(symbols, atom.args.get(column)?.constant()?, &symbols.prefixes))
}

/// The form of the atom without its object and fillers, such as `#Person` or `age->`.
pub fn form(atom: &Atom, symbols: &Symbols) -> Option<String> {
    let name = name(atom, symbols).unwrap_or("?".into());
    Some(match symbols.pred_name(atom.pred) {
        MEMBER => format!("#{name}"),
        SLOT => format!("{name}->"),
        DEPENDENT_SLOT => format!("{name}+>"),
        DEPENDENT_TUPLE => format!("#{name}(+[…])"),
        TUPLE => "-[…]".into(),
        _ => return None,
    })
}
