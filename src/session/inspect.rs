//! Commands that show the knowledge base and the settings, and change how answers are shown.

use clap::ValueEnum;

use super::settings::{self, SETTINGS};
use super::{Done, Session, Setting, refuse};
use crate::engine::Engine;
use crate::lang::{Language, psoa};
use crate::logic::{Atom, Statement};
use crate::view::trace::{EVENT_KINDS, Filter};
use crate::view::{Doc, dim};

impl Session {
    pub(super) fn list(&mut self, argument: &str) -> Done {
        let preds = self.named(argument);
        let mut doc = Doc::default();
        let is_named = |head: &Atom| {
            preds.contains(&head.pred)
                || psoa::topic::name(head, &self.symbols).is_some_and(|name| {
                    name.trim_start_matches('_') == argument.trim_start_matches('_')
                })
        };
        let wanted = |clause: &Statement| argument.is_empty() || clause.heads.iter().any(is_named);
        let listed = self.view().stated(self.knowledge().statements().filter(wanted));
        if !argument.is_empty() && preds.is_empty() && listed.is_empty() {
            return refuse(
                format!("nothing defines `{argument}`"),
                "`:list` alone shows all clauses",
            );
        }
        match listed.len() {
            0 => doc.text(dim("The knowledge base is empty. Type a fact such as `likes(ann, bob).`, or try `:examples`.")),
            total => self.view().clauses(&mut doc, total, listed.iter()),
        }
        Ok(doc)
    }

    pub(super) fn language_command(&mut self, name: &str) -> Done {
        if !name.is_empty() {
            let Some(language) = Language::from_str(name, true).ok().and_then(Language::of_queries)
            else {
                return refuse(
                    format!("nothing can be typed in `{name}`"),
                    "the languages are qa, pl, n3, psoa and tptp",
                );
            };
            self.state.language = Some(language);
        }
        Ok(Doc::of(dim(format!("Entries are read as {}.", settings::name_of(&self.language())))))
    }

    pub(super) fn trace_command(&mut self, argument: &str) -> Done {
        let mut words = argument.split([' ', ',']).filter(|word| !word.is_empty());
        let (trace, echo) = match words.next() {
            Some("off") => (None, "The trace is off."),
            Some("on") => (Some(self.filter(words)?), "Queries now show their steps."),
            _ => {
                return refuse(
                    "the trace is either on or off",
                    "write `:trace on`, then ask a query",
                );
            }
        };
        self.trace = trace;
        Ok(Doc::of(dim(echo)))
    }

    fn filter<'w>(&self, words: impl Iterator<Item = &'w str>) -> Done<Filter> {
        let (kinds, preds): (Vec<String>, Vec<String>) =
            words.map(String::from).partition(|word| EVENT_KINDS.contains(&word.as_str()));
        let defined = self.knowledge().defined();
        let is_defined = |name: &str| defined.iter().any(|&p| self.symbols.short_name(p) == name);
        match preds.iter().find(|name| !is_defined(name)) {
            None => Ok(Filter { kinds, preds }),
            Some(unknown) => refuse(
                format!("`{unknown}` is neither a predicate nor a kind of step"),
                format!("the kinds are {}", EVENT_KINDS.join(", ")),
            ),
        }
    }

    pub(super) fn stats(&mut self, _: &str) -> Done {
        let Some((laps, costs)) = &self.last_run else {
            return refuse("no query has run yet", "ask one first");
        };
        Ok(self.view().stats(Some(&laps[..]).filter(|_| self.setting != Setting::Notebook), costs))
    }

    pub fn set(&mut self, name: &str, value: &str) -> Done<()> {
        let mut settings = self.settings.clone();
        settings.set(name, value)?;
        if name == "engine" && settings.engine.engine == Engine::C {
            self.allow("start a compiler")?;
        }
        (self.settings, self.memo) = (settings, Default::default());
        Ok(())
    }

    pub(super) fn set_command(&mut self, argument: &str) -> Done {
        let (name, value) = argument
            .split_once([' ', '='])
            .map_or((argument, ""), |(name, value)| (name, value.trim_start_matches([' ', '='])));
        if !value.is_empty() {
            self.set(name, value)?;
        }
        let rows =
            if name.is_empty() { SETTINGS.iter().collect() } else { vec![settings::find(name)?] };
        let mut doc = Doc::default();
        doc.table(
            rows.into_iter()
                .map(|row| {
                    vec![row.name.into(), (row.get)(&self.settings).into(), dim(row.summary)]
                })
                .collect(),
        );
        Ok(doc)
    }
}
