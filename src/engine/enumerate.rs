//! Lists models. Independent parts are solved apart, and their models combined only when shown.

use num_bigint::BigUint;

use super::ground::Lit;
use super::models::Closure;
use super::sat::Oracle;
use super::stable::{Stable, next_model};
use super::{Listener, Problem, Status};
use crate::logic::{Atom, Budget, GroundAtom, Role, Stop, Symbols, Table};
use crate::pipeline::Goal;

/// One way that a part can be.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    pub atoms: Vec<GroundAtom>,
}

/// Each model is `shared` and one choice from each part.
#[derive(Default)]
pub struct Models {
    pub status: Status,
    /// What they are called: "minimal", say.
    pub kind: &'static str,
    pub shared: Vec<Table>,
    pub parts: Vec<Vec<Choice>>,
}

impl Models {
    fn none(status: Status) -> Self {
        Self { status, kind: "", shared: Vec::new(), parts: vec![Vec::new()] }
    }

    pub fn count(&self) -> BigUint {
        self.parts.iter().map(|choices| BigUint::from(choices.len())).product()
    }

    /// The choices of each model in turn.
    pub fn iter(&self) -> impl Iterator<Item = Vec<&Choice>> {
        let first =
            self.parts.iter().all(|choices| !choices.is_empty()).then(|| vec![0; self.parts.len()]);
        let advance = |picks: &Vec<usize>| {
            let at = (0..picks.len()).rfind(|&at| picks[at] + 1 < self.parts[at].len())?;
            let later = std::iter::repeat_n(0, picks.len() - at - 1);
            Some(picks[..at].iter().copied().chain([picks[at] + 1]).chain(later).collect())
        };
        let choices =
            |picks: Vec<usize>| self.parts.iter().zip(picks).map(|(part, at)| &part[at]).collect();
        std::iter::successors(first, advance).map(choices)
    }
}

/// With a `limit`, enough are found to show that many and to know whether there are more.
pub fn models(
    problem: &Problem,
    limit: Option<usize>,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Models {
    let models = find(problem, limit, symbols, budget)
        .unwrap_or_else(|stop| Models::none(Status::stopped(stop)));
    Models { kind: "minimal", ..models }
}

fn find(
    problem: &Problem,
    limit: Option<usize>,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Models, Stop> {
    let (pipeline, mut listener) = (problem.pipeline(symbols, budget)?, Listener::default());
    let mut closure = Closure::new(&pipeline, symbols, budget, &mut listener);
    closure.run()?;
    let mut models = Models::default();
    for &pred in problem.goal.preds() {
        let mut table = Table::new(pred, closure.symbols.arity(pred));
        closure.rows(pred, &problem.goal, usize::MAX, &mut table)?;
        models.shared.push(table);
    }
    budget.enter("search");
    let mut so_far = 1usize;
    for (_, part) in closure.ground.parts() {
        let wanted = limit.map_or(usize::MAX, |limit| (limit / so_far).saturating_add(1));
        let (mut stable, mut choices) = (Stable::new(&part, budget)?, Vec::new());
        while choices.len() < wanted
            && let Some(atoms) = next_model(&mut stable)?
        {
            let shown = |atom: &GroundAtom| closure.symbols.role(atom.pred) == Role::User;
            choices.push(Choice {
                atoms: atoms.into_iter().map(|id| part.atom(id)).filter(shown).collect(),
            });
        }
        if choices.is_empty() {
            return Ok(Models::none(Status::Complete));
        }
        choices.sort();
        so_far = so_far.saturating_mul(choices.len());
        models.parts.push(choices);
    }
    if let Some(limit) = limit.filter(|&limit| so_far > limit) {
        models.status.doubt(format!("there are more than the {limit} asked for"));
    }
    Ok(models)
}

/// One model. `shared` holds the certain atoms of the goal's predicates and of the open ones.
#[derive(Default)]
pub struct Model {
    pub shared: Vec<Table>,
    pub chosen: Vec<GroundAtom>,
}

/// A minimal model in which the atom, or as far as can be each of its instances, is false.
pub fn model_without(
    problem: &Problem,
    absent: &Atom,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    let (pipeline, mut listener) =
        (problem.faithful().pipeline(symbols, budget)?, Listener::default());
    let mut closure = Closure::new(&pipeline, symbols, budget, &mut listener);
    closure.run()?;
    let (mut model, whole) = (Model::default(), matches!(problem.goal, Goal::All(_)));
    for &pred in
        pipeline.addresses.preds.iter().filter(|&&p| whole || pipeline.dependencies.is_open(p))
    {
        let mut table = Table::new(pred, closure.symbols.arity(pred));
        closure.rows(pred, &Goal::All(Vec::new()), usize::MAX, &mut table)?;
        model.shared.push(table);
    }
    for (_, part) in closure.ground.parts() {
        let unwanted = part
            .atoms
            .iter()
            .zip(0..)
            .filter(|(a, _)| a.pred == absent.pred && absent.matches(&a.args));
        let assumptions: Vec<Lit> = unwanted.map(|(_, id)| Lit::new(id, false)).collect();
        let mut stable = Stable::new(&part, budget)?;
        let found = match stable.model(&assumptions)? {
            None if assumptions.len() > 1 => stable.model(&assumptions[..1])?,
            found => found,
        };
        let Some(truths) = found else { return Ok(None) };
        model
            .chosen
            .extend(part.atoms.iter().zip(truths).filter(|pair| pair.1).map(|pair| pair.0.clone()));
    }
    model.chosen.sort();
    Ok(Some(model))
}
