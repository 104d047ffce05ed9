//! Where a term that is written with an operator needs brackets and spaces.

use super::arithmetic::strength;
use crate::logic::{Constant, Number, Operator, Symbols, Value};

/// What the writing of an operator depends on in its operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Plain,
    /// A number with no sign, of which a `-` before it would become a part.
    Digits,
    /// It starts with `-`.
    Signed,
    /// It has an operator between two parts, which binds so tightly.
    Infix(u8),
}

impl Shape {
    pub fn of(symbols: &Symbols, value: Value) -> Self {
        match symbols.get(value) {
            Constant::Compound(functor, args) => {
                Self::of_compound(symbols.operator(functor, args.len()), args.len())
            }
            Constant::Number(number)
                if !number.is_integer() && number.to_string().contains('/') =>
            {
                Self::Infix(strength(Operator::Divide))
            }
            Constant::Number(number) if *number < Number::Int(0) => Self::Signed,
            Constant::Number(_) => Self::Digits,
            _ => Self::Plain,
        }
    }

    pub fn of_compound(operator: Option<Operator>, arity: usize) -> Self {
        match (operator, arity) {
            (None, _) => Self::Plain,
            (Some(_), 1) => Self::Signed,
            (Some(operator), _) => Self::Infix(strength(operator)),
        }
    }

    fn is_looser_than(self, outer: u8) -> bool {
        matches!(self, Self::Infix(own) if own < outer)
    }
}

pub enum Piece {
    Text(&'static str),
    /// By its position among the arguments.
    Operand(usize),
}

fn operand(index: usize, in_brackets: bool) -> Vec<Piece> {
    if in_brackets {
        vec![Piece::Text("("), Piece::Operand(index), Piece::Text(")")]
    } else {
        vec![Piece::Operand(index)]
    }
}

/// The term from left to right. It reads back as the same term.
pub fn pieces(operator: Operator, operands: &[Shape]) -> Vec<Piece> {
    let own = strength(operator);
    let (before, sign, after) = match *operands {
        [left, right] => {
            let sign = if operator == Operator::Modulo { " mod " } else { operator.name() };
            let in_brackets = right == Shape::Signed || right.is_looser_than(own + 1);
            (operand(0, left.is_looser_than(own)), sign, operand(1, in_brackets))
        }
        _ => {
            let is_bare = |&only: &Shape| only == Shape::Plain;
            (Vec::new(), "-", operand(0, !operands.iter().all(is_bare)))
        }
    };
    before.into_iter().chain([Piece::Text(sign)]).chain(after).collect()
}
