//! Which predicate depends on which.

use crate::logic::{Atom, Clause, Pred, PredMap, Role};
use crate::pipeline::dependencies::Group;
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

/// What the edges of the negative clauses start from.
const NEGATIVE: &str = "negative clauses";

fn label(view: &View, pred: Pred) -> String {
    match view.symbols.role(pred) {
        Role::Auxiliary => "(a part)".into(),
        Role::Triple => "(any triple)".into(),
        Role::Asserted => "(any triple concluded)".into(),
        Role::Topic => view.symbols.pred_name(pred).into(),
        _ => view.signature(pred).plain(),
    }
}

fn note(group: &Group, program: &Program) -> String {
    let by_cases = group.clauses.iter().any(|&at| program.clauses[at].heads.len() > 1);
    let note = match (by_cases, group.negative_loop) {
        (true, true) => "by cases, loop through not",
        (true, false) => "by cases",
        (false, true) => "loop through not",
        (false, false) if group.recursive => "recursive",
        (false, false) => "",
    };
    note.into()
}

pub fn of(view: &View, program: &Program) -> Graph {
    let mut graph = Graph::default();
    let mut vertices = PredMap::<Option<usize>>::default();
    // For each predicate, the lowest layer of whatever uses it.
    let mut above = PredMap::<usize>::default();
    let layer_of = |above: &PredMap<usize>, clause: &Clause| {
        clause.conditions().map(|atom| above[atom.pred]).max().unwrap_or(0)
    };
    for group in &Dependencies::of(program).groups {
        let layers = group.clauses.iter().map(|&at| layer_of(&above, &program.clauses[at]));
        let layer = layers.max().unwrap_or(0);
        for &pred in &group.preds {
            above[pred] = layer + 1;
            if graph.vertices.len() < MOST_VERTICES {
                vertices[pred] = Some(graph.add(label(view, pred), layer, note(group, program)));
            } else {
                graph.left_out += 1;
            }
        }
    }
    let negative = program.clauses.iter().filter(|clause| clause.heads.is_empty());
    let layer = negative.map(|clause| layer_of(&above, clause)).max();
    let guard = layer.map(|layer| graph.add(NEGATIVE.into(), layer, String::new()));
    for clause in &program.clauses {
        let heads = clause.heads.iter().filter_map(|head| vertices[head.pred]);
        for from in heads.chain(guard.filter(|_| clause.heads.is_empty())) {
            let edge =
                |atom: &Atom, negated| Some(Edge { from, to: vertices[atom.pred]?, negated });
            graph.edges.extend(clause.body_atoms().filter_map(|atom| edge(atom, false)));
            graph.edges.extend(clause.negated_atoms().filter_map(|atom| edge(atom, true)));
        }
    }
    graph.edges.sort();
    graph.edges.dedup();
    graph
}

impl Graph {
    fn add(&mut self, label: String, layer: usize, note: String) -> usize {
        self.vertices.push(Vertex { label, layer, note });
        self.vertices.len() - 1
    }

    fn row(&self, at: usize) -> Vec<Line> {
        let name = |at: usize| styled(Style::Predicate, &self.vertices[at].label);
        let used = |edge: &Edge| {
            line![styled(Style::Keyword, if edge.negated { "not " } else { "" }), name(edge.to)]
        };
        let uses = Line::join(self.edges.iter().filter(|edge| edge.from == at).map(used), ", ");
        let arrow = if uses.0.is_empty() { "" } else { "──▶ " };
        let Vertex { layer, note, .. } = &self.vertices[at];
        let note = dim(if note.is_empty() { String::new() } else { format!("  ({note})") });
        vec![dim(format!("layer {layer}")), name(at), line![arrow, uses, note]]
    }

    pub fn as_text(&self) -> Doc {
        let mut order: Vec<usize> = (0..self.vertices.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(self.vertices[at].layer));
        let mut doc = Doc::of(dim("An arrow goes from a predicate to those that its clauses use."));
        doc.table(order.into_iter().map(|at| self.row(at)).collect());
        if self.left_out > 0 {
            doc.text(dim(format!("{} are not drawn.", count(self.left_out, "higher predicate"))));
        }
        doc
    }
}
