//! Texts that were read, and places in them.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// Unique in the process; a text read later has a larger one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(u32);

/// Where a statement starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub source: SourceId,
    pub offset: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    /// Built in, or handed over by a program.
    Text,
    /// Typed at the prompt. Such a text is cited by its name alone.
    Entry,
}

#[derive(Debug)]
pub struct Source {
    pub id: SourceId,
    pub name: String,
    pub origin: Origin,
    /// At most [`Source::MAX_BYTES`] long, with `\n` ending each line.
    pub text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub const MAX_BYTES: usize = u32::MAX as usize;

    pub fn new(name: impl Into<String>, origin: Origin, text: String) -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let id = SourceId(NEXT.fetch_add(1, Ordering::Relaxed));
        Self { id, name: name.into(), origin, text, line_starts: OnceLock::new() }
    }

    pub fn place(&self, offset: usize) -> Place {
        Place { source: self.id, offset: offset as u32 }
    }

    /// The line that holds `offset`, counted from 1.
    pub fn line(&self, offset: usize) -> usize {
        let starts = self.line_starts.get_or_init(|| {
            memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|end| end as u32 + 1).collect()
        });
        1 + starts.partition_point(|&start| start as usize <= offset)
    }
}
