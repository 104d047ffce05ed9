//! Ground programs with `not`, and their three semantics by brute force on the definitions.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::oracle::Model;
use super::random::Random;

/// A set of the atoms `a0`, `a1`, …, one bit each.
pub type Atoms = u32;

pub const ATOMS: usize = 6;
const ALL: Atoms = (1 << ATOMS) - 1;

fn members(set: Atoms) -> impl Iterator<Item = usize> {
    (0..ATOMS).filter(move |atom| set >> atom & 1 == 1)
}

fn subsets(set: Atoms) -> impl Iterator<Item = Atoms> {
    (0..=set).filter(move |subset| subset & !set == 0)
}

pub fn names(set: Atoms) -> Model {
    members(set).map(|atom| format!("a{atom}")).collect()
}

/// A negative clause has the empty set for its head, and any other rule one atom.
#[derive(Clone, Copy, PartialEq)]
struct Rule {
    head: Atoms,
    positive: Atoms,
    negative: Atoms,
}

#[derive(Clone, PartialEq)]
pub struct Normal(Vec<Rule>);

impl Normal {
    /// Every third program has a negative clause.
    pub fn random(seed: u64) -> Self {
        let random = &mut Random(seed);
        let atoms = |random: &mut Random, counts: &[usize]| {
            (0..random.pick(counts)).fold(0, |set, _| set | 1 << random.below(ATOMS))
        };
        let mut rules = random.several(4, 10, |random| Rule {
            head: atoms(random, &[1]),
            positive: atoms(random, &[0, 0, 0, 1, 1, 2]),
            negative: atoms(random, &[0, 1, 1, 1, 1, 2]),
        });
        if seed % 3 == 2 {
            let (positive, negative) = (atoms(random, &[1]), atoms(random, &[0, 1]));
            rules.push(Rule { head: 0, positive, negative });
        }
        Self(rules)
    }

    pub fn has_negative_clause(&self) -> bool {
        self.0.iter().any(|rule| rule.head == 0)
    }

    /// The least model with these facts added, where `not b` holds unless b is in `assumed`.
    fn reduct_model(&self, facts: Atoms, assumed: Atoms) -> Atoms {
        (0..ATOMS).fold(facts, |model, _| {
            let fires = |rule: &&Rule| rule.positive & !model == 0 && rule.negative & assumed == 0;
            self.0.iter().filter(fires).fold(model, |model, rule| model | rule.head)
        })
    }

    /// The true atoms, and those that are true or undefined, with these facts added.
    pub fn well_founded(&self, facts: Atoms) -> (Atoms, Atoms) {
        (0..=ATOMS).fold((0, ALL), |(_, possible), _| {
            let certain = self.reduct_model(facts, possible);
            (certain, self.reduct_model(facts, certain))
        })
    }

    fn allows(&self, model: Atoms) -> bool {
        let applies = |rule: &&Rule| rule.positive & !model == 0 && rule.negative & model == 0;
        self.0.iter().filter(applies).all(|rule| rule.head != 0)
    }

    pub fn stable_models(&self) -> BTreeSet<Atoms> {
        subsets(ALL).filter(|&set| self.reduct_model(0, set) == set && self.allows(set)).collect()
    }

    /// These atoms and all that they depend on.
    fn below(&self, atoms: Atoms) -> Atoms {
        (0..ATOMS).fold(atoms, |set, _| {
            let rules = self.0.iter().filter(|rule| rule.head & set != 0);
            rules.fold(set, |set, rule| set | rule.positive | rule.negative)
        })
    }

    fn layered_remainder(mut self) -> Self {
        loop {
            let derivable = self.reduct_model(0, 0);
            let bodiless = self.0.iter().filter(|rule| rule.positive | rule.negative == 0);
            let facts = bodiless.fold(0, |set, rule| set | rule.head);
            let stays = |rule: &&Rule| {
                rule.positive & !derivable == 0
                    && members(rule.negative & facts).all(|b| self.below(1 << b) & rule.head != 0)
            };
            let simplified = |rule: &Rule| Rule {
                head: rule.head,
                positive: rule.positive & !facts,
                negative: rule.negative & derivable,
            };
            let next = Self(self.0.iter().filter(stays).map(simplified).collect());
            if next == self {
                return self;
            }
            self = next;
        }
    }

    pub fn mh_models(&self) -> BTreeSet<Atoms> {
        let rules = Self(self.0.iter().copied().filter(|rule| rule.head != 0).collect());
        rules.by_components().into_iter().filter(|&model| self.allows(model)).collect()
    }

    fn by_components(self) -> Vec<Atoms> {
        let rest = self.layered_remainder();
        let closures = rest.0.iter().map(|rule| rest.below(rule.head));
        let Some(lowest) = closures.min_by_key(|set| set.count_ones()) else { return vec![0] };
        let (own, above): (Vec<Rule>, Vec<Rule>) =
            rest.0.iter().partition(|rule| rule.head & lowest != 0);
        let hypotheses = own.iter().fold(0, |set, rule| set | rule.negative);
        let own = Self(own);
        let decides = |set: Atoms| own.well_founded(set).0 == own.well_founded(set).1;
        let is_minimal = |set| subsets(set).all(|part| part == 0 || part == set || !decides(part));
        let extensions = |set: Atoms| {
            let model = own.well_founded(set).0;
            let stays = |rule: &&Rule| rule.positive & lowest & !model | rule.negative & model == 0;
            let simplified = |rule: &Rule| Rule {
                head: rule.head,
                positive: rule.positive & !lowest,
                negative: rule.negative & !lowest,
            };
            let upper = Self(above.iter().filter(stays).map(simplified).collect());
            upper.by_components().into_iter().map(move |more| more | model)
        };
        let chosen = subsets(hypotheses).filter(|&set| decides(set) && is_minimal(set));
        chosen.flat_map(extensions).collect()
    }
}

impl Display for Normal {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for rule in &self.0 {
            let negated = names(rule.negative).into_iter().map(|atom| format!("not {atom}"));
            let body: Vec<String> = names(rule.positive).into_iter().chain(negated).collect();
            let arrow = if body.is_empty() { "" } else { " :- " };
            writeln!(out, "{}{arrow}{}.", String::from_iter(names(rule.head)), body.join(", "))?;
        }
        Ok(())
    }
}
