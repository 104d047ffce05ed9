//! Files: writing them so that nothing is lost, and their names in a command.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::logic::Diagnostic;

/// The file holds either all of its old bytes or all of the new, whatever happens on the way.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    replace(path, bytes).map_err(|error| {
        // The error may go on to name the temporary file, which means nothing to the user.
        let cause = error.to_string();
        let cause = cause.split(" at path").next().unwrap_or_default();
        Diagnostic::error(format!("cannot write {}: {cause}", path.display()))
            .help("nothing was changed; try another place")
    })
}

pub fn is_same(a: &Path, b: &Path) -> bool {
    a.is_file() && matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

pub fn would_replace_input(output: &Path) -> Diagnostic {
    let message = format!("{} is an input, and would be overwritten", output.display());
    Diagnostic::error(message).help("nothing was changed; name another file")
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link, and a device or a pipe is written to, not replaced.
    let path = fs::canonicalize(path).unwrap_or(path.into());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(&path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".qa-repl")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}

/// Words, of which one in quotes may hold spaces. A backslash is no escape, as paths may hold it.
pub fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut rest = text.trim();
    while let Some(first) = rest.chars().next() {
        let quoted = if matches!(first, '"' | '\'') { rest[1..].split_once(first) } else { None };
        let (word, after) =
            quoted.or_else(|| rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        words.push(word.into());
        rest = after.trim_start();
    }
    words
}

/// The word as [`words`] reads it back.
pub fn quoted(word: &str) -> String {
    let quote = if word.contains('"') { '\'' } else { '"' };
    if word.contains([' ', '"', '\'']) { format!("{quote}{word}{quote}") } else { word.into() }
}

/// An argument that is one path, with or without quotes.
pub fn one_path(text: &str) -> String {
    match &words(text)[..] {
        [word] => word.clone(),
        _ => text.trim().into(),
    }
}
