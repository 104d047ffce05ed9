//! Statements that are formulas of first-order logic or axioms of description logic. Each holds a
//! token that no clause may hold, so no clause is ever taken for one.

use std::sync::Arc;

use super::{Lowered, Lowering};
use crate::lang::formula::grammar::{self, Node, Tag};
use crate::lang::formula::{self, Formula, Reader, Term};
use crate::lang::qa::lexer::Token;
use crate::lang::qa::statements::Tokenized;
use crate::lang::syntax::{self, Read};
use crate::logic::{Comparator, Diagnostic, Operator, Source};

const FORM: &str = "a formula is written as in \
    `forall X: man(X) & ~god(X) -> exists Y: mother(X, Y).`, \
    an axiom as in `Man <: some hasMother.Woman.`";
const MINUS: Token = Token::Operator(Operator::Subtract);
const GREATER: Token = Token::Compare(Comparator::Greater);

pub fn is_formula(statement: Tokenized) -> bool {
    let tokens = statement.tokens;
    !has_rule_arrow(tokens)
        && !is_rule_with_slip(tokens)
        && !tokens.contains(&Token::Semicolon)
        && !is_foreign(tokens)
        && (0..tokens.len()).any(|at| is_formula_sign(tokens, at))
}

/// The lexer reads `<->` as the arrow `<-` and a `>`, so that one does not count.
fn has_rule_arrow(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|at| tokens[at] == Token::If && tokens.get(at + 1) != Some(&GREATER))
}

/// `wet : rain.` is a rule with a slip far more often than an assertion.
fn is_rule_with_slip(tokens: &[Token]) -> bool {
    use Token::{Apply, Close, Comma, Dot, Name, Other};
    matches!(
        tokens,
        [Name(_), Other(':'), Name(_), Dot | Comma | Apply, ..]
            | [Name(_), Apply, .., Close, Other(':'), Name(_), Apply, _, Close, Dot]
    )
}

/// Constructs of answer set programming share signs with formulas, and have messages of their own.
fn is_foreign(tokens: &[Token]) -> bool {
    matches!(tokens, [Token::Other(':'), ..] | [Token::Directive(_), ..])
        || tokens.contains(&Token::Other('{'))
}

fn is_formula_sign(tokens: &[Token], at: usize) -> bool {
    match tokens[at..] {
        // `: -` is an arrow with a space in it.
        [Token::Other(':'), Token::Operator(_), ..] => false,
        [Token::Other(':'), ..] => at > 0,
        [Token::Other(sign), ..] => "~&¬∧∨→↔∀∃⊑≡⊓⊔⊤⊥.".contains(sign),
        // `->` and `<->`, but not Prolog's `-->`.
        [MINUS | Token::If, GREATER, ..] => !tokens[..at].ends_with(&[MINUS]),
        [Token::Ask, Token::Var(name), Token::Dot] => name != "_",
        [Token::Bar, ..] => tokens[0] == Token::Ask && !tokens.contains(&Token::OpenList),
        [Token::Name("transitive" | "role"), Token::Name(name), ..] => {
            at == 0 && !["is", "mod"].contains(&name)
        }
        _ => false,
    }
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

/// `None` if the tree has no form that the keyword takes.
fn role_axiom(keyword: &str, node: &Node, reader: &mut Reader) -> Read<Option<Formula>> {
    let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::Var(reader.fresh(name)));
    let mut link =
        |role: &Node, from: &Term, to: &Term| reader.role(role, from.clone(), to.clone());
    Ok(Some(match (keyword, node.token.text, &node.children[..]) {
        ("transitive", ..) => {
            let chain = Formula::And(vec![link(node, &x, &y)?, link(node, &y, &z)?]);
            chain.implies(link(node, &x, &z)?)
        }
        (_, "<:" | "⊑", [a, b]) => link(a, &x, &y)?.implies(link(b, &x, &y)?),
        (_, "<:>" | "≡", [a, b]) => Formula::Iff(Box::new([link(a, &x, &y)?, link(b, &x, &y)?])),
        _ => return Ok(None),
    }))
}

/// The statement in the tokens of the formulas' own grammar, without its `?-` and its full stop.
fn formula_tokens<'s>(
    statement: Tokenized,
    source: &'s Arc<Source>,
) -> Read<Vec<syntax::Token<'s>>> {
    let bytes = statement.whole();
    let mut tokens: Vec<_> = grammar::tokens(&source.text[bytes.clone()])
        .map(|token| token.shifted(bytes.start))
        .skip_while(|token| token.is("?-"))
        .collect();
    let has_stop = tokens.pop_if(|token| token.is(".")).is_some();
    match tokens.last() {
        Some(last) if !has_stop && !statement.is_query() => Err(last.missing_stop(source)),
        _ => Ok(tokens),
    }
}

/// Textbooks write `∀x: p(x)`.
fn small_variable(tokens: &[syntax::Token], source: &Arc<Source>) -> Option<Diagnostic> {
    let name = tokens.windows(3).find_map(|three| {
        let is_bound = three[0].is_one_of(grammar::QUANTIFIERS)
            && !three[2].is_one_of(&[".", "⁻"])
            && three[2].class != syntax::Class::Variable;
        (is_bound && three[1].class == syntax::Class::Word && three[1].text != "inverse")
            .then_some(three[1])
    })?;
    let help = format!("write `{}`, here and where it is used", name.text.to_uppercase());
    Some(name.error(source, "a variable starts with a capital", &help))
}

impl Lowering<'_, '_> {
    pub fn add_formula(&mut self, statement: Tokenized) -> Lowered {
        let source = self.source;
        let mut tokens = formula_tokens(statement, source)?;
        let keyword =
            matches!(statement.tokens, [Token::Name("transitive" | "role"), Token::Name(_), ..])
                .then(|| tokens.remove(0));
        let node = syntax::parse(&grammar::formula(), &tokens, source, FORM)
            .map_err(|error| small_variable(&tokens, source).unwrap_or(error))?;
        let mut reader = Reader::new(source, false, self.reader.symbols);
        let formula = match keyword {
            Some(word) => role_axiom(word.text, &node, &mut reader)?.ok_or_else(|| {
                let help = "write `role hasSon <: hasChild.` or `transitive partOf.`";
                word.error(source, "this is no axiom about roles", help)
            })?,
            None if statement.is_query() && is_concept(&node) => {
                let instance = Term::Var(reader.free("X"));
                reader.formula(&node, Some(&instance))?
            }
            None => reader.formula(&node, None)?,
        };
        let (free, names) = (reader.free_variables(), reader.names);
        let place = source.place(statement.whole().start);
        if statement.is_query() {
            let text = source.text[syntax::span(&tokens)].into();
            let query = formula::query(formula, free, names, place, text, self.reader.symbols);
            self.unit.queries.push(query);
        } else {
            let (stages, clauses) = formula::clausify(formula, names, place, self.reader.symbols);
            self.formulas.push(stages);
            self.unit.add(clauses, statement.whole());
        }
        Ok(())
    }
}
