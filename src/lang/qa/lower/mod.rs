//! Syntax trees to the clauses, tables and queries of a unit.

mod directive;
mod scope;

use std::ops::Range;
use std::sync::Arc;

use super::Input;
use super::grammar::{Kind, Node, Sentence};
use super::lexer::Token;
use super::statements::Tokenized;
use crate::lang::Reader;
use crate::logic::{
    Clause, Diagnostic, Pred, PredMap, Query, Source, Stop, Symbols, Table, Unit, Value,
};
use scope::{Argument, Scope};

pub const MAX_ARITY: usize = 255;
const MAX_BODY: usize = 1000;
const MAX_FACTS_FROM_RANGES: u128 = 100_000_000;

pub struct Lowering<'a, 'r> {
    source: &'a Arc<Source>,
    reader: &'a mut Reader<'r>,
    unit: Unit,
    tables: Vec<Table>,
    table_of: PredMap<Option<usize>>,
    used: PredMap<bool>,
    inputs: Vec<Input>,
}

impl<'a, 'r> Lowering<'a, 'r> {
    pub fn new(source: &'a Arc<Source>, reader: &'a mut Reader<'r>) -> Self {
        let unit = Unit::new(Arc::clone(source));
        let (tables, table_of, used, inputs) = Default::default();
        Self { source, reader, unit, tables, table_of, used, inputs }
    }

    pub fn source(&self) -> &'a Arc<Source> {
        self.source
    }

    pub fn symbols(&mut self) -> &mut Symbols {
        self.reader.symbols
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.reader.diagnostics.push(diagnostic);
    }

    #[inline]
    pub fn add_fact(&mut self, pred: Pred, row: &[Value], offset: usize) {
        let index = *self.table_of[pred].get_or_insert_with(|| {
            self.tables.push(Table::new(pred, row.len()));
            self.tables.len() - 1
        });
        self.tables[index].push(row, Some(self.source.place(offset)));
    }

    pub fn add(&mut self, sentence: Sentence, statement: Tokenized) -> Result<(), Stop> {
        let added = match sentence {
            Sentence::Clause { heads, body } => match (&heads[..], &body[..]) {
                ([fact], []) if is_ground_atom(fact) => return self.add_facts(fact, statement),
                _ => self.add_clause(&heads, &body, statement),
            },
            Sentence::Query(body) => self.add_query(&body, statement),
            Sentence::Directive { name, items } => self.add_directive(name, &items, statement),
        };
        self.reader.diagnostics.extend(added.err());
        Ok(())
    }

    /// Adds a fact, or one for each combination from its ranges.
    fn add_facts(&mut self, fact: &Node, statement: Tokenized) -> Result<(), Stop> {
        let mut scope = Scope::new(self.source, statement, self.reader.symbols);
        let (pred, arguments) = match scope.fact(fact).and_then(|fact| within_limit(fact, &scope)) {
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

    fn clause(
        &mut self,
        heads: &[Node],
        body: &[Node],
        statement: Tokenized,
    ) -> Result<Clause, Diagnostic> {
        let mut scope = Scope::new(self.source, statement, self.reader.symbols);
        if body.len() > MAX_BODY {
            let error = scope.error_in_statement(format!("a body has at most {MAX_BODY} goals"));
            return Err(error.help("give a part of it a predicate of its own"));
        }
        let clause = scope.clause(heads, body)?;
        let warnings = scope.warnings(&clause);
        self.unit.uses.extend(scope.into_uses().filter(|(pred, _)| self.used.insert(*pred)));
        self.reader.diagnostics.extend(warnings);
        Ok(clause)
    }

    fn add_clause(&mut self, heads: &[Node], body: &[Node], statement: Tokenized) -> Lowered {
        if heads.is_empty() && body.is_empty() {
            let error = Diagnostic::error("this statement is empty");
            return Err(error.at(self.source, statement.whole()).help("remove it"));
        }
        let clause = self.clause(heads, body, statement)?;
        match clause.as_fact() {
            Some(fact) => self.add_fact(fact.pred, &fact.args, statement.whole().start),
            None => {
                self.unit.clauses.push(Arc::new(clause));
                self.unit.spans.push(statement.whole().start as u32..statement.whole().end as u32);
            }
        }
        Ok(())
    }

    fn add_query(&mut self, body: &[Node], statement: Tokenized) -> Lowered {
        let clause = self.clause(&[], body, statement)?;
        let is_named = |var: &u32| self.reader.symbols.text(clause.vars[*var as usize]) != "_";
        let named = (0..clause.vars.len() as u32).filter(is_named).collect();
        let text = self.source.text[statement.span(1..statement.tokens.len() - 1)].into();
        self.unit.queries.push(Query { clause, named, helpers: Vec::new(), text });
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Input> {
        self.tables.sort_by_key(|table| table.place(0));
        self.unit.tables = self.tables.into_iter().map(Arc::new).collect();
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
            Kind::List | Kind::Compare(..) | Kind::Not(_) => false,
        }
    }
    matches!(node.kind, Kind::Call(..)) && is_ground(node)
}

fn combinations(arguments: &[Argument]) -> u128 {
    arguments.iter().fold(1, |product, argument| product.saturating_mul(argument.count()))
}

fn within_limit(
    fact: (Pred, Vec<Argument>),
    scope: &Scope,
) -> Result<(Pred, Vec<Argument>), Diagnostic> {
    if combinations(&fact.1) <= MAX_FACTS_FROM_RANGES {
        return Ok(fact);
    }
    let message = format!("these ranges give more than {MAX_FACTS_FROM_RANGES} facts");
    Err(scope.error_in_statement(message).help("use smaller ranges"))
}
