//! Strongly connected components of a dependency graph.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub struct Components {
    /// A component comes after all that it depends on.
    pub members: Vec<Vec<usize>>,
    /// The component of each node.
    pub of: Vec<usize>,
    /// Whether each component depends on itself.
    pub cyclic: Vec<bool>,
}

/// `edges` go from a node to one that it depends on.
pub fn components(nodes: usize, edges: &[(usize, usize)]) -> Components {
    // Kosaraju's algorithm needs no deep stack. It lists unrelated nodes from the last to the
    // first, so they are numbered backwards here to come out in the caller's order.
    let flip = |node: usize| nodes - 1 - node;
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges.len());
    for _ in 0..nodes {
        graph.add_node(());
    }
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(flip(from)), NodeIndex::new(flip(to)), ());
    }
    let unflip = |group: Vec<NodeIndex>| group.iter().map(|node| flip(node.index())).collect();
    let mut members: Vec<Vec<usize>> = kosaraju_scc(&graph).into_iter().map(unflip).collect();
    let mut of = vec![0; nodes];
    for (component, group) in members.iter_mut().enumerate() {
        group.sort_unstable();
        group.iter().for_each(|&node| of[node] = component);
    }
    let mut cyclic = vec![false; members.len()];
    for &(from, to) in edges {
        cyclic[of[from]] |= of[from] == of[to];
    }
    Components { members, of, cyclic }
}
