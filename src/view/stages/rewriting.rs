//! The stages whose values are clauses.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Subject, size_of};
use crate::engine::Problem;
use crate::logic::{Clause, Role, Statement, Table};
use crate::pipeline::Program;
use crate::pipeline::magic::Part;
use crate::pipeline::unfold::Decision;
use crate::view::{Doc, Line, View, code, count, dim, heading, line};

/// The clauses come first, since facts can be very many.
fn statements(program: &Program) -> impl Iterator<Item = Statement> + '_ {
    let fact = |table: &Table, row| Arc::new(Clause::fact(&table.atom(row), table.place(row)));
    let facts = program
        .tables
        .iter()
        .flat_map(move |table| (0..table.len()).map(move |row| fact(table, row)));
    program.clauses.iter().cloned().chain(facts)
}

fn list(view: &View, doc: &mut Doc, program: &Program) {
    view.clauses(doc, program.clauses.len() + program.fact_count(), statements(program));
}

/// What `program` has and `other` lacks.
fn difference(program: &Program, other: &Program) -> Program {
    Program {
        clauses: not_shared(&program.clauses, &other.clauses),
        tables: not_shared(&program.tables, &other.tables),
    }
}

/// A pass shares what it leaves alone, so items are told apart by their addresses.
fn not_shared<T>(items: &[Arc<T>], others: &[Arc<T>]) -> Vec<Arc<T>> {
    let others: FxHashSet<_> = others.iter().map(Arc::as_ptr).collect();
    items.iter().filter(|item| !others.contains(&Arc::as_ptr(item))).cloned().collect()
}

pub fn clauses(view: &View, _: &str, _: &Problem) -> Doc {
    let mut doc = Doc::of(heading(format!("Clauses: {}", size_of(&Program::of(view.knowledge)))));
    view.clauses(&mut doc, view.knowledge.statement_count(), view.knowledge.statements());
    doc
}

pub fn relevant(view: &View, title: &str, problem: &Problem) -> Doc {
    let kept = &problem.relevant(view.symbols);
    let mut doc =
        Doc::of(line![heading("Relevant to "), code(title), format!(": {}", size_of(kept))]);
    list(view, &mut doc, kept);
    doc.text(dim(format!(
        "Left out, since neither the query nor a negative clause needs it: {}.",
        size_of(&difference(&problem.program, kept))
    )));
    doc
}

/// What a part of a predicate holds.
fn meaning(view: &View, part: &Part) -> Line {
    let bound = (0..part.bound.len()).filter(|&at| part.bound[at]);
    let known: Vec<String> = bound.map(|at| (at + 1).to_string()).collect();
    let factored = if part.factored {
        "; its recursion only hands answers up, so they are collected at once"
    } else {
        ""
    };
    let restriction = format!(" with argument {} in ", known.join(", "));
    line![view.pred(part.whole), restriction, view.pred(part.need), factored]
}

pub fn magic(view: &View, subject: &Subject) -> Doc {
    let magic = &subject.pipeline.magic;
    let mut doc = Doc::of(heading("Magic sets: only the needed part of a predicate is computed"));
    if magic.parts.is_empty() {
        doc.text(
            "Nothing is restricted here. That takes a constant that reaches a predicate \
             defined by rules alone, and `magic` on.",
        );
        return doc;
    }
    view.table(&mut doc, magic.parts.len(), magic.parts.iter(), |part| {
        vec![vec![view.pred(part.pred), meaning(view, part)]]
    });
    doc.text(heading("The clauses now"));
    // Of the facts, only those that the pass added are shown.
    let mut shown = magic.program.clone();
    shown.tables.retain(|table| matches!(view.symbols.role(table.pred), Role::Need(_)));
    list(view, &mut doc, &shown);
    doc
}

fn explain(decision: Decision) -> String {
    let reason = match decision {
        Decision::Unfolded => {
            return "unfolded: only definite clauses define it, without recursion".into();
        }
        Decision::Table(facts) => {
            return format!(
                "kept: it is a table of {} (`:set unfold all` unfolds it)",
                count(facts, "fact")
            );
        }
        Decision::Off => "unfolding is off",
        Decision::Asked => "the query names it",
        Decision::Unused => "no body uses it",
        Decision::Undefined => "nothing defines it",
        Decision::Disjunctive => "a disjunctive clause defines it",
        Decision::Recursive => "it is recursive",
        Decision::Negation => "it takes part in default negation",
        Decision::Grows => "the clauses would grow (`:set unfold all` unfolds it)",
        Decision::TooLarge => "the clauses would grow past the limit",
    };
    format!("kept: {reason}")
}

pub fn unfold(view: &View, subject: &Subject) -> Doc {
    let before = &subject.pipeline.magic.program;
    let unfolded = &subject.pipeline.unfolded;
    let mut doc =
        Doc::of(heading("Unfolding: each use of a predicate is replaced by its definition"));
    view.table(
        &mut doc,
        unfolded.decisions.len(),
        unfolded.decisions.iter(),
        |&(pred, decision)| vec![vec![view.signature(pred), explain(decision).into()]],
    );
    if unfolded.decisions.iter().any(|&(_, decision)| decision == Decision::Unfolded) {
        doc.text(heading(format!("Before: {}", size_of(before))));
        list(view, &mut doc, before);
        doc.text(heading(format!("After: {}", size_of(&unfolded.program))));
    } else {
        doc.text(heading(format!("Before and after, the same: {}", size_of(before))));
    }
    list(view, &mut doc, &unfolded.program);
    let reshaped = difference(&subject.pipeline.program, &unfolded.program).clauses;
    if !reshaped.is_empty() {
        doc.text(heading("Then long joins are split"));
        view.clauses(&mut doc, reshaped.len(), reshaped.iter());
    }
    doc
}
