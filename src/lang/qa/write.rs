//! Terms, atoms and clauses as `.qa` text that reads back as the same.

use std::fmt::Write;

use smallvec::SmallVec;

use super::lexer::{continues_word, is_zero_padded, starts_variable, starts_word};
use crate::lang::{Language, n3};
use crate::logic::symbols::{CONS, NIL};
use crate::logic::{
    Atom, Build, Clause, Comparator, Comparison, Constant, Expr, GroundAtom, Literal, Operator,
    Pred, Role, Symbols, Term, Value, Var,
};

fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

/// Characters that would move the cursor, or reorder the text around them.
pub fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if c == quote || c == '\\' => out.extend(['\\', c]),
            _ if is_invisible(c) => drop(write!(out, "\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push(quote);
}

fn push_name(out: &mut String, name: &str) {
    if is_word(name) && !name.starts_with(starts_variable) && name != "not" || is_zero_padded(name)
    {
        out.push_str(name);
    } else {
        push_quoted(out, name, '\'');
    }
}

/// What is left to write of a term. Terms may be deeper than the call stack allows.
enum Pending {
    Value(Value),
    /// What follows an item of a list.
    Tail(Value),
    Text(&'static str),
}

pub fn push_value(out: &mut String, symbols: &Symbols, value: Value) {
    let mut pending: SmallVec<[Pending; 8]> = smallvec::smallvec![Pending::Value(value)];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Text(text) => out.push_str(text),
            Pending::Tail(tail) => match symbols.list_cell(tail) {
                Some((item, rest)) => {
                    pending.extend([Pending::Tail(rest), Pending::Value(item), Pending::Text(",")]);
                }
                None if symbols.get(tail) == Constant::Name(NIL) => out.push(']'),
                None => {
                    pending.extend([Pending::Text("]"), Pending::Value(tail), Pending::Text("|")])
                }
            },
            Pending::Value(value) => push_start(out, symbols, value, &mut pending),
        }
    }
}

fn push_start(
    out: &mut String,
    symbols: &Symbols,
    value: Value,
    rest: &mut SmallVec<[Pending; 8]>,
) {
    match symbols.get(value) {
        Constant::Name(NIL) => out.push_str(NIL),
        Constant::Name(name) => push_name(out, name),
        Constant::Str(text) => push_quoted(out, text, '"'),
        Constant::Number(number) => drop(write!(out, "{number}")),
        Constant::Var(index) => drop(write!(out, "_{}", index + 1)),
        Constant::Iri(iri) => out.push_str(&n3::write::iri(iri, &symbols.prefixes, is_word)),
        Constant::Blank(label) => drop(write!(out, "_:{label}")),
        Constant::Invented(name) | Constant::Witness(name) => out.push_str(name),
        Constant::Compound(..) if n3::write::is_rdf(symbols, value) => {
            out.push_str(&n3::write::term(symbols, value, Some(&symbols.prefixes)))
        }
        Constant::Compound(functor, args) => {
            if let Some((item, tail)) = symbols.list_cell(value) {
                return rest.extend([
                    Pending::Tail(tail),
                    Pending::Value(item),
                    Pending::Text("["),
                ]);
            }
            rest.push(Pending::Text(")"));
            for (index, &arg) in args.iter().enumerate().rev() {
                rest.extend([
                    Pending::Value(arg),
                    Pending::Text(if index == 0 { "(" } else { "," }),
                ]);
            }
            rest.push(Pending::Value(functor));
        }
    }
}

pub fn value(symbols: &Symbols, value: Value) -> String {
    let mut out = String::new();
    push_value(&mut out, symbols, value);
    out
}

/// Before a bracket, a capitalised name needs no quotes.
pub fn predicate(symbols: &Symbols, pred: Pred) -> String {
    let (name, mut out) = (symbols.pred_name(pred), String::new());
    match (name, symbols.arity(pred)) {
        _ if !matches!(symbols.get(symbols.pred_symbol(pred)), Constant::Name(_)) => {
            return value(symbols, symbols.pred_symbol(pred));
        }
        ("true" | "fail", 0) => push_quoted(&mut out, name, '\''),
        (_, 1..) if is_word(name) && name != "not" => out.push_str(name),
        _ => push_name(&mut out, name),
    }
    out
}

/// `name/arity`.
pub fn signature(symbols: &Symbols, pred: Pred) -> String {
    format!("{}/{}", predicate(symbols, pred), symbols.arity(pred))
}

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

pub fn comparator(comparator: Comparator) -> &'static str {
    match comparator {
        Comparator::Equal => "=",
        Comparator::NotEqual => "!=",
        Comparator::Less => "<",
        Comparator::LessOrEqual => "<=",
        Comparator::Greater => ">",
        Comparator::GreaterOrEqual => ">=",
    }
}

/// An operator's spelling, and how tightly it binds.
fn operator(operator: Operator) -> (&'static str, u8) {
    match operator {
        Operator::Add => ("+", 1),
        Operator::Subtract => ("-", 1),
        Operator::Multiply => ("*", 2),
        Operator::Divide => ("/", 2),
        Operator::Quotient => ("//", 2),
        Operator::Modulo => ("mod", 2),
        Operator::Min => ("min", 3),
        Operator::Max => ("max", 3),
        Operator::Distance => ("abs", 3),
    }
}

/// Writes an expression with the brackets that it needs inside an operator of strength `outer`.
pub fn expr<T: Copy>(expression: &Expr<T>, outer: u8, leaf: &impl Fn(T) -> String) -> String {
    let (text, strength) = match expression {
        Expr::Leaf(term) => {
            let text = leaf(*term);
            let fraction = text.contains('/') && !text.starts_with(['\'', '"']);
            (text, if fraction { 2 } else { 3 })
        }
        Expr::Apply(Operator::Distance, sides) => (format!("abs({})", expr(&sides[0], 0, leaf)), 3),
        Expr::Apply(op @ (Operator::Min | Operator::Max), sides) => {
            (call(operator(*op).0.into(), sides.iter().map(|side| expr(side, 0, leaf)), ", "), 3)
        }
        Expr::Apply(op, sides) => {
            let (spelling, strength) = operator(*op);
            let (left, right) =
                (expr(&sides[0], strength, leaf), expr(&sides[1], strength + 1, leaf));
            (format!("{left} {spelling} {right}"), strength)
        }
    };
    if strength < outer { format!("({text})") } else { text }
}

pub fn comparison<T: Copy>(comparison: &Comparison<T>, leaf: &impl Fn(T) -> String) -> String {
    let (left, right) = (expr(&comparison.left, 0, leaf), expr(&comparison.right, 0, leaf));
    // Only `is` says that a call such as `abs(X)` computes, and is no term.
    let is_call = |side: &Expr<T>| {
        matches!(side, Expr::Apply(Operator::Min | Operator::Max | Operator::Distance, _))
    };
    let spelling = match comparison.comparator {
        Comparator::Equal if is_call(&comparison.left) || is_call(&comparison.right) => "is",
        Comparator::NotEqual if is_call(&comparison.left) || is_call(&comparison.right) => "=\\=",
        other => comparator(other),
    };
    format!("{left} {spelling} {right}")
}

/// PSOA's numeric tests are kept as tests of a difference, and shown without it.
pub fn comparison_in<T: Copy>(
    language: Language,
    test: &Comparison<T>,
    leaf: &impl Fn(T) -> String,
) -> String {
    match &test.left {
        Expr::Apply(Operator::Subtract, sides) if language == Language::Psoa => comparison(
            &Comparison {
                comparator: test.comparator,
                left: sides[0].clone(),
                right: sides[1].clone(),
            },
            leaf,
        ),
        _ => comparison(test, leaf),
    }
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
