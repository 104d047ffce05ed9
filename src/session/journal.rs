//! The journal that outlives a crash.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::notebook::fence;

/// A notebook that gains each entry as it is made. It is locked while its session lives, and
/// removed when that ends in order; so one that is there and unlocked is of a session that did not.
pub struct Journal {
    folder: PathBuf,
    /// It is made with the first entry.
    file: Option<(PathBuf, File)>,
}

impl Journal {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: None }
    }

    pub(super) fn append(&mut self, entry: &str) -> io::Result<()> {
        let (_, file) = match &mut self.file {
            Some(open) => open,
            None => self.file.insert(create_locked(&self.folder)?),
        };
        file.write_all(format!("{}\n", fence("qa", entry)).as_bytes())
    }

    /// The newest journal whose session is gone.
    pub fn abandoned(&self) -> Option<PathBuf> {
        let paths = fs::read_dir(&self.folder).ok()?.flatten().map(|entry| entry.path());
        let unlocked =
            paths.filter(|path| File::open(path).is_ok_and(|file| file.try_lock().is_ok()));
        unlocked.max_by_key(|path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok())
    }

    pub fn close(self) {
        if let Some((path, _)) = self.file {
            let _ = fs::remove_file(path);
        }
    }
}

fn create_locked(folder: &Path) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(folder)?;
    let (file, path) =
        tempfile::Builder::new().prefix("session-").suffix(".md").tempfile_in(folder)?.keep()?;
    file.lock()?;
    Ok((path, file))
}
