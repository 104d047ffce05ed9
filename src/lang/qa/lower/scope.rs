//! One statement's variables, and the reading of its trees as atoms, comparisons and terms.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{MAX_ARITY, bytes_of};
use crate::lang::qa::grammar::{Kind, Node};
use crate::lang::qa::lexer::{Token, normalized, unescape};
use crate::lang::qa::statements::Tokenized;
use crate::logic::diagnostic::nearest;
use crate::logic::{
    Atom, Clause, Comparator, Comparison, Constant, Diagnostic, Expr, Fault, Lint, Literal, Number,
    Operator, Pred, Source, Symbols, Term, Value, Var,
};

const MAX_VARIABLES: usize = 2000;

/// An argument of a fact.
pub enum Argument {
    One(Value),
    Range(i64, i64),
}

impl Argument {
    pub fn count(&self) -> u128 {
        match *self {
            Self::One(_) => 1,
            Self::Range(low, high) => (i128::from(high) - i128::from(low) + 1).max(0) as u128,
        }
    }

    pub fn value(&self, index: u128, symbols: &mut Symbols) -> Value {
        match *self {
            Self::One(value) => value,
            Self::Range(low, _) => symbols.number(Number::Int(low + index as i64)),
        }
    }
}

struct Variable {
    name: Value,
    first: Range<usize>,
    occurrences: usize,
}

pub struct Scope<'a> {
    source: &'a Arc<Source>,
    statement: Tokenized<'a>,
    symbols: &'a mut Symbols,
    variables: Vec<Variable>,
    /// Equations that stand for arithmetic in argument positions.
    equations: Vec<Literal>,
    uses: Vec<(Pred, Range<usize>)>,
}

type Read<T> = Result<T, Diagnostic>;

impl<'a> Scope<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        statement: Tokenized<'a>,
        symbols: &'a mut Symbols,
    ) -> Self {
        let (variables, equations, uses) = Default::default();
        Self { source, statement, symbols, variables, equations, uses }
    }

    pub fn error(&self, node: &Node, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, bytes_of(node, self.statement))
    }

    pub fn error_in_statement(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, self.statement.span(0..1))
    }

    pub fn into_uses(self) -> impl Iterator<Item = (Pred, Range<usize>)> + use<> {
        self.uses.into_iter()
    }

    pub fn clause(&mut self, heads: &[Node], goals: &[Node]) -> Read<Clause> {
        let heads = heads.iter().map(|head| self.head(head)).collect::<Read<_>>()?;
        let for_heads = std::mem::take(&mut self.equations);
        let mut body = Vec::with_capacity(goals.len());
        for goal in
            goals.iter().filter(|goal| !matches!(goal.kind, Kind::Word(Token::Name("true"))))
        {
            let literal = self.literal(goal)?;
            body.append(&mut self.equations);
            body.push(literal);
        }
        body.extend(for_heads);
        let vars = self.variables.iter().map(|variable| variable.name).collect();
        Ok(Clause {
            heads,
            body,
            vars,
            place: Some(self.source.place(self.statement.whole().start)),
        })
    }

    fn head(&mut self, node: &Node) -> Read<Atom> {
        match node.kind {
            Kind::Compare(..) => Err(self
                .error(node, "a comparison cannot be concluded")
                .help("put it in a body, after `:-`; to ask it, start with `?-`")),
            Kind::Not(_) | Kind::Negative(_) => Err(self
                .error(node, "a head cannot be negated")
                .help("to say that something is false, write a negative clause: `:- p(a).`")),
            _ => self.atom(node),
        }
    }

    fn literal(&mut self, node: &Node) -> Read<Literal> {
        match &node.kind {
            Kind::Compare(comparator, sides) => {
                let (left, right) = (self.expr(&sides[0])?, self.expr(&sides[1])?);
                Ok(Literal::Compare(Comparison { comparator: *comparator, left, right }))
            }
            Kind::Not(_) => Err(self
                .error(node, "default negation is not supported")
                .help("for classical negation, move the atom to the head: `p(X) | q(X) :- r(X).`")),
            _ => {
                let atom = self.atom(node)?;
                self.uses.push((atom.pred, bytes_of(node, self.statement)));
                Ok(Literal::Atom(atom))
            }
        }
    }

    fn predicate<'n, 's>(&mut self, node: &'n Node<'s>) -> Read<(Pred, &'n [Node<'s>])> {
        let (name, args) = match &node.kind {
            Kind::Call(name, args) => (*name, &args[..]),
            Kind::Word(name @ (Token::Name(_) | Token::Quoted(_))) => (*name, &[][..]),
            Kind::Word(Token::Var(name)) => {
                let error = self.error(node, format!("`{name}` is a variable, not a statement"));
                return Err(error.help("a name starts with a small letter, or stands in quotes"));
            }
            _ => {
                let error = self.error(node, "this is a value, so it is neither true nor false");
                return Err(error.help(
                    "write an atom such as `p(a)` or a comparison such as `X < 3`; \
                     a name that holds `-` goes in quotes",
                ));
            }
        };
        if args.len() > MAX_ARITY {
            let error = self.error(node, format!("a predicate has at most {MAX_ARITY} arguments"));
            return Err(error.help("split it into several that share a key"));
        }
        let name = self.text(name, node)?;
        Ok((self.symbols.predicate(&name, args.len()), args))
    }

    fn atom(&mut self, node: &Node) -> Read<Atom> {
        let (pred, args) = self.predicate(node)?;
        Ok(Atom { pred, args: args.iter().map(|arg| self.argument(arg)).collect::<Read<_>>()? })
    }

    pub fn fact(&mut self, node: &Node) -> Read<(Pred, Vec<Argument>)> {
        let (pred, args) = self.predicate(node)?;
        let argument = |arg: &Node| match &arg.kind {
            Kind::Range(ends) => {
                Ok(Argument::Range(self.integer(&ends[0])?, self.integer(&ends[1])?))
            }
            _ => self.constant(arg).map(Argument::One),
        };
        Ok((pred, args.iter().map(argument).collect::<Read<_>>()?))
    }

    fn integer(&mut self, node: &Node) -> Read<i64> {
        let value = self.constant(node)?;
        match self.symbols.get(value) {
            Constant::Number(Number::Int(int)) => Ok(*int),
            _ => Err(self
                .error(node, "the ends of a range are whole numbers of up to 18 digits")
                .help("write it as in `p(1..3).`")),
        }
    }

    pub fn constant(&mut self, node: &Node) -> Read<Value> {
        self.argument(node)?.constant().ok_or_else(|| {
            let help = "a name starts with a small letter, or stands in quotes";
            self.error(node, "a variable cannot stand here").help(help)
        })
    }

    /// Arithmetic in an argument is done now if it can be, and else left to an equation.
    fn argument(&mut self, node: &Node) -> Read<Term> {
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
        self.error(node, format!("this has no value: it is {fault}")).help(match fault {
            Fault::NotANumber => "a name that holds `-`, `+` or `/` goes in quotes: 'jean-paul'",
            _ => "change the numbers",
        })
    }

    fn expr(&mut self, node: &Node) -> Read<Expr<Term>> {
        let refuse = |message: &str, help: &str| Err(self.error(node, message).help(help));
        match &node.kind {
            Kind::Word(token) => self.word(*token, node).map(Expr::Leaf),
            Kind::Negative(inner) => match inner.kind {
                Kind::Word(Token::Number(digits)) => {
                    self.number(&format!("-{digits}"), node).map(Expr::Leaf)
                }
                _ => {
                    let minus_one = Expr::Leaf(self.number("-1", node)?);
                    Ok(Expr::Apply(Operator::Multiply, Box::new([minus_one, self.expr(inner)?])))
                }
            },
            Kind::Arithmetic(operator, sides) => {
                Ok(Expr::Apply(*operator, Box::new([self.expr(&sides[0])?, self.expr(&sides[1])?])))
            }
            Kind::Call(..) => refuse(
                "function terms are not supported",
                "use a predicate with one more argument: `father(X, F)` in place of `father(X)`",
            ),
            Kind::List => refuse("lists are not supported", "state the items as facts, one each"),
            Kind::Range(_) => refuse(
                "a range may stand only as an argument of a fact",
                "state `n(1..3).` as a fact, and use `n(X)` here",
            ),
            Kind::Compare(..) | Kind::Not(_) => refuse(
                "this is true or false, but a value is needed here",
                "make it a goal of its own: write `A < B, B < C`, not `A < B < C`",
            ),
        }
    }

    fn number(&mut self, digits: &str, node: &Node) -> Read<Term> {
        let number = Number::parse(digits).map_err(|fault| self.fault(node, fault))?;
        Ok(Term::Const(self.symbols.number(number)))
    }

    fn word(&mut self, token: Token, node: &Node) -> Read<Term> {
        let text = self.text(token, node)?;
        match token {
            Token::Var(_) => self.variable(&text, node).map(Term::Var),
            Token::Number(digits) => self.number(digits, node),
            Token::Str(_) => Ok(Term::Const(self.symbols.string(&text))),
            _ => Ok(Term::Const(self.symbols.name(&text))),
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

    fn variable(&mut self, text: &str, node: &Node) -> Read<Var> {
        let name = self.symbols.name(text);
        let known = self.variables.iter().position(|known| known.name == name && text != "_");
        if known.is_none() && self.variables.len() == MAX_VARIABLES {
            let error = self.error(node, format!("a clause has at most {MAX_VARIABLES} variables"));
            return Err(error.help("give a part of it a predicate of its own"));
        }
        let index = known.unwrap_or_else(|| {
            let first = bytes_of(node, self.statement);
            self.variables.push(Variable { name, first, occurrences: 0 });
            self.variables.len() - 1
        });
        self.variables[index].occurrences += 1;
        Ok(index as Var)
    }

    pub fn warnings(&self, clause: &Clause) -> Vec<Diagnostic> {
        let (unbound, is_query) = (clause.unbound_vars(), self.statement.tokens[0] == Token::Ask);
        let warn = |(index, variable): (usize, &Variable)| {
            let name = self.symbols.text(variable.name);
            let warning = if unbound.contains(&(index as Var)) {
                Diagnostic::lint(
                    Lint::Unbound,
                    format!("no atom of the body gives `{name}` a value"),
                )
                .label("so it ranges over all constants")
                .help(self.slip(name).unwrap_or_else(|| unbound_advice(name, clause)))
            } else if variable.occurrences == 1 && !name.starts_with('_') && !is_query {
                Diagnostic::lint(
                    Lint::Singleton,
                    format!("`{name}` occurs only once in this clause"),
                )
                .label("so it matches anything")
                .help(self.slip(name).unwrap_or("if that is meant, write `_`".into()))
            } else {
                return None;
            };
            Some(warning.at(self.source, variable.first.clone()))
        };
        self.variables.iter().enumerate().filter_map(warn).collect()
    }

    fn slip(&self, name: &str) -> Option<String> {
        let others = self.variables.iter().map(|other| self.symbols.text(other.name));
        nearest(name, others.filter(|other| *other != name))
            .map(|near| format!("did you mean `{near}`?"))
    }
}

fn unbound_advice(name: &str, clause: &Clause) -> String {
    if clause.body.is_empty() && name.len() > 1 && !name.starts_with('_') {
        format!(
            "a capital makes a variable; for a name, write `{}` or `'{name}'`",
            name.to_lowercase()
        )
    } else {
        format!("add an atom that says what `{name}` is, such as `thing({name})`")
    }
}
