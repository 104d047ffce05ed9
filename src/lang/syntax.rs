//! What the readers of N3, PSOA and TPTP share: tokens, syntax trees, and the words for a
//! statement that does not parse.

use std::ops::Range;
use std::sync::Arc;

use chumsky::prelude::*;

use crate::logic::{Diagnostic, Source};

/// Trees are walked by recursion, so their depth is bounded before they are built.
pub const MAX_NESTING: usize = 200;
const MAX_REACHING: usize = 50 * MAX_NESTING;

const SEPARATORS: &[&str] = &[",", ".", ";", "&", "|"];
/// Operators that nest when they come in a row, up to the next separator.
const CHAINING: &[&str] = &["~", "¬", "!", "?", "^"];
/// Operators that reach to the right end of their bracket, and so nest across separators.
const REACHING: &[&str] = &[
    "->", "→", "↔", "<->", "forall", "exists", "all", "some", "∀", "∃", ":", "<:", "⊑", "≡", "<:>",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    /// Punctuation or a keyword.
    Sign,
    Word,
    Variable,
    Iri,
    Prefixed,
    Text,
    Number,
    /// What cannot be read, with the cause and the fix.
    Bad(&'static str, &'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'s> {
    pub class: Class,
    pub text: &'s str,
    pub start: usize,
}

#[derive(Clone)]
pub struct Tree<'s, Tag> {
    pub tag: Tag,
    /// The token that names it, or its first.
    pub token: Token<'s>,
    pub children: Vec<Tree<'s, Tag>>,
}

pub type Tokens<'s> = &'s [Token<'s>];
pub type Extra = extra::Err<Cheap>;
pub type Read<T> = Result<T, Diagnostic>;

impl<'s> Token<'s> {
    pub fn bytes(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is(self, sign: &str) -> bool {
        self.class == Class::Sign && self.text == sign
    }

    pub fn is_one_of(self, signs: &[&str]) -> bool {
        self.class == Class::Sign && signs.contains(&self.text)
    }

    pub fn is_bad(self) -> bool {
        matches!(self.class, Class::Bad(..))
    }

    /// The token of a piece of text, placed in the whole where the piece starts at `offset`.
    pub fn shifted(self, offset: usize) -> Self {
        Self { start: self.start + offset, ..self }
    }

    pub fn tree<Tag>(self, tag: Tag, children: Vec<Tree<'s, Tag>>) -> Tree<'s, Tag> {
        Tree { tag, token: self, children }
    }

    pub fn error(
        self,
        source: &Arc<Source>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(message).at(source, self.bytes()).help(help)
    }

    /// The error for a statement that ends with this token and no full stop.
    pub fn missing_stop(self, source: &Arc<Source>) -> Diagnostic {
        let message = "a full stop is missing at the end of this statement";
        self.error(source, message, "add `.` after this")
    }

    /// How it changes the depth of brackets.
    pub fn nesting(self) -> isize {
        if self.class != Class::Sign {
            return 0;
        }
        match self.text.as_bytes().last() {
            Some(b'(' | b'[' | b'{') => 1,
            Some(b')' | b']' | b'}') => -1,
            _ => 0,
        }
    }
}

pub fn sign<'s>(text: &'static str) -> impl Parser<'s, Tokens<'s>, Token<'s>, Extra> + Clone {
    any().filter(move |token: &Token| token.is(text))
}

pub fn one_of_signs<'s>(
    texts: &'static [&'static str],
) -> impl Parser<'s, Tokens<'s>, Token<'s>, Extra> + Clone {
    any().filter(move |token: &Token| token.is_one_of(texts))
}

pub fn class<'s>(
    classes: &'static [Class],
) -> impl Parser<'s, Tokens<'s>, Token<'s>, Extra> + Clone {
    any().filter(move |token: &Token| classes.contains(&token.class))
}

pub fn span(tokens: &[Token]) -> Range<usize> {
    let start = tokens.first().map_or(0, |token| token.start);
    let end = tokens.last().map_or(0, |token| token.bytes().end);
    start..end
}

pub fn has_open_bracket(tokens: &[Token]) -> bool {
    tokens.iter().map(|token| token.nesting()).sum::<isize>() > 0
}

/// Where a query's text begins, after its `?-` if it has one.
pub fn query_start(text: &str) -> usize {
    text.trim_start().strip_prefix("?-").map_or(0, |rest| text.len() - rest.len())
}

/// Cuts a text into tokens. `skip` gives the length of a comment, and `next` a token's class and
/// length.
pub fn tokens<'s>(
    text: &'s str,
    skip: fn(&str) -> usize,
    next: fn(&str, char) -> (Class, usize),
) -> impl Iterator<Item = Token<'s>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
            });
            match skip(rest) {
                0 => break,
                length => rest = &rest[length..],
            }
        }
        let first = rest.chars().next()?;
        // An empty token would repeat without end.
        let (class, length) = match next(rest, first) {
            (_, 0) => punctuation(rest, first, &[]),
            token => token,
        };
        let token = Token { class, text: &rest[..length], start: text.len() - rest.len() };
        rest = &rest[length..];
        Some(token)
    })
}

pub fn length_while(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accept(c)).unwrap_or(text.len())
}

/// The length of a `%` or `/* */` comment at the start of the text.
pub fn comment_length(text: &str) -> usize {
    if text.starts_with('%') {
        return length_while(text, |c| c != '\n');
    }
    text.strip_prefix("/*").and_then(|rest| rest.find("*/")).map_or(0, |end| end + "/**/".len())
}

/// A text between `quote`s, with backslash escapes. Only a long quote may span lines.
pub fn quoted(text: &str, quote: &str, class: Class) -> (Class, usize) {
    let mut chars = text.char_indices().skip(quote.len());
    while let Some((at, c)) = chars.next() {
        if c == '\n' && quote.len() == 1 {
            break;
        }
        if text[at..].starts_with(quote) {
            return (class, at + quote.len());
        }
        if c == '\\' {
            chars.next();
        }
    }
    let help = "close it; a quote inside is written with a backslash";
    (Class::Bad("this quote is not closed", help), length_while(text, |c| c != '\n'))
}

/// One of the `signs`, of which longer ones come first; or else a stray character.
pub fn punctuation(text: &str, first: char, signs: &[&str]) -> (Class, usize) {
    let stray = match first {
        '‘' | '’' | '“' | '”' | '„' => Class::Bad(
            "this is a typographic quote, as word processors and slides make them",
            "retype it as a straight quote",
        ),
        '–' | '—' | '−' | '‐' | '‑' => Class::Bad(
            "this is a typographic dash, as word processors and slides make them",
            "retype it as a plain `-`",
        ),
        _ => Class::Bad("this character has no meaning here", "remove it, or put it inside quotes"),
    };
    signs
        .iter()
        .find(|sign| text.starts_with(**sign))
        .map_or((stray, first.len_utf8()), |sign| (Class::Sign, sign.len()))
}

/// Parses one statement, which is not empty. `form` says what a statement looks like.
pub fn parse<'s, T>(
    parser: &impl Parser<'s, Tokens<'s>, T, Extra>,
    tokens: Tokens<'s>,
    source: &Arc<Source>,
    form: &str,
) -> Read<T> {
    if let Some(token) = too_deep(tokens) {
        let message = format!("this is nested more than {MAX_NESTING} deep");
        return Err(token.error(source, message, "give a part of it a name of its own"));
    }
    parser.parse(tokens).into_result().map_err(|errors| {
        explain(tokens, errors.first().map_or(0, |error| error.span().start), source, form)
    })
}

/// The token at which the tree would grow too deep, if there is one.
fn too_deep<'s>(tokens: &[Token<'s>]) -> Option<Token<'s>> {
    let mut depth = 0;
    // The depth at which each open bracket was met.
    let mut outer = Vec::new();
    let mut reaching = 0;
    for &token in tokens {
        reaching += usize::from(token.is_one_of(REACHING));
        if depth > MAX_NESTING || reaching > MAX_REACHING {
            return Some(token);
        }
        match token.nesting() {
            1 => {
                outer.push(depth);
                depth += 1;
            }
            -1 => depth = outer.pop().unwrap_or(depth),
            _ if token.is_one_of(SEPARATORS) => depth = outer.last().map_or(0, |outer| outer + 1),
            _ if token.is_one_of(CHAINING) => depth += 1,
            _ => {}
        }
    }
    None
}

/// For a statement whose outer form is wrong. It is not empty.
pub fn explain_any(tokens: &[Token], source: &Arc<Source>, form: &str) -> Diagnostic {
    let has_stop = tokens.last().is_some_and(|last| last.is("."));
    let end = tokens.len() - usize::from(has_stop);
    let at = tokens.iter().position(|token| token.is_bad()).unwrap_or(end);
    explain(tokens, at, source, form)
}

fn innermost_open_bracket<'s>(tokens: &[Token<'s>]) -> Option<Token<'s>> {
    let mut open = Vec::new();
    for &token in tokens {
        match token.nesting() {
            1 => open.push(token),
            -1 => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}

/// The grammar gave up at token `at`. An unreadable token next to it is the likelier cause.
fn explain(tokens: &[Token], at: usize, source: &Arc<Source>, form: &str) -> Diagnostic {
    let at = at.min(tokens.len());
    let previous = tokens[at.saturating_sub(1)];
    let near = &tokens[at.saturating_sub(1)..tokens.len().min(at + 2)];
    let culprit = near.iter().find(|token| token.is_bad()).or(tokens.get(at));
    match (culprit.copied(), innermost_open_bracket(&tokens[..at])) {
        (Some(token @ Token { class: Class::Bad(message, help), .. }), _) => {
            token.error(source, message, help)
        }
        (None, Some(bracket)) => bracket
            .error(source, "this bracket is never closed", "close it at the end of what it holds")
            .label("opened here"),
        (None, None) => previous
            .error(source, "this statement is not finished", form)
            .label("something is missing after this"),
        (Some(token), None) if token.nesting() < 0 => {
            token.error(source, "this bracket closes nothing", "remove it, or open it")
        }
        (Some(token), _) if at == 0 => {
            token.error(source, format!("a statement cannot start with `{}`", token.text), form)
        }
        (Some(token), _) => {
            token.error(source, format!("`{}` cannot follow `{}`", token.text, previous.text), form)
        }
    }
}
