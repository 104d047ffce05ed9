//! The standard streams: their widths and colours, progress, and Ctrl-C.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
#[cfg(unix)]
use std::sync::{Arc, atomic::AtomicBool};
use std::time::Duration;

use indicatif::ProgressBar;
use terminal_size::{Width, terminal_size};

use super::Abort;
use crate::session::{Reply, Session};
use crate::view::terminal::{self, PAGE_WIDTH};
use crate::view::{Doc, bytes};

const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const NARROWEST: usize = 40;
const WIDEST: usize = 110;
/// The status of a program that SIGINT ended.
const INTERRUPTED: i32 = 130;

pub struct Console {
    progress: Rc<RefCell<Option<ProgressBar>>>,
}

pub fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "dumb")
}

pub fn wants_colour() -> bool {
    !is_dumb() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn rendered(doc: &Doc, on_terminal: bool) -> String {
    if !on_terminal {
        return terminal::render(doc, PAGE_WIDTH, false);
    }
    let width = match terminal_size() {
        Some((Width(columns), _)) => {
            usize::from(columns.saturating_sub(1)).clamp(NARROWEST, WIDEST)
        }
        None => PAGE_WIDTH,
    };
    terminal::render(doc, width, wants_colour())
}

fn show_progress(bar: &ProgressBar, phase: &str, time: Duration, memory: f64) {
    bar.set_message(format!("{phase}: {} s, {} (Ctrl-C stops it)", time.as_secs(), bytes(memory)));
    bar.set_position(time.as_millis() as u64 / 100);
}

impl Console {
    pub fn new(session: &mut Session) -> Self {
        // A limit on the size of files then gives an error, and does not end the program.
        #[cfg(unix)]
        let _ =
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default());
        let progress = Rc::<RefCell<Option<ProgressBar>>>::default();
        if io::stderr().is_terminal() && !is_dumb() {
            let progress = Rc::clone(&progress);
            session.watcher = Some(Rc::new(move |phase, time, memory| {
                if time >= PROGRESS_AFTER {
                    let mut bar = progress.borrow_mut();
                    let bar = bar.get_or_insert_with(ProgressBar::new_spinner);
                    show_progress(bar, phase, time, memory as f64);
                }
            }));
        }
        Self { progress }
    }

    /// From now on Ctrl-C stops the work and not the program. A second one, before the first has
    /// been heeded, ends the program.
    pub fn catch_interrupts(&self, session: &Session) {
        use signal_hook::{consts::SIGINT, flag};
        let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED, session.interrupt.clone());
        let _ = flag::register(SIGINT, session.interrupt.clone());
    }

    pub fn end_progress(&self) {
        if let Some(bar) = self.progress.take() {
            bar.finish_and_clear();
        }
    }

    /// Writes to standard output through a buffer.
    pub fn stream<T>(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> Result<T, Abort> {
        self.end_progress();
        let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        write(&mut out).and_then(|value| out.flush().map(|()| value)).map_err(Abort::Output)
    }

    pub fn show(&self, doc: &Doc) -> Result<(), Abort> {
        self.stream(|out| out.write_all(rendered(doc, io::stdout().is_terminal()).as_bytes()))
    }

    pub fn show_plainly(&self, reply: &Reply) -> Result<(), Abort> {
        self.end_progress();
        let _ = io::stderr().write_all(terminal::plain(&reply.notices).as_bytes());
        self.stream(|out| out.write_all(terminal::plain(&reply.doc).as_bytes()))
    }

    pub fn warn(&self, doc: &Doc) {
        self.end_progress();
        let _ = io::stderr().write_all(rendered(doc, io::stderr().is_terminal()).as_bytes());
    }
}
