//! Indented C text, and users' text made safe for it.

use std::fmt::Write;

#[derive(Default)]
pub struct Code {
    pub text: String,
    pub depth: usize,
}

impl Code {
    pub fn line(&mut self, line: impl AsRef<str>) {
        let indent = if line.as_ref().is_empty() { 0 } else { 4 * self.depth.min(16) };
        let _ = writeln!(self.text, "{:indent$}{}", "", line.as_ref());
    }

    pub fn open(&mut self, head: impl AsRef<str>) {
        self.line(format!("{} {{", head.as_ref()).trim_start());
        self.depth += 1;
    }

    pub fn close_to(&mut self, depth: usize) {
        while self.depth > depth {
            self.depth -= 1;
            self.line("}");
        }
    }

    pub fn section(&mut self, title: &str) {
        self.line(format!("\n/* ---- {:-<68} */\n", format!("{title} ")));
    }

    /// Nothing in `text` can end the comment, start another, or be a trigraph.
    pub fn comment(&mut self, text: &str) {
        let visible: String = text
            .chars()
            .map(|c| if crate::lang::qa::write::is_invisible(c) { ' ' } else { c })
            .collect();
        let safe = visible
            .replace("*/", "* /")
            .replace("/*", "/ *")
            .replace("??", "? ?")
            .replace("??", "? ?");
        self.line(format!("/* {safe} */"));
    }

    /// An array's definition, filled to the width of the page.
    pub fn array(&mut self, declaration: &str, items: impl Iterator<Item = String>) {
        let _ = write!(self.text, "DATA {declaration}[] = {{");
        let mut width = declaration.len() + 11;
        for item in items {
            if width + item.len() > 97 {
                self.text.push_str("\n    ");
                width = 4;
            }
            width += item.len() + 1;
            self.text.extend([&item, ","]);
        }
        self.text.push_str("};\n");
    }
}

pub fn string(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

/// The part of a name that an identifier can hold. The caller makes it unique.
pub fn identifier(name: &str) -> String {
    name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').take(24).collect()
}

/// `(symbol[]){a, b}`. C has no empty arrays.
pub fn tuple(items: &[String]) -> String {
    format!("(symbol[]){{{}}}", if items.is_empty() { "0".into() } else { items.join(", ") })
}
