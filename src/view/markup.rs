//! What there is to show, by meaning. Renderers turn it into ANSI, plain text or HTML.

use unicode_width::UnicodeWidthStr;

use super::picture::{Picture, Player};
use crate::lang::qa::write::is_invisible;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    Heading,
    Dim,
    Predicate,
    Variable,
    Number,
    Text,
    Keyword,
    Good,
    Bad,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Span {
    pub style: Style,
    /// Holds no control character but, in machine-readable text, tabs.
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Line(pub Vec<Span>);

/// Joins anything that can be a [`Line`].
macro_rules! line {
    ($($part:expr),* $(,)?) => {
        $crate::view::Line::default()$(.then($part))*
    };
}
pub(crate) use line;

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub line: Line,
    pub children: Vec<Node>,
}

#[derive(Clone, Debug)]
pub enum Block {
    /// Wrapped to the width of the page.
    Text(Line),
    /// Never wrapped.
    Raw(Line),
    /// Indented, with its columns aligned.
    Table(Vec<Vec<Line>>),
    Tree(Node),
    Picture(Picture),
    Player(Box<Player>),
}

#[derive(Clone, Debug, Default)]
pub struct Doc(pub Vec<Block>);

/// Users' text cannot move the cursor or change the terminal: such characters are spelled out.
pub fn styled(style: Style, text: impl Into<String>) -> Line {
    let mut text: String = text.into();
    if text.contains(is_invisible) {
        let spell = |c: char| match c {
            '\t' | '\n' => " ".into(),
            _ if is_invisible(c) => format!("\\u{:04x}", u32::from(c)),
            _ => c.to_string(),
        };
        text = text.chars().map(spell).collect();
    }
    Line(vec![Span { style, text }])
}

/// A line of machine-readable text, whose tabs stay.
pub fn verbatim(text: &str) -> Line {
    let fields: Vec<String> = text.split('\t').map(|field| Line::from(field).plain()).collect();
    Line(vec![Span { style: Style::Plain, text: fields.join("\t") }])
}

pub fn dim(text: impl Into<String>) -> Line {
    styled(Style::Dim, text)
}

pub fn heading(text: impl Into<String>) -> Line {
    styled(Style::Heading, text)
}

impl From<&str> for Line {
    fn from(text: &str) -> Self {
        styled(Style::Plain, text)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Self {
        styled(Style::Plain, text)
    }
}

impl Line {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.append(&mut more.into().0);
        self
    }

    pub fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|all, part| all.then(separator).then(part)).unwrap_or_default()
    }

    pub fn plain(&self) -> String {
        self.0.iter().map(|span| span.text.as_str()).collect()
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|span| span.text.width()).sum()
    }
}

impl Node {
    pub fn new(line: impl Into<Line>, children: Vec<Self>) -> Self {
        Self { line: line.into(), children }
    }

    pub fn leaf(line: impl Into<Line>) -> Self {
        Self::new(line, Vec::new())
    }
}

impl Doc {
    pub fn of(line: impl Into<Line>) -> Self {
        Self(vec![Block::Text(line.into())])
    }

    pub fn text(&mut self, line: impl Into<Line>) {
        self.0.push(Block::Text(line.into()));
    }

    pub fn raw(&mut self, line: impl Into<Line>) {
        self.0.push(Block::Raw(line.into()));
    }

    pub fn blank(&mut self) {
        self.raw("");
    }

    pub fn table(&mut self, rows: Vec<Vec<Line>>) {
        self.0.push(Block::Table(rows));
    }

    pub fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }
}
