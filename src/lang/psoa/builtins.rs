//! The built-ins of RIF and of ISO Prolog. Those that are plain arithmetic become comparisons, so
//! every engine has them.

use crate::lang::n3::terms::XSD;
use crate::logic::terms::Called;
use crate::logic::{
    Atom, Comparator, Comparison, Constant, Expr, Fault, Literal, Number, Operator, Symbols, Term,
    Value,
};

struct Space {
    prefix: &'static str,
    iri: &'static str,
    names: &'static str,
}

const SPACES: [Space; 3] = [
    Space {
        prefix: "func",
        iri: "http://www.w3.org/2007/rif-builtin-function#",
        names: "numeric-add numeric-subtract numeric-multiply numeric-divide \
                numeric-integer-divide numeric-mod",
    },
    Space {
        prefix: "pred",
        iri: "http://www.w3.org/2007/rif-builtin-predicate#",
        names: "numeric-equal numeric-not-equal numeric-less-than numeric-less-than-or-equal \
                numeric-greater-than numeric-greater-than-or-equal \
                is-literal-integer is-literal-double",
    },
    Space {
        prefix: "isopl",
        iri: "https://www.iso.org/standard/21413.html#",
        names: "add sub mul div abs sign float sqrt power exp log sin cos atan \
                truncate round floor ceiling int-div rem mod eq not_eq less_than greater_than \
                less_than_or_eq greater_than_or_eq integer number generic_not_eq",
    },
];

/// The prefixes that need no declaration.
pub fn namespace(prefix: &str) -> Option<&'static str> {
    if prefix == "xs" {
        return Some(XSD);
    }
    SPACES.iter().find(|space| space.prefix == prefix).map(|space| space.iri)
}

/// The name within its namespace, if the IRI is that of a built-in.
pub fn short_name(iri: &str) -> Option<&str> {
    SPACES.iter().find_map(|space| {
        iri.strip_prefix(space.iri)
            .filter(|name| space.names.split(' ').any(|known| known == *name))
    })
}

/// A call as a test or, with a `result`, as a function.
pub fn literal(iri: Value, args: &[Term], result: Option<Term>, symbols: &mut Symbols) -> Literal {
    let name = short_name(symbols.text(iri)).unwrap_or_default().to_string();
    let apply = |operator, a: Expr<Term>, b: Expr<Term>| Expr::Apply(operator, Box::new([a, b]));
    let compare =
        |comparator, left, right| Literal::Compare(Comparison { comparator, left, right });
    let zero = Expr::Leaf(Term::Const(symbols.number(Number::Int(0))));
    match (&args.iter().copied().map(Expr::Leaf).collect::<Vec<_>>()[..], result.map(Expr::Leaf)) {
        ([a, b], Some(result)) if let Some(operator) = operator(&name) => {
            compare(Comparator::Equal, result, apply(operator, a.clone(), b.clone()))
        }
        ([a, b], Some(result)) if name == "rem" || name == "numeric-mod" => {
            let whole = apply(
                Operator::Multiply,
                apply(Operator::Quotient, a.clone(), b.clone()),
                b.clone(),
            );
            compare(Comparator::Equal, result, apply(Operator::Subtract, a.clone(), whole))
        }
        // The difference is compared, so that what is no number has no order.
        ([a, b], None) if let Some(comparator) = comparator(&name) => {
            compare(comparator, apply(Operator::Subtract, a.clone(), b.clone()), zero)
        }
        _ => {
            // `float` is both a test and a function, so a test's name gets a prefix.
            let name = if result.is_some() { name } else { format!("is_{name}") };
            let args: Vec<Term> = args.iter().copied().chain(result).collect();
            Literal::Atom(Atom::new(symbols.builtin(&name, args.len(), call), args))
        }
    }
}

pub fn subclass_question(symbols: &mut Symbols) -> Literal {
    let unknown = |_: &mut Symbols, _: &str, _: &[Value], _| {
        Called::Unknown("`##` can be stated but not asked; ask about members".into())
    };
    Literal::Atom(Atom::new(symbols.builtin("subclass", 0, unknown), []))
}

fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "numeric-add" | "add" => Operator::Add,
        "numeric-subtract" | "sub" => Operator::Subtract,
        "numeric-multiply" | "mul" => Operator::Multiply,
        "numeric-divide" | "div" => Operator::Divide,
        "numeric-integer-divide" | "int-div" => Operator::Quotient,
        "mod" => Operator::Modulo,
        _ => return None,
    })
}

fn comparator(name: &str) -> Option<Comparator> {
    Some(match name {
        "numeric-equal" | "eq" => Comparator::Equal,
        "numeric-not-equal" | "not_eq" => Comparator::NotEqual,
        "numeric-less-than" | "less_than" => Comparator::Less,
        "numeric-less-than-or-equal" | "less_than_or_eq" => Comparator::LessOrEqual,
        "numeric-greater-than" | "greater_than" => Comparator::Greater,
        "numeric-greater-than-or-equal" | "greater_than_or_eq" => Comparator::GreaterOrEqual,
        _ => return None,
    })
}

fn call(symbols: &mut Symbols, name: &str, args: &[Value], last: bool) -> Called {
    let inputs = if name.starts_with("is_") { args } else { &args[..args.len() - 1] };
    if !inputs.iter().all(|&input| symbols.is_ground(input)) {
        if !last {
            return Called::Wait;
        }
        let name = name.trim_start_matches("is_");
        return Called::Unknown(format!("the built-in `{name}` never got its values"));
    }
    let number = |&value: &Value| match symbols.get(value) {
        Constant::Number(number) => Some(number.clone()),
        _ => None,
    };
    let numbers: Vec<Number> = inputs.iter().map(number).collect::<Option<_>>().unwrap_or_default();
    match (name, &numbers[..]) {
        ("is_generic_not_eq", _) => Called::test(matches!(args, [a, b] if a != b), args),
        ("is_number", [_]) => Called::test(true, args),
        ("is_integer" | "is_is-literal-integer", [number]) => {
            Called::test(number.is_integer(), args)
        }
        ("is_float" | "is_is-literal-double", [number]) => Called::test(!number.is_integer(), args),
        _ => match function(name, &numbers) {
            Ok(result) => Called::Rows(vec![[inputs, &[symbols.number(result)]].concat()]),
            Err(Fault::TooLarge) => Called::Unknown("a number grew too large to hold".into()),
            Err(_) => Called::test(false, args),
        },
    }
}

fn real(value: f64) -> Result<Number, Fault> {
    Number::from_f64(value).ok_or(if value.is_nan() { Fault::NotANumber } else { Fault::TooLarge })
}

fn function(name: &str, inputs: &[Number]) -> Result<Number, Fault> {
    let zero = Number::Int(0);
    let x = match (name, inputs) {
        ("power", [base, Number::Int(exponent)]) => return base.power(*exponent),
        ("power", [base, exponent]) => return real(base.to_f64().powf(exponent.to_f64())),
        (_, [x]) => x,
        _ => return Err(Fault::NotANumber),
    };
    let size = x.apply(Operator::Distance, &zero)?;
    let sign = Number::Int(x.cmp(&zero) as i64);
    match name {
        "float" => Ok(x.clone()),
        "abs" => Ok(size),
        "sign" => Ok(sign),
        "floor" => Ok(x.floor()),
        "ceiling" => zero.apply(Operator::Subtract, &zero.apply(Operator::Subtract, x)?.floor()),
        "truncate" => size.floor().apply(Operator::Multiply, &sign),
        "round" => size
            .apply(Operator::Add, &Number::parse("0.5")?)?
            .floor()
            .apply(Operator::Multiply, &sign),
        "sqrt" => real(x.to_f64().sqrt()),
        "exp" => real(x.to_f64().exp()),
        "log" if *x > zero => real(x.to_f64().ln()),
        "sin" => real(x.to_f64().sin()),
        "cos" => real(x.to_f64().cos()),
        "atan" => real(x.to_f64().atan()),
        _ => Err(Fault::NotANumber),
    }
}
