//! Pictures as values. Each is drawn as text, as SVG and as DOT.

pub mod dot;
pub mod graph;
pub mod grid;
pub mod svg;

use super::{Block, Doc, Line, Node};

#[derive(Clone, Debug)]
pub enum Picture {
    Tree(Node),
    Graph(graph::Graph),
    Grid(Vec<grid::Panel>),
}

/// A trace that HTML can step through; a terminal shows its lines.
#[derive(Clone, Debug)]
pub struct Player {
    pub frames: Vec<Frame>,
    pub grid: Picture,
    pub tree: Picture,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub line: Line,
    /// The truth of each cell of the grid after this step.
    pub cells: Vec<Option<bool>>,
    /// How many nodes of the tree, after its root, have been reached.
    pub nodes: usize,
}

impl Picture {
    pub fn as_text(&self) -> Doc {
        match self {
            Self::Tree(root) => Doc(vec![Block::Tree(root.clone())]),
            Self::Graph(graph) => graph.as_text(),
            Self::Grid(panels) => grid::as_text(panels),
        }
    }
}
