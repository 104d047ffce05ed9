//! One step of the backward engine.

use super::{Doc, Line, Style, View, count, dim, heading, line, styled};
use crate::engine::{Port, Resolution};

impl View<'_> {
    fn goal_list(&self, step: &Resolution) -> Line {
        let goals = self.writer(&step.goals).body(&step.goals);
        if goals.is_empty() { dim("none") } else { self.code(goals.join(", ")) }
    }

    fn substitution(&self, step: &Resolution) -> Line {
        let mut bindings = Vec::new();
        for &(name, value) in &step.bindings {
            let name = self.symbols.text(name);
            if name != "_" {
                bindings.push(format!("{}={}", self.marked(name), self.value(value)));
            }
        }
        self.code(bindings.join(", "))
    }

    /// What happens, without the state around it.
    pub fn resolution_briefly(&self, step: &Resolution) -> Line {
        let goal = self.atom(&step.goal);
        let word = |word: &str| styled(Style::Keyword, format!("{word} "));
        match step.port {
            Port::Solve => line![word("solve"), goal],
            Port::Call => line![word("call"), goal],
            Port::Try(place) => line![word("choose"), self.cite(place), " for ", goal],
            Port::Match(Some(place)) => {
                line![word("match"), goal, format!(", a fact ({})", self.cite(Some(place)))]
            }
            Port::Match(None) => line![word("match"), goal],
            Port::Fail => line![styled(Style::Bad, "fail "), goal, ": backtrack"],
            Port::Wait { is_new } => line![
                word("wait"),
                "for ",
                goal,
                if is_new { ", which gets a table" } else { ", which has a table" }
            ],
            Port::Resume => line![word("resume"), "with new answers for ", goal],
            Port::Not { holds: true } => line![word("not"), goal, ": it has no proof"],
            Port::Not { holds: false } => {
                line![styled(Style::Bad, "fail "), "not ", goal, ": it has a proof"]
            }
            Port::Answer { is_new: true } => line![styled(Style::Good, "answer "), goal],
            Port::Answer { is_new: false } => line![dim("known already: "), goal],
        }
    }

    pub fn resolution(&self, step: &Resolution) -> Line {
        let brief = self.resolution_briefly(step);
        if !matches!(step.port, Port::Try(_) | Port::Match(_)) {
            return brief;
        }
        let left = step.stack.first().map_or(0, |&(_, left)| left);
        let state = line![
            dim("; goals: "),
            self.goal_list(step),
            dim(format!("; {left} left to try; stack {}", step.choices))
        ];
        let bindings = self.substitution(step);
        if bindings.width() > 0 {
            line![brief, dim("; "), bindings, state]
        } else {
            line![brief, state]
        }
    }

    pub fn resolution_state(&self, step: &Resolution) -> Doc {
        let choice = |&(pred, left): &(_, usize)| {
            line![self.signature(pred), format!(" ({})", count(left, "alternative"))]
        };
        let stack = if step.stack.is_empty() {
            dim("empty")
        } else {
            Line::join(step.stack.iter().map(choice), ", ")
        };
        let mut doc = Doc::default();
        let rows = [
            ("Goal", self.atom(&step.goal)),
            ("Goals to come", self.goal_list(step)),
            ("Substitution", self.substitution(step)),
            ("Stack, newest first", stack),
        ];
        doc.table(rows.into_iter().map(|(name, value)| vec![heading(name), value]).collect());
        doc
    }
}
