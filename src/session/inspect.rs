//! Commands that show the knowledge base and the way to its answers.

use clap::ValueEnum;

use super::commands::PICTURES;
use super::settings::{self, SETTINGS};
use super::{Done, Session, Setting, files, refuse};
use crate::engine::Engine;
use crate::export::rules::Dialect;
use crate::export::{self, Target};
use crate::lang::Language;
use crate::logic::Query;
use crate::pipeline::Program;
use crate::view::picture::{Picture, dot, graph, grid, svg};
use crate::view::stages;
use crate::view::trace::{EVENT_KINDS, Filter, State, Trace};
use crate::view::{Block, Doc, dim, highlight};

impl Session {
    pub(super) fn list(&mut self, argument: &str) -> Done {
        let (preds, mut doc) = (self.named(argument), Doc::default());
        if !argument.is_empty() && preds.is_empty() {
            return refuse(
                format!("nothing defines `{argument}`"),
                "`:list` alone shows all clauses",
            );
        }
        let wanted = |clause: &crate::logic::Statement| {
            argument.is_empty() || clause.heads.iter().any(|h| preds.contains(&h.pred))
        };
        let listed = self.view().stated(self.knowledge().statements().filter(wanted));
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
                    "the languages are qa, n3, psoa and tptp",
                );
            };
            self.state.language = Some(language);
        }
        Ok(Doc::of(dim(format!("Entries are read as {}.", settings::name_of(&self.language())))))
    }

    pub(super) fn trace_command(&mut self, argument: &str) -> Done {
        let mut words =
            argument.split([' ', ',']).filter(|word| !word.is_empty()).map(String::from);
        self.trace = match words.next().as_deref() {
            Some("off") => None,
            Some("on") => {
                let (kinds, preds): (Vec<String>, Vec<String>) =
                    words.partition(|word| EVENT_KINDS.contains(&word.as_str()));
                let is_defined = |name: &&String| {
                    self.knowledge()
                        .defined()
                        .iter()
                        .any(|&pred| self.symbols.short_name(pred) == *name)
                };
                if let Some(unknown) = preds.iter().find(|name| !is_defined(name)) {
                    return refuse(
                        format!("`{unknown}` is neither a predicate nor a kind of step"),
                        format!("the kinds are {}", EVENT_KINDS.join(", ")),
                    );
                }
                Some(Filter { kinds, preds })
            }
            _ => {
                return refuse(
                    "the trace is either on or off",
                    "write `:trace on`, then ask a query",
                );
            }
        };
        Ok(Doc::of(dim(if self.trace.is_some() {
            "Queries now show their steps."
        } else {
            "The trace is off."
        })))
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

    pub fn export(&mut self, target: Target, queries: &[Query]) -> Done<String> {
        let budget = self.budget();
        if target == Target::Qa {
            // The file must stand alone, so its IRIs are written in full.
            let prefixes = std::mem::take(&mut self.symbols.prefixes);
            let text = export::qa::export(self.knowledge(), queries, &self.symbols, &budget);
            self.symbols.prefixes = prefixes;
            return text?.map_err(|refusal| self.refusal(refusal));
        }
        if queries.len() > 1 {
            return refuse(
                "an exported program answers one query, and there are several",
                "choose one with -q",
            );
        }
        let problem = self.problem(queries.first())?;
        let exported = match target {
            Target::Tptp => export::tptp::export(&problem, &self.symbols),
            Target::Asp => export::rules::export(&problem, Dialect::Asp, &self.symbols),
            Target::Prolog => export::rules::export(
                &problem,
                Dialect::Prolog(self.language() == Language::Psoa),
                &self.symbols,
            ),
            _ if problem.deepens => {
                return refuse(
                    "there is no C for this problem: its terms must be deepened step by step",
                    "try `--to tptp`",
                );
            }
            _ if problem.options.engine == Engine::Backward => {
                return refuse(
                    format!("there is no C for this problem: {}", problem.reason),
                    "try `--to prolog`",
                );
            }
            _ => {
                let pipeline = problem.pipeline(&mut self.symbols, &budget)?;
                export::c::export(
                    &pipeline,
                    &stages::title(queries.first()),
                    &|value| self.view().exact_value(value),
                    &self.symbols,
                )
            }
        };
        exported.map_err(|refusal| self.refusal(refusal))
    }

    pub(super) fn export_command(&mut self, argument: &str) -> Done {
        let (name, file) = argument.split_once(' ').unwrap_or((argument, ""));
        let Ok(target) = Target::from_str(name, true) else {
            let targets: Vec<String> =
                Target::value_variants().iter().map(settings::name_of).collect();
            return refuse(
                format!("there is no target `{name}`"),
                format!("the targets are {}", targets.join(", ")),
            );
        };
        let text = self.export(target, self.current_query().as_slice())?;
        if !file.is_empty() {
            return self.write_file(&files::one_path(file), &text, &format!(":export {argument}"));
        }
        let colour = |line: &str| {
            if target == Target::C { highlight::c_line(line) } else { highlight::code(line) }
        };
        Ok(Doc(text.lines().map(|line| Block::Raw(colour(line))).collect()))
    }

    pub fn picture(&mut self, kind: &str, query: &str) -> Done<Picture> {
        if kind == "graph" {
            return Ok(Picture::Graph(graph::of(&self.view(), &Program::of(self.knowledge()))));
        }
        if kind == "proof" {
            let query = self.optional_query(query)?;
            let tree = self.why(query)?.tree;
            return tree.map_or_else(
                || refuse("there is no proof to draw", "`:whynot` says why"),
                |tree| Ok(Picture::Tree(tree)),
            );
        }
        if !PICTURES.contains(&kind) {
            return refuse(
                format!("there is no picture `{kind}`"),
                format!("the pictures are {}", PICTURES.join(", ")),
            );
        }
        let (query, mut trace) = (self.query_or_current(query)?, Trace::default());
        self.answer(query.clone(), false, Some(&mut trace))?;
        if kind == "search" {
            return Ok(Picture::Tree(self.view().search_tree(&trace)));
        }
        let Some(pipeline) = self.traced_pipeline(&query)? else {
            return refuse(
                "this query does not run on bits",
                "`:stage` says which engine answers it",
            );
        };
        let truths = State::at_end(&trace).truths();
        Ok(Picture::Grid(grid::of(&self.view(), &pipeline, &|atom| truths.get(atom).copied())))
    }

    pub(super) fn picture_command(&mut self, argument: &str) -> Done {
        let is_file = |name: &str| {
            [".svg", ".dot"]
                .iter()
                .any(|extension| files::one_path(name).to_lowercase().ends_with(extension))
        };
        let (what, file) =
            argument.rsplit_once('>').filter(|parts| is_file(parts.1)).unwrap_or((argument, ""));
        let (kind, query) = what.trim().split_once(' ').unwrap_or((what.trim(), ""));
        let (picture, file) = (self.picture(kind, query.trim())?, files::one_path(file));
        match file.to_lowercase().rsplit('.').next() {
            Some("svg") => {
                self.write_file(&file, &svg::svg(&picture), &format!(":picture {argument}"))
            }
            Some("dot") => {
                self.write_file(&file, &dot::dot(&picture), &format!(":picture {argument}"))
            }
            _ => Ok(Doc(vec![Block::Picture(picture)])),
        }
    }
}
