//! Documents and whole pages as HTML. All text passes through [`escape`].

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::markup::Span;
use super::picture::svg::svg;
use super::picture::{Frame, Picture, Player};
use super::terminal::lay_out;
use super::{Block, Doc, Line, Node, Style};

pub const STYLE: &str = include_str!("output.css");
const WIDTH: usize = 96;
/// A page may load nothing; its own style and script are in it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// The page's script finds these by their attributes.
const CONTROLS: &str = "<button data-go=\"-1\">◀ Back</button>\
    <button data-go=\"1\">Next ▶</button>\
    <button data-play>Play</button>\
    <input type=\"range\" min=\"0\" value=\"0\" aria-label=\"Step\"><output></output>";

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub fn line(line: &Line) -> String {
    let span = |span: &Span| match span.style {
        Style::Plain => escape(&span.text),
        style => format!(
            "<span class=\"qa-{}\">{}</span>",
            format!("{style:?}").to_lowercase(),
            escape(&span.text)
        ),
    };
    line.0.iter().map(span).collect()
}

pub fn lines(all: &[Line]) -> String {
    format!("<pre>{}</pre>", all.iter().map(line).collect::<Vec<_>>().join("\n"))
}

/// A player needs the page's script; without `scripted` it is a plain list.
pub fn doc(doc: &Doc, scripted: bool) -> String {
    let block = |block: &Block| match block {
        Block::Tree(root) => format!("<div class=\"qa-tree\">{}</div>", tree(root)),
        Block::Picture(picture) => format!("<div>{}</div>", svg(picture)),
        Block::Player(trace) if scripted => player(trace),
        _ => lines(&lay_out(block, WIDTH)),
    };
    // Blocks of text that follow each other are joined into one.
    let blocks = doc.0.iter().map(block).collect::<String>().replace("</pre><pre>", "\n");
    format!("<div class=\"qa-output\">{blocks}</div>")
}

fn tree(node: &Node) -> String {
    match &node.children[..] {
        [] => format!("<div>{}</div>", line(&node.line)),
        children => format!(
            "<details open><summary>{}</summary>{}</details>",
            line(&node.line),
            children.iter().map(tree).collect::<String>()
        ),
    }
}

fn frame(frame: &Frame) -> String {
    let mark = |truth: &Option<bool>| match truth {
        Some(true) => '1',
        Some(false) => '0',
        None => '-',
    };
    let cells: String = frame.cells.iter().map(mark).collect();
    format!("<li data-cells=\"{cells}\" data-nodes=\"{}\">{}</li>", frame.nodes, line(&frame.line))
}

fn player(player: &Player) -> String {
    let frames: String = player.frames.iter().map(frame).collect();
    let grid = match &player.grid {
        Picture::Grid(panels) if panels.is_empty() => String::new(),
        grid => svg(grid),
    };
    let tree = svg(&player.tree);
    format!(
        "<div class=\"qa-player\"><div class=\"qa-controls\">{CONTROLS}</div><ol>{frames}</ol>\
         <div class=\"qa-views\"><div>{grid}</div><div>{tree}</div></div></div>"
    )
}

/// Markdown as HTML. Its own HTML stays text, an image becomes its description so that the page
/// loads nothing, and a link must be to the web, to mail or to a relative place.
pub fn prose(markdown: &str) -> String {
    let is_safe = |url: &str| {
        !url.contains(':')
            || ["http://", "https://", "mailto:"].iter().any(|scheme| url.starts_with(scheme))
    };
    let events = Parser::new_ext(markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH)
        .filter_map(|event| match event {
            Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => None,
            Event::Start(Tag::Link { link_type, dest_url, title, id }) if !is_safe(&dest_url) => {
                Some(Event::Start(Tag::Link { link_type, dest_url: "#".into(), title, id }))
            }
            other => Some(other),
        });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

pub fn page(title: &str, body: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\
         <title>{}</title><style>{}{STYLE}</style></head>\n\
         <body><button id=\"theme\">Light / dark</button><main>{body}</main>\n\
         <script>{}</script></body></html>\n",
        escape(title),
        include_str!("page.css"),
        include_str!("page.js")
    )
}
