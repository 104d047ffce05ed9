//! The clauses and facts that the passes hand on, and the first step: a query becomes a goal.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::logic::{
    Atom, Clause, Constant, GroundAtom, Knowledge, Literal, Pred, PredMap, Query, Role, Symbols,
    Table, Term, Value, Var,
};

/// Of clauses in a program. Most predicates have few, which then need no memory of their own.
pub type Positions = SmallVec<[usize; 2]>;

#[derive(Clone, Default)]
pub struct Program {
    pub clauses: Vec<Arc<Clause>>,
    pub tables: Vec<Arc<Table>>,
}

/// What the engine is to find.
#[derive(Clone)]
pub enum Goal {
    /// The instances of an atom, as the values of `named`. No two instances agree on those.
    Pattern { atom: Atom, named: Vec<Var> },
    /// Every atom of these predicates.
    All(Vec<Pred>),
}

impl Goal {
    pub fn preds(&self) -> &[Pred] {
        match self {
            Self::Pattern { atom, .. } => std::slice::from_ref(&atom.pred),
            Self::All(preds) => preds,
        }
    }

    /// The one atom that is asked for, if it has no variable.
    pub fn ground(&self) -> Option<GroundAtom> {
        match self {
            Self::Pattern { atom, .. } => atom.ground(),
            Self::All(_) => None,
        }
    }

    pub fn wants(&self, row: &[Value]) -> bool {
        match self {
            Self::Pattern { atom, .. } => atom.matches(row),
            Self::All(_) => true,
        }
    }

    /// The arguments of a wanted atom that make up its answer.
    pub fn columns(&self, arity: usize) -> Vec<usize> {
        let Self::Pattern { atom, named } = self else { return (0..arity).collect() };
        let column = |&var: &Var| atom.args.iter().position(|&arg| arg == Term::Var(var));
        named.iter().filter_map(column).collect()
    }
}

impl Program {
    pub fn of(knowledge: &Knowledge) -> Self {
        Self {
            clauses: knowledge.clauses().cloned().collect(),
            tables: knowledge.tables().cloned().collect(),
        }
    }

    pub fn fact_count(&self) -> usize {
        self.tables.iter().map(|table| table.len()).sum()
    }

    /// Every predicate, in order of first appearance, facts first.
    pub fn preds(&self) -> Vec<Pred> {
        let in_clauses =
            self.clauses.iter().flat_map(|clause| clause.atoms().map(|atom| atom.pred));
        let mut seen = PredMap::default();
        self.tables.iter().map(|t| t.pred).chain(in_clauses).filter(|&p| seen.insert(p)).collect()
    }

    /// For each predicate, the clauses that have it among their heads.
    pub fn definitions(&self) -> PredMap<Positions> {
        let mut definitions = PredMap::<Positions>::default();
        for (index, clause) in self.clauses.iter().enumerate() {
            for head in &clause.heads {
                if definitions[head.pred].last() != Some(&index) {
                    definitions[head.pred].push(index);
                }
            }
        }
        definitions
    }

    pub fn fact_counts(&self) -> PredMap<usize> {
        let mut counts = PredMap::default();
        self.tables.iter().for_each(|table| counts[table.pred] += table.len());
        counts
    }

    pub fn has_negation(&self) -> bool {
        self.clauses.iter().any(|clause| clause.negated_atoms().next().is_some())
    }

    pub fn has_arithmetic(&self) -> bool {
        self.clauses.iter().any(|clause| clause.has_arithmetic())
    }

    pub fn disjunction(&self) -> Option<&Arc<Clause>> {
        self.clauses.iter().find(|clause| clause.heads.len() > 1)
    }

    /// Adds what the query needs, and gives the goal. Without a query, that is all predicates.
    pub fn ask(&mut self, query: Option<&Query>, symbols: &mut Symbols) -> Goal {
        let Some(query) = query else {
            let own = |pred: &Pred| matches!(symbols.role(*pred), Role::User | Role::Asserted);
            return Goal::All(self.preds().into_iter().filter(own).collect());
        };
        self.clauses.extend(query.helpers.iter().cloned());
        if let [Literal::Atom(atom)] = &query.clause.body[..]
            && !symbols.is_builtin(atom.pred)
            && query.named.iter().all(|&var| atom.args.contains(&Term::Var(var)))
            && atom.vars().all(|var| query.named.contains(&var))
        {
            return Goal::Pattern { atom: atom.clone(), named: query.named.clone() };
        }
        let pred = symbols.helper("answer", query.named.len(), Role::Answer);
        let atom = Atom::new(pred, query.named.iter().map(|&var| Term::Var(var)));
        self.clauses.push(Arc::new(Clause { heads: vec![atom.clone()], ..query.clause.clone() }));
        Goal::Pattern { atom, named: query.named.clone() }
    }

    /// An RDF triple with a constant predicate is an atom of that predicate. These clauses join
    /// them with the triples whose predicate is a variable.
    pub fn join_triples(&mut self, goal: &Goal, symbols: &mut Symbols) {
        let mut preds = self.preds();
        let mut seen = PredMap::default();
        preds.extend(goal.preds());
        preds.retain(|&pred| seen.insert(pred));
        let [read, asserted] = [Role::Triple, Role::Asserted]
            .map(|role| preds.iter().copied().find(|&pred| symbols.role(pred) == role));
        let joins = |clause: &Arc<Clause>| {
            clause.place.is_none() && clause.heads.iter().any(|head| Some(head.pred) == read)
        };
        if read.or(asserted).is_none() || self.clauses.iter().any(joins) {
            return;
        }
        let vars = ["S", "P", "O"].map(|name| symbols.name(name)).to_vec();
        let rule = |head: Atom, body: Atom| {
            Arc::new(Clause {
                heads: vec![head],
                body: vec![Literal::Atom(body)],
                vars: vars.clone(),
                place: None,
            })
        };
        let is_rdf = |&pred: &Pred| {
            symbols.role(pred) == Role::User
                && symbols.arity(pred) == 2
                && !matches!(symbols.get(symbols.pred_symbol(pred)), Constant::Name(_))
        };
        for pred in preds.into_iter().filter(is_rdf) {
            let own = Atom::new(pred, [Term::Var(0), Term::Var(2)]);
            let args = [Term::Var(0), Term::Const(symbols.pred_symbol(pred)), Term::Var(2)];
            self.clauses.extend(read.map(|read| rule(Atom::new(read, args), own.clone())));
            self.clauses.extend(asserted.map(|asserted| rule(own, Atom::new(asserted, args))));
        }
        self.clauses.extend(
            read.zip(asserted)
                .map(|(read, asserted)| rule(Atom::general(read, 3), Atom::general(asserted, 3))),
        );
    }

    /// Makes each variable that nothing binds range over the constants of the program and goal.
    /// This comes before any clause is dropped, so that the universe is the whole one.
    pub fn bind_to_universe(&mut self, goal: &Goal, symbols: &mut Symbols) {
        let mut universe = None;
        for clause in &mut self.clauses {
            for var in clause.unbound_vars() {
                let pred =
                    *universe.get_or_insert_with(|| symbols.helper("universe", 1, Role::Universe));
                Arc::make_mut(clause).body.push(Literal::Atom(Atom::new(pred, [Term::Var(var)])));
            }
        }
        if let Some(pred) = universe {
            let mut table = Table::new(pred, 1);
            self.constants(goal).into_iter().for_each(|value| table.push(&[value], None));
            self.tables.push(Arc::new(table));
        }
    }

    /// In order of first appearance.
    pub fn constants(&self, goal: &Goal) -> Vec<Value> {
        let asked = match goal {
            Goal::Pattern { atom, .. } => &atom.args[..],
            Goal::All(_) => &[],
        };
        let cells = self.tables.iter().flat_map(|table| table.cells().iter().copied());
        let stated = cells.chain(self.clauses.iter().flat_map(|clause| clause.constants()));
        let mut seen = rustc_hash::FxHashSet::default();
        let all = stated.chain(asked.iter().filter_map(|arg| arg.constant()));
        all.filter(|&value| seen.insert(value)).collect()
    }
}
