//! Notebooks: Markdown whose `qa` fences are cells, each followed by an `output` fence.

use std::mem;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::{Done, Failure, Reply, Session, Setting};
use crate::lang::decode::{self, Saved};
use crate::lang::qa::lexer::normalized;
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Source};
use crate::view::{Doc, terminal};

pub struct Cell {
    /// The prose before it.
    pub prose: Range<usize>,
    pub code: String,
    /// Its statements are a solution, hidden from the student; its last query sets the task.
    pub exercise: bool,
    /// Where its closing fence ends.
    end: usize,
    output: Option<Output>,
    /// What stands before each line of a fence that is inside a list or a quotation.
    margin: String,
}

/// A cell's `output` fence.
struct Output {
    text: String,
    /// Where its closing fence ends.
    end: usize,
}

/// A fenced block of any kind.
struct Fence {
    /// The words after the opening fence, in lower case.
    info: String,
    code: String,
    range: Range<usize>,
    /// Where its last line of code ends, or else its opening line.
    code_end: usize,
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
    pub fn parse(name: &str, text: String, saved: Saved) -> Result<Self, Diagnostic> {
        let unified = without_lone_returns(&text);
        let mut cells = Vec::<Cell>::new();
        // Where the last cell or output ends. Other fences are part of the prose.
        let mut end = 0;
        for fence in fences(&unified) {
            let prose = end..fence.range.start;
            let Range { start: fence_start, end: fence_end } = fence.range;
            let is_closed = fence.is_closed(&unified);
            let is_adjacent =
                || unified[prose.clone()].chars().all(|c| c.is_whitespace() || c == '>');
            match (fence.info.split_whitespace().next(), cells.last_mut()) {
                (Some("qa"), _) => cells.push(Cell::new(fence, prose, &unified)),
                (Some("output"), Some(cell)) if cell.output.is_none() && is_adjacent() => {
                    cell.output = Some(Output { text: fence.code, end: fence_end });
                }
                _ => continue,
            }
            if !is_closed {
                return Err(unclosed(name, &text, fence_start));
            }
            end = fence_end;
        }
        Ok(Self { tail: end..text.len(), text, saved, cells })
    }

    /// The line of a cell's opening fence.
    pub fn line(&self, cell: &Cell) -> usize {
        without_lone_returns(&self.text[..cell.prose.end]).matches('\n').count() + 1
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
        let mut text = String::new();
        let mut copied = 0;
        for (cell, output) in self.cells.iter().zip(outputs) {
            if cell.has_output(output) {
                continue;
            }
            text += &self.text[copied..cell.end];
            copied = cell.output.as_ref().map_or(cell.end, |old| old.end);
            if output.is_empty() {
                continue;
            }
            for line in format!("\n{}", fence("output", output)).lines() {
                text += newline;
                text += format!("{}{line}", cell.margin).trim_end();
            }
        }
        text + &self.text[copied..]
    }
}

/// A lone CR ends a line too. It becomes LF, one byte for another, so every offset stays right.
fn without_lone_returns(text: &str) -> String {
    let is_lone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    text.char_indices().map(|(at, c)| if c == '\r' && is_lone(at) { '\n' } else { c }).collect()
}

/// Markdown would run such a fence on over the prose, which an update would then overwrite.
fn unclosed(name: &str, text: &str, fence_start: usize) -> Diagnostic {
    let source = Source::new(name, Origin::Text, decode::unify_lines(text.into()));
    let start = decode::unify_lines(text[..fence_start].into()).len();
    Diagnostic::error("this fence is not closed")
        .at(&Arc::new(source), start..start + 3)
        .help("end it with a line that holds only the marks that open it")
}

fn fences(markdown: &str) -> Vec<Fence> {
    let mut fences = Vec::new();
    let mut open = None;
    for (event, range) in Parser::new(markdown).into_offset_iter() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let range = range.start..range.start + markdown[range].trim_end().len();
                let opening = markdown[range.clone()].lines().next().unwrap_or_default();
                let (info, code_end) = (info.to_lowercase(), range.start + opening.len());
                open = Some(Fence { info, code: String::new(), range, code_end });
            }
            Event::Text(piece) => {
                if let Some(fence) = &mut open {
                    fence.code += &piece;
                    fence.code_end = range.end;
                }
            }
            Event::End(TagEnd::CodeBlock) => {
                if let Some(fence) = open.take() {
                    fences.push(Fence { code: decode::unify_lines(fence.code), ..fence });
                }
            }
            _ => {}
        }
    }
    fences
}

impl Fence {
    /// Whether it has a closing line of its own, and does not borrow that of a later fence.
    fn is_closed(&self, markdown: &str) -> bool {
        let is_mark = |c: char| c == '`' || c == '~';
        let whole = &markdown[self.range.clone()];
        let marks = &whole[..whole.len() - whole.trim_start_matches(&whole[..1]).len()];
        markdown.get(self.code_end..self.range.end).is_some_and(|rest| rest.contains(is_mark))
            && !self.code.lines().any(|line| line.starts_with(marks))
    }
}

impl Cell {
    fn new(fence: Fence, prose: Range<usize>, markdown: &str) -> Self {
        let before = &markdown[..fence.range.start];
        let line_start = before.rsplit('\n').next().unwrap_or_default();
        Self {
            prose,
            code: fence.code,
            exercise: fence.info.split_whitespace().any(|word| word == "exercise"),
            end: fence.range.end,
            output: None,
            margin: line_start.replace(|c| c != '>', " "),
        }
    }

    /// The output that was saved with it.
    pub fn expected(&self) -> &str {
        self.output.as_ref().map_or("", |output| &output.text)
    }

    /// Editors strip spaces at the ends of lines and recompose accents; neither is a difference.
    pub fn has_output(&self, output: &str) -> bool {
        let lines = |text: &str| {
            let lines = text.trim_end().lines();
            lines.map(|line| normalized(line.trim_end()).into_owned()).collect::<Vec<_>>()
        };
        lines(self.expected()) == lines(output)
    }
}

/// A fence longer than any run of backticks in the text.
pub fn fence(info: &str, text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let ticks = "`".repeat(longest_run.max(2) + 1);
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
        Ok(Notebook::parse(&path.display().to_string(), text, saved)?)
    }

    /// Runs a cell's entries in turn, as in a notebook. The warnings are part of the result.
    pub fn run_cell(&mut self, mut code: &str) -> Reply {
        let setting = mem::replace(&mut self.setting, Setting::Notebook);
        let lesson = self.lesson.take();
        let notices = mem::take(&mut self.notices);

        let mut all = Reply::default();
        while !code.trim().is_empty() && !self.quit && !self.interrupt.load(Ordering::Relaxed) {
            let (entry, rest) = self.entries(code);
            code = rest;
            let reply = self.enter(entry);
            all.doc.append(reply.whole());
            all.failed |= reply.failed;
            all.incomplete |= reply.incomplete;
        }

        self.setting = setting;
        self.lesson = lesson;
        self.notices = notices;
        // `:quit` ends only the cell.
        self.quit = false;
        all
    }

    /// Runs a cell that somebody else wrote, with paths that start in `folder`.
    pub(super) fn run_foreign_cell(&mut self, code: &str, folder: &Path) -> Reply {
        let guarded = mem::replace(&mut self.guarded, true);
        let own_folder = mem::replace(&mut self.folder, folder.into());
        let reply = self.run_cell(code);
        self.guarded = guarded;
        self.folder = own_folder;
        reply
    }
}
