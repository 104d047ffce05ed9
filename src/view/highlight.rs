//! Colours for code.

use std::ops::Range;

use super::markup::{Line, Style, styled};
use crate::lang::Language;
use crate::lang::qa::lexer::{Lexer, Token};

/// Styles for the ranges of a text in `.qa`, in order. The gaps between them are plain.
pub fn spans(text: &str) -> Vec<(Style, Range<usize>)> {
    let tokens: Vec<_> = Lexer::new(text).collect();
    let style = |at: usize| match (tokens[at].0, tokens.get(at + 1).map(|next| next.0)) {
        (Token::Name(_) | Token::Var(_) | Token::Quoted(_), Some(Token::Apply)) => Style::Predicate,
        (
            Token::Name("not" | "is" | "mod") | Token::If | Token::Ask | Token::Bar | Token::Not,
            _,
        ) => Style::Keyword,
        (Token::Directive(_), _) => Style::Keyword,
        (Token::Var(_), _) => Style::Variable,
        (Token::Number(_), _) => Style::Number,
        (Token::Str(_) | Token::Quoted(_) | Token::Unclosed, _) => Style::Text,
        (Token::Comment, _) => Style::Dim,
        _ => Style::Plain,
    };
    (0..tokens.len())
        .map(|at| (style(at), tokens[at].1.clone()))
        .filter(|span| span.0 != Style::Plain)
        .collect()
}

/// The styles of an entry at the prompt, which may be a command.
pub fn entry_spans(text: &str) -> Vec<(Style, Range<usize>)> {
    if !is_command(text) {
        return spans(text);
    }
    let start = text.len() - text.trim_start().len();
    vec![(
        Style::Keyword,
        start..text[start..].find(char::is_whitespace).map_or(text.len(), |end| start + end),
    )]
}

/// A command starts with `:` and a letter, which tells it from a negative clause.
pub fn is_command(text: &str) -> bool {
    text.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '?'))
}

/// The whole text as styled pieces.
pub fn pieces(text: &str, spans: Vec<(Style, Range<usize>)>) -> Vec<(Style, &str)> {
    let (mut pieces, mut end) = (Vec::new(), 0);
    for (style, range) in spans {
        pieces.extend([(Style::Plain, &text[end..range.start]), (style, &text[range.clone()])]);
        end = range.end;
    }
    pieces.push((Style::Plain, &text[end..]));
    pieces.retain(|piece| !piece.1.is_empty());
    pieces
}

fn as_line(text: &str, spans: Vec<(Style, Range<usize>)>) -> Line {
    pieces(text, spans)
        .into_iter()
        .fold(Line::default(), |line, (style, piece)| line.then(styled(style, piece)))
}

pub fn code(text: impl AsRef<str>) -> Line {
    as_line(text.as_ref(), spans(text.as_ref()))
}

/// Other languages get colour for their variables only.
pub fn code_in(language: Language, text: &str) -> Line {
    if language == Language::Qa {
        return code(text);
    }
    let variables = text.match_indices('?').map(|(at, _)| {
        (
            Style::Variable,
            at..at
                + 1
                + text[at + 1..]
                    .find(|c: char| !c.is_alphanumeric())
                    .unwrap_or(text.len() - at - 1),
        )
    });
    as_line(text, variables.collect())
}

pub fn entry(text: &str) -> Line {
    as_line(text, entry_spans(text))
}

const C_KEYWORDS: [&str; 20] = [
    "for", "if", "else", "return", "goto", "static", "const", "void", "int", "char", "symbol",
    "word", "int64_t", "uint32_t", "uint64_t", "size_t", "relation", "HELPER", "DATA", "#define",
];

/// One line of the generated C, in which no comment or string spans lines.
pub fn c_line(text: &str) -> Line {
    let (mut spans, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let word = rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '#')
            .unwrap_or(rest.len());
        let closes = |&(end, c): &(usize, char)| c == '"' && !rest[..end].ends_with('\\');
        let (style, length) = match first {
            '/' if rest.starts_with("/*") => {
                (Style::Dim, rest.find("*/").map_or(rest.len(), |end| end + 2))
            }
            '"' => (
                Style::Text,
                rest.char_indices().skip(1).find(closes).map_or(rest.len(), |end| end.0 + 1),
            ),
            '0'..='9' => (Style::Number, word),
            _ if C_KEYWORDS.contains(&&rest[..word]) => (Style::Keyword, word),
            _ if word > 0 && rest[word..].starts_with('(') => (Style::Predicate, word),
            _ => (Style::Plain, word.max(first.len_utf8())),
        };
        spans.extend((style != Style::Plain).then_some((style, at..at + length)));
        at += length;
    }
    as_line(text, spans)
}
