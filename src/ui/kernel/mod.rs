//! The Jupyter kernel. The session has a thread of its own, so the sockets are served, and an
//! interrupt heard, while a cell runs.

mod handler;
mod server;
mod wire;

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
    json!({"name": "qa", "version": env!("CARGO_PKG_VERSION"), "mimetype": "text/x-prolog", "file_extension": ".qa", "pygments_lexer": "prolog"})
}

/// A result in the forms that a front end may choose from.
pub fn bundle(doc: &Doc) -> Json {
    json!({"text/plain": terminal::plain(doc), "text/html": format!("<style>{}</style>{}", html::STYLE, html::doc(doc, false))})
}

pub fn run(call: &Kernel, console: &Console) -> Ended {
    match call {
        Kernel::Install { prefix, trust } => {
            let path = install(prefix.as_deref(), *trust).map_err(|error| {
                Diagnostic::error(format!("cannot install the kernel: {error}"))
            })?;
            console.show(&Doc(vec![crate::view::Block::Raw(
                format!("Installed the kernel {NAME} in {}", path.display()).into(),
            )]))?;
        }
        Kernel::Start { connection_file, trust } => {
            server::serve(connection_file, *trust)
                .map_err(|error| Diagnostic::error(format!("the kernel failed: {error}")))?;
        }
    }
    Ok(Exit::Answered)
}

fn install(prefix: Option<&Path>, trust: bool) -> Result<PathBuf, Box<dyn std::error::Error>> {
    let for_user = || {
        if cfg!(target_os = "macos") {
            Some(dirs::home_dir()?.join("Library/Jupyter"))
        } else {
            Some(dirs::data_dir()?.join("jupyter"))
        }
    };
    let data = prefix
        .map(|prefix| prefix.join("share/jupyter"))
        .or_else(|| std::env::var_os("JUPYTER_DATA_DIR").map(PathBuf::from));
    let folder = data
        .or_else(for_user)
        .ok_or("there is no home folder; name a place with --prefix")?
        .join("kernels")
        .join(NAME);
    let program = std::env::current_exe()?.to_string_lossy().into_owned();
    let argv: Vec<&str> = [&program, "kernel", "start", "{connection_file}"]
        .into_iter()
        .chain(trust.then_some("--trust"))
        .collect();
    let spec =
        json!({"argv": argv, "display_name": NAME, "language": "qa", "interrupt_mode": "message"});
    std::fs::create_dir_all(&folder)?;
    files::write_atomically(&folder.join("kernel.json"), format!("{spec:#}\n").as_bytes())
        .map_err(|error| error.message)?;
    Ok(folder)
}
