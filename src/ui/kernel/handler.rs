//! What the session answers to each request on the shell channel.

use std::sync::atomic::Ordering;

use serde_json::{Value as Json, json};

use super::wire::{PROTOCOL, Request};
use super::{NAME, bundle, language_info};
use crate::lang::decode;
use crate::lang::qa::lexer::continues_word;
use crate::session::Session;

pub struct Handler {
    pub session: Session,
    pub executed: u64,
}

pub fn kernel_info() -> Json {
    json!({
        "status": "ok",
        "protocol_version": PROTOCOL,
        "implementation": NAME,
        "implementation_version": env!("CARGO_PKG_VERSION"),
        "language_info": language_info(),
        "banner": "qa-repl: a reasoner that shows its work. Try :help.",
        "help_links": [],
    })
}

impl Handler {
    /// Gives the reply's content. What is for all front ends goes to `publish`.
    pub fn handle(&mut self, request: &Request, publish: &dyn Fn(&'static str, Json)) -> Json {
        let code = request.content["code"].as_str().unwrap_or_default();
        // The protocol counts characters.
        let position = request.content["cursor_pos"].as_u64().unwrap_or(u64::MAX) as usize;
        let cursor = code.char_indices().nth(position).map_or(code.len(), |(at, _)| at);
        match request.kind() {
            "kernel_info_request" => kernel_info(),
            "execute_request" if request.content["silent"] == true => {
                self.execute(code, &|_, _| {})
            }
            "execute_request" => {
                self.executed += 1;
                self.execute(code, publish)
            }
            "complete_request" => self.complete(code, cursor),
            "inspect_request" => self.inspect(code, cursor),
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

    fn complete(&mut self, code: &str, cursor: usize) -> Json {
        let line = code[..cursor].rfind('\n').map_or(0, |end| end + 1);
        let (start, matches) = self.session.vocabulary().complete(&code[line..cursor]);
        let [start, end] = [line + start, cursor].map(|at| code[..at].chars().count());
        json!({
            "status": "ok",
            "matches": matches,
            "cursor_start": start,
            "cursor_end": end,
            "metadata": {},
        })
    }

    /// Describes the word at the cursor.
    fn inspect(&mut self, code: &str, cursor: usize) -> Json {
        let inside = |c: char| continues_word(c) || c == ':';
        let start = code[..cursor].trim_end_matches(inside).len();
        let word = code[start..].split(|c| !inside(c)).next().unwrap_or_default();
        let doc = self.session.describe(word);
        let data = doc.as_ref().map_or(json!({}), bundle);
        json!({"status": "ok", "found": doc.is_some(), "data": data, "metadata": {}})
    }

    fn execute(&mut self, code: &str, publish: &dyn Fn(&'static str, Json)) -> Json {
        let count = self.executed;
        self.session.interrupt.store(false, Ordering::Relaxed);
        publish("execute_input", json!({"code": code, "execution_count": count}));
        let reply = self.session.run_cell(&decode::unify_lines(code.into()));
        let interrupted = self.session.interrupt.load(Ordering::Relaxed);
        if reply.failed || interrupted {
            let text = reply.text();
            let lines: Vec<&str> = text.lines().collect();
            let name = if interrupted { "Interrupted" } else { "Error" };
            let mut error = json!({"ename": name, "evalue": lines.last(), "traceback": lines});
            publish("error", error.clone());
            error["status"] = "error".into();
            error["execution_count"] = count.into();
            return error;
        }
        if !reply.doc.0.is_empty() {
            let data = bundle(&reply.doc);
            publish(
                "execute_result",
                json!({"execution_count": count, "data": data, "metadata": {}}),
            );
        }
        json!({"status": "ok", "execution_count": count, "user_expressions": {}, "payload": []})
    }
}
