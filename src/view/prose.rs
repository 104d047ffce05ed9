//! A notebook's Markdown, for the terminal.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::{Doc, Line, Style, code, highlight, styled};

pub fn prose(markdown: &str) -> Doc {
    let mut writer = Writer::default();
    for event in Parser::new(markdown) {
        writer.take(event);
    }
    writer.doc
}

#[derive(Default)]
struct Writer {
    doc: Doc,
    /// The paragraph so far.
    current: Line,
    style: Style,
    in_code: bool,
}

impl Writer {
    fn take(&mut self, event: Event) {
        match event {
            Event::Start(Tag::Heading { .. } | Tag::Strong | Tag::Emphasis) => {
                self.style = Style::Heading
            }
            Event::End(TagEnd::Strong | TagEnd::Emphasis) => self.style = Style::Plain,
            Event::Start(Tag::Item) => self.push("  • "),
            Event::Start(Tag::CodeBlock(_)) => self.in_code = true,
            Event::Text(text) if self.in_code => {
                for line in text.lines() {
                    self.doc.raw(code(format!("    {line}")));
                }
            }
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                self.push(styled(self.style, &*text))
            }
            Event::Code(text) => self.push(highlight::entry(&text)),
            Event::SoftBreak | Event::HardBreak => self.push(" "),
            Event::End(TagEnd::Item) => self.end_block(),
            Event::End(
                TagEnd::Heading(_)
                | TagEnd::Paragraph
                | TagEnd::List(_)
                | TagEnd::CodeBlock
                | TagEnd::HtmlBlock,
            ) => {
                self.end_block();
                self.doc.blank();
            }
            _ => {}
        }
    }

    fn push(&mut self, more: impl Into<Line>) {
        self.current.0.extend(more.into().0);
    }

    fn end_block(&mut self) {
        if !self.current.0.is_empty() {
            self.doc.text(std::mem::take(&mut self.current));
        }
        self.style = Style::Plain;
        self.in_code = false;
    }
}
