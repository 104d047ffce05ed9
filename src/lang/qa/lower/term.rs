//! Reads syntax trees as terms and as arithmetic.

use std::borrow::Cow;

use super::scope::{Read, Scope};
use crate::lang::qa::grammar::{Kind, Node};
use crate::lang::qa::lexer::{Token, normalized, unescape};
use crate::lang::{ground_compound, n3};
use crate::logic::symbols::{CONS, NIL};
use crate::logic::{
    Build, Comparator, Comparison, Diagnostic, Expr, Fault, Literal, Number, Operator, Term, Value,
};

fn apply(operator: Operator, a: Expr<Term>, b: Expr<Term>) -> Expr<Term> {
    Expr::Apply(operator, Box::new([a, b]))
}

/// The operator and its operands. The number `-4` has none, and `-(4)` has.
pub fn operation<'n, 's>(node: &'n Node<'s>) -> Option<(Operator, &'n [Node<'s>])> {
    match &node.kind {
        Kind::Arithmetic(operator, sides) => Some((*operator, &sides[..])),
        Kind::Negative(inner)
            if !matches!(inner.kind, Kind::Word(Token::Number(_)))
                || node.tokens.end > inner.tokens.end =>
        {
            Some((Operator::Subtract, std::slice::from_ref(inner)))
        }
        _ => None,
    }
}

impl Scope<'_> {
    pub fn constant(&mut self, node: &Node) -> Read<Value> {
        self.argument(node)?.constant().ok_or_else(|| {
            let help = "a name starts with a small letter, or stands in quotes";
            self.error(node, "a variable cannot stand here").help(help)
        })
    }

    /// Arithmetic in an argument is done now if it can be, and else left to an equation. In Prolog
    /// it is a term.
    pub fn argument(&mut self, node: &Node) -> Read<Term> {
        if self.context.is_prolog
            && let Some((operator, operands)) = operation(node)
        {
            let functor = self.symbols.name(operator.name());
            return self.compound_of(functor, operands, node);
        }
        let expr = self.expr(node)?;
        if let Some(term) = expr.leaf() {
            return Ok(term);
        }
        if expr.leaves().iter().all(|leaf| leaf.constant().is_some()) {
            let value = expr.value(self.symbols, &|leaf| leaf.constant().unwrap_or_default());
            return value.map(Term::Const).map_err(|fault| self.fault(node, fault));
        }
        let result = Term::Var(self.variable("_", node)?);
        let equation =
            Comparison { comparator: Comparator::Equal, left: Expr::Leaf(result), right: expr };
        self.equations.push(Literal::Compare(equation));
        Ok(result)
    }

    fn fault(&self, node: &Node, fault: Fault) -> Diagnostic {
        let help = match fault {
            Fault::NotANumber => {
                "a name that holds `-`, `+` or `/` goes in quotes: 'jean-paul'; \
                 a pair is written pair(a, b), or `a-b` in a .pl file"
            }
            _ => "change the numbers",
        };
        self.error(node, format!("this has no value: it is {fault}")).help(help)
    }

    /// A value of any kind, where a call is a term.
    pub fn expr(&mut self, node: &Node) -> Read<Expr<Term>> {
        let refuse = |message: &str, help: &str| Err(self.error(node, message).help(help));
        match &node.kind {
            Kind::Word(token) => self.word(*token, node).map(Expr::Leaf),
            Kind::Negative(inner) => match inner.kind {
                Kind::Word(Token::Number(digits)) => {
                    self.number(&format!("-{digits}"), node).map(Expr::Leaf)
                }
                _ => {
                    let minus_one = Expr::Leaf(self.number("-1", node)?);
                    Ok(apply(Operator::Multiply, minus_one, self.numeric(inner)?))
                }
            },
            Kind::Arithmetic(operator, sides) => self.binary(*operator, &sides[0], &sides[1]),
            Kind::Call(name, args) => {
                let functor = self.symbol(*name, node)?;
                self.compound_of(functor, args, node).map(Expr::Leaf)
            }
            Kind::List(items, tail) => self.list(items, tail.as_deref(), node).map(Expr::Leaf),
            Kind::Range(_) => refuse(
                "a range may stand only as an argument of a fact",
                "state `n(1..3).` as a fact, and use `n(X)` here",
            ),
            Kind::And(_) | Kind::Or(_) => refuse(
                "goals in brackets are true or false, but a value is needed here",
                "to hold several things in one term, write a list: `[b, c]`",
            ),
            _ => refuse(
                "this is true or false, but a value is needed here",
                "make it a goal of its own: write `A < B, B < C`, not `A < B < C`",
            ),
        }
    }

    /// A value that must be a number, where a call is a function of arithmetic.
    pub fn numeric(&mut self, node: &Node) -> Read<Expr<Term>> {
        let Kind::Call(name, args) = &node.kind else { return self.expr(node) };
        match (name, &args[..]) {
            (Token::Name("min"), [a, b]) => self.binary(Operator::Min, a, b),
            (Token::Name("max"), [a, b]) => self.binary(Operator::Max, a, b),
            (Token::Name("abs"), [a]) => {
                Ok(apply(Operator::Distance, self.numeric(a)?, Expr::Leaf(self.number("0", node)?)))
            }
            _ => Err(self
                .error(node, "this is no function of arithmetic")
                .help("those are + - * / // mod abs min max; to build a term, use `=`")),
        }
    }

    /// What follows `is`. In Prolog a variable there may hold a term such as `1 + 2`, and adding
    /// zero has that computed.
    pub fn evaluated(&mut self, node: &Node) -> Read<Expr<Term>> {
        let expr = self.numeric(node)?;
        if !self.context.is_prolog || expr.leaf().and_then(Term::var).is_none() {
            return Ok(expr);
        }
        Ok(apply(Operator::Add, expr, Expr::Leaf(self.number("0", node)?)))
    }

    fn binary(&mut self, operator: Operator, a: &Node, b: &Node) -> Read<Expr<Term>> {
        Ok(apply(operator, self.numeric(a)?, self.numeric(b)?))
    }

    fn list(&mut self, items: &[Node], tail: Option<&Node>, node: &Node) -> Read<Term> {
        let items = items.iter().map(|item| self.argument(item)).collect::<Read<Vec<_>>>()?;
        let cons = self.symbols.name(CONS);
        let nil = Term::Const(self.symbols.name(NIL));
        let tail = tail.map_or(Ok(nil), |tail| self.argument(tail))?;
        items
            .into_iter()
            .rev()
            .try_fold(tail, |rest, item| self.compound(cons, &[item, rest], node))
    }

    fn compound_of(&mut self, functor: Value, args: &[Node], node: &Node) -> Read<Term> {
        let parts = args.iter().map(|arg| self.argument(arg)).collect::<Read<Vec<_>>>()?;
        self.compound(functor, &parts, node)
    }

    fn compound(&mut self, functor: Value, parts: &[Term], node: &Node) -> Read<Term> {
        if let Some(ground) = ground_compound(functor, parts, self.symbols) {
            return Ok(ground);
        }
        let whole = Term::Var(self.variable("_", node)?);
        self.equations.push(Literal::Build(Build { whole, functor, parts: parts.into() }));
        Ok(whole)
    }

    fn number(&mut self, digits: &str, node: &Node) -> Read<Term> {
        let number = Number::parse(digits).map_err(|fault| self.fault(node, fault))?;
        Ok(Term::Const(self.symbols.number(number)))
    }

    fn word(&mut self, token: Token, node: &Node) -> Read<Term> {
        match token {
            Token::Var(name) => self.variable(&normalized(name), node).map(Term::Var),
            Token::Number(digits) => self.number(digits, node),
            Token::Name(name) if let Some(&value) = self.context.constants.get(name) => {
                Ok(Term::Const(value))
            }
            _ => self.symbol(token, node).map(Term::Const),
        }
    }

    /// The name, string or IRI that a token spells.
    pub fn symbol(&mut self, token: Token, node: &Node) -> Read<Value> {
        let text = self.text(token, node)?;
        match token {
            Token::Str(_) => Ok(self.symbols.string(&text)),
            Token::Iri(name) => n3::expand(name, self.symbols).ok_or_else(|| {
                self.error(node, format!("no loaded file declares the prefix of `{name}`"))
                    .help("load the RDF file first, or write the IRI in full between < and >")
            }),
            _ => Ok(self.symbols.name(&text)),
        }
    }

    fn text<'s>(&self, token: Token<'s>, node: &Node) -> Read<Cow<'s, str>> {
        let unescaped = match token {
            Token::Quoted(raw) => unescape(raw, '\''),
            Token::Str(raw) => unescape(raw, '"'),
            Token::Name(word) | Token::Var(word) => return Ok(normalized(word)),
            _ => return Ok("".into()),
        };
        unescaped.map(Cow::Owned).map_err(|escape| {
            self.error(node, format!("`{escape}` is not an escape"))
                .help(r#"write `\\` for a backslash; the others are \n \t \r \' \" and \u00e9"#)
        })
    }
}
