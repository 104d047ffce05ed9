//! Lists models. Independent parts are solved apart, and their models combined only when shown.

use num_bigint::BigUint;

use super::ground::{Ground, Lit};
use super::models::Closure;
use super::semantics::{self, Choice};
use super::{Listener, Problem, Status};
use crate::logic::{Atom, Budget, GroundAtom, PredMap, Stop, Symbols, Table};
use crate::pipeline::Goal;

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
    Models { kind: problem.options.semantics.adjective(), ..models }
}

fn find(
    problem: &Problem,
    limit: Option<usize>,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Models, Stop> {
    // What is not shown still tells models apart.
    let whole = Problem { goal: Goal::All(problem.program.preds()), ..problem.clone() };
    let pipeline = whole.pipeline(symbols, budget)?;
    let mut listener = Listener::default();
    let mut closure = Closure::new(&pipeline, symbols, budget, &mut listener);
    closure.run()?;
    let mut models = Models::default();
    let mut is_asked = PredMap::default();
    for &pred in problem.goal.preds() {
        is_asked[pred] = true;
        let mut table = Table::new(pred, closure.symbols.arity(pred));
        closure.rows(pred, &problem.goal, usize::MAX, &mut table)?;
        models.shared.push(table);
    }
    budget.enter("search");
    let mut so_far = 1usize;
    for (_, part) in closure.ground.parts() {
        let wanted = limit.map_or(usize::MAX, |limit| (limit / so_far).saturating_add(1));
        let mut choices = semantics::models(&part, problem.options.semantics, &[], wanted, budget)?;
        let shown = |atom: &GroundAtom| is_asked[atom.pred] && !closure.is_certain(atom);
        choices
            .iter_mut()
            .flat_map(|choice| [&mut choice.atoms, &mut choice.undefined])
            .for_each(|atoms| atoms.retain(shown));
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
    pub choice: Choice,
    /// It is a finite model whose things are not terms; `choice` is then all of it.
    pub folded: bool,
}

/// A minimal model in which the atom, or as far as can be each of its instances, is false.
pub fn model_without(
    problem: &Problem,
    absent: &Atom,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<Model>, Stop> {
    if problem.deepens {
        return Ok(super::first_order::search_to_explain(problem, symbols, budget).model);
    }
    if problem.options.engine == super::Engine::Backward {
        return Ok(Some(Model::default()));
    }
    let pipeline = problem.faithful().pipeline(symbols, budget)?;
    let mut listener = Listener::default();
    let mut closure = Closure::new(&pipeline, symbols, budget, &mut listener);
    closure.run()?;
    let mut model = Model::default();
    let whole = matches!(problem.goal, Goal::All(_));
    for &pred in
        pipeline.addresses.preds.iter().filter(|&&p| whole || pipeline.dependencies.is_open(p))
    {
        let mut table = Table::new(pred, closure.symbols.arity(pred));
        closure.rows(pred, &Goal::All(Vec::new()), usize::MAX, &mut table)?;
        model.shared.push(table);
    }
    let Some(choice) = model_where(&closure.ground, problem, absent, false, budget)? else {
        return Ok(None);
    };
    model.choice = choice;
    model.choice.atoms.retain(|atom| !closure.is_certain(atom));
    model.choice.atoms.sort();
    Ok(Some(model))
}

/// A model of all parts in which the atom's instances have this truth value, or at least its first.
pub fn model_where(
    ground: &Ground,
    problem: &Problem,
    pattern: &Atom,
    truth: bool,
    budget: &Budget,
) -> Result<Option<Choice>, Stop> {
    let mut all = Choice::default();
    for (_, part) in ground.parts() {
        let instances = part
            .atoms
            .iter()
            .zip(0..)
            .filter(|(atom, _)| atom.pred == pattern.pred && pattern.matches(&atom.args));
        let required: Vec<Lit> = instances.map(|(_, id)| Lit::new(id, truth)).collect();
        let find = |required: &[Lit]| {
            semantics::models(&part, problem.options.semantics, required, 1, budget)
        };
        let found = match find(&required)?.pop() {
            None if required.len() > 1 => find(&required[..1])?.pop(),
            found => found,
        };
        let Some(choice) = found else { return Ok(None) };
        all.absorb(choice);
    }
    Ok(Some(all))
}
