//! Terms, atoms and clauses as `.qa` text that reads back as the same.

use std::fmt::Write;

use smallvec::SmallVec;

use super::lexer::{continues_word, is_zero_padded, starts_variable, starts_word};
use crate::logic::symbols::NIL;
use crate::logic::{
    Atom, Clause, Comparator, Comparison, Constant, Expr, GroundAtom, Literal, Operator, Pred,
    Role, Symbols, Term, Value,
};

fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

/// Characters that would move the cursor, or reorder the text around them.
pub fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) => drop(write!(out, "\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push(quote);
}

fn push_name(out: &mut String, name: &str) {
    if is_word(name) && !name.starts_with(starts_variable) && name != "not" || is_zero_padded(name)
    {
        out.push_str(name);
    } else {
        push_quoted(out, name, '\'');
    }
}

/// What is left to write of a term. Terms may be deeper than the call stack allows.
enum Pending {
    Value(Value),
    /// What follows an item of a list.
    Tail(Value),
    Text(&'static str),
}

pub fn push_value(out: &mut String, symbols: &Symbols, value: Value) {
    let mut pending: SmallVec<[Pending; 8]> = smallvec::smallvec![Pending::Value(value)];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Text(text) => out.push_str(text),
            Pending::Tail(tail) => match symbols.list_cell(tail) {
                Some((item, rest)) => {
                    pending.extend([Pending::Tail(rest), Pending::Value(item), Pending::Text(",")]);
                }
                None if symbols.get(tail) == Constant::Name(NIL) => out.push(']'),
                None => {
                    pending.extend([Pending::Text("]"), Pending::Value(tail), Pending::Text("|")])
                }
            },
            Pending::Value(value) => push_start(out, symbols, value, &mut pending),
        }
    }
}

fn push_start(
    out: &mut String,
    symbols: &Symbols,
    value: Value,
    rest: &mut SmallVec<[Pending; 8]>,
) {
    match symbols.get(value) {
        Constant::Name(NIL) => out.push_str(NIL),
        Constant::Name(name) => push_name(out, name),
        Constant::Str(text) => push_quoted(out, text, '"'),
        Constant::Number(number) => drop(write!(out, "{number}")),
        Constant::Var(index) => drop(write!(out, "_{}", index + 1)),
        Constant::Iri(iri) => drop(write!(out, "<{iri}>")),
        Constant::Blank(label) => drop(write!(out, "_:{label}")),
        Constant::Invented(name) => out.push_str(name),
        Constant::Compound(functor, args) => {
            if let Some((item, tail)) = symbols.list_cell(value) {
                return rest.extend([
                    Pending::Tail(tail),
                    Pending::Value(item),
                    Pending::Text("["),
                ]);
            }
            rest.push(Pending::Text(")"));
            for (index, &arg) in args.iter().enumerate().rev() {
                rest.extend([
                    Pending::Value(arg),
                    Pending::Text(if index == 0 { "(" } else { "," }),
                ]);
            }
            rest.push(Pending::Value(functor));
        }
    }
}

pub fn value(symbols: &Symbols, value: Value) -> String {
    let mut out = String::new();
    push_value(&mut out, symbols, value);
    out
}

/// Before a bracket, a capitalised name needs no quotes.
pub fn predicate(symbols: &Symbols, pred: Pred) -> String {
    let (name, mut out) = (symbols.pred_name(pred), String::new());
    match (name, symbols.arity(pred)) {
        ("true", 0) => push_quoted(&mut out, name, '\''),
        (_, 1..) if is_word(name) && name != "not" => out.push_str(name),
        _ => push_name(&mut out, name),
    }
    out
}

/// `name/arity`.
pub fn signature(symbols: &Symbols, pred: Pred) -> String {
    format!("{}/{}", predicate(symbols, pred), symbols.arity(pred))
}

/// `name(a, b)`, with `comma` between the arguments.
pub fn call(name: String, args: impl Iterator<Item = String>, comma: &str) -> String {
    let args: Vec<String> = args.collect();
    if args.is_empty() { name } else { format!("{name}({})", args.join(comma)) }
}

/// The compact form that answers and JSON use, with no space after a comma.
pub fn ground(symbols: &Symbols, atom: &GroundAtom) -> String {
    call(predicate(symbols, atom.pred), atom.args.iter().map(|&arg| value(symbols, arg)), ",")
}

pub fn clause(symbols: &Symbols, clause: &Clause) -> String {
    Writer::new(symbols, clause).clause(clause)
}

pub fn comparator(comparator: Comparator) -> &'static str {
    match comparator {
        Comparator::Equal => "=",
        Comparator::NotEqual => "!=",
        Comparator::Less => "<",
        Comparator::LessOrEqual => "<=",
        Comparator::Greater => ">",
        Comparator::GreaterOrEqual => ">=",
    }
}

/// An operator's spelling, and how tightly it binds.
fn operator(operator: Operator) -> (&'static str, u8) {
    match operator {
        Operator::Add => ("+", 1),
        Operator::Subtract => ("-", 1),
        Operator::Multiply => ("*", 2),
        Operator::Divide => ("/", 2),
        Operator::Quotient => ("//", 2),
        Operator::Modulo => ("mod", 2),
    }
}

/// Writes an expression with the brackets that it needs inside an operator of strength `outer`.
pub fn expr<T: Copy>(expression: &Expr<T>, outer: u8, leaf: &impl Fn(T) -> String) -> String {
    let (text, strength) = match expression {
        Expr::Leaf(term) => {
            let text = leaf(*term);
            let fraction = text.contains('/') && !text.starts_with(['\'', '"']);
            (text, if fraction { 2 } else { 3 })
        }
        Expr::Apply(op, sides) => {
            let (spelling, strength) = operator(*op);
            let (left, right) =
                (expr(&sides[0], strength, leaf), expr(&sides[1], strength + 1, leaf));
            (format!("{left} {spelling} {right}"), strength)
        }
    };
    if strength < outer { format!("({text})") } else { text }
}

pub fn comparison<T: Copy>(comparison: &Comparison<T>, leaf: &impl Fn(T) -> String) -> String {
    let (left, right) = (expr(&comparison.left, 0, leaf), expr(&comparison.right, 0, leaf));
    format!("{left} {} {right}", comparator(comparison.comparator))
}

/// `a | b :- c, d.` from its parts.
pub fn rule(heads: &[String], body: &[String]) -> String {
    match (heads.join(" | "), body.join(", ")) {
        (heads, body) if heads.is_empty() && body.is_empty() => ":- true.".into(),
        (heads, body) if body.is_empty() => format!("{heads}."),
        (heads, body) if heads.is_empty() => format!(":- {body}."),
        (heads, body) => format!("{heads} :- {body}."),
    }
}

/// Writes the parts of one clause, giving each of its variables a name of its own.
pub struct Writer<'a> {
    symbols: &'a Symbols,
    pub names: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(symbols: &'a Symbols, clause: &Clause) -> Self {
        let mut occurrences = vec![0; clause.vars.len()];
        clause.terms().filter_map(Term::var).for_each(|var| occurrences[var as usize] += 1);
        let spell = |&name: &Value| match symbols.text(name) {
            name if name.starts_with(starts_variable) => name.to_string(),
            name => format!("*{name}"),
        };
        let mut names: Vec<String> = clause.vars.iter().map(spell).collect();
        for index in 0..names.len() {
            let anonymous = names[index] == "_";
            if if anonymous {
                occurrences[index] > 1
            } else {
                names[..index].contains(&names[index])
            } {
                let numbered = (1..).map(|number| format!("{}{number}", names[index]));
                names[index] = { numbered }.find(|name| !names.contains(name)).unwrap_or_default();
            }
        }
        Self { symbols, names }
    }

    pub fn term(&self, term: Term) -> String {
        match term {
            Term::Var(var) => self.names[var as usize].clone(),
            Term::Const(constant) => value(self.symbols, constant),
        }
    }

    pub fn atom(&self, atom: &Atom) -> String {
        call(predicate(self.symbols, atom.pred), atom.args.iter().map(|&arg| self.term(arg)), ", ")
    }

    pub fn literal(&self, literal: &Literal) -> String {
        match literal {
            Literal::Atom(atom) => self.atom(atom),
            Literal::Not(atom) => format!("not {}", self.atom(atom)),
            Literal::Build(build) => {
                let parts = build.parts.iter().map(|&part| self.term(part));
                let term = call(value(self.symbols, build.functor), parts, ", ");
                format!("{} = {term}", self.term(build.whole))
            }
            Literal::Compare(compare) => comparison(compare, &|term| self.term(term)),
        }
    }

    /// Whether the literal is one that the user wrote.
    pub fn shows(&self, literal: &Literal) -> bool {
        literal.atom().is_none_or(|atom| self.symbols.role(atom.pred) != Role::Universe)
    }

    pub fn body(&self, clause: &Clause) -> Vec<String> {
        clause.body.iter().map(|literal| self.literal(literal)).collect()
    }

    pub fn clause(&self, clause: &Clause) -> String {
        let heads: Vec<String> = clause.heads.iter().map(|head| self.atom(head)).collect();
        rule(&heads, &self.body(clause))
    }
}
