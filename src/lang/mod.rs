//! The languages: text to clauses, and terms back to text.

pub mod csv;
pub mod decode;
pub mod lint;
pub mod qa;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::logic::source::Origin;
use crate::logic::{Budget, Diagnostic, Source, Stop, Symbols, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Qa,
    Csv,
    Tsv,
}

impl Language {
    /// A file of no known extension is read as `.qa`.
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            _ => Self::Qa,
        }
    }
}

/// How to read a file, where the user said so.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    pub language: Option<Language>,
    pub csv: csv::Options,
}

/// Collects what is read. With an error among the diagnostics, the units are not to be used.
pub struct Reader<'a> {
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    pub units: Vec<Unit>,
    pub diagnostics: Vec<Diagnostic>,
    /// Where the paths in a text that is no file start.
    folder: PathBuf,
}

impl<'a> Reader<'a> {
    pub fn new(symbols: &'a mut Symbols, budget: &'a Budget) -> Self {
        Self { symbols, budget, units: Vec::new(), diagnostics: Vec::new(), folder: PathBuf::new() }
    }

    pub fn within(&mut self, folder: &Path) -> &mut Self {
        self.folder = folder.into();
        self
    }

    pub fn failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn read_file(
        &mut self,
        path: &Path,
        name: &str,
        options: &ReadOptions,
    ) -> Result<(), Stop> {
        let Some(text) = decode::read(path, self.budget, &mut self.diagnostics)? else {
            return Ok(());
        };
        let source = Source::new(name, Origin::File(path.into()), text);
        self.read_source(source, options)
    }

    pub fn read_text(
        &mut self,
        name: &str,
        origin: Origin,
        text: &str,
        options: &ReadOptions,
    ) -> Result<(), Stop> {
        self.read_source(Source::new(name, origin, decode::unify_lines(text.into())), options)
    }

    fn read_source(&mut self, source: Source, options: &ReadOptions) -> Result<(), Stop> {
        let source = Arc::new(source);
        match options.language.unwrap_or_else(|| Language::of(Path::new(&source.name))) {
            Language::Qa => {
                for input in qa::read(&source, self)? {
                    self.read_input(&source, input, &options.csv)?;
                }
                Ok(())
            }
            language => csv::read(&source, language, &options.csv, self),
        }
    }

    /// Follows an `#input` directive. It names only tables, so inputs cannot form a cycle.
    fn read_input(
        &mut self,
        holder: &Arc<Source>,
        input: qa::Input,
        defaults: &csv::Options,
    ) -> Result<(), Stop> {
        let path = match &holder.origin {
            Origin::File(file) => file.with_file_name("").join(&input.path),
            _ => self.folder.join(&input.path),
        };
        let language = Some(Language::of(&path)).filter(|&language| language != Language::Qa);
        let options =
            ReadOptions { language: language.or(Some(Language::Csv)), csv: input.csv.or(defaults) };
        let diagnostics = self.diagnostics.len();
        self.read_file(&path, &input.path, &options)?;
        for diagnostic in self.diagnostics[diagnostics..].iter_mut().filter(|d| d.is_error()) {
            diagnostic.at.get_or_insert_with(|| (Arc::clone(holder), input.bytes.clone()));
        }
        Ok(())
    }
}
