//! Comparisons and arithmetic. They are generic over their leaves, so that clauses (over terms)
//! and loop plans (over symbol numbers) share one meaning.

use std::cmp::Ordering;

use super::number::small;
use super::{Constant, Fault, Number, Operator, Symbols, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr<T> {
    Leaf(T),
    Apply(Operator, Box<[Expr<T>; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison<T> {
    pub comparator: Comparator,
    pub left: Expr<T>,
    pub right: Expr<T>,
}

impl Comparator {
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

impl<T: Copy> Expr<T> {
    pub fn leaf(&self) -> Option<T> {
        match self {
            Self::Leaf(leaf) => Some(*leaf),
            Self::Apply(..) => None,
        }
    }

    pub fn leaves(&self) -> Vec<T> {
        match self {
            Self::Leaf(leaf) => vec![*leaf],
            Self::Apply(_, sides) => sides.iter().flat_map(Self::leaves).collect(),
        }
    }

    pub fn map<U>(&self, change: &mut impl FnMut(T) -> U) -> Expr<U> {
        match self {
            Self::Leaf(leaf) => Expr::Leaf(change(*leaf)),
            Self::Apply(operator, sides) => {
                Expr::Apply(*operator, Box::new([sides[0].map(change), sides[1].map(change)]))
            }
        }
    }

    pub fn number(&self, symbols: &Symbols, value: &impl Fn(T) -> Value) -> Result<Number, Fault> {
        match self {
            Self::Leaf(leaf) => symbols.evaluate(value(*leaf)),
            Self::Apply(operator, sides) => {
                sides[0].number(symbols, value)?.apply(*operator, &sides[1].number(symbols, value)?)
            }
        }
    }

    /// The value, if every leaf and every step is a 64-bit integer.
    #[inline(always)]
    fn integer(&self, symbols: &Symbols, value: &impl Fn(T) -> Value) -> Option<i64> {
        match self {
            Self::Leaf(leaf) => symbols.integer(value(*leaf)),
            Self::Apply(operator, sides) => Self::integer_result(*operator, sides, symbols, value),
        }
    }

    /// It stands apart from `integer` so that leaves, which most operands are, cost no call.
    fn integer_result(
        operator: Operator,
        [left, right]: &[Self; 2],
        symbols: &Symbols,
        value: &impl Fn(T) -> Value,
    ) -> Option<i64> {
        small(operator, left.integer(symbols, value)?, right.integer(symbols, value)?)
    }

    /// The expression's value, interning a computed number.
    pub fn value(
        &self,
        symbols: &mut Symbols,
        value: &impl Fn(T) -> Value,
    ) -> Result<Value, Fault> {
        match self {
            Self::Leaf(leaf) => Ok(value(*leaf)),
            Self::Apply(..) => self.number(symbols, value).map(|number| symbols.number(number)),
        }
    }
}

impl<T: Copy> Comparison<T> {
    pub fn leaves(&self) -> Vec<T> {
        [self.left.leaves(), self.right.leaves()].concat()
    }

    pub fn map<U>(&self, change: &mut impl FnMut(T) -> U) -> Comparison<U> {
        let (left, right) = (self.left.map(change), self.right.map(change));
        Comparison { comparator: self.comparator, left, right }
    }

    /// Both sides, when neither computes.
    pub fn plain_sides(&self) -> Option<(T, T)> {
        self.left.leaf().zip(self.right.leaf())
    }

    /// Reads an equation as giving a value to an unknown leaf from known ones.
    pub fn assignment(&self, known: impl Fn(T) -> bool) -> Option<(T, &Expr<T>)> {
        if self.comparator != Comparator::Equal {
            return None;
        }
        [(&self.left, &self.right), (&self.right, &self.left)].into_iter().find_map(|(to, from)| {
            let target = to.leaf().filter(|&target| !known(target))?;
            from.leaves().into_iter().all(&known).then_some((target, from))
        })
    }

    /// An order takes a term such as `1 + 2` for its number, if either side has one. Equality takes
    /// it as it is.
    #[inline]
    pub fn holds(&self, symbols: &Symbols, value: &impl Fn(T) -> Value) -> Result<bool, Fault> {
        if let Some(left) = self.left.integer(symbols, value)
            && let Some(right) = self.right.integer(symbols, value)
        {
            return Ok(self.comparator.accepts(left.cmp(&right)));
        }
        self.holds_of_any_values(symbols, value)
    }

    fn holds_of_any_values(
        &self,
        symbols: &Symbols,
        value: &impl Fn(T) -> Value,
    ) -> Result<bool, Fault> {
        let number = |side: &Expr<T>| side.number(symbols, value);
        let is_computed = |leaf: T| {
            self.comparator.is_order()
                && symbols.is_computed(value(leaf))
                && (number(&self.left).is_ok() || number(&self.right).is_ok())
        };
        let plain = |side: &Expr<T>| side.leaf().filter(|&leaf| !is_computed(leaf));
        let order = match (plain(&self.left), plain(&self.right)) {
            (Some(a), Some(b)) => symbols.compare(value(a), value(b)),
            (Some(a), None) => symbols.get(value(a)).cmp(&Constant::Number(&number(&self.right)?)),
            (None, Some(b)) => Constant::Number(&number(&self.left)?).cmp(&symbols.get(value(b))),
            (None, None) => number(&self.left)?.cmp(&number(&self.right)?),
        };
        Ok(self.comparator.accepts(order))
    }
}
