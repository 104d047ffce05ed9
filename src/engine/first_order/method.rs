//! The methods of search: which of them suit a problem, and the clauses that each works on.

use std::ops::RangeInclusive;

use super::signature::Signature;
use super::{axioms, comparing_invented, fold};
use crate::engine::Attempt;
use crate::logic::{GroundAtom, Role, Symbols, Value};
use crate::pipeline::{Goal, Program};

const MOST_EXTRA_THINGS: u32 = 12;

/// The level of a method over terms is their depth. That of a finite one is the number of its
/// things that have no name.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Terms(Universe, Equality),
    /// Over a finite domain in which each name is a thing of its own.
    Finite,
    /// Over a finite domain in which names may coincide, so it can be much smaller.
    FiniteMerging,
}

/// What a variable ranges over, if no atom gives it a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Universe {
    /// The terms that true atoms have.
    Met,
    /// All that the functors make of the constants.
    All,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Equality {
    /// Real equality has its laws, if the clauses have it.
    AsStated,
    /// It has none: most proofs that mention it never need them.
    Ignored,
    /// `=` and `!=` are real equality too, under which names still differ. So something that is
    /// only known to exist may turn out to have a name.
    Identifying,
}

/// A problem as the search sees it.
pub struct Subject<'a> {
    pub program: Program,
    pub signature: Signature,
    pub goal: &'a Goal,
}

pub fn has_universe(program: &Program, symbols: &Symbols) -> bool {
    program.preds().into_iter().any(|pred| symbols.role(pred) == Role::Universe)
}

impl Method {
    /// What follows over terms follows. A finite domain only shows what does not.
    pub fn is_over_terms(self) -> bool {
        matches!(self, Self::Terms(..))
    }

    /// Whether a model of all instances of its clauses is a model of the problem.
    pub fn gives_models(self) -> bool {
        !matches!(self, Self::Terms(_, Equality::Ignored | Equality::Identifying))
    }
}

impl Subject<'_> {
    /// The methods that suit, each with its levels.
    pub fn methods(&self, deepest: u32, symbols: &Symbols) -> Vec<(Method, RangeInclusive<u32>)> {
        let has_equality = axioms::equality(&self.program, symbols).is_some();
        let has_functors = !self.signature.functors.is_empty();
        let depths = if has_functors { 1..=deepest } else { deepest..=deepest };
        let mut methods = Vec::new();
        if has_equality && has_functors {
            methods.push((Method::Terms(Universe::Met, Equality::Ignored), depths.clone()));
        }
        methods.push((Method::Terms(Universe::Met, Equality::AsStated), depths.clone()));
        if has_functors && (has_equality || has_universe(&self.program, symbols)) {
            methods.push((Method::Terms(Universe::All, Equality::AsStated), 2..=deepest));
        }
        if self.can_fold(symbols) {
            let fewest = u32::from(self.signature.names(symbols).is_empty());
            methods.push((Method::Finite, fewest..=MOST_EXTRA_THINGS));
            if self.can_merge_names(symbols) {
                methods.push((Method::FiniteMerging, 1..=MOST_EXTRA_THINGS));
            }
        }
        if !has_equality && self.compares_invented(symbols) {
            methods.push((Method::Terms(Universe::Met, Equality::Identifying), depths));
            if has_functors {
                methods.push((Method::Terms(Universe::All, Equality::Identifying), 2..=deepest));
            }
        }
        methods
    }

    /// Whether a variable that ranges over all things has instances past every attempt.
    pub fn has_endless_things(&self) -> bool {
        !self.signature.functors.is_empty() || self.program.has_arithmetic()
    }

    /// The goal, if it is one atom and the clauses are sure to have a model. Then no other answer
    /// is possible.
    pub fn only_candidate(&self, symbols: &Symbols) -> Option<GroundAtom> {
        let may_clash = self.program.clauses.iter().any(|clause| clause.heads.is_empty())
            || axioms::equality(&self.program, symbols).is_some();
        self.goal.ground().filter(|_| !may_clash)
    }

    fn compares(&self) -> bool {
        self.program.clauses.iter().any(|clause| clause.comparisons().next().is_some())
    }

    fn compares_invented(&self, symbols: &Symbols) -> bool {
        self.signature.has_invented(symbols) && comparing_invented(&self.program, symbols).is_some()
    }

    fn asks_yes_or_no(&self, symbols: &Symbols) -> bool {
        self.goal.preds().iter().all(|&pred| symbols.arity(pred) == 0)
    }

    /// Folding the user's own terms is right only where nothing can tell two of them apart: neither
    /// a comparison nor an answer. Arithmetic would lead out of any finite domain.
    fn can_fold(&self, symbols: &Symbols) -> bool {
        let functors = &self.signature.functors;
        if functors.is_empty() && !self.compares_invented(symbols) {
            return false;
        }
        if functors.iter().all(|&(functor, _)| symbols.is_invented(functor)) {
            return !self.program.has_arithmetic();
        }
        let is_name = |&arg: &Value| symbols.depth(arg) == 1;
        let asks_of_names = self.goal.ground().is_some_and(|atom| atom.args.iter().all(is_name));
        !self.compares() && (asks_of_names || self.asks_yes_or_no(symbols))
    }

    fn can_merge_names(&self, symbols: &Symbols) -> bool {
        !self.compares()
            && self.signature.strings(symbols).is_empty()
            && self.asks_yes_or_no(symbols)
    }

    pub fn clauses(&self, method: Method, level: u32, symbols: &mut Symbols) -> (Program, Attempt) {
        let signature = &self.signature;
        let Method::Terms(universe, equality) = method else {
            let named =
                if method == Method::Finite { signature.names(symbols) } else { Vec::new() };
            let folded = fold::fold(&self.program, signature, &named, level as usize, symbols);
            return (folded, Attempt::Finite { things: named.len() + level as usize });
        };
        let (mut program, distinct) = if equality == Equality::Identifying {
            (axioms::identities_as_equations(&self.program, symbols), signature.names(symbols))
        } else {
            (self.program.clone(), signature.strings(symbols))
        };
        let equality =
            equality != Equality::Ignored && axioms::equality(&program, symbols).is_some();
        if equality {
            axioms::add_equality(&mut program, signature, &distinct, symbols);
        }
        axioms::add_universe(&mut program, signature, universe == Universe::All, symbols);
        let depth = Some(level).filter(|_| !signature.functors.is_empty());
        (program, Attempt::Terms { depth, equality })
    }
}
