//! Lays a document out as lines of text, with or without colour.

use nu_ansi_term::{Color, Style as Ansi};
use unicode_width::UnicodeWidthStr;

use super::markup::{Block, Doc, Line, Node, Span, Style, dim, line};

/// The width of files, pipes and notebooks.
pub const PAGE_WIDTH: usize = 80;
/// However deep the indent, a wrapped line has this much room.
const LEAST_ROOM: usize = 30;
/// Text in brackets or quotes is kept together until it is this wide.
const LONGEST_JOINED: usize = 24;
/// A cell that takes more of the page than this does not widen its column.
const WIDEST_CELL_PERCENT: usize = 45;
/// The spaces before each cell of a table.
const GAP: usize = 2;

pub fn ansi(style: Style) -> Ansi {
    match style {
        Style::Plain => Ansi::new(),
        Style::Heading => Ansi::new().bold(),
        Style::Dim => Ansi::new().dimmed(),
        Style::Predicate => Color::Blue.bold(),
        Style::Variable => Color::Magenta.normal(),
        Style::Number => Color::Cyan.normal(),
        Style::Text => Color::Green.normal(),
        Style::Keyword => Color::Yellow.normal(),
        Style::Good => Color::Green.bold(),
        Style::Bad => Color::Red.bold(),
        Style::Warning => Color::Yellow.bold(),
    }
}

pub fn plain(doc: &Doc) -> String {
    render(doc, PAGE_WIDTH, false)
}

pub fn render(doc: &Doc, width: usize, colour: bool) -> String {
    let mut out = String::new();
    for line in doc.0.iter().flat_map(|block| lay_out(block, width)) {
        for span in line.0 {
            out += &if colour { ansi(span.style).paint(span.text).to_string() } else { span.text };
        }
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
    out
}

pub fn lay_out(block: &Block, width: usize) -> Vec<Line> {
    match block {
        Block::Raw(line) => vec![line.clone()],
        Block::Text(line) => {
            let indent = line.plain().chars().take_while(|&c| c == ' ').count();
            let hanging = Line::from(" ".repeat(if indent == 0 { 0 } else { indent + 2 }));
            wrap(line, &Line::default(), &hanging, width)
        }
        Block::Table(rows) => table(rows, width),
        Block::Tree(root) => {
            let mut lines = Vec::new();
            tree(root, "", "", width, &mut lines);
            lines
        }
        Block::Picture(picture) => {
            picture.as_text().0.iter().flat_map(|block| lay_out(block, width)).collect()
        }
        Block::Player(player) => player
            .frames
            .iter()
            .flat_map(|frame| lay_out(&Block::Text(frame.line.clone()), width))
            .collect(),
    }
}

/// The line's words, each with the spaces after it. A space inside brackets or quotes joins.
fn words(line: &Line) -> Vec<Line> {
    let mut words = vec![Line::default()];
    let mut depth = 0;
    let mut in_code = false;
    for span in &line.0 {
        for piece in span.text.split_inclusive(' ') {
            let Some(word) = words.last_mut() else { break };
            word.0.push(Span { style: span.style, text: piece.into() });
            depth += piece.matches('(').count() as isize - piece.matches(')').count() as isize;
            in_code ^= piece.matches('`').count() % 2 == 1;
            let is_enclosed = depth > 0 || in_code || span.style == Style::Text;
            let joins = is_enclosed && word.width() < LONGEST_JOINED;
            if piece.ends_with(' ') && !joins {
                words.push(Line::default());
            }
        }
    }
    words
}

/// Breaks a line between words. `first` stands before the first line, and `rest` before the others.
pub fn wrap(line: &Line, first: &Line, rest: &Line, width: usize) -> Vec<Line> {
    if first.width() + line.width() <= width {
        return vec![first.clone().then(line.clone())];
    }
    let width = width.max(rest.width() + LEAST_ROOM);
    let mut lines = Vec::new();
    let mut current = first.clone();
    let mut is_blank = true;
    for word in words(line) {
        let needed = word.plain().trim_end().width();
        if !is_blank && needed > 0 && current.width() + needed > width {
            lines.push(std::mem::replace(&mut current, rest.clone()));
        }
        current = current.then(word);
        is_blank &= needed == 0;
    }
    lines.push(current);
    lines
}

/// A column is as wide as its cells, but for the last of a row and those that would crowd it out.
fn table(rows: &[Vec<Line>], width: usize) -> Vec<Line> {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (_, cells) in rows.iter().filter_map(|row| row.split_last()) {
        for (column, cell) in widths.iter_mut().zip(cells) {
            if cell.width() <= width * WIDEST_CELL_PERCENT / 100 {
                *column = cell.width().max(*column);
            }
        }
    }
    rows.iter().flat_map(|row| table_row(row, &widths, width)).collect()
}

/// Only the last cell wraps, unless the others take more than half of the page.
fn table_row(row: &[Line], widths: &[usize], width: usize) -> Vec<Line> {
    let Some((last, others)) = row.split_last() else { return vec![Line::default()] };
    let mut start = Line::from(" ".repeat(GAP));
    let mut edge = GAP;
    for (cell, column) in others.iter().zip(widths) {
        edge += column + GAP;
        start = start.then(cell.clone());
        let gap = edge.saturating_sub(start.width()).max(GAP);
        start = start.then(" ".repeat(gap));
    }
    let hanging = Line::from(" ".repeat(edge.min(width / 2) + GAP));
    if start.width() > width / 2 {
        wrap(&start.then(last.clone()), &Line::default(), &hanging, width)
    } else {
        wrap(last, &start, &hanging, width)
    }
}

fn tree(node: &Node, first: &str, rest: &str, width: usize, lines: &mut Vec<Line>) {
    let stem = if node.children.is_empty() { "  " } else { "│ " };
    lines.extend(wrap(&node.line, &dim(first), &line![dim(rest), dim(stem)], width));
    for (index, child) in node.children.iter().enumerate() {
        let (branch, below) = if index + 1 == node.children.len() {
            ("└─ ", "   ")
        } else {
            ("├─ ", "│  ")
        };
        tree(child, &format!("{rest}{branch}"), &format!("{rest}{below}"), width, lines);
    }
}
