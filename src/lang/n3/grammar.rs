//! N3's tokens and grammar.

use chumsky::prelude::*;

use crate::lang::syntax::{
    self, Class, Extra, Token, Tokens, Tree, class, length_while, one_of_signs, sign,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tag {
    /// An IRI, a blank node, a variable, a number or a keyword.
    Leaf,
    /// A string, with its language or datatype as a child.
    Literal,
    List,
    Graph,
    /// `[ ... ]`: its children are properties, after an IRI if it has an `id`.
    Node,
    /// `a!b` or `a^b`.
    Path,
    /// A subject and its properties.
    Triples,
    /// A predicate and its objects.
    Property,
    Inverse,
    /// Its token is the keyword.
    Directive,
}

pub type Node<'s> = Tree<'s, Tag>;

const SIGNS: &[&str] =
    &["=>", "<=", "<-", "^^", "=", "!", "^", ".", ",", ";", "(", ")", "[", "]", "{", "}"];
const KEYWORDS: &[&str] =
    &["a", "is", "of", "has", "id", "true", "false", "@prefix", "@base", "@forAll", "@forSome"];
const BARE_NAME: Class = Class::Bad(
    "a name in N3 needs a prefix",
    "write it as `:name`, a variable as `?x`, and a text in quotes",
);
const OPEN_IRI: Class = Class::Bad(
    "this IRI is not closed, or holds a space or another character that it may not",
    "close it with `>`; write a space as %20",
);

pub fn in_name(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || c == '-'
        || !c.is_ascii() && (c == '·' || unicode_ident::is_xid_continue(c))
}

pub fn is_barred_from_iri(c: char) -> bool {
    c <= ' ' || "<>\"{}|^`\\".contains(c)
}

/// The length of a `\~` or a `%7E` at the start of the text.
fn escape_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'\\', sign, ..] if b"_~.-!$&'()*+,;=/?#@%".contains(sign) => Some(2),
        [b'%', a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => Some(3),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Name {
    Plain,
    /// What follows a prefix. It may hold escapes and colons.
    Local,
}

/// A name may hold full stops, but does not end with one.
fn name_length(text: &str, name: Name) -> usize {
    let local = name == Name::Local;
    let mut at = 0;
    let mut end = 0;
    while let Some(c) = text[at..].chars().next() {
        at += match c {
            '\\' | '%' if local && let Some(length) = escape_length(&text[at..]) => length,
            '.' | '-' if at == 0 => break,
            _ if in_name(c) || c == '.' || local && c == ':' => c.len_utf8(),
            _ => break,
        };
        if c != '.' {
            end = at;
        }
    }
    end
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + length_while(&text[from..], |c| c.is_ascii_digit());
    let signed = |from: usize| from + usize::from(text[from..].starts_with(['+', '-']));
    let exponent = |from: usize| {
        text[from..]
            .starts_with(['e', 'E'])
            .then(|| digits(signed(from + 1)))
            .filter(|&end| end > signed(from + 1))
    };
    let start = signed(0);
    let whole = digits(signed(0));
    let fraction = if text[whole..].starts_with('.') { digits(whole + 1) } else { whole };
    match (whole > start, fraction > whole + 1) {
        (false, false) => 0,
        (_, true) => exponent(fraction).unwrap_or(fraction),
        _ => exponent(fraction).unwrap_or(whole),
    }
}

fn next(text: &str, first: char) -> (Class, usize) {
    let word = name_length(text, Name::Plain);
    match first {
        '<' if let Some(length) = iri_length(text) => (Class::Iri, length),
        '"' | '\'' => {
            let long = ["\"\"\"", "'''"].into_iter().find(|long| text.starts_with(long));
            syntax::quoted(text, long.unwrap_or(&text[..1]), Class::Text)
        }
        '?' if name_length(&text[1..], Name::Plain) > 0 => {
            (Class::Variable, 1 + length_while(&text[1..], in_name))
        }
        '@' => {
            let length = 1 + length_while(&text[1..], |c| c.is_ascii_alphanumeric() || c == '-');
            (if KEYWORDS.contains(&&text[..length]) { Class::Sign } else { Class::Word }, length)
        }
        _ if number_length(text) > 0 => (Class::Number, number_length(text)),
        _ if text[word..].starts_with(':') && (first != '_' || word == 1) => {
            let name = if text.starts_with("_:") { Name::Plain } else { Name::Local };
            (Class::Prefixed, word + 1 + name_length(&text[word + 1..], name))
        }
        _ if word > 0 => {
            let length = length_while(text, in_name);
            (if is_keyword(&text[..length]) { Class::Sign } else { BARE_NAME }, length)
        }
        '<' if !text.starts_with("<=") && !text.starts_with("<-") => (OPEN_IRI, 1),
        _ => syntax::punctuation(text, first, SIGNS),
    }
}

/// A backslash may start an escape, which is checked when the IRI is read.
fn iri_length(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(|c| c != '\\' && is_barred_from_iri(c))?;
    text[end..].starts_with('>').then_some(end + 1)
}

fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
        || word.eq_ignore_ascii_case("prefix")
        || word.eq_ignore_ascii_case("base")
}

fn comment_length(text: &str) -> usize {
    if text.starts_with('#') { length_while(text, |c| c != '\n') } else { 0 }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    syntax::tokens(text, comment_length, next)
}

/// How many tokens a directive in SPARQL's style has, which ends without a full stop.
pub fn sparql_length(first: Token) -> Option<usize> {
    match first.class {
        Class::Sign if first.text.eq_ignore_ascii_case("prefix") => Some(3),
        Class::Sign if first.text.eq_ignore_ascii_case("base") => Some(2),
        _ => None,
    }
}

fn leaf(token: Token<'_>) -> Node<'_> {
    token.tree(Tag::Leaf, Vec::new())
}

fn name<'s>() -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    class(&[Class::Iri, Class::Prefixed]).map(leaf)
}

/// `verb object, object; verb object`.
fn properties<'s>(
    expression: impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone + 's,
) -> impl Parser<'s, Tokens<'s>, Vec<Node<'s>>, Extra> + Clone {
    let objects = expression.clone().separated_by(sign(",")).at_least(1).collect::<Vec<Node>>();
    let verb = choice((
        one_of_signs(&["a", "=", "=>", "<="]).map(leaf).map(|verb| (Tag::Property, verb)),
        sign("is")
            .ignore_then(expression.clone())
            .then_ignore(sign("of"))
            .map(|verb| (Tag::Inverse, verb)),
        sign("<-").ignore_then(expression.clone()).map(|verb| (Tag::Inverse, verb)),
        sign("has").or_not().ignore_then(expression).map(|verb| (Tag::Property, verb)),
    ));
    let property = verb.then(objects).map(|((tag, verb), objects): ((Tag, Node), _)| {
        verb.token.tree(tag, std::iter::once(verb).chain(objects).collect())
    });
    property
        .separated_by(sign(";").repeated().at_least(1))
        .allow_trailing()
        .collect::<Vec<Node>>()
        .boxed()
}

/// One term, which is no path.
fn item<'s>(
    expression: impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone + 's,
    statements: impl Parser<'s, Tokens<'s>, Vec<Node<'s>>, Extra> + Clone + 's,
) -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    let suffix = class(&[Class::Word]).map(leaf).or(sign("^^").ignore_then(name()));
    let node = sign("id")
        .ignore_then(name())
        .or_not()
        .then(properties(expression.clone()))
        .map(|(id, properties)| id.into_iter().chain(properties).collect());
    choice((
        class(&[Class::Iri, Class::Prefixed, Class::Variable, Class::Number])
            .or(one_of_signs(&["true", "false"]))
            .map(leaf),
        class(&[Class::Text])
            .then(suffix.or_not())
            .map(|(text, suffix)| text.tree(Tag::Literal, suffix.into_iter().collect())),
        sign("(")
            .then(expression.repeated().collect())
            .then_ignore(sign(")"))
            .map(|(open, items)| open.tree(Tag::List, items)),
        sign("[")
            .then(node)
            .then_ignore(sign("]"))
            .map(|(open, parts)| open.tree(Tag::Node, parts)),
        sign("{")
            .then(statements)
            .then_ignore(sign("}"))
            .map(|(open, parts)| open.tree(Tag::Graph, parts)),
    ))
    .boxed()
}

/// Statements, of which the last needs no full stop.
pub fn statements<'s>() -> impl Parser<'s, Tokens<'s>, Vec<Node<'s>>, Extra> + Clone {
    let mut expression = Recursive::declare();
    let mut content = Recursive::declare();
    let item = item(expression.clone(), content.clone());
    expression.define(
        item.clone().foldl(one_of_signs(&["!", "^"]).then(item).repeated(), |from, (step, by)| {
            step.tree(Tag::Path, vec![from, by])
        }),
    );

    let declared =
        class(&[Class::Prefixed]).map(leaf).or_not().then(class(&[Class::Iri]).map(leaf));
    let declared =
        declared.map(|(prefix, iri)| prefix.into_iter().chain([iri]).collect::<Vec<_>>());
    let directive =
        |(keyword, parts): (Token<'s>, Vec<Node<'s>>)| keyword.tree(Tag::Directive, parts);
    let sparql = any()
        .filter(|token: &Token| sparql_length(*token).is_some())
        .then(declared.clone())
        .map(directive);
    let statement = choice((
        one_of_signs(&["@prefix", "@base"]).then(declared).map(directive),
        one_of_signs(&["@forAll", "@forSome"])
            .then(name().separated_by(sign(",")).collect())
            .map(directive),
        expression.clone().then(properties(expression)).map(|(subject, properties): (Node, _)| {
            subject.token.tree(Tag::Triples, std::iter::once(subject).chain(properties).collect())
        }),
    ));
    let ends = sign(".").ignored().or(sign("}").ignored().rewind()).or(end());
    content.define(sparql.or(statement.then_ignore(ends)).repeated().collect::<Vec<Node>>());
    content
}
