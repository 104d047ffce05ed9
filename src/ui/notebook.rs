//! `qa-repl run`: a notebook's cells are run, and the results shown, checked or written.

use std::path::Path;

use serde_json::{Value as Json, json};
use similar::{ChangeTag, TextDiff};

use super::arguments::Run;
use super::console::Console;
use super::{Abort, Ended, Exit, kernel};
use crate::logic::Diagnostic;
use crate::session::notebook::{Cell, Notebook};
use crate::session::{Reply, Session, files};
use crate::view::{Doc, Style, count, dim, heading, highlight, html, line, styled};

pub fn run(call: &Run, session: &mut Session, console: &Console) -> Ended {
    let (notebook, folder) = session.find_notebook(&call.notebook)?;
    session.folder = folder;
    session.guarded = !call.trust;
    console.catch_interrupts(session);
    let mut replies = Vec::new();
    for cell in &notebook.cells {
        replies.push(session.run_cell(&cell.code));
        session.budget().poll()?;
    }
    let outputs: Vec<String> = replies.iter().map(Reply::text).collect();
    if call.check {
        return check(&notebook, &outputs, &call.notebook, console);
    }
    if call.update {
        return update(&notebook, &outputs, &call.notebook);
    }
    if let Some(path) = call.html.as_ref().or(call.ipynb.as_ref())
        && (files::is_same(Path::new(&call.notebook), path) || session.has_read(path))
    {
        return Err(files::would_replace_input(path).into());
    }
    if let Some(path) = &call.html {
        files::write_atomically(path, page(&notebook, &replies).as_bytes())?;
    } else if let Some(path) = &call.ipynb {
        files::write_atomically(path, format!("{:#}\n", ipynb(&notebook, &replies)).as_bytes())?;
    } else {
        console.show(&transcript(&notebook, &replies))?;
    }
    Ok(exit(&notebook, &replies))
}

/// An error that the notebook itself shows is part of its story, and does not count.
fn exit(notebook: &Notebook, replies: &[Reply]) -> Exit {
    let surprises = |went_wrong: fn(&Reply) -> bool| {
        let mut results = notebook.cells.iter().zip(replies);
        results.any(|(cell, reply)| went_wrong(reply) && !cell.has_output(&reply.text()))
    };
    if surprises(|reply| reply.failed) {
        Exit::BadInput
    } else if surprises(|reply| reply.incomplete) {
        Exit::Incomplete
    } else {
        Exit::Answered
    }
}

fn transcript(notebook: &Notebook, replies: &[Reply]) -> Doc {
    let mut doc = Doc::default();
    for (cell, reply) in notebook.cells.iter().zip(replies) {
        for text in cell.code.lines() {
            doc.raw(line![dim("qa> "), highlight::entry(text)]);
        }
        doc.append(reply.whole());
    }
    doc
}

fn check(notebook: &Notebook, outputs: &[String], name: &str, console: &Console) -> Ended {
    let mut doc = Doc::default();
    let mut differing = 0;
    for (cell, output) in notebook.cells.iter().zip(outputs) {
        if cell.has_output(output) {
            continue;
        }
        differing += 1;
        let line = notebook.line(cell);
        doc.text(heading(format!("{name}:{line}: the output differs (- saved, + now)")));
        for change in TextDiff::from_lines(cell.expected(), output.as_str()).iter_all_changes() {
            let style = match change.tag() {
                ChangeTag::Delete => Style::Bad,
                ChangeTag::Insert => Style::Good,
                ChangeTag::Equal => Style::Dim,
            };
            doc.raw(styled(style, format!("{} {}", change.tag(), change.value().trim_end())));
        }
    }
    doc.raw(format!("{name}: {}, {differing} with another output.", count(outputs.len(), "cell")));
    console.show(&doc).map(|()| if differing == 0 { Exit::Answered } else { Exit::BadInput })
}

fn update(notebook: &Notebook, outputs: &[String], name: &str) -> Ended {
    let path = Path::new(name);
    let text = notebook.updated(outputs);
    if !path.is_file() {
        return Err(Abort::Misused(
            Diagnostic::error("a built-in lesson cannot be updated").help("name a file"),
        ));
    }
    if text != notebook.text {
        files::write_atomically(path, &notebook.saved.encode(&text, name)?)?;
    }
    Ok(Exit::Answered)
}

fn page(notebook: &Notebook, replies: &[Reply]) -> String {
    let mut body = String::new();
    for (cell, reply) in notebook.cells.iter().zip(replies) {
        let code = html::lines(&cell.code.lines().map(highlight::entry).collect::<Vec<_>>());
        let (tag, summary) = if cell.exercise {
            ("details", "<summary>Show the solution</summary>")
        } else {
            ("div", "")
        };
        body += &html::prose(&notebook.prose(&cell.prose));
        body += &format!(
            "<{tag} class=\"qa-cell\">{summary}<div class=\"qa-input\">{code}</div>{}</{tag}>\n",
            html::doc(&reply.whole(), true)
        );
    }
    html::page(notebook.title(), &(body + &html::prose(&notebook.prose(&notebook.tail))))
}

fn ipynb(notebook: &Notebook, replies: &[Reply]) -> Json {
    let prose = |range| {
        let text = notebook.prose(range);
        (!text.is_empty()).then(|| json!({"cell_type": "markdown", "metadata": {}, "source": text}))
    };
    let mut cells = Vec::new();
    for (index, (cell, reply)) in notebook.cells.iter().zip(replies).enumerate() {
        cells.extend(prose(&cell.prose));
        let data = kernel::bundle(&reply.whole());
        cells.push(json!({
            "cell_type": "code",
            "metadata": cell_metadata(cell, reply),
            "execution_count": index + 1,
            "source": cell.code.trim_end(),
            "outputs": [{"output_type": "display_data", "metadata": {}, "data": data}],
        }));
    }
    cells.extend(prose(&notebook.tail));
    for (index, cell) in cells.iter_mut().enumerate() {
        cell["id"] = format!("cell-{index}").into();
    }
    let kernelspec = json!({"name": kernel::NAME, "display_name": kernel::NAME, "language": "qa"});
    let metadata = json!({"kernelspec": kernelspec, "language_info": kernel::language_info()});
    json!({"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells})
}

fn cell_metadata(cell: &Cell, reply: &Reply) -> Json {
    if cell.exercise {
        json!({"tags": ["solution"], "jupyter": {"source_hidden": true, "outputs_hidden": true}})
    } else if reply.failed {
        json!({"tags": ["raises-exception"]})
    } else {
        json!({})
    }
}
