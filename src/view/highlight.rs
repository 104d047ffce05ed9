//! Colours for code.

use std::ops::Range;

use super::markup::{Line, Style, styled};
use crate::lang::Language;
use crate::lang::qa::lexer::{Lexer, Token};

/// Styles for the ranges of a text in `.qa`, in order. The gaps between them are plain.
pub fn spans(text: &str) -> Vec<(Style, Range<usize>)> {
    let mut tokens = Lexer::new(text).peekable();
    let mut spans = Vec::new();
    while let Some((token, range)) = tokens.next() {
        let style = style_of(token, tokens.peek().map(|&(next, _)| next));
        if style != Style::Plain {
            spans.push((style, range));
        }
    }
    spans
}

fn style_of(token: Token, next: Option<Token>) -> Style {
    let is_applied = matches!(next, Some(Token::Apply));
    match token {
        Token::Name(_) | Token::Var(_) | Token::Quoted(_) if is_applied => Style::Predicate,
        Token::Name("not" | "is" | "mod") | Token::Directive(_) => Style::Keyword,
        Token::If | Token::Ask | Token::Bar | Token::Not => Style::Keyword,
        Token::Var(_) => Style::Variable,
        Token::Number(_) => Style::Number,
        Token::Str(_) | Token::Quoted(_) | Token::Unclosed => Style::Text,
        Token::Comment => Style::Dim,
        _ => Style::Plain,
    }
}

/// Where the run of characters from `start` on meets one that `ends` it, or the end of the text.
fn run_end(text: &str, start: usize, ends: impl Fn(char) -> bool) -> usize {
    text[start..].find(ends).map_or(text.len(), |length| start + length)
}

/// The styles of an entry at the prompt, which may be a command.
pub fn entry_spans(text: &str) -> Vec<(Style, Range<usize>)> {
    if !is_command(text) {
        return spans(text);
    }
    let start = text.len() - text.trim_start().len();
    vec![(Style::Keyword, start..run_end(text, start, char::is_whitespace))]
}

/// A command starts with `:` and a letter, which tells it from a negative clause.
pub fn is_command(text: &str) -> bool {
    text.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '?'))
}

/// The whole text as styled pieces.
pub fn pieces(text: &str, spans: Vec<(Style, Range<usize>)>) -> Vec<(Style, &str)> {
    let mut pieces = Vec::new();
    let mut end = 0;
    for (style, range) in spans {
        pieces.extend([(Style::Plain, &text[end..range.start]), (style, &text[range.clone()])]);
        end = range.end;
    }
    pieces.push((Style::Plain, &text[end..]));
    pieces.retain(|(_, piece)| !piece.is_empty());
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
    if language.is_qa() {
        return code(text);
    }
    let variable = |(at, _)| (Style::Variable, at..run_end(text, at + 1, |c| !c.is_alphanumeric()));
    as_line(text, text.match_indices('?').map(variable).collect())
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
    let mut spans = Vec::new();
    let mut at = 0;
    while let Some((style, length)) = c_token(&text[at..]) {
        if style != Style::Plain {
            spans.push((style, at..at + length));
        }
        at += length;
    }
    as_line(text, spans)
}

/// The style and the length of the token that the text starts with.
fn c_token(text: &str) -> Option<(Style, usize)> {
    let first = text.chars().next()?;
    let word = run_end(text, 0, |c| !c.is_ascii_alphanumeric() && c != '_' && c != '#');
    Some(match first {
        '/' if text.starts_with("/*") => {
            (Style::Dim, text.find("*/").map_or(text.len(), |end| end + 2))
        }
        '"' => {
            let mut quotes = text.match_indices('"').skip(1).map(|(at, _)| at);
            let closing = quotes.find(|&at| !text[..at].ends_with('\\'));
            (Style::Text, closing.map_or(text.len(), |at| at + 1))
        }
        '0'..='9' => (Style::Number, word),
        _ if C_KEYWORDS.contains(&&text[..word]) => (Style::Keyword, word),
        _ if word > 0 && text[word..].starts_with('(') => (Style::Predicate, word),
        _ => (Style::Plain, word.max(first.len_utf8())),
    })
}
