//! Clauses, with their comparisons and arithmetic.

use super::{Writer, Written};
use crate::lang::qa::write as qa;
use crate::logic::{Clause, Comparator, Comparison, Expr, Literal, Operator, Role, Term};

enum Goal<'c> {
    Call(&'c Literal),
    /// A test that is made only if its inputs have their values by now.
    IfKnown(&'c Literal),
    /// Gives a variable each constant, unless the caller has given it a value.
    UnlessKnown(&'c Literal),
}

/// How Prolog compares terms, and how it compares numbers.
fn prolog_comparators(comparator: Comparator) -> (&'static str, &'static str) {
    match comparator {
        Comparator::Equal => ("=", "=:="),
        Comparator::NotEqual => ("\\=", "=\\="),
        Comparator::Less => ("@<", "<"),
        Comparator::LessOrEqual => ("@=<", "=<"),
        Comparator::Greater => ("@>", ">"),
        Comparator::GreaterOrEqual => ("@>=", ">="),
    }
}

impl Writer<'_> {
    fn expr(&self, expr: &Expr<Term>, names: &[String]) -> Written {
        let (operator, sides) = match expr {
            Expr::Leaf(term) => return self.term(*term, names),
            Expr::Apply(operator, sides) => (operator, sides),
        };
        let a = self.expr(&sides[0], names)?;
        let b = self.expr(&sides[1], names)?;
        Ok(match (operator, self.is_asp()) {
            (Operator::Add, _) => format!("({a} + {b})"),
            (Operator::Subtract, _) => format!("({a} - {b})"),
            (Operator::Multiply, _) => format!("({a} * {b})"),
            (Operator::Divide, true) => {
                return Err("clingo has no fractions; `//` divides integers");
            }
            (Operator::Divide, false) | (Operator::Quotient, true) => format!("({a} / {b})"),
            (Operator::Quotient, false) => format!("({a} // {b})"),
            (Operator::Modulo, true) => format!("((({a} \\ {b}) + {b}) \\ {b})"),
            (Operator::Modulo, false) => format!("({a} mod {b})"),
            (Operator::Distance, true) => format!("|{a} - {b}|"),
            (Operator::Distance, false) => format!("abs({a} - {b})"),
            (Operator::Min, true) => format!("(({a} + {b} - |{a} - {b}|) / 2)"),
            (Operator::Max, true) => format!("(({a} + {b} + |{a} - {b}|) / 2)"),
            (Operator::Min, false) => format!("min({a}, {b})"),
            (Operator::Max, false) => format!("max({a}, {b})"),
        })
    }

    fn comparison(&self, comparison: &Comparison<Term>, names: &[String]) -> Written {
        let left = self.expr(&comparison.left, names)?;
        let right = self.expr(&comparison.right, names)?;
        let comparator = comparison.comparator;
        if self.is_asp() {
            return Ok(format!("{left} {} {right}", qa::comparator(comparator)));
        }
        let (of_terms, of_numbers) = prolog_comparators(comparator);
        let as_terms = format!("{left} {of_terms} {right}");
        let as_numbers = format!("{left} {of_numbers} {right}");
        let goal = match (comparator, comparison.left.leaf(), comparison.right.leaf()) {
            (Comparator::Equal | Comparator::NotEqual, Some(_), Some(_)) => return Ok(as_terms),
            // The standard order puts all floats before all integers.
            (_, Some(_), Some(_)) => {
                return Ok(format!(
                    "(numeric({left}), numeric({right}) -> {as_numbers} ; {as_terms})"
                ));
            }
            (Comparator::Equal, Some(Term::Var(_)), _) => format!("evaluates_to({left}, {right})"),
            (Comparator::Equal, _, Some(Term::Var(_))) => format!("evaluates_to({right}, {left})"),
            _ => as_numbers,
        };
        // An instance whose arithmetic has no value does not apply.
        Ok(format!("catch({goal}, error(_, _), fail)"))
    }

    /// Prolog goes from left to right, so a test comes after what gives it its values. Where the
    /// caller may give those, it is tried in its own place too: it may be what ends a recursion.
    fn ordered<'c>(&self, clause: &'c Clause) -> Vec<Goal<'c>> {
        let is_input = |literal: &&Literal| {
            let role = literal.atom().map(|atom| self.symbols.role(atom.pred));
            self.takes_inputs && role == Some(Role::Universe)
        };
        let (inputs, mut left): (Vec<&Literal>, Vec<&Literal>) =
            clause.body.iter().partition(is_input);
        let mut bound = vec![false; clause.vars.len()];
        for var in inputs.iter().flat_map(|literal| literal.vars()) {
            bound[var as usize] = true;
        }
        let mut order: Vec<&Literal> =
            left.extract_if(.., |literal| matches!(literal, Literal::Build(_))).collect();
        let mut goals: Vec<Goal> = order.iter().copied().map(Goal::Call).collect();
        if self.has_universe {
            goals.extend(inputs.into_iter().map(Goal::UnlessKnown));
        }
        // So many of those that are left have been passed over.
        let mut waiting = 0;
        while !left.is_empty() {
            for literal in &order {
                literal.computes(&bound).into_iter().for_each(|var| bound[var as usize] = true);
            }
            let is_ready = |literal: &&Literal| {
                literal.atom().is_some()
                    || literal.vars().all(|var| bound[var as usize])
                    || !literal.computes(&bound).is_empty()
            };
            let at = left.iter().position(is_ready).unwrap_or(0);
            if self.takes_inputs {
                goals.extend(left[..at].iter().skip(waiting).copied().map(Goal::IfKnown));
            }
            waiting = if at < waiting { waiting - 1 } else { at };
            let next = left.remove(at);
            goals.push(Goal::Call(next));
            next.vars().for_each(|var| bound[var as usize] = true);
            order.push(next);
        }
        goals
    }

    fn goal(&self, goal: Goal, names: &[String]) -> Written {
        let literal = match goal {
            Goal::Call(literal) => return self.literal(literal, names),
            Goal::IfKnown(literal) => literal,
            Goal::UnlessKnown(literal) => {
                let var = self.terms(&literal.terms(), names)?.concat();
                return Ok(format!("(nonvar({var}) -> true ; {})", self.literal(literal, names)?));
            }
        };
        let inputs = match literal {
            Literal::Compare(test) if test.comparator == Comparator::Equal => {
                let sums =
                    [&test.left, &test.right].into_iter().filter(|side| side.leaf().is_none());
                sums.flat_map(Expr::leaves).collect()
            }
            _ => literal.terms().to_vec(),
        };
        let inputs = self.terms(&inputs, names)?.join(", ");
        Ok(format!("(ground([{inputs}]) -> {} ; true)", self.literal(literal, names)?))
    }

    /// As in PSOA2Prolog, `?x` is `Qx`. A number keeps apart those that would look alike.
    fn variable_names(&self, clause: &Clause) -> Vec<String> {
        let mut names = Vec::new();
        for (var, &name) in clause.vars.iter().enumerate() {
            let letters = self.symbols.text(name).replace(|c: char| !c.is_ascii_alphanumeric(), "");
            let plain = format!("Q{letters}");
            let is_own = !letters.is_empty() && !names.contains(&plain);
            names.push(if is_own { plain } else { format!("{plain}_{var}") });
        }
        names
    }

    fn literal(&self, literal: &Literal, names: &[String]) -> Written {
        match literal {
            Literal::Atom(atom) => self.atom(atom, names),
            Literal::Not(atom) => {
                let not = if self.is_asp() { "not" } else { "\\+" };
                Ok(format!("{not} {}", self.atom(atom, names)?))
            }
            Literal::Compare(comparison) => self.comparison(comparison, names),
            Literal::Build(build) => {
                let term = self.compound(build.functor, self.terms(&build.parts, names)?)?;
                Ok(format!("{} = {term}", self.term(build.whole, names)?))
            }
        }
    }

    pub(super) fn clause(&self, clause: &Clause) -> Written {
        if !self.is_asp() && clause.heads.len() != 1 {
            return Err("Prolog has neither disjunctive nor negative clauses (`--to asp` has)");
        }
        if clause.heads.is_empty() && clause.body.is_empty() {
            return Ok(":- #true.".into());
        }
        let names = self.variable_names(clause);
        let heads = clause.heads.iter().map(|head| self.atom(head, &names));
        let body = self.ordered(clause).into_iter().map(|goal| self.goal(goal, &names));
        Ok(qa::rule(&heads.collect::<Written<Vec<_>>>()?, &body.collect::<Written<Vec<_>>>()?))
    }
}
