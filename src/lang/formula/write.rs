//! Formulas in the ASCII spelling of `.qa`.

use super::{Clausified, Formula, Term};
use crate::lang::qa::write;
use crate::logic::{Symbols, Var};

struct Writer<'a> {
    symbols: &'a Symbols,
    names: &'a [crate::logic::Value],
    /// The variables written so far. Of those with one name, the later get a number.
    seen: Vec<Var>,
}

impl Clausified {
    pub fn write(&self, formula: &Formula, symbols: &Symbols) -> String {
        Writer { symbols, names: &self.names, seen: Vec::new() }.formula(formula, 0) + "."
    }
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Apply(name, args) => write::call(
                write::value(self.symbols, *name),
                args.iter().map(|arg| self.term(arg)),
                ", ",
            ),
            Term::Var(var) => {
                self.seen.extend((!self.seen.contains(var)).then_some(*var));
                let name = self.names[*var as usize];
                let earlier = self
                    .seen
                    .iter()
                    .take_while(|other| *other != var)
                    .filter(|&&other| self.names[other as usize] == name)
                    .count();
                format!(
                    "{}{}",
                    self.symbols.text(name),
                    if earlier == 0 { String::new() } else { format!("_{}", earlier + 1) }
                )
            }
        }
    }

    /// With brackets, if it binds less tightly than `outer`.
    fn formula(&mut self, formula: &Formula, outer: u8) -> String {
        let mut joined = |separator: &str, strength: u8| {
            (
                formula
                    .parts()
                    .iter()
                    .map(|part| self.formula(part, strength + 1))
                    .collect::<Vec<_>>()
                    .join(separator),
                strength,
            )
        };
        let (text, strength) = match formula {
            Formula::And(parts) if parts.is_empty() => ("⊤".into(), 4),
            Formula::Or(parts) if parts.is_empty() => ("⊥".into(), 4),
            Formula::And(_) => joined(" & ", 2),
            Formula::Or(_) => joined(" | ", 1),
            Formula::Iff(_) => joined(" <-> ", 0),
            Formula::Not(inner) => (format!("~{}", self.formula(inner, 4)), 4),
            Formula::Atom(pred, args) => (
                write::call(
                    write::predicate(self.symbols, *pred),
                    args.iter().map(|arg| self.term(arg)),
                    ", ",
                ),
                4,
            ),
            Formula::Compare(comparator, [a, b]) => (
                format!(
                    "{} {} {}",
                    self.term(a),
                    write::comparator(*comparator).replace("<=", "=<"),
                    self.term(b)
                ),
                3,
            ),
            Formula::Forall(vars, inner) | Formula::Exists(vars, inner) => {
                let vars = vars
                    .iter()
                    .map(|&var| self.term(&Term::Var(var)))
                    .collect::<Vec<_>>()
                    .join(", ");
                (
                    format!(
                        "{} {vars}: {}",
                        if matches!(formula, Formula::Forall(..)) { "forall" } else { "exists" },
                        self.formula(inner, 0)
                    ),
                    0,
                )
            }
        };
        if strength < outer { format!("({text})") } else { text }
    }
}
