//! The bit array as labelled grids, one for each dense predicate.

use crate::logic::{GroundAtom, Pred};
use crate::pipeline::{Domain, Pipeline, SymbolSet};
use crate::view::{Doc, Line, Style, View, dim, line, styled};

const MOST_PANELS: usize = 10;
const MOST_ROWS: usize = 16;
const MOST_COLUMNS: usize = 12;
const TEXT_WIDTH: usize = 74;

#[derive(Clone, Debug)]
pub struct Cell {
    pub atom: GroundAtom,
    pub name: String,
    pub bit: u64,
    pub truth: Option<bool>,
}

/// The last argument runs across, and the others down.
#[derive(Clone, Debug)]
pub struct Panel {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<String>,
    pub cells: Vec<Vec<Cell>>,
    /// It shows only the top left corner.
    pub cut: bool,
}

type Truth<'a> = &'a dyn Fn(&GroundAtom) -> Option<bool>;

pub fn of(view: &View, pipeline: &Pipeline, truth: Truth) -> Vec<Panel> {
    pipeline
        .addresses
        .preds
        .iter()
        .filter_map(|&pred| panel(view, pipeline, pred, truth))
        .take(MOST_PANELS)
        .collect()
}

fn panel(view: &View, pipeline: &Pipeline, pred: Pred, truth: Truth) -> Option<Panel> {
    let (addresses, numbering) = (&pipeline.addresses, &pipeline.addresses.numbering);
    let grid = addresses.layouts[pred].grid()?;
    let sets: Vec<&SymbolSet> = addresses.sets[pred].iter().filter_map(Domain::finite).collect();
    let (outer, last) = sets.split_at(sets.len().saturating_sub(1));
    let label = |numbers: &Vec<u32>| {
        numbers.iter().map(|&n| view.value(numbering.value(n))).collect::<Vec<_>>().join(",")
    };
    let (mut rows, mut columns): (Vec<_>, Vec<_>) = (
        SymbolSet::product(outer.to_vec()).take(MOST_ROWS + 1).collect(),
        SymbolSet::product(last.to_vec()).take(MOST_COLUMNS + 1).collect(),
    );
    let widest = |tuples: &[Vec<u32>]| {
        tuples.iter().map(|tuple| Line::from(label(tuple)).width()).max().unwrap_or(0)
    };
    let (title, cell_width) = (
        view.pred(pred).plain(),
        widest(&columns).max((grid.base + grid.bits).to_string().len() + 1) + 2,
    );
    let room = (TEXT_WIDTH.saturating_sub(widest(&rows).max(title.len())) / cell_width)
        .clamp(1, MOST_COLUMNS);
    let cut = rows.len() > MOST_ROWS || columns.len() > room;
    rows.truncate(MOST_ROWS);
    columns.truncate(room);
    let cell = |row: &Vec<u32>, column: &Vec<u32>| {
        let numbers = row.iter().chain(column).copied();
        let atom = GroundAtom {
            pred,
            args: numbers.clone().map(|number| numbering.value(number)).collect(),
        };
        Cell {
            name: view.atom_text(&atom),
            bit: grid.address(numbers).unwrap_or_default(),
            truth: truth(&atom),
            atom,
        }
    };
    let cells =
        rows.iter().map(|row| columns.iter().map(|column| cell(row, column)).collect()).collect();
    Some(Panel {
        title,
        columns: columns.iter().map(label).collect(),
        rows: rows.iter().map(label).collect(),
        cells,
        cut,
    })
}

pub fn as_text(panels: &[Panel]) -> Doc {
    let mut doc = Doc::default();
    let marked = panels
        .iter()
        .flat_map(|panel| panel.cells.iter().flatten())
        .any(|cell| cell.truth.is_some());
    let cell = |cell: &Cell| match cell.truth {
        Some(true) => styled(Style::Good, format!("■{}", cell.bit)),
        Some(false) => styled(Style::Bad, format!("×{}", cell.bit)),
        None if marked => dim(format!("·{}", cell.bit)),
        None => cell.bit.to_string().into(),
    };
    for panel in panels {
        let header = std::iter::once(styled(Style::Predicate, &panel.title))
            .chain(panel.columns.iter().map(|name| name.as_str().into()));
        let row = |(label, cells): (&String, &Vec<Cell>)| {
            std::iter::once(label.as_str().into()).chain(cells.iter().map(cell)).collect()
        };
        let cut = panel.cut.then(|| vec![dim("… only this corner is drawn")]);
        doc.table(
            std::iter::once(header.collect())
                .chain(panel.rows.iter().zip(&panel.cells).map(row))
                .chain(cut)
                .collect(),
        );
    }
    if marked {
        doc.text(line!["  ", dim("■ true   × false   · not set; the number is the bit")]);
    }
    if panels.is_empty() {
        doc.text(dim("No predicate is stored as bits."));
    }
    doc
}
