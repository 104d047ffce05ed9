//! Everything that changes the knowledge base.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::library::{self, EXAMPLES};
use super::{Done, Failure, Session, State, files, refuse};
use crate::lang::qa::{self, Completeness, write};
use crate::lang::{Language, ReadOptions, Reader, lint};
use crate::logic::diagnostic::nearest;
use crate::logic::source::Origin;
use crate::logic::{Clause, Diagnostic, Knowledge, Pred, Query, SourceId, Stop, Table, Unit};
use crate::view::{Doc, count, dim};

const MOST_UNDO: usize = 200;

#[derive(Clone)]
pub struct Load {
    pub path: PathBuf,
    /// As the user wrote it.
    pub name: String,
    pub options: ReadOptions,
    sources: Vec<SourceId>,
}

impl Load {
    pub fn new(folder: &Path, name: &str, options: ReadOptions) -> Self {
        let home =
            name.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
        Self {
            path: home.unwrap_or_else(|| folder.join(name)),
            name: name.into(),
            options,
            sources: Vec::new(),
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        let real = |load: &Self| load.path.canonicalize().unwrap_or(load.path.clone());
        real(self) == real(other) && self.options.csv.predicate == other.options.csv.predicate
    }
}

impl State {
    fn note_language(&mut self, name: &str, options: &ReadOptions) {
        self.language = self
            .language
            .or(options.language.unwrap_or_else(|| Language::of(Path::new(name))).of_queries());
    }
}

impl Session {
    /// Reads with a reader, and gives its units unless it met an error.
    pub(super) fn read(
        &mut self,
        read: impl FnOnce(&mut Reader) -> Result<(), Stop>,
    ) -> Done<Vec<Unit>> {
        let budget = self.budget();
        budget.enter("load");
        let mut reader = Reader::new(&mut self.symbols, &budget);
        reader.folder.clone_from(&self.folder);
        read(&mut reader)?;
        if reader.failed() {
            return Err(Failure::Input(reader.diagnostics));
        }
        self.notices.append(&mut reader.diagnostics);
        Ok(reader.units)
    }

    fn change(&mut self, state: State) {
        self.undo.push(std::mem::replace(&mut self.state, state));
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO));
        self.memo = Default::default();
    }

    fn warn_undefined<'u>(&mut self, units: impl Iterator<Item = &'u Unit>) {
        let uses = units.flat_map(|unit| unit.uses.iter().map(|used| (&unit.source, used)));
        self.notices.extend(lint::undefined(uses, &self.state.knowledge, &self.symbols));
    }

    pub fn load_files(&mut self, paths: &[PathBuf]) -> Done {
        let load = |path: &PathBuf| Load {
            path: path.clone(),
            ..Load::new(&self.folder, &path.to_string_lossy(), self.read_options())
        };
        self.load(paths.iter().map(load).collect())
    }

    pub fn load_text(&mut self, name: &str, text: &str) -> Done<()> {
        let options = self.read_options();
        let units = self.read(|reader| reader.read_text(name, Origin::Text, text, &options))?;
        let mut state = self.state.clone();
        state.note_language(name, &options);
        state.knowledge.units.extend(units.into_iter().map(Arc::new));
        self.change(state);
        Ok(())
    }

    /// Loads all of the files or none. One that is loaded already is replaced where it stands.
    fn load(&mut self, loads: Vec<Load>) -> Done {
        let (mut state, mut added, mut errors) = (self.state.clone(), Vec::new(), Vec::new());
        for mut load in loads {
            let units: Vec<Arc<Unit>> = match self.read_load(&load) {
                Ok(units) => units.into_iter().map(Arc::new).collect(),
                Err(Failure::Input(diagnostics)) => {
                    errors.extend(diagnostics);
                    continue;
                }
                Err(stopped) => return Err(stopped),
            };
            let old: Vec<SourceId> = state
                .loads
                .extract_if(.., |other| other.is_same(&load))
                .flat_map(|old| old.sources)
                .collect();
            let all = &mut state.knowledge.units;
            let position =
                all.iter().position(|unit| old.contains(&unit.source.id)).unwrap_or(all.len());
            all.retain(|unit| !old.contains(&unit.source.id));
            all.splice(position..position, units.iter().cloned());
            load.sources = units.iter().map(|unit| unit.source.id).collect();
            state.note_language(units.first().map_or("", |unit| &unit.source.name), &load.options);
            state.loads.push(load);
            added.extend(units);
        }
        if !errors.is_empty() {
            return Err(Failure::Input(errors));
        }
        self.change(state);
        if added.iter().any(|unit| !unit.queries.is_empty()) {
            self.last_query = None;
        }
        self.warn_undefined(added.iter().map(|unit| &**unit));
        let mut doc = Doc::default();
        added.iter().for_each(|unit| doc.text(self.view().loaded(unit)));
        Ok(doc)
    }

    fn read_load(&mut self, load: &Load) -> Done<Vec<Unit>> {
        match library::find(EXAMPLES, &load.name).filter(|_| !load.path.is_file()) {
            Some(example) => self.read(|reader| {
                reader.read_text(example.name, Origin::Text, example.text, &load.options)
            }),
            None if !load.path.exists() => {
                let near = nearest(&load.name, EXAMPLES.iter().map(|example| example.name));
                let help = near.map_or("`:examples` lists the built-in ones".into(), |near| {
                    format!("did you mean the example {near}?")
                });
                refuse(format!("there is no file {}", load.name), help)
            }
            None => self.read(|reader| reader.read_file(&load.path, &load.name, &load.options)),
        }
    }

    pub(super) fn parse_loads(&self, folder: &Path, argument: &str) -> Done<Vec<Load>> {
        if folder.join(argument).is_file() {
            return Ok(vec![Load::new(folder, argument, self.read_options())]);
        }
        let (mut loads, mut words) = (Vec::<Load>::new(), files::words(argument).into_iter());
        while let Some(word) = words.next() {
            match (loads.last_mut(), word.split_once('=').filter(|_| !folder.join(&word).exists()))
            {
                (Some(last), _) if word == "as" => {
                    let Some(name) = words.next() else {
                        return refuse("`as` needs a name", "write `:load people.csv as person`");
                    };
                    last.options.csv.predicate = Some(name);
                }
                (Some(last), Some((name, value))) => {
                    last.options.csv.set(name, value).map_err(Diagnostic::error)?
                }
                _ => loads.push(Load::new(folder, &word, self.read_options())),
            }
        }
        Ok(loads)
    }

    pub(super) fn load_command(&mut self, argument: &str) -> Done {
        self.load(self.parse_loads(&self.folder, argument)?)
    }

    pub(super) fn reload(&mut self, argument: &str) -> Done {
        let named = Load::new(&self.folder, &files::one_path(argument), ReadOptions::default());
        let loads =
            self.state.loads.iter().filter(|load| {
                argument.is_empty() || load.name == named.name || load.is_same(&named)
            });
        match loads.cloned().collect::<Vec<_>>() {
            loads if loads.is_empty() => {
                refuse("no such file is loaded", "load one with `:load FILE`")
            }
            loads => self.load(loads),
        }
    }

    pub(super) fn edit(&mut self, argument: &str) -> Done {
        self.allow("start an editor")?;
        let named = (!argument.is_empty())
            .then(|| Load::new(&self.folder, &files::one_path(argument), self.read_options()));
        let Some(load) = named.or_else(|| self.state.loads.last().cloned()) else {
            return refuse("no file is loaded", "name one, as in `:edit family.qa`");
        };
        let editor = ["VISUAL", "EDITOR"]
            .iter()
            .find_map(|name| std::env::var(name).ok().filter(|editor| !editor.trim().is_empty()));
        let words = editor.map(|editor| files::words(&editor)).unwrap_or_default();
        let Some((program, options)) = words.split_first() else {
            return refuse("no editor is set", "set EDITOR, as in `EDITOR=nano qa-repl`");
        };
        if let Some(example) = library::find(EXAMPLES, &load.name).filter(|_| !load.path.exists()) {
            files::write_atomically(&load.path, example.text.as_bytes())?;
        }
        let status = std::process::Command::new(program)
            .args(options)
            .arg(Path::new(".").join(&load.path))
            .status();
        match status {
            Ok(status) if status.success() => {
                self.run_and_log(&format!(":load {}", files::quoted(&load.name)))
            }
            Ok(_) => refuse(
                format!("`{program}` failed"),
                "nothing was loaded; `:reload` reads the file",
            ),
            Err(error) => {
                refuse(format!("cannot start `{program}`: {error}"), "set EDITOR to a program")
            }
        }
    }

    pub fn parse_query(&mut self, text: &str) -> Done<Query> {
        let (language, options) = (self.language(), self.read_options());
        let units = self.read(|reader| reader.read_query(text, language, &options))?;
        self.warn_undefined(units.iter());
        let query = units.into_iter().flat_map(|unit| unit.queries).next();
        query.map_or_else(|| refuse("this is no query", "write a goal, such as `p(X)`"), Ok)
    }

    /// Adds an entry's statements, then answers its queries.
    pub(super) fn state_and_ask(&mut self, entry: &str) -> Done {
        if self.language() != Language::Qa && entry.starts_with("?-") {
            let query = self.parse_query(entry)?;
            return self.ask(query, false);
        }
        let stop = if self.language() == Language::Qa
            && qa::completeness(entry) == Completeness::QueryWithoutStop
        {
            "\n."
        } else {
            ""
        };
        let (name, options) = (
            format!("entry {}", self.state.entries + 1),
            ReadOptions { language: Some(self.language()), ..self.read_options() },
        );
        let mut units = self.read(|reader| {
            reader.read_text(&name, Origin::Entry, &format!("{entry}{stop}"), &options)
        })?;
        let queries: Vec<Query> =
            units.iter_mut().flat_map(|unit| std::mem::take(&mut unit.queries)).collect();
        let (mut state, mut doc) = (self.state.clone(), Doc::default());
        let adds = |unit: &&Unit| unit.statement_count() + unit.symbol_order.len() > 0;
        state.knowledge.units.extend(units.iter().filter(adds).cloned().map(Arc::new));
        if state.knowledge.units.len() > self.state.knowledge.units.len() {
            state.entries += 1;
            self.change(state);
            let is_open_fact = |clause: &Arc<Clause>| {
                clause.body.is_empty()
                    && clause.heads.len() == 1
                    && clause.heads[0].vars().next().is_some()
            };
            if units.iter().flat_map(|unit| &unit.clauses).any(is_open_fact) {
                let note = Diagnostic::new(
                    crate::logic::Severity::Note,
                    "this was added as a fact that holds of everything",
                );
                self.notices
                    .push(note.help("to ask it, `:undo` this and start the line with `?-`"));
            }
            units.iter().filter(adds).for_each(|unit| doc.append(self.view().added(unit)));
        }
        // A rule is often typed before what it uses, so the warning waits for a query.
        self.warn_undefined(units.iter().filter(|_| !queries.is_empty()));
        for query in queries {
            doc.append(self.ask(query, false)?);
        }
        Ok(doc)
    }

    pub(super) fn undo(&mut self, _: &str) -> Done {
        let Some(state) = self.undo.pop() else {
            return refuse(
                "there is nothing to undo",
                "`:undo` takes back a change to the clauses",
            );
        };
        (self.state, self.memo) = (state, Default::default());
        Ok(Doc::of(dim(format!("Undone. There {} now.", self.size_in_words()))))
    }

    fn size_in_words(&self) -> String {
        let size = self.knowledge().statement_count();
        format!("{} {}", if size == 1 { "is" } else { "are" }, count(size, "clause"))
    }

    pub(super) fn reset(&mut self, _: &str) -> Done {
        self.change(State::default());
        self.last_query = None;
        Ok(Doc::of(dim("The knowledge base is empty.")))
    }

    /// The predicates that `name` or `name/arity` stands for.
    pub(super) fn named(&self, text: &str) -> Vec<Pred> {
        let fits = |&pred: &Pred| {
            [write::predicate(&self.symbols, pred), write::signature(&self.symbols, pred)]
                .iter()
                .any(|name| name == text)
        };
        self.knowledge().defined().into_iter().filter(fits).collect()
    }

    pub(super) fn retract(&mut self, argument: &str) -> Done {
        let (text, before) = (argument.trim_end_matches('.'), self.knowledge().statement_count());
        let preds = self.named(text);
        let mut knowledge = self.knowledge().clone();
        knowledge.units.retain(|unit| unit.source.name != text);
        if knowledge.statement_count() == before && !text.starts_with("entry ") {
            knowledge = match preds[..] {
                [] => self.without_statements(text)?,
                _ => without(
                    &knowledge,
                    |clause| clause.heads.iter().any(|h| preds.contains(&h.pred)),
                    |table, _| preds.contains(&table.pred),
                ),
            };
        }
        let removed = before - knowledge.statement_count();
        if removed == 0 {
            return refuse(
                format!("nothing matches `{text}`"),
                "`:list` shows the clauses; name one, or a predicate as name/arity",
            );
        }
        self.change(State { knowledge, ..self.state.clone() });
        Ok(Doc::of(dim(format!("Removed {}.", count(removed, "clause")))))
    }

    fn without_statements(&mut self, text: &str) -> Done<Knowledge> {
        let warnings = self.notices.len();
        let (options, stop) = (
            ReadOptions { language: Some(self.language()), ..self.read_options() },
            if self.language() == Language::Psoa { "" } else { " ." },
        );
        let units = self.read(|reader| {
            reader.read_text("command", Origin::Entry, &format!("{text}{stop}"), &options)
        })?;
        self.notices.truncate(warnings);
        let patterns: Vec<_> = units.iter().flat_map(Unit::statements).collect();
        let is_same = |clause: &Clause| {
            patterns
                .iter()
                .any(|pattern| pattern.heads == clause.heads && pattern.body == clause.body)
        };
        let facts = || {
            patterns
                .iter()
                .filter(|pattern| pattern.body.is_empty())
                .filter_map(|pattern| pattern.definite_head())
        };
        Ok(without(self.knowledge(), is_same, |table, row| {
            facts().any(|atom| atom.pred == table.pred && atom.matches(table.row(row)))
        }))
    }
}

fn without(
    knowledge: &Knowledge,
    clause_goes: impl Fn(&Clause) -> bool,
    row_goes: impl Fn(&Table, usize) -> bool,
) -> Knowledge {
    let table = |table: &Arc<Table>| match (0..table.len()).any(|row| row_goes(table, row)) {
        true => Some(Arc::new(table.filtered(|row| !row_goes(table, row))))
            .filter(|table| !table.is_empty()),
        false => Some(Arc::clone(table)),
    };
    let unit = |unit: &Arc<Unit>| {
        let clauses = unit.clauses.iter().filter(|clause| !clause_goes(clause)).cloned().collect();
        Arc::new(Unit {
            clauses,
            tables: unit.tables.iter().filter_map(table).collect(),
            ..(**unit).clone()
        })
    };
    Knowledge { units: knowledge.units.iter().map(unit).collect() }
}
