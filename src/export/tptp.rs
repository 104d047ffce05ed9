//! The problem as TPTP clauses, with its query as the conjecture.

use super::Refusal;
use crate::engine::Problem;
use crate::lang::formula::EQUALS;
use crate::lang::qa::write;
use crate::logic::{Atom, Clause, Comparator, Constant, Literal, Role, Symbols, Term, Value};
use crate::pipeline::Goal;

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

    fn atom(&self, atom: &Atom, term: &dyn Fn(Term) -> String) -> String {
        let (own, mut args) =
            (self.symbols.role(atom.pred) == Role::User, atom.args.iter().map(|&arg| term(arg)));
        if self.symbols.pred_name(atom.pred) == EQUALS
            && let (Some(a), Some(b)) = (args.next(), args.next())
        {
            return format!("({a} = {b})");
        }
        write::call(
            name(&format!(
                "{}_{}{}",
                write::predicate(self.symbols, atom.pred),
                if own { "p" } else { "h" },
                atom.args.len()
            )),
            args,
            ",",
        )
    }

    fn clause(&self, clause: &Clause) -> Result<String, &'static str> {
        let mut names: Vec<String> = (0..clause.vars.len()).map(|var| format!("X{var}")).collect();
        let (all, mut literals) = (names.join(","), Vec::new());
        let text = |term: Term, names: &[String]| {
            term.var().map_or_else(
                || self.value(term.constant().unwrap_or_default()),
                |var| names[var as usize].clone(),
            )
        };
        for build in clause.builds() {
            let (whole, term) = (
                build.whole.var().ok_or("a term is matched against a constant")?,
                build.parts.iter().map(|&part| text(part, &names)).collect(),
            );
            names[whole as usize] = self.applied(build.functor, term);
        }
        let term = |term: Term| text(term, &names);
        literals.extend(clause.heads.iter().map(|head| self.atom(head, &term)));
        for literal in &clause.body {
            literals.extend(match literal {
                Literal::Not(_) => return Err("first-order logic has no default negation"),
                Literal::Atom(atom) if self.symbols.is_builtin(atom.pred) => {
                    return Err("first-order logic lacks this built-in");
                }
                Literal::Atom(atom) => (self.symbols.role(atom.pred) != Role::Universe)
                    .then(|| format!("~ {}", self.atom(atom, &term))),
                Literal::Compare(test) => match (test.comparator, test.plain_sides()) {
                    (Comparator::Equal, Some((a, b))) => {
                        Some(format!("{} != {}", term(a), term(b)))
                    }
                    (Comparator::NotEqual, Some((a, b))) => {
                        Some(format!("{} = {}", term(a), term(b)))
                    }
                    _ => return Err("untyped TPTP has no arithmetic and no order"),
                },
                Literal::Build(_) => None,
            });
        }
        let disjunction = if literals.is_empty() { "$false".into() } else { literals.join(" | ") };
        Ok(if all.is_empty() { disjunction } else { format!("! [{all}] : ({disjunction})") })
    }
}

pub fn export(problem: &Problem, symbols: &Symbols) -> Result<String, Refusal> {
    let program = &problem.program;
    let writer = Writer {
        symbols,
        distinct: program.clauses.iter().any(|clause| clause.comparisons().next().is_some()),
    };
    let tables = program.tables.iter().filter(|table| symbols.role(table.pred) != Role::Universe);
    let facts = tables.flat_map(|table| {
        (0..table.len()).map(|row| Clause::fact(&table.atom(row), table.place(row)))
    });
    let mut text = String::from("% Generated by qa-repl.\n");
    for (index, clause) in
        facts.chain(program.clauses.iter().map(|clause| (**clause).clone())).enumerate()
    {
        let refusal = |lack: &str| Refusal {
            message: format!("this cannot be exported: {lack}"),
            help: "`export --to qa` can write any clause",
            place: clause.place,
        };
        let too_deep = clause
            .constants()
            .any(|value| symbols.depth(value) > 10_000)
            .then_some(Err("a term is nested more than 10,000 deep"));
        text += &format!(
            "fof(c{}, axiom, {}).\n",
            index + 1,
            too_deep.unwrap_or_else(|| writer.clause(&clause)).map_err(refusal)?
        );
    }
    if let Goal::Pattern { atom, named } = &problem.goal {
        let goal = writer.atom(atom, &|term| {
            term.var().map_or_else(
                || writer.value(term.constant().unwrap_or_default()),
                |var| format!("X{var}"),
            )
        });
        let vars = named.iter().map(|var| format!("X{var}")).collect::<Vec<_>>().join(",");
        text += &if vars.is_empty() {
            format!("fof(query, conjecture, {goal}).\n")
        } else {
            format!("fof(query, conjecture, ? [{vars}] : {goal}).\n")
        };
    }
    Ok(text)
}
