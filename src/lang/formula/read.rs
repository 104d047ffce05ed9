//! Syntax trees to formulas. A concept is read as the formula that says it of a term.

use std::sync::Arc;

use super::grammar::{AND, EXISTS, FORALL, NOT, Node, OR, Tag};
use super::{Formula, Term, equals};
use crate::lang::MAX_DISJUNCTS;
use crate::lang::qa::MAX_ARITY;
use crate::lang::qa::lexer::{normalized, unescape};
use crate::lang::syntax::{Class, Read, Token};
use crate::logic::{Comparator, Number, Pred, Role, Source, Symbols, Value, Var};

pub struct Reader<'a> {
    source: &'a Arc<Source>,
    pub symbols: &'a mut Symbols,
    /// In TPTP, `=` is real equality; in `.qa`, distinct names are distinct things.
    tptp: bool,
    /// The variables' names.
    pub names: Vec<Value>,
    /// The free variables, and then those of the enclosing quantifiers.
    scope: Vec<Var>,
}

fn comparator(sign: &str) -> Option<Comparator> {
    Some(match sign {
        "=" => Comparator::Equal,
        "!=" | "\\=" | "≠" => Comparator::NotEqual,
        "<" => Comparator::Less,
        "=<" | "≤" => Comparator::LessOrEqual,
        ">" => Comparator::Greater,
        ">=" | "≥" => Comparator::GreaterOrEqual,
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Arc<Source>, tptp: bool, symbols: &'a mut Symbols) -> Self {
        Self { source, symbols, tptp, names: Vec::new(), scope: Vec::new() }
    }

    pub fn fresh(&mut self, name: &str) -> Var {
        self.names.push(self.symbols.name(name));
        self.names.len() as Var - 1
    }

    /// A new variable that nothing binds.
    pub fn free(&mut self, name: &str) -> Var {
        let var = self.fresh(name);
        self.scope.insert(0, var);
        var
    }

    /// Of all that has been read, in order of first appearance. `X : top` has one, though it says
    /// nothing of it.
    pub fn free_variables(&self) -> Vec<Var> {
        self.scope.iter().rev().copied().collect()
    }

    fn refuse<T>(&self, token: Token, message: &str, help: &str) -> Read<T> {
        Err(token.error(self.source, message, help))
    }

    fn symbol(&mut self, token: Token) -> Read<Value> {
        let quote = token.text.chars().next().filter(|c| matches!(c, '\'' | '"'));
        let text = quote.map_or(Ok(normalized(token.text).into_owned()), |quote| {
            unescape(&token.text[1..token.text.len() - 1], quote)
        });
        match (token.class, text) {
            (_, Err(_)) => self.refuse(
                token,
                "a backslash here starts no escape",
                r"write `\\` for a backslash",
            ),
            (Class::Number, _) if let Ok(number) = Number::parse(token.text) => {
                Ok(self.symbols.number(number))
            }
            (Class::Text, Ok(text)) => Ok(self.symbols.string(&text)),
            (Class::Word | Class::Variable, Ok(text)) => Ok(self.symbols.name(&text)),
            _ => {
                self.refuse(token, "a term is needed here", "write a name, a number or a variable")
            }
        }
    }

    fn term(&mut self, node: &Node) -> Read<Term> {
        let name = self.symbol(node.token)?;
        if node.token.class != Class::Variable || !node.children.is_empty() {
            return Ok(Term::Apply(name, self.terms(&node.children)?));
        }
        let known = self
            .scope
            .iter()
            .rev()
            .copied()
            .find(|&var| self.names[var as usize] == name && node.token.text != "_");
        Ok(Term::Var(known.unwrap_or_else(|| self.free(node.token.text))))
    }

    fn terms(&mut self, nodes: &[Node]) -> Read<Vec<Term>> {
        match nodes.get(MAX_ARITY) {
            Some(extra) => self.refuse(
                extra.token,
                &format!("a symbol has at most {MAX_ARITY} arguments"),
                "split it into several",
            ),
            None => nodes.iter().map(|node| self.term(node)).collect(),
        }
    }

    fn predicate(&mut self, token: Token, arity: usize) -> Read<Pred> {
        self.symbol(token).map(|name| self.symbols.predicate_named(name, arity, Role::User))
    }

    /// With a `subject`, the tree is a concept.
    pub fn formula(&mut self, node: &Node, subject: Option<&Term>) -> Read<Formula> {
        let token = node.token;
        let children = &node.children[..];
        match (node.tag, token.text, subject) {
            (Tag::Term, "⊤" | "$true", _) | (Tag::Term, "top", Some(_)) => {
                Ok(Formula::And(Vec::new()))
            }
            (Tag::Term, "⊥" | "$false", _) | (Tag::Term, "bottom", Some(_)) => {
                Ok(Formula::Or(Vec::new()))
            }
            (Tag::Term, _, Some(subject)) if children.is_empty() => {
                Ok(Formula::Atom(self.predicate(token, 1)?, vec![subject.clone()]))
            }
            (Tag::Term, _, None)
                if token.class == Class::Word
                    || token.class == Class::Variable && !children.is_empty() =>
            {
                Ok(Formula::Atom(self.predicate(token, children.len())?, self.terms(children)?))
            }
            (Tag::Connective, ..) => self.connective(token, children, subject),
            (Tag::Quantifier, ..) => self.quantifier(token, children, subject),
            (_, _, Some(_)) => self.refuse(
                token,
                "a concept is needed here",
                "write a name without arguments, such as `Person`",
            ),
            _ => self.refuse(
                token,
                "this is a value or a concept, so it is neither true nor false",
                "write an atom such as `p(X)`, or say whose concept it is: `X : Person`",
            ),
        }
    }

    fn connective(
        &mut self,
        token: Token,
        sides: &[Node],
        subject: Option<&Term>,
    ) -> Read<Formula> {
        match (token.text, sides, subject) {
            (":", [term, concept], None) => {
                let term = self.term(term)?;
                return self.formula(concept, Some(&term));
            }
            ("<:" | "⊑" | "<:>" | "≡", _, None) => {
                let var = self.fresh("X");
                let inner = self.connective(token, sides, Some(&Term::Var(var)))?;
                return Ok(Formula::Forall(vec![var], Box::new(inner)));
            }
            (sign, [left, right], _) if let Some(comparator) = comparator(sign) => {
                let terms = [self.term(left)?, self.term(right)?];
                return Ok(self.comparison(comparator, terms));
            }
            _ => {}
        }
        if sides.len() > MAX_DISJUNCTS && !AND.contains(&token.text) {
            return self.refuse(
                token,
                &format!("a disjunction has at most {MAX_DISJUNCTS} parts"),
                "give a part of it a predicate of its own",
            );
        }
        let mut parts =
            sides.iter().map(|side| self.formula(side, subject)).collect::<Read<Vec<_>>>()?;
        Ok(match token.text {
            text if AND.contains(&text) => Formula::And(parts),
            text if OR.contains(&text) => Formula::Or(parts),
            text if NOT.contains(&text) => parts.remove(0).negated(),
            "~&" => Formula::And(parts).negated(),
            "~|" => Formula::Or(parts).negated(),
            "=>" | "->" | "→" | "<:" | "⊑" => parts.remove(0).implies(parts.remove(0)),
            "<=" if self.tptp => parts.remove(1).implies(parts.remove(0)),
            "<=" | ":" => {
                return self.refuse(
                    token,
                    "this cannot stand here",
                    "in a formula, \"at most\" is written `=<`, and \"implies\" `->`",
                );
            }
            "<~>" => Formula::Iff(Box::new([parts.remove(0), parts.remove(0)])).negated(),
            _ => Formula::Iff(Box::new([parts.remove(0), parts.remove(0)])),
        })
    }

    fn comparison(&mut self, comparator: Comparator, terms: [Term; 2]) -> Formula {
        match comparator {
            Comparator::Equal if self.tptp => Formula::Atom(equals(self.symbols), terms.into()),
            Comparator::NotEqual if self.tptp => {
                self.comparison(Comparator::Equal, terms).negated()
            }
            _ => Formula::Compare(comparator, terms),
        }
    }

    /// The atom that says that the role links the two.
    pub fn role(&mut self, node: &Node, from: Term, to: Term) -> Read<Formula> {
        match (node.tag, node.token.text, &node.children[..]) {
            (Tag::Inverse, _, [role]) | (Tag::Term, "inverse", [role]) => self.role(role, to, from),
            (Tag::Term, _, []) => Ok(Formula::Atom(self.predicate(node.token, 2)?, vec![from, to])),
            _ => {
                self.refuse(node.token, "a role is needed here", "write a name, or `inverse(name)`")
            }
        }
    }

    fn quantifier(
        &mut self,
        token: Token,
        children: &[Node],
        subject: Option<&Term>,
    ) -> Read<Formula> {
        let (binders, inner) = children.split_at(children.len() - 1);
        let universal = FORALL.contains(&token.text) && !EXISTS.contains(&token.text);
        let quantified = if universal { Formula::Forall } else { Formula::Exists };
        match (binders[0].token.class == Class::Variable, subject) {
            (true, None) => {
                let vars: Vec<Var> = binders.iter().map(|var| self.fresh(var.token.text)).collect();
                self.scope.extend(&vars);
                let inner = self.formula(&inner[0], None)?;
                self.scope.truncate(self.scope.len() - vars.len());
                Ok(quantified(vars, Box::new(inner)))
            }
            (false, Some(subject)) => {
                let var = self.fresh("Y");
                let link = self.role(&binders[0], subject.clone(), Term::Var(var))?;
                let filler = self.formula(&inner[0], Some(&Term::Var(var)))?;
                let inner = if universal { link.implies(filler) } else { Formula::And(vec![link, filler]) };
                Ok(quantified(vec![var], Box::new(inner)))
            }
            (true, Some(_)) => self.refuse(
                binders[0].token,
                "a concept has no variables",
                "a role starts with a small letter, as in `some hasChild.Person`",
            ),
            (false, None) => self.refuse(
                token,
                "this is a concept, so it is neither true nor false",
                "say whose it is, as in `ann : some hasChild.Person`; a variable starts with a capital",
            ),
        }
    }
}
