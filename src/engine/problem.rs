//! A question put to a knowledge base, and the choices about how to answer it.

use std::sync::Arc;

use super::models::cautious::Search;
use super::{Semantics, backward};
use crate::lang::qa::library;
use crate::logic::{
    Atom, Budget, Clause, Comparator, Comparison, Expr, Knowledge, Literal, Place, Query, Role,
    Stop, Symbols, Term,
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
}

impl Default for Options {
    fn default() -> Self {
        let (engine, semantics, pipeline, backward, search) = Default::default();
        Self {
            engine,
            semantics,
            pipeline,
            backward,
            search,
            brave: false,
            count_only: false,
            term_depth: 12,
            first_order: false,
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
        options.first_order = crate::lang::formula::all(knowledge, query).next().is_some();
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
    /// Why the program may lack some clauses.
    pub doubt: Option<String>,
}

/// A plan keeps up to so many Skolem constants out of the answers, with one test for each.
const MOST_WITNESSES: usize = 50;

fn refuse<T>(clause: &Clause, message: &str, help: &'static str) -> Result<T, Refusal> {
    Err(Refusal { message: message.into(), help, place: clause.place })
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
        let (definitions, facts) = (program.definitions(), program.fact_counts());
        let used = program.preds().into_iter().chain(goal.preds().iter().copied());
        let mut missing: Vec<_> = used
            .filter(|&pred| {
                definitions[pred].is_empty() && facts[pred] == 0 && library::has(pred, symbols)
            })
            .collect();
        missing.dedup();
        program.clauses.extend(missing.into_iter().flat_map(|pred| library::define(pred, symbols)));
        program.join_triples(&goal, symbols);
        program.bind_to_universe(&goal, symbols);
        let mut problem = Self {
            program,
            goal,
            options,
            reason: "the setting `engine` says so",
            deepens: false,
            doubt: None,
        };
        problem.choose_semantics()?;
        problem.choose_engine(symbols)?;
        problem.choose_deepening(symbols)?;
        Ok(problem)
    }

    fn choose_semantics(&mut self) -> Result<(), Refusal> {
        let negation =
            self.program.clauses.iter().find(|clause| clause.negated_atoms().next().is_some());
        self.options.semantics =
            match (self.options.semantics, negation, self.program.disjunction()) {
                (Semantics::Wfs | Semantics::Mh, _, Some(clause)) => {
                    return refuse(
                        clause,
                        "the semantics wfs and mh cannot take a disjunction",
                        "use --semantics stable, or `:set semantics stable`",
                    );
                }
                (Semantics::Classical, Some(clause), _) => {
                    return refuse(
                        clause,
                        "classical logic has no default negation",
                        "choose the semantics wfs, stable or mh, or move the atom to the head",
                    );
                }
                (Semantics::Auto, None, _) => Semantics::Classical,
                (Semantics::Auto, _, Some(_)) => Semantics::Stable,
                (Semantics::Auto, _, None) => Semantics::Wfs,
                (chosen, ..) => chosen,
            };
        self.options.pipeline.keep_satisfied = self.options.semantics == Semantics::Mh;
        Ok(())
    }

    fn choose_engine(&mut self, symbols: &Symbols) -> Result<(), Refusal> {
        let program = self.relevant(symbols);
        let find =
            |test: &dyn Fn(&Clause) -> bool| program.clauses.iter().find(|clause| test(clause));
        let builtin = find(&|clause| clause.conditions().any(|atom| symbols.is_builtin(atom.pred)));
        let has_terms = self.program.clauses.iter().any(|clause| clause.builds().next().is_some());
        let unbound = find(&|clause| {
            clause.body_atoms().any(|atom| symbols.role(atom.pred) == Role::Universe)
        })
        .is_some();
        let is_deep = |symbols: &Symbols| {
            self.program.constants(&self.goal).iter().any(|&value| symbols.depth(value) > 1)
        };
        let any_term = unbound && (has_terms || !self.options.backward.strict || is_deep(symbols));
        self.options.backward.ranges_over_universe = !any_term;
        let loops = || {
            program.has_negation() && Dependencies::of(&program).negative_loops().next().is_some()
        };
        let two_valued = matches!(self.options.semantics, Semantics::Stable | Semantics::Mh);
        (self.options.engine, self.reason) =
            match (self.options.engine, program.disjunction(), builtin) {
                (Engine::Backward, Some(clause), _) => {
                    return refuse(
                        clause,
                        "the backward engine cannot reason by cases",
                        "use the engine `models` or `auto`",
                    );
                }
                (Engine::Models | Engine::C, _, Some(clause)) | (_, Some(_), Some(clause)) => {
                    return refuse(
                        clause,
                        "only the backward engine has this built-in, and it cannot reason by cases",
                        "use the engine `auto` on clauses without disjunction",
                    );
                }
                (Engine::Backward, ..) | (_, _, Some(_)) if two_valued && loops() => {
                    return refuse(
                        &Clause::default(),
                        "the backward engine has no stable or Minimal Hypotheses models",
                        "use the engine `models`, on clauses without built-in predicates",
                    );
                }
                (Engine::Auto, _, None) if self.options.first_order => {
                    (Engine::Models, "formulas are classical logic")
                }
                (Engine::Auto, Some(_), _) => {
                    (Engine::Models, "a disjunction needs reasoning by cases")
                }
                (Engine::Auto, _, Some(_)) => (Engine::Backward, "a clause calls a built-in"),
                (Engine::Auto, ..)
                    if loops() && (two_valued || self.options.backward.strict && !any_term) =>
                {
                    (Engine::Models, "there is a loop through `not`")
                }
                (Engine::Auto, ..)
                    if find(&|clause| clause.builds().next().is_some()).is_some() =>
                {
                    (
                        Engine::Backward,
                        "clauses build function terms, which could go on without end",
                    )
                }
                (Engine::Auto, ..) if any_term => {
                    (Engine::Backward, "a variable stands for any term")
                }
                (Engine::Auto, ..)
                    if find(&|clause| backward::takes_inputs(clause, symbols)).is_some() =>
                {
                    (Engine::Backward, "a clause computes with values from its caller")
                }
                (Engine::Auto, ..)
                    if !self.options.backward.strict
                        && backward::may_be_endless(&program, symbols) =>
                {
                    (
                        Engine::Backward,
                        "a recursion computes numbers, which could go on without end",
                    )
                }
                (Engine::Auto, ..) => (
                    Engine::Models,
                    "the clauses have no function terms, so their atoms fit bit arrays",
                ),
                (chosen, ..) => (chosen, self.reason),
            };
        Ok(())
    }

    fn choose_deepening(&mut self, symbols: &mut Symbols) -> Result<(), Refusal> {
        let (program, first_order) = (&self.program, self.options.first_order);
        let constants = if first_order { program.constants(&self.goal) } else { Vec::new() };
        let witnesses: Vec<_> =
            constants.iter().copied().filter(|&constant| symbols.is_invented(constant)).collect();
        let builds = |clause: &&Arc<Clause>| {
            clause.builds().next().is_some()
                || witnesses.len() > MOST_WITNESSES
                || !witnesses.is_empty() && clause.comparisons().next().is_some()
        };
        let has_equality = first_order && super::first_order::equality(program, symbols).is_some();
        let cause = self
            .relevant(symbols)
            .clauses
            .iter()
            .find(builds)
            .or(program
                .clauses
                .first()
                .filter(|_| has_equality || first_order && constants.is_empty()))
            .cloned();
        if let Some(clause) = cause.filter(|_| self.options.engine != Engine::Backward) {
            match (program.has_negation(), self.options.brave) {
                (true, _)
                    if first_order
                        && clause.builds().any(|build| symbols.is_invented(build.functor))
                        || has_equality =>
                {
                    return refuse(
                        &clause,
                        "`not` cannot be combined with a formula that says that something exists for each thing",
                        "use classical negation, `~`",
                    );
                }
                (false, true) if first_order => {
                    return refuse(
                        &clause,
                        "with such formulas there is no list of minimal models to be brave about",
                        "ask what holds in every model",
                    );
                }
                (negates, brave) => self.deepens = !negates && !brave,
            }
        }
        // The plan itself then keeps witnesses out of the answers, so the generated C does too.
        if let (Goal::Pattern { atom, named: vars }, false, false) =
            (&self.goal, witnesses.is_empty(), self.deepens)
            && !vars.is_empty()
        {
            let answer = Atom::new(
                symbols.helper("named_answer", vars.len(), Role::Answer),
                vars.iter().map(|&var| Term::Var(var)),
            );
            let differs = |arg: Term, witness| {
                let (left, right) = (Expr::Leaf(arg), Expr::Leaf(Term::Const(witness)));
                Literal::Compare(Comparison { comparator: Comparator::NotEqual, left, right })
            };
            let tests = answer
                .args
                .iter()
                .flat_map(|&arg| witnesses.iter().map(move |&witness| differs(arg, witness)));
            let body = std::iter::once(Literal::Atom(atom.clone())).chain(tests).collect();
            let names_of_vars =
                vec![symbols.name("X"); vars.iter().max().map_or(0, |&var| var as usize + 1)];
            self.program.clauses.push(Arc::new(Clause {
                heads: vec![answer.clone()],
                body,
                vars: names_of_vars,
                place: None,
            }));

            self.goal = Goal::Pattern { atom: answer, named: vars.clone() };
        }
        Ok(())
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
        let collected = |atom: &crate::logic::Atom| {
            if let Role::Collect(pred) = symbols.role(atom.pred) { Some(pred) } else { None }
        };
        roots.extend(
            self.program
                .clauses
                .iter()
                .flat_map(|clause| clause.body_atoms().filter_map(collected)),
        );
        relevant(&self.program, &roots)
    }

    pub fn pipeline(&self, symbols: &mut Symbols, budget: &Budget) -> Result<Arc<Pipeline>, Stop> {
        budget.enter("relevant");
        Pipeline::new(self.relevant(symbols), &self.goal, &self.options.pipeline, symbols, budget)
            .map(Arc::new)
    }
}
