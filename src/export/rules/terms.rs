//! Names, terms and atoms. Users' text is quoted, so it can never be read as code.

use super::{Dialect, Writer, Written};
use crate::lang::n3;
use crate::lang::psoa::lower::PREDICATES;
use crate::lang::qa::write as qa;
use crate::logic::symbols::{CONS, NIL};
use crate::logic::{Atom, Constant, Pred, Role, Term, Value};

/// Terms are written by recursion.
const DEEPEST_TERM: u32 = 10_000;

/// Prolog's operators that are words. As constants they need brackets.
const OPERATORS: &str = "is mod rem div xor rdiv tdiv divmod as table dynamic discontiguous \
                         initialization multifile public volatile tnot";

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && name != "not"
}

impl Writer<'_> {
    fn quoted(&self, text: &str, quote: char) -> String {
        let escape = |c: char| match c {
            '\n' => "\\n".into(),
            _ if c == quote || c == '\\' => format!("\\{c}"),
            _ if qa::is_invisible(c) && self.is_asp() => format!("\\\\u{:04x}", u32::from(c)),
            _ if qa::is_invisible(c) => format!("\\x{:x}\\", u32::from(c)),
            _ => c.to_string(),
        };
        format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
    }

    fn name(&self, name: &str) -> String {
        match (self.is_asp(), is_identifier(name)) {
            (true, false) => format!("name({})", self.quoted(name, '"')),
            (false, false) => self.quoted(name, '\''),
            (false, true) if OPERATORS.split(' ').any(|word| word == name) => format!("({name})"),
            _ => name.into(),
        }
    }

    pub(super) fn compound(&self, functor: Value, args: Vec<String>) -> Written {
        let name = self.value(functor)?;
        Ok(match &args[..] {
            [item, rest] if !self.is_asp() && self.symbols.text(functor) == CONS => {
                format!("[{item}|{rest}]")
            }
            _ if self.is_asp() && !is_identifier(&name) => {
                format!("apply({})", [vec![name], args].concat().join(", "))
            }
            _ => {
                let bare = name.trim_start_matches('(').trim_end_matches(')');
                qa::call(bare.into(), args.into_iter(), ", ")
            }
        })
    }

    pub(super) fn value(&self, value: Value) -> Written {
        Ok(match self.symbols.get(value) {
            Constant::Number(_) if self.is_asp() => {
                let small = self.symbols.integer(value).and_then(|int| i32::try_from(int).ok());
                small.ok_or("clingo has only integers of 32 bits")?.to_string()
            }
            Constant::Number(number) => n3::write::decimal(number),
            Constant::Str(text) => self.quoted(text, '"'),
            Constant::Name(NIL) if !self.is_asp() => NIL.into(),
            Constant::Name(name) if self.dialect == Dialect::PsoaProlog => {
                self.name(&format!("_{name}"))
            }
            Constant::Name(name) => self.name(name),
            Constant::Iri(iri) => self.name(&format!("<{iri}>")),
            Constant::Compound(..) if self.symbols.depth(value) > DEEPEST_TERM => {
                return Err("a term is nested more than 10,000 deep");
            }
            Constant::Compound(functor, args) => {
                let args = args.iter().map(|&arg| self.value(arg));
                self.compound(functor, args.collect::<Result<_, _>>()?)?
            }
            _ => self.name(&qa::value(self.symbols, value)),
        })
    }

    /// In Prolog a user's predicate gets a prefix, so that it can never be one of the system's.
    pub(super) fn predicate(&self, pred: Pred) -> String {
        let name = self.symbols.short_name(pred);
        let is_name = self.symbols.role(pred) == Role::User
            && matches!(self.symbols.get(self.symbols.pred_symbol(pred)), Constant::Name(_));
        let letters: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        match self.dialect {
            Dialect::Asp if is_name && is_identifier(name) => name.into(),
            Dialect::Asp => format!("_p{}_{letters}", pred.0),
            _ if is_name && PREDICATES.contains(&name) => name.into(),
            _ if is_name => self.name(&format!("qa_{name}")),
            _ => format!("qa{}_{letters}", pred.0),
        }
    }

    /// `names` has the text of each variable.
    pub(super) fn term(&self, term: Term, names: &[String]) -> Written {
        match term {
            Term::Var(var) => Ok(names[var as usize].clone()),
            Term::Const(value) => self.value(value),
        }
    }

    pub(super) fn terms(&self, terms: &[Term], names: &[String]) -> Written<Vec<String>> {
        terms.iter().map(|&term| self.term(term, names)).collect()
    }

    pub(super) fn atom(&self, atom: &Atom, names: &[String]) -> Written {
        let args = self.terms(&atom.args, names)?;
        if !self.symbols.is_builtin(atom.pred) {
            return Ok(qa::call(self.predicate(atom.pred), args.into_iter(), ", "));
        }
        if self.is_asp() {
            return Err("clingo lacks this built-in");
        }
        let is_function = self.symbols.role(atom.pred) == Role::Builtin;
        Ok(match (self.symbols.pred_name(atom.pred), &args[..]) {
            (name @ ("between" | "length" | "is_integer" | "is_float" | "is_number"), _) => {
                qa::call(name.trim_start_matches("is_").into(), args.into_iter(), ", ")
            }
            ("is_generic_not_eq", [a, b]) => format!("{a} \\= {b}"),
            ("power", [a, b, result]) => format!("{result} is {a} ** {b}"),
            (name, [input, result]) if is_function && is_identifier(name) => {
                format!("{result} is {name}({input})")
            }
            _ => return Err("Prolog lacks this built-in"),
        })
    }
}
