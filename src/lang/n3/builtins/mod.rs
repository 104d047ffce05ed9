//! N3's built-ins. One that is given the wrong kind of arguments just fails.

mod graphs;
mod lists;
mod math;
mod strings;

use super::terms::{self, RDF, SWAP};
use crate::logic::terms::Called;
use crate::logic::{Constant, Symbols, Value};

/// Each namespace, with the names that we have of it.
const NAMES: &[(&str, &str)] = &[
    (
        "math",
        "sum product difference quotient exponentiation integerQuotient remainder negation \
         absoluteValue floor ceiling rounded sin cos tan asin acos atan sinh cosh tanh \
         equalTo notEqualTo lessThan greaterThan notLessThan notGreaterThan",
    ),
    (
        "string",
        "lessThan greaterThan notLessThan notGreaterThan equalIgnoringCase notEqualIgnoringCase \
         contains containsIgnoringCase startsWith endsWith matches notMatches \
         concatenation format replace scrape",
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
        NAMES
            .iter()
            .any(|&(own, names)| own == space && names.split(' ').any(|known| known == name))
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

/// With `last`, no other goal is left that could give the arguments their values.
pub fn call(symbols: &mut Symbols, name: &str, args: &[Value], last: bool) -> Called {
    let subject = args[0];
    let object = args[1];
    let (space, name) = match name.split_once(':') {
        Some(halves) if !name.starts_with('<') => halves,
        _ => return Called::Unknown(format!("the built-in {name} is not one that qa-repl has")),
    };
    let ready = match space {
        "log" => last || graphs::is_ready(symbols, name, subject, object),
        "math" => math::is_ready(symbols, name, subject, object),
        "string" => strings::is_ready(symbols, name, subject, object),
        _ => lists::is_ready(symbols, name, subject, object, last),
    };
    if !ready {
        let lacks_values = [subject, object].iter().any(|&arg| !symbols.is_ground(arg));
        return match (last, space) {
            (false, _) => Called::Wait,
            // The stated triples of `rdf:first` and `rdf:rest` answer where no list is given.
            (true, "math" | "string" | "list")
                if lacks_values && !has_wrong_kind(symbols, name, subject, object) =>
            {
                Called::Unknown(format!("the built-in {space}:{name} never got its values"))
            }
            _ => Called::Rows(Vec::new()),
        };
    }
    let pairs = match space {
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
        _ => lists::call(symbols, name, subject, object),
    };
    Called::Rows(pairs.into_iter().flatten().map(Vec::from).collect())
}

/// Whether a list is needed where there is something that can never become one.
fn has_wrong_kind(symbols: &Symbols, name: &str, subject: Value, object: Value) -> bool {
    let is_no_list = |value: Value| !symbols.is_variable(value) && symbols.items(value).is_none();
    match name {
        "in" => is_no_list(object),
        "firstRest" => is_no_list(subject) || is_no_list(object),
        "append" => {
            is_no_list(subject) || symbols.items(subject).into_iter().flatten().any(is_no_list)
        }
        _ => false,
    }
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
