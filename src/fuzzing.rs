//! What the fuzzer needs and the library's interface does not offer. Only cargo-fuzz builds it.

use crate::lang::decode::Saved;
use crate::session::Session;
use crate::session::notebook::Notebook;

/// Runs a text as a notebook that is not trusted, and updates it.
///
/// # Panics
/// If the update changes a cell, or holds outputs other than those it was given.
pub fn notebook(text: &str) {
    let Ok(notebook) = Notebook::parse("fuzz.md", text.into(), Saved::default()) else { return };
    let mut session = Session::default();
    session.guarded = true;
    let mut outputs = Vec::new();
    for cell in &notebook.cells {
        for (name, value) in [("timeout", "0.05"), ("max-memory", "1500M")] {
            assert!(session.set(name, value).is_ok());
        }
        outputs.push(session.run_cell(&cell.code).text());
    }
    let updated = Notebook::parse("fuzz.md", notebook.updated(&outputs), Saved::default());
    let Ok(updated) = updated else { panic!("the update is no notebook") };
    assert_eq!(notebook.cells.len(), updated.cells.len(), "{}", updated.text);
    for ((old, new), output) in notebook.cells.iter().zip(&updated.cells).zip(&outputs) {
        assert_eq!(old.code, new.code);
        assert!(new.has_output(output), "{output:?} became {:?}", new.expected());
    }
}
