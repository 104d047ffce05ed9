//! `math:`. Integers and decimals are exact; a double makes the result a double.

use std::cmp::Ordering;

use super::{Pairs, terms};
use crate::logic::{Constant, Fault, Number, Operator, Symbols, Value};

#[derive(Clone)]
enum Amount {
    Exact(Number),
    Double(f64),
}

use Amount::{Double, Exact};

impl Amount {
    fn of(symbols: &Symbols, value: Value) -> Option<Self> {
        let (text, datatype) = match symbols.get(value) {
            Constant::Number(number) => return Some(Exact(number.clone())),
            Constant::Str(text) => (text, ""),
            _ => terms::typed_parts(symbols, value)?,
        };
        let text = text.trim().trim_start_matches('+');
        let is_exact = !matches!(datatype, "double" | "float")
            && text.chars().all(|c| c.is_ascii_digit() || c == '.' || c == '-');
        if is_exact { Number::parse(text).ok().map(Exact) } else { text.parse().ok().map(Double) }
    }

    fn double(&self) -> f64 {
        match self {
            Exact(number) => number.to_f64(),
            Double(double) => *double,
        }
    }

    fn value(self, symbols: &mut Symbols) -> Value {
        match self {
            Exact(number) => symbols.number(number),
            Double(double) => {
                terms::xsd(symbols, &format!("{double:e}").replace("inf", "INF"), "double")
            }
        }
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Exact(a), Exact(b)) => Some(a.cmp(b)),
            _ => self.double().partial_cmp(&other.double()),
        }
    }

    fn apply(&self, operator: Operator, other: &Self) -> Result<Self, Fault> {
        let (a, b) = match (self, other) {
            (Exact(a), Exact(b)) => return a.apply(operator, b).map(Exact),
            _ => (self.double(), other.double()),
        };
        match operator {
            Operator::Add => Ok(Double(a + b)),
            Operator::Subtract => Ok(Double(a - b)),
            Operator::Multiply => Ok(Double(a * b)),
            Operator::Divide => Ok(Double(a / b)),
            Operator::Distance => Ok(Double((a - b).abs())),
            _ => Err(Fault::NotAnInteger),
        }
    }

    fn floor(&self) -> Result<Self, Fault> {
        match self {
            Exact(number) => Ok(Exact(number.floor())),
            Double(double) => Number::from_f64(double.floor()).map(Exact).ok_or(Fault::NotANumber),
        }
    }

    fn negated(&self) -> Result<Self, Fault> {
        int(0).apply(Operator::Subtract, self)
    }
}

fn int(value: i64) -> Amount {
    Exact(Number::Int(value))
}

/// Only a number too large to hold is an error; any other fault is a failure.
pub fn call(
    symbols: &mut Symbols,
    name: &str,
    subject: Value,
    object: Value,
) -> Result<Pairs, Fault> {
    let given = Amount::of(symbols, object);
    let backwards = !symbols.is_ground(subject);
    match (name, symbols.items(subject).as_deref()) {
        ("exponentiation", Some(&[base, _])) if backwards => {
            let exponent = Amount::of(symbols, base)
                .zip(given)
                .and_then(|(base, power)| real(power.double().log(base.double())).ok());
            return Ok(exponent
                .map(|exponent| [base, exponent.value(symbols)])
                .map(|items| vec![[symbols.list(&items, None), object]]));
        }
        // `2.0` is a decimal, though a whole one.
        ("remainder", Some(items))
            if items.iter().any(|&item| {
                terms::typed_parts(symbols, item).is_some_and(|parts| parts.1 == "decimal")
            }) =>
        {
            return Ok(None);
        }
        _ => {}
    }
    let inputs =
        if backwards { vec![object] } else { symbols.items(subject).unwrap_or(vec![subject]) };
    let Some(inputs) =
        inputs.into_iter().map(|input| Amount::of(symbols, input)).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let is_list = !backwards && symbols.items(subject).is_some();
    if let Some(accepted) = comparison(name) {
        let holds = given.zip(inputs.first().filter(|_| !is_list)).is_some_and(|(b, a)| {
            a.compare(&b).map_or(name.starts_with("not"), |order| accepted.contains(&order))
        });
        return Ok(holds.then(|| vec![[subject, object]]));
    }
    let result =
        match if is_list { of_list(name, &inputs) } else { of_one(name, &inputs[0], backwards) } {
            Err(Fault::TooLarge) => return Err(Fault::TooLarge),
            Err(_) => return Ok(None),
            Ok(result) => result,
        };
    Ok(match given {
        _ if backwards => Some(vec![[result.value(symbols), object]]),
        Some(given) => {
            (result.compare(&given) == Some(Ordering::Equal)).then(|| vec![[subject, object]])
        }
        None => Some(vec![[subject, result.value(symbols)]]),
    })
}

fn comparison(name: &str) -> Option<&'static [Ordering]> {
    use Ordering::{Equal, Greater, Less};
    Some(match name {
        "equalTo" => &[Equal],
        "notEqualTo" => &[Less, Greater],
        "lessThan" => &[Less],
        "greaterThan" => &[Greater],
        "notLessThan" => &[Equal, Greater],
        "notGreaterThan" => &[Less, Equal],
        _ => return None,
    })
}

fn of_list(name: &str, inputs: &[Amount]) -> Result<Amount, Fault> {
    match (name, inputs) {
        ("sum", _) => inputs.iter().try_fold(int(0), |sum, next| sum.apply(Operator::Add, next)),
        ("product", _) => {
            inputs.iter().try_fold(int(1), |product, next| product.apply(Operator::Multiply, next))
        }
        ("difference", [a, b]) => a.apply(Operator::Subtract, b),
        ("quotient", [a, b]) => a.apply(Operator::Divide, b),
        ("remainder", [a, b]) => a.apply(Operator::Modulo, b),
        ("integerQuotient", [a, b]) => match a.apply(Operator::Divide, b)? {
            quotient if quotient.double() < 0.0 => quotient.negated()?.floor()?.negated(),
            quotient => quotient.floor(),
        },
        ("exponentiation", [Exact(base), Exact(Number::Int(exponent))]) => {
            base.power(*exponent).map(Exact)
        }
        ("exponentiation", [a, b]) => real(a.double().powf(b.double())),
        _ => Err(Fault::NotANumber),
    }
}

fn real(value: f64) -> Result<Amount, Fault> {
    if value.is_nan() { Err(Fault::NotANumber) } else { Ok(Double(value)) }
}

fn of_one(name: &str, input: &Amount, backwards: bool) -> Result<Amount, Fault> {
    let function = match (name, backwards) {
        ("negation", _) => return input.negated(),
        ("absoluteValue", _) => return input.apply(Operator::Distance, &int(0)),
        ("floor", _) => return input.floor(),
        ("ceiling", _) => return input.negated()?.floor()?.negated(),
        ("rounded", _) => {
            return input.apply(Operator::Add, &int(1).apply(Operator::Divide, &int(2))?)?.floor();
        }
        ("sin", false) => f64::sin,
        ("cos", false) => f64::cos,
        ("tan", false) => f64::tan,
        ("asin" | "sin", _) => f64::asin,
        ("acos" | "cos", _) => f64::acos,
        ("atan" | "tan", _) => f64::atan,
        ("sinh", _) => f64::sinh,
        ("cosh", _) => f64::cosh,
        ("tanh", _) => f64::tanh,
        _ => return Err(Fault::NotANumber),
    };
    real(function(input.double()))
}
