//! Reasoning by cases: split on a violated disjunction, propagate, and undo by a trail.

use bitvec::vec::BitVec;

use crate::engine::ground::{AtomId, Component, Ground, Lists, Lit};
use crate::engine::{Event, Instance, Listener};
use crate::logic::{Budget, Stop};

pub enum Verdict {
    /// The true atoms that the trail gained. All other undecided atoms are false.
    Model(Vec<AtomId>),
    NoModel,
    /// The allowance of work ran out.
    Hard,
}

/// A point to go back to.
#[derive(Clone, Copy)]
struct Mark {
    trail: usize,
    agenda: usize,
    cursor: usize,
}

struct Branch {
    before: Mark,
    atom: AtomId,
    /// The atom was true and that failed; it is now false.
    second: bool,
}

pub struct Splitter<'a, 'l> {
    pub ground: &'a Ground,
    pub listener: &'a mut Listener<'l>,
    budget: &'a Budget,
    /// One bit for each literal that holds.
    holds: BitVec<u64>,
    /// The rules in which each literal occurs.
    occurrences: Lists,
    /// For each rule, its literals that are not known to be false.
    alive: Vec<u32>,
    /// For each rule, its body atoms that are not known to be true.
    missing: Vec<u32>,
    trail: Vec<Lit>,
    /// The counts take in the trail up to here.
    propagated: usize,
    /// Rules whose bodies hold. Those before `cursor` have a true head.
    agenda: Vec<u32>,
    cursor: usize,
    /// The depth at which a listener hears of events.
    depth: usize,
    /// How much more work the current component may take.
    pub allowance: isize,
}

impl<'a, 'l> Splitter<'a, 'l> {
    pub fn new(ground: &'a Ground, listener: &'a mut Listener<'l>, budget: &'a Budget) -> Self {
        let pairs = (0..ground.len())
            .flat_map(|rule| ground.rule(rule).lits().map(move |lit| (lit.0, rule)));
        Self {
            ground,
            listener,
            budget,
            holds: BitVec::repeat(false, 2 * ground.atoms.len()),
            occurrences: Lists::new(2 * ground.atoms.len(), pairs),
            alive: ground.rules().map(|rule| rule.len() as u32).collect(),
            missing: ground.rules().map(|rule| rule.body.len() as u32).collect(),
            trail: Vec::new(),
            propagated: 0,
            agenda: Vec::new(),
            cursor: 0,
            depth: 0,
            allowance: 0,
        }
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.holds[lit.0 as usize]
    }

    pub fn is_undecided(&self, atom: AtomId) -> bool {
        !self.holds(Lit::new(atom, true)) && !self.holds(Lit::new(atom, false))
    }

    pub fn is_satisfied(&self, rule: u32) -> bool {
        self.ground.rule(rule).lits().any(|lit| self.holds(lit))
    }

    fn emit_about(&mut self, rule: u32, event: impl FnOnce(Instance) -> Event) {
        if let Some(instance) = self.ground.instances.get(rule as usize) {
            self.listener.emit(self.depth, || event(instance.clone()));
        }
    }

    fn assign(&mut self, lit: Lit) {
        self.holds.set(lit.0 as usize, true);
        self.trail.push(lit);
    }

    /// Draws the conclusion of a rule with at most one literal left. False if it has none.
    fn conclude(&mut self, rule: u32) -> bool {
        let ground = self.ground;
        match ground.rule(rule).lits().find(|&lit| !self.holds(!lit)) {
            Some(lit) if self.holds(lit) => {}
            Some(lit) => {
                self.assign(lit);
                self.emit_about(rule, |by| Event::Forced {
                    atom: ground.atom(lit.atom()),
                    truth: lit.truth(),
                    by,
                });
            }
            None => {
                self.emit_about(rule, Event::Closed);
                return false;
            }
        }
        true
    }

    /// Ensures that no rule has just one literal left undecided, or else finds a violated one.
    fn propagate(&mut self) -> Result<bool, Stop> {
        let mut consistent = true;
        while consistent && let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let count = self.occurrences.get((!lit).0).len();
            self.allowance -= count as isize + 1;
            self.budget.spend(count + 1)?;
            // Even after a clash the loop runs to its end, since `undo` restores all these counts.
            for index in 0..count {
                let rule = self.occurrences.get((!lit).0)[index];
                self.alive[rule as usize] -= 1;
                self.missing[rule as usize] -= u32::from(lit.truth());
                if lit.truth() && self.missing[rule as usize] == 0 {
                    self.agenda.push(rule);
                }
                consistent = consistent && (self.alive[rule as usize] > 1 || self.conclude(rule));
            }
        }
        Ok(consistent)
    }

    fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), agenda: self.agenda.len(), cursor: self.cursor }
    }

    fn undo(&mut self, mark: Mark) {
        for (position, lit) in self.trail.drain(mark.trail..).enumerate() {
            self.holds.set(lit.0 as usize, false);
            if mark.trail + position < self.propagated {
                for &rule in self.occurrences.get((!lit).0) {
                    self.alive[rule as usize] += 1;
                    self.missing[rule as usize] += u32::from(lit.truth());
                }
            }
        }
        self.agenda.truncate(mark.agenda);
        self.propagated = mark.trail;
        self.cursor = mark.cursor;
    }

    /// Draws all conclusions that need no cases. False if the rules clash.
    pub fn start(&mut self) -> Result<bool, Stop> {
        for rule in 0..self.ground.len() {
            if self.ground.rule(rule).len() <= 1 && !self.conclude(rule) {
                return Ok(false);
            }
        }
        self.propagate()
    }

    /// Makes this the component that searches are about.
    pub fn enter(&mut self, component: &Component) {
        self.agenda = component
            .rules
            .iter()
            .copied()
            .filter(|&rule| self.missing[rule as usize] == 0)
            .collect();
        self.cursor = 0;
    }

    /// Makes an atom true for good. It must be true in every model, of which there is one.
    pub fn assert(&mut self, atom: AtomId) -> Result<(), Stop> {
        self.depth = 0;
        self.assign(Lit::new(atom, true));
        self.propagate().map(drop)
    }

    /// Looks for a model of the current component, without the atom `absent`. A head that is
    /// `unwanted` is tried last. The state is afterwards as it was before.
    pub fn search(&mut self, absent: Option<AtomId>, unwanted: &[bool]) -> Result<Verdict, Stop> {
        let root = self.mark();
        if let Some(atom) = absent {
            self.assign(Lit::new(atom, false));
        }
        self.depth = 1 + usize::from(absent.is_some());
        let verdict = self.descend(root, unwanted);
        self.undo(root);
        self.depth = 1;
        verdict
    }

    fn descend(&mut self, root: Mark, unwanted: &[bool]) -> Result<Verdict, Stop> {
        let mut branches = Vec::<Branch>::new();
        let base = self.depth;
        while self.allowance > 0 {
            let branch = if !self.propagate()? {
                let Some(last) = branches.iter().rposition(|branch| !branch.second) else {
                    return Ok(Verdict::NoModel);
                };
                let Branch { before, atom, .. } = branches[last];
                branches.truncate(last);
                self.undo(before);
                Branch { before, atom, second: true }
            } else if let Some(atom) = self.split(unwanted) {
                Branch { before: self.mark(), atom, second: false }
            } else {
                return Ok(Verdict::Model(self.model(root)));
            };
            let atom = branch.atom;
            let truth = !branch.second;
            // In a trace, a split and its case each take one level.
            let depth = base + 2 * branches.len() + 1;
            self.listener.emit(depth, || Event::Case { atom: self.ground.atom(atom), truth });
            branches.push(branch);
            self.depth = depth + 1;
            self.assign(Lit::new(atom, truth));
        }
        Ok(Verdict::Hard)
    }

    /// A head of the first rule whose body holds and none of whose heads does.
    fn split(&mut self, unwanted: &[bool]) -> Option<AtomId> {
        while self.is_satisfied(*self.agenda.get(self.cursor)?) {
            self.cursor += 1;
            self.allowance -= 1;
        }
        let rule = self.agenda[self.cursor];
        self.emit_about(rule, Event::Split);
        let heads =
            self.ground.rule(rule).heads.iter().copied().filter(|&head| self.is_undecided(head));
        heads.min_by_key(|&head| unwanted[head as usize])
    }

    fn model(&mut self, root: Mark) -> Vec<AtomId> {
        let gained = self.trail[root.trail..].iter().filter(|lit| lit.truth());
        let atoms: Vec<AtomId> = gained.map(|lit| lit.atom()).collect();
        self.listener.emit(self.depth, || {
            Event::Model(atoms.iter().map(|&id| self.ground.atom(id)).collect())
        });
        atoms
    }
}
