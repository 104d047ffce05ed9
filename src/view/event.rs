//! One event of a run, in words.

use super::{LAWS, Line, Style, View, code, count, dim, heading, line, styled};
use crate::engine::{Attempt, Event, Instance};
use crate::lang::formula::is_equals;
use crate::logic::{Clause, GroundAtom, Literal};

fn attempt_in_words(attempt: Attempt) -> String {
    match attempt {
        Attempt::Terms { depth, equality } => {
            let things = depth.map_or("the constants".into(), |d| format!("terms up to depth {d}"));
            format!("try {things}{}", if equality { ", two of which may be equal" } else { "" })
        }
        Attempt::Finite { things } => format!("try a model of {}", count(things, "thing")),
    }
}

impl View<'_> {
    fn with_bindings(&self, instance: &Instance) -> Line {
        let clause = &instance.clause;
        let names = self.writer(clause).names;
        let is_named = |&var: &usize| {
            self.symbols.text(clause.vars[var]) != "_"
                && clause.terms().any(|term| term.var() == Some(var as u32))
        };
        let binding = |var: usize| format!("{}={}", names[var], self.value(instance.values[var]));
        let pairs = (0..names.len()).filter(is_named).map(binding).collect::<Vec<_>>().join(", ");
        match instance.place {
            None if self.is_law(&instance.clause) => LAWS.into(),
            _ if pairs.is_empty() => self.origin(instance).into(),
            _ => line![self.origin(instance), " with ", code(pairs)],
        }
    }

    fn is_law(&self, clause: &Clause) -> bool {
        clause.atoms().any(|atom| is_equals(atom.pred, self.symbols))
    }

    fn origin(&self, instance: &Instance) -> String {
        match instance.place {
            Some(place) => self.knowledge.cite(place),
            None if self.is_law(&instance.clause) => LAWS.into(),
            None => "a helper clause".into(),
        }
    }

    fn ground_instance(&self, instance: &Instance) -> Line {
        let values: Vec<_> = instance.values.iter().copied().map(Some).collect();
        let mut clause = instance.clause.under(&values);
        clause.body.retain(|literal| !matches!(literal, Literal::Build(_)));
        self.code(self.writer(&clause).clause(&clause))
    }

    pub(super) fn heads(&self, instance: &Instance) -> Line {
        Line::join(instance.clause.heads.iter().map(|head| self.atom(&instance.atom(head))), " or ")
    }

    pub(super) fn truth(&self, atom: &GroundAtom, truth: bool) -> Line {
        line![self.atom(atom), if truth { "" } else { " is false" }]
    }

    pub fn event(&self, event: &Event) -> Line {
        let bit =
            |bit: &Option<u64>| dim(bit.map(|bit| format!("  sets bit {bit}")).unwrap_or_default());
        let word = |word: &str| styled(Style::Keyword, format!("{word} "));
        let list = |atoms: &[GroundAtom], empty: &str| {
            if atoms.is_empty() { empty.into() } else { self.atoms(atoms, " ") }
        };
        match event {
            Event::Fact { atom, bit: at, .. } => line![word("fact"), self.atom(atom), bit(at)],
            Event::Derived { atom, by, bit: at } => {
                line![word("fire"), self.with_bindings(by), ": ", self.atom(atom), bit(at)]
            }
            Event::Open(instance) => {
                line![word("open"), self.origin(instance), ": ", self.ground_instance(instance)]
            }
            Event::Component { number, atoms, clauses } => heading(format!(
                "component {number}: {}, {}",
                count(*atoms, "atom"),
                count(*clauses, "open instance")
            )),
            Event::Forced { atom, truth, by } => {
                line![word("force"), self.truth(atom, *truth), ", by ", self.with_bindings(by)]
            }
            Event::Split(instance) => {
                line![word("split"), self.heads(instance), ", by ", self.with_bindings(instance)]
            }
            Event::Case { atom, truth } => line![word("case"), self.truth(atom, *truth)],
            Event::Closed(instance) => line![
                styled(Style::Bad, "closed: "),
                "this violates ",
                self.with_bindings(instance)
            ],
            Event::Model(atoms) => line![
                styled(Style::Good, "model: "),
                "the atoms set above, and ",
                list(atoms, "no others")
            ],
            Event::Candidates(atoms) => line![word("candidates left:"), list(atoms, "none")],
            Event::Suppose(atom) => line![word("suppose"), self.truth(atom, false)],
            Event::Entailed(atom) => {
                line![styled(Style::Good, "answer: "), "no model lacks ", self.atom(atom)]
            }
            Event::Settled { atom, truth: Some(truth) } => {
                line![word("force"), self.truth(atom, *truth), ", in the well-founded model"]
            }
            Event::Settled { atom, truth: None } => {
                line![styled(Style::Warning, "undefined: "), self.atom(atom)]
            }
            Event::Assume(atoms) => line![word("assume"), list(atoms, "nothing")],
            Event::Used { atom, .. } => line![word("fact"), self.atom(atom)],
            Event::Resolve(step) => self.resolution(step),
            Event::Attempt(attempt) => heading(attempt_in_words(*attempt)),
            Event::NoModel => {
                line![styled(Style::Bad, "closed: "), "these instances have no model"]
            }
            Event::FiniteModel(atoms) => {
                line![styled(Style::Good, "model: "), list(atoms, "no atom is true")]
            }
            Event::HandOver => {
                line![word("hand over:"), "the SAT solver CaDiCaL searches this component"]
            }
        }
    }

    pub fn indented_event(&self, (depth, event): &(usize, Event)) -> Line {
        line![" ".repeat(2 * (*depth).min(20)), self.event(event)]
    }
}
