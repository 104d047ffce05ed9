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

    fn ceiling(&self) -> Result<Self, Fault> {
        self.negated()?.floor()?.negated()
    }

    fn negated(&self) -> Result<Self, Fault> {
        int(0).apply(Operator::Subtract, self)
    }
}

fn int(value: i64) -> Amount {
    Exact(Number::Int(value))
}

/// A few functions also run backwards, from the object to the subject.
pub fn is_ready(symbols: &Symbols, name: &str, subject: Value, object: Value) -> bool {
    let [has_subject, has_object] = [subject, object].map(|value| symbols.is_ground(value));
    let has_base = || {
        let items = symbols.items(subject).unwrap_or_default();
        items.first().is_some_and(|&base| symbols.is_ground(base))
    };
    match name {
        "negation" | "sin" | "cos" | "tan" => has_subject || has_object,
        "exponentiation" => has_subject || has_object && has_base(),
        _ if comparison(name).is_some() => has_subject && has_object,
        _ => has_subject,
    }
}

/// Only a number too large to hold is an error; any other fault is a failure.
pub fn call(
    symbols: &mut Symbols,
    name: &str,
    subject: Value,
    object: Value,
) -> Result<Pairs, Fault> {
    let pairs = if let Some(accepted) = comparison(name) {
        compare(symbols, name, accepted, [subject, object])
    } else if symbols.is_ground(subject) {
        forwards(symbols, name, subject, object)
    } else {
        backwards(symbols, name, subject, object)
    };
    match pairs {
        Err(Fault::TooLarge) => Err(Fault::TooLarge),
        other => Ok(other.ok()),
    }
}

type Found = Result<Vec<[Value; 2]>, Fault>;

fn amount(symbols: &Symbols, value: Value) -> Result<Amount, Fault> {
    Amount::of(symbols, value).ok_or(Fault::NotANumber)
}

fn compare(symbols: &Symbols, name: &str, accepted: &[Ordering], [a, b]: [Value; 2]) -> Found {
    let holds = match amount(symbols, a)?.compare(&amount(symbols, b)?) {
        Some(order) => accepted.contains(&order),
        // NaN is in no order with anything, so only the negative tests hold of it.
        None => name.starts_with("not"),
    };
    Ok(if holds { vec![[a, b]] } else { Vec::new() })
}

fn forwards(symbols: &mut Symbols, name: &str, subject: Value, object: Value) -> Found {
    // `2.0` is a decimal, though a whole one.
    let is_decimal =
        |&item: &Value| matches!(terms::typed_parts(symbols, item), Some((_, "decimal")));
    let result = match symbols.items(subject) {
        Some(items) if name == "remainder" && items.iter().any(is_decimal) => {
            return Err(Fault::NotAnInteger);
        }
        Some(items) => {
            let inputs = items.into_iter().map(|item| amount(symbols, item));
            of_list(name, &inputs.collect::<Result<Vec<_>, _>>()?)?
        }
        None => of_one(name, &amount(symbols, subject)?)?,
    };
    Ok(match Amount::of(symbols, object) {
        Some(given) if result.compare(&given) == Some(Ordering::Equal) => vec![[subject, object]],
        Some(_) => Vec::new(),
        None => match result {
            Exact(whole) if whole.is_integer() && gives_decimal(symbols, name, subject) => {
                vec![[subject, terms::whole_decimal(symbols, &whole)]]
            }
            _ => vec![[subject, result.value(symbols)]],
        },
    })
}

/// As in XPath, a decimal among the inputs makes the result one: 1.5 times 2 is `3.0`, not `3`.
fn gives_decimal(symbols: &Symbols, name: &str, subject: Value) -> bool {
    let is_decimal = |input: Value| match symbols.get(input) {
        Constant::Number(number) => !number.is_integer(),
        _ => matches!(terms::typed_parts(symbols, input), Some((_, "decimal"))),
    };
    !matches!(name, "floor" | "ceiling" | "rounded" | "integerQuotient")
        && symbols.items(subject).unwrap_or(vec![subject]).into_iter().any(is_decimal)
}

fn backwards(symbols: &mut Symbols, name: &str, subject: Value, object: Value) -> Found {
    let given = amount(symbols, object)?;
    let inverse = match (name, symbols.items(subject).as_deref()) {
        ("exponentiation", Some(&[base, _])) => {
            let exponent = real(given.double().log(amount(symbols, base)?.double()))?;
            let items = [base, exponent.value(symbols)];
            return Ok(vec![[symbols.list(&items, None), object]]);
        }
        ("negation", _) => "negation",
        ("sin", _) => "asin",
        ("cos", _) => "acos",
        ("tan", _) => "atan",
        _ => return Ok(Vec::new()),
    };
    Ok(vec![[of_one(inverse, &given)?.value(symbols), object]])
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
            quotient if quotient.double() < 0.0 => quotient.ceiling(),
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

fn of_one(name: &str, input: &Amount) -> Result<Amount, Fault> {
    let function = match name {
        "negation" => return input.negated(),
        "absoluteValue" => return input.apply(Operator::Distance, &int(0)),
        "floor" => return input.floor(),
        "ceiling" => return input.ceiling(),
        "rounded" => {
            let half = int(1).apply(Operator::Divide, &int(2))?;
            return input.apply(Operator::Add, &half)?.floor();
        }
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        _ => return Err(Fault::NotANumber),
    };
    real(function(input.double()))
}
