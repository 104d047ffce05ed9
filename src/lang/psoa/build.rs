//! Syntax trees to rules.

use std::sync::Arc;

use super::ast::{Atom, Descriptor, Formula, Name, Rule, Term};
use super::grammar::{Node, Tag};
use super::{Namer, builtins};
use crate::lang::n3::terms::{TYPED, XSD};
use crate::lang::qa::lexer::{normalized, unescape};
use crate::lang::syntax::{Class, Read, Token};
use crate::logic::{Diagnostic, Kind, Lint, Number, Source, Symbols, Value};

pub struct Builder<'a> {
    pub source: &'a Arc<Source>,
    pub prefixes: Vec<(String, String)>,
    /// What an imported document's local constants end in, to keep them apart.
    pub suffix: String,
    pub namer: Namer,
    pub warnings: Vec<Diagnostic>,
    /// The variables that `?` alone has made in the current atom.
    pub unnamed: Vec<Name>,
    pub in_external: bool,
}

impl Builder<'_> {
    fn refuse<T>(&self, token: Token, message: &str, help: &str) -> Read<T> {
        Err(token.error(self.source, message, help))
    }

    pub fn rule(
        &mut self,
        mut node: &Node,
        bytes: std::ops::Range<usize>,
        symbols: &mut Symbols,
    ) -> Read<Rule> {
        let (first, mut declared) = (node.token, Vec::new());
        while let (true, Some((inner, variables))) =
            (node.token.is("Forall"), node.children.split_last())
        {
            declared.extend(variables.iter().map(|variable| &variable.token.text[1..]));
            node = inner;
        }
        let (head, body) = if node.token.is(":-") {
            (&node.children[0], self.formula(&node.children[1], symbols)?)
        } else {
            (node, Formula::TRUE)
        };
        self.check_head(head, body == Formula::TRUE)?;
        let rule = Rule { head: Some(self.formula(head, symbols)?), body, bytes };
        if let Some(name) =
            rule.variables(false).into_iter().find(|name| !declared.contains(&&**name))
        {
            let warning = Diagnostic::lint(Lint::Unbound, format!("`?{name}` is not declared"))
                .label("so it is taken to be universal");
            self.warnings.push(
                warning
                    .at(self.source, first.bytes())
                    .help(format!("put the clause inside `Forall ?{name} ( )`")),
            );
        }
        Ok(rule)
    }

    fn check_head(&self, node: &Node, may_be_subclass: bool) -> Read<()> {
        match node.token.text {
            "?" => self.refuse(
                node.token,
                "a lone `?` may stand only in a condition or a query",
                "name the variable, or write `_` for a new constant",
            ),
            "Or" | "Naf" | "=" if node.tag == Tag::Compound => self.refuse(
                node.token,
                "this cannot be concluded",
                "a head is an atom, `And(...)` or `Exists ?x (...)`",
            ),
            "##" if !may_be_subclass => self.refuse(
                node.token,
                "`##` may stand only in a fact",
                "write `?x#D :- And(?x#C ...)`",
            ),
            _ => node.children.iter().try_for_each(|child| self.check_head(child, may_be_subclass)),
        }
    }

    pub fn formula(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Formula> {
        let mut parts = |nodes: &[Node]| {
            nodes.iter().map(|part| self.formula(part, symbols)).collect::<Read<Vec<_>>>()
        };
        let leaf = match (node.tag, node.token.text, &node.children[..]) {
            (Tag::Compound, "And", inner) => return parts(inner).map(Formula::And),
            (Tag::Compound, "Or", inner) => return parts(inner).map(Formula::Or),
            (Tag::Compound, "Naf", inner) => {
                return parts(inner).map(|parts| Formula::Naf(Box::new(Formula::all(parts))));
            }
            (Tag::Quantified, "Exists", [variables @ .., inner]) => {
                let names =
                    variables.iter().map(|variable| variable.token.text[1..].into()).collect();
                return Ok(Formula::exists(names, self.formula(inner, symbols)?));
            }
            (Tag::Compound, "=", [a, b]) => {
                Formula::Equal(self.term(a, symbols)?, self.term(b, symbols)?)
            }
            (Tag::Compound, "##", [a, b]) => {
                Formula::Subclass(self.term(a, symbols)?, self.term(b, symbols)?)
            }
            (Tag::Compound, "External", _) => match self.term(node, symbols)? {
                Term::External(name, args) => Formula::External(name, args),
                _ => {
                    return self.refuse(
                        node.token,
                        "this is no call of a built-in",
                        "write `External(pred:numeric-less-than(?x 3))`",
                    );
                }
            },
            (Tag::Call | Tag::Member, ..) => Formula::Atom(self.atom(node, symbols)?),
            (Tag::Leaf, ..) => {
                return self.refuse(
                    node.token,
                    "a constant or variable alone is no formula",
                    "write an atom, such as `p()` or `o#p`",
                );
            }
            _ => {
                return self.refuse(
                    node.token,
                    "this may stand only around a whole clause",
                    "write `Forall ?x ( head :- body )`",
                );
            }
        };
        Ok(Formula::exists(std::mem::take(&mut self.unnamed), leaf))
    }

    fn atom(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Atom> {
        match (node.tag, &node.children[..]) {
            (Tag::Member, [oid, rest]) => {
                Ok(Atom { oid: Some(self.term(oid, symbols)?), ..self.atom(rest, symbols)? })
            }
            (Tag::Member, [rest]) => self.atom(rest, symbols),
            (Tag::Call, [class, inside @ ..]) => {
                let bare = inside
                    .iter()
                    .take_while(|part| !matches!(part.tag, Tag::Tuple | Tag::Slot))
                    .count();
                let (class, mut descriptors) = (self.term(class, symbols)?, Vec::new());
                descriptors.extend(
                    (bare > 0)
                        .then(|| self.terms(&inside[..bare], symbols))
                        .transpose()?
                        .map(|terms| Descriptor { dependent: None, is_slot: false, terms }),
                );
                for part in &inside[bare..] {
                    if !matches!(part.tag, Tag::Slot | Tag::Tuple)
                        || part.tag == Tag::Tuple && bare > 0
                    {
                        return self.refuse(
                            part.token,
                            "bare arguments come first, and exclude tuples in brackets",
                            "put the arguments in `+[ ]`",
                        );
                    }
                    let dependent = (!part.token.is("[")).then(|| part.token.text.starts_with('+'));
                    descriptors.push(Descriptor {
                        dependent,
                        is_slot: part.tag == Tag::Slot,
                        terms: self.terms(&part.children, symbols)?,
                    });
                }
                Ok(Atom { oid: None, class, descriptors })
            }
            _ => Ok(Atom { oid: None, class: self.term(node, symbols)?, descriptors: Vec::new() }),
        }
    }

    fn terms(&mut self, nodes: &[Node], symbols: &mut Symbols) -> Read<Vec<Term>> {
        nodes.iter().map(|node| self.term(node, symbols)).collect()
    }

    fn term(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Term> {
        match node.tag {
            Tag::Member => self.atom(node, symbols).map(|atom| Term::Nested(Box::new(atom))),
            Tag::Compound => {
                let outer = std::mem::replace(&mut self.in_external, true);
                let call = self.term(&node.children[0], symbols);
                self.in_external = outer;
                match call? {
                    call @ Term::External(..) => Ok(call),
                    _ => self.refuse(
                        node.children[0].token,
                        "there is no such built-in",
                        "they are those of func:, pred: and isopl:, such as func:numeric-add",
                    ),
                }
            }
            Tag::Call => match self.atom(node, symbols)? {
                Atom { class: Term::Const(name), mut descriptors, .. }
                    if descriptors.len() <= 1
                        && descriptors.iter().all(|d| !d.is_slot && d.dependent != Some(false)) =>
                {
                    let args = descriptors.pop().map(|tuple| tuple.terms).unwrap_or_default();
                    Ok(if self.in_external && builtins::short_name(symbols.text(name)).is_some() {
                        Term::External(name, args)
                    } else {
                        Term::Function(name, args)
                    })
                }
                _ => self.refuse(
                    node.token,
                    "a function term is a constant with one dependent tuple",
                    "for an object, put `#` before it",
                ),
            },
            _ if node.token.text == "?" => {
                self.unnamed.push(self.namer.variable());
                Ok(Term::Var(self.unnamed[self.unnamed.len() - 1].clone()))
            }
            _ if node.token.class == Class::Variable => {
                Ok(Term::Var(normalized(&node.token.text[1..]).into()))
            }
            _ => self.constant(node, symbols).map(Term::Const),
        }
    }

    pub fn iri(&self, token: Token) -> Read<String> {
        let Some((prefix, local)) =
            token.text.split_once(':').filter(|_| token.class == Class::Prefixed)
        else {
            return Ok(token.text.trim_start_matches('<').trim_end_matches('>').into());
        };
        let space = self
            .prefixes
            .iter()
            .rfind(|pair| pair.0 == prefix)
            .map(|pair| pair.1.as_str())
            .or_else(|| builtins::namespace(prefix));
        let undeclared = || {
            token.error(
                self.source,
                format!("the prefix `{prefix}:` is not declared"),
                format!("add `Prefix({prefix}: <http://example.org/>)`"),
            )
        };
        Ok(format!("{}{}", space.ok_or_else(undeclared)?, normalized(local)))
    }

    fn constant(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Value> {
        let (token, number) = (node.token, |text: &str| {
            Number::parse(text.trim_start_matches('+'))
                .ok()
                .or_else(|| Number::from_f64(text.parse().ok()?))
        });
        let not_a_number = || {
            token.error(
                self.source,
                "this is no number that can be held",
                "write it as in `42` or `2.5`",
            )
        };
        Ok(match token.class {
            Class::Number => symbols.number(number(token.text).ok_or_else(not_a_number)?),
            Class::Text => {
                let bad = |escape: String| {
                    token.error(
                        self.source,
                        format!("`{escape}` is not an escape"),
                        r"write `\\` for a backslash",
                    )
                };
                let text = unescape(&token.text[1..token.text.len() - 1], '\0').map_err(bad)?;
                let datatype =
                    node.children.first().map(|datatype| self.iri(datatype.token)).transpose()?;
                match datatype.as_deref().map(|iri| (iri, iri.strip_prefix(XSD))) {
                    None | Some((_, Some("string"))) => symbols.string(&text),
                    Some((_, Some("integer" | "long" | "double" | "decimal"))) => {
                        symbols.number(number(&text).ok_or_else(not_a_number)?)
                    }
                    Some((iri, _)) => {
                        let parts = [symbols.string(&text), symbols.of_kind(Kind::Iri, iri)];
                        symbols.invented(TYPED, &parts)
                    }
                }
            }
            Class::Word if token.text == "_" => self.namer.constant("new", symbols),
            Class::Word if token.text == "Top" => symbols.of_kind(Kind::Invented, "Top"),
            Class::Word => symbols.name(&format!(
                "{}{}",
                normalized(token.text.strip_prefix('_').unwrap_or(token.text)),
                self.suffix
            )),
            _ => symbols.of_kind(Kind::Iri, &self.iri(token)?),
        })
    }
}
