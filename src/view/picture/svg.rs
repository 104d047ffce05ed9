//! Draws pictures as SVG. Colours are the page's where it sets them, and else for a white ground.

use std::fmt::Write;

use super::Picture;
use super::graph::Graph;
use super::grid::Panel;
use crate::view::html::escape;
use crate::view::terminal::wrap;
use crate::view::{Line, Node, Style};

/// The width of a character and the height of a line, in the monospace font.
const CHAR: f64 = 7.9;
const LINE: f64 = 17.0;
const GAP: f64 = 14.0;
/// A tree that would be wider than this is drawn as an outline.
const WIDEST_TREE: f64 = 900.0;

const STYLE: &str = ".qa-pic{font:13px ui-monospace,'DejaVu Sans Mono',monospace;max-width:100%;height:auto}\
.qa-pic text{fill:var(--ink,#1c2330)}.qa-pic .ground{fill:var(--panel,#fff)}\
.qa-pic .box{fill:var(--box,#f1f4f9);stroke:var(--rule,#8a94a6)}\
.qa-pic path{fill:none;stroke:var(--rule,#8a94a6);stroke-width:1.4}.qa-pic marker path{fill:var(--rule,#8a94a6)}\
.qa-pic .on .box{fill:var(--on,#bfe8c8)}.qa-pic .off .box{fill:var(--off,#f8d0cd)}\
.qa-pic .not{stroke:var(--bad,#c0332b);stroke-dasharray:5 3}.qa-pic .title{font-weight:bold}\
.qa-pic .later{opacity:.15}.qa-pic .now .box{stroke:var(--accent,#1f5fbf);stroke-width:2.5}";

#[derive(Default)]
struct Canvas {
    body: String,
    width: f64,
    height: f64,
}

fn text_width(text: &str) -> f64 {
    Line::from(text).width() as f64 * CHAR
}

impl Canvas {
    fn text(&mut self, (x, y): (f64, f64), anchor: &str, class: &str, text: &str) {
        let _ = write!(
            self.body,
            r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}" class="{class}">{}</text>"#,
            escape(text)
        );
        self.width = self.width.max(x + if anchor == "start" { text_width(text) } else { 0.0 });
        self.height = self.height.max(y);
    }

    fn boxed(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), lines: &[String]) {
        let _ = write!(
            self.body,
            r#"<rect class="box" x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" rx="4"/>"#
        );
        let top = y + (height - LINE * lines.len() as f64) / 2.0 + 13.0;
        lines.iter().zip(0..).for_each(|(line, at)| {
            self.text((x + width / 2.0, top + LINE * f64::from(at)), "middle", "", line)
        });
        (self.width, self.height) = (self.width.max(x + width), self.height.max(y + height));
    }
}

fn box_size(lines: &[String]) -> (f64, f64) {
    (
        lines.iter().map(|line| text_width(line)).fold(0.0, f64::max) + 16.0,
        LINE * lines.len() as f64 + 10.0,
    )
}

pub fn svg(picture: &Picture) -> String {
    let mut canvas = Canvas::default();
    match picture {
        Picture::Tree(root) => {
            let outline = Measured::new(root, 30).span > WIDEST_TREE;
            TreeDrawer { canvas: &mut canvas, drawn: 0, outline }.node(
                &Measured::new(root, if outline { 76 } else { 30 }),
                (GAP, GAP),
                None,
            );
        }
        Picture::Graph(graph) => draw_graph(graph, &mut canvas),
        Picture::Grid(panels) => draw_grid(panels, &mut canvas),
    }
    let (width, height) = (canvas.width + GAP, canvas.height + GAP);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="qa-pic" role="img" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}"><style>{STYLE}</style><rect class="ground" width="100%" height="100%"/>{}</svg>"#,
        canvas.body
    )
}

struct Measured {
    lines: Vec<String>,
    class: &'static str,
    /// The width of the node with all below it.
    span: f64,
    children: Vec<Measured>,
}

impl Measured {
    fn new(node: &Node, columns: usize) -> Self {
        let lines: Vec<String> = wrap(&node.line, &Line::default(), &Line::default(), columns)
            .iter()
            .map(|l| l.plain().trim().into())
            .collect();
        let children: Vec<Self> =
            node.children.iter().map(|child| Self::new(child, columns)).collect();
        let has = |style: Style| node.line.0.iter().any(|span| span.style == style);
        let class = if has(Style::Bad) {
            "off"
        } else if has(Style::Good) {
            "on"
        } else {
            ""
        };
        let span = (box_size(&lines).0 + GAP).max(children.iter().map(|child| child.span).sum());
        Self { lines, class, span, children }
    }
}

struct TreeDrawer<'a> {
    canvas: &'a mut Canvas,
    drawn: usize,
    outline: bool,
}

impl TreeDrawer<'_> {
    fn node(&mut self, node: &Measured, (left, top): (f64, f64), parent: Option<(f64, f64)>) {
        let (width, height) = box_size(&node.lines);
        let x = if self.outline { left } else { left + (node.span - GAP - width) / 2.0 };
        let _ =
            write!(self.canvas.body, r#"<g data-node="{}" class="{}">"#, self.drawn, node.class);
        self.drawn += 1;
        if let Some((px, py)) = parent {
            let route = if self.outline {
                format!("V{:.0}H{x:.0}", top + height / 2.0)
            } else {
                format!("L{:.0} {top:.0}", x + width / 2.0)
            };
            let _ = write!(self.canvas.body, r#"<path d="M{px:.0} {py:.0}{route}"/>"#);
        }
        self.canvas.boxed((x, top), (width, height), &node.lines);
        self.canvas.body += "</g>";
        let mut next =
            left + (node.span - node.children.iter().map(|child| child.span).sum::<f64>()) / 2.0;
        for child in &node.children {
            match self.outline {
                true => self.node(
                    child,
                    (left + 28.0, self.canvas.height + 8.0),
                    Some((left + 12.0, top + height)),
                ),
                false => self.node(
                    child,
                    (next, top + height + 2.0 * GAP),
                    Some((x + width / 2.0, top + height)),
                ),
            }
            next += child.span;
        }
    }
}

fn draw_graph(graph: &Graph, canvas: &mut Canvas) {
    let top_layer = graph.vertices.iter().map(|vertex| vertex.layer).max().unwrap_or(0);
    let mut edges = vec![3.0 * GAP; top_layer + 1];
    let mut places = Vec::new();
    for vertex in &graph.vertices {
        let lines: Vec<String> = [&vertex.label, &vertex.note]
            .into_iter()
            .filter(|text| !text.is_empty())
            .cloned()
            .collect();
        let width = box_size(&lines).0;
        let corner = (edges[vertex.layer], 3.0 * GAP + 104.0 * (top_layer - vertex.layer) as f64);
        canvas.boxed(corner, (width, 44.0), &lines);
        places.push((corner.0 + width / 2.0, corner.1));
        edges[vertex.layer] += width + 3.0 * GAP;
    }
    canvas.body += r#"<marker id="qa-tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>"#;
    for edge in &graph.edges {
        let ((x1, y1), (x2, y2)) = (places[edge.from], places[edge.to]);
        // Edges within a layer arch over or under it, and those that skip a layer bend round it.
        let route = if edge.from == edge.to {
            format!("M{} {y1}c6 -34 30 -34 18 0", x1 + 12.0)
        } else if y1 == y2 {
            let (y, bulge) = if x1 < x2 { (y1, -44.0) } else { (y1 + 44.0, 44.0) };
            canvas.height = canvas.height.max(y + bulge / 2.0);
            format!("M{x1} {y}Q{} {} {x2} {y}", (x1 + x2) / 2.0, y + bulge)
        } else {
            let bend = if y2 - y1 > 110.0 { x1.max(x2) + 170.0 } else { (x1 + x2) / 2.0 };
            canvas.width = canvas.width.max((bend + x1.max(x2)) / 2.0);
            format!("M{x1} {}Q{bend} {} {} {y2}", y1 + 44.0, (y1 + 44.0 + y2) / 2.0, x2 - 10.0)
        };
        let _ = write!(
            canvas.body,
            r#"<path class="{}" d="{route}" marker-end="url(#qa-tip)"/>"#,
            if edge.negated { "not" } else { "" }
        );
    }
}

fn draw_grid(panels: &[Panel], canvas: &mut Canvas) {
    panels.iter().for_each(|panel| draw_panel(panel, canvas));
    let y = canvas.height + GAP;
    let mut x = GAP;
    for (class, meaning) in
        [("on", "true"), ("off", "false"), ("", "not set; the number is the bit")]
    {
        let _ = write!(canvas.body, r#"<g class="{class}">"#);
        canvas.boxed((x, y), (GAP, GAP), &[]);
        canvas.body += "</g>";
        canvas.text((x + 1.5 * GAP, y + 12.0), "start", "", meaning);
        x += text_width(meaning) + 3.0 * GAP;
    }
}

fn draw_panel(panel: &Panel, canvas: &mut Canvas) {
    let widest = |texts: &mut dyn Iterator<Item = &String>| {
        texts.map(|text| text_width(text)).fold(0.0, f64::max)
    };
    let left = (2.0 * GAP + widest(&mut panel.rows.iter().chain([&panel.title]))).max(90.0);
    let bits: Vec<String> = panel.cells.iter().flatten().map(|cell| cell.bit.to_string()).collect();
    let width = widest(&mut panel.columns.iter().chain(&bits)).max(24.0) + 12.0;
    let top = canvas.height + 2.0 * GAP;
    canvas.text((GAP, top), "start", "title", &panel.title);
    panel.columns.iter().zip(0..).for_each(|(name, at)| {
        canvas.text((left + width * (f64::from(at) + 0.5), top), "middle", "", name)
    });
    for ((label, cells), row) in panel.rows.iter().zip(&panel.cells).zip(0..) {
        let y = top + 8.0 + 28.0 * f64::from(row);
        canvas.text((left - 8.0, y + 18.0), "end", "", label);
        for (cell, column) in cells.iter().zip(0..) {
            let class = cell.truth.map_or("", |truth| if truth { "on" } else { "off" });
            let _ = write!(
                canvas.body,
                r#"<g data-cell="" class="{class}"><title>{}</title>"#,
                escape(&cell.name)
            );
            canvas.boxed(
                (left + width * f64::from(column), y),
                (width - 2.0, 26.0),
                &[cell.bit.to_string()],
            );
            canvas.body += "</g>";
        }
    }
    if panel.cut {
        canvas.text((left, canvas.height + LINE), "start", "", "… only this corner is drawn");
    }
}
