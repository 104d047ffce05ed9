//! A model without the goal, and the nearest miss of each clause.

use serde_json::{Value as Json, json};

use super::{Block, Doc, Line, Node, Style, View, code, count, dim, line, styled};
use crate::explain::whynot::{Miss, WhyNot};
use crate::logic::{GroundAtom, Literal};

impl View<'_> {
    fn counter_model(&self, why_not: &WhyNot) -> Line {
        let derived = why_not.derived.as_deref().unwrap_or_default();
        let related = derived.iter().filter(|atom| !why_not.unrelated.contains(&atom.pred));
        let atoms = self.sorted(related.chain(&why_not.chosen).cloned().collect());
        let opening = if why_not.folded {
            "finite model, where a `thing` is one without a name: "
        } else if why_not.derived.is_none() {
            "model: the facts, what the rules derive from them, and "
        } else if atoms.len() < derived.len() + why_not.chosen.len() {
            "model (leaving out predicates that it does not use): the facts, and "
        } else {
            "model: the facts, and "
        };
        let listed = match (atoms.is_empty(), why_not.folded) {
            (true, true) => "no atom is true".into(),
            (true, false) => "nothing else".into(),
            (false, _) => self.atoms(&atoms, " "),
        };
        match &why_not.assumed[..] {
            [] => line![opening, listed],
            assumed => line![opening, listed, dim("  assuming "), self.atoms(assumed, " ")],
        }
    }

    pub fn why_not(&self, goal: &str, why_not: &WhyNot) -> Doc {
        let mut doc = Doc::of(line![code(goal), " is false in this ", self.counter_model(why_not)]);
        if why_not.has_no_clause && !why_not.folded {
            doc.text("No fact states it, and no clause has a head that matches it.");
        }
        doc.0.extend(why_not.misses.iter().map(|miss| Block::Tree(self.miss(miss))));
        if why_not.unexamined > 0 {
            doc.text(dim(format!(
                "{} more could give it, and none does.",
                count(why_not.unexamined, "clause")
            )));
        }
        doc
    }

    fn miss(&self, miss: &Miss) -> Node {
        let writer = self.writer(&miss.clause);
        let condition = |(at, literal): (usize, &Literal)| {
            let text = self.code(writer.literal(literal));
            let verdict = match (miss.failing.contains(&at), literal) {
                (false, Literal::Compare(_) | Literal::Not(_))
                    if literal.vars().next().is_some() =>
                {
                    return Node::leaf(line![dim("? "), text]);
                }
                (false, _) => return Node::leaf(line![styled(Style::Good, "✓ "), text]),
                (true, Literal::Atom(_)) if literal.vars().next().is_some() => {
                    ": this model has no such atom"
                }
                (true, Literal::Atom(_)) => ": this model lacks it",
                (true, Literal::Not(_)) => ": the atom holds",
                (true, _) => ": this is false",
            };
            Node::leaf(line![styled(Style::Bad, "✗ "), text, verdict])
        };
        let verdict: Line = match &miss.other_head {
            Some(head) => line![" applies, but its other head ", self.atom(head), " satisfies it."],
            None => " comes nearest as:".into(),
        };
        let shown = miss.clause.body.iter().enumerate().filter(|(at, literal)| {
            writer.shows(literal)
                && (miss.failing.contains(at) || !matches!(literal, Literal::Build(_)))
        });
        Node::new(line![self.subject(miss), verdict], shown.map(condition).collect())
    }

    fn subject(&self, miss: &Miss) -> String {
        match miss.clause.place {
            None => "A built-in clause".into(),
            Some(place) if self.knowledge.source(place.source).is_none() => "The query".into(),
            place => format!("The clause at {}", self.cite(place)),
        }
    }

    pub fn why_not_json(&self, goal: &str, why_not: &WhyNot) -> Json {
        let atoms = |atoms: &[GroundAtom]| {
            self.sorted(atoms.to_vec()).iter().map(|atom| self.atom_text(atom)).collect::<Json>()
        };
        let miss = |miss: &Miss| {
            let writer = self.clause_writer(&miss.clause);
            json!({
                "by": self.cite(miss.clause.place),
                "instance": writer.clause(&miss.clause),
                "failing": miss.failing.iter().map(|&at| writer.literal(&miss.clause.body[at])).collect::<Json>(),
                "other_head": miss.other_head.as_ref().map(|head| self.atom_text(head)),
            })
        };
        json!({
            "goal": goal,
            "chosen": atoms(&why_not.chosen),
            "derived": why_not.derived.as_deref().map(atoms),
            "misses": why_not.misses.iter().map(miss).collect::<Json>(),
            "unexamined": why_not.unexamined,
        })
    }
}
