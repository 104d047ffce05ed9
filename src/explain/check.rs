//! Checks proofs against the clauses as they were stated. It shares nothing with the passes or
//! the engines, so a fault there cannot hide here.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Branch, End, Inference, Proof};
use crate::lang::formula::is_equals;
use crate::logic::{
    Atom, Clause, Constant, GroundAtom, Literal, Place, Role, Symbols, Term, Value,
};
use crate::pipeline::Program;

pub struct Checker<'a> {
    clauses: FxHashMap<Option<Place>, Vec<&'a Clause>>,
    facts: FxHashSet<GroundAtom>,
    symbols: &'a mut Symbols,
}

/// Checks that each step is an instance of its statement, whose body has been shown. An atom under
/// `not`, a call of a built-in, a law of equality and a set of instances that the SAT solver
/// refuted are taken on trust.
pub fn check(proof: &Proof, program: &Program, symbols: &mut Symbols) -> Result<(), &'static str> {
    let mut clauses = FxHashMap::<_, Vec<&Clause>>::default();
    program.clauses.iter().for_each(|clause| clauses.entry(clause.place).or_default().push(clause));
    let inferences = proof.root.inferences();
    let cited: FxHashSet<_> = inferences.iter().map(|inference| inference.place).collect();
    let cited = &cited;
    let rows = program.tables.iter().flat_map(|t| {
        (0..t.len()).filter(move |&r| cited.contains(&t.place(r))).map(|r| t.atom(r))
    });
    let mut checker = Checker { clauses, facts: rows.collect(), symbols };
    if !inferences.into_iter().all(|inference| checker.is_instance(inference)) {
        return Err("a step is no instance of its statement");
    }
    follows(&proof.root, proof.goal.as_ref(), &mut proof.assumed.iter().collect())
}

fn follows<'p>(
    branch: &'p Branch,
    goal: Option<&GroundAtom>,
    known: &mut FxHashSet<&'p GroundAtom>,
) -> Result<(), &'static str> {
    let applies = |step: &Inference, known: &FxHashSet<&GroundAtom>| {
        let is_shown = step.body.iter().all(|atom| known.contains(atom));
        is_shown.then_some(()).ok_or("a step uses an atom that has not been shown")
    };
    let mut added = Vec::new();
    for step in &branch.steps {
        applies(step, known)?;
        let head = step.heads.first().filter(|first| step.heads.iter().all(|head| head == *first));
        let head = head.ok_or("a step has no single conclusion")?;
        added.extend(known.insert(head).then_some(head));
    }
    match &branch.end {
        End::Goal if goal.is_some_and(|goal| known.contains(goal)) => {}
        End::Clash(step) if step.heads.is_empty() => applies(step, known)?,
        End::Split(step, cases) if step.heads.len() == cases.len() => {
            applies(step, known)?;
            for (head, case) in step.heads.iter().zip(cases) {
                let new = known.insert(head);
                follows(case, goal, known)?;
                known.retain(|atom| !new || *atom != head);
            }
        }
        End::Together(..) => {}
        _ => return Err("a branch does not end as it says"),
    }
    added.into_iter().for_each(|atom| _ = known.remove(atom));
    Ok(())
}

impl Checker<'_> {
    fn is_instance(&mut self, step: &Inference) -> bool {
        let is_fact = matches!(&step.heads[..], [head] if self.facts.contains(head));
        let clauses = self.clauses.get(&step.place).cloned().unwrap_or_default();
        // The engine adds the axioms of equality itself.
        let is_equality = step.place.is_none()
            && step.heads.iter().chain(&step.body).any(|atom| is_equals(atom.pred, self.symbols));
        is_fact || is_equality || clauses.into_iter().any(|clause| self.instantiates(step, clause))
    }

    fn instantiates(&mut self, step: &Inference, clause: &Clause) -> bool {
        let mut values = vec![None; clause.vars.len()];
        let is_premise = |atom: &&Atom| {
            self.symbols.role(atom.pred) != Role::Universe && !self.symbols.is_builtin(atom.pred)
        };
        let premises: Vec<&Atom> = clause.body_atoms().filter(is_premise).collect();
        let pairs = premises
            .iter()
            .copied()
            .zip(&step.body)
            .chain(clause.negated_atoms().zip(&step.absent));
        (premises.len(), clause.negated_atoms().count()) == (step.body.len(), step.absent.len())
            && pairs
                .into_iter()
                .all(|(atom, ground)| matches(atom, ground, &mut values, self.symbols))
            && self.concludes(step, clause, 0, &values)
    }

    /// Whether the heads from `at` on can each be matched to one of the step's, which lists a
    /// repeated head once.
    fn concludes(
        &mut self,
        step: &Inference,
        clause: &Clause,
        at: usize,
        values: &[Option<Value>],
    ) -> bool {
        let Some(head) = clause.heads.get(at) else {
            return self.tests_hold(step, clause, values.to_vec());
        };
        let likeliest_first = step.heads.iter().cycle().skip(at).take(step.heads.len());
        likeliest_first.into_iter().any(|ground| {
            let mut values = values.to_vec();
            matches(head, ground, &mut values, self.symbols)
                && self.concludes(step, clause, at + 1, &values)
        })
    }

    fn tests_hold(
        &mut self,
        step: &Inference,
        clause: &Clause,
        mut values: Vec<Option<Value>>,
    ) -> bool {
        let mut leaves = clause
            .comparisons()
            .zip(&step.tests)
            .flat_map(|(a, b)| a.leaves().into_iter().zip(b.leaves()));
        let shapes = clause.comparisons().count() == step.tests.len()
            && leaves.all(|(t, v)| assign(t, v, &mut values));
        let value = |term: Term| term.under(&values).unwrap_or_default();
        shapes
            && clause.comparisons().all(|test| test.holds(self.symbols, &value) == Ok(true))
            && self.terms_agree(clause, &mut values)
    }

    /// A term that is known is taken apart, outermost first, and must have the stated form.
    fn terms_agree(&mut self, clause: &Clause, values: &mut [Option<Value>]) -> bool {
        let mut left: Vec<&Literal> =
            clause.body.iter().filter(|l| matches!(l, Literal::Build(_))).collect();
        while let Some(at) =
            left.iter().position(|literal| literal.terms()[0].under(values).is_some())
        {
            let Literal::Build(build) = left.remove(at) else { return false };
            let whole = self.symbols.get(build.whole.under(values).unwrap_or_default());
            let Constant::Compound(functor, args) = whole else { return false };
            let mut parts = build.parts.iter().zip(args);
            if functor != build.functor
                || args.len() != build.parts.len()
                || !parts.all(|(&t, &v)| assign(t, v, values))
            {
                return false;
            }
        }
        true
    }
}

fn assign(term: Term, value: Value, values: &mut [Option<Value>]) -> bool {
    match term {
        Term::Var(var) => *values[var as usize].get_or_insert(value) == value,
        Term::Const(constant) => constant == value,
    }
}

fn matches(
    atom: &Atom,
    ground: &GroundAtom,
    values: &mut [Option<Value>],
    symbols: &Symbols,
) -> bool {
    let is_triple = matches!(symbols.role(atom.pred), Role::Triple | Role::Asserted);
    let mut args = ground.args.clone();
    if is_triple && args.len() == 2 {
        args.insert(1, symbols.pred_symbol(ground.pred));
    }
    (is_triple || atom.pred == ground.pred)
        && atom.args.iter().zip(args).all(|(&term, value)| assign(term, value, values))
}
