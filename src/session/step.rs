//! `:step`: a query's events are recorded, and the user walks through them in either direction.

use std::sync::Arc;

use super::{Done, Mode, Session, Setting};
use crate::pipeline::Pipeline;
use crate::view::answers::Report;
use crate::view::trace::{Filter, Trace};
use crate::view::{Doc, count, dim, line};

const KEYS: &str = "n or Enter: next   b: back   m: model or goals   c: continue   q: quit";
/// `continue` shows at most so many pages of steps.
const MOST_PAGES: usize = 5;

pub struct Stepper {
    trace: Trace,
    pipeline: Option<Arc<Pipeline>>,
    report: Report,
    /// How many events have happened; at least one.
    at: usize,
}

impl Session {
    pub(super) fn step_command(&mut self, argument: &str) -> Done {
        let query = self.query_or_current(argument)?;
        let mut trace = Trace::default();
        let report = self.answer(query, false, Some(&mut trace))?;
        let pipeline = self.traced_pipeline(&report.query)?;
        if self.setting == Setting::Notebook || trace.0.is_empty() {
            let mut doc = self.view().trace(&trace, &Filter::default(), pipeline.as_deref());
            doc.append(self.answers_doc(&report));
            return Ok(doc);
        }
        let mut doc = self.view().rewriting_note(pipeline.as_deref());
        doc.text(dim(format!("{}. {KEYS}", count(trace.0.len(), "step"))));
        doc.append(self.step_on(Box::new(Stepper { trace, pipeline, report, at: 0 }), "n")?);
        Ok(doc)
    }

    pub(super) fn step_on(&mut self, mut stepper: Box<Stepper>, key: &str) -> Done {
        let view = self.view();
        let total = stepper.trace.0.len();
        let mut doc = Doc::default();
        let show = |at: usize| {
            line![dim(format!("{at}/{total} ")), view.indented_event(&stepper.trace.0[at - 1])]
        };
        match key {
            "q" | "quit" => return Ok(doc),
            "" | "n" | "next" if stepper.at < total => {
                doc.text(show(stepper.at + 1));
                stepper.at += 1;
            }
            "" | "n" | "next" | "c" | "continue" => {
                let most = view.page.take.saturating_mul(MOST_PAGES);
                let last = total.min(stepper.at.saturating_add(most));
                for at in stepper.at + 1..=last {
                    doc.text(show(at));
                }
                if last < total {
                    doc.text(dim(format!("… and {} more", count(total - last, "step"))));
                }
                doc.append(self.answers_doc(&stepper.report));
                return Ok(doc);
            }
            "b" | "back" => {
                let previous = stepper.at.max(2) - 1;
                doc.text(show(previous));
                stepper.at = previous;
            }
            "m" | "model" | "bits" | "atoms" => {
                doc = view.model_after(&stepper.trace, stepper.at, stepper.pipeline.as_deref())
            }
            _ => doc.text(dim(KEYS)),
        }
        self.mode = Mode::Stepping(stepper);
        Ok(doc)
    }

    /// Ctrl-C leaves a question or the stepper.
    pub fn cancel(&mut self) {
        self.mode = Mode::Entries;
    }
}
