//! Which predicate depends on which.

use crate::logic::{Clause, Pred, PredMap, Role};
use crate::pipeline::{Dependencies, Program};
use crate::view::{Doc, Line, Style, View, count, dim, line, styled};

const MOST_VERTICES: usize = 60;

#[derive(Clone, Debug)]
pub struct Vertex {
    pub label: String,
    /// Above all that it depends on, except what also depends on it.
    pub layer: usize,
    /// What is special about it, such as "recursive".
    pub note: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub negated: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub left_out: usize,
}

pub fn of(view: &View, program: &Program) -> Graph {
    let (dependencies, mut graph) = (Dependencies::of(program), Graph::default());
    let (mut vertex, mut layers) =
        (PredMap::<Option<usize>>::default(), PredMap::<usize>::default());
    let above = |layers: &PredMap<usize>, clause: &Clause| {
        clause.conditions().map(|atom| layers[atom.pred]).max().unwrap_or(0)
    };
    for group in &dependencies.groups {
        let clauses = || group.clauses.iter().map(|&at| &*program.clauses[at]);
        let layer = 1 + clauses().map(|clause| above(&layers, clause)).max().unwrap_or(0);
        let traits = [
            (clauses().any(|c| c.heads.len() > 1), "by cases"),
            (
                group.recursive && !group.negative_loop && clauses().all(|c| c.heads.len() == 1),
                "recursive",
            ),
            (group.negative_loop, "loop through not"),
        ];
        let note = traits
            .iter()
            .filter(|entry| entry.0)
            .map(|entry| entry.1)
            .collect::<Vec<_>>()
            .join(", ");
        for &pred in &group.preds {
            layers[pred] = layer;
            if graph.vertices.len() == MOST_VERTICES {
                graph.left_out += 1;
                continue;
            }
            vertex[pred] = Some(graph.vertices.len());
            let label = if view.symbols.role(pred) == Role::Auxiliary {
                "(a part)".into()
            } else {
                view.signature(pred).plain()
            };
            graph.vertices.push(Vertex { label, layer: layer - 1, note: note.clone() });
        }
    }
    let negative = || program.clauses.iter().filter(|clause| clause.heads.is_empty());
    let guard = negative().map(|clause| above(&layers, clause)).max().map(|layer| {
        graph.vertices.push(Vertex {
            label: "negative clauses".into(),
            layer,
            note: String::new(),
        });
        graph.vertices.len() - 1
    });
    for clause in &program.clauses {
        let heads = clause
            .heads
            .iter()
            .filter_map(|head| vertex[head.pred])
            .chain(guard.filter(|_| clause.heads.is_empty()));
        let uses = || {
            clause
                .body_atoms()
                .map(|a| (a.pred, false))
                .chain(clause.negated_atoms().map(|a| (a.pred, true)))
        };
        let edge = |from: usize, (pred, negated): (Pred, bool)| {
            Some(Edge { from, to: vertex[pred]?, negated })
        };
        graph.edges.extend(heads.flat_map(|from| uses().filter_map(move |used| edge(from, used))));
    }
    graph.edges.sort();
    graph.edges.dedup();
    graph
}

impl Graph {
    pub fn as_text(&self) -> Doc {
        let mut order: Vec<usize> = (0..self.vertices.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(self.vertices[at].layer));
        let name = |at: usize| styled(Style::Predicate, &self.vertices[at].label);
        let row = |at: usize| {
            let Vertex { layer, note, .. } = &self.vertices[at];
            let edges = self.edges.iter().filter(|edge| edge.from == at);
            let uses = Line::join(
                edges.map(|edge| {
                    line![
                        styled(Style::Keyword, if edge.negated { "not " } else { "" }),
                        name(edge.to)
                    ]
                }),
                ", ",
            );
            let note = dim(if note.is_empty() { String::new() } else { format!("  ({note})") });
            vec![
                dim(format!("layer {layer}")),
                name(at),
                line![if uses.0.is_empty() { "" } else { "──▶ " }, uses, note],
            ]
        };
        let mut doc = Doc::of(dim("An arrow goes from a predicate to those that its clauses use."));
        doc.table(order.into_iter().map(row).collect());
        if self.left_out > 0 {
            doc.text(dim(format!("{} are not drawn.", count(self.left_out, "higher predicate"))));
        }
        doc
    }
}
