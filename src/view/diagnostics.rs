//! Errors and warnings, drawn by ariadne under the text at fault.

use std::ops::Range;

use ariadne::{Config, Label, Report, ReportKind};

use super::count;
use super::markup::{Doc, Line, Style, dim, line, styled};
use crate::lang::qa::write::is_invisible;
use crate::logic::{Diagnostic, Severity, Source};

const MOST_SHOWN: usize = 20;
/// Of a longer line, only a window is shown. It moves if the fault reaches past this column.
const WINDOW: usize = 66;
/// The characters in a window, with some context after that column.
const WINDOW_LENGTH: usize = WINDOW + 6;
/// Of a longer fault, only so many characters need be in the window.
const FAULT_IN_VIEW: usize = 20;

/// Errors come before warnings, and each kind in the order of the text.
pub fn diagnostics(all: &[Diagnostic]) -> Doc {
    let mut sorted: Vec<&Diagnostic> = all.iter().collect();
    sorted.sort_by_key(|diagnostic| {
        let place = diagnostic.at.as_ref().map(|(source, bytes)| (source.id, bytes.start));
        (!diagnostic.is_error(), place)
    });
    let mut doc = Doc::default();
    let (shown, rest) = sorted.split_at(sorted.len().min(MOST_SHOWN));
    for diagnostic in shown {
        draw(diagnostic, &mut doc);
    }
    if !rest.is_empty() {
        let errors = rest.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let kinds = [(errors, "more error"), (rest.len() - errors, "more warning")];
        let counts = kinds.iter().filter(|(amount, _)| *amount > 0);
        let counts: Vec<String> = counts.map(|&(amount, noun)| count(amount, noun)).collect();
        doc.text(dim(format!("… and {}", counts.join(" and "))));
    }
    doc
}

fn draw(diagnostic: &Diagnostic, doc: &mut Doc) {
    let (word, style) = match diagnostic.severity {
        Severity::Error => ("error".into(), Style::Bad),
        Severity::Warning(Some(lint)) => (format!("warning[{}]", lint.name()), Style::Warning),
        Severity::Warning(None) => ("warning".into(), Style::Warning),
        Severity::Note => ("note".into(), Style::Heading),
    };
    doc.text(line![styled(style, word + ": "), diagnostic.message.as_str()]);
    if let Some((source, bytes)) = &diagnostic.at {
        for line in excerpt(source, bytes, &diagnostic.label, style) {
            doc.raw(line);
        }
    }
    if let Some(help) = &diagnostic.help {
        doc.text(line!["  ", styled(Style::Good, "help: "), help.as_str()]);
    }
}

/// The part of a line that is shown.
struct Window {
    text: String,
    /// The fault, in characters of that text.
    fault: Range<usize>,
    /// How many characters of the whole line come before the fault.
    column: usize,
}

impl Window {
    /// Ariadne counts characters where we count bytes; this is the one place that converts.
    fn around(text: &str, bytes: &Range<usize>) -> Self {
        let start = text.floor_char_boundary(bytes.start);
        let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(bytes.end.clamp(start, line_end));
        let column = text[line_start..start].chars().count();
        let length = text[start..end].chars().count();

        let is_far = column + length.min(FAULT_IN_VIEW) > WINDOW;
        let skipped = if is_far { column - WINDOW / 2 } else { 0 };
        let line = text[line_start..line_end].chars();
        let mut shown: Vec<char> = line.skip(skipped).take(WINDOW_LENGTH).map(visible).collect();
        if skipped > 0 {
            shown[0] = '…';
        }
        if let Some(last) = shown.get_mut(WINDOW_LENGTH - 1) {
            *last = '…';
        }
        // A fault at the end of the line needs something to point at.
        shown.push(' ');
        let first = column - skipped;
        let fault = first..(first + length.max(1)).min(shown.len());
        Self { text: shown.into_iter().collect(), fault, column }
    }

    fn drawn(&self, label: &str) -> String {
        // The label follows the underline, so a long one is cut to leave it room.
        let room = WINDOW.saturating_sub(label.chars().count());
        let Range { start, end } = self.fault;
        let fault = start..end.min(room.max(start + FAULT_IN_VIEW));
        let report = Report::build(ReportKind::Error, fault.clone())
            .with_config(Config::default().with_color(false))
            .with_label(Label::new(fault).with_message(label))
            .finish();
        let mut drawn = Vec::new();
        let _ = report.write(ariadne::Source::from(self.text.as_str()), &mut drawn);
        String::from_utf8_lossy(&drawn).into_owned()
    }
}

fn visible(c: char) -> char {
    match c {
        '\t' => ' ',
        _ if is_invisible(c) => '�',
        _ => c,
    }
}

/// Ariadne sees one line, so the margin with the true number is ours.
fn excerpt(source: &Source, bytes: &Range<usize>, label: &str, style: Style) -> Vec<Line> {
    let window = Window::around(&source.text, bytes);
    let number = source.line(source.text.floor_char_boundary(bytes.start));
    let blank = " ".repeat(number.to_string().len() + 2);
    let restyle = |drawn: &str| {
        if drawn.contains("╭─[") {
            return Some(dim(format!("{blank}╭─ {}:{number}:{}", source.name, window.column + 1)));
        }
        let (margin, rest) = drawn.split_once('│')?;
        if rest.trim().is_empty() {
            None
        } else if margin.trim().is_empty() {
            Some(line![dim(format!("{blank}│")), styled(style, rest)])
        } else {
            Some(line![dim(format!(" {number} │")), rest])
        }
    };
    window.drawn(label).lines().filter_map(restyle).collect()
}
