//! The problem as TPTP clauses, with its query as the conjecture.

use std::sync::Arc;

use super::{Refusal, lacking};
use crate::engine::Problem;
use crate::lang::formula::is_equals;
use crate::lang::qa::write;
use crate::logic::{Atom, Clause, Comparator, Constant, Literal, Role, Symbols, Term, Value, Var};
use crate::pipeline::Goal;

/// Terms are written by recursion.
const DEEPEST_TERM: u32 = 10_000;

struct Writer<'a> {
    symbols: &'a Symbols,
    /// Clauses compare names, so these are written as TPTP's distinct objects.
    distinct: bool,
}

/// TPTP has only printable ASCII between quotes.
fn quoted(text: &str, quote: char) -> String {
    let escape = |c: char| match c {
        _ if c == quote || c == '\\' => format!("\\{c}"),
        ' '..='~' => c.into(),
        _ => format!("\\\\u{:04x}", u32::from(c)),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
}

fn name(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_lowercase())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word { text.into() } else { quoted(text, '\'') }
}

impl Writer<'_> {
    /// A symbol may have one arity and one role, so both are part of its name.
    fn applied(&self, functor: Value, args: Vec<String>) -> String {
        let mark = if self.symbols.is_invented(functor) { "s" } else { "f" };
        write::call(
            name(&format!("{}_{mark}{}", write::value(self.symbols, functor), args.len())),
            args.into_iter(),
            ",",
        )
    }

    fn value(&self, value: Value) -> String {
        match self.symbols.get(value) {
            Constant::Compound(functor, args) => {
                self.applied(functor, args.iter().map(|&arg| self.value(arg)).collect())
            }
            Constant::Witness(_) => self.applied(value, Vec::new()),
            Constant::Name(_) if !self.distinct => name(&write::value(self.symbols, value)),
            _ => quoted(&write::value(self.symbols, value), '"'),
        }
    }

    /// `names` has the text of each variable.
    fn term(&self, term: Term, names: &[String]) -> String {
        match term {
            Term::Var(var) => names[var as usize].clone(),
            Term::Const(value) => self.value(value),
        }
    }

    fn atom(&self, atom: &Atom, names: &[String]) -> String {
        let args: Vec<String> = atom.args.iter().map(|&arg| self.term(arg, names)).collect();
        if let (true, [a, b]) = (is_equals(atom.pred, self.symbols), &args[..]) {
            return format!("({a} = {b})");
        }
        let mark = if self.symbols.role(atom.pred) == Role::User { "p" } else { "h" };
        let own = write::predicate(self.symbols, atom.pred);
        write::call(name(&format!("{own}_{mark}{}", args.len())), args.into_iter(), ",")
    }

    /// The opposite of a condition, unless the condition always holds.
    fn denied(&self, literal: &Literal, names: &[String]) -> Result<Option<String>, &'static str> {
        match literal {
            Literal::Not(_) => Err("first-order logic has no default negation"),
            Literal::Atom(atom) if self.symbols.is_builtin(atom.pred) => {
                Err("first-order logic lacks this built-in")
            }
            Literal::Atom(atom) if self.symbols.role(atom.pred) == Role::Universe => Ok(None),
            Literal::Atom(atom) => Ok(Some(format!("~ {}", self.atom(atom, names)))),
            Literal::Compare(test) => match (test.comparator, test.plain_sides()) {
                (Comparator::Equal | Comparator::NotEqual, Some((a, b))) => {
                    let sign = if test.comparator == Comparator::Equal { "!=" } else { "=" };
                    Ok(Some(format!("{} {sign} {}", self.term(a, names), self.term(b, names))))
                }
                _ => Err("untyped TPTP has no arithmetic and no order"),
            },
            Literal::Build(_) => Ok(None),
        }
    }

    fn clause(&self, clause: &Clause) -> Result<String, &'static str> {
        if clause.constants().any(|value| self.symbols.depth(value) > DEEPEST_TERM) {
            return Err("a term is nested more than 10,000 deep");
        }
        let mut names = variables(clause.vars.len());
        let all = names.join(",");
        for build in clause.builds() {
            let whole = build.whole.var().ok_or("a term is matched against a constant")?;
            let parts = build.parts.iter().map(|&part| self.term(part, &names)).collect();
            names[whole as usize] = self.applied(build.functor, parts);
        }
        let mut literals: Vec<_> = clause.heads.iter().map(|h| self.atom(h, &names)).collect();
        for literal in &clause.body {
            literals.extend(self.denied(literal, &names)?);
        }
        let disjunction = if literals.is_empty() { "$false".into() } else { literals.join(" | ") };
        Ok(if all.is_empty() { disjunction } else { format!("! [{all}] : ({disjunction})") })
    }

    fn conjecture(&self, atom: &Atom, named: &[Var]) -> String {
        let names = variables(atom.vars().max().map_or(0, |var| var as usize + 1));
        let asked: Vec<&str> = named.iter().map(|&var| names[var as usize].as_str()).collect();
        let goal = self.atom(atom, &names);
        if asked.is_empty() { goal } else { format!("? [{}] : {goal}", asked.join(",")) }
    }
}

fn variables(count: usize) -> Vec<String> {
    (0..count).map(|var| format!("X{var}")).collect()
}

pub fn export(problem: &Problem, symbols: &Symbols) -> Result<String, Refusal> {
    let program = &problem.program;
    let distinct = program.clauses.iter().any(|clause| clause.comparisons().next().is_some());
    let writer = Writer { symbols, distinct };
    let tables = program.tables.iter().filter(|table| symbols.role(table.pred) != Role::Universe);
    let facts = tables.flat_map(|table| {
        (0..table.len()).map(|row| Arc::new(Clause::fact(&table.atom(row), table.place(row))))
    });
    let mut text = String::from("% Generated by qa-repl.\n");
    for (clause, number) in facts.chain(program.clauses.iter().cloned()).zip(1..) {
        let formula = writer.clause(&clause).map_err(lacking(clause.place))?;
        text += &format!("fof(c{number}, axiom, {formula}).\n");
    }
    if let Goal::Pattern { atom, named } = &problem.goal {
        text += &format!("fof(query, conjecture, {}).\n", writer.conjecture(atom, named));
    }
    Ok(text)
}
