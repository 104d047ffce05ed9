//! Unification and substitution on interned terms, whose variables are [`Constant::Var`]s.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::symbols::{CONS, NIL};
use super::{Constant, Symbols, Value};

/// What a built-in predicate says about its arguments.
pub enum Called {
    /// Each row is unified with the arguments in turn.
    Rows(Vec<Vec<Value>>),
    /// It needs more of its arguments.
    Wait,
    /// It cannot be evaluated, so answers may be missing; the text says why.
    Unknown(String),
}

impl Called {
    pub fn test(holds: bool, args: &[Value]) -> Self {
        Self::Rows(if holds { vec![args.to_vec()] } else { Vec::new() })
    }
}

/// A built-in predicate: its name, its arguments, and whether nothing else is left to wait for.
pub type Builtin = fn(&mut Symbols, &str, &[Value], bool) -> Called;

#[derive(Clone, Default)]
pub struct Bindings(Vec<Option<Value>>);

impl Bindings {
    pub fn bind(&mut self, var: u32, value: Value) {
        self.0.resize(self.0.len().max(var as usize + 1), None);
        self.0[var as usize] = Some(value);
    }

    pub fn get(&self, var: u32) -> Option<Value> {
        self.0.get(var as usize).copied().flatten()
    }

    /// Binds the variables of `pattern` only, so the two may use the same numbers.
    pub fn matches(&mut self, pattern: Value, value: Value, symbols: &Symbols) -> bool {
        match (symbols.get(pattern), symbols.get(value)) {
            _ if symbols.is_ground(pattern) => pattern == value,
            (Constant::Var(var), _) => {
                self.get(var).map(|known| known == value).unwrap_or_else(|| {
                    self.bind(var, value);
                    true
                })
            }
            (Constant::Compound(f, xs), Constant::Compound(g, ys)) => {
                f == g
                    && xs.len() == ys.len()
                    && xs.iter().zip(ys).all(|(&x, &y)| self.matches(x, y, symbols))
            }
            _ => false,
        }
    }

    /// Puts the values in, once: what they hold is not looked up again.
    pub fn apply(&self, term: Value, symbols: &mut Symbols) -> Value {
        match symbols.get(term) {
            Constant::Var(var) => self.get(var).unwrap_or(term),
            Constant::Compound(functor, args) if !symbols.is_ground(term) => {
                let mut args = SmallVec::<[Value; 4]>::from_slice(args);
                args.iter_mut().for_each(|arg| *arg = self.apply(*arg, symbols));
                symbols.compound(functor, &args)
            }
            _ => term,
        }
    }
}

impl Symbols {
    pub fn list(&mut self, items: &[Value], tail: Option<Value>) -> Value {
        let cons = self.name(CONS);
        let tail = tail.unwrap_or_else(|| self.name(NIL));
        items.iter().rev().fold(tail, |rest, &item| self.compound(cons, &[item, rest]))
    }

    /// The items of a list that ends properly.
    pub fn items(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        while let Some((item, rest)) = self.list_cell(list) {
            items.push(item);
            list = rest;
        }
        (self.get(list) == Constant::Name(NIL)).then_some(items)
    }

    /// The arguments of a compound term whose functor is this invented name.
    pub fn parts(&self, term: Value, functor: &str) -> Option<&[Value]> {
        match self.get(term) {
            Constant::Compound(own, args) if self.get(own) == Constant::Invented(functor) => {
                Some(args)
            }
            _ => None,
        }
    }

    pub fn invented(&mut self, functor: &str, args: &[Value]) -> Value {
        let functor = self.of_kind(super::Kind::Invented, functor);
        self.compound(functor, args)
    }

    /// Whether the term holds a Skolem symbol, or a thing of a finite model.
    pub fn is_invented(&self, term: Value) -> bool {
        let is_own = |part: Value| matches!(self.get(part), Constant::Witness(_));
        if self.depth(term) == 1 {
            is_own(term)
        } else {
            self.subterms(term).into_iter().any(is_own)
        }
    }

    pub fn is_variable(&self, term: Value) -> bool {
        matches!(self.get(term), Constant::Var(_))
    }

    /// The term and all that it holds, each distinct one once.
    pub fn subterms(&self, term: Value) -> Vec<Value> {
        let mut all = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                all.push(next);
                if let Constant::Compound(functor, args) = self.get(next) {
                    pending.extend(args.iter().rev().chain([&functor]));
                }
            }
        }
        all
    }
}
