//! Writes pictures in Graphviz's DOT language.

use super::Picture;
use super::grid::{Cell, Panel};
use crate::view::Node;
use crate::view::html::escape;

/// Graphviz reads both backslashes and entities in a label.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub fn dot(picture: &Picture) -> String {
    let mut lines = vec!["node [shape=box, fontname=monospace];".to_string()];
    match picture {
        Picture::Tree(root) => {
            tree(root, &mut lines);
        }
        Picture::Graph(graph) => {
            for (at, vertex) in graph.vertices.iter().enumerate() {
                lines.push(format!("n{at} [label={}];", quoted(&vertex.label)));
            }
            for edge in &graph.edges {
                let style = if edge.negated { " [style=dashed, label=not]" } else { "" };
                lines.push(format!("n{} -> n{}{style};", edge.from, edge.to));
            }
        }
        Picture::Grid(panels) => {
            for (at, panel) in panels.iter().enumerate() {
                lines.push(format!("n{at} [shape=plain, label=<{}>];", table(panel)));
            }
        }
    }
    format!("digraph {{\n  {}\n}}\n", lines.join("\n  "))
}

/// Gives the root's number, which is that of its line and so is no other node's.
fn tree(node: &Node, lines: &mut Vec<String>) -> usize {
    let id = lines.len();
    lines.push(format!("n{id} [label={}];", quoted(&node.line.plain())));
    for child in &node.children {
        let child = tree(child, lines);
        lines.push(format!("n{id} -> n{child};"));
    }
    id
}

fn table(panel: &Panel) -> String {
    let label =
        |text: &String| format!("<td border=\"0\">{}</td>", escape(&text.replace('\\', "\\\\")));
    let header: String = std::iter::once(&panel.title).chain(&panel.columns).map(label).collect();
    let mut text = format!("<tr>{header}</tr>");
    for (name, cells) in panel.rows.iter().zip(&panel.cells) {
        let cells: String = cells.iter().map(cell).collect();
        text += &format!("<tr>{}{cells}</tr>", label(name));
    }
    format!("<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">{text}</table>")
}

fn cell(cell: &Cell) -> String {
    let colour = match cell.truth {
        Some(true) => "palegreen",
        Some(false) => "pink",
        None => "white",
    };
    format!("<td bgcolor=\"{colour}\">{}</td>", cell.bit)
}
