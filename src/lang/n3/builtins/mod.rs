//! N3's built-ins. One that is given the wrong kind of arguments just fails.

mod graphs;
mod math;
mod strings;

use super::terms::{self, RDF, SWAP};
use crate::logic::terms::Called;
use crate::logic::{Constant, Number, Symbols, Value};

const NAMES: &[(&str, &str)] = &[
    (
        "math",
        "sum product difference quotient exponentiation integerQuotient remainder negation absoluteValue floor ceiling rounded \
      sin cos tan asin acos atan sinh cosh tanh equalTo notEqualTo lessThan greaterThan notLessThan notGreaterThan",
    ),
    (
        "string",
        "lessThan greaterThan notLessThan notGreaterThan equalIgnoringCase notEqualIgnoringCase contains containsIgnoringCase \
      startsWith endsWith matches notMatches concatenation format replace scrape",
    ),
    ("list", "first last length member in iterate append firstRest rest"),
    ("log", "equalTo notEqualTo includes notIncludes conjunction dtlit langlit"),
];

pub enum Lookup {
    Ordinary,
    /// By its short name, such as `math:sum`.
    Known(String),
    Unknown,
}

pub fn lookup(iri: &str) -> Lookup {
    let has = |space: &str, name: &str| {
        NAMES.iter().any(|row| row.0 == space && row.1.split(' ').any(|known| known == name))
    };
    match (iri.strip_prefix(RDF), iri.strip_prefix(SWAP).and_then(|rest| rest.split_once('#'))) {
        (Some(name @ ("first" | "rest")), _) => Lookup::Known(format!("rdf:{name}")),
        (_, Some((space, name))) if has(space, name) => Lookup::Known(format!("{space}:{name}")),
        (_, Some(("log", "implies" | "isImpliedBy" | "outputString"))) => Lookup::Ordinary,
        (_, Some(("math" | "string" | "list" | "log" | "time" | "crypto" | "os" | "graph", _))) => {
            Lookup::Unknown
        }
        _ if iri.starts_with("http://eulersharp.sourceforge.net/2003/03swap/log-rules#") => {
            Lookup::Unknown
        }
        _ => Lookup::Ordinary,
    }
}

/// The subjects and objects for which a built-in holds.
type Pairs = Option<Vec<[Value; 2]>>;

pub fn call(symbols: &mut Symbols, name: &str, args: &[Value], last: bool) -> Called {
    let (subject, object) = (args[0], args[1]);
    let Some((space, name)) = name.split_once(':').filter(|_| !name.starts_with('<')) else {
        return Called::Unknown(format!("the built-in {name} is not one that qa-repl has"));
    };
    let [subject_ground, object_ground] = [subject, object].map(|value| symbols.is_ground(value));
    let is_list = |value: Value| symbols.items(value).is_some();
    let ready = match (space, name) {
        ("log", _) => last || graphs::is_ready(symbols, name, subject, object),
        ("list", "in") => is_list(object),
        ("list", "firstRest") => {
            is_list(subject)
                || symbols.items(object).is_some_and(|parts| parts.len() == 2 && is_list(parts[1]))
        }
        ("list", "append") => symbols
            .items(subject)
            .is_some_and(|lists| lists.into_iter().all(is_list) || last && is_list(object)),
        ("list" | "rdf", _) => !symbols.is_variable(subject),
        ("math", "negation" | "sin" | "cos" | "tan") => subject_ground || object_ground,
        ("math", "exponentiation")
            if object_ground
                && symbols.items(subject).is_some_and(|items| {
                    items.first().is_some_and(|&base| symbols.is_ground(base))
                }) =>
        {
            true
        }
        ("math", _) if !name.ends_with("Than") && !name.ends_with("To") => subject_ground,
        ("string", "concatenation" | "format" | "replace" | "scrape") => subject_ground,
        _ => subject_ground && object_ground,
    };
    let pairs = match space {
        _ if !ready => return if last { Called::Rows(Vec::new()) } else { Called::Wait },
        "math" => match math::call(symbols, name, subject, object) {
            Ok(pairs) => pairs,
            Err(fault) => return Called::Unknown(format!("math:{name} met {fault}")),
        },
        "string" => match strings::call(symbols, name, subject, object) {
            Ok(pairs) => pairs,
            Err(pattern) => {
                return Called::Unknown(format!(
                    "the regular expression {pattern:?} is not one that qa-repl can read"
                ));
            }
        },
        "log" => graphs::call(symbols, name, subject, object),
        _ => list(symbols, name, subject, object),
    };
    Called::Rows(pairs.into_iter().flatten().map(Vec::from).collect())
}

fn list(symbols: &mut Symbols, name: &str, subject: Value, object: Value) -> Pairs {
    let integer = |symbols: &mut Symbols, number: usize| symbols.number(Number::Int(number as i64));
    let objects = match (name, symbols.items(subject)) {
        ("in", _) => {
            return Some(symbols.items(object)?.into_iter().map(|item| [item, object]).collect());
        }
        ("firstRest", None) => {
            return symbols
                .items(object)
                .map(|parts| vec![[symbols.list(&parts[..1], Some(parts[1])), object]]);
        }
        (_, None) => return None,
        ("first", Some(items)) => vec![*items.first()?],
        ("last", Some(items)) => vec![*items.last()?],
        ("rest", _) => vec![symbols.list_cell(subject)?.1],
        ("firstRest", _) => symbols
            .list_cell(subject)
            .map(|(first, rest)| vec![symbols.list(&[first, rest], None)])?,
        ("length", Some(items)) => vec![integer(symbols, items.len())],
        ("iterate", Some(items)) => {
            let pair = |(index, item)| [integer(symbols, index), item];
            items
                .into_iter()
                .enumerate()
                .map(pair)
                .collect::<Vec<_>>()
                .iter()
                .map(|pair| symbols.list(pair, None))
                .collect()
        }
        ("append", Some(lists)) => {
            match lists.iter().map(|&list| symbols.items(list)).collect::<Option<Vec<_>>>() {
                Some(lists) => vec![symbols.list(&lists.concat(), None)],
                None => return splits(symbols, lists.len(), object),
            }
        }
        (_, Some(items)) => items,
    };
    Some(objects.into_iter().map(|object| [subject, object]).collect())
}

/// Every way to cut a list in two.
fn splits(symbols: &mut Symbols, parts: usize, whole: Value) -> Pairs {
    let items = symbols.items(whole).filter(|_| parts == 2)?;
    let split = |at: usize| {
        let halves = [symbols.list(&items[..at], None), symbols.list(&items[at..], None)];
        [symbols.list(&halves, None), whole]
    };
    Some((0..=items.len()).map(split).collect())
}

/// The text of a literal or an IRI.
fn text(symbols: &Symbols, value: Value) -> Option<String> {
    match symbols.get(value) {
        Constant::Str(text) | Constant::Iri(text) => Some(text.into()),
        Constant::Number(number) => Some(super::write::decimal(number)),
        _ if let Some((truth, "boolean")) = terms::typed_parts(symbols, value) => {
            Some(matches!(truth, "true" | "1").to_string())
        }
        _ if let Some((digits, "decimal" | "double" | "float")) =
            terms::typed_parts(symbols, value)
            && let Ok(number) = digits.parse::<f64>() =>
        {
            Some(number.to_string())
        }
        _ => symbols
            .parts(value, terms::TYPED)
            .or(symbols.parts(value, terms::TAGGED))
            .map(|parts| symbols.text(parts[0]).into()),
    }
}
