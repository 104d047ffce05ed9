//! What the session answers to each request on the shell channel.

use std::sync::atomic::Ordering;

use serde_json::{Value as Json, json};

use super::wire::{PROTOCOL, Request};
use super::{NAME, bundle, language_info};
use crate::lang::qa::lexer::continues_word;
use crate::session::Session;

pub struct Handler {
    pub session: Session,
    pub executed: u64,
}

pub fn kernel_info() -> Json {
    json!({
        "status": "ok", "protocol_version": PROTOCOL, "implementation": NAME, "implementation_version": env!("CARGO_PKG_VERSION"),
        "language_info": language_info(), "banner": "qa-repl: a reasoner that shows its work. Try :help.", "help_links": [],
    })
}

impl Handler {
    /// Gives the reply's content. What is for all front ends goes to `publish`.
    pub fn handle(&mut self, request: &Request, publish: &dyn Fn(&'static str, Json)) -> Json {
        let code = request.content["code"].as_str().unwrap_or_default();
        // The protocol counts characters.
        let position = request.content["cursor_pos"].as_u64().unwrap_or(u64::MAX) as usize;
        let cursor = code.char_indices().nth(position).map_or(code.len(), |pair| pair.0);
        match request.kind() {
            "kernel_info_request" => kernel_info(),
            "execute_request" => self.execute(code, request.content["silent"] == true, publish),
            "complete_request" => {
                let line = code[..cursor].rfind('\n').map_or(0, |end| end + 1);
                let (start, matches) = self.session.vocabulary().complete(&code[line..cursor]);
                let [start, end] = [line + start, cursor].map(|at| code[..at].chars().count());
                json!({"status": "ok", "matches": matches, "cursor_start": start, "cursor_end": end, "metadata": {}})
            }
            "inspect_request" => {
                let inside = |c: char| continues_word(c) || c == ':';
                let word = code[code[..cursor].trim_end_matches(inside).len()..]
                    .split(|c| !inside(c))
                    .next()
                    .unwrap_or_default();
                let doc = self.session.describe(word);
                json!({"status": "ok", "found": doc.is_some(), "data": doc.as_ref().map_or(json!({}), bundle), "metadata": {}})
            }
            "is_complete_request" if self.session.syntax().ends_complete(code) => {
                json!({"status": "complete"})
            }
            "is_complete_request" => json!({"status": "incomplete", "indent": "    "}),
            "history_request" => json!({"status": "ok", "history": []}),
            "comm_info_request" => json!({"status": "ok", "comms": {}}),
            other => {
                json!({"status": "error", "ename": "Unsupported", "evalue": other, "traceback": []})
            }
        }
    }

    fn execute(&mut self, code: &str, silent: bool, publish: &dyn Fn(&'static str, Json)) -> Json {
        self.executed += u64::from(!silent);
        self.session.interrupt.store(false, Ordering::Relaxed);
        let publish = |kind, content| (!silent).then(|| publish(kind, content));
        publish("execute_input", json!({"code": code, "execution_count": self.executed}));
        let reply = self.session.run_cell(&crate::lang::decode::unify_lines(code.into()));
        let interrupted = self.session.interrupt.load(Ordering::Relaxed);
        if reply.failed || interrupted {
            let (text, name) = (reply.text(), if interrupted { "Interrupted" } else { "Error" });
            let mut error = json!({"ename": name, "evalue": text.lines().last(), "traceback": text.lines().collect::<Vec<_>>()});
            publish("error", error.clone());
            (error["status"], error["execution_count"]) = ("error".into(), self.executed.into());
            return error;
        }
        if !reply.doc.0.is_empty() {
            publish(
                "execute_result",
                json!({"execution_count": self.executed, "data": bundle(&reply.doc), "metadata": {}}),
            );
        }
        json!({"status": "ok", "execution_count": self.executed, "user_expressions": {}, "payload": []})
    }
}
