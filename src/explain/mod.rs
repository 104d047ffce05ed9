//! Explanations, in terms of the user's own statements. Each runs the engine again with a
//! listener, so nothing has to be switched on beforehand.

mod cases;
pub mod check;
pub mod clash;
mod negation;
mod record;
pub mod whynot;

use crate::engine::{Problem, Semantics, enumerate};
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
    let (record, goal) =
        (Record::of(problem, symbols, budget)?, goal.map(|goal| record::as_stated(goal, symbols)));
    budget.enter("explain");
    let (mut assumed, mut within) = (Vec::new(), None);
    let mut root = match &goal {
        Some(atom) if record.derives(atom, symbols) => Branch { steps: Vec::new(), end: End::Goal },
        _ if record.ground.rules().any(|rule| !rule.negated.is_empty())
            || problem.options.semantics == Semantics::Mh =>
        {
            let Some(atom) = &goal else { return Ok(None) };
            let model =
                enumerate::model_where(&record.ground, problem, &atom.to_atom(), true, budget)?;
            let Some(found) =
                model.and_then(|model| negation::derivation(&record, &model, atom, symbols))
            else {
                return Ok(None);
            };
            (assumed, within) = (
                found.1,
                Some(problem.options.semantics).filter(|&semantics| semantics != Semantics::Wfs),
            );
            Branch { steps: found.0, end: End::Goal }
        }
        _ => match cases::by_cases(&record, goal.as_ref(), symbols, budget)? {
            Some(branch) => branch,
            None => return Ok(None),
        },
    };
    let premises = root.inferences().into_iter().flat_map(|inference| &inference.body).chain(&goal);
    let certain = record.derivations(premises.cloned().collect(), symbols, budget)?;
    root.steps.splice(0..0, certain);
    Ok(Some(Proof { goal, root, assumed, within }))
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
