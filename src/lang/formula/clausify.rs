//! Negation normal form, Skolem form, and clauses. The clauses have a model exactly when the
//! formula has one, and say the same about the user's own symbols.

use super::{Formula, Term};
use crate::logic::{
    self, Atom, Build, Clause, Comparison, Expr, Kind, Literal, Place, Role, Symbols, Value, Var,
};

/// A part is given a name where distributing would make more clauses than this.
const MOST_DISTRIBUTED: usize = 16;

/// A formula's stages.
#[derive(Debug)]
pub struct Clausified {
    pub place: Place,
    pub names: Vec<Value>,
    pub nnf: Formula,
    pub skolem: Formula,
}

/// Atoms and comparisons, each with its sign.
type Disjunction = Vec<(bool, Formula)>;

struct Work<'a> {
    symbols: &'a mut Symbols,
    names: Vec<Value>,
    definitions: Vec<Formula>,
    clauses: Vec<Disjunction>,
    /// For each variable, the atoms of the Skolem form that have it.
    occurrences: Vec<usize>,
}

/// Free variables are universal.
pub fn clausify(
    formula: Formula,
    names: Vec<Value>,
    place: Place,
    symbols: &mut Symbols,
) -> (Clausified, Vec<Clause>) {
    let mut work = Work {
        symbols,
        names,
        definitions: Vec::new(),
        clauses: Vec::new(),
        occurrences: Vec::new(),
    };
    let formula = work.name_equivalences(formula, false);
    let whole = if work.definitions.is_empty() {
        formula
    } else {
        Formula::And(std::iter::once(formula).chain(work.definitions.drain(..)).collect())
    };
    let nnf = nnf(&whole, true);
    let skolem = work.skolemize(&nnf, &mut Vec::new());
    work.occurrences = vec![0; work.names.len()];
    count_variables(&skolem, &mut work.occurrences);
    let own = work.distribute(&skolem);
    let disjunctions: Vec<Disjunction> =
        own.into_iter().chain(std::mem::take(&mut work.clauses)).collect();
    let clauses = disjunctions.iter().filter_map(|literals| work.clause(literals, place)).collect();
    (Clausified { place, names: work.names, nnf, skolem }, clauses)
}

fn count_variables(formula: &Formula, counts: &mut [usize]) {
    match formula.parts() {
        [] => formula.free_variables().into_iter().for_each(|var| counts[var as usize] += 1),
        parts => parts.iter().for_each(|part| count_variables(part, counts)),
    }
}

fn join(conjunction: bool, parts: Vec<Formula>) -> Formula {
    let spread = |part: Formula| match part {
        Formula::And(inner) if conjunction => inner,
        Formula::Or(inner) if !conjunction => inner,
        other => vec![other],
    };
    <[Formula; 1]>::try_from(parts.into_iter().flat_map(spread).collect::<Vec<_>>())
        .map_or_else(if conjunction { Formula::And } else { Formula::Or }, |[only]| only)
}

/// The formula, or its negation, with "not" only before atoms.
fn nnf(formula: &Formula, positive: bool) -> Formula {
    let each = |parts: &[Formula]| parts.iter().map(|part| nnf(part, positive)).collect();
    match formula {
        Formula::Not(inner) => nnf(inner, !positive),
        Formula::And(parts) => join(positive, each(parts)),
        Formula::Or(parts) => join(!positive, each(parts)),
        Formula::Iff(sides) => {
            let half = |first: bool| {
                join(false, vec![nnf(&sides[0], first), nnf(&sides[1], first != positive)])
            };
            join(true, vec![half(false), half(true)])
        }
        Formula::Forall(vars, inner) | Formula::Exists(vars, inner) => {
            let quantifier = if matches!(formula, Formula::Forall(..)) == positive {
                Formula::Forall
            } else {
                Formula::Exists
            };
            quantifier(vars.clone(), Box::new(nnf(inner, positive)))
        }
        atom if positive => atom.clone(),
        atom => atom.clone().negated(),
    }
}

/// The term with the newest value of each variable put in.
fn put(term: &Term, values: &[(Var, Term)]) -> Term {
    match term {
        Term::Var(var) => {
            values.iter().rfind(|(own, _)| own == var).map_or(term, |(_, value)| value).clone()
        }
        Term::Apply(name, args) => {
            Term::Apply(*name, args.iter().map(|a| put(a, values)).collect())
        }
    }
}

impl Work<'_> {
    fn name_for(&mut self, vars: Vec<Var>) -> Formula {
        Formula::Atom(
            self.symbols.fresh_helper("part", vars.len(), Role::Auxiliary),
            vars.into_iter().map(Term::Var).collect(),
        )
    }

    /// An equivalence is written out twice, so one inside another gets a name.
    fn name_equivalences(&mut self, formula: Formula, inside: bool) -> Formula {
        let mut inner = |part: Formula, inside: bool| self.name_equivalences(part, inside);
        match formula {
            Formula::Not(part) => inner(*part, inside).negated(),
            Formula::And(parts) => {
                Formula::And(parts.into_iter().map(|part| inner(part, inside)).collect())
            }
            Formula::Or(parts) => {
                Formula::Or(parts.into_iter().map(|part| inner(part, inside)).collect())
            }
            Formula::Forall(vars, part) => Formula::Forall(vars, Box::new(inner(*part, inside))),
            Formula::Exists(vars, part) => Formula::Exists(vars, Box::new(inner(*part, inside))),
            Formula::Iff(sides) => {
                let equivalence = Formula::Iff(Box::new(sides.map(|side| inner(side, true))));
                if !inside {
                    return equivalence;
                }
                let vars = equivalence.free_variables();
                let name = self.name_for(vars.clone());
                self.definitions.push(Formula::Forall(
                    vars,
                    Box::new(Formula::Iff(Box::new([name.clone(), equivalence]))),
                ));
                name
            }
            atom => atom,
        }
    }

    /// A witness depends only on the variables that are free in its formula. Each universal
    /// variable is renamed, since an equivalence has made copies of its quantifier.
    fn skolemize(&mut self, formula: &Formula, values: &mut Vec<(Var, Term)>) -> Formula {
        match formula {
            Formula::Atom(pred, args) => {
                Formula::Atom(*pred, args.iter().map(|arg| put(arg, values)).collect())
            }
            Formula::Compare(comparator, [a, b]) => {
                Formula::Compare(*comparator, [put(a, values), put(b, values)])
            }
            Formula::Not(inner) => self.skolemize(inner, values).negated(),
            Formula::Forall(vars, inner) | Formula::Exists(vars, inner) => {
                let mut needed = Vec::new();
                for free in formula.free_variables() {
                    put(&Term::Var(free), values).add_variables(&mut needed);
                }
                let exists = matches!(formula, Formula::Exists(..));
                for &var in vars {
                    values.push((var, if exists { self.witness(&needed) } else { self.copy(var) }));
                }
                let inner = self.skolemize(inner, values);
                values.truncate(values.len() - vars.len());
                inner
            }
            _ => join(
                matches!(formula, Formula::And(_)),
                formula.parts().iter().map(|part| self.skolemize(part, values)).collect(),
            ),
        }
    }

    fn copy(&mut self, var: Var) -> Term {
        self.names.push(self.names[var as usize]);
        Term::Var(self.names.len() as Var - 1)
    }

    fn witness(&mut self, depends_on: &[Var]) -> Term {
        let name = format!("sk{}", self.symbols.fresh_number("sk"));
        let args = depends_on.iter().map(|&var| Term::Var(var)).collect();
        Term::Apply(self.symbols.of_kind(Kind::Witness, &name), args)
    }

    /// An atom that implies the part, whose clauses are given. A variable that occurs nowhere else
    /// stays quantified inside the part.
    fn define(&mut self, part: &Formula, clauses: Vec<Disjunction>) -> Formula {
        let mut inside = vec![0; self.names.len()];
        count_variables(part, &mut inside);
        let mut shared = part.free_variables();
        shared.retain(|&var| inside[var as usize] < self.occurrences[var as usize]);
        let name = self.name_for(shared);
        for literals in clauses {
            self.clauses.push([vec![(false, name.clone())], literals].concat());
        }
        name
    }

    fn distribute(&mut self, formula: &Formula) -> Vec<Disjunction> {
        let parts = match formula {
            Formula::And(parts) => {
                return parts.iter().flat_map(|part| self.distribute(part)).collect();
            }
            Formula::Not(atom) => return vec![vec![(false, (**atom).clone())]],
            Formula::Or(parts) => parts,
            atom => return vec![vec![(true, atom.clone())]],
        };
        let mut all = vec![Disjunction::new()];
        for part in parts {
            let mut options = self.distribute(part);
            if all.len() > 1 && options.len() > 1 && all.len() * options.len() > MOST_DISTRIBUTED {
                options = vec![vec![(true, self.define(part, options))]];
            }
            all = all
                .iter()
                .flat_map(|literals| {
                    options.iter().map(move |option| [&literals[..], option].concat())
                })
                .collect();
        }
        all
    }

    /// `None` for a tautology.
    fn clause(&mut self, literals: &Disjunction, place: Place) -> Option<Clause> {
        let atoms = literals.iter().map(|(_, atom)| atom.clone()).collect();
        let vars = Formula::Or(atoms).free_variables();
        let names = vars.iter().map(|&var| self.names[var as usize]).collect();
        let mut clause = Clause { vars: names, place: Some(place), ..Clause::default() };
        let mut flat: Vec<(Term, logic::Term)> =
            vars.iter().zip(0..).map(|(&var, at)| (Term::Var(var), logic::Term::Var(at))).collect();
        for (at, literal @ (sign, atom)) in literals.iter().enumerate() {
            if literals[..at].contains(&(!sign, atom.clone())) {
                return None;
            }
            if !literals[..at].contains(literal) {
                let args = atom.terms().iter().map(|t| self.flatten(t, &mut flat, &mut clause));
                let args = args.collect();
                add_literal(&mut clause, literal, args);
            }
        }
        Some(clause)
    }

    /// `flat` has what stands in the clause for each variable and for each term built so far.
    fn flatten(
        &mut self,
        term: &Term,
        flat: &mut Vec<(Term, logic::Term)>,
        clause: &mut Clause,
    ) -> logic::Term {
        let known = flat.iter().find(|pair| pair.0 == *term).map(|pair| pair.1);
        let (None, Term::Apply(functor, args)) = (known, term) else {
            return known.unwrap_or(logic::Term::Var(0));
        };
        let parts: Vec<logic::Term> =
            args.iter().map(|arg| self.flatten(arg, flat, clause)).collect();
        match parts.iter().map(|part| part.constant()).collect::<Option<Vec<_>>>() {
            Some(values) => logic::Term::Const(if values.is_empty() {
                *functor
            } else {
                self.symbols.compound(*functor, &values)
            }),
            None => {
                let whole = logic::Term::Var(clause.vars.len() as Var);
                clause.vars.push(self.symbols.name("_"));
                clause.body.push(Literal::Build(Build {
                    whole,
                    functor: *functor,
                    parts: parts.into(),
                }));
                flat.push((term.clone(), whole));
                whole
            }
        }
    }
}

/// A comparison can only be a condition, so one that is asserted becomes its opposite.
fn add_literal(clause: &mut Clause, (sign, atom): &(bool, Formula), args: Vec<logic::Term>) {
    match *atom {
        Formula::Atom(pred, _) if *sign => clause.heads.push(Atom::new(pred, args)),
        Formula::Atom(pred, _) => clause.body.push(Literal::Atom(Atom::new(pred, args))),
        Formula::Compare(comparator, _) => clause.body.push(Literal::Compare(Comparison {
            comparator: if *sign { comparator.opposite() } else { comparator },
            left: Expr::Leaf(args[0]),
            right: Expr::Leaf(args[1]),
        })),
        _ => {}
    }
}
