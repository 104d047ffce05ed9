//! Magic sets: constants in the goal and in clauses are pushed down into the predicates they call.
//!
//! A predicate called with some arguments known gets a *part*, such as `path_bf` (first argument
//! bound, second free), whose clauses fire only for the values in its *need*, `need_path_bf`.
//! Only settled predicates are restricted, and none under `not`, so no new loop passes through it.

mod factor;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::relevance::reachable;
use super::{Dependencies, Goal, Positions, Program};
use crate::logic::{Atom, Budget, Clause, Literal, Pred, PredMap, Role, Stop, Symbols, Table};

/// Past this many parts, a predicate is computed whole: their number can be exponential.
const MOST_PARTS: usize = 4;

#[derive(Clone)]
pub struct Part {
    pub whole: Pred,
    pub pred: Pred,
    pub need: Pred,
    /// For each argument, whether its callers know it.
    pub bound: Vec<bool>,
    /// Its recursion only hands answers back up, so they are collected at once.
    pub factored: bool,
}

pub struct Magic {
    pub program: Program,
    pub goal: Goal,
    pub parts: Vec<Part>,
}

impl Magic {
    pub fn unchanged(program: &Program, goal: &Goal) -> Self {
        Self { program: program.clone(), goal: goal.clone(), parts: Vec::new() }
    }
}

pub fn restrict(
    program: &Program,
    goal: &Goal,
    factor: bool,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Magic, Stop> {
    let unchanged = || Magic::unchanged(program, goal);
    let Goal::Pattern { atom, named } = goal else { return Ok(unchanged()) };
    let has_constant = |atom: &Atom| atom.args.iter().any(|arg| arg.constant().is_some());
    if !has_constant(atom) && program.clauses.iter().all(|c| c.constants().next().is_none()) {
        return Ok(unchanged());
    }
    let mut rewriter = Rewriter::new(program, symbols);
    // A predicate that turns out to be needed whole needs no parts, so the rewriting starts over.
    let atom = loop {
        budget.spend(program.clauses.len() * 20)?;
        let atom = rewriter.rewrite_all(atom, budget)?;
        if !rewriter.parts.iter().any(|part| rewriter.whole[part.whole]) {
            break atom;
        }
    };
    if rewriter.parts.is_empty() {
        return Ok(unchanged());
    }
    if factor {
        for part in 0..rewriter.parts.len() {
            rewriter.factor(part);
        }
    }
    let goal = Goal::Pattern { atom, named: named.clone() };
    Ok(Magic { program: rewriter.output(), goal, parts: rewriter.parts })
}

struct Rewriter<'a> {
    program: &'a Program,
    symbols: &'a mut Symbols,
    definitions: PredMap<Positions>,
    facts: PredMap<usize>,
    /// Predicates that are never restricted.
    whole: PredMap<bool>,
    open: PredMap<bool>,
    /// Predicates whose clauses, and those of all that they need, stay as they are.
    frozen: PredMap<bool>,
    parts: Vec<Part>,
    parts_of: FxHashMap<Pred, Vec<usize>>,
    /// The rewritten clauses of each part, with the clauses for the needs that they raise.
    of_part: Vec<Vec<Clause>>,
    others: Vec<Clause>,
    /// The predicates that are used whole, and those of them whose clauses have yet to be seen.
    called: PredMap<bool>,
    pending: Vec<Pred>,
}

impl<'a> Rewriter<'a> {
    fn new(program: &'a Program, symbols: &'a mut Symbols) -> Self {
        let negated = program.clauses.iter().flat_map(|c| c.negated_atoms().map(|atom| atom.pred));
        let frozen = reachable(program, negated);
        let mut whole = frozen.clone();
        let mut open = PredMap::default();
        for group in Dependencies::of(program).groups.iter().filter(|group| group.open) {
            for &pred in &group.preds {
                whole[pred] = true;
                open[pred] = true;
            }
        }
        Self {
            program,
            symbols,
            definitions: program.definitions(),
            facts: program.fact_counts(),
            whole,
            open,
            frozen,
            parts: Vec::new(),
            parts_of: FxHashMap::default(),
            of_part: Vec::new(),
            others: Vec::new(),
            called: PredMap::default(),
            pending: Vec::new(),
        }
    }

    /// Forgets the last attempt, but for the predicates that it found to be needed whole.
    fn start_over(&mut self) {
        self.parts.clear();
        self.parts_of.clear();
        self.of_part.clear();
        self.others.clear();
        self.called = PredMap::default();
    }

    /// Rewrites what the goal, the negative clauses and the open predicates reach, and gives the
    /// goal's new atom.
    fn rewrite_all(&mut self, goal: &Atom, budget: &Budget) -> Result<Atom, Stop> {
        self.start_over();
        let program = self.program;
        let mut needs = Vec::new();
        let unbound = vec![false; goal.vars().max().map_or(0, |var| var as usize + 1)];
        let goal = self.call(goal, &unbound, &Clause::default(), &mut needs);
        self.others.append(&mut needs);
        let mut visited = vec![false; program.clauses.len()];
        let mut roots: Vec<usize> = (0..program.clauses.len())
            .filter(|&at| program.clauses[at].heads.first().is_none_or(|head| self.open[head.pred]))
            .collect();
        loop {
            for index in roots.drain(..).filter(|&at| !std::mem::replace(&mut visited[at], true)) {
                budget.spend(50)?;
                let clauses = self.rewrite(&program.clauses[index], None);
                self.others.extend(clauses);
            }
            if let Some(pred) = self.pending.pop() {
                roots = self.definitions[pred].to_vec();
            } else if let Some(part) = self.parts.get(self.of_part.len()).cloned() {
                budget.spend(50 * self.definitions[part.whole].len())?;
                let clauses = self.rewrite_part(&part);
                self.of_part.push(clauses);
            } else {
                return Ok(goal);
            }
        }
    }

    fn rewrite_part(&mut self, part: &Part) -> Vec<Clause> {
        let program = self.program;
        let mut clauses = Vec::new();
        for index in self.definitions[part.whole].clone() {
            clauses.extend(self.rewrite(&program.clauses[index], Some(part)));
        }
        // The facts stay under the predicate's own name, and the part takes those it needs.
        if self.facts[part.whole] > 0 {
            let arity = part.bound.len();
            let name = self.symbols.name("X");
            let head = Atom::general(part.pred, arity);
            let fact = Atom::general(part.whole, arity);
            let body = vec![Literal::Atom(part.need_of(&head)), Literal::Atom(fact)];
            clauses.push(Clause { heads: vec![head], body, vars: vec![name; arity], place: None });
        }
        clauses
    }

    fn use_whole(&mut self, pred: Pred) {
        self.whole[pred] = true;
        if self.called.insert(pred) {
            self.pending.push(pred);
        }
    }

    /// The clause with its calls restricted, and after it the clauses for their needs.
    fn rewrite(&mut self, clause: &Clause, part: Option<&Part>) -> Vec<Clause> {
        let mut result = Clause { body: Vec::new(), ..clause.clone() };
        let mut bound = vec![false; clause.vars.len()];
        let mut needs = Vec::new();
        for atom in clause.negated_atoms() {
            self.use_whole(atom.pred);
        }
        if let Some(part) = part {
            let need = part.need_of(&clause.heads[0]);
            for var in need.vars() {
                bound[var as usize] = true;
            }
            result.heads[0].pred = part.pred;
            result.body.push(Literal::Atom(need));
        } else if clause.heads.iter().any(|head| self.frozen[head.pred]) {
            for atom in clause.atoms() {
                self.use_whole(atom.pred);
            }
            return vec![clause.clone()];
        } else {
            for head in &clause.heads {
                self.use_whole(head.pred);
            }
        }
        let body = self.restrict_calls(clause, &result, bound, &mut needs);
        result.body.extend(body);
        std::iter::once(result).chain(needs).collect()
    }

    /// The clause's body with its calls restricted. Each call's need follows from the body of
    /// `start` and the literals looked at before it.
    fn restrict_calls(
        &mut self,
        clause: &Clause,
        start: &Clause,
        mut bound: Vec<bool>,
        needs: &mut Vec<Clause>,
    ) -> Vec<Literal> {
        let mut prefix = Clause { heads: Vec::new(), place: None, ..start.clone() };
        let mut body = clause.body.clone();
        let mut left: Vec<usize> = (0..body.len()).collect();
        while let Some(next) = self.next_call(&body, &left, &bound) {
            let position = left.remove(next);
            if let Literal::Atom(atom) = &mut body[position] {
                let informed = atom.args.iter().any(|arg| arg.is_known(&bound));
                *atom = self.call(atom, &bound, &prefix, needs);
                // An open atom holds in some models only, and a need must not depend on which.
                if !informed || self.open[atom.pred] {
                    continue;
                }
            }
            for var in body[position].vars() {
                bound[var as usize] = true;
            }
            prefix.body.push(body[position].clone());
        }
        body
    }

    /// The literal to look at next: an equation that binds a variable, else an atom with a known
    /// argument, else any atom. Arithmetic binds nothing here, or needs might grow without end.
    fn next_call(&self, body: &[Literal], left: &[usize], bound: &[bool]) -> Option<usize> {
        let rank = |&position: &usize| match &body[position] {
            Literal::Atom(atom) if atom.args.iter().any(|arg| arg.is_known(bound)) => {
                Some(1 + usize::from(!self.definitions[atom.pred].is_empty()))
            }
            Literal::Atom(_) => Some(3),
            literal @ Literal::Compare(comparison) if comparison.plain_sides().is_some() => {
                (!literal.computes(bound).is_empty()).then_some(0)
            }
            _ => None,
        };
        let ranked =
            left.iter().enumerate().filter_map(|(at, position)| Some((rank(position)?, at)));
        ranked.min().map(|(_, at)| at)
    }

    /// The atom to put in the place of `atom`, which is reached after `prefix`.
    fn call(
        &mut self,
        atom: &Atom,
        bound: &[bool],
        prefix: &Clause,
        needs: &mut Vec<Clause>,
    ) -> Atom {
        let known: Vec<bool> = atom.args.iter().map(|arg| arg.is_known(bound)).collect();
        let Some(part) = self.part(atom.pred, known) else {
            self.use_whole(atom.pred);
            return atom.clone();
        };
        let need = part.need_of(atom);
        let atom = Atom { pred: part.pred, args: atom.args.clone() };
        if !prefix.body_atoms().any(|other| *other == need) {
            needs.push(Clause { heads: vec![need], ..prefix.clone() });
        }
        atom
    }

    /// The part for these known arguments, unless the predicate is to be used whole.
    fn part(&mut self, whole: Pred, bound: Vec<bool>) -> Option<&Part> {
        if self.whole[whole] || self.definitions[whole].is_empty() || !bound.contains(&true) {
            return None;
        }
        let known = self.parts_of.entry(whole).or_default();
        if let Some(&index) = known.iter().find(|&&index| self.parts[index].bound == bound) {
            return Some(&self.parts[index]);
        }
        if known.len() == MOST_PARTS {
            return None;
        }
        known.push(self.parts.len());
        let pattern: String = bound.iter().map(|&known| if known { 'b' } else { 'f' }).collect();
        let name = format!("{}_{pattern}", self.symbols.short_name(whole));
        let pred = self.symbols.helper(&name, bound.len(), Role::Part(whole));
        let arity = bound.iter().filter(|&&known| known).count();
        let need = self.symbols.helper(&format!("need_{name}"), arity, Role::Need(whole));
        self.parts.push(Part { whole, pred, need, bound, factored: false });
        self.parts.last()
    }

    fn output(&mut self) -> Program {
        let mut program = Program { clauses: Vec::new(), tables: self.program.tables.clone() };
        for clause in self.others.drain(..).chain(self.of_part.drain(..).flatten()) {
            match clause.as_fact() {
                Some(fact) => program.tables.push(Arc::new(Table::of_atom(&fact, clause.place))),
                None => program.clauses.push(Arc::new(clause)),
            }
        }
        program
    }
}

impl Part {
    /// Those of an atom's arguments that its callers know.
    fn known<T>(&self, args: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        args.into_iter().zip(&self.bound).filter(|(_, bound)| **bound).map(|(arg, _)| arg)
    }

    fn need_of(&self, atom: &Atom) -> Atom {
        Atom::new(self.need, self.known(&atom.args).copied())
    }
}
