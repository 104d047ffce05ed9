//! Files in the knowledge base: `:load`, `:reload` and `:edit`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::library::{self, EXAMPLES};
use super::{Done, Failure, Session, State, did_you_mean, files, refuse};
use crate::lang::{Language, ReadOptions};
use crate::logic::diagnostic::nearest;
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, SourceId, Unit};
use crate::view::Doc;

/// A file or a built-in example, and how to read it.
#[derive(Clone)]
pub struct Load {
    path: PathBuf,
    /// As the user wrote it.
    name: String,
    options: ReadOptions,
    /// The texts that it brought in, which go when it is read again.
    sources: Vec<SourceId>,
}

impl Load {
    fn new(folder: &Path, name: &str, options: ReadOptions) -> Self {
        let path = if let Some(rest) = name.strip_prefix("~/")
            && let Some(home) = dirs::home_dir()
        {
            home.join(rest)
        } else {
            folder.join(name)
        };
        Self { path, name: name.into(), options, sources: Vec::new() }
    }

    /// One table may be loaded several times, as different predicates.
    fn is_same(&self, other: &Self) -> bool {
        self.is_same_file(other) && self.options.csv.predicate == other.options.csv.predicate
    }

    fn is_same_file(&self, other: &Self) -> bool {
        let real = |load: &Self| load.path.canonicalize().unwrap_or(load.path.clone());
        real(self) == real(other)
    }
}

impl State {
    fn note_language(&mut self, name: &str, options: &ReadOptions) {
        let language = options.language.unwrap_or_else(|| Language::of(Path::new(name)));
        self.language = self.language.or(language.of_queries());
    }

    /// Puts a file's units where those of an earlier load of it stand, or else last.
    fn put(&mut self, mut load: Load, units: &[Arc<Unit>]) {
        let earlier = self.loads.extract_if(.., |other| other.is_same(&load));
        let old: Vec<SourceId> = earlier.flat_map(|earlier| earlier.sources).collect();
        let is_old = |unit: &Arc<Unit>| old.contains(&unit.source.id);
        let all = &mut self.knowledge.units;
        let position = all.iter().position(is_old).unwrap_or(all.len());
        all.retain(|unit| !is_old(unit));
        all.splice(position..position, units.iter().cloned());

        load.sources = units.iter().map(|unit| unit.source.id).collect();
        self.note_language(units.first().map_or("", |unit| &unit.source.name), &load.options);
        self.loads.push(load);
    }
}

impl Session {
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
        let mut state = self.state.clone();
        let mut added = Vec::new();
        let mut errors = Vec::new();
        for load in loads {
            // Each file is read after those before it, whose `#const` names it may use.
            let before = std::mem::replace(&mut self.state.knowledge, state.knowledge.clone());
            let read = self.read_load(&load);
            self.state.knowledge = before;
            match read {
                Ok(units) => {
                    let units: Vec<Arc<Unit>> = units.into_iter().map(Arc::new).collect();
                    state.put(load, &units);
                    added.extend(units);
                }
                Err(Failure::Input(diagnostics)) => errors.extend(diagnostics),
                Err(stopped) => return Err(stopped),
            }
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
        for unit in &added {
            doc.text(self.view().loaded(unit));
        }
        Ok(doc)
    }

    fn read_load(&mut self, load: &Load) -> Done<Vec<Unit>> {
        let Load { path, name, options, .. } = load;
        if !path.is_file()
            && let Some(example) = library::find(EXAMPLES, name)
        {
            return self.read(|reader| {
                reader.read_text(example.name, Origin::Text, example.text, options)
            });
        }
        if !path.exists() {
            let near = nearest(name, EXAMPLES.iter().map(|example| example.name));
            let near = near.map(|near| format!("the example {near}"));
            let help = did_you_mean(near, "`:examples` lists the built-in ones");
            return refuse(format!("there is no file {name}"), help);
        }
        self.read(|reader| reader.read_file(path, name, options))
    }

    /// Files, each perhaps followed by `as NAME` and `OPTION=VALUE`. What names a file is one,
    /// even if it holds spaces or `=`.
    fn parse_loads(&self, argument: &str) -> Done<Vec<Load>> {
        let new = |name: &str| Load::new(&self.folder, name, self.read_options());
        if self.folder.join(argument).is_file() {
            return Ok(vec![new(argument)]);
        }
        let mut loads = Vec::<Load>::new();
        let mut words = files::words(argument).into_iter();
        while let Some(word) = words.next() {
            match (loads.last_mut(), word.split_once('=')) {
                (Some(last), _) if word == "as" => {
                    let Some(name) = words.next() else {
                        return refuse("`as` needs a name", "write `:load people.csv as person`");
                    };
                    last.options.csv.predicate = Some(name);
                }
                (Some(last), Some((name, value))) if !self.folder.join(&word).exists() => {
                    last.options.csv.set(name, value).map_err(Diagnostic::error)?
                }
                _ => loads.push(new(&word)),
            }
        }
        Ok(loads)
    }

    pub(super) fn load_command(&mut self, argument: &str) -> Done {
        self.load(self.parse_loads(argument)?)
    }

    pub(super) fn reload(&mut self, argument: &str) -> Done {
        let named = Load::new(&self.folder, &files::one_path(argument), ReadOptions::default());
        let is_meant =
            |load: &&Load| argument.is_empty() || load.name == named.name || load.is_same(&named);
        let loads: Vec<Load> = self.state.loads.iter().filter(is_meant).cloned().collect();
        if loads.is_empty() {
            return refuse("no such file is loaded", "load one with `:load FILE`");
        }
        self.load(loads)
    }

    pub fn has_read(&self, file: &Path) -> bool {
        let is_it = |unit: &Arc<Unit>| matches!(&unit.source.origin, Origin::File(source) if files::is_same(source, file));
        self.knowledge().units.iter().any(is_it)
    }

    pub(super) fn edit(&mut self, argument: &str) -> Done {
        self.allow("start an editor")?;
        let load = if argument.is_empty() {
            self.state.loads.last().cloned()
        } else {
            Some(Load::new(&self.folder, &files::one_path(argument), self.read_options()))
        };
        let Some(load) = load else {
            return refuse("no file is loaded", "name one, as in `:edit family.qa`");
        };
        run_editor(&load)?;
        // A file that is loaded keeps its options, such as the predicate of a table.
        let entry = match self.state.loads.iter().rfind(|loaded| loaded.is_same_file(&load)) {
            Some(loaded) => format!(":reload {}", files::quoted(&loaded.name)),
            // Another file brought it in, by `#input`, `Import` or `include`.
            None if self.has_read(&load.path) => ":reload".into(),
            None => format!(":load {}", files::quoted(&load.name)),
        };
        self.run_and_log(&entry)
    }
}

/// Waits for the user's editor. A built-in example is first written out as a file.
fn run_editor(load: &Load) -> Done<()> {
    let setting = |name| std::env::var(name).ok().filter(|editor| !editor.trim().is_empty());
    let editor = setting("VISUAL").or_else(|| setting("EDITOR")).unwrap_or_default();
    let words = files::words(&editor);
    let Some((program, options)) = words.split_first() else {
        return refuse("no editor is set", "set EDITOR, as in `EDITOR=nano qa-repl`");
    };
    if !load.path.exists()
        && let Some(example) = library::find(EXAMPLES, &load.name)
    {
        files::write_atomically(&load.path, example.text.as_bytes())?;
    }
    // With `./` before it, a name that starts with `-` is not taken for an option.
    let path = Path::new(".").join(&load.path);
    match Command::new(program).args(options).arg(path).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => {
            refuse(format!("`{program}` failed"), "nothing was loaded; `:reload` reads the file")
        }
        Err(error) => {
            refuse(format!("cannot start `{program}`: {error}"), "set EDITOR to a program")
        }
    }
}
