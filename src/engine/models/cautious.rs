//! Finds the atoms that are true in every model, one independent component at a time.

use super::split::{Splitter, Verdict};
use crate::engine::ground::{
    AtomId, Component, Ground, Lists, Lit, Rule, position_in, positions_in, true_atoms,
};
use crate::engine::sat::{Oracle, Sat, backbone};
use crate::engine::{Event, Listener};
use crate::logic::{Budget, Stop};

/// Splitting may take this much work, and some more for each rule, before CaDiCaL takes over.
const BASE_ALLOWANCE: isize = 20_000;
const ALLOWANCE_PER_RULE: isize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Search {
    #[default]
    Auto,
    Split,
    Sat,
}

impl Search {
    /// The work that splitting may do on a component of so many rules.
    fn allowance(self, rules: usize) -> isize {
        match self {
            Self::Auto => BASE_ALLOWANCE + ALLOWANCE_PER_RULE * rules as isize,
            Self::Split => isize::MAX,
            Self::Sat => 0,
        }
    }
}

/// Adds to `entailed` the `wanted` atoms that every model has, and says whether there is a model.
pub fn cautious(
    ground: &Ground,
    mut wanted: Vec<bool>,
    search: Search,
    entailed: &mut Vec<AtomId>,
    (listener, budget): (&mut Listener, &Budget),
) -> Result<bool, Stop> {
    let mut splitter = Splitter::new(ground, listener, budget);
    if !splitter.start()? {
        return Ok(false);
    }
    let atoms = 0..ground.atoms.len() as AtomId;
    entailed.extend(
        atoms.filter(|&atom| wanted[atom as usize] && splitter.holds(Lit::new(atom, true))),
    );
    let open: Vec<u32> = (0..ground.len()).filter(|&rule| !splitter.is_satisfied(rule)).collect();
    let components = ground.components(&open, |atom| splitter.is_undecided(atom));
    for (index, component) in components.iter().enumerate() {
        let atoms = component.atoms.len();
        let clauses = component.rules.len();
        splitter.listener.emit(0, || Event::Component { number: index + 1, atoms, clauses });
        splitter.enter(component);
        splitter.allowance = search.allowance(clauses);
        let candidates =
            component.atoms.iter().rev().copied().filter(|&atom| wanted[atom as usize]).collect();
        let mut job = Job { splitter: &mut splitter, wanted: &mut wanted, candidates, entailed };
        let consistent = match job.by_splitting()? {
            Some(consistent) => consistent,
            None => job.by_sat(component, budget)?,
        };
        if !consistent {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The search in one component. A candidate is a wanted atom that every model so far has.
struct Job<'j, 'a, 'l> {
    splitter: &'j mut Splitter<'a, 'l>,
    /// For each atom, whether it is still a candidate.
    wanted: &'j mut [bool],
    /// The component's candidates, the next one last.
    candidates: Vec<AtomId>,
    entailed: &'j mut Vec<AtomId>,
}

impl Job<'_, '_, '_> {
    /// Whether the component has a model, or `None` if it proves hard.
    fn by_splitting(&mut self) -> Result<Option<bool>, Stop> {
        let ground = self.splitter.ground;
        match self.splitter.search(None, self.wanted)? {
            Verdict::Model(model) => self.keep_only(model),
            Verdict::NoModel => return Ok(Some(false)),
            Verdict::Hard => return Ok(None),
        }
        while let Some(&candidate) = self.candidates.last() {
            if self.splitter.is_undecided(candidate) {
                self.splitter.listener.emit(1, || Event::Suppose(ground.atom(candidate)));
                match self.splitter.search(Some(candidate), self.wanted)? {
                    Verdict::Model(model) => self.keep_only(model),
                    Verdict::NoModel => self.entail(candidate)?,
                    Verdict::Hard => return Ok(None),
                }
            } else {
                // It is true, since the last model has it.
                self.entailed.push(candidate);
                self.candidates.pop();
            }
        }
        Ok(Some(true))
    }

    fn entail(&mut self, atom: AtomId) -> Result<(), Stop> {
        let ground = self.splitter.ground;
        self.splitter.listener.emit(1, || Event::Entailed(ground.atom(atom)));
        self.splitter.assert(atom)
    }

    /// Drops the candidates that the model lacks.
    fn keep_only(&mut self, mut model: Vec<AtomId>) {
        model.sort_unstable();
        self.splitter.allowance -= self.candidates.len() as isize;
        self.candidates.retain(|&atom| {
            let kept =
                model.binary_search(&atom).is_ok() || self.splitter.holds(Lit::new(atom, true));
            self.wanted[atom as usize] = kept;
            kept
        });
        let ground = self.splitter.ground;
        let left = self.candidates.iter().rev().map(|&atom| ground.atom(atom));
        self.splitter.listener.emit(1, || Event::Candidates(left.collect()));
    }

    /// Whether the component has a model. The solver gets only what splitting has left undecided.
    fn by_sat(&mut self, component: &Component, budget: &Budget) -> Result<bool, Stop> {
        let splitter = &mut *self.splitter;
        let ground = splitter.ground;
        splitter.listener.emit(1, || Event::HandOver);
        let mut atoms = component.atoms.clone();
        atoms.retain(|&atom| splitter.is_undecided(atom));
        atoms.sort_unstable();
        let rules = open_rules(splitter, component, &atoms, budget)?;
        self.entailed
            .extend(self.candidates.iter().filter(|&&atom| splitter.holds(Lit::new(atom, true))));
        let undecided = self.candidates.iter().filter_map(|&atom| position_in(&atoms, atom));
        let candidates = undecided.map(|atom| Lit::new(atom, true)).collect();

        let listener = &mut *splitter.listener;
        let name = |atom: AtomId| ground.atom(atoms[atom as usize]);
        let found = |model: &[bool], left: &[Lit]| {
            let left = left.iter().map(|lit| name(lit.atom()));
            listener.emit(1, || Event::Model(true_atoms(model).map(name).collect()));
            listener.emit(1, || Event::Candidates(left.collect()));
        };
        let mut oracle = Classical::new(&rules, atoms.len(), budget);
        let Some(shared) = backbone(&mut oracle, candidates, found)? else { return Ok(false) };
        for atom in shared.into_iter().map(Lit::atom) {
            listener.emit(1, || Event::Entailed(name(atom)));
            self.entailed.push(atoms[atom as usize]);
        }
        Ok(true)
    }
}

/// The component's rules that are not yet satisfied, over positions in the sorted `atoms`.
fn open_rules(
    splitter: &Splitter,
    component: &Component,
    atoms: &[AtomId],
    budget: &Budget,
) -> Result<Ground, Stop> {
    let mut rules = Ground::default();
    for &index in component.rules.iter().filter(|&&rule| !splitter.is_satisfied(rule)) {
        budget.spend(50)?;
        let rule = splitter.ground.rule(index);
        let heads = positions_in(atoms, rule.heads);
        let body = positions_in(atoms, rule.body);
        rules.push(Rule { heads: &heads, body: &body, negated: &[] }, None);
    }
    Ok(rules)
}

/// The models of clauses. Each is made small, since a small one removes more candidates.
struct Classical<'a> {
    rules: &'a Ground,
    defining: Lists,
    atoms: AtomId,
    sat: Sat<'a>,
}

impl<'a> Classical<'a> {
    fn new(rules: &'a Ground, atoms: usize, budget: &'a Budget) -> Self {
        let mut sat = Sat::new(atoms, budget);
        for rule in rules.rules() {
            sat.add(rule.lits());
        }
        let pairs = (0..rules.len())
            .flat_map(|at| rules.rule(at).heads.iter().map(move |&head| (head, at)));
        Self { rules, defining: Lists::new(atoms, pairs), atoms: atoms as AtomId, sat }
    }
}

impl<'a> Oracle<'a> for Classical<'a> {
    fn sat(&mut self) -> &mut Sat<'a> {
        &mut self.sat
    }

    fn model(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<bool>>, Stop> {
        if !self.sat.solve(assumptions)? {
            return Ok(None);
        }
        let mut model = self.sat.truths(self.atoms as usize);
        // An atom stays true only if some rule with it as a head would else be violated.
        for atom in (0..self.atoms).rev() {
            let was_true = std::mem::take(&mut model[atom as usize]);
            let satisfied = |&rule: &u32| self.rules.rule(rule).holds_in(&model);
            model[atom as usize] = was_true && !self.defining.get(atom).iter().all(satisfied);
        }
        Ok(Some(model))
    }
}
