//! Magic sets: constants in the goal and in clauses are pushed down into the predicates they call.
//!
//! A predicate called with some arguments known gets a *part*, such as `path_bf` (first argument
//! bound, second free), whose clauses fire only for the values in its *need*, `need_path_bf`.
//! Only settled predicates are restricted, and none under `not`, so no new loop passes through it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::relevance::reachable;
use super::{Dependencies, Goal, Program};
use crate::logic::{
    Atom, Budget, Clause, Literal, Pred, PredMap, Role, Stop, Symbols, Table, Term, Var,
};

/// Past this many parts, a predicate is computed whole: their number can be exponential.
const MOST_PARTS: usize = 4;

#[derive(Clone)]
pub struct Part {
    pub whole: Pred,
    pub pred: Pred,
    pub need: Pred,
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
        (0..rewriter.parts.len()).for_each(|part| rewriter.factor(part));
    }
    let goal = Goal::Pattern { atom, named: named.clone() };
    Ok(Magic { program: rewriter.output(), goal, parts: rewriter.parts })
}

struct Rewriter<'a> {
    program: &'a Program,
    symbols: &'a mut Symbols,
    definitions: PredMap<Vec<usize>>,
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
    called: PredMap<bool>,
    pending: Vec<Pred>,
}

impl<'a> Rewriter<'a> {
    fn new(program: &'a Program, symbols: &'a mut Symbols) -> Self {
        let negated = program.clauses.iter().flat_map(|c| c.negated_atoms().map(|atom| atom.pred));
        let frozen = reachable(program, negated);
        let (mut whole, mut open) = (frozen.clone(), PredMap::default());
        for group in Dependencies::of(program).groups.iter().filter(|group| group.open) {
            group.preds.iter().for_each(|&pred| (whole[pred], open[pred]) = (true, true));
        }
        let (definitions, facts) = (program.definitions(), program.fact_counts());
        let (parts, parts_of, of_part, others, called, pending) = Default::default();
        Self {
            program,
            symbols,
            definitions,
            facts,
            whole,
            open,
            frozen,
            parts,
            parts_of,
            of_part,
            others,
            called,
            pending,
        }
    }

    fn rewrite_all(&mut self, goal: &Atom, budget: &Budget) -> Result<Atom, Stop> {
        (self.parts, self.parts_of, self.of_part, self.others, self.called) = Default::default();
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
                roots.clone_from(&self.definitions[pred]);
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
        let (program, mut clauses) = (self.program, Vec::new());
        for index in self.definitions[part.whole].clone() {
            clauses.extend(self.rewrite(&program.clauses[index], Some(part)));
        }
        // The facts stay under the predicate's own name, and the part takes those it needs.
        if self.facts[part.whole] > 0 {
            let (arity, name) = (part.bound.len(), self.symbols.name("X"));
            let (head, fact) = (Atom::general(part.pred, arity), Atom::general(part.whole, arity));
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
        let (mut bound, mut needs) = (vec![false; clause.vars.len()], Vec::new());
        clause.negated_atoms().for_each(|atom| self.use_whole(atom.pred));
        if let Some(part) = part {
            let need = part.need_of(&clause.heads[0]);
            need.vars().for_each(|var| bound[var as usize] = true);
            result.heads[0].pred = part.pred;
            result.body.push(Literal::Atom(need));
        } else if clause.heads.iter().any(|head| self.frozen[head.pred]) {
            clause.atoms().for_each(|atom| self.use_whole(atom.pred));
            return vec![clause.clone()];
        } else {
            clause.heads.iter().for_each(|head| self.use_whole(head.pred));
        }
        let mut prefix = Clause { heads: Vec::new(), place: None, ..result.clone() };
        let mut body = clause.body.clone();
        let mut left: Vec<usize> = (0..body.len()).collect();
        while let Some(next) = self.next_call(&body, &left, &bound) {
            let position = left.remove(next);
            if let Literal::Atom(atom) = &mut body[position] {
                let informed = atom.args.iter().any(|arg| arg.is_known(&bound));
                *atom = self.call(atom, &bound, &prefix, &mut needs);
                // An open atom holds in some models only, and a need must not depend on which.
                if !informed || self.open[atom.pred] {
                    continue;
                }
            }
            body[position].vars().for_each(|var| bound[var as usize] = true);
            prefix.body.push(body[position].clone());
        }
        result.body.extend(body);
        std::iter::once(result).chain(needs).collect()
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
        left.iter().enumerate().filter_map(|(at, p)| Some((rank(p)?, at))).min().map(|best| best.1)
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

    /// Right-linear recursion with one seed: whatever is found for any needed value is an answer
    /// for the seed. Keeping only those makes `path(a, Y)` linear where it would be quadratic.
    fn factor(&mut self, index: usize) {
        let part = self.parts[index].clone();
        let elsewhere = self.of_part.iter().enumerate().filter(|(other, _)| *other != index);
        let outside = self.others.iter().chain(elsewhere.flat_map(|(_, clauses)| clauses));
        let mut seeds = outside.filter(|clause| clause.heads.iter().any(|h| h.pred == part.need));
        let (Some(seed), None) = (seeds.next().and_then(Clause::as_fact), seeds.next()) else {
            return;
        };
        let calls = |clause: &Clause| clause.body_atoms().any(|atom| atom.pred == part.pred);
        let clauses = &mut self.of_part[index];
        let recursive: Vec<&Clause> = clauses.iter().filter(|clause| calls(clause)).collect();
        let steps: Option<Vec<Clause>> = recursive.iter().map(|clause| part.step(clause)).collect();
        let Some(steps) = steps.filter(|steps| !steps.is_empty()) else { return };
        clauses.retain(|clause| !calls(clause) && clause.heads[0].pred != part.need);
        for clause in clauses.iter_mut().filter(|clause| clause.heads[0].pred == part.pred) {
            let args = clause.heads[0].args.iter_mut().zip(&part.bound).filter(|pair| *pair.1);
            args.zip(&seed.args).for_each(|((arg, _), &value)| *arg = Term::Const(value));
        }
        clauses.extend(steps);
        self.parts[index].factored = true;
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
    fn need_of(&self, atom: &Atom) -> Atom {
        Atom::new(self.need, atom.args.iter().zip(&self.bound).filter(|p| *p.1).map(|p| *p.0))
    }

    /// For a clause that hands its one recursive call's answers up unchanged: the clause that says
    /// which value is needed next.
    fn step(&self, clause: &Clause) -> Option<Clause> {
        let head = clause.definite_head().filter(|head| head.pred == self.pred)?;
        let is_call =
            |literal: &&Literal| literal.atom().is_some_and(|atom| atom.pred == self.pred);
        let (calls, rest): (Vec<&Literal>, Vec<&Literal>) = clause.body.iter().partition(is_call);
        let [Literal::Atom(call)] = calls[..] else { return None };
        let twice = |var: Var| clause.terms().filter(|&term| term == Term::Var(var)).count() == 2;
        let passed =
            |at: usize| head.args[at] == call.args[at] && head.args[at].var().is_some_and(twice);
        let body = rest.into_iter().cloned().collect();
        let step = Clause { heads: vec![self.need_of(call)], body, ..clause.clone() };
        let passes_all = (0..self.bound.len()).all(|at| self.bound[at] || passed(at));
        (passes_all && step.unbound_vars().is_empty() && !clause.has_arithmetic()).then_some(step)
    }
}
