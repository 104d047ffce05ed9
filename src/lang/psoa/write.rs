//! Values, atoms and rules in PSOA's presentation syntax.

use super::ast::{Atom, Descriptor, Formula, Rule, Term};
use super::grammar::name_length;
use super::lower::{DEPENDENT_SLOT, DEPENDENT_TUPLE, MEMBER, SLOT, TUPLE};
use crate::lang::{n3, qa};
use crate::logic::{Constant, Pred, Symbols, Value};

/// A deeper term is written as in `.qa`, whose writer needs no recursion.
const DEEPEST_TERM: u32 = 10_000;

pub fn value(symbols: &Symbols, value: Value, prefixes: &[(String, String)]) -> String {
    match symbols.get(value) {
        Constant::Name(name) if name_length(name) == name.len() => format!("_{name}"),
        Constant::Iri(iri) => {
            n3::write::iri(iri, prefixes, |local| name_length(local) == local.len())
        }
        Constant::Var(index) => format!("?Var{index}"),
        Constant::Number(number) => n3::write::decimal(number),
        Constant::Compound(..) if n3::write::is_rdf(symbols, value) => {
            n3::write::term(symbols, value, None)
        }
        Constant::Compound(functor, args) if symbols.depth(value) < DEEPEST_TERM => call(
            self::value(symbols, functor, prefixes),
            args.iter().map(|&arg| self::value(symbols, arg, prefixes)),
        ),
        _ => qa::write::value(symbols, value),
    }
}

pub fn call(name: String, args: impl Iterator<Item = String>) -> String {
    format!("{name}({})", args.collect::<Vec<_>>().join(" "))
}

/// The PSOA atom that an atom of the translation stands for.
pub fn atom(symbols: &Symbols, pred: Pred, args: &[String]) -> String {
    let name = || value(symbols, symbols.pred_symbol(pred), &symbols.prefixes);
    match (symbols.pred_name(pred), args) {
        (MEMBER, [oid, class]) => format!("{oid}#{class}"),
        (TUPLE, [oid, tuple @ ..]) => format!("{oid}#Top(-[{}])", tuple.join(" ")),
        (SLOT, [oid, name, filler]) => format!("{oid}#Top({name}->{filler})"),
        (DEPENDENT_TUPLE, [oid, class, tuple @ ..]) => {
            format!("{oid}#{class}(+[{}])", tuple.join(" "))
        }
        (DEPENDENT_SLOT, [oid, class, name, filler]) => format!("{oid}#{class}({name}+>{filler})"),
        (_, []) => format!("{}(+[])", name()),
        _ => call(name(), args.iter().cloned()),
    }
}

pub struct Writer<'a> {
    pub symbols: &'a Symbols,
}

impl Writer<'_> {
    fn constant(&self, constant: Value) -> String {
        value(self.symbols, constant, &self.symbols.prefixes)
    }

    fn call(&self, name: Value, args: &[Term]) -> String {
        call(self.constant(name), args.iter().map(|arg| self.term(arg)))
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Const(constant) => self.constant(*constant),
            Term::Var(name) => format!("?{name}"),
            Term::Function(name, args) => self.call(*name, args),
            Term::External(name, args) => format!("External({})", self.call(*name, args)),
            Term::Nested(atom) => {
                format!("{}{}", if atom.oid.is_none() { "#" } else { "" }, self.atom(atom))
            }
        }
    }

    fn atom(&self, Atom { oid, class, descriptors }: &Atom) -> String {
        let class = self.term(class);
        let start = match oid {
            Some(oid) => format!("{}#{class}", self.term(oid)),
            None => class,
        };
        match &descriptors[..] {
            [] if oid.is_some() => start,
            // A lone tuple without a sign needs no brackets of its own.
            [Descriptor { dependent: None, is_slot: false, terms }] if !terms.is_empty() => {
                call(start, terms.iter().map(|term| self.term(term)))
            }
            _ => call(start, descriptors.iter().map(|descriptor| self.descriptor(descriptor))),
        }
    }

    fn descriptor(&self, Descriptor { dependent, is_slot, terms }: &Descriptor) -> String {
        let sign = dependent.map_or("", |dependent| if dependent { "+" } else { "-" });
        let terms: Vec<String> = terms.iter().map(|term| self.term(term)).collect();
        if *is_slot {
            terms.join(&format!("{sign}>"))
        } else {
            format!("{sign}[{}]", terms.join(" "))
        }
    }

    fn formula(&self, formula: &Formula) -> String {
        let parts = formula.parts().iter().map(|part| self.formula(part));
        match formula {
            Formula::Atom(atom) => self.atom(atom),
            Formula::And(_) => call("And".into(), parts),
            Formula::Or(_) => call("Or".into(), parts),
            Formula::Naf(_) => call("Naf".into(), parts),
            Formula::Exists(names, _) => call(format!("Exists ?{} ", names.join(" ?")), parts),
            Formula::Equal(a, b) => format!("{} = {}", self.term(a), self.term(b)),
            Formula::Subclass(a, b) => format!("{}##{}", self.term(a), self.term(b)),
            Formula::External(name, args) => format!("External({})", self.call(*name, args)),
        }
    }

    pub fn rule(&self, rule: &Rule) -> String {
        let Some(head) = &rule.head else { return self.formula(&rule.body) };
        let text = if rule.body == Formula::TRUE {
            self.formula(head)
        } else {
            format!("{} :- {}", self.formula(head), self.formula(&rule.body))
        };
        let variables = rule.universal_variables();
        if variables.is_empty() {
            text
        } else {
            format!("Forall ?{} ( {text} )", variables.join(" ?"))
        }
    }
}
