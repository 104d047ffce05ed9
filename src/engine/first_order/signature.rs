//! The symbols of a clause set.

use rustc_hash::FxHashSet;

use crate::logic::{Constant, Symbols, Value};
use crate::pipeline::{Goal, Program};

/// Both lists are sorted.
pub struct Signature {
    pub constants: Vec<Value>,
    /// Each with its arity.
    pub functors: Vec<(Value, usize)>,
}

impl Signature {
    pub fn of(program: &Program, goal: &Goal, symbols: &Symbols) -> Self {
        let builds = program.clauses.iter().flat_map(|clause| clause.builds());
        let mut functors: Vec<_> = builds.map(|build| (build.functor, build.parts.len())).collect();
        let mut constants = Vec::new();
        let mut pending = program.constants(goal);
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match symbols.get(term) {
                _ if !seen.insert(term) => {}
                Constant::Compound(functor, args) => {
                    functors.push((functor, args.len()));
                    pending.extend(args);
                }
                _ => constants.push(term),
            }
        }
        constants.sort_unstable();
        functors.sort_unstable();
        functors.dedup();
        Self { constants, functors }
    }

    /// The constants that the user wrote.
    pub fn names(&self, symbols: &Symbols) -> Vec<Value> {
        self.constants.iter().copied().filter(|&name| !symbols.is_invented(name)).collect()
    }

    /// TPTP's distinct objects.
    pub fn strings(&self, symbols: &Symbols) -> Vec<Value> {
        let is_string = |&value: &Value| matches!(symbols.get(value), Constant::Str(_));
        self.constants.iter().copied().filter(is_string).collect()
    }

    pub fn has_invented(&self, symbols: &Symbols) -> bool {
        let functors = self.functors.iter().map(|&(functor, _)| functor);
        functors.chain(self.constants.iter().copied()).any(|symbol| symbols.is_invented(symbol))
    }
}
