//! Lays a document out as lines of text, with or without colour.

use nu_ansi_term::{Color, Style as Ansi};
use unicode_width::UnicodeWidthStr;

use super::markup::{Block, Doc, Line, Node, Span, Style, dim, line};

/// The width of files, pipes and notebooks.
pub const PAGE_WIDTH: usize = 80;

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
            .flat_map(|f| lay_out(&Block::Text(f.line.clone()), width))
            .collect(),
    }
}

/// The line's words, each with the spaces after it. A space inside brackets or quotes joins.
fn words(line: &Line, longest: usize) -> Vec<Line> {
    let (mut words, mut depth, mut in_code) = (vec![Line::default()], 0, false);
    for span in &line.0 {
        for piece in span.text.split_inclusive(' ') {
            let Some(word) = words.last_mut() else { break };
            word.0.push(Span { style: span.style, text: piece.into() });
            depth += piece.matches('(').count() as isize - piece.matches(')').count() as isize;
            in_code ^= piece.matches('`').count() % 2 == 1;
            let joins =
                (depth > 0 || in_code || span.style == Style::Text) && word.width() < longest;
            if piece.ends_with(' ') && !joins {
                words.push(Line::default());
            }
        }
    }
    words
}

pub fn wrap(line: &Line, first: &Line, rest: &Line, width: usize) -> Vec<Line> {
    if first.width() + line.width() <= width {
        return vec![first.clone().then(line.clone())];
    }
    let width = width.max(rest.width() + 30);
    let (mut lines, mut current, mut is_blank) = (Vec::new(), first.clone(), true);
    for word in words(line, 24) {
        let needed = word.plain().trim_end().width();
        if !is_blank && needed > 0 && current.width() + needed > width {
            lines.push(std::mem::replace(&mut current, rest.clone()));
        }
        (current, is_blank) = (current.then(word), is_blank && needed == 0);
    }
    lines.push(current);
    lines
}

/// A column is as wide as its cells, but for the last of a row and those that would crowd it out.
fn table(rows: &[Vec<Line>], width: usize) -> Vec<Line> {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (column, cell) in row.iter().enumerate().take(row.len().saturating_sub(1)) {
            widths[column] =
                widths[column].max(if cell.width() > width * 9 / 20 { 0 } else { cell.width() });
        }
    }
    let lay_out_row = |row: &Vec<Line>| {
        let Some((last, others)) = row.split_last() else { return vec![Line::default()] };
        let (mut start, mut edge) = (Line::from("  "), 2);
        for (cell, column) in others.iter().zip(&widths) {
            edge += column + 2;
            start = start.then(cell.clone());
            let gap = edge.saturating_sub(start.width()).max(2);
            start = start.then(" ".repeat(gap));
        }
        let hanging = Line::from(" ".repeat(edge.min(width / 2) + 2));
        if start.width() > width / 2 {
            wrap(&start.then(last.clone()), &Line::default(), &hanging, width)
        } else {
            wrap(last, &start, &hanging, width)
        }
    };
    rows.iter().flat_map(lay_out_row).collect()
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
