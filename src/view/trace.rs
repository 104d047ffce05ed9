//! The events of a run, as lines, as a tree of cases, and as the model at each step.

use rustc_hash::FxHashMap;

use super::picture::{Frame, Picture, Player, grid};
use super::{Block, Doc, Node, Style, View, count, dim, heading, line, styled};
use crate::engine::{Event, Observer, Port};
use crate::logic::{GroundAtom, Pred, Symbols};
use crate::pipeline::Pipeline;

/// Later events are not kept, so that tracing a large run costs little.
const MOST_EVENTS: usize = 200_000;
const MOST_TREE_NODES: usize = 120;

pub const EVENT_KINDS: [&str; 11] = [
    "fact",
    "fire",
    "open",
    "force",
    "split",
    "close",
    "model",
    "candidates",
    "call",
    "choose",
    "answer",
];

#[derive(Default)]
pub struct Trace(pub Vec<(usize, Event)>);

impl Observer for Trace {
    fn hear(&mut self, depth: usize, event: Event) {
        if !matches!(event, Event::Used { .. }) {
            self.0.push((depth, event));
        }
    }

    fn wants_search(&self) -> bool {
        true
    }

    fn is_full(&self) -> bool {
        self.0.len() >= MOST_EVENTS
    }
}

/// Which events are shown. An empty list lets all through.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub kinds: Vec<String>,
    pub preds: Vec<String>,
}

fn kind(event: &Event) -> &'static str {
    match event {
        Event::Fact { .. } | Event::Used { .. } => "fact",
        Event::Settled { .. } => "force",
        Event::Assume(_) | Event::FiniteModel(_) => "model",
        Event::Resolve(step) => match step.port {
            Port::Try(_) | Port::Match(_) => "choose",
            Port::Answer { .. } => "answer",
            Port::Fail | Port::Not { holds: false } => "close",
            _ => "call",
        },
        Event::Derived { .. } => "fire",
        Event::Open(_) => "open",
        Event::Forced { .. } => "force",
        Event::Component { .. } | Event::Attempt(_) | Event::HandOver => "split",
        Event::Split(_) | Event::Case { .. } => "split",
        Event::Closed(_) | Event::NoModel => "close",
        Event::Model(_) => "model",
        Event::Candidates(_) | Event::Suppose(_) | Event::Entailed(_) => "candidates",
    }
}

fn preds(event: &Event) -> Vec<Pred> {
    match event {
        Event::Fact { atom, .. }
        | Event::Derived { atom, .. }
        | Event::Forced { atom, .. }
        | Event::Case { atom, .. } => vec![atom.pred],
        Event::Suppose(atom)
        | Event::Entailed(atom)
        | Event::Used { atom, .. }
        | Event::Settled { atom, .. } => vec![atom.pred],
        Event::Resolve(step) => vec![step.goal.pred],
        Event::Open(instance) | Event::Split(instance) | Event::Closed(instance) => {
            instance.clause.atoms().map(|a| a.pred).collect()
        }
        Event::Model(atoms)
        | Event::FiniteModel(atoms)
        | Event::Candidates(atoms)
        | Event::Assume(atoms) => atoms.iter().map(|atom| atom.pred).collect(),
        Event::Component { .. } | Event::HandOver | Event::Attempt(_) | Event::NoModel => {
            Vec::new()
        }
    }
}

impl Filter {
    pub fn admits(&self, event: &Event, symbols: &Symbols) -> bool {
        let named = |pred: Pred| {
            self.preds
                .iter()
                .any(|name| name == symbols.short_name(symbols.stands_for(pred).unwrap_or(pred)))
        };
        (self.kinds.is_empty() || self.kinds.iter().any(|wanted| wanted == kind(event)))
            && (self.preds.is_empty() || preds(event).into_iter().any(named))
    }
}

/// The truth values that hold after some events.
#[derive(Default)]
pub struct State<'t>(Vec<(usize, &'t GroundAtom, bool)>);

impl<'t> State<'t> {
    /// What was assumed at some depth is undone by the next event that stands further out.
    pub fn apply(&mut self, (depth, event): &'t (usize, Event)) {
        let starts_anew = matches!(
            event,
            Event::Case { .. } | Event::Suppose(_) | Event::Entailed(_) | Event::Candidates(_)
        );
        // The consequences of a case stand one level below it, and so does its own assumption.
        let level = *depth + usize::from(matches!(event, Event::Case { .. } | Event::Suppose(_)));
        let kept = if matches!(event, Event::Case { .. }) || !starts_anew { *depth } else { 0 };
        while self.0.last().is_some_and(|entry| entry.0 > kept) {
            self.0.pop();
        }
        match event {
            Event::Fact { atom, .. } | Event::Derived { atom, .. } | Event::Entailed(atom) => {
                self.0.push((0, atom, true))
            }
            Event::Forced { atom, truth, .. } | Event::Case { atom, truth } => {
                self.0.push((level, atom, *truth))
            }
            Event::Settled { atom, truth: Some(truth) } => self.0.push((0, atom, *truth)),
            Event::Suppose(atom) => self.0.push((level, atom, false)),
            _ => {}
        }
    }

    /// What holds whatever the case.
    pub fn at_end(trace: &'t Trace) -> Self {
        let mut state = Self::default();
        trace.0.iter().for_each(|entry| state.apply(entry));
        state.0.retain(|entry| entry.0 == 0);
        state
    }

    pub fn truths(&self) -> FxHashMap<&'t GroundAtom, bool> {
        self.0.iter().map(|entry| (entry.1, entry.2)).collect()
    }
}

impl View<'_> {
    pub fn trace(&self, trace: &Trace, filter: &Filter, pipeline: Option<&Pipeline>) -> Doc {
        let panels =
            pipeline.map(|pipeline| grid::of(self, pipeline, &|_| None)).unwrap_or_default();
        let cells: Vec<&GroundAtom> = panels
            .iter()
            .flat_map(|panel| panel.cells.iter().flatten())
            .map(|cell| &cell.atom)
            .collect();
        let mut state = State::default();
        let mut frames = Vec::new();
        let mut admitted = 0;
        let mut nodes = 0;
        // Steps are short, so a page takes more of them.
        let shown = self.page.skip.saturating_mul(5)..self.page.end().saturating_mul(5);
        for entry in &trace.0 {
            state.apply(entry);
            nodes += usize::from(is_tree_node(&entry.1));
            if filter.admits(&entry.1, self.symbols) {
                if shown.contains(&admitted) {
                    let truths = if cells.is_empty() || frames.len() > 1000 {
                        FxHashMap::default()
                    } else {
                        state.truths()
                    };
                    let cells = cells.iter().map(|atom| truths.get(atom).copied()).collect();
                    frames.push(Frame { line: self.indented_event(entry), cells, nodes });
                }
                admitted += 1;
            }
        }
        let player = Player {
            frames,
            grid: Picture::Grid(panels),
            tree: Picture::Tree(self.search_tree(trace)),
        };
        let mut doc = self.rewriting_note(pipeline);
        doc.0.push(Block::Player(Box::new(player)));
        if admitted > shown.end {
            doc.text(self.rest(admitted - shown.end));
        }
        if trace.is_full() {
            doc.text(dim(format!(
                "The trace ends after {}; the run went on.",
                count(MOST_EVENTS, "step")
            )));
        }
        doc
    }

    /// Says what the predicates of magic sets are, before steps or bits that name them.
    pub fn rewriting_note(&self, pipeline: Option<&Pipeline>) -> Doc {
        let Some(part) = pipeline.and_then(|pipeline| pipeline.magic.parts.first()) else {
            return Doc::default();
        };
        let [whole, own, need] =
            [part.whole, part.pred, part.need].map(|pred| self.pred(pred).plain());
        Doc::of(dim(format!(
            "These are the clauses of `:stage magic`, rewritten to do less work: {own} is the part \
             of {whole} that is needed, and {need} says for which values. `:set magic off` runs \
             them as you wrote them."
        )))
    }

    /// The nodes are the tree events in order, so the player can reveal them one by one.
    pub fn search_tree(&self, trace: &Trace) -> Node {
        let root = match trace.0.first() {
            Some((_, Event::Resolve(_) | Event::Attempt(_))) => "the query",
            _ => "the facts, closed under the rules",
        };
        let mut path = vec![(0, Node::leaf(root))];
        let fold = |path: &mut Vec<(usize, Node)>, level: usize| {
            while let Some((_, node)) = path.pop_if(|entry| entry.0 >= level.max(1)) {
                path.last_mut().into_iter().for_each(|parent| parent.1.children.push(node.clone()));
            }
        };
        let mut events = trace.0.iter().filter(|entry| is_tree_node(&entry.1));
        for (depth, event) in events.by_ref().take(MOST_TREE_NODES) {
            fold(&mut path, depth + 1);
            let label = match event {
                Event::Split(instance) => line![self.heads(instance), "?"],
                Event::Closed(instance) => {
                    styled(Style::Bad, format!("closed by {}", self.cite(instance.place)))
                }
                Event::Model(_) => styled(Style::Good, "a model, so no other case is needed"),
                Event::Component { number, .. } => format!("component {number}").into(),
                Event::Forced { atom, truth, by } => {
                    line![self.truth(atom, *truth), dim(format!(", by {}", self.cite(by.place)))]
                }
                Event::Resolve(step) => self.resolution_briefly(step),
                _ => self.event(event),
            };
            path.push((depth + 1, Node::leaf(label)));
        }
        fold(&mut path, 1);
        let mut root = path.pop().map(|entry| entry.1).unwrap_or_default();
        root.children.extend(
            events.next().map(|_| Node::leaf(dim(format!("… and {} more", events.count() + 1)))),
        );
        root
    }

    /// The model after the first `steps` events, as bits and as atoms.
    pub fn model_after(&self, trace: &Trace, steps: usize, pipeline: Option<&Pipeline>) -> Doc {
        if let Some((_, Event::Resolve(step))) = trace.0[..steps].last() {
            return self.resolution_state(step);
        }
        let mut state = State::default();
        let mut doc = Doc::default();
        trace.0[..steps].iter().for_each(|entry| state.apply(entry));
        let truths = state.truths();
        doc.0.extend(pipeline.map(|p| {
            Block::Picture(Picture::Grid(grid::of(self, p, &|atom| truths.get(atom).copied())))
        }));
        for (title, wanted) in [("True: ", true), ("False: ", false)] {
            let atoms = self.sorted(
                truths
                    .iter()
                    .filter(|entry| *entry.1 == wanted)
                    .map(|entry| (*entry.0).clone())
                    .collect(),
            );
            doc.text(line![
                heading(title),
                if atoms.is_empty() { dim("nothing yet") } else { self.atoms(&atoms, " ") }
            ]);
        }
        doc
    }
}

fn is_tree_node(event: &Event) -> bool {
    !matches!(
        event,
        Event::Fact { .. } | Event::Derived { .. } | Event::Open(_) | Event::Candidates(_)
    )
}
