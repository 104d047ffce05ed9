//! Errors and warnings, drawn by ariadne under the text at fault.

use std::ops::Range;

use ariadne::{Config, Label, Report, ReportKind};

use super::count;
use super::markup::{Doc, Line, Style, dim, line, styled};
use crate::lang::qa::write::is_invisible;
use crate::logic::{Diagnostic, Severity, Source};

const MOST_SHOWN: usize = 20;
/// Of a longer line, only a window is shown.
const WINDOW: usize = 66;

/// Errors come before warnings, and each kind in the order of the text.
pub fn diagnostics(all: &[Diagnostic]) -> Doc {
    let mut sorted: Vec<&Diagnostic> = all.iter().collect();
    sorted.sort_by_key(|d| {
        (!d.is_error(), d.at.as_ref().map(|(source, bytes)| (source.id, bytes.start)))
    });
    let mut doc = Doc::default();
    sorted.iter().take(MOST_SHOWN).for_each(|diagnostic| draw(diagnostic, &mut doc));
    if let Some(rest) = sorted.get(MOST_SHOWN..).filter(|rest| !rest.is_empty()) {
        let errors = rest.iter().filter(|diagnostic| diagnostic.is_error()).count();
        doc.text(dim(format!(
            "… and {} and {} more",
            count(errors, "error"),
            count(rest.len() - errors, "warning")
        )));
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
        excerpt(source, bytes, &diagnostic.label, style).into_iter().for_each(|line| doc.raw(line));
    }
    if let Some(help) = &diagnostic.help {
        doc.text(line!["  ", styled(Style::Good, "help: "), help.as_str()]);
    }
}

/// Ariadne counts characters where we count bytes; this is the one place that converts.
fn excerpt(source: &Source, bytes: &Range<usize>, label: &str, style: Style) -> Vec<Line> {
    let text = &source.text;
    let start = text.floor_char_boundary(bytes.start);
    let line_start = text[..start].rfind('\n').map_or(0, |end| end + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let column = text[line_start..start].chars().count();
    let length =
        text[start..text.floor_char_boundary(bytes.end.clamp(start, line_end))].chars().count();

    let skipped = if column + length.min(20) > WINDOW { column - WINDOW / 2 } else { 0 };
    let visible = |c: char| {
        if c == '\t' {
            ' '
        } else if is_invisible(c) {
            '�'
        } else {
            c
        }
    };
    let mut window: Vec<char> =
        text[line_start..line_end].chars().skip(skipped).take(WINDOW + 6).map(visible).collect();
    [(skipped > 0, 0), (window.len() > WINDOW + 5, WINDOW + 5)]
        .iter()
        .filter(|cut| cut.0)
        .for_each(|cut| window[cut.1] = '…');
    window.push(' ');
    let span = column - skipped..(column - skipped + length.max(1)).min(window.len());

    let (number, mut drawn) = (source.line(start), Vec::new());
    let report = Report::build(ReportKind::Error, span.clone())
        .with_config(Config::default().with_color(false));
    let shown = ariadne::Source::from(window.into_iter().collect::<String>());
    let _ =
        report.with_label(Label::new(span).with_message(label)).finish().write(shown, &mut drawn);
    // Ariadne sees one line, so the margin with the true number is ours.
    let blank = " ".repeat(number.to_string().len() + 2);
    let colour = |drawn: &str| match (drawn.split_once("╭─["), drawn.split_once('│')) {
        (Some(_), _) => Some(dim(format!("{blank}╭─ {}:{number}:{}", source.name, column + 1))),
        (_, Some((margin, rest))) if !rest.trim().is_empty() => {
            let (margin, body) = if margin.trim().is_empty() {
                (blank.clone(), styled(style, rest))
            } else {
                (format!(" {number} "), rest.into())
            };
            Some(line![dim(format!("{margin}│")), body])
        }
        _ => None,
    };
    String::from_utf8_lossy(&drawn).lines().filter_map(colour).collect()
}
