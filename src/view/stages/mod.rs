//! The stages between a knowledge base and its answers. Each shows a value of the pipeline.

mod bits;
mod rewriting;
mod sets;

use serde_json::{Value as Json, json};

use super::knowledge::census;
use super::{
    Doc, Line, View, code, count, dim, heading, highlight, line, number, styled, terminal,
};
use crate::engine::Problem;
use crate::export::c;
use crate::logic::Query;
use crate::pipeline::{Pipeline, Program};

/// What the stages are of.
pub struct Subject<'a> {
    pub query: Option<&'a Query>,
    pub problem: &'a Problem,
    pub pipeline: &'a Pipeline,
}

pub struct Stage {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub summary: &'static str,
    size: fn(&View, &Subject) -> String,
    pub show: fn(&View, &Subject) -> Doc,
}

fn size_of(program: &Program) -> String {
    census(program.fact_count(), program.clauses.iter().map(|clause| &**clause))
}

pub const STAGES: &[Stage] = &[
    Stage {
        name: "clauses",
        aliases: &[],
        summary: "the knowledge base as clauses",
        size: |view, _| size_of(&Program::of(view.knowledge)),
        show: rewriting::clauses,
    },
    Stage {
        name: "relevant",
        aliases: &["relevance"],
        summary: "the clauses that the query or a negative clause needs",
        size: |_, subject| size_of(&subject.pipeline.relevant),
        show: rewriting::relevant,
    },
    Stage {
        name: "magic",
        aliases: &[],
        summary: "the clauses restricted to the query's constants",
        size: |_, subject| count(subject.pipeline.magic.parts.len(), "predicate") + " restricted",
        show: rewriting::magic,
    },
    Stage {
        name: "unfold",
        aliases: &["unfolded"],
        summary: "the clauses before and after unfolding",
        size: |_, subject| size_of(&subject.pipeline.unfolded.program),
        show: rewriting::unfold,
    },
    Stage {
        name: "approx",
        aliases: &[],
        summary: "the clauses over one set for each argument",
        size: |_, subject| count(subject.pipeline.approx.len(), "clause") + " over sets",
        show: sets::approx,
    },
    Stage {
        name: "support",
        aliases: &[],
        summary: "the atoms that a model could hold",
        size: |_, subject| {
            sets::support_size(subject.pipeline)
                .map_or("open-ended".into(), |size| number(size) + " atoms")
        },
        show: sets::support,
    },
    Stage {
        name: "address",
        aliases: &["addresses"],
        summary: "symbol numbers, and the bit of each atom",
        size: |_, subject| bits::address_size(subject.pipeline),
        show: bits::address,
    },
    Stage {
        name: "limit",
        aliases: &["digitalize"],
        summary: "the clauses over addresses, with each variable's range",
        size: |_, subject| {
            count(subject.pipeline.limited.iter().filter(|l| l.ranges.is_some()).count(), "clause")
                + " over addresses"
        },
        show: bits::limit,
    },
    Stage {
        name: "c",
        aliases: &[],
        summary: "the generated solver",
        size: |_, subject| count(subject.pipeline.plan.loops.len(), "loop nest"),
        show: generated,
    },
];

pub fn find(name: &str) -> Option<&'static Stage> {
    STAGES.iter().find(|stage| stage.name == name || stage.aliases.contains(&name))
}

impl Subject<'_> {
    pub fn title(&self) -> String {
        self.query.map_or("all predicates".into(), |query| format!("?- {}", query.text))
    }
}

pub fn overview(view: &View, subject: &Subject) -> Doc {
    let mut doc = Doc::of(line![heading("The pipeline for "), code(subject.title())]);
    let row = |(index, stage): (usize, &Stage)| {
        let arrow = dim(if index == 0 { "  " } else { "↓ " });
        vec![
            line![arrow, styled(super::Style::Keyword, stage.name)],
            Line::from((stage.size)(view, subject)),
        ]
    };
    doc.table(STAGES.iter().enumerate().map(row).collect());
    doc.text(dim("Each is shown by its name, as in `:stage support`."));
    doc
}

pub fn as_json(view: &View, subject: &Subject, name: &str, doc: &Doc) -> Json {
    match name {
        "support" => sets::support_json(view, subject.pipeline),
        "address" => bits::address_json(view, subject.pipeline),
        _ => json!({"stage": name, "text": terminal::plain(doc), "truncated": view.cut.get()}),
    }
}

fn generated(view: &View, subject: &Subject) -> Doc {
    let source = match c::export(
        subject.pipeline,
        &subject.title(),
        &|value| view.value(value),
        view.symbols,
    ) {
        Ok(source) => source,
        Err(refusal) => {
            return Doc::of(format!(
                "There is no C for this problem: {} ({}).",
                refusal.message,
                view.cite(refusal.place)
            ));
        }
    };
    let start = source.find(c::CLAUSES_START).unwrap_or(0);
    let (mut doc, lines) =
        (Doc::of(heading("The generated solver, from its clauses on")), source[start..].lines());
    doc.text(dim(format!(
        "Before this come {} of run time, addresses and facts; `:export c FILE` writes it all.",
        count(source[..start].lines().count(), "line")
    )));
    // Lines of code are short, so a page takes more of them.
    let (skip, take) = (view.page.skip.saturating_mul(3), view.page.take.saturating_mul(3));
    lines.clone().skip(skip).take(take).for_each(|line| doc.raw(highlight::c_line(line)));
    match lines.count().saturating_sub(skip.saturating_add(take)) {
        0 => {}
        rest => doc.text(view.rest(rest)),
    }
    doc
}
