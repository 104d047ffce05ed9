//! The stages whose values are over symbol numbers and addresses.

use serde_json::{Map, Value as Json, json};

use super::Subject;
use super::sets::{MOST_IN_JSON, support_atoms, support_size};
use crate::lang::qa::write::{self, Writer};
use crate::logic::{Atom, Literal, Pred, Term};
use crate::pipeline::address::Sparse;
use crate::pipeline::limit::Limited;
use crate::pipeline::{Domain, Grid, Layout, Pipeline, SymbolSet};
use crate::view::picture::{Picture, grid};
use crate::view::{Block, Doc, Line, View, bytes, code, count, dim, heading, line, number};

/// An address function is shown in up to so many linear pieces; past that, by ranks.
const MOST_PIECES: usize = 6;
const MOST_RUNS: usize = 4;

fn span(start: u32, end: u32) -> String {
    if start + 1 == end { start.to_string() } else { format!("{start}..{}", end - 1) }
}

fn runs(set: &SymbolSet) -> String {
    let runs = set.runs();
    let mut shown: Vec<String> =
        runs.iter().take(MOST_RUNS).map(|run| span(run.start, run.end)).collect();
    if runs.len() > MOST_RUNS {
        shown.push(format!("… ({} runs)", runs.len()));
    }
    shown.join(" or ")
}

fn letter(column: usize) -> String {
    if column < 26 { char::from(b'A' + column as u8).to_string() } else { format!("A{column}") }
}

/// `3A + B - 3`.
fn linear(terms: impl Iterator<Item = (u64, String)>, constant: i128) -> String {
    let terms: Vec<String> = terms
        .map(|(factor, name)| if factor == 1 { name } else { format!("{factor}{name}") })
        .collect();
    match (terms.join(" + "), constant) {
        (sum, _) if sum.is_empty() => constant.to_string(),
        (sum, 0) => sum,
        (sum, ..0) => format!("{sum} - {}", -constant),
        (sum, _) => format!("{sum} + {constant}"),
    }
}

fn bit_span(first: u64, last: u64) -> String {
    if first == last { format!("bit {first}") } else { format!("bits {first}-{last}") }
}

/// One row for each choice of a run in each column.
fn all_bits(grid: &Grid) -> String {
    bit_span(grid.base, grid.base + grid.bits - 1)
}

/// Each column's factor in the address, and its name.
fn strides(grid: &Grid) -> impl Iterator<Item = (u64, String)> {
    grid.columns.iter().map(|column| column.stride).zip((0..).map(letter))
}

/// One row for each choice of a run in each column.
fn pieces(grid: &Grid) -> Vec<Vec<Line>> {
    let runs = grid.columns.iter().map(|column| column.set.runs().len());
    let total = runs.fold(1, usize::saturating_mul);
    if total > MOST_PIECES || grid.columns.len() > 2 && total > 1 {
        return vec![by_ranks(grid)];
    }
    (0..total).map(|index| piece(grid, index)).collect()
}

fn by_ranks(grid: &Grid) -> Vec<Line> {
    let ranks = strides(grid).map(|(stride, name)| {
        (stride, format!("{}rank({name})", if stride == 1 { "" } else { " " }))
    });
    vec!["".into(), linear(ranks, grid.base.into()).into(), dim(all_bits(grid))]
}

/// The digits of `index`, in mixed radix, choose a run in each column.
fn piece(grid: &Grid, mut index: usize) -> Vec<Line> {
    let mut constant = i128::from(grid.base);
    let mut first = grid.base;
    let mut last = grid.base;
    let mut conditions = Vec::new();
    for (at, column) in grid.columns.iter().enumerate().rev() {
        let runs = column.set.runs();
        let run = runs[index % runs.len()];
        index /= runs.len();
        constant += i128::from(column.stride) * (i128::from(run.before) - i128::from(run.start));
        first += column.stride * u64::from(run.before);
        last += column.stride * u64::from(run.before + run.end - run.start - 1);
        let relation = if run.start + 1 == run.end { "=" } else { "in" };
        conditions.insert(0, format!("{} {relation} {}", letter(at), span(run.start, run.end)));
    }
    vec![
        conditions.join(", ").into(),
        linear(strides(grid), constant).into(),
        dim(bit_span(first, last)),
    ]
}

fn dense_storage(name: Line, grid: &Grid) -> Vec<Vec<Line>> {
    let mut whole = format!("dense: {}, {}", all_bits(grid), bytes(grid.bits as f64 / 8.0));
    if let Some(row) = grid.row {
        whole +=
            &format!(", in rows of {} over {}", count(grid.words().len(), "word"), letter(row));
    }
    let mut rows = vec![vec![name, whole.into()]];
    rows.extend(pieces(grid).into_iter().map(|piece| [vec![Line::default()], piece].concat()));
    rows
}

fn storage(view: &View, pipeline: &Pipeline, pred: Pred) -> Vec<Vec<Line>> {
    let arity = view.symbols.arity(pred);
    let name = code(write::call(write::predicate(view.symbols, pred), (0..arity).map(letter), ","));
    let why = match &pipeline.addresses.layouts[pred] {
        Layout::Dense(grid) => return dense_storage(name, grid),
        Layout::Sparse(Sparse::Wasteful(size)) => format!("its bits would take {}", bytes(*size)),
        Layout::Sparse(Sparse::Open) => {
            "an argument is computed, so its values are not known beforehand".into()
        }
        Layout::Sparse(_) => "the setting `storage` says so".into(),
    };
    let expected = pipeline.estimates.size(pred);
    // Four bytes for each argument, and about eight in the hash table.
    let size = bytes(expected * (4.0 * arity as f64 + 8.0));
    vec![vec![
        name,
        format!("sparse: about {size} for the {} atoms expected; {why}", number(expected)).into(),
    ]]
}

pub fn address_size(pipeline: &Pipeline) -> String {
    let addresses = &pipeline.addresses;
    let sparse =
        addresses.preds.iter().filter(|&&pred| addresses.layouts[pred].grid().is_none()).count();
    let bits = count(addresses.allocator.length, "bit");
    if sparse == 0 { bits } else { format!("{bits}, and {}", count(sparse, "sparse predicate")) }
}

pub fn address(view: &View, subject: &Subject) -> Doc {
    let pipeline = subject.pipeline;
    let addresses = &pipeline.addresses;
    let mut doc = Doc::of(heading(format!("Addresses: {}", address_size(pipeline))));
    let numbers = (0..addresses.numbering.used as u32).skip(view.page.skip).take(view.page.take);
    let symbols = numbers
        .map(|number| code(format!("{}={number}", view.value(addresses.numbering.value(number)))));
    doc.table(vec![vec!["Symbols".into(), Line::join(symbols, " ")]]);
    view.end_list(&mut doc, addresses.numbering.used);
    view.table(&mut doc, addresses.preds.len(), addresses.preds.iter(), |&pred| {
        storage(view, pipeline, pred)
    });
    let map = grid::of(view, pipeline, &|_| None);
    if !map.is_empty() {
        doc.text(heading("The map of the bits"));
        doc.0.push(Block::Picture(Picture::Grid(map)));
    }
    doc
}

pub fn address_json(view: &View, pipeline: &Pipeline) -> Json {
    let layouts = &pipeline.addresses.layouts;
    let atoms = support_atoms(pipeline).take(MOST_IN_JSON);
    let addresses: Map<String, Json> = atoms
        .filter_map(|(atom, numbers)| {
            let address = layouts[atom.pred].grid()?.address(numbers.into_iter())?;
            Some((view.atom_text(&atom), address.into()))
        })
        .collect();
    let sparse = pipeline.addresses.preds.iter().filter(|&&pred| layouts[pred].grid().is_none());
    json!({
        "stage": "address",
        "length": pipeline.addresses.allocator.length,
        "truncated": support_size(pipeline).is_none_or(|size| size > addresses.len() as f64),
        "addresses": addresses,
        "sparse": sparse.map(|&pred| write::signature(view.symbols, pred)).collect::<Json>(),
    })
}

/// `bit[3A + X]` where the address is linear over the variables' ranges, else `bit[p(A, X)]`.
fn addressed(pipeline: &Pipeline, atom: &Atom, ranges: &[Domain], writer: &Writer) -> String {
    let Some(grid) = pipeline.addresses.layouts[atom.pred].grid() else { return writer.atom(atom) };
    let mut constant = i128::from(grid.base);
    let mut terms = Vec::new();
    for (column, &arg) in grid.columns.iter().zip(&atom.args) {
        let hull = match arg {
            Term::Const(value) => {
                let number = pipeline.addresses.numbering.number(value);
                constant += i128::from(column.stride) * i128::from(number);
                number..number + 1
            }
            Term::Var(var) => {
                terms.push((column.stride, writer.term(arg)));
                ranges[var as usize].finite().map_or(0..0, SymbolSet::hull)
            }
        };
        let mut runs = column.set.runs().iter();
        let Some(run) = runs.find(|run| run.start <= hull.start && hull.end <= run.end) else {
            return format!("bit[{}]", writer.atom(atom));
        };
        constant += i128::from(column.stride) * (i128::from(run.before) - i128::from(run.start));
    }
    format!("bit[{}]", linear(terms.into_iter(), constant))
}

fn limited_rows(
    view: &View,
    pipeline: &Pipeline,
    Limited { clause, ranges }: &Limited,
) -> Vec<Vec<Line>> {
    let mut rows = vec![vec![view.margin(clause.place), view.clause(clause)]];
    let Some(ranges) = ranges else {
        rows.push(vec!["".into(), dim("dropped: its body holds of no atoms of the support set")]);
        return rows;
    };
    let writer = view.clause_writer(clause);
    let heads: Vec<String> =
        clause.heads.iter().map(|head| addressed(pipeline, head, ranges, &writer)).collect();
    let literal = |literal: &Literal| match literal {
        Literal::Atom(atom) => addressed(pipeline, atom, ranges, &writer),
        _ => writer.literal(literal),
    };
    let is_shown = |literal: &&Literal| literal.atom().is_some() || writer.shows(literal);
    let body: Vec<String> = clause.body.iter().filter(is_shown).map(literal).collect();
    rows.push(vec!["".into(), write::rule(&heads, &body).into()]);
    let occurs = |&var: &usize| clause.terms().any(|term| term == Term::Var(var as u32));
    let range = |var: usize| match &ranges[var] {
        Domain::Finite(set) => format!("{} in {}", writer.names[var], runs(set)),
        Domain::Open => format!("{} is computed", writer.names[var]),
    };
    let all: Vec<String> = (0..ranges.len()).filter(occurs).map(range).collect();
    if !all.is_empty() {
        rows.push(vec!["".into(), line!["for ", code(all.join("; "))]]);
    }
    rows
}

pub fn limit(view: &View, subject: &Subject) -> Doc {
    let mut doc = Doc::of(heading(
        "Limited clauses: over addresses, with the symbol numbers that each variable can take",
    ));
    doc.text(dim(
        "bit[p(X)] is an address that takes more than one formula; `:stage address` has them.",
    ));
    let limited = &subject.pipeline.limited;
    view.table(&mut doc, limited.len(), limited.iter(), |clause| {
        limited_rows(view, subject.pipeline, clause)
    });
    doc
}
