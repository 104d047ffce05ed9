//! Syntax trees to triples of values.

use std::sync::Arc;

use oxiri::{Iri, IriRef};
use rustc_hash::FxHashMap;

use super::grammar::{Node, Tag, is_barred_from_iri};
use super::terms::{self, IMPLIED_BY, IMPLIES, RDF, SWAP, Triple, XSD};
use super::text::{datatype_of_digits, is_language_tag, unescape_iri, unquote};
use crate::lang::qa::lexer::normalized;
use crate::lang::syntax::{Class, Read, Token};
use crate::logic::source::Origin;
use crate::logic::{Source, Symbols, Value};

/// What `@forAll` or `@forSome` has made of an IRI.
#[derive(Clone, Copy)]
enum Quantified {
    Variable,
    Blank(Value),
}

/// What one graph has declared.
#[derive(Default)]
struct Scope {
    triples: Vec<Triple>,
    blanks: FxHashMap<String, Value>,
    quantified: FxHashMap<Value, Quantified>,
}

pub struct Evaluator<'a> {
    source: &'a Arc<Source>,
    base: Option<Iri<String>>,
    prefixes: FxHashMap<String, String>,
    /// The document's, then one for each open graph.
    scopes: Vec<Scope>,
    /// The names of the current statement's variables.
    pub variables: Vec<Value>,
    /// What tells each of them from the others: mostly its name.
    keys: Vec<Value>,
    /// For each local name, the first IRI of `@forAll` that the statement uses with it.
    namesakes: FxHashMap<Value, Value>,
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

/// The namespace of a prefix that some loaded text declares, or that is well known.
pub fn declared(prefix: &str, symbols: &Symbols) -> Option<String> {
    match symbols.prefixes.iter().rfind(|(known, _)| known == prefix) {
        Some((_, namespace)) => Some(namespace.clone()),
        None => well_known(prefix),
    }
}

/// What follows the last separator in an IRI, as written.
fn local_name(iri: &str) -> &str {
    iri.trim_end_matches('>').rsplit(['#', '/', ':', '<']).next().unwrap_or("x")
}

impl<'a> Evaluator<'a> {
    pub fn of_document(source: &'a Arc<Source>, base: Option<Iri<String>>) -> Self {
        Self {
            source,
            base,
            prefixes: FxHashMap::default(),
            scopes: vec![Scope::default()],
            variables: Vec::new(),
            keys: Vec::new(),
            namesakes: FxHashMap::default(),
            is_query: false,
        }
    }

    pub fn of_query(source: &'a Arc<Source>, base: Option<Iri<String>>) -> Self {
        Self { is_query: true, ..Self::of_document(source, base) }
    }

    pub fn statements(&mut self, nodes: &[Node], symbols: &mut Symbols) -> Read<Vec<Triple>> {
        self.variables.clear();
        self.keys.clear();
        self.namesakes.clear();
        // An earlier statement may have failed half way.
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
        self.directive(node, symbols)
    }

    fn directive(&mut self, node: &Node, symbols: &mut Symbols) -> Read<()> {
        let keyword = node.token.text.trim_start_matches('@').to_lowercase();
        match (keyword.as_str(), &node.children[..]) {
            ("prefix", [prefix, iri])
                if let Some((name, "")) = prefix.token.text.split_once(':')
                    && name != "_" =>
            {
                let iri = self.resolve(iri.token)?;
                self.prefixes.insert(name.into(), iri.clone());
                symbols.declare_prefix(name, &iri);
            }
            ("base", [iri]) => self.base = Iri::parse(self.resolve(iri.token)?).ok(),
            ("forall" | "forsome", names) => {
                for name in names {
                    let iri = self.name(name.token, symbols)?;
                    let quantified = if keyword == "forall" {
                        Quantified::Variable
                    } else {
                        Quantified::Blank(self.blank(symbols))
                    };
                    self.scope().quantified.insert(iri, quantified);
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
            (Tag::Node, parts) => self.bracketed_node(parts, symbols)?,
            (Tag::Path, [from, by]) => {
                let from = self.value(from, symbols)?;
                let by = self.value(by, symbols)?;
                let to = self.blank(symbols);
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

    /// `[ properties ]`, or `[ id iri properties ]`.
    fn bracketed_node(&mut self, parts: &[Node], symbols: &mut Symbols) -> Read<Value> {
        let (subject, properties) = match parts {
            [id, properties @ ..] if id.tag == Tag::Leaf => {
                if id.token.text.starts_with("_:") || properties.is_empty() {
                    let message = "`id` takes an IRI, and then properties";
                    return Err(id.token.error(self.source, message, "write `[ id :a :p :o ]`"));
                }
                (self.value(id, symbols)?, properties)
            }
            _ => (self.blank(symbols), parts),
        };
        self.properties(subject, properties, symbols)?;
        Ok(subject)
    }

    fn literal(
        &mut self,
        token: Token,
        suffix: Option<&Node>,
        symbols: &mut Symbols,
    ) -> Read<Value> {
        let bad_escape = || {
            token.error(
                self.source,
                "this string holds a backslash that starts no escape",
                r#"write `\\` for a backslash; the others are \t \n \r \" \' and \u00e9"#,
            )
        };
        let text = unquote(token.text).ok_or_else(bad_escape)?;
        match suffix.map(|suffix| suffix.token) {
            None => Ok(symbols.string(&text)),
            Some(tag) if tag.class == Class::Word && is_language_tag(&tag.text[1..]) => {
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

    fn variable(&mut self, key: Value, name: Value, symbols: &mut Symbols) -> Value {
        let index = self.keys.iter().position(|&known| known == key).unwrap_or_else(|| {
            self.keys.push(key);
            self.variables.push(name);
            self.keys.len() - 1
        });
        symbols.variable(index as u32)
    }

    /// `:x` of `@forAll` is the variable `?x`. Another IRI that ends in `x` is another variable.
    fn universal(&mut self, iri: Value, token: Token, symbols: &mut Symbols) -> Value {
        let name = symbols.name(local_name(token.text));
        let is_first = *self.namesakes.entry(name).or_insert(iri) == iri;
        self.variable(if is_first { name } else { iri }, name, symbols)
    }

    fn leaf(&mut self, token: Token, symbols: &mut Symbols) -> Read<Value> {
        Ok(match (token.class, token.text) {
            (Class::Variable, text) => {
                let name = symbols.name(&text[1..]);
                self.variable(name, name, symbols)
            }
            (Class::Number, digits) => terms::xsd(symbols, digits, datatype_of_digits(digits)),
            (Class::Sign, "a") => {
                if !symbols.prefixes.iter().any(|(prefix, iri)| prefix == "rdf" || iri == RDF) {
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
            (_, label) if label.starts_with("_:") => self.labelled_blank(label, symbols),
            _ => self.name_in_scope(token, symbols)?,
        })
    }

    fn labelled_blank(&mut self, label: &str, symbols: &mut Symbols) -> Value {
        if let Some(&known) = self.scope().blanks.get(label) {
            return known;
        }
        let blank = self.blank(symbols);
        self.scope().blanks.insert(label.into(), blank);
        blank
    }

    /// The IRI, or what the innermost quantifier over it has made of it.
    fn name_in_scope(&mut self, token: Token, symbols: &mut Symbols) -> Read<Value> {
        let iri = self.name(token, symbols)?;
        let quantified = self.scopes.iter().rev().find_map(|scope| scope.quantified.get(&iri));
        Ok(match quantified.copied() {
            Some(Quantified::Variable) => self.universal(iri, token, symbols),
            Some(Quantified::Blank(blank)) => blank,
            None => iri,
        })
    }

    fn name(&mut self, token: Token, symbols: &mut Symbols) -> Read<Value> {
        self.expand(token, symbols).map(|iri| terms::iri(symbols, &iri))
    }

    fn expand(&mut self, token: Token, symbols: &mut Symbols) -> Read<String> {
        let (prefix, local) = match token.text.split_once(':') {
            Some(halves) if token.class == Class::Prefixed => halves,
            _ => return self.resolve(token),
        };
        let mut local = normalized(local);
        if local.contains('\\') {
            local = local.replace('\\', "").into();
        }
        if let Some(namespace) = self.prefixes.get(prefix) {
            return Ok([namespace, &*local].concat());
        }
        let Some(namespace) = self.implied_namespace(prefix, symbols) else {
            let iri = well_known(prefix).unwrap_or("http://example.org/".into());
            let message = format!("the prefix `{prefix}:` is not declared");
            let help = format!("put `@prefix {prefix}: <{iri}>.` before it");
            return Err(token.error(self.source, message, help));
        };
        if prefix.is_empty() {
            symbols.declare_prefix("", &namespace);
        }
        Ok(namespace + &local)
    }

    /// For a prefix that the text does not declare. A file stands alone, but what is typed may use
    /// the prefixes of the files. The empty prefix is the text's own address.
    fn implied_namespace(&self, prefix: &str, symbols: &Symbols) -> Option<String> {
        if self.source.origin == Origin::Entry
            && let Some(namespace) = declared(prefix, symbols)
        {
            return Some(namespace);
        }
        if prefix.is_empty() { self.absolute("#") } else { None }
    }

    fn resolve(&self, token: Token) -> Read<String> {
        let bad = || {
            token.error(
                self.source,
                "this IRI holds an escape that it may not",
                "write such a character as %XX",
            )
        };
        let text = unescape_iri(&token.text[1..token.text.len() - 1])
            .filter(|text| !text.contains(is_barred_from_iri))
            .ok_or_else(bad)?;
        Ok(self.absolute(&text).unwrap_or(text))
    }

    fn absolute(&self, text: &str) -> Option<String> {
        self.base.as_ref()?.resolve(&IriRef::parse(text).ok()?).ok().map(Iri::into_inner)
    }
}
