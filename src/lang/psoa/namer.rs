//! Makes up names that a text does not use.

use super::ast::Name;
use crate::logic::{Kind, Symbols, Value};

#[derive(Clone, Debug)]
pub struct Namer {
    /// Tells this text's constants from those of other texts, and from the user's.
    mark: String,
    /// Starts no variable's name in the text.
    variable_mark: String,
    count: usize,
}

/// The shortest run of `fill` such that the text nowhere has a stem, that run and a digit.
fn unused_mark(text: &str, stems: &[&str], fill: char) -> String {
    let is_used = |start: String| {
        let mut found = text.match_indices(&start);
        found.any(|(at, _)| text[at + start.len()..].starts_with(|c: char| c.is_ascii_digit()))
    };
    let mut mark = String::new();
    while stems.iter().any(|stem| is_used(format!("{stem}{mark}"))) {
        mark.push(fill);
    }
    mark
}

impl Namer {
    pub fn new(text: &str, symbols: &mut Symbols) -> Self {
        let mut mark = unused_mark(text, &["oid", "skolem", "new"], 'x');
        let number = symbols.fresh_number("psoa");
        if number != 1 {
            mark += &format!("{number}_");
        }
        Self { mark, variable_mark: unused_mark(text, &["?"], 'v'), count: 0 }
    }

    pub fn variable(&mut self) -> Name {
        self.count += 1;
        format!("{}{}", self.variable_mark, self.count).into()
    }

    pub fn constant(&mut self, stem: &str, symbols: &mut Symbols) -> Value {
        self.count += 1;
        symbols.of_kind(Kind::Invented, &format!("_{stem}{}{}", self.mark, self.count))
    }
}
