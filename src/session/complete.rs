//! What an editor asks while the user types: is the entry finished, and how might it go on?

use std::path::{Path, PathBuf};

use super::commands::{self, COMMANDS, Completes};
use super::library::{EXAMPLES, LESSONS};
use super::settings::{self, SETTINGS};
use super::{Session, help};
use crate::lang::qa::{lexer, write};
use crate::view::highlight::is_command;
use crate::view::stages::STAGES;

#[derive(Clone, Copy, Default)]
pub struct Syntax {
    /// Each line is an entry.
    pub by_line: bool,
    pub language: crate::lang::Language,
}

impl Syntax {
    /// In N3, `:socrates a :Man.` starts like a command and is none.
    pub fn is_command(self, text: &str) -> bool {
        let is_triple = self.language == crate::lang::Language::N3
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
            .filter(|&pred| self.symbols.role(pred) == crate::logic::Role::User);
        Vocabulary {
            predicates: own.map(|pred| write::predicate(&self.symbols, pred)).collect(),
            folder: self.folder.clone(),
        }
    }
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(String::from).collect()
}

impl Vocabulary {
    /// Where the word that ends `text` starts, and the words that it could become.
    pub fn complete(&self, text: &str) -> (usize, Vec<String>) {
        let after = |boundary: fn(char) -> bool| {
            text.len() - text.rsplit(boundary).next().map_or(0, str::len)
        };
        let words: Vec<&str> = text.trim_start().split(' ').collect();
        let named = |word: &str| {
            COMMANDS.iter().find(|command| word.strip_prefix(':') == Some(command.name))
        };
        let mut start = after(char::is_whitespace);
        let mut options = match (named(words[0]).map(|command| command.completes), words.len()) {
            (_, 1) if is_command(text) || text.trim() == ":" => {
                COMMANDS.iter().map(|command| format!(":{}", command.name)).collect()
            }
            (Some(Completes::Files), _) => self.files(&text[start..], words[0] == ":load"),
            (Some(Completes::Stages), 2) => owned(STAGES.iter().map(|stage| stage.name)),
            (Some(Completes::Settings), 2) => owned(SETTINGS.iter().map(|row| row.name)),
            (Some(Completes::Settings), _) => owned(
                settings::find(words[1])
                    .iter()
                    .flat_map(|row| row.values.split('|'))
                    .filter(|word| !word.starts_with(char::is_uppercase)),
            ),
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

    fn files(&self, typed: &str, with_examples: bool) -> Vec<String> {
        let folder = &typed[..typed.rfind(std::path::is_separator).map_or(0, |at| at + 1)];
        let entries = std::fs::read_dir(Path::new(".").join(&self.folder).join(folder))
            .into_iter()
            .flatten()
            .flatten();
        let name = |entry: std::fs::DirEntry| {
            let name = entry
                .file_name()
                .into_string()
                .ok()
                .filter(|name| !name.starts_with('.') && !name.contains(char::is_control))?;
            Some(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
        };
        entries
            .filter_map(name)
            .chain(owned(EXAMPLES.iter().filter(|_| with_examples).map(|example| example.name)))
            .collect()
    }
}
