//! What the user can say about a table, in place of our guess.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// By default, the stem of the file's name.
    pub predicate: Option<String>,
    pub header: Option<bool>,
    pub delimiter: Option<u8>,
    /// Rows to leave out at the top.
    pub skip: Option<usize>,
    pub decimal_comma: Option<bool>,
}

pub const DELIMITERS: [(&str, u8); 4] =
    [("comma", b','), ("semicolon", b';'), ("tab", b'\t'), ("bar", b'|')];

pub fn delimiter_name(delimiter: u8) -> Option<&'static str> {
    DELIMITERS.iter().find(|&&(_, known)| known == delimiter).map(|&(name, _)| name)
}

/// The choice that `value` names, or `None` for `auto`.
fn choose<T: Copy>(name: &str, value: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
    match choices.iter().find(|(word, _)| *word == value) {
        Some((_, choice)) => Ok(Some(*choice)),
        None if value == "auto" => Ok(None),
        None => {
            let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
            Err(format!("`{name}` is {} or auto, not `{value}`", words.join(", ")))
        }
    }
}

impl Options {
    const NAMES: [&str; 4] = ["header", "delimiter", "skip", "decimal"];

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "header" => self.header = choose(name, value, &[("yes", true), ("no", false)])?,
            "delimiter" => self.delimiter = choose(name, value, &DELIMITERS)?,
            "decimal" => {
                self.decimal_comma = choose(name, value, &[("comma", true), ("point", false)])?
            }
            "skip" if value == "auto" => self.skip = None,
            "skip" => {
                let refusal = |_| format!("`skip` is a number of rows or auto, not `{value}`");
                self.skip = Some(value.parse().map_err(refusal)?);
            }
            _ => {
                let names = Self::NAMES.join(", ");
                return Err(format!("a table has no option `{name}`, only {names}"));
            }
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> String {
        let word = match name {
            "header" => self.header.map(|header| if header { "yes" } else { "no" }),
            "delimiter" => self.delimiter.and_then(delimiter_name),
            "decimal" => self.decimal_comma.map(|comma| if comma { "comma" } else { "point" }),
            _ => return self.skip.map_or("auto".into(), |rows| rows.to_string()),
        };
        word.unwrap_or("auto").into()
    }

    /// These options, with `defaults` where they say nothing.
    pub fn or(self, defaults: &Self) -> Self {
        Self {
            predicate: self.predicate,
            header: self.header.or(defaults.header),
            delimiter: self.delimiter.or(defaults.delimiter),
            skip: self.skip.or(defaults.skip),
            decimal_comma: self.decimal_comma.or(defaults.decimal_comma),
        }
    }
}
