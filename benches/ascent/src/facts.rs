//! Reads the binary facts of a workload file, and numbers their constants.

use rustc_hash::FxHashMap;

/// The number of a constant.
pub type Symbol = u32;

/// The facts of one file, by predicate.
#[derive(Default)]
pub struct Facts<'text> {
    symbols: FxHashMap<&'text str, Symbol>,
    relations: FxHashMap<&'text str, Vec<(Symbol, Symbol)>>,
}

impl<'text> Facts<'text> {
    /// Reads every `name(a,b).` and skips the rules, which are compiled in.
    pub fn read(text: &'text str) -> Result<Self, String> {
        let mut facts = Self::default();
        for clause in text.split('.').map(str::trim) {
            if clause.is_empty() || clause.contains(':') {
                continue;
            }
            let (name, left, right) =
                split(clause).ok_or_else(|| format!("`{clause}` is not a binary fact"))?;
            let pair = (facts.symbol(left), facts.symbol(right));
            facts.relations.entry(name).or_default().push(pair);
        }
        Ok(facts)
    }

    /// The number of a constant, given on first sight.
    pub fn symbol(&mut self, name: &'text str) -> Symbol {
        let next = self.symbols.len() as Symbol;
        *self.symbols.entry(name).or_insert(next)
    }

    /// Hands over the pairs of a predicate.
    pub fn take(&mut self, name: &str) -> Vec<(Symbol, Symbol)> {
        self.relations.remove(name).unwrap_or_default()
    }
}

fn split(fact: &str) -> Option<(&str, &str, &str)> {
    let (name, arguments) = fact.strip_suffix(')')?.split_once('(')?;
    let (left, right) = arguments.split_once(',')?;
    Some((name, left.trim(), right.trim()))
}
