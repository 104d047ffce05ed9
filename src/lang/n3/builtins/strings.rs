//! `string:`.

use regex::Regex;

use super::{Pairs, text};
use crate::logic::{Symbols, Value};

pub fn is_ready(symbols: &Symbols, name: &str, subject: Value, object: Value) -> bool {
    let is_function = matches!(name, "concatenation" | "format" | "replace" | "scrape");
    symbols.is_ground(subject) && (is_function || symbols.is_ground(object))
}

/// An error is a regular expression that cannot be read.
pub fn call(
    symbols: &mut Symbols,
    name: &str,
    subject: Value,
    object: Value,
) -> Result<Pairs, String> {
    if let Some(items) = symbols.items(subject) {
        let Some(texts) =
            items.into_iter().map(|item| text(symbols, item)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let result = function(name, &texts)?;
        return Ok(result.map(|result| vec![[subject, symbols.string(&result)]]));
    }
    let Some((a, b)) = text(symbols, subject).zip(text(symbols, object)) else { return Ok(None) };
    let holds = match name {
        "lessThan" => a < b,
        "greaterThan" => a > b,
        "notLessThan" => a >= b,
        "notGreaterThan" => a <= b,
        "equalIgnoringCase" => a.to_lowercase() == b.to_lowercase(),
        "notEqualIgnoringCase" => a.to_lowercase() != b.to_lowercase(),
        "contains" => a.contains(&b),
        "containsIgnoringCase" => a.to_lowercase().contains(&b.to_lowercase()),
        "startsWith" => a.starts_with(&b),
        "endsWith" => a.ends_with(&b),
        "matches" => regex(&b)?.is_match(&a),
        "notMatches" => !regex(&b)?.is_match(&a),
        _ => false,
    };
    Ok(holds.then(|| vec![[subject, object]]))
}

fn regex(pattern: &str) -> Result<Regex, String> {
    Regex::new(pattern).map_err(|_| pattern.to_string())
}

fn function(name: &str, texts: &[String]) -> Result<Option<String>, String> {
    Ok(match (name, texts) {
        ("concatenation", _) => Some(texts.concat()),
        ("format", [format, values @ ..]) => fill(format, values),
        ("replace", [text, pattern, new]) => {
            Some(regex(pattern)?.replace_all(text, replacement(new)).into())
        }
        ("scrape", [text, pattern]) => regex(pattern)?
            .captures(text)
            .and_then(|groups| groups.get(1))
            .map(|group| group.as_str().into()),
        _ => None,
    })
}

/// XPath's replacement text in the syntax of `regex`, which would take `$1x` for a group named `1x`.
fn replacement(text: &str) -> String {
    let mut result = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let escaped = chars.next_if(|next| c == '\\' && matches!(next, '\\' | '$'));
        match chars.next_if(|next| c == '$' && next.is_ascii_digit()) {
            Some(group) => result += &format!("${{{group}}}"),
            None if escaped.unwrap_or(c) == '$' => result += "$$",
            None => result.push(c),
        }
    }
    result
}

/// Puts the values in the places of `%s` and `%d`. `None` if there are too few.
fn fill(format: &str, values: &[String]) -> Option<String> {
    let mut text = String::new();
    let mut chars = format.chars().peekable();
    let mut values = values.iter();
    while let Some(c) = chars.next() {
        match chars.next_if(|next| c == '%' && matches!(next, 's' | 'd' | '%')) {
            Some('s' | 'd') => text += values.next()?,
            _ => text.push(c),
        }
    }
    Some(text)
}
