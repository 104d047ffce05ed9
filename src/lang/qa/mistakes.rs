//! Why a statement does not parse, in a student's words. The grammar says only where it gave up.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::lexer::Token;
use super::statements::Tokenized;
use crate::logic::{Diagnostic, Operator, Source};

/// Trees are walked by recursion, so their depth is bounded before they are built.
const MAX_NESTING: usize = 64;
const MAX_OPERATORS: usize = 200;

pub fn too_complex(statement: Tokenized, source: &Arc<Source>) -> Option<Diagnostic> {
    // The operators met so far in the current item, for each bracket that is open.
    let mut operators = SmallVec::<[usize; 8]>::from_slice(&[0]);
    for (token, bytes) in statement.tokens.iter().zip(statement.bytes) {
        let depth = operators.len() - 1;
        match token {
            Token::Open | Token::Apply | Token::OpenList => operators.push(0),
            Token::Close | Token::CloseList if depth > 0 => {
                operators[depth - 1] += operators[depth];
                operators.pop();
            }
            Token::Comma | Token::Bar | Token::Semicolon if depth == 0 => operators[0] = 0,
            Token::Operator(_) | Token::Compare(_) | Token::DotDot | Token::Not => {
                operators[depth] += 1;
            }
            Token::Name("mod" | "is" | "not") => operators[depth] += 1,
            _ => continue,
        }
        let message = if operators.len() - 1 > MAX_NESTING {
            format!("brackets are nested more than {MAX_NESTING} deep")
        } else if operators.iter().sum::<usize>() > MAX_OPERATORS {
            format!("one expression has more than {MAX_OPERATORS} operators")
        } else {
            continue;
        };
        let help = "name a part of it with a variable, or with a predicate of its own";
        return Some(Diagnostic::error(message).at(source, bytes.clone()).help(help));
    }
    None
}

/// The grammar gave up at token `at`, which is past the last one if the text ended too soon.
pub fn explain(statement: Tokenized, at: usize, source: &Arc<Source>) -> Diagnostic {
    let context = Context { statement, at: at.min(statement.tokens.len()), source };
    (context.bad_token())
        .or_else(|| context.brackets())
        .or_else(|| context.missing_separator())
        .unwrap_or_else(|| context.misplaced())
}

struct Context<'a> {
    statement: Tokenized<'a>,
    /// The token at which the grammar gave up.
    at: usize,
    source: &'a Arc<Source>,
}

fn ends_operand(token: Token) -> bool {
    starts_operand(token) && token != Token::Open
        || matches!(token, Token::Close | Token::CloseList)
}

fn starts_operand(token: Token) -> bool {
    use Token::*;
    matches!(token, Name(_) | Var(_) | Iri(_) | Quoted(_) | Str(_) | Number(_) | Open)
}

/// What is wrong with a character that is no token, and what to do.
fn stray_character(c: char) -> (String, &'static str) {
    match c {
        '‘' | '’' | '“' | '”' | '„' | '`' | '´' => (
            format!("`{c}` is a typographic quote, as word processors and slides make them"),
            "retype it as a straight quote, ' or \"",
        ),
        '–' | '—' | '‐' | '‑' => (
            format!("`{c}` is a typographic dash, as word processors and slides make them"),
            "retype it as a plain `-`",
        ),
        '?' => ("`?` does not make a query".into(), "start a query with `?-` and end it with `.`"),
        ':' => (
            "`:` is not an arrow".into(),
            "write a rule as `head :- body.`, with no space in `:-`; a concept takes a capital: `tom : Cat.`",
        ),
        '&' | '∧' => ("\"and\" is written as a comma".into(), "write `p(X), q(X)`"),
        '#' => ("`#` does not start a comment".into(), "start a comment with `%`"),
        _ => (
            format!("`{c}` (U+{:04X}) has no meaning here", u32::from(c)),
            "to use it in a name, put the name in quotes: 'like this'",
        ),
    }
}

impl Context<'_> {
    fn found(&self) -> Option<Token<'_>> {
        self.statement.tokens.get(self.at).copied()
    }

    fn previous(&self) -> Option<Token<'_>> {
        self.statement.tokens[..self.at].last().copied()
    }

    /// Past the last token, the last one stands in.
    fn bytes(&self, token: usize) -> Range<usize> {
        self.statement.bytes[token.min(self.statement.bytes.len() - 1)].clone()
    }

    fn text(&self, token: usize) -> &str {
        &self.source.text[self.bytes(token)]
    }

    fn error(
        &self,
        token: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error(message).at(self.source, self.bytes(token)).help(help)
    }

    /// The innermost bracket that is open where the grammar gave up.
    fn open_bracket(&self) -> Option<usize> {
        let mut open = Vec::new();
        for (index, token) in self.statement.tokens[..self.at].iter().enumerate() {
            match token {
                Token::Open | Token::Apply | Token::OpenList => open.push(index),
                Token::Close | Token::CloseList => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    fn bad_token(&self) -> Option<Diagnostic> {
        let at = self.at;
        let (message, help) = match self.found()? {
            Token::Unclosed if self.text(at).starts_with("/*") => {
                ("this comment never ends".into(), "close it with `*/`")
            }
            Token::Unclosed => (
                "this quote is not closed on its line".into(),
                "close it; a quote inside a quoted text is written twice, as in 'it''s'",
            ),
            Token::Other(c) => stray_character(c),
            Token::Operator(Operator::Quotient) if at == 0 => {
                ("`//` does not start a comment".into(), "start a comment with `%`")
            }
            _ => return None,
        };
        Some(self.error(at, message, help))
    }

    fn brackets(&self) -> Option<Diagnostic> {
        let open = self.open_bracket();
        match (self.found(), open) {
            (Some(Token::Close), _) if self.previous() == Some(Token::Apply) => Some(self.error(
                self.at,
                "there is nothing between these brackets",
                "a predicate without arguments has no brackets: write `rain`, not `rain()`",
            )),
            (Some(Token::Close | Token::CloseList), None) => {
                Some(self.error(self.at, "this bracket closes nothing", "remove it, or open it"))
            }
            (None | Some(Token::Dot | Token::If | Token::CloseList), Some(open))
                if self.previous().is_some_and(ends_operand) =>
            {
                let closer = if self.text(open) == "[" { ']' } else { ')' };
                let help = format!("add `{closer}` after `{}`", self.text(self.at - 1));
                Some(self.error(open, "this bracket is never closed", help).label("opened here"))
            }
            _ => None,
        }
    }

    fn missing_stop(&self) -> Diagnostic {
        let help = format!("add `.` after `{}`", self.text(self.at - 1));
        self.error(self.at - 1, "a full stop is missing at the end of this statement", help)
            .label("it should come after this")
    }

    /// The text between the previous token and the one found.
    fn gap(&self) -> &str {
        &self.source.text[self.bytes(self.at - 1).end..self.bytes(self.at).start]
    }

    /// Whether the token found opens a line as a new statement would.
    fn starts_statement(&self, found: Token) -> bool {
        let is_opener = matches!(found, Token::If | Token::Ask | Token::Directive(_));
        let indented = self.gap().ends_with([' ', '\t']);
        self.gap().contains('\n') && (is_opener || starts_operand(found) && !indented)
    }

    fn missing_separator(&self) -> Option<Diagnostic> {
        let previous = self.previous().filter(|&token| ends_operand(token))?;
        let Some(found) = self.found() else { return Some(self.missing_stop()) };
        let outside = self.open_bracket().is_none();
        if outside && self.starts_statement(found) {
            return Some(self.missing_stop());
        }
        let before = self.text(self.at - 1);
        let here = self.text(self.at);
        let (message, help) = match (previous, found) {
            (Token::Name(_) | Token::Var(_), Token::Open) => (
                format!("a space parts `{before}` from its arguments"),
                format!("write `{before}(` with no space"),
            ),
            (_, Token::Var(name)) if here.starts_with('*') => (
                format!("`{here}` is a variable, and nothing joins it to `{before}`"),
                format!("put a comma between them; to multiply, write `* {name}` with a space"),
            ),
            (Token::Number(_), _) if self.gap().is_empty() => (
                "a name cannot start with a digit".into(),
                format!("put it in quotes: '{before}{here}'"),
            ),
            (_, Token::Name("if")) if outside => {
                ("\"if\" is written `:-`".into(), "write `happy(X) :- rich(X).`".into())
            }
            (_, Token::Name(name @ ("rem" | "div"))) => (
                format!("there is no operator `{name}`"),
                "those for whole numbers are `//` and `mod`".into(),
            ),
            _ if !starts_operand(found) => return None,
            _ if outside => (
                format!("nothing joins `{here}` to what comes before it"),
                "put a comma between two goals, or a full stop between two statements".into(),
            ),
            _ => (
                format!("a comma is missing between `{before}` and `{here}`"),
                format!("write `{before}, {here}`; a name with a space goes in quotes"),
            ),
        };
        Some(self.error(self.at, message, help))
    }

    fn misplaced(&self) -> Diagnostic {
        let at = self.at;
        let in_body =
            self.statement.tokens[..at].iter().any(|t| matches!(t, Token::If | Token::Ask));
        match (self.previous(), self.found()) {
            (_, Some(Token::Bar | Token::Semicolon))
                if in_body || self.open_bracket().is_some() =>
            {
                let help = "in a body it is written `;`, between two goals";
                self.error(at, "\"or\" cannot stand here", help)
            }
            (_, Some(Token::If)) if in_body => self.error(
                at,
                "a statement has at most one arrow, and a query has none",
                "end the statement before it with a full stop",
            ),
            (Some(Token::Ask), Some(Token::Dot) | None) => {
                self.error(at, "this query asks nothing", "write a goal, such as `?- p(X).`")
            }
            (Some(previous), _) if !ends_operand(previous) => self.error(
                at - 1,
                format!("something is missing after `{}`", self.text(at - 1)),
                format!("write what should follow, or remove the `{}`", self.text(at - 1)),
            ),
            _ => self.error(
                at,
                format!("`{}` cannot stand here", self.text(at)),
                "a statement is a fact `p(a).`, a rule `p(X) :- q(X).` or a query `?- p(X).`",
            ),
        }
    }
}

/// `p (a).` would read as `p` and then the S-expression `(a)`, which is never what was meant.
pub fn spaced_arguments(statement: Tokenized, source: &Arc<Source>) -> Option<Diagnostic> {
    const OPERATORS: [&str; 6] = ["not", "is", "mod", "dynamic", "table", "discontiguous"];
    let mut depth = 0;
    let at = statement.tokens.windows(2).position(|pair| {
        match pair[0] {
            Token::Open => depth += 1,
            Token::Close if depth > 0 => depth -= 1,
            _ => {}
        }
        depth == 0 && matches!(pair, [Token::Name(name), Token::Open] if !OPERATORS.contains(name))
    })?;
    Context { statement, at: at + 1, source }.missing_separator()
}
