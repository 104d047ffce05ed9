//! `:help` and `:examples`.

use super::commands::{self, COMMANDS, Command};
use super::library::{self, EXAMPLES};
use super::settings::{Row, SETTINGS};
use super::{Done, Session, did_you_mean, refuse};
use crate::logic::diagnostic::nearest;
use crate::view::stages::STAGES;
use crate::view::{Doc, Line, Style, code, dim, styled};

const SYNTAX: &[(&str, &str)] = &[
    ("parent(ann, bob).", "a fact; names start with a small letter"),
    ("anc(X, Y) :- parent(X, Y).", "a rule; variables start with a capital"),
    ("in(X) | out(X) :- ball(X).", "a disjunction: at least one head holds"),
    (":- in(X), out(X).", "a negative clause: this never holds"),
    ("?- anc(ann, X).", "a query: what is true in every model?"),
    ("ok(X) :- p(X), not q(X).", "default negation: q(X) does not follow"),
    ("f(X, [a, b | Rest])", "function terms and lists"),
    ("forall X: p(X) -> ~q(X) | r.", "a formula; ~ is classical negation"),
    ("Parent <: some hasChild.Person.", "an axiom of description logic"),
    ("n(1..3).", "three facts"),
    ("X != Y, X < Y, Z = X + 1", "comparisons and exact arithmetic"),
    ("'New York', \"a string\", 2.5", "other constants"),
    ("% a comment", "also /* like this */"),
];

const TOPICS: [&str; 3] = ["syntax", "stages", "settings"];

pub fn topics() -> impl Iterator<Item = &'static str> {
    TOPICS.into_iter().chain(COMMANDS.iter().map(|command| command.name))
}

fn keyword(text: impl Into<String>) -> Line {
    styled(Style::Keyword, text)
}

fn about(command: &Command) -> Doc {
    let mut doc = Doc::default();
    doc.text(keyword(command.usage()).then(format!("  {}", command.summary)));
    if !command.details.is_empty() {
        doc.text(command.details);
    }
    doc
}

fn table<T>(items: &[T], row: impl Fn(&T) -> [Line; 2]) -> Doc {
    let mut doc = Doc::default();
    doc.table(items.iter().map(|item| row(item).into()).collect());
    doc
}

fn overview() -> Doc {
    let mut doc = Doc::of(
        "Type a fact or a rule to add it, and `?- goal.` to ask. \
         New here? Try `:lesson first-steps`.",
    );
    doc.append(table(COMMANDS, |command| [keyword(command.usage()), command.summary.into()]));
    doc.text(dim(format!("More: `:help COMMAND`, or `:help` with one of {}.", TOPICS.join(", "))));
    doc
}

fn setting(row: &Row) -> [Line; 2] {
    [keyword(row.name), dim(row.values).then(format!(": {}", row.summary))]
}

impl Session {
    pub(super) fn help(&mut self, topic: &str) -> Done {
        match topic.trim_start_matches(':') {
            "" => Ok(overview()),
            "syntax" => Ok(table(SYNTAX, |&(text, meaning)| [code(text), meaning.into()])),
            "stages" => Ok(table(STAGES, |stage| [keyword(stage.name), stage.summary.into()])),
            "settings" => Ok(table(SETTINGS, setting)),
            name => match commands::by_name(name) {
                Some(command) => Ok(about(command)),
                None => refuse(
                    format!("there is no help on `{name}`"),
                    did_you_mean(nearest(name, topics()), "`:help` alone lists the topics"),
                ),
            },
        }
    }

    /// For the word at the cursor: a command's help, or a predicate's clauses.
    pub fn describe(&mut self, word: &str) -> Option<Doc> {
        match word.strip_prefix(':') {
            Some(name) => commands::by_name(name).map(about),
            None if word.is_empty() => None,
            None => self.list(word).ok(),
        }
    }

    pub(super) fn examples(&mut self, _: &str) -> Done {
        Ok(library::listing("Built-in examples, for `:load NAME`", EXAMPLES))
    }
}
