//! The stages between another language and clauses.

use crate::lang::formula;
use crate::logic::{Place, Query};
use crate::view::{Doc, View, code, dim, heading};

/// The text is a document that can be read again; the query is a comment in it.
pub fn psoa(view: &View, summary: &str, lines: &[(Option<Place>, String)]) -> Doc {
    let mut doc = Doc::of(dim(format!("% After this pass: {summary}")));
    doc.raw("RuleML(");
    view.symbols
        .prefixes
        .iter()
        .for_each(|(prefix, iri)| doc.raw(format!("  Prefix({prefix}: <{iri}>)")));
    doc.raw("  Assert(");
    let rules = lines.iter().filter(|line| line.0.is_some());
    rules
        .clone()
        .skip(view.page.skip)
        .take(view.page.take)
        .for_each(|line| doc.text(view.code(format!("    {}", line.1))));
    view.end_list(&mut doc, rules.count());
    doc.raw("  )");
    doc.raw(")");
    lines
        .iter()
        .filter(|line| line.0.is_none())
        .for_each(|line| doc.text(dim(format!("/* The query: {} */", line.1))));
    doc
}

pub fn prolog(view: &View, text: &str) -> Doc {
    let is_clause = |line: &&str| !line.is_empty() && !line.starts_with(['%', ':']);
    let mut doc = Doc::of(heading("The mapping to Prolog"));
    let clauses = text.lines().take_while(|line| !line.starts_with("answer([")).filter(is_clause);
    view.table(&mut doc, clauses.clone().count(), clauses, |clause| vec![vec![code(clause)]]);
    doc
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Nnf,
    Skolem,
    Cnf,
}

pub fn formulas(view: &View, form: Form, summary: &str, query: Option<&Query>) -> Doc {
    let mut doc = Doc::of(heading(format!("The {summary}")));
    let all = formula::all(view.knowledge, query).collect::<Vec<_>>();
    let clauses =
        || view.knowledge.clauses().chain(query.into_iter().flat_map(|query| &query.helpers));
    view.table(&mut doc, all.len(), all.into_iter(), |stages| {
        let texts = match form {
            Form::Nnf => vec![code(stages.write(&stages.nnf, view.symbols))],
            Form::Skolem => vec![code(stages.write(&stages.skolem, view.symbols))],
            Form::Cnf => clauses()
                .filter(|clause| clause.place == Some(stages.place))
                .map(|clause| view.clause(clause))
                .collect(),
        };
        texts.into_iter().map(|text| vec![dim(view.cite(Some(stages.place))), text]).collect()
    });
    doc
}
