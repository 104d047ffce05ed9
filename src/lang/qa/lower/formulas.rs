//! Statements that are formulas of first-order logic or axioms of description logic. Each holds a
//! token that no clause may hold, so no clause is ever taken for one.

use super::{Lowered, Lowering};
use crate::lang::formula::grammar::{self, Node, Tag};
use crate::lang::formula::{self, Formula, Reader, Term};
use crate::lang::qa::lexer::Token;
use crate::lang::qa::statements::Tokenized;
use crate::lang::syntax::{self, Read};
use crate::logic::{Comparator, Operator};

const FORM: &str = "a formula is written as in `forall X: man(X) & ~god(X) -> exists Y: mother(X, Y).`, an axiom as in `Man <: some hasMother.Woman.`";

pub fn is_formula(statement: Tokenized) -> bool {
    let tokens = statement.tokens;
    let is_clause = tokens.iter().enumerate().any(|(at, token)| {
        *token == Token::If && tokens.get(at + 1) != Some(&Token::Compare(Comparator::Greater))
    });
    let is_sign = |at: usize| match tokens[at..] {
        [Token::Other(sign), ..] => {
            "~&¬∧∨→↔∀∃⊑≡⊓⊔⊤⊥.".contains(sign)
                || sign == ':' && at > 0 && !matches!(tokens.get(at + 1), Some(Token::Operator(_)))
        }
        [
            Token::Operator(Operator::Subtract) | Token::If,
            Token::Compare(Comparator::Greater),
            ..,
        ] => !tokens[..at].ends_with(&[Token::Operator(Operator::Subtract)]),
        [Token::Ask, Token::Var(name), Token::Dot] => name != "_",
        [Token::Bar, ..] => tokens[0] == Token::Ask && !tokens.contains(&Token::OpenList),
        [Token::Name("transitive" | "role"), Token::Name(name), ..] => {
            at == 0 && !["is", "mod"].contains(&name)
        }
        _ => false,
    };
    let is_foreign = matches!(tokens, [Token::Other(':'), ..] | [Token::Directive(_), ..])
        || tokens.contains(&Token::Other('{'));
    // `wet : rain.` is a rule with a slip far more often than an assertion.
    let is_slip = matches!(
        tokens,
        [
            Token::Name(_),
            Token::Other(':'),
            Token::Name(_),
            Token::Dot | Token::Comma | Token::Apply,
            ..
        ] | [
            Token::Name(_),
            Token::Apply,
            ..,
            Token::Close,
            Token::Other(':'),
            Token::Name(_),
            Token::Apply,
            _,
            Token::Close,
            Token::Dot
        ]
    );
    !is_clause
        && !is_slip
        && !tokens.contains(&Token::Semicolon)
        && !is_foreign
        && (0..tokens.len()).any(is_sign)
}

/// Whether a query is a concept, which asks for its instances.
fn is_concept(node: &Node) -> bool {
    match node.tag {
        Tag::Term => node.children.is_empty() && node.token.class == syntax::Class::Variable,
        Tag::Quantifier => node.children[0].token.class != syntax::Class::Variable,
        _ => {
            [grammar::NOT, grammar::AND, grammar::OR].concat().contains(&node.token.text)
                && (["⊓", "⊔"].contains(&node.token.text) || node.children.iter().any(is_concept))
        }
    }
}

fn role_axiom(keyword: &str, node: &Node, reader: &mut Reader) -> Option<Read<Formula>> {
    let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::Var(reader.fresh(name)));
    let mut link =
        |role: &Node, from: &Term, to: &Term| reader.role(role, from.clone(), to.clone());
    Some(match (keyword, node.token.text, &node.children[..]) {
        ("transitive", ..) => link(node, &x, &y).and_then(|first| {
            Ok(Formula::And(vec![first, link(node, &y, &z)?]).implies(link(node, &x, &z)?))
        }),
        (_, "<:" | "⊑", [a, b]) => link(a, &x, &y).and_then(|a| Ok(a.implies(link(b, &x, &y)?))),
        (_, "<:>" | "≡", [a, b]) => {
            link(a, &x, &y).and_then(|a| Ok(Formula::Iff(Box::new([a, link(b, &x, &y)?]))))
        }
        _ => return None,
    })
}

impl Lowering<'_, '_> {
    pub fn add_formula(&mut self, statement: Tokenized) -> Lowered {
        let (bytes, source, is_query) =
            (statement.whole(), self.source, statement.tokens[0] == Token::Ask);
        let tokens = grammar::tokens(&source.text[bytes.clone()])
            .map(|token| syntax::Token { start: token.start + bytes.start, ..token });
        let mut tokens: Vec<syntax::Token> = tokens.skip_while(|token| token.is("?-")).collect();
        let last = tokens.pop_if(|token| token.is("."));
        if let (None, false, Some(last)) = (last, is_query, tokens.last()) {
            return Err(last.error(
                source,
                "a full stop is missing at the end of this statement",
                "add `.` after this",
            ));
        }
        let keyword =
            matches!(statement.tokens, [Token::Name("transitive" | "role"), Token::Name(_), ..])
                .then(|| tokens.remove(0));
        let (node, place) =
            (syntax::parse(&grammar::formula(), &tokens, source, FORM)?, source.place(bytes.start));
        let mut reader = Reader::new(source, false, self.reader.symbols);
        let formula = match keyword {
            Some(word) => role_axiom(word.text, &node, &mut reader).ok_or_else(|| {
                word.error(
                    source,
                    "this is no axiom about roles",
                    "write `role hasSon <: hasChild.` or `transitive partOf.`",
                )
            })?,
            None if is_query && is_concept(&node) => {
                let instance = Term::Var(reader.fresh("X"));
                reader.formula(&node, Some(&instance))
            }
            None => reader.formula(&node, None),
        }?;
        let names = reader.names;
        if is_query {
            self.unit.queries.push(formula::query(
                formula,
                names,
                place,
                source.text[syntax::span(&tokens)].into(),
                self.reader.symbols,
            ));
        } else {
            let (stages, clauses) = formula::clausify(formula, names, place, self.reader.symbols);
            self.formulas.push(stages);
            self.unit.add(clauses, bytes);
        }
        Ok(())
    }
}
