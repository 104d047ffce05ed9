//! The spelling of N3's strings, IRIs and numbers. `None` is an escape that is not allowed.

use std::str::Chars;

use crate::lang::qa::lexer::normalized;

/// The text of a string token, which has one or three quotes at each end.
pub fn unquote(token: &str) -> Option<String> {
    let is_long = token.len() >= 6 && (token.starts_with("\"\"\"") || token.starts_with("'''"));
    let quotes = if is_long { 3 } else { 1 };
    unescape(&token[quotes..token.len() - quotes], letter_escape)
}

/// An IRI has only `\u` and `\U`.
pub fn unescape_iri(raw: &str) -> Option<String> {
    unescape(raw, |_| None)
}

fn unescape(raw: &str, other_escape: fn(char) -> Option<char>) -> Option<String> {
    let mut text = String::with_capacity(raw.len());
    let mut chars = raw.chars();
    while let Some(c) = chars.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        text.push(match chars.next()? {
            'u' => code_point(&mut chars, 4)?,
            'U' => code_point(&mut chars, 8)?,
            other => other_escape(other)?,
        });
    }
    Some(normalized(&text).into_owned())
}

fn code_point(chars: &mut Chars, digits: usize) -> Option<char> {
    let mut code = 0;
    for _ in 0..digits {
        code = code * 16 + chars.next()?.to_digit(16)?;
    }
    char::from_u32(code)
}

fn letter_escape(letter: char) -> Option<char> {
    match letter {
        't' => Some('\t'),
        'b' => Some('\u{8}'),
        'n' => Some('\n'),
        'r' => Some('\r'),
        'f' => Some('\u{c}'),
        '"' | '\'' | '\\' => Some(letter),
        _ => None,
    }
}

pub fn is_language_tag(tag: &str) -> bool {
    tag.split('-').enumerate().all(|(at, part)| {
        !part.is_empty() && (at > 0 || part.chars().all(|c| c.is_ascii_alphabetic()))
    })
}

pub fn datatype_of_digits(digits: &str) -> &'static str {
    if digits.contains(['e', 'E']) {
        "double"
    } else if digits.contains('.') {
        "decimal"
    } else {
        "integer"
    }
}
