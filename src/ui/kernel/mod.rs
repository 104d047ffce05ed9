//! The Jupyter kernel. The session has a thread of its own, so the sockets are served, and an
//! interrupt heard, while a cell runs.

mod handler;
mod server;
mod wire;

use std::error::Error;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::arguments::Kernel;
use super::console::Console;
use super::{Ended, Exit};
use crate::logic::Diagnostic;
use crate::session::files;
use crate::view::{Doc, html, terminal};

pub const NAME: &str = "qa-repl";

pub fn language_info() -> Json {
    json!({
        "name": "qa",
        "version": env!("CARGO_PKG_VERSION"),
        "mimetype": "text/x-prolog",
        "file_extension": ".qa",
        "pygments_lexer": "prolog",
    })
}

/// A result in the forms that a front end may choose from.
pub fn bundle(doc: &Doc) -> Json {
    let html = format!("<style>{}</style>{}", html::STYLE, html::doc(doc, false));
    json!({"text/plain": terminal::plain(doc), "text/html": html})
}

pub fn run(call: &Kernel, console: &Console) -> Ended {
    match call {
        Kernel::Install { prefix, trust } => {
            let path = install(prefix.as_deref(), *trust).map_err(|error| {
                Diagnostic::error(format!("cannot install the kernel: {error}"))
            })?;
            let mut doc = Doc::default();
            doc.raw(format!("Installed the kernel {NAME} in {}", path.display()));
            console.show(&doc)?;
        }
        Kernel::Start { connection_file, trust } => {
            server::serve(connection_file, *trust)
                .map_err(|error| Diagnostic::error(format!("the kernel failed: {error}")))?;
        }
    }
    Ok(Exit::Answered)
}

/// Where Jupyter looks for kernels.
fn data_folder(prefix: Option<&Path>) -> Option<PathBuf> {
    if let Some(prefix) = prefix {
        Some(prefix.join("share/jupyter"))
    } else if let Some(folder) = std::env::var_os("JUPYTER_DATA_DIR") {
        Some(folder.into())
    } else if cfg!(target_os = "macos") {
        Some(dirs::home_dir()?.join("Library/Jupyter"))
    } else {
        Some(dirs::data_dir()?.join("jupyter"))
    }
}

fn install(prefix: Option<&Path>, trust: bool) -> Result<PathBuf, Box<dyn Error>> {
    let data = data_folder(prefix).ok_or("there is no home folder; name a place with --prefix")?;
    let folder = data.join("kernels").join(NAME);
    let program = std::env::current_exe()?.to_string_lossy().into_owned();
    let mut argv = vec![program.as_str(), "kernel", "start", "{connection_file}"];
    if trust {
        argv.push("--trust");
    }
    let spec =
        json!({"argv": argv, "display_name": NAME, "language": "qa", "interrupt_mode": "message"});
    std::fs::create_dir_all(&folder)?;
    files::write_atomically(&folder.join("kernel.json"), format!("{spec:#}\n").as_bytes())
        .map_err(|error| error.message)?;
    Ok(folder)
}
