//! Comparisons and expressions.

use super::call;
use crate::lang::Language;
use crate::logic::{Comparator, Comparison, Expr, Operator};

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

/// How tightly what has no operator binds.
const TIGHTEST: u8 = 3;

/// How tightly an operator binds.
pub fn strength(operator: Operator) -> u8 {
    match operator {
        Operator::Add | Operator::Subtract => 1,
        Operator::Multiply | Operator::Divide | Operator::Quotient | Operator::Modulo => 2,
        Operator::Min | Operator::Max | Operator::Distance => TIGHTEST,
    }
}

/// Writes an expression with the brackets that it needs inside an operator of strength `outer`.
fn expr<T: Copy>(expression: &Expr<T>, outer: u8, leaf: &impl Fn(T) -> String) -> String {
    let (text, strength) = match expression {
        Expr::Leaf(term) => {
            let text = leaf(*term);
            let fraction = text.contains('/') && !text.starts_with(['\'', '"']);
            (text, if fraction { 2 } else { 3 })
        }
        Expr::Apply(Operator::Distance, sides) => (format!("abs({})", expr(&sides[0], 0, leaf)), 3),
        Expr::Apply(op @ (Operator::Min | Operator::Max), sides) => {
            (call(op.name().into(), sides.iter().map(|side| expr(side, 0, leaf)), ", "), 3)
        }
        Expr::Apply(op, sides) => {
            let (spelling, strength) = (op.name(), strength(*op));
            let left = expr(&sides[0], strength, leaf);
            let right = expr(&sides[1], strength + 1, leaf);
            (format!("{left} {spelling} {right}"), strength)
        }
    };
    if strength < outer { format!("({text})") } else { text }
}

pub fn comparison<T: Copy>(comparison: &Comparison<T>, leaf: &impl Fn(T) -> String) -> String {
    let left = expr(&comparison.left, 0, leaf);
    let right = expr(&comparison.right, 0, leaf);
    // Only `is` says that a call such as `abs(X)` computes, and is no term.
    let is_call = |side: &Expr<T>| {
        matches!(side, Expr::Apply(Operator::Min | Operator::Max | Operator::Distance, _))
    };
    let computes = is_call(&comparison.left) || is_call(&comparison.right);
    let spelling = match comparison.comparator {
        Comparator::Equal if computes => "is",
        Comparator::NotEqual if computes => "=\\=",
        other => comparator(other),
    };
    format!("{left} {spelling} {right}")
}

/// Prolog's equations say that they compute, and so need no `+ 0` to have a variable computed.
fn prolog_equation<T: Copy>(test: &Comparison<T>, leaf: &impl Fn(T) -> String) -> String {
    let side = |side: &Expr<T>| match side {
        Expr::Apply(Operator::Add, sides) if sides[1].leaf().is_some_and(|b| leaf(b) == "0") => {
            expr(&sides[0], 0, leaf)
        }
        _ => expr(side, 0, leaf),
    };
    let spelling = match (test.comparator, &test.left) {
        (Comparator::Equal, Expr::Leaf(_)) => "is",
        (Comparator::Equal, _) => "=:=",
        _ => "=\\=",
    };
    format!("{} {spelling} {}", side(&test.left), side(&test.right))
}

/// PSOA's numeric tests are kept as tests of a difference, and shown without it.
pub fn comparison_in<T: Copy>(
    language: Language,
    test: &Comparison<T>,
    leaf: &impl Fn(T) -> String,
) -> String {
    match &test.left {
        Expr::Apply(Operator::Subtract, sides) if language == Language::Psoa => {
            let [left, right] = (**sides).clone();
            comparison(&Comparison { comparator: test.comparator, left, right }, leaf)
        }
        _ if language == Language::Pl
            && !test.comparator.is_order()
            && test.plain_sides().is_none() =>
        {
            prolog_equation(test, leaf)
        }
        _ => comparison(test, leaf),
    }
}
