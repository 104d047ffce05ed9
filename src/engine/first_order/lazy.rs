//! Lazy grounding. Only instances whose bodies hold in the current model are made. The model is
//! extended greedily, and the SAT solver is asked for another when that leads to a clash.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::matcher::{Index, Matcher, Values, bind};
use crate::engine::Instance;
use crate::engine::ground::{AtomId, Ground, Lit, Rule};
use crate::engine::sat::Sat;
use crate::logic::{
    Budget, Clause, Constant, GroundAtom, Literal, Pred, PredMap, Role, Stop, Symbols, Value,
};
use crate::pipeline::{Goal, Program};

type Ids = SmallVec<[AtomId; 6]>;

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
    /// The atoms, and the instances over those that are not certain.
    pub ground: Ground,
    /// Every instance in full, for an explanation.
    pub record: Option<Ground>,
    known: FxHashSet<(Ids, Ids)>,
    in_body: Vec<Vec<u32>>,
    index: Index,
    certain: Vec<bool>,
    pub truth: Vec<bool>,
    /// True, and every instance whose body is all such atoms has been made.
    active: Vec<bool>,
    indexed: Vec<bool>,
    /// True atoms that are not active yet.
    queue: VecDeque<AtomId>,
    /// How many of the instances the SAT solver has seen satisfied, and whether a later one clashes.
    solved: u32,
    clashes: bool,
    refuted: bool,
}

impl<'a> Lazy<'a> {
    pub fn new(
        program: &Program,
        max_depth: Option<u32>,
        records: bool,
        symbols: &'a mut Symbols,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let mut triggers = PredMap::<Vec<_>>::default();
        for (index, clause) in program.clauses.iter().enumerate() {
            clause
                .body
                .iter()
                .enumerate()
                .filter_map(|(at, literal)| Some((at, literal.atom()?)))
                .for_each(|(at, atom)| triggers[atom.pred].push((index, at)));
        }
        let universe =
            program.preds().into_iter().find(|&pred| symbols.role(pred) == Role::Universe);
        let (ground, known, in_body, index, certain, truth, active, indexed, queue) =
            Default::default();
        let (sat, record, clauses) =
            (Sat::new(0, budget), records.then(Ground::default), program.clauses.clone());
        let stated = program
            .constants(&Goal::All(Vec::new()))
            .into_iter()
            .flat_map(|term| symbols.subterms(term));
        let depths = stated.map(|term| (term, 1)).collect();
        let mut this = Self {
            clauses,
            triggers,
            universe,
            symbols,
            sat,
            max_depth,
            depths,
            cut: false,
            ground,
            record,
            known,
            in_body,
            index,
            certain,
            truth,
            active,
            indexed,
            queue,
            solved: 0,
            clashes: false,
            refuted: false,
        };
        for table in &program.tables {
            (0..table.len()).try_for_each(|row| {
                this.add_instance(
                    &Arc::new(Clause::fact(&table.atom(row), table.place(row))),
                    Values::new(),
                )
            })?;
        }
        let unconditional =
            program.clauses.iter().filter(|clause| clause.body_atoms().next().is_none());
        unconditional.into_iter().try_for_each(|clause| this.fire(clause, None))?;
        Ok(this)
    }

    fn intern(&mut self, atom: GroundAtom) -> AtomId {
        let id = self.ground.intern(atom);
        let count = self.ground.atoms.len();
        [&mut self.certain, &mut self.truth, &mut self.active, &mut self.indexed]
            .into_iter()
            .for_each(|flags| flags.resize(count, false));
        self.in_body.resize(count, Vec::new());
        id
    }

    pub fn is_certain(&self, atom: AtomId) -> bool {
        self.certain[atom as usize]
    }

    fn make_true(&mut self, atom: AtomId, certain: bool) {
        if certain && !std::mem::replace(&mut self.certain[atom as usize], true) {
            self.sat.add([Lit::new(atom, true)]);
        }
        if !std::mem::replace(&mut self.truth[atom as usize], true) {
            self.queue.push_back(atom);
        }
    }

    /// Makes the instances in which the body's atom at a position is this one.
    fn fire(&mut self, clause: &Arc<Clause>, trigger: Option<(usize, AtomId)>) -> Result<(), Stop> {
        let mut values: Values = smallvec::smallvec![None; clause.vars.len()];
        let matches = |(at, id): (usize, AtomId)| {
            bind(&clause.body[at].terms(), &self.ground.atoms[id as usize].args, &mut values)
        };
        if !trigger.is_none_or(matches) {
            return Ok(());
        }
        let (ground, index, active, budget) =
            (&self.ground, &self.index, &self.active, self.sat.budget);
        let mut matcher = Matcher {
            ground,
            index,
            active,
            symbols: self.symbols,
            budget,
            over_terms: self.max_depth.is_some(),
            doubtful: false,
            found: Vec::new(),
        };
        matcher.extend(
            clause,
            (0..clause.body.len()).filter(|&at| trigger.is_none_or(|own| own.0 != at)).collect(),
            values,
        )?;
        self.cut |= matcher.doubtful;
        matcher.found.into_iter().try_for_each(|values| self.add_instance(clause, values))
    }

    fn depth(&mut self, term: Value) -> u32 {
        if let Some(&depth) = self.depths.get(&term) {
            return depth;
        }
        let depth =
            1 + self.parts(term).into_iter().map(|part| self.depth(part)).max().unwrap_or(0);
        *self.depths.entry(term).or_insert(depth)
    }

    fn parts(&self, term: Value) -> Vec<Value> {
        if let Constant::Compound(_, parts) = self.symbols.get(term) {
            parts.to_vec()
        } else {
            Vec::new()
        }
    }

    /// The terms of true atoms, and their parts, are the universe. Those of the greatest depth
    /// are most of them and could lead to no further term, so they wait for the next depth.
    fn admit_terms(&mut self, atom: &GroundAtom) {
        let Some(universe) = self.universe else { return };
        for term in atom
            .args
            .iter()
            .flat_map(|&term| self.parts(term).into_iter().chain([term]))
            .collect::<Vec<_>>()
        {
            if self.max_depth.is_none_or(|most| self.depth(term) < most.max(2)) {
                let id = self.intern(GroundAtom::new(universe, &[term]));
                self.make_true(id, true);
            }
        }
    }

    /// Makes the terms that only the heads need. False if one would be too deep.
    fn build_terms(&mut self, clause: &Clause, values: &mut Values) -> bool {
        for build in clause.builds() {
            let Some(parts) = build
                .parts
                .iter()
                .map(|part| part.under(values))
                .collect::<Option<SmallVec<[Value; 4]>>>()
            else {
                return false;
            };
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
        let instance = Instance {
            clause: clause.clone(),
            values: values.iter().map(|value| value.unwrap_or_default()).collect(),
            place: clause.place,
        };
        let mut heads: Ids =
            clause.heads.iter().map(|head| self.intern(instance.atom(head))).collect();
        let mut body: Ids = clause
            .body
            .iter()
            .filter_map(Literal::atom)
            .map(|atom| self.intern(instance.atom(atom)))
            .collect();
        if heads.iter().any(|head| self.certain[*head as usize] || body.contains(head)) {
            return Ok(());
        }
        let whole = self.record.as_ref().map(|_| body.clone());
        body.retain(|atom| !self.certain[*atom as usize]);
        body.sort_unstable();
        body.dedup();
        heads.dedup();
        let is_certain = body.is_empty() && heads.len() == 1;
        if !is_certain && !self.known.insert((heads.clone(), body.clone())) {
            return Ok(());
        }
        whole.into_iter().for_each(|whole| self.note(&heads, &whole, instance.clone()));
        let is_violated = body.iter().all(|&atom| self.truth[atom as usize])
            && !heads.iter().any(|&head| self.truth[head as usize]);
        if !is_certain {
            let rule = Rule { heads: &heads, body: &body, negated: &[] };
            body.iter().for_each(|&atom| self.in_body[atom as usize].push(self.ground.len()));
            self.sat.add(rule.lits());
            self.ground.push(rule, None);
            (self.clashes, self.refuted) =
                (self.clashes || is_violated && heads.is_empty(), self.refuted || rule.len() == 0);
        }
        heads
            .first()
            .filter(|_| is_certain || is_violated)
            .into_iter()
            .for_each(|&head| self.make_true(head, is_certain));
        Ok(())
    }

    fn note(&mut self, heads: &[AtomId], body: &[AtomId], instance: Instance) {
        let Some(record) = &mut self.record else { return };
        let shown = |atom: &GroundAtom| Some(atom.pred) != self.universe;
        let [heads, body] = [heads, body].map(|ids| {
            ids.iter()
                .map(|&id| self.ground.atom(id))
                .filter(shown)
                .map(|atom| record.intern(atom))
                .collect::<Vec<_>>()
        });
        if !heads.is_empty() || instance.clause.heads.is_empty() {
            record.push(Rule { heads: &heads, body: &body, negated: &[] }, instance.place);
            record.instances.push(instance);
        }
    }

    fn activate(&mut self, id: AtomId) -> Result<(), Stop> {
        let atom = self.ground.atom(id);
        self.active[id as usize] = true;
        if !std::mem::replace(&mut self.indexed[id as usize], true) {
            self.index.add(&atom, id);
            self.admit_terms(&atom);
        }
        for at in 0..self.triggers[atom.pred].len() {
            let (clause, position) = self.triggers[atom.pred][at];
            self.fire(&self.clauses[clause].clone(), Some((position, id)))?;
        }
        Ok(())
    }

    /// Takes from the SAT solver's model only the atoms that the instances force, preferring
    /// those that are active already.
    fn adopt_model(&mut self) -> Result<(), Stop> {
        self.sat.budget.spend(5 * self.ground.len() as usize + self.truth.len())?;
        let mut truth = vec![false; self.truth.len()];
        let mut missing: Vec<u32> =
            self.ground.rules().map(|rule| rule.body.len() as u32).collect();
        let mut ready: VecDeque<u32> =
            (0..self.ground.len()).filter(|&rule| missing[rule as usize] == 0).collect();
        let mut new: Vec<AtomId> =
            (0..truth.len() as AtomId).filter(|&atom| self.certain[atom as usize]).collect();
        loop {
            for atom in new.drain(..) {
                truth[atom as usize] = true;
                for &rule in &self.in_body[atom as usize] {
                    missing[rule as usize] -= 1;
                    ready.extend((missing[rule as usize] == 0).then_some(rule));
                }
            }
            let Some(heads) = ready.pop_front().map(|rule| self.ground.rule(rule).heads) else {
                break;
            };
            let options =
                heads.iter().copied().filter(|&head| self.sat.holds(Lit::new(head, true)));
            new.extend(
                options
                    .min_by_key(|&head| !self.active[head as usize])
                    .filter(|_| !heads.iter().any(|&head| truth[head as usize])),
            );
        }
        self.active.iter_mut().zip(&truth).for_each(|(active, truth)| *active &= truth);
        self.queue = (0..truth.len() as AtomId)
            .filter(|&atom| truth[atom as usize] && !self.active[atom as usize])
            .collect();
        (self.truth, self.solved, self.clashes) = (truth, self.ground.len(), false);
        Ok(())
    }

    /// Whether there is a model of all instances within the depth, in which the atom is false.
    pub fn find_model(&mut self, absent: Option<AtomId>) -> Result<bool, Stop> {
        let assumptions: Vec<Lit> = absent.map(|atom| Lit::new(atom, false)).into_iter().collect();
        while !self.refuted {
            let added = self.ground.len() - self.solved;
            let is_due = added > 2000 + self.solved
                || self.clashes && added > self.solved / 16
                || absent.is_some_and(|atom| self.truth[atom as usize]);
            if !is_due && let Some(atom) = self.queue.pop_front() {
                self.activate(atom)?;
                continue;
            }
            let satisfied =
                |rule: Rule| rule.lits().any(|lit| self.truth[lit.atom() as usize] == lit.truth());
            if !is_due && self.ground.rules().all(satisfied) {
                return Ok(true);
            }
            if absent.is_some_and(|atom| self.is_certain(atom)) || !self.sat.solve(&assumptions)? {
                return Ok(false);
            }
            self.adopt_model()?;
        }
        Ok(false)
    }
}
