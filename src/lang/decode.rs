//! The one place where the bytes of a file become text.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::string::FromUtf8Error;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::logic::{Budget, Diagnostic, Limit, Severity, Source, Stop};

const CHUNK: u64 = 16 << 20;

/// The file's text, or `None` with an error among the diagnostics.
pub fn read(
    path: &Path,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Option<String>, Stop> {
    Ok(read_as_saved(path, budget, diagnostics)?.map(|(text, _)| unify_lines(text)))
}

/// How a file was saved.
#[derive(Clone, Copy)]
pub struct Saved {
    encoding: &'static Encoding,
    /// It starts with a byte-order mark.
    marked: bool,
}

impl Default for Saved {
    fn default() -> Self {
        Self { encoding: UTF_8, marked: false }
    }
}

impl Saved {
    /// The bytes of a new text for the file `name`, saved the same way.
    pub fn encode(self, text: &str, name: &str) -> Result<Vec<u8>, Diagnostic> {
        let text = format!("{}{text}", if self.marked { "\u{feff}" } else { "" });
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Ok(text.encode_utf16().flat_map(bytes).collect());
        }
        let (bytes, _, lossy) = self.encoding.encode(&text);
        if lossy {
            let encoding = self.encoding.name();
            let message = format!("{name} is saved as {encoding}, which cannot hold the new text");
            return Err(Diagnostic::error(message).help("save it as UTF-8"));
        }
        Ok(bytes.into_owned())
    }
}

/// Text that came through a pipe.
pub fn typed(bytes: Vec<u8>, notes: &mut Vec<Diagnostic>) -> Result<String, Diagnostic> {
    if bytes.contains(&0) {
        return Err(Diagnostic::error("the input holds zero bytes, as UTF-16 does")
            .help("pipe it as UTF-8, or name the file on the command line"));
    }
    decode(bytes, "the input", notes).map(|(text, _)| unify_lines(text))
}

/// As [`read`], but with the file's own line endings.
pub fn read_as_saved(
    path: &Path,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Option<(String, Saved)>, Stop> {
    let name = path.display().to_string();
    let decoded = match read_bytes(path, budget)? {
        Ok(bytes) => decode(bytes, &name, diagnostics),
        Err(error) => Err(unreadable(&name, &error)),
    };
    match decoded {
        Ok((text, _)) if text.len() > Source::MAX_BYTES => Err(too_long(budget)),
        Ok(decoded) => Ok(Some(decoded)),
        Err(diagnostic) => {
            diagnostics.push(diagnostic);
            Ok(None)
        }
    }
}

fn too_long(budget: &Budget) -> Stop {
    budget.stop(Limit::Size("a file is larger than 4 GB"))
}

/// Reads in chunks, so that the budget also holds for a pipe that never ends.
fn read_bytes(path: &Path, budget: &Budget) -> Result<io::Result<Vec<u8>>, Stop> {
    let mut file = match File::open(path) {
        Ok(file) => file,
        Err(error) => return Ok(Err(error)),
    };
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > Source::MAX_BYTES as u64 {
        return Err(too_long(budget));
    }
    budget.reserve(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    loop {
        match file.by_ref().take(CHUNK).read_to_end(&mut bytes) {
            Ok(0) => return Ok(Ok(bytes)),
            Ok(_) if bytes.len() > Source::MAX_BYTES => return Err(too_long(budget)),
            Ok(_) => budget.poll()?,
            Err(error) => return Ok(Err(error)),
        }
    }
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(match error.kind() {
        ErrorKind::NotFound => format!("there is no file {name}"),
        ErrorKind::IsADirectory => format!("{name} is a folder, not a file"),
        _ => format!("cannot read {name}: {error}"),
    })
}

/// UTF-16 without a byte-order mark shows in the zero half of each ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let zeros = |half: usize| pairs().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count();
    let most = |half: usize| zeros(half) * 2 > pairs().count();
    if most(1) { Some(UTF_16LE) } else { most(0).then_some(UTF_16BE) }
}

fn decode(
    bytes: Vec<u8>,
    name: &str,
    notes: &mut Vec<Diagnostic>,
) -> Result<(String, Saved), Diagnostic> {
    let marked = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)));
    let (text, saved) = match marked {
        Some((encoding, mark_length)) => {
            let text = encoding
                .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
                .ok_or_else(|| damaged(name, encoding, ""))?;
            (text.into_owned(), Saved { encoding, marked: mark_length > 0 })
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, Saved::default()),
            Err(error) => {
                (legacy(&error, name, notes)?, Saved { encoding: WINDOWS_1252, marked: false })
            }
        },
    };
    if text.contains('\0') {
        let error = Diagnostic::error(format!("{name} is not a text file: it holds zero bytes"));
        return Err(error.help("save it as plain text in UTF-8 (from a spreadsheet, as CSV)"));
    }
    Ok((text, saved))
}

fn damaged(name: &str, encoding: &'static Encoding, detail: &str) -> Diagnostic {
    let message = format!("{name} starts as {} but does not go on so{detail}", encoding.name());
    Diagnostic::error(message).help("open it in an editor and save it as UTF-8")
}

/// Reads what is not UTF-8 as Windows-1252, unless parts of it are UTF-8 and would be garbled.
fn legacy(
    error: &FromUtf8Error,
    name: &str,
    notes: &mut Vec<Diagnostic>,
) -> Result<String, Diagnostic> {
    let bytes = error.as_bytes();
    let valid = error.utf8_error().valid_up_to();
    let line = 1 + memchr::memchr_iter(b'\n', &bytes[..valid]).count();
    if !bytes.contains(&0) && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        return Err(damaged(name, UTF_8, &format!(": line {line} has another encoding")));
    }
    let note = format!("{name} is not UTF-8 (see line {line}), so it was read as Windows-1252");
    notes.push(Diagnostic::new(Severity::Note, note));
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

/// Ends every line with `\n`, whatever the system that saved it.
pub fn unify_lines(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
