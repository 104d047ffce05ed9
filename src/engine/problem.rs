//! A question put to a knowledge base, with the options for answering it.

use std::sync::Arc;

use super::models::cautious::Search;
use super::{Semantics, backward};
use crate::lang::formula;
use crate::lang::qa::library;
use crate::logic::{
    Atom, Budget, Clause, Kind, Knowledge, Place, Query, Role, SourceId, Stop, Symbols, Unit,
};
use crate::pipeline::relevance::relevant;
use crate::pipeline::{self, Dependencies, Goal, Pipeline, Program};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Whichever suits the clauses
    #[default]
    Auto,
    /// The model generator, on bit arrays
    Models,
    /// Resolution from the query, with tabling
    Backward,
    /// The model generator as a C program, built and run
    C,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub engine: Engine,
    pub semantics: Semantics,
    pub pipeline: pipeline::Options,
    pub backward: backward::Options,
    pub search: Search,
    /// Answers need hold in some model only.
    pub brave: bool,
    /// Only the number of answers is wanted.
    pub count_only: bool,
    /// How deep the model generator follows function terms.
    pub term_depth: u32,
    /// Some clauses come from formulas, so their variables range over all things.
    pub first_order: bool,
    pub dialects: Dialects,
}

/// Which texts read an unbound variable in a way of their own.
#[derive(Clone, Debug, Default)]
pub struct Dialects {
    /// Those of RDF and PSOA.
    open: Vec<SourceId>,
    /// There are no others, so the query too is read as they are.
    all_open: bool,
    prolog: Vec<SourceId>,
}

impl Dialects {
    fn of(knowledge: &Knowledge) -> Self {
        let sources = |test: fn(&Unit) -> bool| -> Vec<SourceId> {
            knowledge.units.iter().filter(|unit| test(unit)).map(|unit| unit.source.id).collect()
        };
        let open = sources(|unit| unit.open_world);
        let all_open = !open.is_empty() && open.len() == knowledge.units.len();
        Self { open, all_open, prolog: sources(|unit| unit.is_prolog) }
    }

    /// Whether the clause's variables stand for any term, and one under `not` means "for no value".
    pub fn is_open(&self, clause: &Clause) -> bool {
        self.all_open || clause.place.is_some_and(|place| self.open.contains(&place.source))
    }

    pub fn is_prolog(&self, clause: &Clause) -> bool {
        clause.place.is_some_and(|place| self.prolog.contains(&place.source))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            semantics: Semantics::Auto,
            pipeline: pipeline::Options::default(),
            backward: backward::Options::default(),
            search: Search::Auto,
            brave: false,
            count_only: false,
            term_depth: 12,
            first_order: false,
            dialects: Dialects::default(),
        }
    }
}

/// Why a problem cannot be solved, or exported, as was asked.
pub struct Refusal {
    pub message: String,
    pub help: &'static str,
    pub place: Option<Place>,
}

impl Options {
    /// With what the knowledge base itself decides.
    pub fn for_knowledge(&self, knowledge: &Knowledge, query: Option<&Query>) -> Self {
        let mut options = self.clone();
        options.pipeline.symbol_order =
            knowledge.units.iter().flat_map(|unit| unit.symbol_order.clone()).collect();
        options.backward.strict = !knowledge.units.iter().any(|unit| unit.open_world);
        options.dialects = Dialects::of(knowledge);
        options.first_order = formula::all(knowledge, query).next().is_some();
        options
    }
}

#[derive(Clone)]
pub struct Problem {
    /// All that was stated, with what the query adds.
    pub program: Program,
    pub goal: Goal,
    /// Neither the engine nor the semantics is `Auto` any more.
    pub options: Options,
    /// Why this engine was chosen.
    pub reason: &'static str,
    /// The model generator must deepen terms step by step, and cannot plan ahead.
    pub deepens: bool,
    /// Why answers may be missing, whatever the engine finds.
    pub doubt: Option<String>,
}

/// Defines the library's predicates that are used and that the program leaves undefined.
fn add_library(program: &mut Program, goal: &Goal, symbols: &mut Symbols) {
    let mut missing = program.preds();
    missing.extend(goal.preds());
    missing.retain(|&pred| library::has(pred, symbols));
    if missing.is_empty() {
        return;
    }
    missing.sort_unstable();
    missing.dedup();
    let definitions = program.definitions();
    let facts = program.fact_counts();
    missing.retain(|&pred| definitions[pred].is_empty() && facts[pred] == 0);
    for pred in missing {
        program.clauses.extend(library::define(pred, symbols));
    }
}

/// In first-order logic there is always some thing, even if nothing has a name.
fn fill_empty_universe(program: &mut Program, symbols: &mut Symbols) {
    for table in &mut program.tables {
        if table.is_empty() && symbols.role(table.pred) == Role::Universe {
            Arc::make_mut(table).push(&[symbols.of_kind(Kind::Witness, "something")], None);
        }
    }
}

/// Whether the query is a formula that is proved by supposing something, such as its opposite. Its
/// clauses then change what the models are.
fn supposes(query: &Query, symbols: &Symbols) -> bool {
    let only_derives = |clause: &Arc<Clause>| {
        clause.definite_head().is_some_and(|head| symbols.role(head.pred) != Role::User)
            && !clause.has_invented(symbols)
    };
    !query.helpers.iter().all(only_derives)
}

impl Problem {
    /// Without a query, the goal is all predicates.
    pub fn of_program(
        mut program: Program,
        query: Option<&Query>,
        options: Options,
        symbols: &mut Symbols,
    ) -> Result<Self, Refusal> {
        let goal = program.ask(query, symbols);
        add_library(&mut program, &goal, symbols);
        program.join_triples(&goal, symbols);
        program.bind_to_universe(&goal, symbols);
        if options.first_order {
            fill_empty_universe(&mut program, symbols);
        }
        let reason = "the setting `engine` says so";
        let mut problem = Self { program, goal, options, reason, deepens: false, doubt: None };
        if query.is_some_and(|query| supposes(query, symbols)) {
            problem.check_supposing(symbols)?;
        }
        problem.choose_methods(symbols)?;
        Ok(problem)
    }

    /// Whether it has a Skolem symbol, which stands for something that is only known to exist.
    pub fn has_invented(&self, symbols: &Symbols) -> bool {
        let builds = self.program.clauses.iter().flat_map(|clause| clause.builds());
        self.options.first_order
            && builds
                .map(|build| build.functor)
                .chain(self.program.constants(&self.goal))
                .any(|value| symbols.is_invented(value))
    }

    /// The same problem, to be run clause for clause as the user wrote it.
    pub fn faithful(&self) -> Self {
        let mut problem = self.clone();
        problem.options.pipeline.faithful = true;
        problem
    }

    /// The part of the program that bears on the goal. A loop through `not` anywhere may leave no
    /// stable model, so under that semantics each one does.
    pub fn relevant(&self, symbols: &Symbols) -> Program {
        let mut roots = self.goal.preds().to_vec();
        if self.options.semantics == Semantics::Stable {
            roots.extend(
                Dependencies::of(&self.program).negative_loops().flat_map(|group| &group.preds),
            );
        }
        let collected = |atom: &Atom| match symbols.role(atom.pred) {
            Role::Collect(pred) => Some(pred),
            _ => None,
        };
        let atoms = self.program.clauses.iter().flat_map(|clause| clause.body_atoms());
        roots.extend(atoms.filter_map(collected));
        relevant(&self.program, &roots)
    }

    pub fn pipeline(&self, symbols: &mut Symbols, budget: &Budget) -> Result<Arc<Pipeline>, Stop> {
        budget.enter("relevant");
        Pipeline::new(self.relevant(symbols), &self.goal, &self.options.pipeline, symbols, budget)
            .map(Arc::new)
    }
}
