//! Explanations, in terms of the user's own statements. Each runs the engine again with a
//! listener, so nothing has to be switched on beforehand.

mod cases;
pub mod check;
pub mod clash;
mod negation;
mod record;
pub mod whynot;

use crate::engine::{Problem, Semantics, backward, enumerate};
use crate::logic::{Budget, Comparison, GroundAtom, Place, Stop, Symbols, Value};
use record::Record;

/// An instance of one statement. A fact has no body, and a negative clause no head.
#[derive(Clone, Debug, Default)]
pub struct Inference {
    pub place: Option<Place>,
    pub heads: Vec<GroundAtom>,
    pub body: Vec<GroundAtom>,
    pub absent: Vec<GroundAtom>,
    pub tests: Vec<Comparison<Value>>,
    /// The built-ins that were called.
    pub calls: Vec<GroundAtom>,
}

/// What follows in one case. The body of each step holds by the steps before it, or by those of an
/// enclosing branch, or is an enclosing case.
#[derive(Clone, Debug)]
pub struct Branch {
    pub steps: Vec<Inference>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum End {
    /// The goal has been reached.
    Goal,
    /// A negative clause is violated.
    Clash(Inference),
    /// One branch for each head.
    Split(Inference, Vec<Branch>),
    /// The cases are too many to list: no model of these instances lacks the goal. The flag says
    /// that none of them can be left out.
    Together(Vec<Inference>, bool),
}

/// A proof of an atom or, with no goal, a refutation of the knowledge base.
#[derive(Clone, Debug)]
pub struct Proof {
    pub goal: Option<GroundAtom>,
    pub root: Branch,
    /// Where `not` loops, the proof is within one model of this semantics, which assumes these.
    pub within: Option<Semantics>,
    pub assumed: Vec<GroundAtom>,
}

impl Branch {
    pub fn inferences(&self) -> Vec<&Inference> {
        let rest = match &self.end {
            End::Goal => Vec::new(),
            End::Clash(inference) => vec![inference],
            End::Split(inference, cases) => {
                cases.iter().flat_map(Self::inferences).chain([inference]).collect()
            }
            End::Together(inferences, _) => inferences.iter().collect(),
        };
        self.steps.iter().chain(rest).collect()
    }
}

/// Proves `goal`, which is the problem's, or refutes the problem. `None` if that cannot be done.
pub fn prove(
    problem: &Problem,
    goal: Option<GroundAtom>,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<Proof>, Stop> {
    let record = Record::of(problem, symbols, budget)?;
    let goal = goal.map(|goal| record::as_stated(goal, symbols));
    budget.enter("explain");
    let falsum = backward::falsum(symbols);
    if goal.is_none() && record.derives(&falsum, symbols) {
        return Ok(ending_in_a_clash(record.derivations(vec![falsum], symbols, budget)?));
    }
    let needs_a_model = problem.options.semantics == Semantics::Mh
        || record.ground.rules().any(|rule| !rule.negated.is_empty());
    let classical = |root| Proof { goal: goal.clone(), root, within: None, assumed: Vec::new() };
    let proof = match &goal {
        Some(atom) if record.derives(atom, symbols) => {
            Some(classical(Branch { steps: Vec::new(), end: End::Goal }))
        }
        Some(atom) if needs_a_model => within_a_model(&record, problem, atom, symbols, budget)?,
        None if needs_a_model => None,
        _ => cases::by_cases(&record, goal.as_ref(), symbols, budget)?.map(classical),
    };
    let Some(mut proof) = proof else { return Ok(None) };
    let premises = proof.root.inferences().into_iter().flat_map(|inference| &inference.body);
    let certain = record.derivations(premises.chain(&goal).cloned().collect(), symbols, budget)?;
    proof.root.steps.splice(0..0, certain);
    Ok(Some(proof))
}

/// The last step is a negative clause, with the head that the backward engine lent it.
fn ending_in_a_clash(mut steps: Vec<Inference>) -> Option<Proof> {
    let end = End::Clash(Inference { heads: Vec::new(), ..steps.pop()? });
    Some(Proof { goal: None, root: Branch { steps, end }, within: None, assumed: Vec::new() })
}

fn within_a_model(
    record: &Record,
    problem: &Problem,
    goal: &GroundAtom,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Option<Proof>, Stop> {
    let model = enumerate::model_where(&record.ground, problem, &goal.to_atom(), true, budget)?;
    let found = model.and_then(|model| negation::derivation(record, &model, goal, symbols));
    // There is only one well-founded model, so it goes without saying.
    let within = Some(problem.options.semantics).filter(|&semantics| semantics != Semantics::Wfs);
    Ok(found.map(|(steps, assumed)| {
        let root = Branch { steps, end: End::Goal };
        Proof { goal: Some(goal.clone()), root, within, assumed }
    }))
}

/// The instances that leave an atom undefined in the well-founded model.
pub fn undecided(
    problem: &Problem,
    goal: &GroundAtom,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Vec<Inference>, Stop> {
    let record = Record::of(problem, symbols, budget)?;
    let model = enumerate::model_where(&record.ground, problem, &goal.to_atom(), false, budget)?;
    Ok(model.map(|model| negation::undecided(&record, &model, goal, symbols)).unwrap_or_default())
}
