//! The bit array as labelled grids, one for each dense predicate.

use crate::logic::{GroundAtom, Pred};
use crate::pipeline::{Domain, Grid, Numbering, Pipeline, SymbolSet};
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
    let addresses = &pipeline.addresses;
    let numbering = &addresses.numbering;
    let grid = addresses.layouts[pred].grid()?;
    let sets: Vec<&SymbolSet> = addresses.sets[pred].iter().filter_map(Domain::finite).collect();
    let (outer, last) = sets.split_at(sets.len().saturating_sub(1));
    let labels = |tuples: &[Vec<u32>]| -> Vec<String> {
        tuples.iter().map(|numbers| label(view, numbering, numbers)).collect()
    };
    // One more than is drawn shows whether the panel is cut.
    let mut rows: Vec<_> = SymbolSet::product(outer.to_vec()).take(MOST_ROWS + 1).collect();
    let mut columns: Vec<_> = SymbolSet::product(last.to_vec()).take(MOST_COLUMNS + 1).collect();
    let title = view.pred(pred).plain();
    let room = columns_that_fit(grid, &title, &labels(&rows), &labels(&columns));
    let cut = rows.len() > MOST_ROWS || columns.len() > room;
    rows.truncate(MOST_ROWS);
    columns.truncate(room);
    let cell = |row: &Vec<u32>, column: &Vec<u32>| {
        let numbers = row.iter().chain(column).copied();
        let args = numbers.clone().map(|number| numbering.value(number)).collect();
        let atom = GroundAtom { pred, args };
        Cell {
            name: view.atom_text(&atom),
            bit: grid.address(numbers).unwrap_or_default(),
            truth: truth(&atom),
            atom,
        }
    };
    let cells =
        rows.iter().map(|row| columns.iter().map(|column| cell(row, column)).collect()).collect();
    Some(Panel { title, columns: labels(&columns), rows: labels(&rows), cells, cut })
}

fn label(view: &View, numbering: &Numbering, numbers: &[u32]) -> String {
    let values: Vec<String> =
        numbers.iter().map(|&number| view.value(numbering.value(number))).collect();
    values.join(",")
}

fn columns_that_fit(grid: &Grid, title: &str, rows: &[String], columns: &[String]) -> usize {
    let widest = |labels: &[String]| {
        labels.iter().map(|label| Line::from(label.as_str()).width()).max().unwrap_or(0)
    };
    // A cell is a mark and a bit's number, and two spaces part it from the next.
    let digits = (grid.base + grid.bits).to_string().len();
    let cell_width = widest(columns).max(1 + digits) + 2;
    let room = TEXT_WIDTH.saturating_sub(widest(rows).max(title.len()));
    (room / cell_width).clamp(1, MOST_COLUMNS)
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
        let mut header = vec![styled(Style::Predicate, &panel.title)];
        header.extend(panel.columns.iter().map(|name| Line::from(name.as_str())));
        let mut table = vec![header];
        for (label, cells) in panel.rows.iter().zip(&panel.cells) {
            let mut row = vec![Line::from(label.as_str())];
            row.extend(cells.iter().map(cell));
            table.push(row);
        }
        if panel.cut {
            table.push(vec![dim("… only this corner is drawn")]);
        }
        doc.table(table);
    }
    if marked {
        doc.text(line!["  ", dim("■ true   × false   · not set; the number is the bit")]);
    }
    if panels.is_empty() {
        doc.text(dim("No predicate is stored as bits."));
    }
    doc
}
