//! The examples and lessons that are built into the binary.

use crate::view::{Doc, Style, heading, styled};

pub struct Text {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! built_in {
    ($folder:literal, $extension:literal: $($name:literal),* $(,)?) => {
        &[$(Text {
            name: $name,
            text: include_str!(concat!("../../", $folder, "/", $name, $extension)),
        }),*]
    };
}

pub const EXAMPLES: &[Text] = built_in!("examples", "":
    "oedipus.qa", "oedipus-sexpr.qa", "wolf-fox.qa", "family.qa", "mystery.qa", "knights.qa",
    "colouring.qa", "routes.qa", "inconsistent.qa", "lists.qa", "game.qa", "holiday.qa",
    "socrates.n3", "rdfs.n3", "startup.psoa", "staff.psoa", "oedipus-dl.qa", "steamroller.qa",
    "dreadbury.p",
);

pub const LESSONS: &[Text] = built_in!("sessions", ".md":
    "first-steps", "oedipus", "cases", "recursion", "debugging", "backward", "negation", "psoa",
    "logic",
);

impl Text {
    /// The first line, which is a comment or a heading.
    fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['%', '#', ' '])
    }
}

/// The extension may be left out.
pub fn find(texts: &'static [Text], name: &str) -> Option<&'static Text> {
    texts
        .iter()
        .find(|text| text.name == name)
        .or_else(|| texts.iter().find(|text| text.name.split('.').next() == Some(name)))
}

/// The names and titles of the texts.
pub fn listing(title: &str, texts: &[Text]) -> Doc {
    let mut doc = Doc::of(heading(title));
    let row = |text: &Text| vec![styled(Style::Keyword, text.name), text.title().into()];
    doc.table(texts.iter().map(row).collect());
    doc
}
