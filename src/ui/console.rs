//! The standard streams: their widths and colours, progress, and Ctrl-C.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::time::Duration;

use indicatif::ProgressBar;

use super::Abort;
use crate::session::{Reply, Session};
use crate::view::terminal::{self, PAGE_WIDTH};
use crate::view::{Doc, bytes};

const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const WIDEST: usize = 110;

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
    let width = on_terminal
        .then(terminal_size::terminal_size)
        .flatten()
        .map_or(PAGE_WIDTH, |size| usize::from(size.0.0.saturating_sub(1)).clamp(40, WIDEST));
    terminal::render(doc, width, on_terminal && wants_colour())
}

impl Console {
    pub fn new(session: &mut Session) -> Self {
        // A limit on the size of files then gives an error, and does not end the program.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(
            signal_hook::consts::SIGXFSZ,
            std::sync::Arc::<std::sync::atomic::AtomicBool>::default(),
        );
        let progress = Rc::<RefCell<Option<ProgressBar>>>::default();
        if io::stderr().is_terminal() && !is_dumb() {
            let progress = Rc::clone(&progress);
            session.watcher = Some(Rc::new(move |phase, time, memory| {
                if time >= PROGRESS_AFTER {
                    let message = format!(
                        "{phase}: {} s, {} (Ctrl-C stops it)",
                        time.as_secs(),
                        bytes(memory as f64)
                    );
                    let mut bar = progress.borrow_mut();
                    let bar = bar.get_or_insert_with(ProgressBar::new_spinner);
                    bar.set_message(message);
                    bar.set_position(time.as_millis() as u64 / 100);
                }
            }));
        }
        Self { progress }
    }

    /// From now on Ctrl-C stops the work and not the program. A second one, before the first has
    /// been heeded, ends the program.
    pub fn catch_interrupts(&self, session: &Session) {
        use signal_hook::{consts::SIGINT, flag};
        let _ = flag::register_conditional_shutdown(SIGINT, 130, session.interrupt.clone());
        let _ = flag::register(SIGINT, session.interrupt.clone());
    }

    pub fn end_progress(&self) {
        self.progress.take().iter().for_each(ProgressBar::finish_and_clear);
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
