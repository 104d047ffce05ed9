//! Terms, atoms and clauses as `.qa` text that reads back as the same.

mod arithmetic;
mod operators;
mod terms;

pub use arithmetic::{comparator, comparison, comparison_in};
pub use terms::{is_invisible, predicate, signature, value, value_with_operators};

use super::lexer::starts_variable;
use crate::lang::{Language, psoa};
use crate::logic::symbols::CONS;
use crate::logic::{
    Atom, Build, Clause, GroundAtom, Literal, Operator, Pred, Role, Symbols, Term, Value, Var,
};
use operators::{Piece, Shape, pieces};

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
    let args = atom.args.iter().map(|&arg| language.value(symbols, arg, false)).collect();
    applied(language, symbols, atom.pred, args, ",")
}

/// An auxiliary predicate is written as the part of a body that it stands for.
fn applied(
    language: Language,
    symbols: &Symbols,
    pred: Pred,
    args: Vec<String>,
    comma: &str,
) -> String {
    let spell = |clause: &Clause| {
        let given = clause.heads[0].vars().zip(args.iter().cloned()).collect();
        Writer::with_names(language, symbols, clause, given).body(clause)
    };
    let bodies: Vec<_> = symbols.meanings[pred].iter().map(spell).collect();
    if !bodies.is_empty() {
        return alternatives(language, &bodies);
    }
    let own_form = language.atom(symbols, pred, &args);
    own_form.unwrap_or_else(|| call(predicate(symbols, pred), args.into_iter(), comma))
}

/// An "or" of conjunctions, as one goal.
fn alternatives(language: Language, bodies: &[Vec<String>]) -> String {
    let and = |body: &Vec<String>| format!("And({})", body.join(" "));
    match bodies {
        [only] if only.len() == 1 => only[0].clone(),
        [only] if language == Language::Psoa => and(only),
        _ if language == Language::Psoa => psoa::write::call("Or".into(), bodies.iter().map(and)),
        _ => {
            let conjunctions: Vec<String> = bodies.iter().map(|body| body.join(", ")).collect();
            format!("({})", conjunctions.join(" ; "))
        }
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

/// A name for each variable. One that is taken gets a number, as does a `_` that occurs twice.
fn variable_names(language: Language, symbols: &Symbols, clause: &Clause) -> Vec<String> {
    let mut occurrences = vec![0; clause.vars.len()];
    for var in clause.terms().filter_map(Term::var) {
        occurrences[var as usize] += 1;
    }
    let spell = |&name: &Value| match symbols.text(name) {
        name if name != "_" && matches!(language, Language::N3 | Language::Psoa) => {
            format!("?{name}")
        }
        name if name.starts_with(starts_variable) => name.to_string(),
        name => format!("*{name}"),
    };
    let mut names: Vec<String> = clause.vars.iter().map(spell).collect();
    for index in 0..names.len() {
        let name = &names[index];
        let is_ambiguous =
            if name == "_" { occurrences[index] > 1 } else { names[..index].contains(name) };
        if is_ambiguous {
            let mut numbered = (1..).map(|number| format!("{name}{number}"));
            names[index] = numbered.find(|name| !names.contains(name)).unwrap_or_default();
        }
    }
    names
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

    /// Terms and atoms are written as `language` has them, and the `given` variables as these
    /// texts.
    pub fn with_names(
        language: Language,
        symbols: &'a Symbols,
        clause: &Clause,
        given: Vec<(Var, String)>,
    ) -> Self {
        let mut names = variable_names(language, symbols, clause);
        let mut fixed = vec![false; names.len()];
        for (var, name) in given {
            names[var as usize] = name;
            fixed[var as usize] = true;
        }
        let mut writer = Self { language, symbols, names, inlined: Vec::new() };
        writer.inline_builds(clause, fixed);
        writer
    }

    /// Names each unnamed variable after the term that it stands for. A variable is `fixed` once
    /// its text is part of another's, and must then keep it.
    fn inline_builds(&mut self, clause: &Clause, mut fixed: Vec<bool>) {
        for build in clause.builds() {
            let Some(whole) = build.whole.var().map(|var| var as usize) else { continue };
            if fixed[whole] || self.symbols.text(clause.vars[whole]) != "_" {
                continue;
            }
            fixed[whole] = true;
            for var in build.parts.iter().filter_map(|part| part.var()) {
                fixed[var as usize] = true;
            }
            self.names[whole] = self.built(build);
            self.inlined.push(build.clone());
        }
    }

    fn built(&self, build: &Build) -> String {
        let parts: Vec<String> = build.parts.iter().map(|&part| self.term(part)).collect();
        match &parts[..] {
            _ if let Some(operator) = self.operator(build) => {
                let shapes: Vec<Shape> = build.parts.iter().map(|&part| self.shape(part)).collect();
                let text = |piece| match piece {
                    Piece::Text(text) => text,
                    Piece::Operand(index) => parts[index].as_str(),
                };
                pieces(operator, &shapes).into_iter().map(text).collect()
            }
            [item, rest]
                if self.language == Language::N3
                    && let Some(others) = rest.strip_prefix('(') =>
            {
                format!("({item} {others}").replace(" )", ")")
            }
            _ if self.language == Language::Psoa => {
                psoa::write::call(self.term(Term::Const(build.functor)), parts.into_iter())
            }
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

    /// The operator with which the term is written, if any.
    fn operator(&self, build: &Build) -> Option<Operator> {
        self.symbols
            .operator(build.functor, build.parts.len())
            .filter(|_| self.language == Language::Pl)
    }

    fn shape(&self, term: Term) -> Shape {
        let built = self.inlined.iter().find(|build| build.whole == term);
        match (term, built) {
            (Term::Const(value), _) => Shape::of(self.symbols, value),
            (_, Some(build)) => Shape::of_compound(self.operator(build), build.parts.len()),
            _ => Shape::Plain,
        }
    }

    pub fn term(&self, term: Term) -> String {
        match term {
            Term::Var(var) => self.names[var as usize].clone(),
            Term::Const(constant) => self.language.value(self.symbols, constant, false),
        }
    }

    pub fn atom(&self, atom: &Atom) -> String {
        let args = atom.args.iter().map(|&arg| self.term(arg)).collect();
        applied(self.language, self.symbols, atom.pred, args, ", ")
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
