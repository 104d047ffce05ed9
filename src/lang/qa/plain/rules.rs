//! Rules such as `p(X) | q :- r(X, a), not s(X).`

use std::ops::Range;

use smallvec::SmallVec;

use super::{constant, run, word_end};
use crate::lang::qa::foreign;
use crate::lang::qa::lower::Lowering;
use crate::logic::{Atom, Clause, Literal, Pred, Symbols, Term, Var};

/// A rule with no more atoms and arguments than this is within every limit of the language.
const MOST_PARTS: usize = 128;

struct Variable<'s> {
    name: &'s str,
    repeats: bool,
    in_body_atom: bool,
}

struct Cursor<'s, 'a> {
    text: &'s str,
    at: usize,
    symbols: &'a mut Symbols,
    parts: usize,
    variables: SmallVec<[Variable<'s>; 8]>,
    uses: SmallVec<[(Pred, Range<usize>); 4]>,
}

/// Adds the rule that starts at `start` and gives its end, if a plain one does.
pub fn scan_rule(text: &str, start: usize, out: &mut Lowering) -> Option<usize> {
    let place = Some(out.source().place(start));
    let mut cursor = Cursor {
        text,
        at: start,
        symbols: out.symbols(),
        parts: 0,
        variables: SmallVec::new(),
        uses: SmallVec::new(),
    };
    let clause = Clause { place, ..cursor.clause()? };
    let Cursor { at: end, uses, .. } = cursor;
    out.add_uses(uses);
    out.add_clauses([clause], start..end);
    Some(end)
}

/// Whether the grammar may take the name for something other than a predicate.
fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "not" | "is" | "mod" | "true" | "fail" | "false" | "dynamic" | "table" | "discontiguous"
    ) || foreign::is_reserved(name)
}

impl<'s> Cursor<'s, '_> {
    fn clause(&mut self) -> Option<Clause> {
        let (mut heads, mut body) = (SmallVec::<[Atom; 2]>::new(), SmallVec::<[Literal; 4]>::new());
        if !self.rest().starts_with(b":-") {
            heads.push(self.atom()?);
            while self.takes(b"|") {
                heads.push(self.atom()?);
            }
        }
        if self.takes(b":-") {
            body.push(self.literal()?);
            while self.takes(b",") {
                body.push(self.literal()?);
            }
        }
        if !self.takes(b".") || self.rest().starts_with(b".") || self.draws_a_message() {
            return None;
        }
        let vars = self.variables.iter().map(|variable| self.symbols.name(variable.name)).collect();
        Some(Clause { heads: heads.into_vec(), body: body.into_vec(), vars, place: None })
    }

    fn draws_a_message(&self) -> bool {
        let is_singleton = |known: &Variable| !known.repeats && !known.name.starts_with('_');
        self.variables.iter().any(|known| !known.in_body_atom || is_singleton(known))
    }

    fn literal(&mut self) -> Option<Literal> {
        let is_negated = self.takes(b"not ") || self.takes(b"\\+");
        self.skip_blanks();
        let start = self.at;
        let atom = self.atom()?;
        self.uses.push((atom.pred, start..self.at));
        if is_negated {
            return Some(Literal::Not(atom));
        }
        atom.vars().for_each(|var| self.variables[var as usize].in_body_atom = true);
        Some(Literal::Atom(atom))
    }

    fn atom(&mut self) -> Option<Atom> {
        let first = self.start_part()?;
        let name =
            Some(self.word()).filter(|name| first.is_ascii_lowercase() && !is_reserved(name))?;
        let mut args = SmallVec::new();
        if self.rest().starts_with(b"(") {
            self.at += 1;
            args.push(self.argument()?);
            while !self.takes(b")") {
                self.takes(b",").then_some(())?;
                args.push(self.argument()?);
            }
        }
        Some(Atom { pred: self.symbols.predicate(name, args.len()), args })
    }

    fn argument(&mut self) -> Option<Term> {
        if matches!(self.start_part()?, b'A'..=b'Z' | b'_') {
            return Some(Term::Var(self.variable()));
        }
        let (value, end) = constant(self.text, self.at, self.symbols)?;
        self.at = end;
        Some(Term::Const(value))
    }

    fn variable(&mut self) -> Var {
        let name = self.word();
        let known = self.variables.iter().position(|known| known.name == name && name != "_");
        match known {
            Some(index) => self.variables[index].repeats = true,
            None => self.variables.push(Variable { name, repeats: false, in_body_atom: false }),
        }
        known.unwrap_or(self.variables.len() - 1) as Var
    }

    /// Moves to the next atom or argument, and gives its first byte.
    fn start_part(&mut self) -> Option<u8> {
        self.skip_blanks();
        self.parts += 1;
        self.rest().first().copied().filter(|_| self.parts <= MOST_PARTS)
    }

    fn word(&mut self) -> &'s str {
        let start = self.at;
        self.at = word_end(self.text.as_bytes(), start);
        &self.text[start..self.at]
    }

    /// Moves past the sign, if it comes next.
    #[inline]
    fn takes(&mut self, sign: &[u8]) -> bool {
        self.skip_blanks();
        let is_next = self.rest().starts_with(sign);
        self.at += if is_next { sign.len() } else { 0 };
        is_next
    }

    fn skip_blanks(&mut self) {
        self.at = run(self.text.as_bytes(), self.at, |byte| matches!(byte, b' ' | b'\t' | b'\n'));
    }

    fn rest(&self) -> &'s [u8] {
        &self.text.as_bytes()[self.at..]
    }
}
