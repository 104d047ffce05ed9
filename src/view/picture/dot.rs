//! Writes pictures in Graphviz's DOT language.

use super::Picture;
use super::grid::Panel;
use crate::view::Node;
use crate::view::html::escape;

/// Graphviz reads both backslashes and entities in a label.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub fn dot(picture: &Picture) -> String {
    let mut lines = vec!["node [shape=box, fontname=monospace];".to_string()];
    match picture {
        Picture::Tree(root) => drop(tree(root, &mut lines)),
        Picture::Graph(graph) => {
            lines.extend(
                graph
                    .vertices
                    .iter()
                    .enumerate()
                    .map(|(at, vertex)| format!("n{at} [label={}];", quoted(&vertex.label))),
            );
            let style = |negated: bool| if negated { " [style=dashed, label=not]" } else { "" };
            lines.extend(
                graph
                    .edges
                    .iter()
                    .map(|edge| format!("n{} -> n{}{};", edge.from, edge.to, style(edge.negated))),
            );
        }
        Picture::Grid(panels) => lines.extend(
            panels
                .iter()
                .enumerate()
                .map(|(at, panel)| format!("n{at} [shape=plain, label=<{}>];", table(panel))),
        ),
    }
    format!("digraph {{\n  {}\n}}\n", lines.join("\n  "))
}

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
    let mut text = format!(
        "<tr>{}</tr>",
        std::iter::once(&panel.title).chain(&panel.columns).map(label).collect::<String>()
    );
    for (name, cells) in panel.rows.iter().zip(&panel.cells) {
        let colour = |truth: Option<bool>| {
            truth.map_or("white", |truth| if truth { "palegreen" } else { "pink" })
        };
        let cells: String = cells
            .iter()
            .map(|cell| format!("<td bgcolor=\"{}\">{}</td>", colour(cell.truth), cell.bit))
            .collect();
        text += &format!("<tr>{}{cells}</tr>", label(name));
    }
    format!("<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">{text}</table>")
}
