//! Syntax trees to the clauses, tables and queries of a unit.

mod directive;
mod equation;
pub mod formulas;
mod scope;
mod term;
mod warnings;

use std::ops::Range;
use std::sync::Arc;

use super::Input;
use super::grammar::{Kind, Node, Sentence};
use super::lexer::Token;
use super::statements::Tokenized;
use crate::lang::body::{self, Body};
use crate::lang::formula::Clausified;
use crate::lang::{Facts, Language, MAX_DISJUNCTS, Reader};
use crate::logic::{
    Budget, Clause, Diagnostic, Pred, PredMap, Source, Stop, Symbols, Unit, Value, Var,
};
use scope::{Argument, Context, Read, Scope};

pub const MAX_ARITY: usize = 255;
const MAX_BODY: usize = 1000;
const MAX_FACTS_FROM_RANGES: u128 = 100_000_000;

pub struct Lowering<'a, 'r> {
    source: &'a Arc<Source>,
    reader: &'a mut Reader<'r>,
    unit: Unit,
    facts: Facts,
    /// The predicates whose first use in a body the unit has.
    used: PredMap<bool>,
    inputs: Vec<Input>,
    context: Context,
    formulas: Vec<Clausified>,
}

impl<'a, 'r> Lowering<'a, 'r> {
    pub fn new(source: &'a Arc<Source>, language: Language, reader: &'a mut Reader<'r>) -> Self {
        let is_prolog = language == Language::Pl;
        // A file that is read again keeps its place.
        let before = reader.earlier.iter().map(Arc::as_ref).chain(&reader.units);
        let before = before.take_while(|unit| unit.source.name != source.name);
        let constants = before.flat_map(|unit| unit.constants.clone()).collect();
        Self {
            source,
            reader,
            unit: Unit { is_prolog, ..Unit::new(Arc::clone(source)) },
            facts: Facts::default(),
            used: PredMap::default(),
            inputs: Vec::new(),
            context: Context { constants, is_prolog },
            formulas: Vec::new(),
        }
    }

    pub fn source(&self) -> &'a Arc<Source> {
        self.source
    }

    pub fn has_constants(&self) -> bool {
        !self.context.constants.is_empty()
    }

    pub fn budget(&self) -> &'r Budget {
        self.reader.budget
    }

    pub fn symbols(&mut self) -> &mut Symbols {
        self.reader.symbols
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reader.diagnostics.push(diagnostic);
    }

    #[inline]
    pub fn add_fact(&mut self, pred: Pred, row: &[Value], offset: usize) {
        self.facts.push(pred, row, self.source.place(offset));
    }

    /// Adds what the statement at `bytes` has become.
    pub fn add_clauses<C>(&mut self, clauses: C, bytes: Range<usize>)
    where
        C: AsRef<[Clause]> + IntoIterator<Item = Clause>,
    {
        match clauses.as_ref() {
            [clause] if let Some(fact) = clause.as_fact() => {
                self.add_fact(fact.pred, &fact.args, bytes.start)
            }
            _ => self.unit.add(clauses, bytes),
        }
    }

    /// Notes where a body uses each predicate, unless an earlier one has.
    pub fn add_uses(&mut self, uses: impl IntoIterator<Item = (Pred, Range<usize>)>) {
        self.unit.uses.extend(uses.into_iter().filter(|(pred, _)| self.used.insert(*pred)));
    }

    pub fn add(&mut self, sentence: Sentence, statement: Tokenized) -> Result<(), Stop> {
        let added = match sentence {
            Sentence::Clause { heads, body } => match (&heads[..], &body) {
                ([fact], None) if is_ground_atom(fact) => return self.add_facts(fact, statement),
                _ => self.add_clause(&heads, body.as_ref(), statement),
            },
            Sentence::Query(body) => self.add_query(&body, statement),
            Sentence::Declaration(items) => self
                .signatures(items.iter(), statement)
                .map(|preds| self.unit.declared.extend(preds)),
            Sentence::Directive { name, items } => self.add_directive(name, &items, statement),
        };
        if let Err(error) = added {
            self.report(error);
        }
        Ok(())
    }

    /// Adds a fact, or one for each combination from its ranges.
    fn add_facts(&mut self, fact: &Node, statement: Tokenized) -> Result<(), Stop> {
        let (pred, arguments) = match self.fact_within_limit(fact, statement) {
            Ok(fact) => fact,
            Err(error) => {
                self.report(error);
                return Ok(());
            }
        };
        let mut row = vec![Value::default(); arguments.len()];
        for mut index in 0..combinations(&arguments) {
            self.reader.budget.spend(20)?;
            for (cell, argument) in row.iter_mut().zip(&arguments).rev() {
                *cell = argument.value(index % argument.count(), self.reader.symbols);
                index /= argument.count();
            }
            self.add_fact(pred, &row, statement.whole().start);
        }
        Ok(())
    }

    fn fact_within_limit(
        &mut self,
        fact: &Node,
        statement: Tokenized,
    ) -> Read<(Pred, Vec<Argument>)> {
        let mut scope = self.scope(statement);
        let (pred, arguments) = scope.fact(fact)?;
        if combinations(&arguments) > MAX_FACTS_FROM_RANGES {
            let message = format!("these ranges give more than {MAX_FACTS_FROM_RANGES} facts");
            return Err(scope.error_in_statement(message).help("use smaller ranges"));
        }
        Ok((pred, arguments))
    }

    fn scope<'s>(&'s mut self, statement: Tokenized<'s>) -> Scope<'s> {
        Scope::new(self.source, statement, self.reader.symbols, &self.context)
    }

    /// Reads a clause or a query. `finish` makes it, and `linted` picks the clause to warn about.
    fn read<T>(
        &mut self,
        heads: &[Node],
        body: Option<&Node>,
        statement: Tokenized,
        finish: impl FnOnce(Clause, Body, &mut Symbols) -> T,
        linted: fn(&T) -> Option<&Clause>,
    ) -> Read<T> {
        let mut scope = self.scope(statement);
        if matches!(body.map(|body| &body.kind), Some(Kind::And(goals)) if goals.len() > MAX_BODY) {
            let error = scope.error_in_statement(format!("a body has at most {MAX_BODY} goals"));
            return Err(error.help("give a part of it a predicate of its own"));
        }
        if heads.len() > MAX_DISJUNCTS {
            let error =
                scope.error_in_statement(format!("a clause has at most {MAX_DISJUNCTS} heads"));
            return Err(error.help("give a part of it a predicate of its own"));
        }
        let (frame, body) = scope.clause(heads, body)?;
        scope.check_negated()?;
        let result = finish(frame, body, scope.symbols);
        let warnings = linted(&result).map(|clause| scope.warnings(clause)).unwrap_or_default();
        let uses = scope.into_uses();
        self.add_uses(uses);
        self.reader.diagnostics.extend(warnings);
        Ok(result)
    }

    fn add_clause(&mut self, heads: &[Node], body: Option<&Node>, statement: Tokenized) -> Lowered {
        if heads.is_empty() && body.is_none() {
            let error = Diagnostic::error("this statement is empty");
            return Err(error.at(self.source, statement.whole()).help("remove it"));
        }
        let clauses = self.read(heads, body, statement, body::clauses, |all| all.first())?;
        self.add_clauses(clauses, statement.whole());
        Ok(())
    }

    fn add_query(&mut self, body: &Node, statement: Tokenized) -> Lowered {
        let text = self.source.text[statement.span(1..statement.tokens.len() - 1)].into();
        let finish = |frame: Clause, body: Body, symbols: &mut Symbols| {
            let is_named = |&var: &Var| symbols.text(frame.vars[var as usize]) != "_";
            let named = (0..frame.vars.len() as Var).filter(is_named).collect();
            body::query(&frame, &body, named, text, symbols)
        };
        let query = self.read(&[], Some(body), statement, finish, |query| Some(&query.clause))?;
        self.unit.queries.push(query);
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Input> {
        self.unit.tables = self.facts.into_tables();
        self.unit.syntax = Some(Arc::new(self.formulas));
        self.reader.units.push(self.unit);
        self.inputs
    }
}

type Lowered = Result<(), Diagnostic>;

fn bytes_of(node: &Node, statement: Tokenized) -> Range<usize> {
    statement.span(node.tokens.into_range())
}

fn is_ground_atom(node: &Node) -> bool {
    fn is_ground(node: &Node) -> bool {
        match &node.kind {
            Kind::Word(token) => !matches!(token, Token::Var(_)),
            Kind::Call(_, args) => args.iter().all(is_ground),
            Kind::Negative(inner) => is_ground(inner),
            Kind::Arithmetic(_, sides) | Kind::Range(sides) => sides.iter().all(is_ground),
            Kind::List(items, tail) => items.iter().chain(tail.as_deref()).all(is_ground),
            _ => false,
        }
    }
    matches!(node.kind, Kind::Call(..)) && is_ground(node)
}

fn combinations(arguments: &[Argument]) -> u128 {
    arguments.iter().fold(1, |product, argument| product.saturating_mul(argument.count()))
}
