//! Follows `Import`, breadth first. Each file is read once, so a cycle ends.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::lang::syntax::{Read, Token};
use crate::lang::{Reader, decode};
use crate::logic::source::Origin;
use crate::logic::{Source, Stop};

const MOST_IMPORTS: usize = 1000;

pub struct Pending {
    pub source: Arc<Source>,
    /// What its local constants are to end in.
    pub suffix: String,
}

pub struct Imports {
    seen: Vec<PathBuf>,
    pending: VecDeque<Pending>,
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or(path.into())
}

impl Imports {
    pub fn starting_at(source: &Arc<Source>) -> Self {
        let seen = match &source.origin {
            Origin::File(path) => vec![real(path)],
            _ => Vec::new(),
        };
        let first = Pending { source: source.clone(), suffix: String::new() };
        Self { seen, pending: VecDeque::from([first]) }
    }

    pub fn next_text(&mut self) -> Option<Pending> {
        self.pending.pop_front()
    }

    /// Queues the file that `holder` names by this IRI, or reports why it cannot.
    pub fn add(
        &mut self,
        iri: Token,
        holder: &Arc<Source>,
        reader: &mut Reader,
    ) -> Result<(), Stop> {
        let path = match self.path(iri, holder, reader) {
            Ok(path) if self.seen.contains(&real(&path)) => return Ok(()),
            Ok(path) => path,
            Err(error) => {
                reader.diagnostics.push(error);
                return Ok(());
            }
        };
        self.seen.push(real(&path));
        if let Some(text) = decode::read(&path, reader.budget, &mut reader.diagnostics)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            self.pending.push_back(Pending {
                source: Arc::new(Source::new(name, Origin::File(path), text)),
                suffix: format!("_imported{}", self.seen.len()),
            });
        }
        Ok(())
    }

    fn path(&self, token: Token, holder: &Arc<Source>, reader: &Reader) -> Read<PathBuf> {
        let iri = &token.text[1..token.text.len() - 1];
        let local = iri.strip_prefix("file://").or(iri.strip_prefix("file:")).unwrap_or(iri);
        if local.contains("://") {
            let name = iri.rsplit('/').next().unwrap_or(iri);
            let help = format!("save a copy beside this file, and write Import(<{name}>)");
            return Err(token.error(holder, "qa-repl fetches nothing from the web", help));
        }
        let path = reader.beside(holder, local);
        if !path.is_file() {
            let help = "a path starts at the folder of the file that names it";
            return Err(token.error(holder, format!("there is no file {}", path.display()), help));
        }
        if self.seen.len() > MOST_IMPORTS {
            let message = format!("more than {MOST_IMPORTS} documents are imported");
            return Err(token.error(holder, message, "join some of them"));
        }
        Ok(path)
    }
}
