//! The stages whose values are sets of symbols.

use serde_json::{Value as Json, json};

use super::Subject;
use crate::lang::qa::write;
use crate::logic::{Atom, GroundAtom, Pred, Value};
use crate::pipeline::approx::{Approx, Membership};
use crate::pipeline::{Addresses, Domain, Pipeline, SymbolSet};
use crate::view::{Doc, Line, View, code, dim, heading, line, number};

const MOST_MEMBERS: usize = 8;
/// Of a larger set, so many are shown before its size.
const SAMPLE_MEMBERS: usize = 3;
pub const MOST_IN_JSON: usize = 100_000;

fn set_name(view: &View, pred: Pred, column: usize) -> String {
    format!("{}_{}", write::predicate(view.symbols, pred), column + 1)
}

fn approximated(view: &View, approx: &Approx) -> Line {
    let clause = &approx.clause;
    let writer = view.clause_writer(clause);
    let spell = |member: &Membership| {
        format!("{}({})", set_name(view, member.pred, member.column), writer.term(member.term))
    };
    // An atom without arguments has no sets, and stands for itself.
    let bare = |atom: &Atom| atom.args.is_empty().then(|| writer.atom(atom));
    let mut gives: Vec<String> = approx.gives.iter().map(spell).collect();
    gives.extend(clause.heads.iter().filter_map(bare));
    let mut needs: Vec<String> = approx.needs.iter().map(spell).collect();
    needs.extend(clause.body_atoms().filter_map(bare));
    needs.extend(
        clause.comparisons().map(|test| write::comparison(test, &|term| writer.term(term))),
    );
    code(write::rule(&[gives.join(" and ")], &needs))
}

pub fn approx(view: &View, subject: &Subject) -> Doc {
    let mut doc = Doc::of(heading("Approximation: one set for each argument"));
    doc.text(dim("p_2(X) says that X can be the second argument of p. \
         Any head of a disjunction may hold, so all are taken; negative clauses add nothing."));
    let rules: Vec<&Approx> =
        subject.pipeline.approx.iter().filter(|rule| !rule.clause.heads.is_empty()).collect();
    view.table(&mut doc, rules.len(), rules.iter(), |rule| {
        vec![vec![view.margin(rule.clause.place), approximated(view, rule)]]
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
    let shown = if members.len() > MOST_MEMBERS { SAMPLE_MEMBERS } else { MOST_MEMBERS };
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
    let Addresses { preds, sets, .. } = &pipeline.addresses;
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
    let pipeline = subject.pipeline;
    let preds = &pipeline.addresses.preds;
    let size = support_size(pipeline);
    let share = match size {
        Some(size) => format!("{} of {} possible", number(size), number(possible(view, pipeline))),
        None => "open-ended".into(),
    };
    let mut doc =
        Doc::of(heading(format!("Support set: the atoms that a model could hold ({share})")));
    view.table(&mut doc, preds.len(), preds.iter(), |&pred| vec![product(view, pipeline, pred)]);

    doc.text(heading("How the sets grew"));
    let history = &pipeline.support.history;
    view.table(&mut doc, history.len(), history.iter(), |growth| {
        let round =
            if growth.round == 0 { "facts".into() } else { format!("round {}", growth.round) };
        let name = set_name(view, growth.pred, growth.column);
        vec![vec![dim(round), name.into(), values(view, pipeline, &growth.domain)]]
    });

    doc.text(heading("The atoms"));
    let atoms = support_atoms(pipeline).skip(view.page.skip).take(view.page.take.min(MOST_IN_JSON));
    doc.table(vec![vec![Line::join(atoms.map(|(atom, _)| view.atom(&atom)), " ")]]);
    view.end_list(&mut doc, size.unwrap_or(0.0) as usize);
    doc
}

/// How many atoms there would be if each argument could be any symbol.
fn possible(view: &View, pipeline: &Pipeline) -> f64 {
    let constants = pipeline.addresses.numbering.used as f64;
    let arities = pipeline.addresses.preds.iter().map(|&pred| view.symbols.arity(pred));
    arities.fold(0.0, |sum, arity| sum + constants.powi(arity as i32))
}

/// A predicate, the size of the product of its sets, and those sets.
fn product(view: &View, pipeline: &Pipeline, pred: Pred) -> Vec<Line> {
    let sets = pipeline.support.sets[pred].as_deref().unwrap_or_default();
    let is_open = sets.contains(&Domain::Open);
    let size = if is_open { "?".into() } else { number(pipeline.support.product(pred)) };
    let factors = sets.iter().map(|set| values(view, pipeline, set));
    vec![view.pred(pred), size.into(), Line::join(factors, " × ")]
}

pub fn support_json(view: &View, pipeline: &Pipeline) -> Json {
    let atoms = support_atoms(pipeline).take(MOST_IN_JSON);
    let atoms: Vec<String> = atoms.map(|(atom, _)| view.atom_text(&atom)).collect();
    let size = support_size(pipeline);
    json!({
        "stage": "support",
        "size": size.map(|size| size as u64),
        "atoms": atoms,
        "truncated": size.is_none_or(|size| size > atoms.len() as f64),
    })
}
