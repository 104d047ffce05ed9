//! `:help` and `:examples`.

use super::commands::{self, COMMANDS, Command};
use super::library::EXAMPLES;
use super::settings::SETTINGS;
use super::{Done, Session, refuse};
use crate::logic::diagnostic::nearest;
use crate::view::stages::STAGES;
use crate::view::{Doc, Line, Style, code, dim, heading, styled};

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

impl Session {
    pub(super) fn help(&mut self, topic: &str) -> Done {
        let (mut doc, topic) = (Doc::default(), topic.trim_start_matches(':'));
        match topic {
            "" => {
                doc.text("Type a fact or a rule to add it, and `?- goal.` to ask. New here? Try `:lesson first-steps`.");
                doc.table(
                    COMMANDS
                        .iter()
                        .map(|command| vec![keyword(command.usage()), command.summary.into()])
                        .collect(),
                );
                doc.text(dim(format!(
                    "More: `:help COMMAND`, or `:help` with one of {}.",
                    TOPICS.join(", ")
                )));
            }
            "syntax" => doc.table(
                SYNTAX.iter().map(|&(text, meaning)| vec![code(text), meaning.into()]).collect(),
            ),
            "stages" => doc.table(
                STAGES
                    .iter()
                    .map(|stage| vec![keyword(stage.name), stage.summary.into()])
                    .collect(),
            ),
            "settings" => doc.table(
                SETTINGS
                    .iter()
                    .map(|row| {
                        vec![keyword(row.name), dim(row.values).then(format!(": {}", row.summary))]
                    })
                    .collect(),
            ),
            _ => match COMMANDS.iter().find(|command| command.name == topic) {
                Some(command) => doc = about(command),
                None => {
                    let help = nearest(topic, topics())
                        .map_or("`:help` alone lists the topics".into(), |near| {
                            format!("did you mean {near}?")
                        });
                    return refuse(format!("there is no help on `{topic}`"), help);
                }
            },
        }
        Ok(doc)
    }

    /// What there is to say about the word at the cursor: a command's help, or a predicate's clauses.
    pub fn describe(&mut self, word: &str) -> Option<Doc> {
        match word.strip_prefix(':') {
            Some(name) => commands::COMMANDS.iter().find(|command| command.name == name).map(about),
            None => self.list(word).ok().filter(|_| !word.is_empty()),
        }
    }

    pub(super) fn examples(&mut self, _: &str) -> Done {
        let mut doc = Doc::of(heading("Built-in examples, for `:load NAME`"));
        doc.table(
            EXAMPLES
                .iter()
                .map(|example| vec![keyword(example.name), example.title().into()])
                .collect(),
        );
        Ok(doc)
    }
}
