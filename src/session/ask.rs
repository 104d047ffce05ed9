//! Queries, models and derived facts.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Done, Session, Setting, refuse};
use crate::engine::enumerate::{self, Models};
use crate::engine::{
    self, Engine, Listener, Observer, Options, Outcome, Problem, Reason, Semantics, Status,
};
use crate::explain::clash::{Clash, clash};
use crate::export::c;
use crate::lang::psoa;
use crate::logic::{Budget, Diagnostic, PredMap, Query, Role, Severity, Table, Value};
use crate::pipeline::{Goal, Program};
use crate::view::Doc;
use crate::view::answers::{Format, Report};
use crate::view::trace::Trace;

/// Whatever else is asked while the engine is `c` goes to the built-in one.
fn runs_in_c(problem: &Problem) -> bool {
    problem.options.engine == Engine::C
        && matches!(problem.goal, Goal::Pattern { .. })
        && !problem.deepens
        && !problem.options.brave
}

impl Session {
    pub fn problem(&mut self, query: Option<&Query>) -> Done<Problem> {
        self.problem_with(query, &self.settings.engine.clone())
    }

    pub(super) fn problem_with(
        &mut self,
        query: Option<&Query>,
        options: &Options,
    ) -> Done<Problem> {
        let (knowledge, query) =
            psoa::prepare(&self.state.knowledge, query, self.settings.old_psoa, &mut self.symbols);
        let old = self.settings.old_psoa;
        if let Some(pred) =
            psoa::topic::relation_and_class(&knowledge, query.as_ref(), old, &self.symbols)
        {
            let name = self.view().signature(pred).plain();
            return refuse(
                format!(
                    "{name} is a plain relation in one text, and its tuples are objects in PSOA"
                ),
                "use it in PSOA without `#`, `##` or a variable for a class; or copy it to a class \
                 of another name, by a PSOA rule",
            );
        }
        let mut program = Program::of(&knowledge);
        let options = options.for_knowledge(&knowledge, query.as_ref());
        let mut doubt = None;
        if !options.backward.strict {
            let budget = self.budget();
            doubt = engine::rules::add_derived(&mut program, &options, &mut self.symbols, &budget)?;
        }
        let problem = Problem::of_program(program, query.as_ref(), options, &mut self.symbols);
        let problem = problem.map_err(|refusal| self.refusal(refusal))?;
        Ok(Problem { doubt: doubt.or(problem.doubt), ..problem })
    }

    /// The last query, else the files' own.
    pub fn current_query(&self) -> Option<Query> {
        self.last_query.clone().or_else(|| self.knowledge().queries().next().cloned())
    }

    pub(super) fn solve(
        &mut self,
        problem: &Problem,
        observer: Option<&mut dyn Observer>,
        budget: &Budget,
    ) -> Done<Outcome> {
        let mut outcome = if observer.is_none() && runs_in_c(problem) {
            self.allow("start a compiler")?;
            let solved = c::run::solve(problem, &mut self.symbols, budget);
            solved.map_err(|refusal| self.refusal(refusal))?
        } else {
            // A query in PSOA, or one that is a formula, may add clauses for the user's predicates.
            let reuses = observer.is_none()
                && !problem.options.first_order
                && !psoa::is_used(self.knowledge())
                && self.setting != Setting::CommandLine;
            let memo = reuses.then_some(&mut self.memo);
            engine::solve(problem, memo, &mut Listener(observer), &mut self.symbols, budget)
        };
        if let Some(doubt) = &problem.doubt {
            outcome.status.doubt(doubt);
        }
        self.warn_about(&outcome);
        self.stopped |= matches!(outcome.status, Status::Incomplete(Reason::Stopped(_)));
        self.incomplete |= matches!(outcome.status, Status::Incomplete(_));
        Ok(outcome)
    }

    fn warn_about(&mut self, outcome: &Outcome) {
        let warning = |message: &str| Diagnostic::new(Severity::Warning(None), message);
        for (place, fault) in &outcome.faults {
            let left_out =
                warning(&format!("some instances were left out, since they need {fault}"));
            self.notices.push(self.located(left_out.label("in this clause"), *place));
        }
        self.notices.extend(outcome.notes.iter().map(|note| warning(note)));
    }

    pub fn answer(
        &mut self,
        query: Query,
        brave: bool,
        observer: Option<&mut dyn Observer>,
    ) -> Done<Report> {
        let budget = self.budget();
        budget.enter("prepare");
        let mut options = self.settings.engine.clone();
        options.brave |= brave;
        let problem = self.problem_with(Some(&query), &options)?;
        let outcome = self.solve(&problem, observer, &budget)?;
        self.last_run = Some((budget.laps(), outcome.costs.clone()));
        self.last_query = Some(query.clone());
        let is_no = outcome.status.is_complete() && outcome.count == 0 && !problem.options.brave;
        let refuted = if is_no { self.is_refuted(&problem, &query, &budget) } else { None };
        if is_no && !self.settings.old_psoa && psoa::is_used(self.knowledge()) {
            self.note_if_old_psoa_answers(&query, &budget);
        }
        let clash = self.clash(&problem, &outcome, &budget);
        Ok(Report {
            query,
            outcome,
            refuted,
            clash,
            brave: problem.options.brave,
            three_valued: problem.options.semantics == Semantics::Wfs,
            count_only: problem.options.count_only,
        })
    }

    fn note_if_old_psoa_answers(&mut self, query: &Query, budget: &Budget) {
        self.settings.old_psoa = true;
        let problem = self.problem(Some(query));
        self.settings.old_psoa = false;
        let side = budget.portion(std::time::Duration::from_secs(1));
        if problem.is_ok_and(|problem| {
            engine::solve_quietly(&problem, &mut self.symbols, &side).count > 0
        }) {
            let note = Diagnostic::new(
                Severity::Note,
                "this query has answers in the PSOA RuleML of 2015, where a tuple without a sign was independent of its predicate",
            );
            self.notices
                .push(note.help("write such tuples as -[...], or use the setting psoa=2015"));
        }
    }

    pub fn clash(
        &mut self,
        problem: &Problem,
        outcome: &Outcome,
        budget: &Budget,
    ) -> Option<Clash> {
        matches!(outcome.status, Status::Inconsistent)
            .then(|| clash(problem, &mut self.symbols, budget).ok())
            .flatten()
    }

    /// Whether the atoms of a ground query would make the knowledge base inconsistent.
    fn is_refuted(&mut self, problem: &Problem, query: &Query, budget: &Budget) -> Option<bool> {
        let atoms = query.ground_atoms().filter(|_| {
            !problem.program.has_negation()
                && problem.options.backward.strict
                && query.syntax.is_none()
        })?;
        if problem.program.clauses.iter().all(|clause| !clause.heads.is_empty()) {
            return Some(false);
        }
        let mut supposed = Problem { goal: Goal::All(Vec::new()), ..problem.clone() };
        supposed
            .program
            .tables
            .extend(atoms.iter().map(|atom| Arc::new(Table::of_atom(atom, None))));
        match engine::solve_quietly(&supposed, &mut self.symbols, budget).status {
            Status::Incomplete(_) => None,
            status => Some(!status.is_complete()),
        }
    }

    pub(super) fn ask(&mut self, query: Query, brave: bool) -> Done {
        let mut doc = Doc::default();
        let filter = self.trace.clone();
        let mut trace = Trace::default();
        let report =
            self.answer(query, brave, filter.as_ref().map(|_| &mut trace as &mut dyn Observer))?;
        if let Some(filter) = filter {
            let pipeline = self.traced_pipeline(&report.query)?;
            doc = self.view().trace(&trace, &filter, pipeline.as_deref());
        }
        doc.append(self.answers_doc(&report));
        Ok(doc)
    }

    pub(super) fn answers_doc(&self, report: &Report) -> Doc {
        if self.settings.format == Format::Table {
            return self.view().answers(report);
        }
        let mut text = Vec::new();
        let mut doc = Doc::default();
        let _ = self.view().write_answers(&mut text, report, self.settings.format);
        String::from_utf8_lossy(&text)
            .lines()
            .for_each(|line| doc.raw(crate::view::markup::verbatim(line)));
        if self.settings.format != Format::Json {
            doc.append(self.view().caveats(report));
        }
        doc
    }

    pub(super) fn ask_again(&mut self) -> Done {
        let query = self.query_or_current("")?;
        self.ask(query, false)
    }

    pub(super) fn query_or_current(&mut self, text: &str) -> Done<Query> {
        match self.current_query() {
            _ if !text.is_empty() => self.parse_query(text),
            Some(query) => Ok(query),
            None => refuse("there is no query yet", "name one after the command, or ask one first"),
        }
    }

    pub(super) fn possible(&mut self, argument: &str) -> Done {
        let query = self.parse_query(argument)?;
        self.ask(query, true)
    }

    pub fn models(&mut self, limit: Option<usize>, budget: &Budget) -> Done<Models> {
        let mut problem = self.problem(None)?;
        let mut goals = problem.program.clauses.iter().flat_map(|clause| clause.conditions());
        if goals.any(|atom| self.symbols.is_builtin(atom.pred)) {
            return refuse(
                "models cannot be listed for clauses that call built-ins",
                "ask a query, or use `derive`",
            );
        }
        if problem.deepens && problem.options.first_order {
            return refuse(
                "the models of these formulas cannot be listed: they may be endless, or make two things one",
                "`:whynot ATOM` shows one finite model",
            );
        }
        let shown: Vec<_> =
            self.knowledge().units.iter().filter_map(|unit| unit.shown.clone()).collect();
        if !shown.is_empty() {
            problem.goal = Goal::All(shown.concat());
        }
        Ok(enumerate::models(&problem, limit, &mut self.symbols, budget))
    }

    pub(super) fn models_command(&mut self, argument: &str) -> Done {
        let window = self.window;
        match argument.parse() {
            Ok(limit) if limit > 0 => self.window = window.or(Some((0, limit))),
            _ if argument.is_empty() => {}
            _ => {
                return refuse(format!("`{argument}` is no number of models"), "write `:models 5`");
            }
        }
        let models = self.models(Some(self.page().end()), &self.budget());
        let doc = models.and_then(|models| self.models_doc(&models));
        if self.cut.get() && window.is_none() {
            self.shown = Some(self.page().end());
        }
        self.window = window;
        doc
    }

    /// If there is no model, this says what is at fault.
    fn models_doc(&mut self, models: &Models) -> Done {
        if !models.status.is_complete() || models.iter().next().is_some() {
            return Ok(self.view().models(models));
        }
        let problem = self.problem(None)?;
        let clash = self.clash(&problem, &Outcome::of(Status::Inconsistent), &self.budget());
        let mut doc = self.view().models(models);
        doc.append(self.view().inconsistency(clash.as_ref()));
        Ok(doc)
    }

    /// The atoms that follow and were not stated.
    pub fn derive(&mut self) -> Done<(Outcome, Option<Clash>)> {
        let mut problem = self.problem(None)?;
        let budget = self.budget();
        problem.options.count_only = false;
        let mut outcome = self.solve(&problem, None, &budget)?;
        let mut stated = PredMap::<FxHashSet<&[Value]>>::default();
        problem.program.tables.iter().for_each(|table| stated[table.pred].extend(table.rows()));
        let facts: Vec<_> = problem.program.clauses.iter().filter_map(|c| c.as_fact()).collect();
        facts.iter().for_each(|fact| _ = stated[fact.pred].insert(&fact.args));
        let mut listed = PredMap::default();
        problem.goal.preds().iter().for_each(|&pred| listed[pred] = true);
        for table in &mut outcome.answers {
            // A triple of a known predicate is listed under that predicate.
            let is_listed = |name: Value| {
                self.symbols.find_predicate(name, 2, Role::User).is_some_and(|pred| listed[pred])
            };
            let repeats = |row: &[Value]| {
                self.symbols.role(table.pred) == Role::Asserted && is_listed(row[1])
            };
            *table = table.filtered(|row| {
                !stated[table.pred].contains(table.row(row)) && !repeats(table.row(row))
            });
        }
        outcome.count = outcome.rows().count() as u64;
        let clash = self.clash(&problem, &outcome, &budget);
        Ok((outcome, clash))
    }
}
