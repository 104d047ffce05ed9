//! `:retract`: removes a source, a predicate, or the statements that match a text.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Done, Session, State, refuse};
use crate::lang::qa::write;
use crate::lang::{Language, formula};
use crate::logic::terms::Bindings;
use crate::logic::{
    Clause, GroundAtom, Knowledge, Place, Pred, Symbols, Table, Term, Unit, Value, Var,
};
use crate::view::{Doc, count, dim, line};

/// So many of the statements that went whole are shown.
const MOST_ECHOED: usize = 5;

/// What is left, and the statements that lost more than what matched.
struct Removal {
    knowledge: Knowledge,
    whole: Vec<Place>,
}

impl Session {
    /// The predicates that `name` or `name/arity` stands for.
    pub(super) fn named(&self, text: &str) -> Vec<Pred> {
        let fits = |&pred: &Pred| {
            write::predicate(&self.symbols, pred) == text
                || write::signature(&self.symbols, pred) == text
        };
        self.knowledge().defined().into_iter().filter(fits).collect()
    }

    pub(super) fn retract(&mut self, argument: &str) -> Done {
        let text = argument.trim_end_matches('.');
        let Removal { knowledge, whole } = self.without_match(text)?;
        let removed = self.knowledge().statement_count() - knowledge.statement_count();
        if removed == 0 {
            return refuse(
                format!("nothing matches `{text}`"),
                "`:list` shows the clauses; name one, or a predicate as name/arity",
            );
        }
        let mut doc = Doc::of(dim(format!("Removed {}.", count(removed, "clause"))));
        for &place in whole.iter().take(MOST_ECHOED) {
            let text = self.knowledge().statement_text(place).unwrap_or_default();
            doc.text(line![dim("This went as a whole: "), self.view().code(text)]);
        }
        if let Some(rest @ 1..) = whole.len().checked_sub(MOST_ECHOED) {
            doc.text(dim(format!("So did {}.", count(rest, "more statement"))));
        }
        self.change(State { knowledge, ..self.state.clone() });
        Ok(doc)
    }

    /// The text names a file or an entry, else a predicate; or else it is read as statements.
    fn without_match(&mut self, text: &str) -> Done<Removal> {
        let mut knowledge = self.knowledge().clone();
        knowledge.units.retain(|unit| unit.source.name != text);
        let names_source = knowledge.statement_count() < self.knowledge().statement_count();
        if names_source || text.starts_with("entry ") {
            return Ok(Removal { knowledge, whole: Vec::new() });
        }
        let preds = self.named(text);
        if preds.is_empty() {
            return self.without_statements(text);
        }
        let defines = |clause: &Clause| clause.heads.iter().any(|head| preds.contains(&head.pred));
        Ok(remove(&knowledge, defines, |table, _| preds.contains(&table.pred)))
    }

    /// A clause must be the same as one in the text; a fact need only match one. What is read
    /// anew gets new invented names, so a statement is looked for by its spelling first.
    fn without_statements(&mut self, text: &str) -> Done<Removal> {
        let spelt = spelt_as(self.knowledge(), text);
        if !spelt.is_empty() {
            return Ok(Removal {
                knowledge: without_places(self.knowledge(), &spelt),
                whole: Vec::new(),
            });
        }
        let stop = if self.language() == Language::Psoa { "" } else { " ." };
        // The text is only a pattern, so warnings about it would mislead.
        let warnings = self.notices.len();
        let units = self.read_entry("command", &format!("{text}{stop}"))?;
        self.notices.truncate(warnings);

        let patterns: Vec<_> = units.iter().flat_map(Unit::statements).collect();
        let facts: Vec<_> =
            patterns.iter().filter_map(|pattern| open_fact(pattern, &mut self.symbols)).collect();
        let is_same = |clause: &Clause| {
            patterns
                .iter()
                .any(|pattern| pattern.heads == clause.heads && pattern.body == clause.body)
        };
        let matches = |table: &Table, row: usize| {
            facts.iter().filter(|fact| fact.pred == table.pred).any(|fact| {
                let mut bindings = Bindings::default();
                let mut pairs = fact.args.iter().zip(table.row(row));
                pairs.all(|(&pattern, &value)| bindings.matches(pattern, value, &self.symbols))
            })
        };
        Ok(remove(self.knowledge(), is_same, matches))
    }
}

/// The head of a clause that has no conditions, with its variables as values.
fn open_fact(clause: &Clause, symbols: &mut Symbols) -> Option<GroundAtom> {
    let head = clause.definite_head().filter(|_| clause.builds().count() == clause.body.len())?;
    let mut values: Vec<Value> =
        (0..clause.vars.len() as Var).map(|var| symbols.variable(var)).collect();
    let value = |term: Term, values: &[Value]| match term {
        Term::Var(var) => values[var as usize],
        Term::Const(value) => value,
    };
    // A term is built after its parts.
    for build in clause.builds() {
        let parts: Vec<Value> = build.parts.iter().map(|&part| value(part, &values)).collect();
        values[build.whole.var()? as usize] = symbols.compound(build.functor, &parts);
    }
    Some(GroundAtom {
        pred: head.pred,
        args: head.args.iter().map(|&arg| value(arg, &values)).collect(),
    })
}

/// The place of each clause and each fact.
fn places(knowledge: &Knowledge) -> impl Iterator<Item = Place> {
    let rows = knowledge.tables().flat_map(|table| (0..table.len()).map(|row| table.place(row)));
    rows.chain(knowledge.clauses().map(|clause| clause.place)).flatten()
}

/// The statements that are shown, exported and translated from their text, so that none can lose a
/// part: formulas, and those of N3 and PSOA but for plain triples.
fn indivisible(knowledge: &Knowledge) -> FxHashSet<Place> {
    let foreign = knowledge.units.iter().filter(|unit| unit.open_world);
    let foreign = foreign
        .flat_map(|unit| unit.spans.iter().map(|span| unit.source.place(span.start as usize)));
    foreign.chain(formula::all(knowledge, None).map(|formula| formula.place)).collect()
}

fn spelt_as(knowledge: &Knowledge, text: &str) -> FxHashSet<Place> {
    let is_same =
        |stated: &str| stated.trim_end_matches('.').split_whitespace().eq(text.split_whitespace());
    let mut found = indivisible(knowledge);
    found.retain(|&place| knowledge.raw_text(place).is_some_and(is_same));
    found
}

/// Removes what matches, and with it the rest of each indivisible statement.
fn remove(
    knowledge: &Knowledge,
    clause_goes: impl Fn(&Clause) -> bool,
    row_goes: impl Fn(&Table, usize) -> bool,
) -> Removal {
    let indivisible = indivisible(knowledge);
    let matched = without(knowledge, |c| !clause_goes(c), |table, row| !row_goes(table, row));
    let touched = places(&matched).filter(|place| indivisible.contains(place)).collect();
    let rest = without(knowledge, clause_goes, row_goes);
    let knowledge = without_places(&rest, &touched);
    let mut whole: Vec<Place> = places(&rest).filter(|place| touched.contains(place)).collect();
    whole.sort();
    whole.dedup();
    Removal { knowledge, whole }
}

fn without_places(knowledge: &Knowledge, places: &FxHashSet<Place>) -> Knowledge {
    let goes = |place: Option<Place>| place.is_some_and(|place| places.contains(&place));
    let mut rest =
        without(knowledge, |clause| goes(clause.place), |table, row| goes(table.place(row)));
    for unit in rest.units.iter_mut().map(Arc::make_mut) {
        unit.retracted.extend(places.iter().filter(|place| place.source == unit.source.id));
    }
    rest
}

/// A table that loses no row is shared, not copied.
fn without(
    knowledge: &Knowledge,
    clause_goes: impl Fn(&Clause) -> bool,
    row_goes: impl Fn(&Table, usize) -> bool,
) -> Knowledge {
    let table = |table: &Arc<Table>| {
        if !(0..table.len()).any(|row| row_goes(table, row)) {
            return Some(Arc::clone(table));
        }
        let rest = table.filtered(|row| !row_goes(table, row));
        (!rest.is_empty()).then(|| Arc::new(rest))
    };
    let unit = |unit: &Arc<Unit>| {
        let clauses = unit.clauses.iter().filter(|clause| !clause_goes(clause)).cloned().collect();
        let tables = unit.tables.iter().filter_map(table).collect();
        Arc::new(Unit { clauses, tables, ..(**unit).clone() })
    };
    Knowledge { units: knowledge.units.iter().map(unit).collect() }
}
