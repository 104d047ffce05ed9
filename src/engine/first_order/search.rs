//! Lets the methods take turns, until the answers that follow are all that could.

use std::collections::BTreeSet;

use super::lazy::Lazy;
use super::method::{Method, Subject, has_universe};
use super::report::Reporter;
use super::signature::Signature;
use crate::engine::enumerate::Model;
use crate::engine::ground::{AtomId, Ground};
use crate::engine::semantics::Choice;
use crate::engine::{Event, Listener, Problem, Status};
use crate::logic::{Budget, Fault, GroundAtom, Limit, Place, PredMap, Role, Stop, Symbols};
use crate::pipeline::{Goal, Program};

/// Turns are measured in work and not in time, so that a search without a time limit has the same
/// result on every machine. The first takes some hundredths of a second.
const FIRST_TURN: u64 = 4_000_000;
/// Without a time limit, the search ends after so many rounds.
const ROUNDS: u32 = 4;

#[derive(Default)]
pub struct Found {
    pub status: Status,
    pub answers: BTreeSet<GroundAtom>,
    /// The instances that show the answers, or the clash, if they are recorded.
    pub instances: Ground,
    /// A real model, without the goal if that does not follow.
    pub model: Option<Model>,
    pub faults: BTreeSet<(Option<Place>, Fault)>,
}

/// What the models of one attempt have.
struct Models {
    /// The would-be answers that all of them have.
    shared: BTreeSet<GroundAtom>,
    last: Vec<GroundAtom>,
}

pub struct Search<'a, 'l> {
    subject: Subject<'a>,
    deepest: u32,
    records: bool,
    symbols: &'a mut Symbols,
    listener: &'a mut Listener<'l>,
    reporter: Reporter,
    /// The answers are among these, once it is known that there is a model.
    possible: Option<BTreeSet<GroundAtom>>,
    /// The greatest depth that an attempt has finished.
    depth: u32,
    found: Found,
}

impl<'a, 'l> Search<'a, 'l> {
    /// `program` stands for the problem's.
    pub fn new(
        problem: &'a Problem,
        program: Program,
        listener: &'a mut Listener<'l>,
        symbols: &'a mut Symbols,
    ) -> Self {
        let signature = Signature::of(&program, &problem.goal, symbols);
        let subject = Subject { program, signature, goal: &problem.goal };
        Self {
            possible: subject.only_candidate(symbols).map(|atom| BTreeSet::from([atom])),
            subject,
            deepest: problem.options.term_depth,
            records: false,
            symbols,
            listener,
            reporter: Reporter::default(),
            depth: 0,
            found: Found::default(),
        }
    }

    pub fn recording(self) -> Self {
        Self { records: true, ..self }
    }

    pub fn run(mut self, budget: &Budget) -> Found {
        budget.enter("deepen");
        let status = self.take_turns(budget).unwrap_or_else(Status::stopped);
        Found { status, ..self.found }
    }

    fn take_turns(&mut self, budget: &Budget) -> Result<Status, Stop> {
        let mut methods = self.subject.methods(self.deepest, self.symbols);
        let mut round = 0;
        let mut work = FIRST_TURN;
        let ends_by_itself = self.subject.signature.functors.is_empty() && methods.len() == 1;
        while !methods.is_empty() && (round < ROUNDS || budget.has_time_limit()) {
            // At first no method goes far, so that an easy problem has a short search.
            let most_levels = if round == 0 { 2 } else { usize::MAX };
            for (method, levels) in &mut methods {
                let turn = budget.turn(if ends_by_itself { u64::MAX } else { work });
                for level in levels.clone().take(most_levels) {
                    match self.attempt(*method, level, &turn) {
                        Ok(Some(status)) => return Ok(status),
                        Ok(None) => _ = levels.next(),
                        Err(stop) if stop.0.limit == Limit::Turn => break,
                        Err(stop) => return Err(stop),
                    }
                }
            }
            methods.retain(|(_, levels)| !levels.is_empty());
            round += 1;
            work = work.saturating_mul(5) / 2;
        }
        Ok(Status::doubtful(self.reason_for_giving_up()))
    }

    fn reason_for_giving_up(&self) -> String {
        let rest = "and no finite model settles the rest";
        if self.subject.signature.functors.is_empty() {
            let cause = if self.subject.program.has_arithmetic() {
                "arithmetic meets a variable that ranges over all things, or a thing without a name"
            } else {
                "a comparison involves a thing without a name"
            };
            return format!("{cause}, {rest}");
        }
        let depth = self.depth;
        format!(
            "terms were followed to depth {depth}, {rest} (`term-depth` and `timeout` allow more)"
        )
    }

    /// The verdict, if this attempt settles the problem.
    fn attempt(
        &mut self,
        method: Method,
        level: u32,
        budget: &Budget,
    ) -> Result<Option<Status>, Stop> {
        let (program, attempt) = self.subject.clauses(method, level, self.symbols);
        let over_terms = method.is_over_terms();
        let is_endless =
            over_terms && self.subject.has_endless_things() && has_universe(&program, self.symbols);
        let records = over_terms && (self.records || self.listener.is_on());
        let mut lazy =
            Lazy::new(&program, over_terms.then_some(level), records, self.symbols, budget)?;
        let models = models(&mut lazy, self.subject.goal)?;
        let is_whole = method.gives_models() && !is_endless && !lazy.cut;
        let made = lazy.record.take().unwrap_or_default();
        self.found.faults.append(&mut lazy.faults);
        drop(lazy);

        self.listener.emit(0, || Event::Attempt(attempt));
        self.report(&made, models.as_ref(), over_terms);
        if over_terms {
            self.depth = self.depth.max(level);
            if models.as_ref().is_none_or(|models| models.shared.is_superset(&self.found.answers)) {
                self.found.instances = made;
            }
        }
        Ok(match models {
            Some(models) => self.learn(models, over_terms, is_whole).then_some(Status::Complete),
            None => over_terms.then_some(Status::Inconsistent),
        })
    }

    fn report(&mut self, made: &Ground, models: Option<&Models>, over_terms: bool) {
        if !self.listener.is_on() {
            return;
        }
        self.reporter.instances(made, self.listener);
        let Some(Models { shared, last }) = models else {
            return self.listener.emit(1, || Event::NoModel);
        };
        let mut atoms = if over_terms { self.reporter.uncertain(last) } else { last.clone() };
        atoms.retain(|atom| self.symbols.role(atom.pred) == Role::User);
        if over_terms {
            self.listener.emit(1, || Event::Model(atoms));
            for atom in shared.difference(&self.found.answers) {
                self.listener.emit(1, || Event::Entailed(atom.clone()));
            }
        } else {
            self.listener.emit(1, || Event::FiniteModel(atoms));
            self.listener.emit(1, || Event::Candidates(shared.iter().cloned().collect()));
        }
    }

    /// Narrows the bounds on the answers, and says whether they meet.
    fn learn(
        &mut self,
        Models { mut shared, last }: Models,
        over_terms: bool,
        is_whole: bool,
    ) -> bool {
        if over_terms {
            self.found.answers.extend(shared.iter().cloned());
        }
        if is_whole {
            if let Some(possible) = &self.possible {
                shared.retain(|atom| possible.contains(atom));
            }
            self.possible = Some(shared);
            let choice = Choice { atoms: last, ..Choice::default() };
            self.found.model = Some(Model { shared: Vec::new(), choice, folded: !over_terms });
        }
        self.possible.as_ref().is_some_and(|possible| possible.is_subset(&self.found.answers))
    }
}

/// `None` if there is no model.
fn models(lazy: &mut Lazy, goal: &Goal) -> Result<Option<Models>, Stop> {
    if !lazy.find_model(None)? {
        return Ok(None);
    }
    let mut asked = PredMap::default();
    for &pred in goal.preds() {
        asked[pred] = true;
    }
    let is_answer = |&id: &AtomId| {
        let atom = &lazy.ground.atoms[id as usize];
        let is_named = || !atom.args.iter().any(|&arg| lazy.symbols.is_invented(arg));
        asked[atom.pred] && goal.wants(&atom.args) && is_named()
    };
    let mut last = lazy.true_atoms();
    let mut candidates: Vec<AtomId> = last.iter().copied().filter(is_answer).collect();
    let mut shared = BTreeSet::new();
    while let Some(atom) = candidates.pop() {
        if lazy.is_certain(atom) || !lazy.find_model(Some(atom))? {
            shared.insert(lazy.ground.atom(atom));
        } else {
            candidates.retain(|&other| lazy.is_true(other));
            last = lazy.true_atoms();
        }
    }
    Ok(Some(Models { shared, last: last.into_iter().map(|atom| lazy.ground.atom(atom)).collect() }))
}
