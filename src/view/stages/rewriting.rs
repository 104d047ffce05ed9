//! The stages whose values are clauses.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Subject, size_of};
use crate::engine::Problem;
use crate::logic::{Clause, Role, Statement};
use crate::pipeline::Program;
use crate::pipeline::unfold::Decision;
use crate::view::{Doc, View, code, count, dim, heading, line};

/// The clauses come first, since facts can be very many.
fn statements(program: &Program) -> impl Iterator<Item = Statement> + '_ {
    let facts = program
        .tables
        .iter()
        .flat_map(|t| (0..t.len()).map(|row| Arc::new(Clause::fact(&t.atom(row), t.place(row)))));
    program.clauses.iter().cloned().chain(facts)
}

fn list(view: &View, doc: &mut Doc, program: &Program) {
    view.clauses(doc, program.clauses.len() + program.fact_count(), statements(program));
}

/// What `program` has and `other` lacks.
fn difference(program: &Program, other: &Program) -> Program {
    let clauses: FxHashSet<_> = other.clauses.iter().map(Arc::as_ptr).collect();
    let tables: FxHashSet<_> = other.tables.iter().map(Arc::as_ptr).collect();
    Program {
        clauses: program
            .clauses
            .iter()
            .filter(|clause| !clauses.contains(&Arc::as_ptr(clause)))
            .cloned()
            .collect(),
        tables: program
            .tables
            .iter()
            .filter(|table| !tables.contains(&Arc::as_ptr(table)))
            .cloned()
            .collect(),
    }
}

pub fn clauses(view: &View, _: &str, _: &Problem) -> Doc {
    let mut doc = Doc::of(heading(format!("Clauses: {}", size_of(&Program::of(view.knowledge)))));
    view.clauses(&mut doc, view.knowledge.statement_count(), view.knowledge.statements());
    doc
}

pub fn relevant(view: &View, title: &str, problem: &Problem) -> Doc {
    let (kept, all) = (&problem.relevant(view.symbols), &problem.program);
    let mut doc =
        Doc::of(line![heading("Relevant to "), code(title), format!(": {}", size_of(kept))]);
    list(view, &mut doc, kept);
    doc.text(dim(format!(
        "Left out, since neither the query nor a negative clause needs it: {}.",
        size_of(&difference(all, kept))
    )));
    doc
}

pub fn magic(view: &View, subject: &Subject) -> Doc {
    let (magic, mut doc) = (
        &subject.pipeline.magic,
        Doc::of(heading("Magic sets: only the needed part of a predicate is computed")),
    );
    if magic.parts.is_empty() {
        doc.text("Nothing is restricted here. That takes a constant that reaches a predicate defined by rules alone, and `magic` on.");
        return doc;
    }
    view.table(&mut doc, magic.parts.len(), magic.parts.iter(), |part| {
        let known: Vec<String> = (0..part.bound.len())
            .filter(|&at| part.bound[at])
            .map(|at| (at + 1).to_string())
            .collect();
        let factored = if part.factored {
            "; its recursion only hands answers up, so they are collected at once"
        } else {
            ""
        };
        let meaning = line![
            view.pred(part.whole),
            format!(" with argument {} in ", known.join(", ")),
            view.pred(part.need),
            factored
        ];
        vec![vec![view.pred(part.pred), meaning]]
    });
    doc.text(heading("The clauses now"));
    let own = magic
        .program
        .tables
        .iter()
        .filter(|table| matches!(view.symbols.role(table.pred), Role::Need(_)));
    list(
        view,
        &mut doc,
        &Program { clauses: magic.program.clauses.clone(), tables: own.cloned().collect() },
    );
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
    let (before, unfolded) = (&subject.pipeline.magic.program, &subject.pipeline.unfolded);
    let mut doc =
        Doc::of(heading("Unfolding: each use of a predicate is replaced by its definition"));
    view.table(
        &mut doc,
        unfolded.decisions.len(),
        unfolded.decisions.iter(),
        |&(pred, decision)| vec![vec![view.signature(pred), explain(decision).into()]],
    );
    if unfolded.decisions.iter().any(|entry| entry.1 == Decision::Unfolded) {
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
