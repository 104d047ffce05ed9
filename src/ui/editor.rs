//! The two line editors: reedline on a capable terminal, and rustyline on any other.

use std::borrow::Cow;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reedline::{
    ColumnarMenu, CompletionResult, DefaultHinter, Emacs, FileBackedHistory, History, HistoryItem,
    KeyCode, KeyModifiers, MenuBuilder, PromptEditMode, PromptHistorySearch, Reedline,
    ReedlineEvent, ReedlineMenu, SearchDirection, SearchQuery, Signal, Span, StyledText,
    Suggestion, ValidationResult,
};
use rustyline::error::ReadlineError;

use super::console::wants_colour;
use crate::session::Session;
use crate::session::complete::{Syntax, Vocabulary};
use crate::view::{Style, highlight, terminal};

const HISTORY_ENTRIES: usize = 10_000;
const MENU: &str = "completion_menu";

pub enum Input {
    Text(String),
    Cancel,
    End,
}

/// What the editor's helpers know of the session. They must be `Send`, so they get a copy.
#[derive(Default)]
struct Snapshot {
    syntax: Syntax,
    vocabulary: Vocabulary,
}

#[derive(Clone, Default)]
pub struct Helper(Arc<Mutex<Snapshot>>);

pub enum Editor {
    Rich(Box<Reedline>, Helper),
    /// The history file is reedline's, so that both editors share it.
    Plain(Option<Box<rustyline::DefaultEditor>>, FileBackedHistory),
}

impl Editor {
    pub fn new(plain: bool, history: Option<PathBuf>) -> Self {
        let history = history
            .and_then(|path| FileBackedHistory::with_file(HISTORY_ENTRIES, path).ok())
            .unwrap_or_default();
        if plain { Self::plain(history) } else { Self::rich(history) }
    }

    fn plain(history: FileBackedHistory) -> Self {
        let mut editor = rustyline::DefaultEditor::new().ok().map(Box::new);
        if let Some(editor) = &mut editor {
            let everything = SearchQuery::everything(SearchDirection::Forward, None);
            for item in history.search(everything).unwrap_or_default() {
                let _ = editor.add_history_entry(&item.command_line);
            }
        }
        Self::Plain(editor, history)
    }

    fn rich(history: FileBackedHistory) -> Self {
        let helper = Helper::default();
        let mut keys = reedline::default_emacs_keybindings();
        let tab = ReedlineEvent::UntilFound(vec![
            ReedlineEvent::Menu(MENU.into()),
            ReedlineEvent::MenuNext,
        ]);
        keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, tab);
        let mut editor = Reedline::create()
            .with_history(Box::new(history))
            .with_completer(Box::new(helper.clone()))
            .with_quick_completions(true)
            .with_partial_completions(true)
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(
                ColumnarMenu::default().with_name(MENU).with_marker(""),
            )))
            .with_edit_mode(Box::new(Emacs::new(keys)))
            .with_validator(Box::new(helper.clone()))
            .with_highlighter(Box::new(helper.clone()))
            .with_ansi_colors(wants_colour())
            .use_bracketed_paste(true);
        // Without colour a hint could not be told from what was typed.
        if wants_colour() {
            editor = editor.with_hinter(Box::new(
                DefaultHinter::default().with_style(terminal::ansi(Style::Dim)),
            ));
        }
        Self::Rich(Box::new(editor), helper)
    }

    pub fn read(&mut self, session: &Session) -> io::Result<Input> {
        match self {
            Self::Rich(editor, helper) => {
                *helper.snapshot() =
                    Snapshot { syntax: session.syntax(), vocabulary: session.vocabulary() };
                let signal = editor.read_line(&Prompt(session.prompt()))?;
                let _ = editor.sync_history();
                Ok(match signal {
                    Signal::Success(text) => Input::Text(text),
                    Signal::CtrlD => Input::End,
                    _ => Input::Cancel,
                })
            }
            Self::Plain(editor, history) => {
                let editor = editor.as_deref_mut().ok_or(io::ErrorKind::Unsupported)?;
                let input = read_plainly(editor, session)?;
                if let Input::Text(text) = &input {
                    let _ = history.save(HistoryItem::from_command_line(text));
                    let _ = history.sync();
                }
                Ok(input)
            }
        }
    }
}

fn read_plainly(editor: &mut rustyline::DefaultEditor, session: &Session) -> io::Result<Input> {
    let mut lines: Vec<String> = Vec::new();
    // A paste comes as one line, which may hold several entries.
    while lines.is_empty() || !session.syntax().ends_complete(&lines.join("\n")) {
        match editor.readline(if lines.is_empty() { session.prompt() } else { "... " }) {
            Ok(line) => lines.push(line),
            Err(ReadlineError::Eof) => return Ok(Input::End),
            Err(ReadlineError::Io(error)) if error.kind() != io::ErrorKind::InvalidData => {
                return Err(error);
            }
            Err(_) => return Ok(Input::Cancel),
        }
    }
    let _ = editor.add_history_entry(lines.join("\n"));
    Ok(Input::Text(lines.join("\n")))
}

impl Helper {
    fn snapshot(&self) -> MutexGuard<'_, Snapshot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl reedline::Validator for Helper {
    fn validate(&self, text: &str) -> ValidationResult {
        // An empty line gives up on an unfinished entry, and the error then says what it lacks.
        let gives_up = text.ends_with('\n');
        if gives_up || self.snapshot().syntax.ends_complete(text) {
            ValidationResult::Complete
        } else {
            ValidationResult::Incomplete
        }
    }
}

impl reedline::Highlighter for Helper {
    fn highlight(&self, text: &str, _: usize) -> StyledText {
        let pieces = highlight::pieces(text, highlight::entry_spans(text)).into_iter();
        StyledText {
            buffer: pieces.map(|(style, piece)| (terminal::ansi(style), piece.into())).collect(),
        }
    }
}

impl reedline::Completer for Helper {
    fn complete(&mut self, text: &str, cursor: usize) -> CompletionResult {
        let typed = text.get(..cursor).unwrap_or(text);
        let (start, words) = self.snapshot().vocabulary.complete(typed);
        let suggestion = |value: String| Suggestion {
            append_whitespace: value.starts_with(':'),
            value,
            span: Span::new(start, cursor),
            ..Suggestion::default()
        };
        CompletionResult::fresh(words.into_iter().map(suggestion).collect::<Vec<_>>())
    }
}

struct Prompt(&'static str);

impl reedline::Prompt for Prompt {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        self.0.into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        "... ".into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        format!("(search: {}) ", search.term).into()
    }
}
