//! A question put to a knowledge base, and the choices about how to answer it.

use std::sync::Arc;

use super::models::cautious::Search;
use crate::logic::{Budget, Knowledge, Query, Stop, Symbols};
use crate::pipeline::relevance::relevant;
use crate::pipeline::{self, Goal, Pipeline, Program};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    #[default]
    Auto,
    Models,
    /// The model generator as a C program, built and run.
    C,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub engine: Engine,
    pub pipeline: pipeline::Options,
    pub search: Search,
    /// Answers need hold in some model only.
    pub brave: bool,
    /// Only the number of answers is wanted.
    pub count_only: bool,
}

#[derive(Clone)]
pub struct Problem {
    /// All that was stated, with what the query adds.
    pub program: Program,
    pub goal: Goal,
    pub options: Options,
}

impl Problem {
    /// Without a query, the goal is all predicates.
    pub fn new(
        knowledge: &Knowledge,
        query: Option<&Query>,
        options: &Options,
        symbols: &mut Symbols,
    ) -> Self {
        let mut options = options.clone();
        options.pipeline.symbol_order =
            knowledge.units.iter().flat_map(|u| u.symbol_order.clone()).collect();
        Self::of_program(Program::of(knowledge), query, options, symbols)
    }

    pub fn of_program(
        mut program: Program,
        query: Option<&Query>,
        options: Options,
        symbols: &mut Symbols,
    ) -> Self {
        let goal = program.ask(query, symbols);
        program.bind_to_universe(&goal, symbols);
        Self { program, goal, options }
    }

    /// The same problem, to be run clause for clause as the user wrote it.
    pub fn faithful(&self) -> Self {
        let mut problem = self.clone();
        problem.options.pipeline.faithful = true;
        problem
    }

    /// The part of the program that bears on the goal.
    pub fn relevant(&self) -> Program {
        relevant(&self.program, self.goal.preds())
    }

    pub fn pipeline(&self, symbols: &mut Symbols, budget: &Budget) -> Result<Arc<Pipeline>, Stop> {
        budget.enter("relevant");
        Pipeline::new(self.relevant(), &self.goal, &self.options.pipeline, symbols, budget)
            .map(Arc::new)
    }
}
