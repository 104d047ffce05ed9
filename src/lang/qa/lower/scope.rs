//! One statement's variables, and the reading of its trees as heads and goals.

use std::ops::Range;
use std::sync::Arc;

use super::{MAX_ARITY, bytes_of};
use crate::lang::body::Body;
use crate::lang::qa::grammar::{Kind, Node};
use crate::lang::qa::lexer::Token;
use crate::lang::qa::statements::Tokenized;
use crate::logic::diagnostic::nearest;
use crate::logic::{
    Atom, Clause, Comparator, Comparison, Constant, Diagnostic, Lint, Literal, Number, Pred, Role,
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

struct Variable {
    name: Value,
    first: Range<usize>,
    occurrences: usize,
    only_negated: bool,
}

pub struct Scope<'a> {
    source: &'a Arc<Source>,
    statement: Tokenized<'a>,
    pub symbols: &'a mut Symbols,
    /// What `#const` has given names to.
    pub defined: &'a Defined,
    /// Whether the goal being read is under `not`.
    negated: bool,
    variables: Vec<Variable>,
    /// Equations that stand for arithmetic and function terms in argument positions.
    pub equations: Vec<Literal>,
    uses: Vec<(Pred, Range<usize>)>,
}

pub type Defined = rustc_hash::FxHashMap<String, Value>;
pub type Read<T> = Result<T, Diagnostic>;

impl<'a> Scope<'a> {
    pub fn new(
        source: &'a Arc<Source>,
        statement: Tokenized<'a>,
        symbols: &'a mut Symbols,
        defined: &'a Defined,
    ) -> Self {
        let (variables, equations, uses) = Default::default();
        Self { source, statement, symbols, defined, negated: false, variables, equations, uses }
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
        let body = Body::And(
            body.map(|body| self.goal(body)).transpose()?.into_iter().chain([for_heads]).collect(),
        );
        Ok((Clause { heads, ..self.frame() }, body))
    }

    pub fn frame(&self) -> Clause {
        let vars = self.variables.iter().map(|variable| variable.name).collect();
        Clause {
            vars,
            place: Some(self.source.place(self.statement.whole().start)),
            ..Clause::default()
        }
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

    fn goal(&mut self, node: &Node) -> Read<Body> {
        let literal = match &node.kind {
            Kind::And(parts) => {
                return parts
                    .iter()
                    .map(|part| self.goal(part))
                    .collect::<Read<_>>()
                    .map(Body::And);
            }
            Kind::Or(parts) => {
                return parts.iter().map(|part| self.goal(part)).collect::<Read<_>>().map(Body::Or);
            }
            Kind::Word(Token::Name("true")) => return Ok(Body::And(Vec::new())),
            Kind::Word(Token::Name("fail")) => return Ok(Body::Or(Vec::new())),
            Kind::Not(inner) => return self.negation(inner),
            Kind::Compare(comparator, sides) => {
                Literal::Compare(self.comparison(*comparator, sides)?)
            }
            _ => Literal::Atom(self.used_atom(node)?),
        };
        Ok(Body::of(self.equations.drain(..).chain([literal])))
    }

    pub fn used_atom(&mut self, node: &Node) -> Read<Atom> {
        let atom = self.atom(node)?;
        self.uses.push((atom.pred, bytes_of(node, self.statement)));
        Ok(atom)
    }

    pub fn comparison(
        &mut self,
        comparator: Comparator,
        sides: &[Node; 2],
    ) -> Read<Comparison<Term>> {
        let between =
            bytes_of(&sides[0], self.statement).end..bytes_of(&sides[1], self.statement).start;
        let numeric = !matches!(comparator, Comparator::Equal | Comparator::NotEqual)
            || ["is", "=:=", "=\\="]
                .iter()
                .any(|spelling| self.source.text[between.clone()].contains(spelling));
        Ok(Comparison {
            comparator,
            left: self.expr(&sides[0], numeric)?,
            right: self.expr(&sides[1], numeric)?,
        })
    }

    fn negation(&mut self, inner: &Node) -> Read<Body> {
        let was_negated = std::mem::replace(&mut self.negated, true);
        let body = self.goal(inner)?;
        self.negated = was_negated;
        // Terms and sums whose variables all have names are made outside, so that an atom is left.
        let is_anonymous = |token: &Token| *token == Token::Var("_");
        Ok(match body {
            Body::And(mut parts)
                if matches!(inner.kind, Kind::Call(..))
                    && !self.statement.tokens[inner.tokens.into_range()]
                        .iter()
                        .any(is_anonymous) =>
            {
                let atom = parts.pop().map(|atom| Body::Not(Box::new(atom)));
                Body::And(parts.into_iter().chain(atom).collect())
            }
            body => Body::Not(Box::new(body)),
        })
    }

    /// A named variable under `not` must get its value outside.
    pub fn check_negated(&self) -> Read<()> {
        let is_named = |variable: &&Variable| !self.symbols.text(variable.name).starts_with('_');
        let Some(variable) = self
            .variables
            .iter()
            .filter(is_named)
            .find(|variable| variable.only_negated && variable.occurrences == 1)
        else {
            return Ok(());
        };
        let name = self.symbols.text(variable.name);
        let help = format!(
            "for \"for no value\" write `_`; else add an atom outside `not` that says what `{name}` is"
        );
        Err(Diagnostic::error(format!("`{name}` occurs only under `not`"))
            .at(self.source, variable.first.clone())
            .label("nothing gives it a value")
            .help(self.slip(name).unwrap_or(help)))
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

    pub fn atom(&mut self, node: &Node) -> Read<Atom> {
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

    pub fn warnings(&self, clause: &Clause) -> Vec<Diagnostic> {
        // In a Prolog program, with terms or sums, the caller gives a head variable its value.
        let is_prolog =
            clause.builds().next().is_some() || self.source.name.to_lowercase().ends_with(".pl");
        let is_input = |var: &Var| {
            clause.has_arithmetic()
                && clause.heads.iter().flat_map(Atom::vars).any(|own| own == *var)
        };
        let has_list = self.statement.tokens.contains(&Token::OpenList);
        let unbound: Vec<Var> = clause
            .unbound_vars()
            .into_iter()
            .filter(|var| !is_prolog && !has_list && !is_input(var))
            .collect();
        let is_query = self.statement.tokens[0] == Token::Ask;
        let is_argument = |test: &&Comparison<Term>| {
            test.left
                .leaf()
                .and_then(Term::var)
                .is_some_and(|var| self.symbols.text(clause.vars[var as usize]) == "_")
        };
        let has_no_inputs = |test: &Comparison<Term>| {
            test.right
                .leaves()
                .into_iter()
                .filter_map(Term::var)
                .all(|var| clause.unbound_vars().contains(&var))
        };
        if clause.body_atoms().next().is_none()
            && clause.comparisons().filter(is_argument).any(has_no_inputs)
        {
            let warning = Diagnostic::lint(
                Lint::Unbound,
                "an operator in an argument here computes a number; it builds no term",
            );
            return vec![
                warning
                    .at(self.source, self.statement.whole())
                    .help("for a pair, write `pair(K, V)` in place of `K-V`"),
            ];
        }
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
