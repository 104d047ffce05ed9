//! Constants and the names of predicates.

use std::fmt::Write;

use smallvec::{SmallVec, smallvec};

use super::operators::{Piece, Shape, pieces};
use crate::lang::n3;
use crate::lang::qa::lexer::{continues_word, is_zero_padded, starts_variable, starts_word};
use crate::logic::symbols::NIL;
use crate::logic::{Constant, Pred, Symbols, Value};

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
    let is_plain = is_word(name) && !name.starts_with(starts_variable) && name != "not";
    if is_plain || is_zero_padded(name) {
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

/// What comes next is last.
type Stack = SmallVec<[Pending; 8]>;

fn text_of(symbols: &Symbols, value: Value, with_operators: bool) -> String {
    let mut out = String::new();
    let mut pending: Stack = smallvec![Pending::Value(value)];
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
            Pending::Value(value)
                if with_operators && push_operation(symbols, value, &mut pending) => {}
            Pending::Value(value) => push_start(&mut out, symbols, value, &mut pending),
        }
    }
    out
}

/// Leaves the pieces of a term to `rest`, if it is written with an operator.
fn push_operation(symbols: &Symbols, value: Value, rest: &mut Stack) -> bool {
    let Constant::Compound(functor, args) = symbols.get(value) else { return false };
    let Some(operator) = symbols.operator(functor, args.len()) else { return false };
    let shapes: Vec<Shape> = args.iter().map(|&arg| Shape::of(symbols, arg)).collect();
    rest.extend(pieces(operator, &shapes).into_iter().rev().map(|piece| match piece {
        Piece::Text(text) => Pending::Text(text),
        Piece::Operand(index) => Pending::Value(args[index]),
    }));
    true
}

/// Writes a constant, or leaves the pieces of a compound term to `rest`.
fn push_start(out: &mut String, symbols: &Symbols, value: Value, rest: &mut Stack) {
    match symbols.get(value) {
        Constant::Name(NIL) => out.push_str(NIL),
        Constant::Name(name) => push_name(out, name),
        Constant::Str(text) => push_quoted(out, text, '"'),
        Constant::Number(number) => drop(write!(out, "{number}")),
        Constant::Var(index) => drop(write!(out, "_{}", index + 1)),
        Constant::Iri(iri) => out.push_str(&n3::write::iri(iri, &symbols.prefixes, is_word)),
        Constant::Blank(label) => drop(write!(out, "_:{label}")),
        Constant::Invented(name) | Constant::Witness(name) => out.push_str(name),
        Constant::Compound(..) if n3::write::is_rdf(symbols, value) => {
            out.push_str(&n3::write::term(symbols, value, Some(&symbols.prefixes)))
        }
        Constant::Compound(..) if let Some((item, tail)) = symbols.list_cell(value) => {
            rest.extend([Pending::Tail(tail), Pending::Value(item), Pending::Text("[")]);
        }
        Constant::Compound(functor, args) => {
            rest.push(Pending::Text(")"));
            for (index, &arg) in args.iter().enumerate().rev() {
                rest.push(Pending::Value(arg));
                rest.push(Pending::Text(if index == 0 { "(" } else { "," }));
            }
            rest.push(Pending::Value(functor));
        }
    }
}

pub fn value(symbols: &Symbols, value: Value) -> String {
    text_of(symbols, value, false)
}

/// As Prolog writes it: `a-1`, and not `'-'(a,1)`.
pub fn value_with_operators(symbols: &Symbols, value: Value) -> String {
    text_of(symbols, value, true)
}

/// Before a bracket, a capitalised name needs no quotes.
pub fn predicate(symbols: &Symbols, pred: Pred) -> String {
    let symbol = symbols.pred_symbol(pred);
    let Constant::Name(name) = symbols.get(symbol) else { return value(symbols, symbol) };
    let mut out = String::new();
    match (name, symbols.arity(pred)) {
        ("true" | "fail", 0) => push_quoted(&mut out, name, '\''),
        (_, 1..) if is_word(name) && name != "not" => out.push_str(name),
        _ => push_name(&mut out, name),
    }
    out
}

/// `name/arity`.
pub fn signature(symbols: &Symbols, pred: Pred) -> String {
    format!("{}/{}", predicate(symbols, pred), symbols.arity(pred))
}
