//! The stages between a knowledge base and its answers. Each shows a value of the pipeline.

mod bits;
pub mod negation;
mod rewriting;
mod sets;
pub mod translation;

use serde_json::{Value as Json, json};

use super::knowledge::census;
use super::{
    Doc, Line, Style, View, code, count, dim, heading, highlight, line, number, styled, terminal,
};
use crate::engine::{Engine, Problem, Refusal};
use crate::export::c;
use crate::lang::psoa::{self, passes::PASSES};
use crate::logic::Query;
use crate::pipeline::{Pipeline, Program};

/// What the stages of the model generator are of.
pub struct Subject<'a> {
    pub title: &'a str,
    pub pipeline: &'a Pipeline,
}

pub enum Show {
    /// PSOA after so many passes, or mapped to Prolog.
    Psoa(Option<usize>),
    Formulas(translation::Form),
    Clauses(fn(&View, &str, &Problem) -> Doc),
    /// A pass of the model generator, and its size in a few words.
    Bits(fn(&View, &Subject) -> Doc, fn(&Pipeline) -> String),
    Ground(negation::Show),
}

pub struct Stage {
    pub name: &'static str,
    pub summary: &'static str,
    pub show: Show,
}

/// Facts that no text states, such as the universe, are not counted.
fn size_of(program: &Program) -> String {
    let stated = program.tables.iter().filter(|table| table.place(0).is_some());
    census(stated.map(|table| table.len()).sum(), program.clauses.iter().map(|clause| &**clause))
}

const fn stage(name: &'static str, summary: &'static str, show: Show) -> Stage {
    Stage { name, summary, show }
}

const fn psoa_pass(index: usize) -> Stage {
    stage(PASSES[index].0, PASSES[index].1, Show::Psoa(Some(index + 1)))
}

#[rustfmt::skip]
pub const STAGES: &[Stage] = &[
    psoa_pass(0), psoa_pass(1), psoa_pass(2), psoa_pass(3), psoa_pass(4), psoa_pass(5),
    stage("prolog", "PSOA mapped to memterm, tupterm and sloterm", Show::Psoa(None)),
    stage("nnf", "formulas with negation only before atoms", Show::Formulas(translation::Form::Nnf)),
    stage("skolem", "formulas with a function for each existential", Show::Formulas(translation::Form::Skolem)),
    stage("cnf", "formulas as clauses", Show::Formulas(translation::Form::Cnf)),
    stage("clauses", "the knowledge base as clauses", Show::Clauses(rewriting::clauses)),
    stage("relevant", "the clauses that the query or a negative clause needs", Show::Clauses(rewriting::relevant)),
    stage("magic", "the clauses restricted to the query's constants",
        Show::Bits(rewriting::magic, |p| count(p.magic.parts.len(), "predicate") + " restricted")),
    stage("unfold", "the clauses before and after unfolding",
        Show::Bits(rewriting::unfold, |p| size_of(&p.unfolded.program))),
    stage("approx", "the clauses over one set for each argument",
        Show::Bits(sets::approx, |p| count(p.approx.len(), "clause") + " over sets")),
    stage("support", "the atoms that a model could hold",
        Show::Bits(sets::support, |p| sets::support_size(p).map_or("open-ended".into(), |size| number(size) + if size == 1.0 { " atom" } else { " atoms" }))),
    stage("address", "symbol numbers, and the bit of each atom", Show::Bits(bits::address, bits::address_size)),
    stage("limit", "the clauses over addresses, with each variable's range",
        Show::Bits(bits::limit, |p| count(p.limited.iter().flat_map(|l| &l.ranges).count(), "clause") + " over addresses")),
    stage("c", "the generated solver", Show::Bits(generated, |p| count(p.plan.loops.len(), "loop nest"))),
    stage("remainder", "the ground rules, simplified within their loops", Show::Ground(negation::remainder)),
    stage("layers", "the components of the remainder, lowest first", Show::Ground(negation::layers)),
    stage("hypotheses", "the atoms that may be assumed, and the decisive sets", Show::Ground(negation::hypotheses)),
];

const ALIASES: [(&str, &str); 3] =
    [("unfolded", "unfold"), ("addresses", "address"), ("digitalize", "limit")];

pub fn find(name: &str) -> Option<&'static Stage> {
    let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
    STAGES.iter().find(|stage| stage.name == name)
}

pub fn title(query: Option<&Query>) -> String {
    query.map_or("all predicates".into(), |query| format!("?- {}", query.text))
}

/// The stages that this problem passes through.
pub fn overview(view: &View, title: &str, problem: &Problem, subject: Option<&Subject>) -> Doc {
    let mut doc = Doc::of(line![heading("The pipeline for "), code(title)]);
    let size = |stage: &Stage| match (&stage.show, subject) {
        (Show::Clauses(_), _) if stage.name == "clauses" => {
            Some(size_of(&Program::of(view.knowledge)))
        }
        (Show::Clauses(_), _) => Some(size_of(&problem.relevant(view.symbols))),
        (Show::Bits(_, size), Some(subject)) => Some(size(subject.pipeline)),
        (Show::Ground(_), Some(subject)) => {
            subject.pipeline.dependencies.negative_loops().next().map(|_| stage.summary.into())
        }
        (Show::Formulas(_), _) if problem.options.first_order => Some(stage.summary.into()),
        (Show::Psoa(_), _) if psoa::is_used(view.knowledge) => Some(stage.summary.into()),
        _ => None,
    };
    let mut rows = Vec::new();
    for stage in STAGES {
        if let Some(size) = size(stage) {
            let arrow = dim(if rows.is_empty() { "  " } else { "↓ " });
            rows.push(vec![line![arrow, styled(Style::Keyword, stage.name)], Line::from(size)]);
        }
    }
    doc.table(rows);
    let engine = if problem.options.engine == Engine::Backward { "backward" } else { "models" };
    doc.text(format!("The engine is `{engine}`: {}.", problem.reason));
    if problem.deepens {
        doc.text("It deepens terms step by step and makes instances lazily, so it has no plan over bits.");
    }
    doc.text(dim("Each stage is shown by its name, as in `:stage relevant`."));
    doc
}

pub fn as_json(view: &View, pipeline: Option<&Pipeline>, name: &str, doc: &Doc) -> Json {
    match (name, pipeline) {
        ("support", Some(pipeline)) => sets::support_json(view, pipeline),
        ("address", Some(pipeline)) => bits::address_json(view, pipeline),
        _ => json!({"stage": name, "text": terminal::plain(doc), "truncated": view.cut.get()}),
    }
}

fn generated(view: &View, subject: &Subject) -> Doc {
    let spell = |value| view.value(value);
    let source = match c::export(subject.pipeline, subject.title, &spell, view.symbols) {
        Ok(source) => source,
        Err(Refusal { message, place, .. }) => {
            let place = view.cite(place);
            return Doc::of(format!("There is no C for this problem: {message} ({place})."));
        }
    };
    let (before, clauses) = source.split_at(source.find(c::CLAUSES_START).unwrap_or(0));
    let mut doc = Doc::of(heading("The generated solver, from its clauses on"));
    doc.text(dim(format!(
        "Before this come {} of run time, addresses and facts; `:export c FILE` writes it all.",
        count(before.lines().count(), "line")
    )));
    // Lines of code are short, so a page takes more of them.
    let shown = view.page.skip.saturating_mul(3)..view.page.end().saturating_mul(3);
    for line in clauses.lines().take(shown.end).skip(shown.start) {
        doc.raw(highlight::c_line(line));
    }
    match clauses.lines().count().saturating_sub(shown.end) {
        0 => {}
        rest => doc.text(view.rest(rest)),
    }
    doc
}
