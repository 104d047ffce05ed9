//! What is wrong with an input, or worth knowing about it, as a plain value.

use std::ops::Range;
use std::sync::Arc;

use super::Source;

/// A class of warnings that can be turned off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lint {
    Undefined,
    Singleton,
    Unbound,
    Operator,
}

impl Lint {
    pub fn name(self) -> &'static str {
        match self {
            Self::Undefined => "undefined",
            Self::Singleton => "singleton",
            Self::Unbound => "unbound",
            Self::Operator => "operator",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning(Option<Lint>),
    /// A decision that was taken for the user.
    Note,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The text at fault, as a range of bytes.
    pub at: Option<(Arc<Source>, Range<usize>)>,
    /// A few words beside the text at fault.
    pub label: String,
    /// The fix.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), at: None, label: "here".into(), help: None }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn lint(lint: Lint, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning(Some(lint)), message)
    }

    pub fn at(self, source: &Arc<Source>, bytes: Range<usize>) -> Self {
        Self { at: Some((Arc::clone(source), bytes)), ..self }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let length = word.chars().count();
    let allowed = if length < 3 { 0 } else { (length / 3).clamp(1, 3) };
    let similar = candidates.into_iter().filter(|other| other.len().abs_diff(word.len()) <= 8);
    let scored = similar.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored.filter(|&(distance, _)| distance <= allowed).min_by_key(|pair| pair.0).map(|pair| pair.1)
}
