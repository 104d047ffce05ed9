//! Terms that stand for a number without being one, and their values in arithmetic: those that
//! operators build, such as Prolog's `1 + 2`, and RDF's literals, such as `"7"^^xsd:int`.

use rustc_hash::FxHashMap;

use super::{Constant, Fault, Number, Operator, Symbols, Value};

/// The functor of a typed literal. Its arguments are the text and the type's IRI.
pub const TYPED: &str = "^^";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

const INFIX: [Operator; 6] = [
    Operator::Add,
    Operator::Subtract,
    Operator::Multiply,
    Operator::Divide,
    Operator::Quotient,
    Operator::Modulo,
];

impl Operator {
    /// How it is written, which is also the functor of its terms.
    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Quotient => "//",
            Self::Modulo => "mod",
            Self::Min => "min",
            Self::Max => "max",
            Self::Distance => "abs",
        }
    }
}

impl Symbols {
    /// The operator that stands between a functor's two arguments, or the `-` before its one.
    pub fn operator(&self, functor: Value, arity: usize) -> Option<Operator> {
        match (self.get(functor), arity) {
            (Constant::Name(name), 2) => INFIX.into_iter().find(|known| known.name() == name),
            (Constant::Name("-"), 1) => Some(Operator::Subtract),
            _ => None,
        }
    }

    /// Whether it is a compound term that arithmetic may take for a number.
    #[inline]
    pub fn is_computed(&self, term: Value) -> bool {
        matches!(self.get(term), Constant::Compound(functor, args)
            if self.is_function(functor, args.len()) || self.literal_number(term).is_some())
    }

    /// Whether arithmetic has a function of this name and arity.
    pub fn is_function(&self, functor: Value, arity: usize) -> bool {
        self.operator(functor, arity).is_some()
            || matches!(
                (self.get(functor), arity),
                (Constant::Name("min" | "max"), 2) | (Constant::Name("abs"), 1)
            )
    }

    /// The value of a literal of one of XML Schema's numeric types.
    pub fn literal_number(&self, term: Value) -> Option<Number> {
        let &[text, datatype] = self.parts(term, TYPED)? else { return None };
        let text = self.text(text).trim().trim_start_matches('+');
        let datatype = self.text(datatype).strip_prefix(XSD)?.to_lowercase();
        let is_exact = |ending| datatype.ends_with(ending);
        if datatype == "double" || datatype == "float" {
            Number::from_f64(text.parse().ok()?)
        } else if ["decimal", "integer", "int", "long", "short", "byte"].into_iter().any(is_exact) {
            Number::parse(text).ok()
        } else {
            None
        }
    }

    /// The number that a term stands for.
    #[inline]
    pub fn evaluate(&self, term: Value) -> Result<Number, Fault> {
        match self.get(term) {
            Constant::Number(number) => Ok(number.clone()),
            Constant::Compound(..) => self.evaluate_compound(term),
            _ => Err(Fault::NotANumber),
        }
    }

    /// A term may be deeper than the call stack allows, and may hold one part exponentially often.
    #[cold]
    fn evaluate_compound(&self, term: Value) -> Result<Number, Fault> {
        let mut known = FxHashMap::<Value, Number>::default();
        let mut pending = vec![term];
        while let Some(&next) = pending.last() {
            let number = match self.get(next) {
                _ if let Some(number) = self.literal_number(next) => number,
                Constant::Compound(functor, args) if args.len() <= 2 => {
                    if let Some(&arg) = args.iter().find(|arg| !known.contains_key(arg)) {
                        pending.push(arg);
                        continue;
                    }
                    self.operate(functor, &args.iter().map(|arg| &known[arg]).collect::<Vec<_>>())?
                }
                Constant::Number(number) => number.clone(),
                _ => return Err(Fault::NotANumber),
            };
            known.insert(next, number);
            pending.pop();
        }
        known.remove(&term).ok_or(Fault::NotANumber)
    }

    fn operate(&self, functor: Value, operands: &[&Number]) -> Result<Number, Fault> {
        let zero = Number::Int(0);
        match (self.operator(functor, operands.len()), self.get(functor), operands) {
            (Some(operator), _, [a, b]) => a.apply(operator, b),
            (Some(operator), _, [a]) => zero.apply(operator, a),
            (_, Constant::Name("min"), [a, b]) => a.apply(Operator::Min, b),
            (_, Constant::Name("max"), [a, b]) => a.apply(Operator::Max, b),
            (_, Constant::Name("abs"), [a]) => a.apply(Operator::Distance, &zero),
            _ => Err(Fault::NotANumber),
        }
    }
}
