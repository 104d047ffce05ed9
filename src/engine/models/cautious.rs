//! Finds the atoms that are true in every model, one independent component at a time.

use super::split::{Splitter, Verdict};
use crate::engine::ground::{AtomId, Component, Ground, Lists, Lit, Rule};
use crate::engine::sat::{Oracle, Sat, backbone};
use crate::engine::{Event, Listener};
use crate::logic::{Budget, Stop};

/// Splitting may take this much work, and so much more for each rule, before CaDiCaL takes over.
const ALLOWANCE: (isize, isize) = (20_000, 20);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Search {
    #[default]
    Auto,
    Split,
    Sat,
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
        let (atoms, clauses) = (component.atoms.len(), component.rules.len());
        splitter.listener.emit(0, || Event::Component { number: index + 1, atoms, clauses });
        splitter.enter(component);
        splitter.allowance = match search {
            Search::Auto => ALLOWANCE.0 + ALLOWANCE.1 * clauses as isize,
            Search::Split => isize::MAX,
            Search::Sat => 0,
        };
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
                self.entailed.extend(self.candidates.pop());
            }
        }
        Ok(Some(true))
    }

    fn entail(&mut self, atom: AtomId) -> Result<(), Stop> {
        let ground = self.splitter.ground;
        self.splitter.listener.emit(1, || Event::Entailed(ground.atom(atom)));
        self.splitter.assert(atom)
    }

    fn keep_only(&mut self, mut model: Vec<AtomId>) {
        model.sort_unstable();
        self.splitter.allowance -= self.candidates.len() as isize;
        self.candidates.retain(|&atom| {
            let kept =
                model.binary_search(&atom).is_ok() || self.splitter.holds(Lit::new(atom, true));
            self.wanted[atom as usize] = kept;
            kept
        });
        let left = self.candidates.iter().rev().map(|&atom| self.splitter.ground.atom(atom));
        let event = self.splitter.listener.is_on().then(|| Event::Candidates(left.collect()));
        event.into_iter().for_each(|event| self.splitter.listener.emit(1, || event));
    }

    fn by_sat(&mut self, component: &Component, budget: &Budget) -> Result<bool, Stop> {
        let (ground, splitter) = (self.splitter.ground, &mut *self.splitter);
        splitter.listener.emit(1, || Event::HandOver);
        let mut atoms = component.atoms.clone();
        atoms.retain(|&atom| splitter.is_undecided(atom));
        atoms.sort_unstable();
        let local = |atom: &AtomId| atoms.binary_search(atom).ok().map(|at| at as AtomId);
        let mut rules = Ground::default();
        for &rule in component.rules.iter().filter(|&&rule| !splitter.is_satisfied(rule)) {
            budget.spend(50)?;
            let rule = ground.rule(rule);
            let [heads, body] = [rule.heads, rule.body]
                .map(|part| part.iter().filter_map(local).collect::<Vec<_>>());
            rules.push(Rule { heads: &heads, body: &body, negated: &[] }, None);
        }
        self.entailed
            .extend(self.candidates.iter().filter(|&&atom| splitter.holds(Lit::new(atom, true))));
        let candidates =
            self.candidates.iter().filter_map(local).map(|atom| Lit::new(atom, true)).collect();
        let name = |atom: AtomId| ground.atom(atoms[atom as usize]);
        let found = |model: &[bool], left: &[Lit]| {
            let true_atoms = (0..model.len() as AtomId).filter(|&atom| model[atom as usize]);
            splitter.listener.emit(1, || Event::Model(true_atoms.map(name).collect()));
            splitter
                .listener
                .emit(1, || Event::Candidates(left.iter().map(|lit| name(lit.atom())).collect()));
        };
        let Some(shared) =
            backbone(&mut Classical::new(&rules, atoms.len(), budget), candidates, found)?
        else {
            return Ok(false);
        };
        for atom in shared.into_iter().map(Lit::atom) {
            splitter.listener.emit(1, || Event::Entailed(name(atom)));
            self.entailed.push(atoms[atom as usize]);
        }
        Ok(true)
    }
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
        rules.rules().for_each(|rule| sat.add(rule.lits()));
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
        let mut model: Vec<bool> =
            (0..self.atoms).map(|atom| self.sat.holds(Lit::new(atom, true))).collect();
        for atom in (0..self.atoms).rev() {
            let was_true = std::mem::take(&mut model[atom as usize]);
            let satisfied = |&rule: &u32| {
                self.rules.rule(rule).lits().any(|l| model[l.atom() as usize] == l.truth())
            };
            model[atom as usize] = was_true && !self.defining.get(atom).iter().all(satisfied);
        }
        Ok(Some(model))
    }
}
