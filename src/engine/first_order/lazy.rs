//! Lazy grounding. Only instances whose bodies hold in the current model are made. The model is
//! extended greedily, and the SAT solver is asked for another when that leads to a clash.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::matcher::{Index, Matcher, Values, bind};
use crate::engine::Instance;
use crate::engine::ground::{AtomId, Ground, Lit, Rule};
use crate::engine::sat::Sat;
use crate::logic::{
    Budget, Clause, Constant, Fault, GroundAtom, Place, Pred, PredMap, Role, Stop, Symbols, Value,
};
use crate::pipeline::{Goal, Program};

type Ids = SmallVec<[AtomId; 6]>;

/// Even without a clash, the SAT solver is asked once the instances have doubled and grown by this.
const FIRST_BATCH: u32 = 2000;
/// After a clash the instances may still grow by this part, so that one call mends several.
const GROWTH_AFTER_CLASH: u32 = 16;

#[derive(Clone, Default)]
struct AtomState {
    /// True in every model.
    certain: bool,
    /// True in the current one.
    holds: bool,
    indexed: bool,
    /// The rules of `ground` that have it in their bodies.
    in_body: Vec<u32>,
}

pub struct Lazy<'a> {
    clauses: Vec<Arc<Clause>>,
    /// For each predicate, the clauses and positions at which a body has it.
    triggers: PredMap<Vec<(usize, usize)>>,
    universe: Option<Pred>,
    pub symbols: &'a mut Symbols,
    sat: Sat<'a>,
    /// `None` over a finite domain.
    max_depth: Option<u32>,
    /// A term that the problem itself states has depth 1, like a constant.
    depths: FxHashMap<Value, u32>,
    /// Some instance was left out, so a model of the others need not be a model of all.
    pub cut: bool,
    pub faults: BTreeSet<(Option<Place>, Fault)>,
    /// The atoms, and the instances over those that are not certain.
    pub ground: Ground,
    /// Every instance in full, for an explanation or a trace.
    pub record: Option<Ground>,
    known: FxHashSet<(Ids, Ids)>,
    index: Index,
    states: Vec<AtomState>,
    /// True, and every instance whose body is all such atoms has been made.
    active: Vec<bool>,
    /// True atoms that are not active yet: certain ones, then the others, then members of the
    /// universe, which bring the most instances and the least likely ones.
    queues: [VecDeque<AtomId>; 3],
    /// How many of the instances the SAT solver has seen satisfied.
    solved: u32,
    /// The current model violates a later, negative one.
    clashes: bool,
    refuted: bool,
}

fn triggers(program: &Program) -> PredMap<Vec<(usize, usize)>> {
    let mut triggers = PredMap::<Vec<_>>::default();
    for (index, clause) in program.clauses.iter().enumerate() {
        for (position, literal) in clause.body.iter().enumerate() {
            if let Some(atom) = literal.atom() {
                triggers[atom.pred].push((index, position));
            }
        }
    }
    triggers
}

impl<'a> Lazy<'a> {
    pub fn new(
        program: &Program,
        max_depth: Option<u32>,
        records: bool,
        symbols: &'a mut Symbols,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let stated = program.constants(&Goal::All(Vec::new()));
        let stated = stated.into_iter().flat_map(|term| symbols.subterms(term));
        let mut this = Self {
            clauses: program.clauses.clone(),
            triggers: triggers(program),
            universe: program.preds().into_iter().find(|&p| symbols.role(p) == Role::Universe),
            depths: stated.map(|term| (term, 1)).collect(),
            symbols,
            sat: Sat::new(0, budget),
            max_depth,
            cut: false,
            faults: BTreeSet::new(),
            ground: Ground::default(),
            record: records.then(Ground::default),
            known: FxHashSet::default(),
            index: Index::default(),
            states: Vec::new(),
            active: Vec::new(),
            queues: Default::default(),
            solved: 0,
            clashes: false,
            refuted: false,
        };
        this.start(program)?;
        Ok(this)
    }

    /// Makes the instances that need no atom.
    fn start(&mut self, program: &Program) -> Result<(), Stop> {
        for table in &program.tables {
            for row in 0..table.len() {
                let fact = Clause::fact(&table.atom(row), table.place(row));
                self.add_instance(&Arc::new(fact), Values::new())?;
            }
        }
        let mut unconditional = program.clauses.iter().filter(|c| c.body_atoms().next().is_none());
        unconditional.try_for_each(|clause| self.fire(clause, None))
    }

    fn intern(&mut self, atom: GroundAtom) -> AtomId {
        let id = self.ground.intern(atom);
        self.states.resize_with(self.ground.atoms.len(), AtomState::default);
        self.active.resize(self.ground.atoms.len(), false);
        id
    }

    pub fn is_certain(&self, atom: AtomId) -> bool {
        self.states[atom as usize].certain
    }

    pub fn is_true(&self, atom: AtomId) -> bool {
        self.states[atom as usize].holds
    }

    pub fn true_atoms(&self) -> Vec<AtomId> {
        (0..self.states.len() as AtomId).filter(|&atom| self.is_true(atom)).collect()
    }

    fn make_certain(&mut self, atom: AtomId) {
        if !std::mem::replace(&mut self.states[atom as usize].certain, true) {
            self.sat.add([Lit::new(atom, true)]);
        }
        self.make_true(atom);
    }

    fn make_true(&mut self, atom: AtomId) {
        if !std::mem::replace(&mut self.states[atom as usize].holds, true) {
            self.enqueue(atom);
        }
    }

    fn enqueue(&mut self, atom: AtomId) {
        let is_member = Some(self.ground.atoms[atom as usize].pred) == self.universe;
        let queue = if is_member { 2 } else { usize::from(!self.is_certain(atom)) };
        self.queues[queue].push_back(atom);
    }

    /// Makes the instances in which the body's atom at a position is this one.
    fn fire(&mut self, clause: &Arc<Clause>, trigger: Option<(usize, AtomId)>) -> Result<(), Stop> {
        let mut values: Values = smallvec::smallvec![None; clause.vars.len()];
        let mut left: SmallVec<_> = (0..clause.body.len()).collect();
        if let Some((position, id)) = trigger {
            let args = &self.ground.atoms[id as usize].args;
            if !bind(&clause.body[position].terms(), args, &mut values) {
                return Ok(());
            }
            left.remove(position);
        }
        let mut matcher = Matcher {
            ground: &self.ground,
            index: &self.index,
            active: &self.active,
            symbols: self.symbols,
            budget: self.sat.budget,
            over_terms: self.max_depth.is_some(),
            doubtful: false,
            faults: BTreeSet::new(),
            found: Vec::new(),
        };
        matcher.extend(clause, left, values)?;
        self.cut |= matcher.doubtful || matcher.faults.contains(&Fault::TooLarge);
        self.faults.extend(matcher.faults.into_iter().map(|fault| (clause.place, fault)));
        matcher.found.into_iter().try_for_each(|values| self.add_instance(clause, values))
    }

    fn depth(&mut self, term: Value) -> u32 {
        if let Some(&depth) = self.depths.get(&term) {
            return depth;
        }
        let below = self.parts(term).into_iter().map(|part| self.depth(part)).max();
        *self.depths.entry(term).or_insert(1 + below.unwrap_or(0))
    }

    fn parts(&self, term: Value) -> Vec<Value> {
        match self.symbols.get(term) {
            Constant::Compound(_, parts) => parts.to_vec(),
            _ => Vec::new(),
        }
    }

    /// The terms of true atoms, and their parts, are the universe. Those of the greatest depth
    /// are most of them and could lead to no further term, so they wait for the next depth.
    fn admit_terms(&mut self, atom: &GroundAtom) {
        let Some(universe) = self.universe else { return };
        for &arg in &atom.args {
            for term in self.parts(arg).into_iter().chain([arg]) {
                if self.max_depth.is_none_or(|most| self.depth(term) < most.max(2)) {
                    let id = self.intern(GroundAtom::new(universe, &[term]));
                    self.make_certain(id);
                }
            }
        }
    }

    /// Makes the terms that only the heads need. False if one would be too deep.
    fn build_terms(&mut self, clause: &Clause, values: &mut Values) -> bool {
        for build in clause.builds() {
            let parts = build.parts.iter().map(|part| part.under(values));
            let Some(parts) = parts.collect::<Option<SmallVec<[Value; 4]>>>() else { return false };
            let whole = self.symbols.compound(build.functor, &parts);
            if build.whole.under(values).is_none() && Some(self.depth(whole)) > self.max_depth {
                return false;
            }
            bind(&[build.whole], &[whole], values);
        }
        true
    }

    fn add_instance(&mut self, clause: &Arc<Clause>, mut values: Values) -> Result<(), Stop> {
        self.sat.budget.spend(100)?;
        if !self.build_terms(clause, &mut values) {
            self.cut = true;
            return Ok(());
        }
        let values = values.iter().map(|value| value.unwrap_or_default()).collect();
        let instance = Instance { clause: clause.clone(), values, place: clause.place };
        let mut heads: Ids = clause.heads.iter().map(|h| self.intern(instance.atom(h))).collect();
        let body: Ids = clause.body_atoms().map(|atom| self.intern(instance.atom(atom))).collect();
        if heads.iter().any(|head| self.is_certain(*head) || body.contains(head)) {
            return Ok(());
        }
        heads.dedup();
        let mut open: Ids = body.iter().copied().filter(|&atom| !self.is_certain(atom)).collect();
        open.sort_unstable();
        open.dedup();
        if let ([head], []) = (&heads[..], &open[..]) {
            self.make_certain(*head);
        } else if self.known.insert((heads.clone(), open.clone())) {
            self.add_rule(Rule { heads: &heads, body: &open, negated: &[] });
        } else {
            return Ok(());
        }
        self.note(&heads, &body, instance);
        Ok(())
    }

    fn add_rule(&mut self, rule: Rule) {
        for &atom in rule.body {
            self.states[atom as usize].in_body.push(self.ground.len());
        }
        self.sat.add(rule.lits());
        self.ground.push(rule, None);
        self.refuted |= rule.len() == 0;
        if !self.satisfies(rule) {
            match rule.heads.first() {
                Some(&head) => self.make_true(head),
                None => self.clashes = true,
            }
        }
    }

    fn satisfies(&self, rule: Rule) -> bool {
        rule.lits().any(|lit| self.is_true(lit.atom()) == lit.truth())
    }

    /// Records an instance, without the atoms that only list terms.
    fn note(&mut self, heads: &[AtomId], body: &[AtomId], instance: Instance) {
        let Some(record) = &mut self.record else { return };
        let is_shown = |atom: &GroundAtom| {
            !matches!(self.symbols.role(atom.pred), Role::Universe | Role::Shape)
        };
        let [heads, body] = [heads, body].map(|ids| {
            let atoms = ids.iter().map(|&id| self.ground.atom(id)).filter(is_shown);
            atoms.map(|atom| record.intern(atom)).collect::<Vec<_>>()
        });
        if !heads.is_empty() || instance.clause.heads.is_empty() {
            record.push(Rule { heads: &heads, body: &body, negated: &[] }, instance.place);
            record.instances.push(instance);
        }
    }

    fn activate(&mut self, id: AtomId) -> Result<(), Stop> {
        let atom = self.ground.atom(id);
        self.active[id as usize] = true;
        if !std::mem::replace(&mut self.states[id as usize].indexed, true) {
            self.index.add(&atom, id);
            self.admit_terms(&atom);
        }
        for at in 0..self.triggers[atom.pred].len() {
            let (clause, position) = self.triggers[atom.pred][at];
            self.fire(&self.clauses[clause].clone(), Some((position, id)))?;
        }
        Ok(())
    }

    /// The part of the SAT solver's model that the instances force. Where they leave a choice, an
    /// atom that is active already is preferred.
    fn supported_part(&self) -> Vec<bool> {
        let mut truth = vec![false; self.states.len()];
        let mut missing: Vec<usize> = self.ground.rules().map(|rule| rule.body.len()).collect();
        let mut ready: VecDeque<u32> =
            (0..self.ground.len()).filter(|&rule| missing[rule as usize] == 0).collect();
        let mut new: Vec<AtomId> =
            (0..truth.len() as AtomId).filter(|&atom| self.is_certain(atom)).collect();
        loop {
            for atom in new.drain(..) {
                truth[atom as usize] = true;
                for &rule in &self.states[atom as usize].in_body {
                    missing[rule as usize] -= 1;
                    if missing[rule as usize] == 0 {
                        ready.push_back(rule);
                    }
                }
            }
            let Some(rule) = ready.pop_front() else { return truth };
            let heads = self.ground.rule(rule).heads;
            if !heads.iter().any(|&head| truth[head as usize]) {
                let options = heads.iter().filter(|&&head| self.sat.holds(Lit::new(head, true)));
                new.extend(options.min_by_key(|&&head| !self.active[head as usize]));
            }
        }
    }

    fn adopt_model(&mut self) -> Result<(), Stop> {
        self.sat.budget.spend(5 * self.ground.len() as usize + self.states.len())?;
        self.queues = Default::default();
        for (atom, holds) in self.supported_part().into_iter().enumerate() {
            self.states[atom].holds = holds;
            self.active[atom] &= holds;
            if holds && !self.active[atom] {
                self.enqueue(atom as AtomId);
            }
        }
        self.solved = self.ground.len();
        self.clashes = false;
        Ok(())
    }

    fn needs_new_model(&self, absent: Option<AtomId>) -> bool {
        let added = self.ground.len() - self.solved;
        added > FIRST_BATCH + self.solved
            || self.clashes && added > self.solved / GROWTH_AFTER_CLASH
            || absent.is_some_and(|atom| self.is_true(atom))
    }

    /// Whether there is a model of all instances within the depth, in which the atom is false.
    pub fn find_model(&mut self, absent: Option<AtomId>) -> Result<bool, Stop> {
        let assumptions: Vec<Lit> = absent.map(|atom| Lit::new(atom, false)).into_iter().collect();
        while !self.refuted {
            if !self.needs_new_model(absent) {
                if let Some(atom) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
                    self.activate(atom)?;
                    continue;
                }
                if self.ground.rules().all(|rule| self.satisfies(rule)) {
                    return Ok(true);
                }
            }
            if absent.is_some_and(|atom| self.is_certain(atom)) || !self.sat.solve(&assumptions)? {
                return Ok(false);
            }
            self.adopt_model()?;
        }
        Ok(false)
    }
}
