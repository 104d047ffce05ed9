//! Terms, atoms, clauses and queries.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Comparison, Place, Pred, Symbols, Value};

/// A variable, by its position in its clause's `vars`.
pub type Var = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Var(Var),
    Const(Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub pred: Pred,
    pub args: SmallVec<[Term; 3]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GroundAtom {
    pub pred: Pred,
    pub args: SmallVec<[Value; 4]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Atom(Atom),
    /// Default negation.
    Not(Atom),
    Compare(Comparison<Term>),
    Build(Build),
}

/// `whole = functor(parts)`. Terms in clauses are flat: each function term that holds a variable is
/// a variable with one of these, so most passes need not know about function terms at all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Build {
    pub whole: Term,
    pub functor: Value,
    pub parts: SmallVec<[Term; 3]>,
}

/// "If all of the body holds, so does at least one head."
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub heads: Vec<Atom>,
    pub body: Vec<Literal>,
    /// The variables' names. They need not differ: every anonymous one is `_`.
    pub vars: Vec<Value>,
    /// The statement that this clause is or comes from. The pipeline's own clauses have none.
    pub place: Option<Place>,
}

#[derive(Clone, Debug)]
pub struct Query {
    /// The conjunction asked, as a clause without heads.
    pub clause: Clause,
    /// The variables to report, in order of first appearance.
    pub named: Vec<Var>,
    /// The clauses of the auxiliary predicates that it uses.
    pub helpers: Vec<Arc<Clause>>,
    pub syntax: super::Syntax,
    /// Values that have been put in for the named variables of `syntax`.
    pub given: Vec<Value>,
    /// As the user wrote it.
    pub text: String,
}

impl Term {
    pub fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Const(_) => None,
        }
    }

    pub fn constant(self) -> Option<Value> {
        match self {
            Self::Var(_) => None,
            Self::Const(value) => Some(value),
        }
    }

    /// Whether the term has a value once the variables marked in `bound` have one.
    pub fn is_known(self, bound: &[bool]) -> bool {
        self.var().is_none_or(|var| bound[var as usize])
    }

    /// The term's value, given those of the variables that have one.
    pub fn under(self, bindings: &[Option<Value>]) -> Option<Value> {
        match self {
            Self::Var(var) => bindings[var as usize],
            Self::Const(value) => Some(value),
        }
    }
}

impl Atom {
    pub fn new(pred: Pred, args: impl IntoIterator<Item = Term>) -> Self {
        Self { pred, args: args.into_iter().collect() }
    }

    /// `pred` applied to the variables 0, 1, 2 and so on.
    pub fn general(pred: Pred, arity: usize) -> Self {
        Self::new(pred, (0..arity as Var).map(Term::Var))
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.args.iter().filter_map(|arg| arg.var())
    }

    pub fn map(&self, change: &mut impl FnMut(Term) -> Term) -> Self {
        Self::new(self.pred, self.args.iter().map(|&arg| change(arg)))
    }

    pub fn ground(&self) -> Option<GroundAtom> {
        let args = self.args.iter().map(|arg| arg.constant()).collect::<Option<_>>()?;
        Some(GroundAtom { pred: self.pred, args })
    }

    /// Whether every row matches: the arguments are distinct variables.
    pub fn is_general(&self) -> bool {
        let fresh = |(i, arg): (usize, &Term)| arg.var().is_some() && !self.args[..i].contains(arg);
        self.args.iter().enumerate().all(fresh)
    }

    /// Whether `row` is an instance of the arguments.
    pub fn matches(&self, row: &[Value]) -> bool {
        self.args.iter().enumerate().all(|(i, arg)| match arg {
            Term::Const(value) => row[i] == *value,
            Term::Var(_) => (0..i).all(|j| self.args[j] != *arg || row[j] == row[i]),
        })
    }
}

impl GroundAtom {
    pub fn new(pred: Pred, args: &[Value]) -> Self {
        Self { pred, args: args.into() }
    }

    pub fn to_atom(&self) -> Atom {
        Atom::new(self.pred, self.args.iter().map(|&value| Term::Const(value)))
    }
}

impl Literal {
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    pub fn negated(&self) -> Option<&Atom> {
        match self {
            Self::Not(atom) => Some(atom),
            _ => None,
        }
    }

    /// The variables that get a value from the literal, once those marked in `bound` have one.
    /// An atom is not counted here: it needs none.
    pub fn computes(&self, bound: &[bool]) -> SmallVec<[Var; 3]> {
        let known = |term: Term| term.is_known(bound);
        let terms: SmallVec<[Term; 3]> = match self {
            Self::Compare(comparison) => {
                comparison.assignment(known).map(|a| a.0).into_iter().collect()
            }
            Self::Build(build) if known(build.whole) => build.parts.clone(),
            Self::Build(build) if build.parts.iter().all(|&part| known(part)) => {
                smallvec::smallvec![build.whole]
            }
            _ => SmallVec::new(),
        };
        terms.into_iter().filter(|&term| !known(term)).filter_map(Term::var).collect()
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        self.terms().into_iter().filter_map(Term::var)
    }

    pub fn terms(&self) -> SmallVec<[Term; 3]> {
        match self {
            Self::Atom(atom) | Self::Not(atom) => atom.args.clone(),
            Self::Build(build) => std::iter::once(build.whole).chain(build.parts.clone()).collect(),
            Self::Compare(comparison) => comparison.leaves().into(),
        }
    }

    pub fn map(&self, change: &mut impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(atom.map(change)),
            Self::Not(atom) => Self::Not(atom.map(change)),
            Self::Build(build) => Self::Build(Build {
                whole: change(build.whole),
                functor: build.functor,
                parts: build.parts.iter().map(|&part| change(part)).collect(),
            }),
            Self::Compare(comparison) => Self::Compare(comparison.map(change)),
        }
    }
}

impl Clause {
    pub fn fact(atom: &GroundAtom, place: Option<Place>) -> Self {
        Self { heads: vec![atom.to_atom()], place, ..Self::default() }
    }

    pub fn as_fact(&self) -> Option<GroundAtom> {
        self.definite_head().filter(|_| self.body.is_empty())?.ground()
    }

    pub fn definite_head(&self) -> Option<&Atom> {
        match &self.heads[..] {
            [head] => Some(head),
            _ => None,
        }
    }

    pub fn body_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(Literal::atom)
    }

    pub fn negated_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(Literal::negated)
    }

    /// The body's atoms, negated or not.
    pub fn conditions(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|literal| literal.atom().or(literal.negated()))
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.heads.iter().chain(self.conditions())
    }

    pub fn builds(&self) -> impl Iterator<Item = &Build> {
        self.body.iter().filter_map(|literal| match literal {
            Literal::Build(build) => Some(build),
            _ => None,
        })
    }

    pub fn comparisons(&self) -> impl Iterator<Item = &Comparison<Term>> {
        self.body.iter().filter_map(|literal| match literal {
            Literal::Compare(comparison) => Some(comparison),
            _ => None,
        })
    }

    pub fn has_arithmetic(&self) -> bool {
        self.comparisons().any(|comparison| comparison.plain_sides().is_none())
    }

    /// Every occurrence of a term, heads first.
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        let heads = self.heads.iter().flat_map(|head| head.args.iter().copied());
        heads.chain(self.body.iter().flat_map(Literal::terms))
    }

    pub fn constants(&self) -> impl Iterator<Item = Value> + '_ {
        self.terms().filter_map(Term::constant)
    }

    /// Whether it has a Skolem symbol.
    pub fn has_invented(&self, symbols: &Symbols) -> bool {
        let functors = self.builds().map(|build| build.functor);
        functors.chain(self.constants()).any(|value| symbols.is_invented(value))
    }

    /// Changes every occurrence of a term, in the order of [`Clause::terms`].
    pub fn map(&self, change: &mut impl FnMut(Term) -> Term) -> Self {
        Self {
            heads: self.heads.iter().map(|head| head.map(change)).collect(),
            body: self.body.iter().map(|literal| literal.map(change)).collect(),
            vars: self.vars.clone(),
            place: self.place,
        }
    }

    /// Whether it can give a term or a number that nobody stated.
    pub fn makes_values(&self, symbols: &Symbols) -> bool {
        self.has_arithmetic()
            || self.builds().next().is_some()
            || self.body_atoms().any(|atom| symbols.is_builtin(atom.pred))
    }

    /// The clause with the known variables replaced by their values.
    pub fn under(&self, bindings: &[Option<Value>]) -> Self {
        self.map(&mut |term| term.under(bindings).map_or(term, Term::Const))
    }

    /// The variables that neither a body atom nor an equation gives a value. A variable that an
    /// equation computes from those is not listed.
    pub fn unbound_vars(&self) -> Vec<Var> {
        let mut bound: SmallVec<[bool; 16]> = smallvec::smallvec![false; self.vars.len()];
        self.body_atoms().flat_map(Atom::vars).for_each(|var| bound[var as usize] = true);
        let mut unbound = Vec::new();
        while bound.contains(&false) {
            let computed =
                self.body.iter().map(|l| l.computes(&bound)).find(|vars| !vars.is_empty());
            if let Some(computed) = computed {
                computed.into_iter().for_each(|var| bound[var as usize] = true);
                continue;
            }
            let Some(var) = self.next_free(&bound) else { break };
            unbound.push(var);
            bound[var as usize] = true;
        }
        unbound
    }

    /// An unbound variable, for preference an input of arithmetic and not its result.
    fn next_free(&self, bound: &[bool]) -> Option<Var> {
        let sides = || self.comparisons().flat_map(|c| [&c.left, &c.right]);
        let is_result = |term: &Term| {
            let computes = |c: &&Comparison<Term>| c.plain_sides().is_none();
            let gives = |c: &Comparison<Term>| c.assignment(|t| t != *term).is_some();
            self.comparisons().filter(computes).any(gives)
                || self.builds().any(|b| b.whole == *term)
        };
        let inputs = sides().filter(|side| side.leaf().is_none()).flat_map(|side| side.leaves());
        let inputs = inputs.chain(self.builds().flat_map(|build| build.parts.clone()));
        let candidates = inputs.filter(|term| !is_result(term)).chain(self.terms());
        candidates.filter_map(Term::var).find(|&var| !bound[var as usize])
    }
}

impl Query {
    /// A query that the program itself asks.
    pub fn of(clause: Clause, named: Vec<Var>) -> Self {
        Self {
            clause,
            named,
            helpers: Vec::new(),
            syntax: None,
            given: Vec::new(),
            text: String::new(),
        }
    }

    /// The query with these values for its named variables.
    pub fn with_values(&self, row: &[Value]) -> Self {
        let mut values = vec![None; self.clause.vars.len()];
        self.named.iter().zip(row).for_each(|(&var, &value)| values[var as usize] = Some(value));
        Self {
            clause: self.clause.under(&values),
            named: self.named[row.len()..].to_vec(),
            given: row.to_vec(),
            ..self.clone()
        }
    }

    /// The atoms asked, when they are the whole query and hold no variable.
    pub fn ground_atoms(&self) -> Option<Vec<GroundAtom>> {
        self.clause.body.iter().map(|literal| literal.atom()?.ground()).collect()
    }
}
