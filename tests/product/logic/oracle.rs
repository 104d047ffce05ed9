//! The meaning of a small program by brute force: every instance, and every way to satisfy them.

use std::collections::BTreeSet;

use super::syntax::{Binding, Clause, Program, Rows, Term, texts};

/// The true atoms, as text.
pub type Model = BTreeSet<String>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instance {
    pub heads: BTreeSet<String>,
    pub body: BTreeSet<String>,
}

impl Instance {
    pub fn of(clause: &Clause, binding: &Binding) -> Self {
        let [heads, body] = [&clause.heads, &clause.body].map(|atoms| {
            let ground: Vec<_> = atoms.iter().map(|atom| atom.under(binding)).collect();
            texts(&ground).into_iter().collect()
        });
        Self { heads, body }
    }

    pub fn is_violated_by(&self, model: &Model) -> bool {
        self.body.is_subset(model) && self.heads.is_disjoint(model)
    }
}

/// Every binding of the clause's variables under which its comparisons hold.
fn bindings(clause: &Clause, universe: &[Term]) -> Vec<Binding> {
    let mut all = vec![Binding::default()];
    for variable in clause.variables() {
        let bind = |mut binding: Binding, value| {
            binding[variable] = Some(value);
            binding
        };
        all = all.iter().flat_map(|&old| universe.iter().map(move |&to| bind(old, to))).collect();
    }
    all.retain(|binding| clause.comparisons.iter().all(|test| test.holds(binding)));
    all
}

pub fn instances<'a>(
    clauses: impl IntoIterator<Item = &'a Clause>,
    universe: &[Term],
) -> Vec<Instance> {
    let of = |clause: &'a Clause| {
        bindings(clause, universe).into_iter().map(move |binding| Instance::of(clause, &binding))
    };
    clauses.into_iter().flat_map(of).collect()
}

/// Repairs a violated instance in every way, until none is violated. That reaches every minimal
/// model, and some others.
pub fn minimal_models(instances: &[Instance]) -> BTreeSet<Model> {
    let (mut open, mut seen, mut models) = (vec![Model::new()], BTreeSet::new(), Vec::new());
    while let Some(model) = open.pop() {
        let violated = instances.iter().filter(|instance| instance.is_violated_by(&model));
        match violated.min_by_key(|instance| instance.heads.len()) {
            None => models.push(model),
            Some(instance) => {
                let with = |head| model.iter().chain([head]).cloned().collect::<Model>();
                open.extend(instance.heads.iter().map(with).filter(|new| seen.insert(new.clone())));
            }
        }
    }
    let is_minimal = |model: &&Model| {
        !models.iter().any(|other| other.len() < model.len() && other.is_subset(model))
    };
    models.iter().filter(is_minimal).cloned().collect()
}

/// A program's meaning for one query, whose constants join the universe.
pub struct Oracle {
    pub universe: Vec<Term>,
    pub instances: Vec<Instance>,
    pub models: BTreeSet<Model>,
    query: Clause,
}

impl Oracle {
    pub fn new(program: &Program, query: &Clause) -> Self {
        let universe = program.universe(query);
        let instances = instances(&program.clauses, &universe);
        Self { models: minimal_models(&instances), universe, instances, query: query.clone() }
    }

    /// The answers that hold in every model; `None` if there is no model.
    pub fn certain(&self) -> Option<Rows> {
        self.answers(self.models.len())
    }

    /// The answers that hold in some minimal model; `None` if there is no model.
    pub fn possible(&self) -> Option<Rows> {
        self.answers(1)
    }

    fn answers(&self, models_needed: usize) -> Option<Rows> {
        let holds = |binding: &&Binding| {
            let atoms = Instance::of(&self.query, binding).body;
            self.models.iter().filter(|model| atoms.is_subset(model)).count() >= models_needed
        };
        let all = bindings(&self.query, &self.universe);
        let rows = all.iter().filter(holds).map(|binding| self.query.row(binding));
        (!self.models.is_empty()).then(|| rows.collect())
    }
}
