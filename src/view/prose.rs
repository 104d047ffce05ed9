//! A notebook's Markdown, for the terminal.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::{Doc, Line, Style, code, styled};

pub fn prose(markdown: &str) -> Doc {
    let (mut doc, mut current, mut style, mut in_code) =
        (Doc::default(), Line::default(), Style::Plain, false);
    for event in Parser::new(markdown) {
        match event {
            Event::Start(Tag::Heading { .. } | Tag::Strong | Tag::Emphasis) => {
                style = Style::Heading
            }
            Event::End(TagEnd::Strong | TagEnd::Emphasis) => style = Style::Plain,
            Event::Start(Tag::Item) => current = current.then("  • "),
            Event::Start(Tag::CodeBlock(_)) => in_code = true,
            Event::Text(text) if in_code => {
                text.lines().for_each(|line| doc.raw(code(format!("    {line}"))))
            }
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                current = current.then(styled(style, &*text))
            }
            Event::Code(text) => current = current.then(super::highlight::entry(&text)),
            Event::SoftBreak | Event::HardBreak => current = current.then(" "),
            Event::End(
                end @ (TagEnd::Heading(_)
                | TagEnd::Paragraph
                | TagEnd::Item
                | TagEnd::List(_)
                | TagEnd::CodeBlock
                | TagEnd::HtmlBlock),
            ) => {
                if !current.0.is_empty() {
                    doc.text(std::mem::take(&mut current));
                }
                if end != TagEnd::Item {
                    doc.blank();
                }
                (style, in_code) = (Style::Plain, false);
            }
            _ => {}
        }
    }
    doc
}
