//! The stages whose values are over symbol numbers and addresses.

use serde_json::{Map, Value as Json, json};

use super::Subject;
use super::sets::{MOST_IN_JSON, support_atoms, support_size};
use crate::lang::qa::write::{self, Writer};
use crate::logic::{Atom, Literal, Pred, Term};
use crate::pipeline::address::Sparse;
use crate::pipeline::limit::Limited;
use crate::pipeline::{Domain, Grid, Layout, Pipeline, SymbolSet};
use crate::view::picture::grid;
use crate::view::{Block, Doc, Line, View, bytes, code, count, dim, heading, line, number};

/// An address function is shown in up to so many linear pieces; past that, by ranks.
const MOST_PIECES: usize = 6;

fn span(start: u32, end: u32) -> String {
    if start + 1 == end { start.to_string() } else { format!("{start}..{}", end - 1) }
}

fn runs(set: &SymbolSet) -> String {
    let shown: Vec<String> =
        set.runs().iter().take(4).map(|run| span(run.start, run.end)).collect();
    shown.join(" or ")
        + &if set.runs().len() > 4 {
            format!(" or … ({} runs)", set.runs().len())
        } else {
            String::new()
        }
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
fn pieces(grid: &Grid) -> Vec<Vec<Line>> {
    let total = grid
        .columns
        .iter()
        .fold(1usize, |total, column| total.saturating_mul(column.set.runs().len()));
    let strides = || grid.columns.iter().map(|column| column.stride).zip((0..).map(letter));
    if total > MOST_PIECES || grid.columns.len() > 2 && total > 1 {
        let ranks = strides().map(|(stride, name)| {
            (stride, format!("{}rank({name})", if stride == 1 { "" } else { " " }))
        });
        return vec![vec![
            "".into(),
            linear(ranks, grid.base.into()).into(),
            dim(bit_span(grid.base, grid.base + grid.bits - 1)),
        ]];
    }
    let piece = |mut index: usize| {
        let (mut constant, mut first, mut last, mut conditions) =
            (i128::from(grid.base), grid.base, grid.base, Vec::new());
        for (at, column) in grid.columns.iter().enumerate().rev() {
            let (all, stride) = (column.set.runs(), column.stride);
            let run = all[index % all.len()];
            index /= all.len();
            constant += i128::from(stride) * (i128::from(run.before) - i128::from(run.start));
            first += stride * u64::from(run.before);
            last += stride * u64::from(run.before + run.end - run.start - 1);
            conditions.insert(
                0,
                format!(
                    "{} {} {}",
                    letter(at),
                    if run.start + 1 == run.end { "=" } else { "in" },
                    span(run.start, run.end)
                ),
            );
        }
        vec![
            conditions.join(", ").into(),
            linear(strides(), constant).into(),
            dim(bit_span(first, last)),
        ]
    };
    (0..total).map(piece).collect()
}

fn storage(view: &View, pipeline: &Pipeline, pred: Pred) -> Vec<Vec<Line>> {
    let (arity, expected) = (view.symbols.arity(pred), pipeline.estimates.size(pred));
    let name = code(write::call(write::predicate(view.symbols, pred), (0..arity).map(letter), ","));
    let why = match &pipeline.addresses.layouts[pred] {
        Layout::Dense(grid) => {
            let rows = grid.row.map(|row| {
                format!(", in rows of {} over {}", count(grid.words().len(), "word"), letter(row))
            });
            let whole = format!(
                "dense: {}, {}{}",
                bit_span(grid.base, grid.base + grid.bits - 1),
                bytes(grid.bits as f64 / 8.0),
                rows.unwrap_or_default()
            );
            let pieces =
                pieces(grid).into_iter().map(|piece| [vec![Line::default()], piece].concat());
            return std::iter::once(vec![name, whole.into()]).chain(pieces).collect();
        }
        Layout::Sparse(Sparse::Wasteful(size)) => format!("its bits would take {}", bytes(*size)),
        Layout::Sparse(Sparse::Open) => {
            "an argument is computed, so its values are not known beforehand".into()
        }
        Layout::Sparse(_) => "the setting `storage` says so".into(),
    };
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
    count(addresses.allocator.length, "bit")
        + &if sparse > 0 {
            format!(", and {}", count(sparse, "sparse predicate"))
        } else {
            String::new()
        }
}

pub fn address(view: &View, subject: &Subject) -> Doc {
    let (pipeline, addresses) = (subject.pipeline, &subject.pipeline.addresses);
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
        doc.0.push(Block::Picture(crate::view::picture::Picture::Grid(map)));
    }
    doc
}

pub fn address_json(view: &View, pipeline: &Pipeline) -> Json {
    let layouts = &pipeline.addresses.layouts;
    let atoms = support_atoms(pipeline).take(MOST_IN_JSON);
    let addresses: Map<String, Json> = atoms
        .filter_map(|(atom, numbers)| {
            Some((
                view.atom_text(&atom),
                layouts[atom.pred].grid()?.address(numbers.into_iter())?.into(),
            ))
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
    let number =
        |term: Term| term.constant().map(|value| pipeline.addresses.numbering.number(value));
    let Some(grid) = pipeline.addresses.layouts[atom.pred].grid() else { return writer.atom(atom) };
    let (mut constant, mut terms) = (i128::from(grid.base), Vec::new());
    for (column, &arg) in grid.columns.iter().zip(&atom.args) {
        let range = arg.var().and_then(|var| ranges[var as usize].finite());
        let hull =
            number(arg).map_or(range.map_or(0..0, SymbolSet::hull), |number| number..number + 1);
        let Some(run) =
            column.set.runs().iter().find(|run| run.start <= hull.start && hull.end <= run.end)
        else {
            return format!("bit[{}]", writer.atom(atom));
        };
        let offset =
            i128::from(run.before) - i128::from(run.start) + i128::from(number(arg).unwrap_or(0));
        constant += i128::from(column.stride) * offset;
        terms.extend(arg.var().map(|_| (column.stride, writer.term(arg))));
    }
    format!("bit[{}]", linear(terms.into_iter(), constant))
}

fn limited_rows(
    view: &View,
    pipeline: &Pipeline,
    Limited { clause, ranges }: &Limited,
) -> Vec<Vec<Line>> {
    let mut rows = vec![vec![
        dim(clause.place.map(|place| view.cite(Some(place))).unwrap_or_default()),
        view.clause(clause),
    ]];
    let Some(ranges) = ranges else {
        rows.push(vec!["".into(), dim("dropped: its body holds of no atoms of the support set")]);
        return rows;
    };
    let writer = Writer::new(view.symbols, clause);
    let heads: Vec<String> =
        clause.heads.iter().map(|head| addressed(pipeline, head, ranges, &writer)).collect();
    let literal = |literal: &Literal| match literal {
        Literal::Atom(atom) => addressed(pipeline, atom, ranges, &writer),
        _ => writer.literal(literal),
    };
    rows.push(vec![
        "".into(),
        write::rule(&heads, &clause.body.iter().map(literal).collect::<Vec<_>>()).into(),
    ]);
    let occurs = |&var: &usize| clause.terms().any(|term| term == Term::Var(var as u32));
    let range = |var: usize| match &ranges[var] {
        Domain::Finite(set) => format!("{} in {}", writer.names[var], runs(set)),
        Domain::Open => format!("{} is computed", writer.names[var]),
    };
    let all: Vec<String> = (0..ranges.len()).filter(occurs).map(range).collect();
    rows.extend((!all.is_empty()).then(|| vec!["".into(), line!["for ", code(all.join("; "))]]));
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
