//! `:stage`: works out the value that a stage shows.

use std::sync::Arc;

use serde_json::Value as Json;

use super::{Done, Session, refuse};
use crate::engine::{self, Engine, Listener, Problem};
use crate::export::rules::{self, Dialect};
use crate::lang::{Language, psoa};
use crate::logic::diagnostic::nearest;
use crate::logic::{Diagnostic, GroundAtom, Query};
use crate::pipeline::{Goal, Pipeline};
use crate::view::stages::{self, STAGES, Show, Stage, Subject, negation, translation};
use crate::view::{Doc, View};

fn refuse_without_bits(Stage { name, .. }: &Stage, problem: &Problem) -> Done {
    if problem.deepens {
        return refuse(
            format!("terms are deepened step by step here, so there is no stage `{name}`"),
            "`:stage` lists those that there are, and `:trace on` shows the steps",
        );
    }
    let reason = problem.reason;
    refuse(
        format!("the backward engine answers this, since {reason}; it has no stage `{name}`"),
        "`:trace on` shows its steps, and `:set engine models` asks for the other",
    )
}

impl Session {
    pub fn find_stage(&self, name: &str) -> Result<&'static Stage, Diagnostic> {
        stages::find(name).ok_or_else(|| {
            let names = || STAGES.iter().map(|stage| stage.name);
            let all = format!("the stages are {}", names().collect::<Vec<_>>().join(", "));
            let help = nearest(name, names()).map_or(all, |near| format!("did you mean {near}?"));
            Diagnostic::error(format!("there is no stage `{name}`")).help(help)
        })
    }

    /// Clauses are shown as clauses, whatever language they came from.
    fn clause_view(&self) -> View<'_> {
        let language = if self.language().is_qa() { self.language() } else { Language::Qa };
        View { language, as_clauses: true, ..self.view() }
    }

    /// `None` if the problem does not run on bits.
    fn pipeline_of(&mut self, problem: &Problem) -> Done<Option<Arc<Pipeline>>> {
        let budget = self.budget();
        Ok((problem.options.engine != Engine::Backward && !problem.deepens)
            .then(|| problem.pipeline(&mut self.symbols, &budget))
            .transpose()?)
    }

    /// A stage, or with no name the whole pipeline, for the reader and as JSON.
    pub fn stage(
        &mut self,
        name: &str,
        query: Option<&Query>,
        json: bool,
    ) -> Done<(Doc, Option<Json>)> {
        let stage = (!name.is_empty()).then(|| self.find_stage(name)).transpose()?;
        let problem = self.problem(query)?;
        let needs_bits =
            stage.is_none_or(|stage| matches!(stage.show, Show::Bits(..) | Show::Ground(_)));
        let pipeline = if needs_bits { self.pipeline_of(&problem)? } else { None };
        let title = stages::title(query);
        let subject = pipeline.as_deref().map(|pipeline| Subject { title: &title, pipeline });
        let doc = match stage {
            Some(stage) => self.show(stage, problem, query, subject.as_ref())?,
            None => stages::overview(&self.clause_view(), &title, &problem, subject.as_ref()),
        };
        let name = stage.map_or("", |stage| stage.name);
        let as_json = || stages::as_json(&self.clause_view(), pipeline.as_deref(), name, &doc);
        let json = json.then(as_json);
        Ok((doc, json))
    }

    fn show(
        &mut self,
        stage: &Stage,
        problem: Problem,
        query: Option<&Query>,
        subject: Option<&Subject>,
    ) -> Done {
        let view = self.clause_view();
        match (&stage.show, subject) {
            (Show::Clauses(show), _) => Ok(show(&view, &stages::title(query), &problem)),
            (Show::Bits(show, _), Some(subject)) => Ok(show(&view, subject)),
            (Show::Ground(show), Some(_)) => self.ground_stage(*show, problem),
            (Show::Bits(..) | Show::Ground(_), None) => refuse_without_bits(stage, &problem),
            (Show::Formulas(form), _) if problem.options.first_order => {
                Ok(translation::formulas(&view, *form, stage.summary, query))
            }
            (Show::Formulas(_), _) => refuse(
                "this stage is of formulas, and there are none",
                "try `:load steamroller.qa`",
            ),
            (Show::Psoa(_), _) if !psoa::is_used(self.knowledge()) => refuse(
                "this stage is of PSOA RuleML, and none is loaded",
                "try `:load startup.psoa`",
            ),
            (Show::Psoa(Some(passes)), _) => {
                let knowledge = &self.state.knowledge;
                let old = self.settings.old_psoa;
                let lines = psoa::stage(*passes, knowledge, query, old, &mut self.symbols);
                Ok(translation::psoa(&self.view(), stage.summary, &lines))
            }
            (Show::Psoa(None), _) => {
                let problem = Problem { goal: Goal::All(problem.program.preds()), ..problem };
                let text = rules::export(&problem, Dialect::PsoaProlog, &mut self.symbols);
                Ok(translation::prolog(&self.view(), &text.map_err(|why| self.refusal(why))?))
            }
        }
    }

    /// The stages of the Minimal Hypotheses solver, on the ground rules that the goal needs.
    fn ground_stage(&mut self, show: negation::Show, mut problem: Problem) -> Done {
        if problem.program.disjunction().is_some() {
            return refuse(
                "this stage is of programs without disjunction",
                "try `:load holiday.qa`",
            );
        }
        problem.options.semantics = engine::Semantics::Mh;
        problem.options.pipeline.keep_satisfied = true;
        let budget = self.budget();
        let ground =
            engine::derive(&problem, &mut Listener::default(), &mut self.symbols, &budget)?;
        let is_asked = |goal: &Goal, atom: &GroundAtom| {
            goal.preds().contains(&atom.pred) && goal.wants(&atom.args)
        };
        let roots = (0..ground.atoms.len() as u32)
            .filter(|&atom| is_asked(&problem.goal, &ground.atoms[atom as usize]));
        let relevant = engine::negation::relevant_part(&ground, roots);
        Ok(show(&self.clause_view(), &relevant, &budget)?)
    }

    pub(super) fn stage_command(&mut self, argument: &str) -> Done {
        let (name, query) = argument.split_once(' ').unwrap_or((argument, ""));
        let query = self.optional_query(query.trim())?.or_else(|| self.current_query());
        Ok(self.stage(name.trim_end_matches('.'), query.as_ref(), false)?.0)
    }

    /// The pipeline whose bits a trace of the query sets.
    pub(super) fn traced_pipeline(&mut self, query: &Query) -> Done<Option<Arc<Pipeline>>> {
        let problem = self.problem(Some(query))?;
        Ok(self.pipeline_of(&problem).unwrap_or(None))
    }
}
