//! One statement's variables, and the reading of its trees as heads and goals.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{MAX_ARITY, bytes_of};
use crate::lang::body::Body;
use crate::lang::qa::grammar::{Kind, Node};
use crate::lang::qa::lexer::Token;
use crate::lang::qa::statements::Tokenized;
use crate::logic::{
    Atom, Clause, Comparator, Comparison, Constant, Diagnostic, Literal, Number, Pred, Role,
    Source, Symbols, Term, Value, Var,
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

pub struct Variable {
    pub name: Value,
    /// The bytes of its first occurrence.
    pub first: Range<usize>,
    pub occurrences: usize,
    pub only_negated: bool,
}

pub struct Scope<'a> {
    pub source: &'a Arc<Source>,
    pub statement: Tokenized<'a>,
    pub symbols: &'a mut Symbols,
    pub context: &'a Context,
    /// Whether the goal being read is under `not`.
    negated: bool,
    pub variables: Vec<Variable>,
    /// Equations that stand for arithmetic and function terms in argument positions.
    pub equations: Vec<Literal>,
    uses: Vec<(Pred, Range<usize>)>,
    /// The bytes of each side of a `=` that computes here, and would be a term in Prolog.
    pub computed_sides: Vec<Range<usize>>,
}

/// What holds for all statements of a text.
pub struct Context {
    /// What `#const` has given names to.
    pub constants: FxHashMap<String, Value>,
    /// Operators in arguments build terms.
    pub is_prolog: bool,
}

pub type Read<T> = Result<T, Diagnostic>;

impl<'a> Scope<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        statement: Tokenized<'a>,
        symbols: &'a mut Symbols,
        context: &'a Context,
    ) -> Self {
        Self {
            source,
            statement,
            symbols,
            context,
            negated: false,
            variables: Vec::new(),
            equations: Vec::new(),
            uses: Vec::new(),
            computed_sides: Vec::new(),
        }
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

    /// The heads with the statement's variables, and the body.
    pub fn clause(&mut self, heads: &[Node], body: Option<&Node>) -> Read<(Clause, Body)> {
        let heads = heads.iter().map(|head| self.head(head)).collect::<Read<_>>()?;
        let for_heads = Body::of(std::mem::take(&mut self.equations));
        let body = match body {
            Some(body) => vec![self.goal(body)?, for_heads],
            None => vec![for_heads],
        };
        let vars = self.variables.iter().map(|variable| variable.name).collect();
        let place = Some(self.source.place(self.statement.whole().start));
        Ok((Clause { heads, body: Vec::new(), vars, place }, Body::And(body)))
    }

    fn head(&mut self, node: &Node) -> Read<Atom> {
        match node.kind {
            Kind::Compare(..) => Err(self
                .error(node, "a comparison cannot be concluded")
                .help("put it in a body, after `:-`; to ask it, start with `?-`")),
            Kind::And(_) | Kind::Or(_) => {
                Err(self.error(node, "heads take no brackets").help("write `a | b :- c.`"))
            }
            Kind::Not(_) | Kind::Negative(_) => Err(self
                .error(node, "a head cannot be negated")
                .help("to say that something is false, write a negative clause: `:- p(a).`")),
            _ => self.atom(node),
        }
    }

    fn goals(&mut self, nodes: &[Node]) -> Read<Vec<Body>> {
        nodes.iter().map(|node| self.goal(node)).collect()
    }

    fn goal(&mut self, node: &Node) -> Read<Body> {
        let literal = match &node.kind {
            Kind::And(parts) => return self.goals(parts).map(Body::And),
            Kind::Or(parts) => return self.goals(parts).map(Body::Or),
            Kind::Word(Token::Name("true")) => return Ok(Body::And(Vec::new())),
            Kind::Word(Token::Name("fail")) => return Ok(Body::Or(Vec::new())),
            Kind::Word(Token::Name("false")) if self.context.is_prolog => {
                return Ok(Body::Or(Vec::new()));
            }
            Kind::Not(inner) => return self.negation(inner),
            Kind::Compare(comparator, sides) => {
                Literal::Compare(self.comparison(*comparator, sides)?)
            }
            _ => Literal::Atom(self.used_atom(node)?),
        };
        if self.equations.is_empty() {
            return Ok(Body::Literal(literal));
        }
        Ok(Body::of(self.equations.drain(..).chain([literal])))
    }

    fn used_atom(&mut self, node: &Node) -> Read<Atom> {
        let atom = self.atom(node)?;
        self.uses.push((atom.pred, bytes_of(node, self.statement)));
        Ok(atom)
    }

    fn comparison(
        &mut self,
        comparator: Comparator,
        [left, right]: &[Node; 2],
    ) -> Read<Comparison<Term>> {
        // Equality's spellings share their tokens, so the text tells whether it computes.
        let spelt = |spelling: &str| {
            let between = &self.statement.bytes[left.tokens.end..right.tokens.start];
            between.iter().any(|bytes| self.source.text[bytes.clone()] == *spelling)
        };
        let (left, right) = if comparator.is_order() {
            (self.numeric(left)?, self.numeric(right)?)
        } else if spelt("is") {
            (self.numeric(left)?, self.evaluated(right)?)
        } else if spelt("=:=") || spelt("=\\=") {
            (self.evaluated(left)?, self.evaluated(right)?)
        } else {
            self.equation(left, right)?
        };
        Ok(Comparison { comparator, left, right })
    }

    fn negation(&mut self, inner: &Node) -> Read<Body> {
        let was_negated = std::mem::replace(&mut self.negated, true);
        let body = self.goal(inner)?;
        self.negated = was_negated;
        // Terms and sums whose variables all have names are made outside, so that an atom is left.
        let tokens = &self.statement.tokens[inner.tokens.into_range()];
        let is_named_call =
            matches!(inner.kind, Kind::Call(..)) && !tokens.contains(&Token::Var("_"));
        Ok(match body {
            Body::And(mut parts) if is_named_call => {
                let atom = parts.pop().map(|atom| Body::Not(Box::new(atom)));
                Body::And(parts.into_iter().chain(atom).collect())
            }
            body => Body::Not(Box::new(body)),
        })
    }

    fn predicate<'n, 's>(&mut self, node: &'n Node<'s>) -> Read<(Pred, &'n [Node<'s>])> {
        let (name, args) = match &node.kind {
            Kind::Call(name, args) => (*name, &args[..]),
            Kind::Word(name @ (Token::Name(_) | Token::Quoted(_) | Token::Iri(_))) => {
                (*name, &[][..])
            }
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
        let name = self.symbol(name, node)?;
        Ok((self.symbols.predicate_named(name, args.len(), Role::User), args))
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

    /// The variable of this name. Each `_` is a new one.
    pub fn variable(&mut self, text: &str, node: &Node) -> Read<Var> {
        let name = self.symbols.name(text);
        let known = self.variables.iter().position(|known| known.name == name && text != "_");
        if known.is_none() && self.variables.len() == MAX_VARIABLES {
            let error = self.error(node, format!("a clause has at most {MAX_VARIABLES} variables"));
            return Err(error.help("give a part of it a predicate of its own"));
        }
        let index = known.unwrap_or_else(|| {
            let first = bytes_of(node, self.statement);
            self.variables.push(Variable { name, first, occurrences: 0, only_negated: true });
            self.variables.len() - 1
        });
        self.variables[index].occurrences += 1;
        self.variables[index].only_negated &= self.negated;
        Ok(index as Var)
    }
}
