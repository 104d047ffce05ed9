//! Proofs as trees: a lemma is shown once, and the middle of a long chain is folded.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::{LAWS, Line, Node, Style, View, code, count, dim, line, styled};
use crate::explain::{Branch, End, Inference, Proof};
use crate::lang::formula::is_equals;
use crate::lang::qa::write;
use crate::logic::{GroundAtom, Place, Role};

/// A chain keeps this many steps at each end.
const CHAIN_ENDS: usize = 3;

struct Drawer<'a, 'p> {
    view: &'a View<'a>,
    /// For each derived atom in scope: its step, and the longest chain of steps below it.
    steps: FxHashMap<&'p GroundAtom, (&'p Inference, usize)>,
    shown: FxHashSet<&'p GroundAtom>,
    quoted: FxHashSet<Option<Place>>,
    goal: Option<&'p GroundAtom>,
    /// What stands for an atom that holds a whole query.
    query: &'a str,
    room: usize,
    assumption: &'static str,
}

impl View<'_> {
    pub fn proof(&self, proof: &Proof, query: &str) -> Node {
        let room = self.page.end().saturating_mul(3);
        let mut drawer = Drawer {
            view: self,
            steps: FxHashMap::default(),
            shown: FxHashSet::default(),
            quoted: FxHashSet::default(),
            goal: proof.goal.as_ref(),
            query,
            room,
            assumption: if proof.within.is_some() {
                ", assumed in this model"
            } else {
                ", assumed in this case"
            },
        };
        let opening = match (&proof.goal, &proof.root.end) {
            (Some(goal), End::Goal) => {
                drawer.learn(&proof.root);
                return drawer.derivation(goal, 0);
            }
            (Some(goal), _) => line![drawer.atom(goal), " holds in every case: "],
            (None, _) => line!["The knowledge base is inconsistent: "],
        };
        drawer.branch(opening, &proof.root)
    }

    fn source_of(&self, step: &Inference) -> String {
        let mut atoms = step.heads.iter().chain(&step.body);
        let is_equation = |atom: &GroundAtom| is_equals(atom.pred, self.symbols);
        if step.place.is_none() && atoms.any(is_equation) {
            LAWS.into()
        } else {
            self.cite(step.place)
        }
    }

    /// An instance as a clause, after its place.
    pub fn inference(&self, step: &Inference) -> Line {
        let texts = |atoms: &[GroundAtom], prefix: &str| {
            atoms.iter().map(|atom| format!("{prefix}{}", self.atom_text(atom))).collect::<Vec<_>>()
        };
        line![
            dim(self.source_of(step) + "  "),
            code(write::rule(
                &texts(&step.heads, ""),
                &[texts(&step.body, ""), texts(&step.absent, "not ")].concat()
            ))
        ]
    }

    pub fn proof_json(&self, proof: &Proof) -> Json {
        json!({"goal": proof.goal.as_ref().map(|goal| self.atom_text(goal)), "proof": self.branch_json(&proof.root), "assumed": proof.assumed.iter().map(|atom| self.atom_text(atom)).collect::<Json>()})
    }

    fn inference_json(&self, step: &Inference) -> Json {
        let atoms =
            |atoms: &[GroundAtom]| atoms.iter().map(|atom| self.atom_text(atom)).collect::<Json>();
        let tests: Json = step
            .tests
            .iter()
            .map(|test| write::comparison(test, &|value| self.value(value)))
            .collect();
        json!({"by": self.source_of(step), "heads": atoms(&step.heads), "body": atoms(&step.body), "not": atoms(&step.absent), "tests": tests})
    }

    fn branch_json(&self, branch: &Branch) -> Json {
        let all = |steps: &[Inference]| {
            steps.iter().map(|step| self.inference_json(step)).collect::<Json>()
        };
        let end = match &branch.end {
            End::Goal => json!({"kind": "goal"}),
            End::Clash(step) => json!({"kind": "clash", "step": self.inference_json(step)}),
            End::Split(step, cases) => {
                json!({"kind": "split", "step": self.inference_json(step), "cases": cases.iter().map(|case| self.branch_json(case)).collect::<Json>()})
            }
            End::Together(steps, minimal) => {
                json!({"kind": "together", "instances": all(steps), "minimal": minimal})
            }
        };
        json!({"steps": all(&branch.steps), "end": end})
    }
}

impl<'p> Drawer<'_, 'p> {
    fn atom(&self, atom: &GroundAtom) -> Line {
        if self.view.symbols.role(atom.pred) == Role::Answer {
            code(self.query)
        } else {
            self.view.atom(atom)
        }
    }

    fn height(&self, atom: &GroundAtom) -> usize {
        self.steps.get(atom).map_or(0, |entry| entry.1)
    }

    fn learn(&mut self, branch: &'p Branch) {
        for step in &branch.steps {
            let height = step.body.iter().map(|atom| self.height(atom) + 1).max().unwrap_or(0);
            self.steps.extend(step.heads.first().map(|head| (head, (step, height))));
        }
    }

    /// `line 9`, with the statement's text the first time.
    fn cite(&mut self, step: &Inference) -> Line {
        let is_new = self.quoted.insert(step.place) && !step.body.is_empty();
        let text = step
            .place
            .filter(|_| is_new)
            .and_then(|place| self.view.knowledge.statement_text(place));
        line![
            self.view.source_of(step),
            dim(text.map(|text| format!(" «{text}»")).unwrap_or_default())
        ]
    }

    fn is_fact(step: &Inference) -> bool {
        step.body.is_empty()
            && step.absent.is_empty()
            && step.tests.is_empty()
            && step.calls.is_empty()
    }

    /// The one premise of an answer, if that is all that the query says.
    fn restated(&self, atom: &GroundAtom, step: &'p Inference) -> Option<&'p GroundAtom> {
        let [premise] = &step.body[..] else { return None };
        let is_query =
            || self.view.atom_text(premise).replace(' ', "") == self.query.replace(' ', "");
        (self.view.symbols.role(atom.pred) == Role::Answer && is_query()).then_some(premise)
    }

    fn derivation(&mut self, atom: &'p GroundAtom, depth: usize) -> Node {
        let Some(&(step, height)) = self.steps.get(atom) else {
            return Node::leaf(line![self.atom(atom), dim(self.assumption)]);
        };
        if let Some(premise) = self.restated(atom, step) {
            return self.derivation(premise, depth);
        }
        if Self::is_fact(step) && step.place.is_some() {
            return Node::leaf(line![
                self.atom(atom),
                dim(format!(", a fact ({})", self.view.source_of(step)))
            ]);
        }
        if step.place.is_none() && step.body.is_empty() {
            return Node::leaf(line![self.atom(atom), dim(", built in")]);
        }
        if self.shown.contains(atom) {
            return Node::leaf(line![self.atom(atom), dim(", shown above")]);
        }
        if self.room == 0 {
            self.view.cut.set(true);
            return Node::leaf(line![
                self.atom(atom),
                dim(format!(", whose proof is not shown ({})", self.view.page.more))
            ]);
        }
        if depth >= CHAIN_ENDS + self.view.page.skip.min(200)
            && height > 2 * CHAIN_ENDS
            && self.view.page.take != usize::MAX
            || depth > 500
        {
            return self.folded(atom, height);
        }
        self.room -= 1;
        self.shown.insert(atom);
        let reason = if self.view.symbols.role(atom.pred) == Role::Answer {
            ", since".into()
        } else {
            line![", by ", self.cite(step)]
        };
        Node::new(line![self.atom(atom), reason], self.premises(step, depth + 1))
    }

    /// Goes down the longest chain below the atom, to its last few steps.
    fn folded(&mut self, atom: &'p GroundAtom, height: usize) -> Node {
        let mut bottom = atom;
        while let Some(&(step, _)) = self.steps.get(bottom).filter(|entry| entry.1 > CHAIN_ENDS) {
            bottom = step.body.iter().max_by_key(|premise| self.height(premise)).unwrap_or(bottom);
        }
        let is_all_wanted = self.view.page.take == usize::MAX;
        let more = if is_all_wanted { "too deep to draw" } else { self.view.page.more };
        self.view.cut.set(true);
        let skipped = count(height - self.height(bottom), "more step");
        Node::new(
            line![self.atom(atom), dim(format!(", by a chain of {skipped} ({more}) from"))],
            vec![self.derivation(bottom, 0)],
        )
    }

    fn premises(&mut self, step: &'p Inference, depth: usize) -> Vec<Node> {
        let mut nodes: Vec<Node> =
            step.body.iter().map(|atom| self.derivation(atom, depth)).collect();
        nodes.extend(step.absent.iter().map(|atom| {
            Node::leaf(line![
                self.view.code(write::negated(self.view.language, &self.view.atom_text(atom))),
                dim(", as the atom does not hold")
            ])
        }));
        nodes.extend(
            step.calls.iter().map(|call| Node::leaf(line![self.atom(call), dim(", a built-in")])),
        );
        nodes.extend(step.tests.iter().map(|test| {
            Node::leaf(code(write::comparison_in(self.view.language, test, &|value| {
                self.view.value(value)
            })))
        }));
        nodes
    }

    /// Premises that need no proof share one line.
    fn grounds(&mut self, step: &'p Inference) -> Vec<Node> {
        let nodes = self.premises(step, 0);
        if nodes.iter().any(|node| !node.children.is_empty()) {
            return vec![Node::new("since", nodes)];
        }
        let source = |atom: &GroundAtom| {
            self.steps.get(atom).map_or("this case".into(), |entry| self.view.source_of(entry.0))
        };
        let atoms = step
            .body
            .iter()
            .map(|atom| line![self.atom(atom), dim(format!(" ({})", source(atom)))]);
        let all = Line::join(
            atoms.chain(nodes.into_iter().skip(step.body.len()).map(|node| node.line)),
            ", ",
        );
        if all.width() == 0 { Vec::new() } else { vec![Node::leaf(line!["since ", all])] }
    }

    fn branch(&mut self, opening: Line, branch: &'p Branch) -> Node {
        self.learn(branch);
        let node = match &branch.end {
            End::Goal => match self.goal.filter(|goal| self.steps.contains_key(goal)) {
                Some(goal) => {
                    Node::new(line![opening, "the goal follows."], vec![self.derivation(goal, 0)])
                }
                None => Node::leaf(line![opening, styled(Style::Good, "nothing more to show.")]),
            },
            End::Clash(step) => {
                let only_the_case =
                    matches!(&step.body[..], [atom] if !self.steps.contains_key(atom));
                let line =
                    line![opening, styled(Style::Bad, "impossible"), ", by ", self.cite(step)];
                Node::new(line, if only_the_case { Vec::new() } else { self.grounds(step) })
            }
            End::Split(step, cases) => {
                let heads = Line::join(step.heads.iter().map(|head| self.atom(head)), " or ");
                let mut node =
                    Node::new(line![opening, heads, ", by ", self.cite(step)], self.grounds(step));
                for (head, case) in step.heads.iter().zip(cases) {
                    node.children.push(self.branch(
                        line![styled(Style::Keyword, "case "), self.atom(head), ": "],
                        case,
                    ));
                }
                node
            }
            End::Together(steps, minimal) => self.together(opening, steps, *minimal),
        };
        for head in branch.steps.iter().filter_map(|step| step.heads.first()) {
            self.steps.remove(head);
            self.shown.remove(head);
        }
        node
    }

    fn together(&self, opening: Line, steps: &[Inference], minimal: bool) -> Node {
        let view = self.view;
        let page = self.view.page;
        let instance = |step: &Inference| Node::leaf(view.inference(step));
        let mut children: Vec<Node> =
            steps.iter().skip(page.skip).take(page.take).map(instance).collect();
        children.extend(
            (steps.len() > page.end()).then(|| Node::leaf(view.rest(steps.len() - page.end()))),
        );
        let needed = if minimal { "each of which is needed" } else { "though fewer may do" };
        Node::new(
            line![
                opening,
                format!(
                    "the cases are too many to list. It follows from these {}, {needed}.",
                    count(steps.len(), "instance")
                )
            ],
            children,
        )
    }
}
