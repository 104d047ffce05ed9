//! The program on a pseudo-terminal, with the screen that a user would see.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::sandbox::{PROGRAM, Sandbox};

const ROWS: u16 = 200;
const COLUMNS: u16 = 100;
const WHERE_IS_THE_CURSOR: &[u8] = b"\x1b[6n";
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    received: Vec<u8>,
    _master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    /// Returns at the first prompt.
    pub fn start(sandbox: &Sandbox, arguments: &[&str], environment: &[(&str, &str)]) -> Self {
        let size = PtySize { rows: ROWS, cols: COLUMNS, ..PtySize::default() };
        let pair = native_pty_system().openpty(size).unwrap();
        let mut command = CommandBuilder::new(PROGRAM);
        command.args(arguments);
        command.cwd(sandbox.path(""));
        command.env("QA_REPL_HOME", sandbox.path("home"));
        command.env("TERM", "xterm-256color");
        command.env_remove("NO_COLOR");
        environment.iter().for_each(|(name, value)| command.env(name, value));
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut terminal = Self {
            child: pair.slave.spawn_command(command).unwrap(),
            keyboard: pair.master.take_writer().unwrap(),
            output,
            parser: vt100::Parser::new(ROWS.try_into().unwrap(), COLUMNS.try_into().unwrap(), 0),
            received: Vec::new(),
            _master: pair.master,
        };
        terminal.wait_for_prompt_after("");
        terminal
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Types an entry, and waits for the reply and the next prompt.
    pub fn enter(&mut self, entry: &str, reply: &str) {
        self.press(&format!("{entry}\r"));
        self.wait_for_prompt_after(reply);
    }

    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(text, |screen| screen.contents().contains(text));
    }

    pub fn wait_for_prompt_after(&mut self, text: &str) {
        self.wait_until(text, |screen| {
            let (row, column) = screen.cursor_position();
            screen.contents().contains(text)
                && screen.contents_between(row, 0, row, column) == "qa> "
        });
    }

    fn wait_until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.parser.screen()) {
            let chunk =
                self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let screen = self.parser.screen();
            let chunk = chunk.unwrap_or_else(|_| panic!("no {what:?} in:\n{}", screen.contents()));
            chunk.into_iter().for_each(|byte| self.receive(byte));
        }
    }

    fn receive(&mut self, byte: u8) {
        self.parser.process(&[byte]);
        self.received.push(byte);
        if self.received.ends_with(WHERE_IS_THE_CURSOR) {
            let (row, column) = self.parser.screen().cursor_position();
            self.press(&format!("\x1b[{};{}R", row + 1, column + 1));
        }
    }

    pub fn has_colour(&self) -> bool {
        let places = (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |column| (row, column)));
        let mut cells = places.filter_map(|(row, column)| self.parser.screen().cell(row, column));
        cells.any(|cell| cell.has_contents() && cell.fgcolor() != vt100::Color::Default)
    }

    pub fn has_received(&self, bytes: &[u8]) -> bool {
        self.received.windows(bytes.len()).any(|window| window == bytes)
    }

    /// Presses the keys, after which the program must end in order.
    pub fn leave_with(mut self, keys: &str) {
        self.press(keys);
        while let Ok(chunk) = self.output.recv_timeout(PATIENCE) {
            chunk.into_iter().for_each(|byte| self.receive(byte));
        }
        assert!(self.child.wait().unwrap().success());
    }
}

/// Kills the program, if it still runs.
impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
