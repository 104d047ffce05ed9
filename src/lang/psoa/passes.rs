//! The normalisation, after Zou and Boley, "PSOA2Prolog: Object-Relational Rule Interoperation and
//! Implementation by Translation from PSOA RuleML to ISO Prolog". Each pass gives PSOA rules again.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Reading;
use super::ast::{Atom, Descriptor, Formula, Name, Rule, Term};
use super::namer::Namer;
use crate::logic::{Constant, Kind, Symbols, Value};

/// The classes that must be objects. Any other is a plain relation: it is only ever used without
/// an OID, with one dependent tuple.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objects {
    pub classes: FxHashSet<Value>,
    /// A variable stands for a class, so it must be able to match every one.
    pub all: bool,
}

pub struct Context<'a> {
    pub symbols: &'a mut Symbols,
    pub namer: Namer,
    pub reading: Reading<'a>,
}

/// What a pass makes of one rule.
type Rules = SmallVec<[Rule; 1]>;
pub type Pass = fn(Rule, &mut Context) -> Rules;

/// Each with its name and its summary, in the order in which they run.
pub const PASSES: [(&str, &str, Pass); 6] = [
    ("unnest", "nested atoms become conjuncts", unnest),
    ("objectify", "atoms get object identifiers", objectify),
    ("skolemize", "existentials in conclusions become functions", skolemize),
    ("slotribute", "each tuple and slot becomes an atom", slotribute),
    ("flatten", "built-in functions move into equations", flatten),
    ("split", "each conclusion gets a rule", split),
];

fn is_relational(atom: &Atom) -> bool {
    atom.oid.is_none() && matches!(&atom.descriptors[..], [only] if only.is_dependent_tuple())
}

impl Objects {
    pub fn note(&mut self, formula: &Formula) {
        for part in formula.parts() {
            self.note(part);
        }
        match formula {
            Formula::Atom(atom) if is_relational(atom) && matches!(atom.class, Term::Const(_)) => {}
            Formula::Atom(atom) => self.note_class(&atom.class),
            Formula::Subclass(a, b) => [a, b].into_iter().for_each(|class| self.note_class(class)),
            _ => {}
        }
        for term in formula.terms() {
            self.note_nested(term);
        }
    }

    fn note_class(&mut self, class: &Term) {
        match class {
            Term::Const(value) => _ = self.classes.insert(*value),
            _ => self.all = true,
        }
    }

    fn note_nested(&mut self, term: &Term) {
        if let Term::Nested(atom) = term {
            self.note_class(&atom.class);
        }
        for inner in term.inner() {
            self.note_nested(inner);
        }
    }
}

pub fn is_top(class: &Term, symbols: &Symbols) -> bool {
    matches!(class, Term::Const(value) if symbols.get(*value) == Constant::Invented("Top"))
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Head,
    Body,
}

/// Replaces each formula of the rule that has no parts.
fn each_leaf(rule: Rule, change: &mut dyn FnMut(Formula, Side) -> Formula) -> Rule {
    let head = rule.head.map(|head| head.map(&mut |leaf| change(leaf, Side::Head)));
    Rule { head, body: rule.body.map(&mut |leaf| change(leaf, Side::Body)), ..rule }
}

/// What stands for an object that has no identifier.
#[derive(Clone, Copy)]
enum NewOid {
    Constant,
    Variable,
}

impl NewOid {
    fn in_rule(rule: &Rule) -> Self {
        let is_ground_fact = rule.body == Formula::TRUE && rule.free_variables().is_empty();
        if is_ground_fact { Self::Constant } else { Self::Variable }
    }
}

impl Context<'_> {
    /// Its name is added to `names`, for an `Exists` to bind.
    fn new_variable(&mut self, names: &mut Vec<Name>) -> Term {
        let name = self.namer.variable();
        names.push(name.clone());
        Term::Var(name)
    }

    fn new_oid(&mut self, kind: NewOid, names: &mut Vec<Name>) -> Term {
        match kind {
            NewOid::Constant => Term::Const(self.namer.constant("oid", self.symbols)),
            NewOid::Variable => self.new_variable(names),
        }
    }

    /// Whether the atom can stay a plain relation, with no identifier.
    fn is_relation(&self, atom: &Atom) -> bool {
        let Reading { objects, old } = self.reading;
        let Term::Const(class) = &atom.class else { return false };
        let is_object = old || objects.all || objects.classes.contains(class);
        is_relational(atom) && !is_object && !is_top(&atom.class, self.symbols)
    }
}

fn unnest(rule: Rule, context: &mut Context) -> Rules {
    let kind = NewOid::in_rule(&rule);
    let mut unnest_leaf = |mut leaf: Formula, _| {
        let mut names = Vec::new();
        let mut conjuncts = Vec::new();
        for term in leaf.terms_mut() {
            term.rewrite(&mut |term| {
                if let Term::Nested(atom) = term {
                    let oid =
                        atom.oid.get_or_insert_with(|| context.new_oid(kind, &mut names)).clone();
                    conjuncts.push(Formula::Atom((**atom).clone()));
                    *term = oid;
                }
            });
        }
        Formula::exists(names, Formula::all(conjuncts.into_iter().chain([leaf])))
    };
    smallvec![each_leaf(rule, &mut unnest_leaf)]
}

fn objectify(rule: Rule, context: &mut Context) -> Rules {
    let kind = NewOid::in_rule(&rule);
    let mut objectify_leaf = |leaf, _| {
        let Formula::Atom(mut atom) = leaf else { return leaf };
        let mut names = Vec::new();
        if atom.oid.is_none() && !context.is_relation(&atom) {
            atom.oid = Some(context.new_oid(kind, &mut names));
        }
        Formula::exists(names, Formula::Atom(atom))
    };
    smallvec![each_leaf(rule, &mut objectify_leaf)]
}

fn skolemize(rule: Rule, context: &mut Context) -> Rules {
    if let Some(Formula::Atom(_)) | None = rule.head {
        return smallvec![rule];
    }
    let args: Vec<Term> = rule.universal_variables().into_iter().map(Term::Var).collect();
    smallvec![Rule { head: rule.head.map(|head| without_exists(head, &args, context)), ..rule }]
}

/// Each existential variable becomes a new function of `args`.
fn without_exists(head: Formula, args: &[Term], context: &mut Context) -> Formula {
    match head {
        Formula::And(parts) => {
            Formula::all(parts.into_iter().map(|part| without_exists(part, args, context)))
        }
        Formula::Exists(names, inner) => {
            // The inner ones go first, since they may hide one of these names.
            let mut inner = without_exists(*inner, args, context);
            for name in &names {
                let functor = context.namer.constant("skolem", context.symbols);
                let skolem = if args.is_empty() {
                    Term::Const(functor)
                } else {
                    Term::Function(functor, args.to_vec())
                };
                inner = substitute(inner, name, &skolem);
            }
            inner
        }
        other => other,
    }
}

fn substitute(formula: Formula, name: &Name, value: &Term) -> Formula {
    let mut put = |term: &mut Term| {
        if matches!(term, Term::Var(own) if own == name) {
            *term = value.clone();
        }
    };
    formula.map(&mut |mut leaf| {
        for term in leaf.terms_mut() {
            term.rewrite(&mut put);
        }
        leaf
    })
}

/// An independent descriptor is said of the object under `Top`; a dependent one keeps its class.
fn slotribute(rule: Rule, context: &mut Context) -> Rules {
    let top = Term::Const(context.symbols.of_kind(Kind::Invented, "Top"));
    let mut slotribute_leaf = |leaf, _| {
        let Formula::Atom(Atom { oid: oid @ Some(_), class, descriptors }) = leaf else {
            return leaf;
        };
        let atom = |class: &Term, descriptors| {
            Formula::Atom(Atom { oid: oid.clone(), class: class.clone(), descriptors })
        };
        let mut atoms = Vec::new();
        if class != top {
            atoms.push(atom(&class, Vec::new()));
        }
        for descriptor in descriptors {
            let dependent = descriptor.dependent.unwrap_or(!context.reading.old) && class != top;
            let descriptor = Descriptor { dependent: Some(dependent), ..descriptor };
            atoms.push(atom(if dependent { &class } else { &top }, vec![descriptor]));
        }
        Formula::all(atoms)
    };
    smallvec![each_leaf(rule, &mut slotribute_leaf)]
}

/// The equations for the calls in a head go to the end of the body.
fn flatten(rule: Rule, context: &mut Context) -> Rules {
    let mut for_head = Vec::new();
    let rule = each_leaf(rule, &mut |mut leaf, side| {
        let mut names = Vec::new();
        let mut equations = lift_calls(&mut leaf, &mut names, context);
        if side == Side::Head {
            for_head.append(&mut equations);
            return leaf;
        }
        Formula::exists(names, Formula::all(equations.into_iter().chain([leaf])))
    });
    let body = Formula::all(std::iter::once(rule.body).chain(for_head));
    smallvec![Rule { body, ..rule }]
}

/// Puts a new variable in the place of each call, and gives the equations for those, inner ones
/// first. A call that is the right side of an equation already stays there.
fn lift_calls(leaf: &mut Formula, names: &mut Vec<Name>, context: &mut Context) -> Vec<Formula> {
    let is_equation =
        matches!(leaf, Formula::Equal(Term::Var(_) | Term::Const(_), Term::External(..)));
    let mut equations = Vec::new();
    let mut lift = |term: &mut Term| {
        if let Term::External(..) = term {
            let variable = context.new_variable(names);
            equations.push(Formula::Equal(variable.clone(), std::mem::replace(term, variable)));
        }
    };
    for term in leaf.terms_mut() {
        match term {
            Term::External(_, args) if is_equation => {
                for arg in args {
                    arg.rewrite(&mut lift);
                }
            }
            _ => term.rewrite(&mut lift),
        }
    }
    equations
}

fn split(rule: Rule, _: &mut Context) -> Rules {
    match rule.head {
        Some(head @ Formula::And(_)) => head
            .conjuncts()
            .into_iter()
            .map(|head| Rule {
                head: Some(head),
                body: rule.body.clone(),
                bytes: rule.bytes.clone(),
            })
            .collect(),
        _ => smallvec![rule],
    }
}
