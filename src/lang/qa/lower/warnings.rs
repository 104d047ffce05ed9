//! What is wrong or suspect in the way a statement uses its variables.

use std::ops::Range;

use super::scope::{Read, Scope, Variable};
use crate::lang::qa::lexer::Token;
use crate::logic::diagnostic::nearest;
use crate::logic::{Atom, Clause, Comparison, Diagnostic, Lint, Term, Var};

impl Scope<'_> {
    /// A named variable under `not` must get its value outside.
    pub fn check_negated(&self) -> Read<()> {
        let lacks_value = |variable: &&Variable| {
            let is_named = !self.symbols.text(variable.name).starts_with('_');
            is_named && variable.only_negated && variable.occurrences == 1
        };
        let Some(variable) = self.variables.iter().find(lacks_value) else { return Ok(()) };
        let name = self.symbols.text(variable.name);
        let help = format!(
            "for \"for no value\" write `_`; \
             else add an atom outside `not` that says what `{name}` is"
        );
        Err(Diagnostic::error(format!("`{name}` occurs only under `not`"))
            .at(self.source, variable.first.clone())
            .label("nothing gives it a value")
            .help(self.slip(name).unwrap_or(help)))
    }

    pub fn warnings(&self, clause: &Clause) -> Vec<Diagnostic> {
        if !self.context.is_prolog && self.takes_operator_for_functor(clause) {
            let message = "an operator in an argument here computes a number; it builds no term";
            let warning = Diagnostic::lint(Lint::Operator, message)
                .at(self.source, self.statement.whole())
                .help("write `pair(K, V)` in place of `K-V`, or use a .pl file, where it does");
            return vec![warning];
        }
        let unbound = self.unbound_by_mistake(clause);
        let mut warnings = self.computed_sides();
        for (index, variable) in self.variables.iter().enumerate() {
            let name = self.symbols.text(variable.name);
            let warning = if unbound.contains(&(index as Var)) {
                self.unbound(name, clause)
            } else if variable.occurrences == 1
                && !name.starts_with('_')
                && !self.statement.is_query()
            {
                self.singleton(name)
            } else {
                continue;
            };
            warnings.push(warning.at(self.source, variable.first.clone()));
        }
        warnings
    }

    fn computed_sides(&self) -> Vec<Diagnostic> {
        let warning = |bytes: &Range<usize>| {
            Diagnostic::lint(Lint::Operator, "this computes a number here, unlike in Prolog")
                .at(self.source, bytes.clone())
                .help(
                    "to compute, write `is`; to build a term, put it in an argument: `[X] = [A+B]`",
                )
        };
        self.computed_sides.iter().map(warning).collect()
    }

    /// As in `key(K-V, K).`: nothing can give the operator its numbers.
    fn takes_operator_for_functor(&self, clause: &Clause) -> bool {
        let is_argument = |test: &&Comparison<Term>| {
            test.left
                .leaf()
                .and_then(Term::var)
                .is_some_and(|var| self.symbols.text(clause.vars[var as usize]) == "_")
        };
        let has_no_inputs = |test: &Comparison<Term>| {
            test.right
                .leaves()
                .into_iter()
                .filter_map(Term::var)
                .all(|var| clause.unbound_vars().contains(&var))
        };
        clause.body_atoms().next().is_none()
            && clause.comparisons().filter(is_argument).any(has_no_inputs)
    }

    /// In a Prolog program, with terms or sums, the caller gives a head variable its value.
    fn unbound_by_mistake(&self, clause: &Clause) -> Vec<Var> {
        let is_prolog = || {
            clause.builds().next().is_some()
                || self.context.is_prolog
                || self.statement.tokens.contains(&Token::OpenList)
        };
        let is_input = |var: &Var| {
            clause.has_arithmetic()
                && clause.heads.iter().flat_map(Atom::vars).any(|own| own == *var)
        };
        clause.unbound_vars().into_iter().filter(|var| !is_input(var) && !is_prolog()).collect()
    }

    fn unbound(&self, name: &str, clause: &Clause) -> Diagnostic {
        Diagnostic::lint(Lint::Unbound, format!("no atom of the body gives `{name}` a value"))
            .label("so it ranges over all constants")
            .help(self.slip(name).unwrap_or_else(|| unbound_advice(name, clause)))
    }

    fn singleton(&self, name: &str) -> Diagnostic {
        Diagnostic::lint(Lint::Singleton, format!("`{name}` occurs only once in this clause"))
            .label("so it matches anything")
            .help(self.slip(name).unwrap_or("if that is meant, write `_`".into()))
    }

    /// Another variable of the statement that this one may be a misspelling of.
    fn slip(&self, name: &str) -> Option<String> {
        let others = self.variables.iter().map(|other| self.symbols.text(other.name));
        nearest(name, others.filter(|other| *other != name))
            .map(|near| format!("did you mean `{near}`?"))
    }
}

fn unbound_advice(name: &str, clause: &Clause) -> String {
    if clause.body.is_empty() && name.len() > 1 && !name.starts_with('_') {
        format!(
            "a capital makes a variable; for a name, write `{}` or `'{name}'`",
            name.to_lowercase()
        )
    } else {
        format!("add an atom that says what `{name}` is, such as `thing({name})`")
    }
}
