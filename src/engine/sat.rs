//! CaDiCaL under our budget, and the search for what all models share.

use super::ground::{AtomId, Lit};
use crate::logic::{Budget, Limit, Stop};

/// Lets the solver poll the budget, and keeps the reason if that ends it.
struct Watch<'a> {
    budget: &'a Budget,
    stop: Option<Stop>,
}

impl cadical::Callbacks for Watch<'_> {
    fn terminate(&mut self) -> bool {
        if self.stop.is_none() {
            self.stop = self.budget.spend(2000).err();
        }
        self.stop.is_some()
    }
}

pub struct Sat<'a> {
    solver: cadical::Solver<Watch<'a>>,
    pub budget: &'a Budget,
    variables: AtomId,
}

/// Selectors that are unsatisfiable together.
pub struct Core {
    pub selectors: Vec<Lit>,
    /// Each was shown to be needed.
    pub minimal: bool,
}

/// The solver's variable is "the atom is false". It tries "true" first, so models come out small.
fn external(lit: Lit) -> i32 {
    let variable = lit.atom() as i32 + 1;
    if lit.truth() { -variable } else { variable }
}

impl<'a> Sat<'a> {
    /// The variables below `atoms` are the caller's.
    pub fn new(atoms: usize, budget: &'a Budget) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watch { budget, stop: None }));
        Self { solver, budget, variables: atoms as AtomId }
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::new(self.variables - 1, true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause(clause.into_iter().map(external));
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.budget.spend(1000)?;
        self.solver.solve_with(assumptions.iter().copied().map(external)).ok_or_else(|| {
            let stop = self.solver.get_callbacks().and_then(|watch| watch.stop.take());
            stop.unwrap_or_else(|| self.budget.stop(Limit::Interrupt))
        })
    }

    /// In the model just found. An atom that no clause mentions is false.
    pub fn holds(&self, lit: Lit) -> bool {
        let atom = external(Lit::new(lit.atom(), true));
        let is_mentioned = -atom <= self.solver.max_variable();
        let is_true = is_mentioned && self.solver.value(atom) == Some(true);
        is_true == lit.truth()
    }

    /// The model just found, as the truth of each atom below `atoms`.
    pub fn truths(&self, atoms: usize) -> Vec<bool> {
        (0..atoms as AtomId).map(|atom| self.holds(Lit::new(atom, true))).collect()
    }

    /// A core that is minimal unless the budget ends first. `None` if there is no core.
    pub fn minimal_core(&mut self, selectors: &[Lit]) -> Result<Option<Core>, Stop> {
        let Some(Core { selectors: mut core, .. }) = self.core(selectors)? else { return Ok(None) };
        let mut needed = 0;
        while needed < core.len() {
            let without = [&core[..needed], &core[needed + 1..]].concat();
            match self.solve(&without) {
                Ok(true) => needed += 1,
                Ok(false) => core = [&without[..needed], &self.failed(&without[needed..])].concat(),
                Err(_) => return Ok(Some(Core { selectors: core, minimal: false })),
            }
        }
        Ok(Some(Core { selectors: core, minimal: true }))
    }

    /// A subset of the selectors that is unsatisfiable, if they are.
    pub fn core(&mut self, selectors: &[Lit]) -> Result<Option<Core>, Stop> {
        if self.solve(selectors)? {
            return Ok(None);
        }
        Ok(Some(Core { selectors: self.failed(selectors), minimal: false }))
    }

    fn failed(&self, assumptions: &[Lit]) -> Vec<Lit> {
        assumptions.iter().copied().filter(|&lit| self.solver.failed(external(lit))).collect()
    }
}

/// A search for the models of some semantics, on top of a SAT solver.
pub trait Oracle<'a> {
    fn sat(&mut self) -> &mut Sat<'a>;

    /// Finds a model in which the assumptions hold, and gives the truth of each atom.
    fn model(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<bool>>, Stop>;
}

/// The `candidates` that hold in every model, or `None` if there is no model. Only models that
/// remove a candidate are looked for. `found` hears each, with the candidates that are left.
pub fn backbone<'a>(
    oracle: &mut impl Oracle<'a>,
    mut candidates: Vec<Lit>,
    mut found: impl FnMut(&[bool], &[Lit]),
) -> Result<Option<Vec<Lit>>, Stop> {
    let mut satisfiable = false;
    while let Some(model) = oracle.model(&[])? {
        satisfiable = true;
        candidates.retain(|lit| lit.holds_in(&model));
        found(&model, &candidates);
        oracle.sat().add(candidates.iter().map(|&lit| !lit));
    }
    Ok(satisfiable.then_some(candidates))
}
