//! The normalisation, after Zou and Boley, "PSOA2Prolog: Object-Relational Rule Interoperation and
//! Implementation by Translation from PSOA RuleML to ISO Prolog". Each pass gives PSOA rules again.

use rustc_hash::FxHashSet;

use super::Namer;
use super::ast::{Atom, Descriptor, Formula, Name, Rule, Term};
use crate::logic::{Constant, Symbols, Value};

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
    pub objects: &'a Objects,
    /// Tuples without a sign are independent, as they were in 2015.
    pub old: bool,
}

pub type Pass = fn(Rule, &mut Context) -> Vec<Rule>;

pub const PASSES: [(&str, &str, Pass); 6] = [
    ("unnest", "nested atoms become conjuncts", unnest),
    ("objectify", "atoms get object identifiers", objectify),
    ("skolemize", "existentials in conclusions become functions", skolemize),
    ("slotribute", "each tuple and slot becomes an atom", slotribute),
    ("flatten", "built-in functions move into equations", flatten),
    ("split", "each conclusion gets a rule", split),
];

fn is_relational(atom: &Atom) -> bool {
    atom.oid.is_none()
        && matches!(
            &atom.descriptors[..],
            [Descriptor { is_slot: false, dependent: None | Some(true), .. }]
        )
}

impl Objects {
    pub fn note(&mut self, formula: &Formula) {
        formula.parts().iter().for_each(|part| self.note(part));
        match formula {
            Formula::Atom(atom) if is_relational(atom) && matches!(atom.class, Term::Const(_)) => {}
            Formula::Atom(atom) => self.note_class(&atom.class),
            Formula::Subclass(a, b) => [a, b].into_iter().for_each(|class| self.note_class(class)),
            _ => {}
        }
        formula.terms().into_iter().for_each(|term| self.note_nested(term));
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
        term.inner().into_iter().for_each(|inner| self.note_nested(inner));
    }
}

pub fn is_top(class: &Term, symbols: &Symbols) -> bool {
    matches!(class, Term::Const(value) if symbols.get(*value) == Constant::Invented("Top"))
}

fn each_side(rule: Rule, change: &mut dyn FnMut(Formula, bool) -> Formula) -> Vec<Rule> {
    let head = rule.head.map(|head| head.map(&mut |leaf| change(leaf, true)));
    vec![Rule { head, body: rule.body.map(&mut |leaf| change(leaf, false)), ..rule }]
}

impl Context<'_> {
    /// A new constant in a ground fact; anywhere else a variable, which is added to `names`.
    fn new_oid(&mut self, ground_fact: bool, names: &mut Vec<Name>) -> Term {
        if ground_fact {
            return Term::Const(self.namer.constant("oid", self.symbols));
        }
        names.push(self.namer.variable());
        Term::Var(names[names.len() - 1].clone())
    }
}

fn is_ground_fact(rule: &Rule) -> bool {
    rule.body == Formula::TRUE && rule.variables(true).is_empty()
}

fn unnest(rule: Rule, context: &mut Context) -> Vec<Rule> {
    let ground = is_ground_fact(&rule);
    each_side(rule, &mut |mut leaf, _| {
        let (mut names, mut conjuncts) = (Vec::new(), Vec::new());
        for term in leaf.terms_mut() {
            term.rewrite(&mut |term| {
                if let Term::Nested(atom) = term {
                    let oid =
                        atom.oid.get_or_insert_with(|| context.new_oid(ground, &mut names)).clone();
                    conjuncts.push(Formula::Atom((**atom).clone()));
                    *term = oid;
                }
            });
        }
        Formula::exists(names, Formula::all(conjuncts.into_iter().chain([leaf])))
    })
}

fn objectify(rule: Rule, context: &mut Context) -> Vec<Rule> {
    let ground = is_ground_fact(&rule);
    each_side(rule, &mut |leaf, _| {
        let Formula::Atom(mut atom) = leaf else { return leaf };
        let is_object =
            !matches!(&atom.class, Term::Const(class) if !context.objects.classes.contains(class));
        let is_relation = is_relational(&atom)
            && !is_object
            && !context.objects.all
            && !context.old
            && !is_top(&atom.class, context.symbols);
        let mut names = Vec::new();
        if atom.oid.is_none() && !is_relation {
            atom.oid = Some(context.new_oid(ground, &mut names));
        }
        Formula::exists(names, Formula::Atom(atom))
    })
}

fn skolemize(rule: Rule, context: &mut Context) -> Vec<Rule> {
    fn replace(formula: Formula, args: &[Term], context: &mut Context) -> Formula {
        match formula {
            Formula::And(parts) => Formula::all(
                parts.into_iter().map(|part| replace(part, args, context)).collect::<Vec<_>>(),
            ),
            Formula::Exists(names, inner) => {
                names.iter().fold(replace(*inner, args, context), |inner, name| {
                    let functor = context.namer.constant("skolem", context.symbols);
                    let skolem = if args.is_empty() {
                        Term::Const(functor)
                    } else {
                        Term::Function(functor, args.to_vec())
                    };
                    inner.map(&mut |mut leaf| {
                        let mut put = |term: &mut Term| {
                            if matches!(term, Term::Var(own) if own == name) {
                                *term = skolem.clone()
                            }
                        };
                        leaf.terms_mut().into_iter().for_each(|term| term.rewrite(&mut put));
                        leaf
                    })
                })
            }
            other => other,
        }
    }
    let args: Vec<Term> = rule.variables(false).into_iter().map(Term::Var).collect();
    vec![Rule { head: rule.head.map(|head| replace(head, &args, context)), ..rule }]
}

/// An independent descriptor is said of the object under `Top`; a dependent one keeps its class.
fn slotribute(rule: Rule, context: &mut Context) -> Vec<Rule> {
    let top = Term::Const(context.symbols.of_kind(crate::logic::Kind::Invented, "Top"));
    each_side(rule, &mut |leaf, _| {
        let Formula::Atom(Atom { oid: oid @ Some(_), class, descriptors }) = leaf else {
            return leaf;
        };
        let alone = |descriptor: Descriptor| {
            let dependent = descriptor.dependent.unwrap_or(!context.old) && class != top;
            let (class, dependent) =
                (if dependent { &class } else { &top }.clone(), Some(dependent));
            Formula::Atom(Atom {
                oid: oid.clone(),
                class,
                descriptors: vec![Descriptor { dependent, ..descriptor }],
            })
        };
        let membership = (class != top).then(|| {
            Formula::Atom(Atom { oid: oid.clone(), class: class.clone(), descriptors: Vec::new() })
        });
        Formula::all(membership.into_iter().chain(descriptors.into_iter().map(alone)))
    })
}

fn flatten(rule: Rule, context: &mut Context) -> Vec<Rule> {
    let mut for_head = Vec::new();
    let mut rules = each_side(rule, &mut |mut leaf, in_head| {
        let (mut names, mut equations, is_equation) = (
            Vec::new(),
            Vec::new(),
            matches!(leaf, Formula::Equal(Term::Var(_) | Term::Const(_), Term::External(..))),
        );
        let mut lift = |term: &mut Term| {
            if let Term::External(..) = term {
                let variable = context.new_oid(false, &mut names);
                equations.push(Formula::Equal(variable.clone(), std::mem::replace(term, variable)));
            }
        };
        for term in leaf.terms_mut() {
            match term {
                Term::External(_, args) if is_equation => {
                    args.iter_mut().for_each(|arg| arg.rewrite(&mut lift))
                }
                _ => term.rewrite(&mut lift),
            }
        }
        if in_head {
            for_head.append(&mut equations);
            return leaf;
        }
        Formula::exists(names, Formula::all(equations.into_iter().chain([leaf])))
    });
    for rule in &mut rules {
        rule.body = Formula::all(
            std::iter::once(std::mem::replace(&mut rule.body, Formula::TRUE))
                .chain(for_head.drain(..)),
        );
    }
    rules
}

fn split(rule: Rule, _: &mut Context) -> Vec<Rule> {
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
        _ => vec![rule],
    }
}
