//! What the readers of N3, PSOA and TPTP share: tokens, syntax trees, and the words for a
//! statement that does not parse.

use std::ops::Range;
use std::sync::Arc;

use chumsky::prelude::*;

use crate::logic::{Diagnostic, Source};

/// Trees are walked by recursion, so their depth is bounded before they are built.
pub const MAX_NESTING: usize = 200;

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

    /// How it changes the depth of brackets.
    pub fn nesting(self) -> isize {
        match self.text.as_bytes().last().filter(|_| self.class == Class::Sign) {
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
    any().filter(move |token: &Token| token.class == Class::Sign && texts.contains(&token.text))
}

pub fn class<'s>(
    classes: &'static [Class],
) -> impl Parser<'s, Tokens<'s>, Token<'s>, Extra> + Clone {
    any().filter(move |token: &Token| classes.contains(&token.class))
}

pub fn span(tokens: &[Token]) -> Range<usize> {
    tokens.first().map_or(0, |token| token.start)
        ..tokens.last().map_or(0, |token| token.bytes().end)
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
        let (class, length) = next(rest, rest.chars().next()?);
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
    match text.starts_with('%') {
        true => length_while(text, |c| c != '\n'),
        false => text.strip_prefix("/*").and_then(|rest| rest.find("*/")).map_or(0, |end| end + 4),
    }
}

/// A text between `quote`s, with backslash escapes.
pub fn quoted(text: &str, quote: &str, class: Class) -> (Class, usize) {
    let mut chars = text.char_indices().skip(quote.len());
    while let Some((at, c)) = chars.next().filter(|&(_, c)| c != '\n' || quote.len() > 1) {
        if text[at..].starts_with(quote) {
            return (class, at + quote.len());
        }
        if c == '\\' {
            chars.next();
        }
    }
    (
        Class::Bad(
            "this quote is not closed",
            "close it; a quote inside is written with a backslash",
        ),
        length_while(text, |c| c != '\n'),
    )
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
    // Operators in a row nest too, so each counts towards the depth of its bracket.
    let (mut depths, mut reaching) = (vec![0], 0);
    for token in tokens {
        let depth = depths.last().copied().unwrap_or(0);
        match token.nesting() {
            1 => depths.push(depth + 1),
            -1 if depths.len() > 1 => _ = depths.pop(),
            _ if token.is(",")
                || token.is(".")
                || token.is(";")
                || token.is("&")
                || token.is("|") =>
            {
                let outer = depths.len().checked_sub(2).map_or(0, |at| depths[at] + 1);
                depths.last_mut().into_iter().for_each(|depth| *depth = outer);
            }
            _ if token.class == Class::Sign && ["~", "¬", "!", "?", "^"].contains(&token.text) => {
                depths.last_mut().into_iter().for_each(|depth| *depth += 1)
            }
            _ => {}
        }
        // What reaches to the right end of its bracket nests whatever parts it.
        reaching += usize::from(
            token.class == Class::Sign
                && [
                    "->", "→", "↔", "<->", "forall", "exists", "all", "some", "∀", "∃", ":", "<:",
                    "⊑", "≡", "<:>",
                ]
                .contains(&token.text),
        );
        if depth > MAX_NESTING || reaching > 50 * MAX_NESTING {
            return Err(token.error(
                source,
                format!("this is nested more than {MAX_NESTING} deep"),
                "give a part of it a name of its own",
            ));
        }
    }
    parser.parse(tokens).into_result().map_err(|errors| {
        explain(tokens, errors.first().map_or(0, |error| error.span().start), source, form)
    })
}

/// For a statement whose outer form is wrong.
pub fn explain_any(tokens: &[Token], source: &Arc<Source>, form: &str) -> Diagnostic {
    explain(
        tokens,
        tokens
            .iter()
            .position(|token| matches!(token.class, Class::Bad(..)))
            .unwrap_or(tokens.len() - usize::from(tokens[tokens.len() - 1].is("."))),
        source,
        form,
    )
}

fn explain(tokens: &[Token], at: usize, source: &Arc<Source>, form: &str) -> Diagnostic {
    let at = at.min(tokens.len());
    let mut open = Vec::new();
    tokens[..at].iter().for_each(|token| {
        if token.nesting() > 0 {
            open.push(*token)
        } else if token.nesting() < 0 {
            open.pop();
        }
    });
    let previous = tokens[at.saturating_sub(1)];
    let is_bad = |token: &&Token| matches!(token.class, Class::Bad(..));
    let bad = tokens[at.saturating_sub(1)..tokens.len().min(at + 2)].iter().find(is_bad);
    match (bad.or(tokens.get(at)).copied(), open.pop()) {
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
