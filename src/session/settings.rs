//! The settings, as rows of one table that `:set` and `--set` share.

use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;

use super::did_you_mean;
use crate::engine;
use crate::lang::ReadOptions;
use crate::logic::diagnostic::nearest;
use crate::logic::{Diagnostic, Lint};
use crate::view::answers::Format;
use crate::view::bytes;

/// The backward engine counts two levels for each of these, in 32 bits.
const MOST_DEPTH: u32 = 1 << 30;

#[derive(Clone)]
pub struct Settings {
    pub engine: engine::Options,
    pub timeout: Option<Duration>,
    pub max_memory: Option<u64>,
    pub rows: usize,
    pub format: Format,
    pub silenced: Vec<Lint>,
    pub read: ReadOptions,
    pub old_psoa: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: engine::Options::default(),
            timeout: None,
            max_memory: None,
            rows: 40,
            format: Format::default(),
            silenced: Vec::new(),
            read: ReadOptions::default(),
            old_psoa: false,
        }
    }
}

pub struct Row {
    pub name: &'static str,
    /// Alternatives are parted by `|`; a word in capitals stands for a number or text.
    pub values: &'static str,
    pub summary: &'static str,
    pub get: fn(&Settings) -> String,
    /// Gives `None`, and changes nothing, if the word is no value of the setting.
    set: fn(&mut Settings, &str) -> Option<()>,
}

pub fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

/// Stores a value, if there is one.
fn store<T>(target: &mut T, value: Option<T>) -> Option<()> {
    *target = value?;
    Some(())
}

fn number<T: FromStr>(word: &str, is_allowed: fn(&T) -> bool) -> Option<T> {
    word.parse().ok().filter(is_allowed)
}

fn switch(word: &str) -> Option<bool> {
    match word {
        "on" | "true" => Some(true),
        "off" | "false" => Some(false),
        _ => None,
    }
}

fn on_off(on: bool) -> String {
    if on { "on" } else { "off" }.into()
}

fn set_lint(settings: &mut Settings, lint: Lint, word: &str) -> Option<()> {
    let on = switch(word)?;
    settings.silenced.retain(|&other| other != lint);
    if !on {
        settings.silenced.push(lint);
    }
    Some(())
}

pub fn parse_seconds(word: &str) -> Option<Duration> {
    let seconds = word.trim_end_matches('s').trim().parse().ok()?;
    Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero())
}

/// `500M`, `1.5 GB`, or bytes.
pub fn parse_size(word: &str) -> Option<u64> {
    let upper = word.to_uppercase();
    let digits = upper.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = upper[digits.len()..].trim_end_matches(['I', 'B']);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit)?;
    let size = digits.trim().parse::<f64>().ok()? * 1024f64.powi(power as i32);
    (size >= 1.0).then_some(size as u64)
}

/// A limit, or the word that lifts it.
fn optional<T>(word: &str, lifted: &str, parse: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if word == lifted { Some(None) } else { parse(word).map(Some) }
}

/// A positive number, or `all` as the largest.
fn amount(word: &str) -> Option<usize> {
    if word == "all" { Some(usize::MAX) } else { number(word, |&amount| amount > 0) }
}

fn iri(word: &str) -> Option<String> {
    oxiri::Iri::parse(word).is_ok().then(|| word.to_string())
}

macro_rules! choice {
    ($name:literal, $values:literal, $summary:literal, $($field:ident).+) => {
        Row {
            name: $name,
            values: $values,
            summary: $summary,
            get: |s| name_of(&s.$($field).+),
            set: |s, word| store(&mut s.$($field).+, ValueEnum::from_str(word, true).ok()),
        }
    };
}

macro_rules! lint {
    ($name:literal, $summary:literal, $lint:expr) => {
        Row {
            name: $name,
            values: "on|off",
            summary: $summary,
            get: |s| on_off(!s.silenced.contains(&$lint)),
            set: |s, word| set_lint(s, $lint, word),
        }
    };
}

macro_rules! table_option {
    ($name:literal, $values:literal, $summary:literal) => {
        Row {
            name: $name,
            values: $values,
            summary: $summary,
            get: |s| s.read.csv.get($name),
            set: |s, word| s.read.csv.set($name, word).ok(),
        }
    };
}

pub const SETTINGS: &[Row] = &[
    choice!("engine", "auto|models|backward|c", "what answers a query", engine.engine),
    choice!(
        "semantics",
        "auto|classical|wfs|stable|mh",
        "what `not` means where it loops",
        engine.semantics
    ),
    Row {
        name: "tabling",
        values: "on|off",
        summary: "whether the backward engine remembers goals",
        get: |s| on_off(s.engine.backward.tabling),
        set: |s, word| store(&mut s.engine.backward.tabling, switch(word)),
    },
    Row {
        name: "depth",
        values: "NUMBER",
        summary: "how deep the search goes without tabling",
        get: |s| s.engine.backward.depth.to_string(),
        set: |s, word| {
            let depth = number(word, |depth| (1..=MOST_DEPTH).contains(depth));
            store(&mut s.engine.backward.depth, depth)
        },
    },
    Row {
        name: "term-depth",
        values: "NUMBER",
        summary: "how deep the model generator follows terms",
        get: |s| s.engine.term_depth.to_string(),
        set: |s, word| store(&mut s.engine.term_depth, number(word, |&depth| depth > 1)),
    },
    Row {
        name: "answers",
        values: "NUMBER|all",
        summary: "how many to find when there may be no end",
        get: |s| match s.engine.backward.answers {
            u32::MAX => "all".into(),
            most => most.to_string(),
        },
        set: |s, word| {
            let most = amount(word).map(|most| most.try_into().unwrap_or(u32::MAX));
            store(&mut s.engine.backward.answers, most)
        },
    },
    Row {
        name: "psoa",
        values: "2020|2015",
        summary: "in 2015, tuples without a sign were independent",
        get: |s| if s.old_psoa { "2015" } else { "2020" }.into(),
        set: |s, word| {
            store(&mut s.old_psoa, matches!(word, "2020" | "2015").then_some(word == "2015"))
        },
    },
    Row {
        name: "base",
        values: "IRI|auto",
        summary: "what relative IRIs start from; auto is the file",
        get: |s| s.read.base.clone().unwrap_or("auto".into()),
        set: |s, word| store(&mut s.read.base, optional(word, "auto", iri)),
    },
    choice!("unfold", "auto|off|all", "which predicates are unfolded", engine.pipeline.unfold),
    Row {
        name: "magic",
        values: "on|off",
        summary: "let constants restrict the work",
        get: |s| on_off(!s.engine.pipeline.no_magic),
        set: |s, word| store(&mut s.engine.pipeline.no_magic, switch(word).map(|on| !on)),
    },
    choice!("storage", "auto|dense|sparse", "bits or hash tables", engine.pipeline.storage),
    choice!("search", "auto|split|sat", "our own splitting, or CaDiCaL", engine.search),
    Row {
        name: "timeout",
        values: "SECONDS|off",
        summary: "the time that one entry may take",
        get: |s| s.timeout.map_or("off".into(), |time| time.as_secs_f64().to_string()),
        set: |s, word| store(&mut s.timeout, optional(word, "off", parse_seconds)),
    },
    Row {
        name: "max-memory",
        values: "SIZE|auto",
        summary: "such as 500M; auto is half of the machine's",
        get: |s| s.max_memory.map_or("auto".into(), |size| bytes(size as f64)),
        set: |s, word| store(&mut s.max_memory, optional(word, "auto", parse_size)),
    },
    Row {
        name: "rows",
        values: "NUMBER|all",
        summary: "where long output is cut",
        get: |s| if s.rows == usize::MAX { "all".into() } else { s.rows.to_string() },
        set: |s, word| store(&mut s.rows, amount(word)),
    },
    choice!("format", "table|json|csv|tsv", "how answers are written", format),
    lint!("warn-undefined", "warn of a predicate that nothing defines", Lint::Undefined),
    lint!("warn-singleton", "warn of a variable that occurs once", Lint::Singleton),
    lint!("warn-unbound", "warn of a variable that no body atom binds", Lint::Unbound),
    lint!("warn-operator", "warn where Prolog would not compute", Lint::Operator),
    table_option!("header", "auto|yes|no", "whether a table's first row names its columns"),
    table_option!("delimiter", "auto|comma|semicolon|tab|bar", "what parts a table's values"),
    table_option!("skip", "auto|NUMBER", "rows to leave out above a table"),
    table_option!("decimal", "auto|point|comma", "how a table writes decimals"),
];

pub fn find(name: &str) -> Result<&'static Row, Diagnostic> {
    SETTINGS.iter().find(|row| row.name == name).ok_or_else(|| {
        let near = nearest(name, SETTINGS.iter().map(|row| row.name));
        let help = did_you_mean(near, "`:help settings` lists them");
        Diagnostic::error(format!("there is no setting `{name}`")).help(help)
    })
}

impl Settings {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Diagnostic> {
        let row = find(name)?;
        (row.set)(self, value).ok_or_else(|| {
            Diagnostic::error(format!("`{value}` is no value for `{name}`"))
                .help(format!("it takes {}", row.values.replace('|', ", ")))
        })
    }
}
