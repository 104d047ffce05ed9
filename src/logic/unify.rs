//! Unification, and the resolution step that unfolding is made of.

use smallvec::SmallVec;

use super::{Atom, Clause, Literal, Term, Var};

/// Bindings of variables to terms. Following them always ends.
pub struct Substitution(SmallVec<[Option<Term>; 16]>);

impl Substitution {
    pub fn new(variables: usize) -> Self {
        Self(smallvec::smallvec![None; variables])
    }

    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(next) = term.var().and_then(|var| self.0[var as usize]) {
            term = next;
        }
        term
    }

    /// Of two variables, the one from `kept` stays.
    pub fn unify(&mut self, kept: Term, other: Term) -> bool {
        match (self.resolve(kept), self.resolve(other)) {
            (a, b) if a == b => {}
            (term, Term::Var(var)) | (Term::Var(var), term) => self.0[var as usize] = Some(term),
            _ => return false,
        }
        true
    }
}

/// Replaces the body atom at `position` by the body of `definition`, if it unifies with its head.
/// The result keeps the place of `clause`, and its variables' names where it can.
pub fn resolve(clause: &Clause, position: usize, definition: &Clause) -> Option<Clause> {
    let goal = clause.body[position].atom()?;
    let head = definition.definite_head()?;
    let offset = clause.vars.len();
    let apart = |term: Term| term.var().map_or(term, |var| Term::Var(var + offset as Var));
    let mut substitution = Substitution::new(offset + definition.vars.len());
    let mut pairs = goal.args.iter().zip(&head.args);
    if goal.pred != head.pred || !pairs.all(|(&a, &b)| substitution.unify(a, apart(b))) {
        return None;
    }

    let mut vars = Vec::new();
    let mut renamed: SmallVec<[Option<Var>; 16]> = smallvec::smallvec![None; substitution.0.len()];
    let mut apply = |term: Term| match substitution.resolve(term) {
        Term::Var(old) => Term::Var(*renamed[old as usize].get_or_insert_with(|| {
            let old = old as usize;
            vars.push(if old < offset { clause.vars[old] } else { definition.vars[old - offset] });
            vars.len() as Var - 1
        })),
        constant => constant,
    };
    let heads: Vec<Atom> = clause.heads.iter().map(|head| head.map(&mut apply)).collect();
    let mut body: Vec<Literal> =
        clause.body[..position].iter().map(|l| l.map(&mut apply)).collect();
    body.extend(definition.body.iter().map(|l| l.map(&mut |term| apply(apart(term)))));
    body.extend(clause.body[position + 1..].iter().map(|l| l.map(&mut apply)));
    Some(Clause { heads, body, vars, place: clause.place })
}

/// The clause with the constants of `goal` put in for the variables of one of its heads, if the
/// two can match.
pub fn instantiate(clause: &Clause, head: usize, goal: &Atom) -> Option<Clause> {
    let head = &clause.heads[head];
    let mut substitution = Substitution::new(clause.vars.len());
    let mut pairs = head.args.iter().zip(&goal.args).filter(|pair| pair.1.constant().is_some());
    let matches =
        head.pred == goal.pred && pairs.all(|(&own, &given)| substitution.unify(given, own));
    matches.then(|| clause.map(&mut |term| substitution.resolve(term)))
}
