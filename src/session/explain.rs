//! Why, and why not.

use serde_json::{Value as Json, json};

use super::{Done, Session, refuse};
use crate::engine::{Reason, Status, first_order};
use crate::explain::{self, Proof, check, whynot};
use crate::logic::{Clause, Diagnostic, Literal, Query, Role, Value};
use crate::pipeline::Goal;
use crate::view::answers::{Report, in_order};
use crate::view::{Block, Doc, Node, code, count, dim, line};

pub struct Explanation {
    pub doc: Doc,
    pub json: Json,
    /// The proof, if there is one.
    pub tree: Option<Node>,
}

/// The explanation with `verdict` as the first key of its JSON.
fn explanation(verdict: &str, doc: Doc, rest: Json, tree: Option<Node>) -> Explanation {
    let mut json = json!({"verdict": verdict});
    if let (Json::Object(all), Json::Object(rest)) = (&mut json, rest) {
        all.extend(rest);
    }
    Explanation { doc, json, tree }
}

impl Session {
    /// The query with the values of one of its answers.
    pub(super) fn instance(&self, query: &Query, row: &[Value]) -> Query {
        let instance = query.with_values(row);
        let clause = &instance.clause;
        let text = match &clause.body[..] {
            _ if row.is_empty() => query.text.clone(),
            [Literal::Atom(atom)]
                if let Some(atom) = atom.ground()
                    && self.symbols.role(atom.pred) != Role::Answer =>
            {
                self.view().atom_text(&atom)
            }
            _ if query.syntax.is_some() => format!(
                "{} with {}",
                query.text,
                self.view().bindings(&self.view().variables(query), row).plain()
            ),
            _ => self.view().writer(clause).body(clause).join(", "),
        };
        Query { text, ..instance }
    }

    /// Answers without changing what the last query was.
    pub(super) fn answer_aside(&mut self, query: &Query) -> Done<Report> {
        let last_query = self.last_query.clone();
        let last_run = self.last_run.take();
        let options = self.settings.engine.clone();
        self.settings.engine.count_only = false;
        self.settings.engine.brave = false;
        let report = self.answer(query.clone(), false, None);
        self.last_query = last_query;
        self.last_run = last_run;
        self.settings.engine = options;
        let report = report?;
        match &report.outcome.status {
            Status::Incomplete(Reason::Stopped(stop)) => Err(stop.clone().into()),
            _ => Ok(report),
        }
    }

    fn prove(&mut self, query: Option<&Query>) -> Done<Option<Proof>> {
        // For a refutation, the engine must suit the negative clauses, and not all predicates.
        let nothing = Query::of(Clause::default(), Vec::new());
        let mut problem = self.problem(query.or(Some(&nothing)))?;
        let budget = self.budget();
        let goal = query.and(problem.goal.ground());
        if goal.is_none() {
            problem.goal = Goal::All(Vec::new());
        }
        let proof = explain::prove(&problem, goal, &mut self.symbols, &budget)?;
        let mut stated = problem.program;
        if problem.deepens {
            let equations = first_order::identities_as_equations(&stated, &mut self.symbols);
            stated.clauses.extend(equations.clauses);
        }
        if let Some(Err(fault)) =
            proof.as_ref().map(|p| check::check(p, &stated, &mut self.symbols))
        {
            return refuse(
                format!("the proof that was found fails its check: {fault}"),
                "this is a bug in qa-repl; please report it",
            );
        }
        Ok(proof)
    }

    fn proved(&self, verdict: &str, mut doc: Doc, proof: &Proof, text: &str) -> Explanation {
        if let Some(semantics) = proof.within {
            doc.text(dim(format!(
                "It holds in every {} model. In one of them:",
                semantics.adjective()
            )));
        }
        let tree = self.view().proof(proof, text);
        doc.0.push(Block::Tree(tree.clone()));
        explanation(verdict, doc, self.view().proof_json(proof), Some(tree))
    }

    /// Explains the first undefined answer, if there is one.
    fn undefined(&mut self, report: &Report) -> Done<Option<Explanation>> {
        let Some(row) = in_order(report.outcome.undefined.as_slice(), &self.symbols).next() else {
            return Ok(None);
        };
        let instance = self.instance(&report.query, row);
        let problem = self.problem(Some(&instance))?;
        let Some(goal) = problem.goal.ground() else { return Ok(None) };
        let budget = self.budget();
        let steps = explain::undecided(&problem, &goal, &mut self.symbols, &budget)?;
        let view = self.view();
        let mut doc = Doc::of(line![
            code(&instance.text),
            " is undefined: it rests on these instances, in which `not` loops, and nothing decides them."
        ]);
        view.table(&mut doc, steps.len(), steps.iter(), |step| vec![vec![view.inference(step)]]);
        let instances: Json = steps.iter().map(|step| view.inference(step).plain()).collect();
        Ok(Some(explanation(
            "undefined",
            doc,
            json!({"goal": instance.text, "instances": instances}),
            None,
        )))
    }

    /// Without an answer, an incomplete search shows neither a proof nor that there is none.
    fn unsettled(&self, report: &Report) -> Explanation {
        let mut json = json!({"goal": report.query.text});
        if let Json::Object(object) = &mut json {
            self.view().status_json(&report.outcome.status, object);
        }
        explanation("unknown", self.view().verdict(report), json, None)
    }

    fn refutation(&mut self) -> Done<Option<Explanation>> {
        Ok(self.prove(None)?.map(|proof| self.proved("inconsistent", Doc::default(), &proof, "")))
    }

    /// Without a query: the refutation if there is one, else the proof of the current query.
    pub fn why(&mut self, query: Option<Query>) -> Done<Explanation> {
        if query.is_none()
            && let Some(refutation) = self.refutation()?
        {
            return Ok(refutation);
        }
        let query = query.or_else(|| self.current_query());
        let is_asked = query.is_some();
        let query = query.unwrap_or_else(|| Query::of(Clause::default(), Vec::new()));
        let report = self.answer_aside(&query)?;
        if !is_asked && !matches!(report.outcome.status, Status::Inconsistent) {
            return refuse(
                "the knowledge base is consistent, so there is no refutation",
                "name an atom, as in `:why p(a)`",
            );
        }
        if let Status::Inconsistent = report.outcome.status {
            let plain = explanation("inconsistent", self.view().verdict(&report), json!({}), None);
            return Ok(self.refutation()?.unwrap_or(plain));
        }
        if let Some(undefined) = self.undefined(&report)?.filter(|_| report.outcome.count == 0) {
            return Ok(undefined);
        }
        self.prove_first_answer(&report)
    }

    fn prove_first_answer(&mut self, report: &Report) -> Done<Explanation> {
        let query = &report.query;
        let Some(row) = in_order(&report.outcome.answers, &self.symbols).next() else {
            if let Status::Incomplete(_) = report.outcome.status {
                return Ok(self.unsettled(report));
            }
            let doc = Doc::of(line![
                code(&query.text),
                " does not follow, so it has no proof. `:whynot` shows what is missing, and `:possible` whether some model has it."
            ]);
            return Ok(explanation("does not follow", doc, json!({"goal": query.text}), None));
        };
        let instance = self.instance(query, row);
        let mut doc = Doc::default();
        if report.outcome.count > 1 {
            doc.text(dim(format!(
                "This is the first of {}.",
                count(report.outcome.count, "answer")
            )));
        }
        match self.prove(Some(&instance))? {
            Some(proof) => Ok(self.proved("follows", doc, &proof, &instance.text)),
            None => {
                Err(Diagnostic::error(format!("{} follows, but no proof was found", instance.text))
                    .into())
            }
        }
    }

    pub fn why_not(&mut self, query: Query) -> Done<Explanation> {
        let report = self.answer_aside(&query)?;
        if let Status::Inconsistent = report.outcome.status {
            return Ok(explanation("inconsistent", self.view().verdict(&report), json!({}), None));
        }
        if let Some(row) = in_order(&report.outcome.answers, &self.symbols).next() {
            let text = self.instance(&query, row).text;
            let doc = Doc::of(line![code(&text), " does follow. `:why` shows its proof."]);
            return Ok(explanation("follows", doc, json!({"goal": text}), None));
        }
        if let Some(undefined) = self.undefined(&report)? {
            return Ok(undefined);
        }
        if let Status::Incomplete(_) = report.outcome.status {
            return Ok(self.unsettled(&report));
        }
        let problem = self.problem(Some(&query))?;
        let budget = self.budget();
        let found = match &problem.goal {
            Goal::Pattern { atom, .. } => {
                whynot::why_not(&problem, atom, &mut self.symbols, &budget)?
            }
            Goal::All(_) => None,
        };
        let Some(found) = found else {
            return refuse(
                "no model was found in which it is false",
                "ask about an atom without variables",
            );
        };
        let doc = self.view().why_not(&query.text, &found);
        let json = self.view().why_not_json(&query.text, &found);
        Ok(explanation("does not follow", doc, json, None))
    }

    pub fn optional_query(&mut self, text: &str) -> Done<Option<Query>> {
        (!text.is_empty()).then(|| self.parse_query(text)).transpose()
    }

    pub(super) fn why_command(&mut self, argument: &str) -> Done {
        let query = self.optional_query(argument)?;
        Ok(self.why(query)?.doc)
    }

    pub(super) fn why_not_command(&mut self, argument: &str) -> Done {
        let query = self.parse_query(argument)?;
        Ok(self.why_not(query)?.doc)
    }
}
