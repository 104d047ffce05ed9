//! Syntax trees to triples of values.

use std::sync::Arc;

use oxiri::Iri;
use rustc_hash::FxHashMap;

use super::grammar::{Node, Tag};
use super::terms::{self, IMPLIED_BY, IMPLIES, RDF, SWAP, Triple, XSD};
use crate::lang::syntax::{Class, Read, Token};
use crate::logic::{Source, Symbols, Value};

/// What one graph has declared.
#[derive(Default)]
struct Scope {
    triples: Vec<Triple>,
    blanks: FxHashMap<String, Value>,
    /// The IRIs of `@forSome`, with their blank nodes; and those of `@forAll`.
    quantified: FxHashMap<Value, Option<Value>>,
}

pub struct Evaluator<'a> {
    source: &'a Arc<Source>,
    base: Option<Iri<String>>,
    prefixes: FxHashMap<String, String>,
    /// The document's, then one for each open graph.
    scopes: Vec<Scope>,
    /// The names of the current statement's variables.
    pub variables: Vec<Value>,
    /// The whole text is a query, whose blank nodes are variables.
    is_query: bool,
}

/// Prefixes that a query or an entry may use without declaring them.
fn well_known(prefix: &str) -> Option<String> {
    match prefix {
        "rdf" => Some(RDF.into()),
        "xsd" => Some(XSD.into()),
        "rdfs" => Some("http://www.w3.org/2000/01/rdf-schema#".into()),
        "log" | "math" | "string" | "list" => Some(format!("{SWAP}{prefix}#")),
        _ => None,
    }
}

pub fn declared(prefix: &str, symbols: &Symbols) -> Option<String> {
    symbols
        .prefixes
        .iter()
        .rfind(|pair| pair.0 == prefix)
        .map(|pair| pair.1.clone())
        .or_else(|| well_known(prefix))
}

/// Reads `\u` escapes, and in a string also the usual ones.
pub fn unescape(raw: &str, in_string: bool) -> Option<String> {
    let (mut text, mut chars) = (String::with_capacity(raw.len()), raw.chars());
    while let Some(c) = chars.next() {
        text.push(match (c, if c == '\\' { chars.next()? } else { c }) {
            ('\\', kind @ ('u' | 'U')) => {
                let digits: String = chars
                    .by_ref()
                    .take(if kind == 'u' { 4 } else { 8 })
                    .filter(char::is_ascii_hexdigit)
                    .collect();
                char::from_u32(
                    u32::from_str_radix(&digits, 16)
                        .ok()
                        .filter(|_| digits.len() == if kind == 'u' { 4 } else { 8 })?,
                )?
            }
            ('\\', kind) => "\t\u{8}\n\r\u{c}\"'\\"
                .chars()
                .nth("tbnrf\"'\\".find(kind).filter(|_| in_string)?)?,
            _ => c,
        });
    }
    Some(crate::lang::qa::lexer::normalized(&text).into_owned())
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a Arc<Source>, base: Option<Iri<String>>, is_query: bool) -> Self {
        Self {
            source,
            base,
            prefixes: FxHashMap::default(),
            scopes: vec![Scope::default()],
            variables: Vec::new(),
            is_query,
        }
    }

    pub fn statements(&mut self, nodes: &[Node], symbols: &mut Symbols) -> Read<Vec<Triple>> {
        self.variables.clear();
        self.scopes.truncate(1);
        self.scopes[0].triples.clear();
        nodes.iter().try_for_each(|node| self.statement(node, symbols))?;
        Ok(std::mem::take(&mut self.scopes[0].triples))
    }

    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn blank(&self, symbols: &mut Symbols) -> Value {
        terms::fresh_blank(symbols, self.is_query || self.scopes.len() > 1)
    }

    fn statement(&mut self, node: &Node, symbols: &mut Symbols) -> Read<()> {
        if node.tag == Tag::Triples {
            let subject = self.value(&node.children[0], symbols)?;
            return self.properties(subject, &node.children[1..], symbols);
        }
        match (node.token.text.trim_start_matches('@').to_lowercase().as_str(), &node.children[..])
        {
            ("prefix", [prefix, iri])
                if let Some((name, "")) = prefix.token.text.split_once(':')
                    && name != "_" =>
            {
                let iri = self.resolve(iri.token)?;
                self.prefixes.insert(name.into(), iri.clone());
                symbols.declare_prefix(name, &iri);
            }
            ("base", [iri]) => self.base = Iri::parse(self.resolve(iri.token)?).ok(),
            (kind @ ("forall" | "forsome"), names) => {
                for name in names {
                    let (iri, blank) = (
                        self.name(name.token, symbols)?,
                        (kind == "forsome").then(|| self.blank(symbols)),
                    );
                    self.scope().quantified.insert(iri, blank);
                }
            }
            _ => {
                return Err(node.token.error(
                    self.source,
                    "this directive is malformed",
                    "write `@prefix ex: <http://example.org/>.` or `@base <http://example.org/>.`",
                ));
            }
        }
        Ok(())
    }

    fn properties(
        &mut self,
        subject: Value,
        properties: &[Node],
        symbols: &mut Symbols,
    ) -> Read<()> {
        for property in properties {
            let predicate = self.value(&property.children[0], symbols)?;
            for object in &property.children[1..] {
                let object = self.value(object, symbols)?;
                self.scope().triples.push(if property.tag == Tag::Inverse {
                    [object, predicate, subject]
                } else {
                    [subject, predicate, object]
                });
            }
        }
        Ok(())
    }

    fn value(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Value> {
        Ok(match (node.tag, &node.children[..]) {
            (Tag::Literal, suffix) => self.literal(node.token, suffix.first(), symbols)?,
            (Tag::List, items) => {
                let items =
                    items.iter().map(|item| self.value(item, symbols)).collect::<Read<Vec<_>>>()?;
                symbols.list(&items, None)
            }
            (Tag::Graph, statements) => {
                self.scopes.push(Scope::default());
                statements.iter().try_for_each(|statement| self.statement(statement, symbols))?;
                terms::graph(symbols, &self.scopes.pop().unwrap_or_default().triples)
            }
            (Tag::Node, parts) => {
                let id = parts.first().filter(|part| part.tag == Tag::Leaf);
                if let Some(id) =
                    id.filter(|id| id.token.text.starts_with("_:") || parts.len() == 1)
                {
                    return Err(id.token.error(
                        self.source,
                        "`id` takes an IRI, and then properties",
                        "write `[ id :a :p :o ]`",
                    ));
                }
                let subject = id
                    .map(|id| self.value(id, symbols))
                    .transpose()?
                    .unwrap_or_else(|| self.blank(symbols));
                self.properties(subject, &parts[usize::from(id.is_some())..], symbols)
                    .map(|()| subject)?
            }
            (Tag::Path, [from, by]) => {
                let (from, by, to) =
                    (self.value(from, symbols)?, self.value(by, symbols)?, self.blank(symbols));
                self.scope().triples.push(if node.token.is("!") {
                    [from, by, to]
                } else {
                    [to, by, from]
                });
                to
            }
            _ => self.leaf(node.token, symbols)?,
        })
    }

    fn literal(
        &mut self,
        token: Token,
        suffix: Option<&Node>,
        symbols: &mut Symbols,
    ) -> Read<Value> {
        let quotes = if token.text.len() >= 6
            && token.text.as_bytes()[1..3] == [token.text.as_bytes()[0]; 2]
        {
            3
        } else {
            1
        };
        let bad_escape = || {
            token.error(
                self.source,
                "this string holds a backslash that starts no escape",
                r#"write `\\` for a backslash; the others are \t \n \r \" \' and \u00e9"#,
            )
        };
        let text = unescape(&token.text[quotes..token.text.len() - quotes], true)
            .ok_or_else(bad_escape)?;
        let is_language = |tag: &str| {
            tag.split('-').enumerate().all(|(at, part)| {
                !part.is_empty() && (at > 0 || part.chars().all(|c| c.is_ascii_alphabetic()))
            })
        };
        match suffix.map(|suffix| suffix.token) {
            None => Ok(symbols.string(&text)),
            Some(tag) if tag.class == Class::Word && is_language(&tag.text[1..]) => {
                Ok(terms::tagged(symbols, &text, &tag.text[1..]))
            }
            Some(tag) if tag.class == Class::Word => Err(tag.error(
                self.source,
                "this is no language tag",
                "write it as in `@en` or `@de-CH`",
            )),
            Some(datatype) => self
                .expand(datatype, symbols)
                .map(|datatype| terms::typed(symbols, &text, &datatype)),
        }
    }

    fn variable(&mut self, name: &str, symbols: &mut Symbols) -> Value {
        let name = symbols.name(name);
        self.variables.extend((!self.variables.contains(&name)).then_some(name));
        symbols.variable(self.variables.iter().position(|&known| known == name).unwrap_or(0) as u32)
    }

    fn leaf(&mut self, token: Token, symbols: &mut Symbols) -> Read<Value> {
        Ok(match (token.class, token.text) {
            (Class::Variable, name) => self.variable(&name[1..], symbols),
            (Class::Number, digits) if digits.contains(['e', 'E']) => {
                terms::xsd(symbols, digits, "double")
            }
            (Class::Number, digits) => terms::xsd(
                symbols,
                digits,
                if digits.contains('.') { "decimal" } else { "integer" },
            ),
            (Class::Sign, "a") => {
                if !symbols.prefixes.iter().any(|known| known.0 == "rdf" || known.1 == RDF) {
                    symbols.declare_prefix("rdf", RDF);
                }
                terms::iri(symbols, "http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
            }
            (Class::Sign, "=") => terms::iri(symbols, "http://www.w3.org/2002/07/owl#sameAs"),
            (Class::Sign, "=>") => terms::iri(symbols, IMPLIES),
            (Class::Sign, "<=") => terms::iri(symbols, IMPLIED_BY),
            (Class::Sign, truth) => terms::xsd(symbols, truth, "boolean"),
            (_, "_:") => {
                return Err(token.error(
                    self.source,
                    "this blank node has no label",
                    "write `_:b`, or `[]`",
                ));
            }
            (_, label) if label.starts_with("_:") => {
                let blank =
                    self.scope().blanks.get(label).copied().unwrap_or_else(|| self.blank(symbols));
                *self.scope().blanks.entry(label.into()).or_insert(blank)
            }
            _ => {
                let iri = self.name(token, symbols)?;
                match self.scopes.iter().rev().find_map(|scope| scope.quantified.get(&iri).copied())
                {
                    Some(None) => self.variable(
                        token
                            .text
                            .trim_end_matches('>')
                            .rsplit(['#', '/', ':', '<'])
                            .next()
                            .unwrap_or("x"),
                        symbols,
                    ),
                    other => other.flatten().unwrap_or(iri),
                }
            }
        })
    }

    fn name(&mut self, token: Token, symbols: &mut Symbols) -> Read<Value> {
        self.expand(token, symbols).map(|iri| terms::iri(symbols, &iri))
    }

    fn expand(&mut self, token: Token, symbols: &mut Symbols) -> Read<String> {
        let Some((prefix, local)) =
            token.text.split_once(':').filter(|_| token.class == Class::Prefixed)
        else {
            return self.resolve(token);
        };
        let local = crate::lang::qa::lexer::normalized(local).replace('\\', "");
        if let Some(namespace) = self.prefixes.get(prefix) {
            return Ok([namespace, local.as_str()].concat());
        }
        // A file stands alone; what is typed may use the prefixes of the files.
        let typed = self.source.origin == crate::logic::source::Origin::Entry;
        let own = || self.absolute("#").filter(|_| prefix.is_empty());
        let namespace =
            declared(prefix, symbols).filter(|_| typed).or_else(own).ok_or_else(|| {
                let iri = well_known(prefix).unwrap_or("http://example.org/".into());
                token.error(
                    self.source,
                    format!("the prefix `{prefix}:` is not declared"),
                    format!("put `@prefix {prefix}: <{iri}>.` before it"),
                )
            })?;
        if prefix.is_empty() {
            symbols.declare_prefix("", &namespace);
        }
        Ok(namespace + &local)
    }

    fn resolve(&self, token: Token) -> Read<String> {
        let bad = || {
            token.error(
                self.source,
                "this IRI holds an escape that it may not",
                "write such a character as %XX",
            )
        };
        let text = unescape(&token.text[1..token.text.len() - 1], false)
            .filter(|text| !text.contains(|c: char| c <= ' ' || "<>\"{}|^`\\".contains(c)))
            .ok_or_else(bad)?;
        Ok(self.absolute(&text).unwrap_or(text))
    }

    fn absolute(&self, text: &str) -> Option<String> {
        self.base.as_ref()?.resolve(&oxiri::IriRef::parse(text).ok()?).ok().map(Iri::into_inner)
    }
}
