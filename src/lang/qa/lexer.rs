//! Text to tokens. It never fails: what it cannot read becomes a token for the error messages.

use std::borrow::Cow;
use std::ops::Range;
use std::str::Chars;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::logic::{Comparator, Operator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'s> {
    Name(&'s str),
    /// A variable's name, without the `*` of `*x`.
    Var(&'s str),
    /// The text between the quotes, escapes unread.
    Quoted(&'s str),
    Str(&'s str),
    Number(&'s str),
    /// `<iri>` or `prefix:name`, as written.
    Iri(&'s str),
    Directive(&'s str),
    /// A `(` that touches the name before it.
    Apply,
    Open,
    Close,
    OpenList,
    CloseList,
    Comma,
    Bar,
    Semicolon,
    Dot,
    DotDot,
    If,
    Ask,
    Not,
    Compare(Comparator),
    Operator(Operator),
    Comment,
    /// A quote or comment that is never closed.
    Unclosed,
    Other(char),
}

#[derive(Clone)]
pub struct Lexer<'s> {
    text: &'s str,
    position: usize,
    /// After the arrow, `X<-1` is a comparison and not a second arrow.
    in_body: bool,
    previous: Token<'s>,
    previous_end: usize,
    binder: Binder,
}

/// How much of `some role.` or `∀X.` has been read. The full stop there ends no statement.
#[derive(Clone, Copy, PartialEq)]
enum Binder {
    None,
    Quantifier,
    Bound,
    InsideInverse,
}

impl Binder {
    fn after(self, token: Token, previous: Token) -> Self {
        match (self, token) {
            (Self::Quantifier, Token::Name(_) | Token::Var(_))
            | (Self::Bound, Token::Other('⁻'))
            | (Self::InsideInverse, Token::Close) => Self::Bound,
            (Self::Bound, Token::Apply) if previous == Token::Name("inverse") => {
                Self::InsideInverse
            }
            (Self::InsideInverse, Token::Name(_)) => self,
            (Self::Bound, Token::Comma)
            | (_, Token::Other('∀' | '∃') | Token::Name("some" | "all" | "forall" | "exists")) => {
                Self::Quantifier
            }
            _ => Self::None,
        }
    }
}

/// Longer spellings come before their prefixes.
const PUNCTUATION: &[(&str, Token<'static>)] = &[
    ("..", Token::DotDot),
    (".", Token::Dot),
    (":-", Token::If),
    ("←", Token::If),
    ("?-", Token::Ask),
    ("|", Token::Bar),
    (";", Token::Semicolon),
    ("[", Token::OpenList),
    ("]", Token::CloseList),
    ("\\+", Token::Not),
    ("=:=", Token::Compare(Comparator::Equal)),
    ("=\\=", Token::Compare(Comparator::NotEqual)),
    ("\\==", Token::Compare(Comparator::NotEqual)),
    ("\\=", Token::Compare(Comparator::NotEqual)),
    ("!=", Token::Compare(Comparator::NotEqual)),
    ("≠", Token::Compare(Comparator::NotEqual)),
    ("==", Token::Compare(Comparator::Equal)),
    ("=<", Token::Compare(Comparator::LessOrEqual)),
    ("<=", Token::Compare(Comparator::LessOrEqual)),
    ("≤", Token::Compare(Comparator::LessOrEqual)),
    (">=", Token::Compare(Comparator::GreaterOrEqual)),
    ("≥", Token::Compare(Comparator::GreaterOrEqual)),
    ("=", Token::Compare(Comparator::Equal)),
    ("<", Token::Compare(Comparator::Less)),
    (">", Token::Compare(Comparator::Greater)),
    ("+", Token::Operator(Operator::Add)),
    ("-", Token::Operator(Operator::Subtract)),
    ("−", Token::Operator(Operator::Subtract)),
    ("*", Token::Operator(Operator::Multiply)),
    ("//", Token::Operator(Operator::Quotient)),
    ("/", Token::Operator(Operator::Divide)),
];

pub fn starts_word(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn continues_word(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

/// Some signs, such as `Ⓐ`, are upper case and yet no letters.
pub fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase() && starts_word(c)
}

fn word_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric()).count();
    text[ascii..].find(|c| !continues_word(c)).map_or(text.len(), |end| ascii + end)
}

fn digits_length(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The length of the number that `text` starts with.
pub fn number_length(text: &str) -> usize {
    let whole = digits_length(text);
    match text[whole..].strip_prefix('.').map(digits_length) {
        Some(fraction) if whole > 0 && fraction > 0 => whole + 1 + fraction,
        _ => whole,
    }
}

/// Digits with a leading zero, such as `007`, are a name: as a number they would lose their zeros.
pub fn is_zero_padded(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && digits_length(text) == text.len()
}

/// Composes accents and parts ligatures, so that a name is one name however the editor stored it,
/// and when it is pasted from a PDF.
pub fn normalized(text: &str) -> Cow<'_, str> {
    let is_ligature = |c: char| ('ﬀ'..='ﬆ').contains(&c);
    if text.is_ascii() || is_nfc(text) && !text.contains(is_ligature) {
        return text.into();
    }
    let parted =
        |c: char| if is_ligature(c) { std::iter::once(c).nfkd().collect() } else { c.to_string() };
    text.nfc().map(parted).collect::<String>().into()
}

/// Reads the escapes between quotes. An error is the escape that is not understood.
pub fn unescape(raw: &str, quote: char) -> Result<String, String> {
    let mut text = String::new();
    let mut chars = raw.chars();
    while let Some(c) = chars.next() {
        if c == quote {
            chars.next();
        }
        text.push(if c == '\\' { escaped(&mut chars)? } else { c });
    }
    Ok(normalized(&text).into_owned())
}

fn escaped(chars: &mut Chars) -> Result<char, String> {
    match chars.next().unwrap_or(' ') {
        'n' => Ok('\n'),
        't' => Ok('\t'),
        'r' => Ok('\r'),
        c @ ('\\' | '\'' | '"') => Ok(c),
        'u' => {
            let digits: String = chars.take(4).collect();
            match u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32) {
                Some(c) if digits.len() == 4 => Ok(c),
                _ => Err(format!("\\u{digits}")),
            }
        }
        other => Err(format!("\\{other}")),
    }
}

impl<'s> Lexer<'s> {
    pub fn new(text: &'s str) -> Self {
        Self {
            text,
            position: 0,
            in_body: false,
            previous: Token::Dot,
            previous_end: 0,
            binder: Binder::None,
        }
    }

    pub fn in_query(text: &'s str) -> Self {
        Self { in_body: true, ..Self::new(text) }
    }

    pub fn offset(&self) -> usize {
        self.position
    }

    /// Goes on after a statement that something else has read.
    pub fn resume_at(&mut self, position: usize) {
        self.position = position;
    }

    fn skip_white_space(&mut self) {
        let bytes = self.text.as_bytes();
        while matches!(bytes.get(self.position), Some(b' ' | b'\n')) {
            self.position += 1;
        }
        if bytes.get(self.position).is_some_and(|byte| !byte.is_ascii_graphic()) {
            let invisible = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
            let rest = self.text[self.position..].trim_start_matches(invisible);
            self.position = self.text.len() - rest.len();
        }
    }

    /// Skips white space and comments, and says whether any text is left.
    pub fn skip_blanks(&mut self) -> bool {
        loop {
            self.skip_white_space();
            match comment(&self.text[self.position..]) {
                Some((Token::Comment, length)) => self.position += length,
                _ => return self.position < self.text.len(),
            }
        }
    }

    fn follows_name(&self) -> bool {
        matches!(self.previous, Token::Name(_) | Token::Var(_) | Token::Quoted(_) | Token::Iri(_))
    }

    /// Whether an operand ends right here. Then `*` multiplies and `<` compares.
    fn touches_operand(&self) -> bool {
        let is_operand = self.follows_name()
            || matches!(self.previous, Token::Number(_) | Token::Close | Token::CloseList);
        is_operand && self.previous_end == self.position
    }

    /// The token that `rest` starts with, and its length.
    fn token(&self, rest: &'s str, first: char) -> (Token<'s>, usize) {
        let after = &rest[first.len_utf8()..];
        let word_follows = || after.starts_with(starts_word);
        if !matches!(first, '(' | ')' | ',' | 'A'..='Z')
            && let Some(length) = iri_length(rest)
            && !self.touches_operand()
        {
            return (Token::Iri(&rest[..length]), length);
        }
        match first {
            '(' if self.follows_name() && self.touches_operand() => (Token::Apply, 1),
            '(' => (Token::Open, 1),
            ')' => (Token::Close, 1),
            ',' => (Token::Comma, 1),
            '\'' | '"' => quoted(rest, first),
            '0'..='9' => match &rest[..number_length(rest)] {
                digits if is_zero_padded(digits) => (Token::Name(digits), digits.len()),
                digits => (Token::Number(digits), digits.len()),
            },
            '*' if word_follows() && !self.touches_operand() => {
                (Token::Var(&after[..word_length(after)]), 1 + word_length(after))
            }
            '#' if word_follows() => {
                (Token::Directive(&after[..word_length(after)]), 1 + word_length(after))
            }
            '<' if !self.in_body && after.starts_with('-') => (Token::If, 2),
            _ if starts_word(first) => {
                let word = &rest[..word_length(rest)];
                let token =
                    if starts_variable(first) { Token::Var(word) } else { Token::Name(word) };
                (token, word.len())
            }
            _ => comment(rest).unwrap_or_else(|| punctuation(rest, first)),
        }
    }
}

fn punctuation(rest: &str, first: char) -> (Token<'static>, usize) {
    match PUNCTUATION.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
        Some((spelling, token)) => (*token, spelling.len()),
        None => (Token::Other(first), first.len_utf8()),
    }
}

/// The length of the `<scheme:...>` or `prefix:name` that the text starts with.
fn iri_length(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('<');
    let body = inner.unwrap_or(text);
    let prefix = if body.starts_with(char::is_lowercase) { word_length(body) } else { 0 };
    let local = body[prefix..].strip_prefix(':')?;
    match inner {
        Some(_) => local
            .find(|c: char| c.is_whitespace() || "<>\"".contains(c))
            .filter(|&end| prefix > 0 && local[end..].starts_with('>'))
            .map(|end| prefix + end + 3),
        None => local.starts_with(continues_word).then(|| prefix + 1 + word_length(local)),
    }
}

fn comment(rest: &str) -> Option<(Token<'static>, usize)> {
    if rest.starts_with('%') {
        return Some((Token::Comment, rest.find('\n').unwrap_or(rest.len())));
    }
    let end = rest.strip_prefix("/*")?.find("*/");
    Some(end.map_or((Token::Unclosed, rest.len()), |end| (Token::Comment, end + 4)))
}

/// A quote ends on its line, so that a missing one spoils no more than that line.
fn quoted(rest: &str, quote: char) -> (Token<'_>, usize) {
    let mut chars = rest.char_indices().skip(1).peekable();
    while let Some((index, c)) = chars.next() {
        if c == '\n' {
            return (Token::Unclosed, index);
        } else if c == '\\' {
            chars.next_if(|&(_, next)| next != '\n');
        } else if c == quote && chars.next_if(|&(_, next)| next == quote).is_none() {
            let inner = &rest[1..index];
            let token = if quote == '"' { Token::Str(inner) } else { Token::Quoted(inner) };
            return (token, index + 1);
        }
    }
    (Token::Unclosed, rest.len())
}

impl<'s> Iterator for Lexer<'s> {
    type Item = (Token<'s>, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_white_space();
        let start = self.position;
        let rest = &self.text[self.position..];
        let (mut token, length) = self.token(rest, rest.chars().next()?);
        if matches!(token, Token::Dot) && self.binder == Binder::Bound {
            token = Token::Other('.');
        }
        self.binder = self.binder.after(token, self.previous);
        self.position += length;
        self.previous = token;
        self.previous_end = self.position;
        match token {
            Token::If | Token::Ask => self.in_body = true,
            Token::Dot => self.in_body = false,
            _ => {}
        }
        Some((token, start..self.position))
    }
}
