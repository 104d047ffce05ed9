//! The languages: text to clauses, and terms back to text.

pub mod body;
pub mod csv;
pub mod decode;
pub mod formula;
pub mod lint;
pub mod n3;
pub mod psoa;
pub mod qa;
mod syntax;
pub mod tptp;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::logic::source::Origin;
use crate::logic::{
    Budget, Diagnostic, Place, Pred, PredMap, Role, Source, Stop, Symbols, Table, Term, Unit, Value,
};

/// Some work on a clause is quadratic in its heads, and cannot be interrupted.
const MAX_DISJUNCTS: usize = 10_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[default]
    #[value(aliases = ["lp", "dl"])]
    Qa,
    // `.qa` in which operators in arguments build terms.
    #[value(alias = "prolog")]
    Pl,
    Csv,
    Tsv,
    N3,
    #[value(alias = "turtle")]
    Ttl,
    Nt,
    Psoa,
    #[value(aliases = ["p", "ax"])]
    Tptp,
}

impl Language {
    /// A file of no known extension is read as `.qa`.
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        clap::ValueEnum::from_str(&extension, true).unwrap_or_default()
    }

    pub fn is_qa(self) -> bool {
        matches!(self, Self::Qa | Self::Pl)
    }

    /// The language of the queries about a file in this one. A table has none.
    pub fn of_queries(self) -> Option<Self> {
        match self {
            Self::Csv | Self::Tsv => None,
            Self::Ttl | Self::Nt => Some(Self::N3),
            other => Some(other),
        }
    }

    /// Whether an entry at the prompt needs no further line.
    pub fn is_complete(self, text: &str) -> bool {
        match self {
            Self::N3 => n3::is_complete(text),
            Self::Psoa => psoa::is_complete(text),
            _ => qa::completeness(text) != qa::Completeness::Unfinished,
        }
    }

    /// With `exact`, no IRI is abbreviated.
    pub fn value(self, symbols: &Symbols, value: Value, exact: bool) -> String {
        let prefixes = (!exact).then_some(&symbols.prefixes[..]);
        match self {
            Self::N3 => n3::write::term(symbols, value, prefixes),
            Self::Psoa => psoa::write::value(symbols, value, prefixes.unwrap_or_default()),
            Self::Pl => qa::write::value_with_operators(symbols, value),
            _ => qa::write::value(symbols, value),
        }
    }

    /// An atom from the texts of its arguments, where the language has a form of its own for it.
    pub fn atom(self, symbols: &Symbols, pred: Pred, args: &[String]) -> Option<String> {
        let name = || n3::write::term(symbols, symbols.pred_symbol(pred), Some(&symbols.prefixes));
        match (self, symbols.role(pred), args) {
            (_, _, [a, b]) if formula::is_equals(pred, symbols) => Some(format!("{a} = {b}")),
            (Self::Psoa, Role::User, _) => Some(psoa::write::atom(symbols, pred, args)),
            (Self::N3, Role::Builtin, [subject, object]) => {
                Some(format!("{subject} {} {object}", symbols.pred_name(pred)))
            }
            (Self::N3, Role::User, [subject, object]) => {
                Some(n3::write::triple([subject.clone(), name(), object.clone()], true))
            }
            (Self::N3, Role::Triple | Role::Asserted, _) => {
                Some(n3::write::triple(args.to_vec().try_into().ok()?, true))
            }
            _ => None,
        }
    }
}

/// How to read a file, where the user said so.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    pub language: Option<Language>,
    pub csv: csv::Options,
    /// What relative IRIs are resolved against; by default, the file's own address.
    pub base: Option<String>,
}

/// A text's ground facts, gathered into one table for each predicate.
#[derive(Default)]
struct Facts {
    tables: Vec<Table>,
    table_of: PredMap<Option<usize>>,
}

impl Facts {
    #[inline]
    fn push(&mut self, pred: Pred, row: &[Value], place: Place) {
        let index = *self.table_of[pred].get_or_insert_with(|| {
            self.tables.push(Table::new(pred, row.len()));
            self.tables.len() - 1
        });
        self.tables[index].push(row, Some(place));
    }

    fn into_tables(mut self) -> Vec<Arc<Table>> {
        self.tables.sort_by_key(|table| table.place(0));
        self.tables.into_iter().map(Arc::new).collect()
    }
}

/// The compound term as a constant, if all of its parts are constants.
fn ground_compound(functor: Value, parts: &[Term], symbols: &mut Symbols) -> Option<Term> {
    let values: Vec<Value> = parts.iter().map(|part| part.constant()).collect::<Option<_>>()?;
    Some(Term::Const(symbols.compound(functor, &values)))
}

/// Collects what is read. With an error among the diagnostics, the units are not to be used.
pub struct Reader<'a> {
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    pub units: Vec<Unit>,
    pub diagnostics: Vec<Diagnostic>,
    /// Where the paths in a text that is no file start.
    pub folder: PathBuf,
    /// What was read before, whose `#const` names hold on.
    pub earlier: &'a [Arc<Unit>],
}

impl<'a> Reader<'a> {
    pub fn new(symbols: &'a mut Symbols, budget: &'a Budget) -> Self {
        Self {
            symbols,
            budget,
            units: Vec::new(),
            diagnostics: Vec::new(),
            folder: PathBuf::new(),
            earlier: &[],
        }
    }

    pub fn failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The file that a text means by a path.
    fn beside(&self, holder: &Source, path: &str) -> PathBuf {
        match &holder.origin {
            Origin::File(file) => file.with_file_name("").join(path),
            _ => self.folder.join(path),
        }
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
        self.read_source(Source::new(name, Origin::File(path.into()), text), options)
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

    /// Reads a text that is one query, with or without its `?-` and its full stop. The query is in
    /// the unit that the reader gains.
    pub fn read_query(
        &mut self,
        text: &str,
        language: Language,
        options: &ReadOptions,
    ) -> Result<(), Stop> {
        let source = Arc::new(Source::new("query", Origin::Entry, text.into()));
        match language {
            Language::N3 => n3::read_query(&source, options, self),
            Language::Psoa => psoa::read_query(&source, self),
            Language::Tptp => tptp::read_query(&source, self),
            _ => qa::read_query(&source, language, self)?,
        }
        Ok(())
    }

    fn read_source(&mut self, source: Source, options: &ReadOptions) -> Result<(), Stop> {
        let source = Arc::new(source);
        match options.language.unwrap_or_else(|| Language::of(Path::new(&source.name))) {
            language @ (Language::Qa | Language::Pl) => {
                for input in qa::read(&source, language, self)? {
                    self.read_input(&source, input, &options.csv)?;
                }
                Ok(())
            }
            Language::Psoa => psoa::read(&source, self),
            Language::Tptp => tptp::read(&source, self),
            language @ (Language::Csv | Language::Tsv) => {
                csv::read(&source, language, &options.csv, self)
            }
            language => n3::read(&source, language, options, self),
        }
    }

    /// Follows an `#input` directive. It names only tables, so inputs cannot form a cycle.
    fn read_input(
        &mut self,
        holder: &Arc<Source>,
        input: qa::Input,
        defaults: &csv::Options,
    ) -> Result<(), Stop> {
        let path = self.beside(holder, &input.path);
        let language =
            if Language::of(&path) == Language::Tsv { Language::Tsv } else { Language::Csv };
        let options =
            ReadOptions { language: Some(language), csv: input.csv.or(defaults), base: None };
        let earlier = self.diagnostics.len();
        self.read_file(&path, &input.path, &options)?;
        // An error with no place of its own, such as a missing file, points at the directive.
        for diagnostic in self.diagnostics[earlier..].iter_mut().filter(|d| d.is_error()) {
            diagnostic.at.get_or_insert_with(|| (Arc::clone(holder), input.bytes.clone()));
        }
        Ok(())
    }
}
