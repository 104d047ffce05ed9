//! What an editor asks while the user types: is the entry finished, and how might it go on?

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf, is_separator};

use super::commands::{self, COMMANDS, Completes};
use super::library::{EXAMPLES, LESSONS};
use super::settings::{self, SETTINGS};
use super::{Session, help};
use crate::lang::Language;
use crate::lang::qa::{lexer, write};
use crate::logic::Role;
use crate::view::highlight::is_command;
use crate::view::stages::STAGES;

#[derive(Clone, Copy, Default)]
pub struct Syntax {
    /// Each line is an entry.
    pub by_line: bool,
    pub language: Language,
}

impl Syntax {
    /// In N3, `:socrates a :Man.` starts like a command and is none.
    pub fn is_command(self, text: &str) -> bool {
        let is_triple = self.language == Language::N3
            && text.trim().contains(' ')
            && commands::named(text).is_none();
        is_command(text) && !is_triple
    }

    pub fn is_complete(self, text: &str) -> bool {
        self.by_line
            || self.is_command(text)
            || commands::bare(text).is_some()
            || self.language.is_complete(text)
    }

    /// Cuts a text at the end of the first line that completes an entry.
    pub fn first_entry(self, text: &str) -> (&str, &str) {
        let mut ends = text.match_indices('\n').map(|(at, _)| at + 1);
        text.split_at(ends.find(|&end| self.is_complete(&text[..end])).unwrap_or(text.len()))
    }

    /// Whether the last of a text's entries is complete.
    pub fn ends_complete(self, mut text: &str) -> bool {
        loop {
            match self.first_entry(text) {
                (last, "") => return self.is_complete(last),
                (_, rest) => text = rest,
            }
        }
    }
}

/// What completion knows of a session.
#[derive(Clone, Default)]
pub struct Vocabulary {
    predicates: Vec<String>,
    folder: PathBuf,
}

impl Session {
    pub fn vocabulary(&self) -> Vocabulary {
        let own = self
            .knowledge()
            .defined()
            .into_iter()
            .filter(|&pred| self.symbols.role(pred) == Role::User);
        Vocabulary {
            predicates: own.map(|pred| write::predicate(&self.symbols, pred)).collect(),
            folder: self.folder.clone(),
        }
    }
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(String::from).collect()
}

/// The values that are words to type, and not placeholders such as `NUMBER`.
fn setting_values(name: &str) -> Vec<String> {
    let Ok(row) = settings::find(name) else { return Vec::new() };
    owned(row.values.split('|').filter(|word| !word.starts_with(char::is_uppercase)))
}

impl Vocabulary {
    /// Where the word that ends `text` starts, and the words that it could become.
    pub fn complete(&self, text: &str) -> (usize, Vec<String>) {
        let after = |boundary: fn(char) -> bool| {
            text.len() - text.rsplit(boundary).next().map_or(0, str::len)
        };
        let words: Vec<&str> = text.trim_start().split(' ').collect();
        let command = words[0].strip_prefix(':').and_then(commands::by_name);
        let mut start = after(char::is_whitespace);
        let mut options = match (command.map(|command| command.completes), words.len()) {
            (_, 1) if is_command(text) || text.trim() == ":" => {
                COMMANDS.iter().map(|command| format!(":{}", command.name)).collect()
            }
            (Some(Completes::Files), _) => {
                let mut names = self.files(&text[start..]);
                if words[0] == ":load" {
                    names.extend(owned(EXAMPLES.iter().map(|example| example.name)));
                }
                names
            }
            (Some(Completes::Stages), 2) => owned(STAGES.iter().map(|stage| stage.name)),
            (Some(Completes::Settings), 2) => owned(SETTINGS.iter().map(|row| row.name)),
            (Some(Completes::Settings), _) => setting_values(words[1]),
            (Some(Completes::Topics), _) => owned(help::topics()),
            (Some(Completes::Lessons), _) => owned(LESSONS.iter().map(|lesson| lesson.name)),
            (Some(Completes::Words(words)), 2) => owned(words.iter().copied()),
            (Some(Completes::Nothing | Completes::Stages), _) => Vec::new(),
            _ => {
                start = after(|c| !lexer::continues_word(c));
                self.predicates.clone()
            }
        };
        options.retain(|option| option.starts_with(&text[start..]));
        options.sort();
        options.dedup();
        (start, options)
    }

    /// The visible entries of the folder that the typed path has got to.
    fn files(&self, typed: &str) -> Vec<String> {
        let folder = &typed[..typed.rfind(is_separator).map_or(0, |at| at + 1)];
        let Ok(entries) = fs::read_dir(Path::new(".").join(&self.folder).join(folder)) else {
            return Vec::new();
        };
        let path = |entry: DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            if name.starts_with('.') || name.contains(char::is_control) {
                return None;
            }
            let slash = if entry.path().is_dir() { "/" } else { "" };
            Some(format!("{folder}{name}{slash}"))
        };
        entries.flatten().filter_map(path).collect()
    }
}
