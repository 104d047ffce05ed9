//! The stages whose values are sets of symbols.

use serde_json::{Value as Json, json};

use super::Subject;
use crate::lang::qa::write::{self, Writer};
use crate::logic::{GroundAtom, Pred, Value};
use crate::pipeline::approx::{Approx, Membership};
use crate::pipeline::{Domain, Pipeline, SymbolSet};
use crate::view::{Doc, Line, View, code, dim, heading, line, number};

const MOST_MEMBERS: usize = 8;
pub const MOST_IN_JSON: usize = 100_000;

fn set_name(view: &View, pred: Pred, column: usize) -> String {
    format!("{}_{}", write::predicate(view.symbols, pred), column + 1)
}

fn approximated(view: &View, approx: &Approx) -> Line {
    let writer = Writer::new(view.symbols, &approx.clause);
    let spell =
        |m: &Membership| format!("{}({})", set_name(view, m.pred, m.column), writer.term(m.term));
    let bare = |atom: &&crate::logic::Atom| atom.args.is_empty();
    let gives = approx
        .gives
        .iter()
        .map(spell)
        .chain(approx.clause.heads.iter().filter(bare).map(|a| writer.atom(a)));
    let mut needs: Vec<String> = approx.needs.iter().map(spell).collect();
    needs.extend(approx.clause.body_atoms().filter(bare).map(|atom| writer.atom(atom)));
    needs.extend(
        approx.clause.comparisons().map(|test| write::comparison(test, &|term| writer.term(term))),
    );
    code(write::rule(&[gives.collect::<Vec<_>>().join(" and ")], &needs))
}

pub fn approx(view: &View, subject: &Subject) -> Doc {
    let mut doc = Doc::of(heading("Approximation: one set for each argument"));
    doc.text(dim("p_2(X) says that X can be the second argument of p. Any head of a disjunction may hold, so all are taken; negative clauses add nothing."));
    let rules: Vec<&Approx> =
        subject.pipeline.approx.iter().filter(|rule| !rule.clause.heads.is_empty()).collect();
    view.table(&mut doc, rules.len(), rules.iter(), |rule| {
        vec![vec![
            dim(rule.clause.place.map(|place| view.cite(Some(place))).unwrap_or_default()),
            approximated(view, rule),
        ]]
    });
    let facts: Vec<_> =
        subject.pipeline.support.history.iter().filter(|growth| growth.round == 0).collect();
    doc.text(heading("From the facts"));
    view.table(&mut doc, facts.len(), facts.iter(), |growth| {
        vec![vec![
            set_name(view, growth.pred, growth.column).into(),
            values(view, subject.pipeline, &growth.domain),
        ]]
    });
    doc
}

/// A set of values, in the order of their symbol numbers.
fn values(view: &View, pipeline: &Pipeline, domain: &Domain) -> Line {
    let Domain::Finite(set) = domain else { return "{any computed value}".into() };
    let mut members: Vec<Value> = set.iter().map(Value).collect();
    members.sort_by_key(|&value| pipeline.addresses.numbering.number(value));
    let shown = if members.len() > MOST_MEMBERS { 3 } else { MOST_MEMBERS };
    let names: Vec<String> = members.iter().take(shown).map(|&value| view.value(value)).collect();
    let rest = if members.len() > shown {
        format!(", … {} in all", number(members.len() as f64))
    } else {
        String::new()
    };
    line!["{", code(names.join(", ")), dim(rest), "}"]
}

/// `None` if some argument is open.
pub fn support_size(pipeline: &Pipeline) -> Option<f64> {
    let (preds, sets) = (&pipeline.addresses.preds, &pipeline.addresses.sets);
    let finite = preds.iter().all(|&pred| !sets[pred].contains(&Domain::Open));
    finite.then(|| preds.iter().fold(0.0, |sum, &pred| sum + pipeline.support.product(pred)))
}

/// The atoms of the support set, each with its symbol numbers. The product is walked, never built.
pub fn support_atoms(pipeline: &Pipeline) -> impl Iterator<Item = (GroundAtom, Vec<u32>)> + '_ {
    let addresses = &pipeline.addresses;
    addresses.preds.iter().flat_map(move |&pred| {
        let sets: Option<Vec<&SymbolSet>> =
            addresses.sets[pred].iter().map(Domain::finite).collect();
        sets.into_iter().flat_map(SymbolSet::product).map(move |numbers| {
            let args = numbers.iter().map(|&number| addresses.numbering.value(number)).collect();
            (GroundAtom { pred, args }, numbers)
        })
    })
}

pub fn support(view: &View, subject: &Subject) -> Doc {
    let (pipeline, preds) = (subject.pipeline, &subject.pipeline.addresses.preds);
    let constants = pipeline.addresses.numbering.used as f64;
    let possible =
        preds.iter().fold(0.0, |sum, &pred| sum + constants.powi(view.symbols.arity(pred) as i32));
    let size = support_size(pipeline).map_or("open-ended".into(), |size| {
        format!("{} of {} possible", number(size), number(possible))
    });
    let mut doc =
        Doc::of(heading(format!("Support set: the atoms that a model could hold ({size})")));
    view.table(&mut doc, preds.len(), preds.iter(), |&pred| {
        let sets = pipeline.support.sets[pred].as_deref().unwrap_or_default();
        let size = if sets.contains(&Domain::Open) {
            "?".into()
        } else {
            number(pipeline.support.product(pred))
        };
        vec![vec![
            view.pred(pred),
            size.into(),
            Line::join(sets.iter().map(|set| values(view, pipeline, set)), " × "),
        ]]
    });
    doc.text(heading("How the sets grew"));
    let history = &pipeline.support.history;
    view.table(&mut doc, history.len(), history.iter(), |growth| {
        let round =
            if growth.round == 0 { "facts".into() } else { format!("round {}", growth.round) };
        vec![vec![
            dim(round),
            set_name(view, growth.pred, growth.column).into(),
            values(view, pipeline, &growth.domain),
        ]]
    });
    doc.text(heading("The atoms"));
    let atoms = support_atoms(pipeline).skip(view.page.skip).take(view.page.take.min(MOST_IN_JSON));
    doc.table(vec![vec![Line::join(atoms.map(|atom| view.atom(&atom.0)), " ")]]);
    view.end_list(&mut doc, support_size(pipeline).unwrap_or(0.0) as usize);
    doc
}

pub fn support_json(view: &View, pipeline: &Pipeline) -> Json {
    let atoms: Vec<String> =
        support_atoms(pipeline).take(MOST_IN_JSON).map(|atom| view.atom_text(&atom.0)).collect();
    let truncated = support_size(pipeline).is_none_or(|size| size > atoms.len() as f64);
    json!({"stage": "support", "size": support_size(pipeline).map(|size| size as u64), "atoms": atoms, "truncated": truncated})
}
