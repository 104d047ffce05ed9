//! N3 rules that derive rules. What they derive joins the program, until nothing new comes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Options, Outcome, Problem, Reason, Status};
use crate::lang::n3::{rules, terms};
use crate::logic::{
    Atom, Budget, Clause, Literal, Place, Pred, Query, Role, Stop, Symbols, Term, Value, Var,
};
use crate::pipeline::Program;

type Triple = [Value; 3];

/// What gave a derived rule, so that a proof can show it.
#[derive(Default)]
struct Origin {
    place: Option<Place>,
    /// Ground atoms that hold. As conditions of the rule they change no answer.
    premises: Vec<Literal>,
}

struct Deriver<'a> {
    program: &'a mut Program,
    options: Options,
    symbols: &'a mut Symbols,
    budget: &'a Budget,
    known: FxHashSet<Triple>,
    doubt: Option<String>,
}

/// Gives the reason, if some derived rules may be missing.
pub fn add_derived(
    program: &mut Program,
    options: &Options,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<String>, Stop> {
    let mut options = Options { engine: Engine::Backward, count_only: false, ..options.clone() };
    options.backward.answers = u32::MAX;
    let mut deriver =
        Deriver { program, options, symbols, budget, known: FxHashSet::default(), doubt: None };
    loop {
        let before = deriver.known.len();
        deriver.add_rules(terms::IMPLIES)?;
        deriver.add_rules(terms::IMPLIED_BY)?;
        if deriver.known.len() == before {
            return Ok(deriver.doubt);
        }
    }
}

impl Deriver<'_> {
    /// Adds the new rules that are written with this arrow.
    fn add_rules(&mut self, arrow: &str) -> Result<(), Stop> {
        let concludes = |head: &Atom| self.symbols.pred_name(head.pred) == arrow;
        let sources =
            self.program.clauses.iter().filter(|clause| clause.heads.iter().any(concludes));
        let sources: Vec<Arc<Clause>> = sources.cloned().collect();
        let Some(first) = sources.first() else { return Ok(()) };
        let arrow = terms::iri(self.symbols, arrow);
        let triples = self.new_rules(arrow)?;
        if triples.is_empty() {
            return Ok(());
        }
        let mut origins = FxHashMap::default();
        for source in &sources {
            for (triple, origin) in self.origins(source, arrow)? {
                origins.entry(triple).or_insert(origin);
            }
        }
        for triple in triples {
            let Origin { place, premises } = origins.remove(&triple).unwrap_or_default();
            for mut clause in rules::derived(triple, place.or(first.place), self.symbols) {
                if self.symbols.is_stated(&clause) {
                    clause.body.splice(..0, premises.iter().cloned());
                }
                self.program.clauses.push(Arc::new(clause));
            }
        }
        Ok(())
    }

    fn new_rules(&mut self, arrow: Value) -> Result<Vec<Triple>, Stop> {
        let pred = self.symbols.predicate_named(arrow, 2, Role::User);
        let outcome = self.solve(pred, None)?;
        if let Status::Incomplete(Reason::Other(why)) = &outcome.status {
            self.doubt = Some(why.clone());
        }
        let is_new_rule = |&triple: &Triple| {
            let rule = rules::as_rule(triple, self.symbols);
            rule.is_some_and(|(_, conclusion)| !self.symbols.is_variable(conclusion))
                && self.known.insert(triple)
        };
        Ok(outcome.rows().map(|row| [row[0], arrow, row[1]]).filter(is_new_rule).collect())
    }

    /// The rules that one clause concludes, each with the instance of its premises.
    fn origins(&mut self, source: &Clause, arrow: Value) -> Result<Vec<(Triple, Origin)>, Stop> {
        let Some(head @ [_, _]) = source.definite_head().map(|head| &head.args[..]) else {
            return Ok(Vec::new());
        };
        // The rule's two sides come first, so that its variables are numbered as in `new_rules`.
        let args = head.iter().copied().chain((0..source.vars.len() as Var).map(Term::Var));
        let pred = self.symbols.helper("origin", 2 + source.vars.len(), Role::Auxiliary);
        let witness = Clause { heads: vec![Atom::new(pred, args)], ..source.clone() };
        let outcome = self.solve(pred, Some(witness))?;
        let origin = |row: &[Value]| {
            let premises = ground_premises(source, &row[2..], self.symbols);
            ([row[0], arrow, row[1]], Origin { place: source.place, premises })
        };
        Ok(outcome.rows().map(origin).collect())
    }

    /// All that the definite clauses, with one more, give for a predicate.
    fn solve(&mut self, pred: Pred, extra: Option<Clause>) -> Result<Outcome, Stop> {
        let arity = self.symbols.arity(pred);
        let body = vec![Literal::Atom(Atom::general(pred, arity))];
        let vars = vec![self.symbols.name("_"); arity];
        let query =
            Query::of(Clause { body, vars, ..Clause::default() }, (0..arity as Var).collect());
        let mut definite = self.program.clone();
        definite.clauses.retain(|clause| clause.heads.len() == 1);
        definite.clauses.extend(extra.map(Arc::new));
        let problem =
            Problem::of_program(definite, Some(&query), self.options.clone(), self.symbols);
        let outcome = match problem {
            Ok(problem) => super::solve_quietly(&problem, self.symbols, self.budget),
            Err(refusal) => Outcome::of(Status::doubtful(refusal.message)),
        };
        match outcome.status {
            Status::Incomplete(Reason::Stopped(stop)) => Err(stop),
            _ => Ok(outcome),
        }
    }
}

/// The triples of a clause's body that these values for its variables make ground.
fn ground_premises(clause: &Clause, values: &[Value], symbols: &Symbols) -> Vec<Literal> {
    let bindings: Vec<_> =
        values.iter().map(|&value| symbols.is_ground(value).then_some(value)).collect();
    let is_premise = |literal: &Literal| {
        literal.atom().is_some_and(|atom| {
            atom.vars().next().is_none()
                && matches!(symbols.role(atom.pred), Role::User | Role::Triple)
        })
    };
    clause.under(&bindings).body.into_iter().filter(is_premise).collect()
}
