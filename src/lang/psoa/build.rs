//! Syntax trees to rules.

use std::ops::Range;
use std::sync::Arc;

use super::ast::{Atom, Descriptor, Formula, Name, Rule, Term};
use super::builtins;
use super::grammar::{Node, Tag};
use super::namer::Namer;
use crate::lang::n3::terms::{TYPED, XSD};
use crate::lang::qa::lexer::{normalized, unescape};
use crate::lang::syntax::{Class, Read, Token};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Kind, Lint, Number, Source, Symbols, Value};

pub struct Builder<'a> {
    pub source: &'a Arc<Source>,
    pub prefixes: Vec<(String, String)>,
    /// What an imported document's local constants end in, to keep them apart.
    suffix: String,
    pub namer: Namer,
    pub warnings: Vec<Diagnostic>,
    /// The variables that `?` alone has made in the current atom.
    unnamed: Vec<Name>,
    /// Only inside `External( )` does a built-in's IRI make a call.
    in_external: bool,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Arc<Source>, suffix: String, symbols: &mut Symbols) -> Self {
        // A file stands alone; what is typed may use the prefixes of the files.
        let prefixes =
            if source.origin == Origin::Entry { symbols.prefixes.clone() } else { Vec::new() };
        Self {
            source,
            prefixes,
            suffix,
            namer: Namer::new(&source.text, symbols),
            warnings: Vec::new(),
            unnamed: Vec::new(),
            in_external: false,
        }
    }

    fn refuse<T>(&self, token: Token, message: &str, help: &str) -> Read<T> {
        Err(token.error(self.source, message, help))
    }

    pub fn rule(
        &mut self,
        mut node: &Node,
        bytes: Range<usize>,
        symbols: &mut Symbols,
    ) -> Read<Rule> {
        let first = node.token;
        let mut declared = Vec::new();
        while node.token.is("Forall")
            && let Some((inner, variables)) = node.children.split_last()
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
        let is_undeclared = |name: &Name| !declared.contains(&&**name);
        if let Some(name) = rule.universal_variables().into_iter().find(is_undeclared) {
            let warning = Diagnostic::lint(Lint::Unbound, format!("`?{name}` is not declared"))
                .label("so it is taken to be universal")
                .at(self.source, first.bytes())
                .help(format!("put the clause inside `Forall ?{name} ( )`"));
            self.warnings.push(warning);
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
        match (node.tag, node.token.text, &node.children[..]) {
            (Tag::Compound, "And", inner) => parts(inner).map(Formula::And),
            (Tag::Compound, "Or", inner) => parts(inner).map(Formula::Or),
            (Tag::Compound, "Naf", inner) => {
                Ok(Formula::Naf(Box::new(Formula::all(parts(inner)?))))
            }
            (Tag::Quantified, "Exists", [variables @ .., inner]) => {
                let names =
                    variables.iter().map(|variable| variable.token.text[1..].into()).collect();
                Ok(Formula::exists(names, self.formula(inner, symbols)?))
            }
            _ => {
                let atomic = self.atomic_formula(node, symbols)?;
                Ok(Formula::exists(std::mem::take(&mut self.unnamed), atomic))
            }
        }
    }

    fn atomic_formula(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Formula> {
        let (message, help) = match (node.tag, node.token.text, &node.children[..]) {
            (Tag::Compound, "=", [a, b]) => {
                return Ok(Formula::Equal(self.term(a, symbols)?, self.term(b, symbols)?));
            }
            (Tag::Compound, "##", [a, b]) => {
                return Ok(Formula::Subclass(self.term(a, symbols)?, self.term(b, symbols)?));
            }
            (Tag::Compound, "External", [call]) => {
                let (name, args) = self.external(call, symbols)?;
                return Ok(Formula::External(name, args));
            }
            (Tag::Call | Tag::Member, ..) => return self.atom(node, symbols).map(Formula::Atom),
            (Tag::Leaf, ..) => (
                "a constant or variable alone is no formula",
                "write an atom, such as `p()` or `o#p`",
            ),
            _ => {
                ("this may stand only around a whole clause", "write `Forall ?x ( head :- body )`")
            }
        };
        self.refuse(node.token, message, help)
    }

    fn atom(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Atom> {
        match (node.tag, &node.children[..]) {
            (Tag::Member, [oid, rest]) => {
                Ok(Atom { oid: Some(self.term(oid, symbols)?), ..self.atom(rest, symbols)? })
            }
            (Tag::Member, [rest]) => self.atom(rest, symbols),
            (Tag::Call, [class, inside @ ..]) => {
                let class = self.term(class, symbols)?;
                Ok(Atom { oid: None, class, descriptors: self.descriptors(inside, symbols)? })
            }
            _ => Ok(Atom { oid: None, class: self.term(node, symbols)?, descriptors: Vec::new() }),
        }
    }

    fn descriptors(&mut self, inside: &[Node], symbols: &mut Symbols) -> Read<Vec<Descriptor>> {
        let is_bare = |part: &&Node| !matches!(part.tag, Tag::Tuple | Tag::Slot);
        let (bare, rest) = inside.split_at(inside.iter().take_while(is_bare).count());
        let mut descriptors = Vec::new();
        if !bare.is_empty() {
            let terms = self.terms(bare, symbols)?;
            descriptors.push(Descriptor { dependent: None, is_slot: false, terms });
        }
        for part in rest {
            if is_bare(&part) || part.tag == Tag::Tuple && !bare.is_empty() {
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
        Ok(descriptors)
    }

    fn terms(&mut self, nodes: &[Node], symbols: &mut Symbols) -> Read<Vec<Term>> {
        nodes.iter().map(|node| self.term(node, symbols)).collect()
    }

    fn term(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Term> {
        match node.tag {
            Tag::Member => self.atom(node, symbols).map(|atom| Term::Nested(Box::new(atom))),
            Tag::Compound => {
                let (name, args) = self.external(&node.children[0], symbols)?;
                Ok(Term::External(name, args))
            }
            Tag::Call => self.function(node, symbols),
            _ if node.token.text == "?" => {
                let name = self.namer.variable();
                self.unnamed.push(name.clone());
                Ok(Term::Var(name))
            }
            _ if node.token.class == Class::Variable => {
                Ok(Term::Var(normalized(&node.token.text[1..]).into()))
            }
            _ => self.constant(node, symbols).map(Term::Const),
        }
    }

    /// The built-in and the arguments of what stands in `External( )`.
    fn external(&mut self, call: &Node, symbols: &mut Symbols) -> Read<(Value, Vec<Term>)> {
        let outer = std::mem::replace(&mut self.in_external, true);
        let term = self.term(call, symbols);
        self.in_external = outer;
        match term? {
            Term::External(name, args) => Ok((name, args)),
            _ => self.refuse(
                call.token,
                "there is no such built-in",
                "they are those of func:, pred: and isopl:, such as func:numeric-add",
            ),
        }
    }

    fn function(&mut self, node: &Node, symbols: &mut Symbols) -> Read<Term> {
        let Atom { class, mut descriptors, .. } = self.atom(node, symbols)?;
        let is_arguments =
            descriptors.len() <= 1 && descriptors.iter().all(Descriptor::is_dependent_tuple);
        let name = match class {
            Term::Const(name) if is_arguments => name,
            _ => {
                let message = "a function term is a constant with one dependent tuple";
                return self.refuse(node.token, message, "for an object, put `#` before it");
            }
        };
        let args = descriptors.pop().map(|tuple| tuple.terms).unwrap_or_default();
        Ok(if self.in_external && builtins::short_name(symbols.text(name)).is_some() {
            Term::External(name, args)
        } else {
            Term::Function(name, args)
        })
    }

    pub fn iri(&self, token: Token) -> Read<String> {
        let (prefix, local) = match token.text.split_once(':') {
            Some(halves) if token.class == Class::Prefixed => halves,
            _ => return Ok(token.text.trim_start_matches('<').trim_end_matches('>').into()),
        };
        let declared = self.prefixes.iter().rfind(|(known, _)| known == prefix);
        let space =
            declared.map(|(_, space)| space.as_str()).or_else(|| builtins::namespace(prefix));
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
        let token = node.token;
        Ok(match token.class {
            Class::Number => symbols.number(self.number(token.text, token)?),
            Class::Text => self.literal(token, node.children.first(), symbols)?,
            Class::Word if token.text == "_" => self.namer.constant("new", symbols),
            Class::Word if token.text == "Top" => symbols.of_kind(Kind::Invented, "Top"),
            Class::Word => {
                let name = normalized(token.text.strip_prefix('_').unwrap_or(token.text));
                symbols.name(&format!("{name}{}", self.suffix))
            }
            _ => symbols.of_kind(Kind::Iri, &self.iri(token)?),
        })
    }

    fn number(&self, text: &str, token: Token) -> Read<Number> {
        let exact = Number::parse(text.trim_start_matches('+')).ok();
        exact.or_else(|| Number::from_f64(text.parse().ok()?)).ok_or_else(|| {
            token.error(
                self.source,
                "this is no number that can be held",
                "write it as in `42` or `2.5`",
            )
        })
    }

    fn literal(&self, token: Token, datatype: Option<&Node>, symbols: &mut Symbols) -> Read<Value> {
        let bad = |escape: String| {
            token.error(
                self.source,
                format!("`{escape}` is not an escape"),
                r"write `\\` for a backslash",
            )
        };
        let text = unescape(&token.text[1..token.text.len() - 1], '\0').map_err(bad)?;
        let Some(datatype) = datatype else { return Ok(symbols.string(&text)) };
        let iri = self.iri(datatype.token)?;
        Ok(match iri.strip_prefix(XSD) {
            Some("string") => symbols.string(&text),
            Some("integer" | "long" | "double" | "decimal") => {
                symbols.number(self.number(&text, token)?)
            }
            _ => {
                let parts = [symbols.string(&text), symbols.of_kind(Kind::Iri, &iri)];
                symbols.invented(TYPED, &parts)
            }
        })
    }
}
