//! Results as a small semantic markup, and its renderers.

pub mod answers;
pub mod diagnostics;
mod event;
pub mod highlight;
pub mod html;
pub mod knowledge;
pub mod markup;
pub mod models;
pub mod picture;
pub mod proof;
pub mod prose;
mod resolution;
pub mod stages;
pub mod stats;
pub mod terminal;
pub mod trace;
pub mod whynot;

use std::cell::Cell;

pub use highlight::code;
pub(crate) use markup::line;
pub use markup::{Block, Doc, Line, Node, Style, dim, heading, styled};

use crate::engine::Reason;
use crate::lang::qa::write;
use crate::lang::{Language, formula};
use crate::logic::{Clause, GroundAtom, Knowledge, Limit, Place, Pred, Stop, Symbols, Value};

/// What is cited for a clause that the search adds for real equality.
const LAWS: &str = "a law of equality";

/// Which items of each long list are shown.
#[derive(Clone, Copy, Debug)]
pub struct Page {
    pub skip: usize,
    pub take: usize,
    /// How to see the rest, in the words of this way in.
    pub more: &'static str,
}

impl Page {
    pub fn end(self) -> usize {
        self.skip.saturating_add(self.take)
    }
}

/// What every view needs in order to name things as the user does.
pub struct View<'a> {
    pub symbols: &'a Symbols,
    pub knowledge: &'a Knowledge,
    /// The language in which terms and atoms are written.
    pub language: Language,
    /// Statements are shown as the clauses that they became.
    pub as_clauses: bool,
    pub page: Page,
    /// Set when something was left for a later page.
    pub cut: &'a Cell<bool>,
}

impl View<'_> {
    pub fn value(&self, value: Value) -> String {
        self.language.value(self.symbols, value, false)
    }

    /// For a program to read.
    pub fn exact_value(&self, value: Value) -> String {
        self.language.value(self.symbols, value, true)
    }

    pub fn code(&self, text: impl AsRef<str>) -> Line {
        highlight::code_in(self.language, text.as_ref())
    }

    pub fn writer(&self, clause: &Clause) -> write::Writer<'_> {
        write::Writer::with_names(self.language, self.symbols, clause, Vec::new())
    }

    /// Writes `.qa`, whatever language the clause came from.
    pub fn clause_writer(&self, clause: &Clause) -> write::Writer<'_> {
        if self.language.is_qa() {
            self.writer(clause)
        } else {
            write::Writer::new(self.symbols, clause)
        }
    }

    pub fn atom_text(&self, atom: &GroundAtom) -> String {
        write::ground_in(self.language, self.symbols, atom)
    }

    pub fn atom(&self, atom: &GroundAtom) -> Line {
        self.code(self.atom_text(atom))
    }

    /// As many atoms as a sentence can hold.
    pub fn atoms(&self, atoms: &[GroundAtom], separator: &str) -> Line {
        let is_equation = |atom: &GroundAtom| formula::is_equals(atom.pred, self.symbols);
        let separator = match self.language {
            Language::N3 => ". ",
            _ if separator == " " && atoms.iter().any(is_equation) => ", ",
            _ => separator,
        };
        let shown =
            Line::join(atoms.iter().take(self.page.end()).map(|atom| self.atom(atom)), separator);
        match atoms.len().saturating_sub(self.page.end()) {
            0 => shown,
            rest => line![shown, " ", self.rest(rest)],
        }
    }

    pub fn sorted(&self, mut atoms: Vec<GroundAtom>) -> Vec<GroundAtom> {
        let key = |atom: &GroundAtom| (self.symbols.pred_name(atom.pred), atom.args.len());
        atoms.sort_by(|a, b| {
            key(a).cmp(&key(b)).then_with(|| self.symbols.compare_rows(&a.args, &b.args))
        });
        atoms
    }

    pub fn pred(&self, pred: Pred) -> Line {
        styled(Style::Predicate, write::predicate(self.symbols, pred))
    }

    pub fn signature(&self, pred: Pred) -> Line {
        line![self.pred(pred), format!("/{}", self.symbols.arity(pred))]
    }

    pub fn clause(&self, clause: &Clause) -> Line {
        let fact = || {
            clause.as_fact().filter(|_| !self.language.is_qa()).map(|fact| self.atom_text(&fact))
        };
        self.code(
            self.written(clause)
                .or_else(fact)
                .unwrap_or_else(|| self.clause_writer(clause).clause(clause)),
        )
    }

    /// A formula, or a rule of another language, is shown as the user wrote it.
    fn written(&self, clause: &Clause) -> Option<String> {
        let place = clause.place.filter(|_| !self.as_clauses)?;
        let is_foreign = !self.language.is_qa() && clause.as_fact().is_none();
        (is_foreign || self.is_formula(clause)).then(|| self.knowledge.statement_text(place))?
    }

    fn is_formula(&self, clause: &Clause) -> bool {
        formula::all(self.knowledge, None).any(|formula| Some(formula.place) == clause.place)
    }

    pub fn cite(&self, place: Option<Place>) -> String {
        place.map_or("the library".into(), |place| self.knowledge.cite(place))
    }

    /// The place that stands beside a clause. It is blank for one that the user did not write.
    pub fn margin(&self, place: Option<Place>) -> Line {
        dim(place.map(|place| self.knowledge.cite(place)).unwrap_or_default())
    }

    /// Clauses, each beside its place.
    pub fn clauses<C: AsRef<Clause>>(
        &self,
        doc: &mut Doc,
        total: usize,
        clauses: impl Iterator<Item = C>,
    ) {
        self.table(doc, total, clauses, |clause| {
            vec![vec![self.margin(clause.as_ref().place), self.clause(clause.as_ref())]]
        });
    }

    /// The current page of a list of `total` items, each of which may take several rows.
    pub fn table<T>(
        &self,
        doc: &mut Doc,
        total: usize,
        items: impl Iterator<Item = T>,
        rows: impl FnMut(T) -> Vec<Vec<Line>>,
    ) {
        doc.table(items.skip(self.page.skip).take(self.page.take).flat_map(rows).collect());
        self.end_list(doc, total);
    }

    pub fn end_list(&self, doc: &mut Doc, total: usize) {
        if total > self.page.end() {
            doc.text(line!["  ", self.rest(total - self.page.end())]);
        }
    }

    pub fn rest(&self, items: usize) -> Line {
        self.cut.set(true);
        dim(format!("… and {} more ({})", number(items as f64), self.page.more))
    }

    pub fn reason(&self, reason: &Reason) -> String {
        match reason {
            Reason::Stopped(stop) => self.stop(stop),
            Reason::Other(text) => text.clone(),
        }
    }

    pub fn stop(&self, Stop(stop): &Stop) -> String {
        let mut text = match stop.limit {
            Limit::Time(time) => format!("the time limit of {} s was reached", time.as_secs_f64()),
            Limit::Memory(limit) => {
                format!("the memory limit of {} was reached", bytes(limit as f64))
            }
            Limit::Interrupt => "it was interrupted".into(),
            Limit::Turn => "the work allowed for it was spent".into(),
            Limit::Size(what) => what.into(),
        };
        text.extend((!stop.phase.is_empty()).then(|| format!(" in the phase `{}`", stop.phase)));
        text.extend(stop.place.map(|place| format!(", at {}", self.knowledge.cite(place))));
        text.extend(stop.growing.map(|(pred, atoms)| {
            let pred = self.symbols.stands_for(pred).unwrap_or(pred);
            format!(", when {} had {}", write::signature(self.symbols, pred), count(atoms, "atom"))
        }));
        text
    }
}

/// With commas between thousands; a huge number as a power of ten.
pub fn number(value: f64) -> String {
    if value >= 1e15 {
        return format!("{value:.1e}");
    }
    let digits = format!("{value:.0}");
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 fact`, `2 facts`.
pub fn count(amount: impl TryInto<u64>, noun: &str) -> String {
    let amount = amount.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", number(amount as f64), if amount == 1 { "" } else { "s" })
}

pub fn bytes(amount: f64) -> String {
    let units = [("TB", 40), ("GB", 30), ("MB", 20), ("kB", 10)]
        .map(|(unit, power)| (unit, amount / 2f64.powi(power)));
    match units.into_iter().find(|unit| unit.1 >= 1.0) {
        Some((unit, scaled)) if scaled < 10.0 => format!("{scaled:.1} {unit}"),
        Some((unit, scaled)) => format!("{} {unit}", number(scaled)),
        None => count(amount.ceil() as u64, "byte"),
    }
}
