//! The tokens and grammar of PSOA RuleML's presentation syntax. An atom and a term look alike, so
//! both are parsed as terms.

use chumsky::prelude::*;

use crate::lang::qa::lexer::number_length;
use crate::lang::syntax::{
    self, Class, Extra, Token, Tokens, Tree, class, length_while, one_of_signs, sign,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tag {
    /// A constant or a variable; a string may have its datatype as a child.
    Leaf,
    /// A class or functor, and what is in its brackets.
    Call,
    /// `o#p`, `#p` or `o#p(...)`: the object if there is one, then the rest.
    Member,
    /// Its token is the opening bracket, with its sign.
    Tuple,
    /// Its token is the arrow.
    Slot,
    /// `External`, `And`, `Or`, `Naf`, `=`, `##` or `:-`, which is its token.
    Compound,
    /// `Forall` or `Exists`: the variables, then the formula.
    Quantified,
}

pub type Node<'s> = Tree<'s, Tag>;

const SIGNS: &[&str] = &[":-", "->", "+>", "+[", "-[", "##", "^^", "#", "=", "(", ")", "[", "]"];
const KEYWORDS: &[&str] = &[
    "RuleML", "Document", "Assert", "Group", "Base", "Prefix", "Import", "Forall", "Exists", "And",
    "Or", "Naf", "External",
];
const OPEN_IRI: Class = Class::Bad(
    "this IRI or comment is not closed",
    "close an IRI with `>`, and a comment with `-->`",
);
const SEPARATOR: Class = Class::Bad(
    "PSOA RuleML has no commas and no full stops",
    "part arguments and clauses with spaces",
);
/// Each `#` in a row nests the tree, and `syntax::parse` does not count it.
const MOST_MEMBERSHIPS: usize = 100;

/// A name may hold `-`, but `->` ends it.
pub fn name_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        !(unicode_ident::is_xid_continue(c)
            || c == '-' && at > 0 && !text[at + 1..].starts_with(['>', '[']))
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

fn next(text: &str, first: char) -> (Class, usize) {
    let signed = usize::from(matches!(first, '-' | '+'));
    let number = number_length(&text[signed..]);
    let word = name_length(text);
    match first {
        '"' => syntax::quoted(text, "\"", Class::Text),
        '?' => (Class::Variable, 1 + name_length(&text[1..])),
        '<' => match text.find(|c: char| c == '>' || c.is_whitespace()) {
            Some(end) if text[end..].starts_with('>') => (Class::Iri, end + 1),
            _ => (OPEN_IRI, 1),
        },
        ',' | '.' => (SEPARATOR, 1),
        _ if number > 0 && signed + number >= word => (Class::Number, signed + number),
        _ if text[word..].starts_with(':') && !text[word..].starts_with(":-") => {
            (Class::Prefixed, word + 1 + name_length(&text[word + 1..]))
        }
        _ if word > 0 => {
            (if KEYWORDS.contains(&&text[..word]) { Class::Sign } else { Class::Word }, word)
        }
        _ => syntax::punctuation(text, first, SIGNS),
    }
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let comment = |rest: &str| {
        rest.strip_prefix("<!--")
            .and_then(|inner| inner.find("-->"))
            .map_or(syntax::comment_length(rest), |end| end + "<!---->".len())
    };
    let mut tokens: Vec<Token> = syntax::tokens(text, comment, next).collect();
    // A blank before `#` means that no object comes before it; such a `#` gets a class of its own.
    for token in tokens.iter_mut().filter(|token| token.is("#")) {
        if text[..token.start].ends_with(char::is_whitespace)
            && length_while(&text[token.start + 1..], char::is_whitespace) == 0
        {
            token.class = Class::Word;
        }
    }
    tokens
}

fn leaf(token: Token<'_>) -> Node<'_> {
    token.tree(Tag::Leaf, Vec::new())
}

/// A constant or a variable, with its tuples and slots if brackets follow.
fn call<'s>(
    term: impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone + 's,
) -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    let word = class(&[Class::Word, Class::Variable, Class::Iri, Class::Prefixed, Class::Number])
        .filter(|token: &Token| token.text != "#")
        .map(leaf);
    let text = class(&[Class::Text])
        .then(sign("^^").ignore_then(word.clone()).or_not())
        .map(|(text, datatype)| text.tree(Tag::Leaf, Vec::from_iter(datatype)));
    let tuple = one_of_signs(&["[", "+[", "-["])
        .then(term.clone().repeated().collect())
        .then_ignore(sign("]"))
        .map(|(open, terms)| open.tree(Tag::Tuple, terms));
    let filler = one_of_signs(&["->", "+>"]).then(term.clone());
    let slot =
        term.then(filler.or_not()).map(
            |(name, filler): (Node, Option<(Token, Node)>)| match filler {
                Some((arrow, filler)) => arrow.tree(Tag::Slot, vec![name, filler]),
                None => name,
            },
        );
    // Most arguments are one word before another, and need not be tried as all else.
    let ends = class(&[Class::Word, Class::Variable]).filter(|token: &Token| token.text != "#");
    let one_word = word.clone().then_ignore(ends.or(sign(")")).rewind());
    let inside = choice((one_word, tuple, slot))
        .repeated()
        .collect::<Vec<Node>>()
        .delimited_by(sign("("), sign(")"));
    let call = word.or(text).then(inside.or_not()).map(|(name, inside): (Node, _)| match inside {
        Some(inside) => name.token.tree(Tag::Call, std::iter::once(name).chain(inside).collect()),
        None => name,
    });
    call.boxed()
}

fn term<'s>() -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    recursive(|term| {
        let call = call(term.clone());
        let external = sign("External")
            .then(term.delimited_by(sign("("), sign(")")))
            .map(|(word, call)| word.tree(Tag::Compound, vec![call]));
        let anonymous = any()
            .filter(|token: &Token| token.text == "#")
            .then(call.clone())
            .map(|(hash, rest)| hash.tree(Tag::Member, vec![rest]));
        choice((external, anonymous, call.clone()))
            .foldl(
                sign("#").then(call).repeated().at_most(MOST_MEMBERSHIPS),
                |oid, (hash, rest)| hash.tree(Tag::Member, vec![oid, rest]),
            )
            .boxed()
    })
}

/// A rule or a formula.
pub fn clause<'s>() -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    recursive(|clause| {
        let inside = |parts: Boxed<'s, 's, Tokens<'s>, Vec<Node<'s>>, Extra>| {
            parts.delimited_by(sign("("), sign(")"))
        };
        let joined = |(left, right): (Node<'s>, Option<(Token<'s>, Node<'s>)>)| match right {
            Some((operator, right)) => operator.tree(Tag::Compound, vec![left, right]),
            None => left,
        };
        let variables = class(&[Class::Variable]).map(leaf).repeated().collect::<Vec<Node>>();
        let quantified = one_of_signs(&["Forall", "Exists"])
            .then(variables)
            .then(inside(clause.clone().map(|only| vec![only]).boxed()));
        let formula = choice((
            one_of_signs(&["And", "Or", "Naf"])
                .then(inside(clause.repeated().collect().boxed()))
                .map(|(word, parts)| word.tree(Tag::Compound, parts)),
            quantified.map(|((word, variables), inner): ((Token, Vec<Node>), _)| {
                word.tree(Tag::Quantified, variables.into_iter().chain(inner).collect())
            }),
            term().then(one_of_signs(&["=", "##"]).then(term()).or_not()).map(joined),
        ))
        .boxed();
        formula.clone().then(sign(":-").then(formula).or_not()).map(joined)
    })
}
