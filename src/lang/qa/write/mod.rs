//! Terms, atoms and clauses as `.qa` text that reads back as the same.

mod arithmetic;
mod terms;

pub use arithmetic::{comparator, comparison, comparison_in};
pub use terms::{is_invisible, predicate, signature, value};

use super::lexer::starts_variable;
use crate::lang::Language;
use crate::logic::symbols::CONS;
use crate::logic::{
    Atom, Build, Clause, GroundAtom, Literal, Pred, Role, Symbols, Term, Value, Var,
};

/// `name(a, b)`, with `comma` between the arguments.
pub fn call(name: String, args: impl Iterator<Item = String>, comma: &str) -> String {
    let args: Vec<String> = args.collect();
    if args.is_empty() { name } else { format!("{name}({})", args.join(comma)) }
}

/// The compact form that answers and JSON use, with no space after a comma.
pub fn ground(symbols: &Symbols, atom: &GroundAtom) -> String {
    ground_in(Language::Qa, symbols, atom)
}

pub fn ground_in(language: Language, symbols: &Symbols, atom: &GroundAtom) -> String {
    applied(
        language,
        symbols,
        atom.pred,
        atom.args.iter().map(|&arg| language.value(symbols, arg, false)).collect(),
        ",",
    )
}

/// An auxiliary predicate is written as the part of a body that it stands for.
fn applied(
    language: Language,
    symbols: &Symbols,
    pred: Pred,
    args: Vec<String>,
    comma: &str,
) -> String {
    let meanings = &symbols.meanings[pred];
    let spell = |clause: &Clause| {
        let given = clause.heads[0].vars().zip(args.iter().cloned()).collect();
        Writer::with_names(language, symbols, clause, given).body(clause)
    };
    match &meanings.iter().map(spell).collect::<Vec<_>>()[..] {
        [] => language
            .atom(symbols, pred, &args)
            .unwrap_or_else(|| call(predicate(symbols, pred), args.iter().cloned(), comma)),
        [only] if only.len() == 1 => only[0].clone(),
        [only] if language == Language::Psoa => format!("And({})", only.join(" ")),
        bodies if language == Language::Psoa => format!(
            "Or({})",
            bodies
                .iter()
                .map(|body| format!("And({})", body.join(" ")))
                .collect::<Vec<_>>()
                .join(" ")
        ),
        bodies => format!(
            "({})",
            bodies.iter().map(|body| body.join(", ")).collect::<Vec<_>>().join(" ; ")
        ),
    }
}

pub fn clause(symbols: &Symbols, clause: &Clause) -> String {
    Writer::new(symbols, clause).clause(clause)
}

pub fn negated(language: Language, atom: &str) -> String {
    if language == Language::Psoa { format!("Naf({atom})") } else { format!("not {atom}") }
}

/// `a | b :- c, d.` from its parts.
pub fn rule(heads: &[String], body: &[String]) -> String {
    match (heads.join(" | "), body.join(", ")) {
        (heads, body) if heads.is_empty() && body.is_empty() => ":- true.".into(),
        (heads, body) if body.is_empty() => format!("{heads}."),
        (heads, body) if heads.is_empty() => format!(":- {body}."),
        (heads, body) => format!("{heads} :- {body}."),
    }
}

/// Writes the parts of one clause, giving each of its variables a name of its own.
pub struct Writer<'a> {
    symbols: &'a Symbols,
    language: Language,
    pub names: Vec<String>,
    /// The function terms that are written where their variables stand.
    inlined: Vec<Build>,
}

impl<'a> Writer<'a> {
    pub fn new(symbols: &'a Symbols, clause: &Clause) -> Self {
        Self::with_names(Language::Qa, symbols, clause, Vec::new())
    }

    /// Terms and atoms are written as `language` has them, and the `given` variables as these texts.
    pub fn with_names(
        language: Language,
        symbols: &'a Symbols,
        clause: &Clause,
        given: Vec<(Var, String)>,
    ) -> Self {
        let mut occurrences = vec![0; clause.vars.len()];
        clause.terms().filter_map(Term::var).for_each(|var| occurrences[var as usize] += 1);
        let spell = |&name: &Value| match symbols.text(name) {
            name if name != "_" && matches!(language, Language::N3 | Language::Psoa) => {
                format!("?{name}")
            }
            name if name.starts_with(starts_variable) => name.to_string(),
            name => format!("*{name}"),
        };
        let mut names: Vec<String> = clause.vars.iter().map(spell).collect();
        for index in 0..names.len() {
            let anonymous = names[index] == "_";
            if if anonymous {
                occurrences[index] > 1
            } else {
                names[..index].contains(&names[index])
            } {
                let numbered = (1..).map(|number| format!("{}{number}", names[index]));
                names[index] = { numbered }.find(|name| !names.contains(name)).unwrap_or_default();
            }
        }
        let mut fixed = vec![false; names.len()];
        given
            .into_iter()
            .for_each(|(var, name)| (names[var as usize], fixed[var as usize]) = (name, true));
        let mut writer = Self { language, symbols, names, inlined: Vec::new() };
        for build in clause.builds() {
            if let Some(var) = build.whole.var().map(|var| var as usize)
                && symbols.text(clause.vars[var]) == "_"
                && !fixed[var]
            {
                build
                    .parts
                    .iter()
                    .chain([&build.whole])
                    .filter_map(|part| part.var())
                    .for_each(|var| fixed[var as usize] = true);
                writer.names[var] = writer.built(build);
                writer.inlined.push(build.clone());
            }
        }
        writer
    }

    fn built(&self, build: &Build) -> String {
        let parts: Vec<String> = build.parts.iter().map(|&part| self.term(part)).collect();
        match &parts[..] {
            [item, rest]
                if self.language == Language::N3
                    && let Some(others) = rest.strip_prefix('(') =>
            {
                format!("({item} {others}").replace(" )", ")")
            }
            _ if self.language == Language::Psoa => crate::lang::psoa::write::call(
                self.term(Term::Const(build.functor)),
                parts.into_iter(),
            ),
            [item, rest] if self.symbols.text(build.functor) == CONS => {
                match rest.strip_prefix('[') {
                    Some("]") => format!("[{item}]"),
                    Some(others) => format!("[{item}, {others}"),
                    None => format!("[{item} | {rest}]"),
                }
            }
            _ => call(value(self.symbols, build.functor), parts.into_iter(), ", "),
        }
    }

    pub fn term(&self, term: Term) -> String {
        match term {
            Term::Var(var) => self.names[var as usize].clone(),
            Term::Const(constant) => self.language.value(self.symbols, constant, false),
        }
    }

    pub fn atom(&self, atom: &Atom) -> String {
        applied(
            self.language,
            self.symbols,
            atom.pred,
            atom.args.iter().map(|&arg| self.term(arg)).collect(),
            ", ",
        )
    }

    pub fn literal(&self, literal: &Literal) -> String {
        match literal {
            Literal::Atom(atom) => self.atom(atom),
            Literal::Not(atom) => negated(self.language, &self.atom(atom)),
            Literal::Build(build) => format!("{} = {}", self.term(build.whole), self.built(build)),
            Literal::Compare(compare) => {
                comparison_in(self.language, compare, &|term| self.term(term))
            }
        }
    }

    /// Whether the literal is one that the user wrote.
    pub fn shows(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Build(build) => !self.inlined.contains(build),
            Literal::Atom(atom) => self.symbols.role(atom.pred) != Role::Universe,
            _ => true,
        }
    }

    pub fn body(&self, clause: &Clause) -> Vec<String> {
        clause
            .body
            .iter()
            .filter(|literal| literal.atom().is_some() || self.shows(literal))
            .map(|literal| self.literal(literal))
            .collect()
    }

    pub fn clause(&self, clause: &Clause) -> String {
        let heads: Vec<String> = clause.heads.iter().map(|head| self.atom(head)).collect();
        rule(&heads, &self.body(clause))
    }
}
