//! Notebooks: Markdown whose `qa` fences are cells, each followed by an `output` fence.

use std::ops::Range;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::{Done, Failure, Reply, Session, Setting};
use crate::lang::decode::{self, Saved};
use crate::view::{Doc, terminal};

pub struct Cell {
    /// The prose before it.
    pub prose: Range<usize>,
    pub code: String,
    /// Its statements are a solution, hidden from the student; its last query sets the task.
    pub exercise: bool,
    /// The line of its opening fence.
    pub line: usize,
    /// Where its closing fence ends.
    end: usize,
    /// The text of its `output` fence, and where that fence ends.
    pub output: Option<(String, usize)>,
    /// What stands before each line of a fence that is inside a list or a quotation.
    margin: String,
}

pub struct Notebook {
    /// With its own line endings, so that an update keeps them.
    pub text: String,
    pub saved: Saved,
    pub cells: Vec<Cell>,
    /// The prose after the last cell.
    pub tail: Range<usize>,
}

impl Notebook {
    pub fn parse(text: String, saved: Saved) -> Self {
        let (mut cells, mut fence, mut end) = (Vec::<Cell>::new(), None, 0);
        // A lone CR ends a line too. One byte for another, so every offset stays right.
        let bytes = text.as_bytes();
        let unified: String = text
            .char_indices()
            .map(|(at, c)| if c == '\r' && bytes.get(at + 1) != Some(&b'\n') { '\n' } else { c })
            .collect();
        for (event, range) in Parser::new(&unified).into_offset_iter() {
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                    fence = Some((info.to_lowercase(), String::new()))
                }
                Event::Text(piece) => fence.iter_mut().for_each(|fence| fence.1 += &piece),
                Event::End(TagEnd::CodeBlock) => {
                    let Some((info, code)) = fence.take() else { continue };
                    let (words, code): (Vec<&str>, _) =
                        (info.split_whitespace().collect(), decode::unify_lines(code));
                    let fence_end = range.start + unified[range.clone()].trim_end().len();
                    let follows =
                        unified[end..range.start].chars().all(|c| c.is_whitespace() || c == '>');
                    match (words.first(), cells.last_mut()) {
                        (Some(&"qa"), _) => {
                            let before = &unified[..range.start];
                            let margin = before
                                .rsplit('\n')
                                .next()
                                .unwrap_or_default()
                                .replace(|c| c != '>', " ");
                            let (exercise, line) =
                                (words.contains(&"exercise"), before.matches('\n').count() + 1);
                            cells.push(Cell {
                                prose: end..range.start,
                                code,
                                exercise,
                                line,
                                end: fence_end,
                                output: None,
                                margin,
                            });
                        }
                        (Some(&"output"), Some(cell)) if follows && cell.output.is_none() => {
                            cell.output = Some((code, fence_end))
                        }
                        _ => continue,
                    }
                    end = fence_end;
                }
                _ => {}
            }
        }
        Self { tail: end..text.len(), text, saved, cells }
    }

    pub fn title(&self) -> &str {
        self.text.split(['\n', '\r']).find_map(|line| line.strip_prefix("# ")).unwrap_or("Notebook")
    }

    pub fn prose(&self, range: &Range<usize>) -> String {
        decode::unify_lines(self.text[range.clone()].into()).trim().into()
    }

    /// The text with these outputs. An output that is already right is not touched.
    pub fn updated(&self, outputs: &[String]) -> String {
        let newline =
            ["\r\n", "\r"].into_iter().find(|ending| self.text.contains(ending)).unwrap_or("\n");
        let (mut text, mut copied) = (String::new(), 0);
        for (cell, output) in
            self.cells.iter().zip(outputs).filter(|(cell, output)| !cell.has_output(output))
        {
            text += &self.text[copied..cell.end];
            copied = cell.output.as_ref().map_or(cell.end, |old| old.1);
            let fenced = if output.is_empty() {
                String::new()
            } else {
                format!("\n{}", fence("output", output))
            };
            text.extend(
                fenced.lines().map(|line| {
                    format!("{newline}{}", format!("{}{line}", cell.margin).trim_end())
                }),
            );
        }
        text + &self.text[copied..]
    }
}

impl Cell {
    pub fn expected(&self) -> &str {
        self.output.as_ref().map_or("", |output| &output.0)
    }

    /// Editors strip spaces at the ends of lines and recompose accents; neither is a difference.
    pub fn has_output(&self, output: &str) -> bool {
        let lines = |text: &str| {
            text.trim_end()
                .lines()
                .map(|line| crate::lang::qa::lexer::normalized(line.trim_end()).into_owned())
                .collect::<Vec<_>>()
        };
        lines(self.expected()) == lines(output)
    }
}

/// A fence longer than any run of backticks in the text.
pub fn fence(info: &str, text: &str) -> String {
    let ticks = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{ticks}{info}\n{}\n{ticks}\n", text.trim_end())
}

impl Reply {
    pub fn whole(&self) -> Doc {
        Doc([self.notices.0.clone(), self.doc.0.clone()].concat())
    }

    pub fn text(&self) -> String {
        terminal::plain(&self.whole())
    }
}

impl Session {
    pub fn read_notebook(&mut self, path: &Path) -> Done<Notebook> {
        let mut diagnostics = Vec::new();
        let Some((text, saved)) = decode::read_as_saved(path, &self.budget(), &mut diagnostics)?
        else {
            return Err(Failure::Input(diagnostics));
        };
        self.notices.append(&mut diagnostics);
        Ok(Notebook::parse(text, saved))
    }

    /// Runs a cell's entries in turn, as in a notebook. The warnings are part of the result.
    pub fn run_cell(&mut self, mut code: &str) -> Reply {
        let (setting, lesson) =
            (std::mem::replace(&mut self.setting, Setting::Notebook), self.lesson.take());
        let (mut all, waiting) = (Reply::default(), std::mem::take(&mut self.notices));
        while !code.trim().is_empty()
            && !self.quit
            && !self.interrupt.load(std::sync::atomic::Ordering::Relaxed)
        {
            let entry;
            (entry, code) = self.entries(code);
            let reply = self.enter(entry);
            all.doc.append(reply.whole());
            (all.failed, all.incomplete) =
                (all.failed | reply.failed, all.incomplete | reply.incomplete);
        }
        (self.setting, self.lesson, self.notices, self.quit) = (setting, lesson, waiting, false);
        all
    }

    /// Runs a cell that somebody else wrote, with paths that start in `folder`.
    pub(super) fn run_foreign_cell(&mut self, code: &str, folder: &Path) -> Reply {
        let own = (
            std::mem::replace(&mut self.guarded, true),
            std::mem::replace(&mut self.folder, folder.into()),
        );
        let reply = self.run_cell(code);
        (self.guarded, self.folder) = own;
        reply
    }
}
