//! Exact numbers. Nothing wraps or rounds: a result is right, or it is a [`Fault`].

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// One operation cannot be interrupted, so operands are held to sizes that take under a second.
const MAX_INTEGER_BITS: u64 = 1 << 20;
const MAX_FRACTION_BITS: u64 = 1 << 15;

/// A rational number. Each value has one representation, so `==` and hashing are by value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Int(i64),
    /// Numerator and positive denominator in lowest terms; never a value that fits `Int`.
    Ratio(Arc<(BigInt, BigInt)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounds towards zero.
    Quotient,
    /// Has the sign of the divisor.
    Modulo,
    Min,
    Max,
    /// The absolute value of the difference.
    Distance,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Fault {
    #[error("a division by zero")]
    DivisionByZero,
    #[error("arithmetic on something that is not a number")]
    NotANumber,
    #[error("`//` or `mod` on a fraction")]
    NotAnInteger,
    #[error("a number too large to hold")]
    TooLarge,
}

impl Number {
    /// Reads `-?digits(.digits)?`.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        if let Ok(int) = text.parse() {
            return Ok(Self::Int(int));
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if text.len() as u64 > MAX_INTEGER_BITS / 3 {
            return Err(Fault::TooLarge);
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().map_err(|_| Fault::NotANumber)?;
        Self::reduced(digits, BigInt::from(10).pow(fraction.len() as u32))
    }

    fn reduced(mut top: BigInt, mut bottom: BigInt) -> Result<Self, Fault> {
        if bottom.is_zero() {
            return Err(Fault::DivisionByZero);
        }
        if !bottom.is_one() && top.is_multiple_of(&bottom) {
            (top, bottom) = (top / bottom, BigInt::one());
        }
        let most = if bottom.is_one() { MAX_INTEGER_BITS } else { MAX_FRACTION_BITS };
        if top.bits().max(bottom.bits()) > most {
            return Err(Fault::TooLarge);
        }
        if !bottom.is_one() {
            let common = top.gcd(&bottom) * bottom.signum();
            (top, bottom) = (top / &common, bottom / &common);
        }
        Ok(match top.to_i64() {
            Some(int) if bottom.is_one() => Self::Int(int),
            _ => Self::Ratio(Arc::new((top, bottom))),
        })
    }

    fn parts(&self) -> (BigInt, BigInt) {
        match self {
            Self::Int(int) => (BigInt::from(*int), BigInt::one()),
            Self::Ratio(ratio) => (**ratio).clone(),
        }
    }

    /// Numerator and denominator, if both fit 64 bits.
    pub fn small_parts(&self) -> Option<(i64, i64)> {
        let (top, bottom) = self.parts();
        Some((top.to_i64()?, bottom.to_i64()?))
    }

    pub fn is_integer(&self) -> bool {
        self.parts().1.is_one()
    }

    pub fn floor(&self) -> Self {
        let (top, bottom) = self.parts();
        Self::reduced(top.div_floor(&bottom), BigInt::one()).unwrap_or_else(|_| self.clone())
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        let text = self.to_string();
        let parse = |digits: &str| digits.parse().unwrap_or(f64::NAN);
        text.split_once('/')
            .map_or_else(|| parse(&text), |(top, bottom)| parse(top) / parse(bottom))
    }

    /// The shortest decimal that reads back as this double.
    pub fn from_f64(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::parse(&value.to_string()).ok()).flatten()
    }

    pub fn power(&self, exponent: i64) -> Result<Self, Fault> {
        let (top, bottom) = self.parts();
        let size =
            top.bits().max(bottom.bits()).saturating_sub(1).saturating_mul(exponent.unsigned_abs());
        let times = u32::try_from(exponent.unsigned_abs())
            .ok()
            .filter(|_| size <= MAX_INTEGER_BITS)
            .ok_or(Fault::TooLarge)?;
        let (top, bottom) = (top.pow(times), bottom.pow(times));
        if exponent < 0 { Self::reduced(bottom, top) } else { Self::reduced(top, bottom) }
    }

    /// The work that an operation on this number takes, in the budget's units.
    pub fn weight(&self) -> usize {
        match self {
            Self::Int(_) => 1,
            Self::Ratio(ratio) => (ratio.0.bits() + ratio.1.bits()) as usize,
        }
    }

    pub fn apply(&self, operator: Operator, other: &Self) -> Result<Self, Fault> {
        if let (Self::Int(a), Self::Int(b)) = (self, other)
            && let Some(result) = small(operator, *a, *b)
        {
            return Ok(Self::Int(result));
        }
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        match operator {
            Operator::Add => Self::reduced(a * &d + c * &b, b * d),
            Operator::Subtract => Self::reduced(a * &d - c * &b, b * d),
            Operator::Multiply => Self::reduced(a * c, b * d),
            Operator::Divide => Self::reduced(a * d, b * c),
            Operator::Min => Ok(self.min(other).clone()),
            Operator::Max => Ok(self.max(other).clone()),
            Operator::Distance => Self::reduced((a * &d - c * &b).abs(), b * d),
            _ if !b.is_one() || !d.is_one() => Err(Fault::NotAnInteger),
            _ if c.is_zero() => Err(Fault::DivisionByZero),
            Operator::Quotient => Self::reduced(a / c, b),
            Operator::Modulo => Self::reduced(a.mod_floor(&c), b),
        }
    }
}

/// The result in 64 bits, when there is one.
#[inline]
pub(super) fn small(operator: Operator, a: i64, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
        Operator::Quotient => a.checked_div(b),
        Operator::Min => Some(a.min(b)),
        Operator::Max => Some(a.max(b)),
        Operator::Distance => a.checked_sub(b)?.checked_abs(),
        Operator::Modulo => a.checked_rem(b).map(|_| a.mod_floor(&b)),
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Self::Int(a), Self::Int(b)) = (self, other) {
            return a.cmp(b);
        }
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// How many decimal places a fraction with this denominator needs, if they end.
fn decimal_places(bottom: &BigInt) -> Option<usize> {
    let twos = bottom.trailing_zeros().unwrap_or(0) as usize;
    let mut rest = bottom >> twos;
    let mut fives = 0;
    let five = BigInt::from(5);
    while rest.is_multiple_of(&five) {
        rest /= &five;
        fives += 1;
    }
    rest.is_one().then_some(twos.max(fives))
}

/// A decimal where one is exact, else `1/3`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (top, bottom) = match self {
            Self::Int(int) => return int.fmt(f),
            Self::Ratio(ratio) => &**ratio,
        };
        match decimal_places(bottom) {
            None => write!(f, "{top}/{bottom}"),
            Some(0) => top.fmt(f),
            Some(places) => {
                let digits = (top.abs() * BigInt::from(10).pow(places as u32) / bottom).to_string();
                let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(f, "{}{whole}.{fraction}", if top.is_negative() { "-" } else { "" })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Operator::*;
    use super::*;

    fn result(a: &str, operator: Operator, b: &str) -> Result<String, Fault> {
        Ok(Number::parse(a)?.apply(operator, &Number::parse(b)?)?.to_string())
    }

    #[test]
    fn results_are_exact() {
        for (a, operator, b, want) in [
            ("9223372036854775807", Add, "1", "9223372036854775808"),
            ("-9223372036854775808", Quotient, "-1", "9223372036854775808"),
            ("-9223372036854775808", Modulo, "-1", "0"),
            ("0.1", Add, "0.2", "0.3"),
            ("2.50", Multiply, "2", "5"),
            ("-1", Divide, "40", "-0.025"),
            ("1", Divide, "-3", "-1/3"),
            ("-7", Quotient, "2", "-3"),
            ("-7", Modulo, "2", "1"),
        ] {
            assert_eq!(result(a, operator, b).unwrap(), want);
        }
    }

    #[test]
    fn undefined_results_are_faults() {
        for operator in [Divide, Quotient, Modulo] {
            assert_eq!(result("1", operator, "0"), Err(Fault::DivisionByZero));
        }
        assert_eq!(result("1.5", Modulo, "2"), Err(Fault::NotAnInteger));
    }
}
