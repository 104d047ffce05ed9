//! `#symbols`, `#input`, `#show`, `#const`, and Prolog's declarations.

use super::{Lowered, Lowering, Read, Scope, bytes_of};
use crate::lang::csv;
use crate::lang::qa::Input;
use crate::lang::qa::grammar::{Item, Kind, Node};
use crate::lang::qa::lexer::Token;
use crate::lang::qa::statements::Tokenized;
use crate::lang::qa::write;
use crate::logic::diagnostic::nearest;
use crate::logic::{Comparator, Constant, Diagnostic, Operator, Pred, Role};

impl Lowering<'_, '_> {
    pub(super) fn add_directive(&mut self, name: &str, items: &[Item], at: Tokenized) -> Lowered {
        let help = match (name, nearest(name, ["symbols", "input", "show", "const"])) {
            ("symbols", _) => return self.add_symbols(items, at),
            ("input", _) => return self.add_input(items, at),
            ("const", _) => return self.add_constants(items, at),
            ("show", _) => {
                let preds = self.signatures(items.iter().map(|item| &item.node), at)?;
                self.unit.shown.get_or_insert_default().extend(preds);
                return Ok(());
            }
            ("include" | "program" | "external" | "defined", _) => {
                "it belongs to answer set programming; remove it, and ask a query".into()
            }
            (_, Some(near)) => format!("did you mean #{near}?"),
            _ => "the directives are #symbols, #input, #show and #const; a comment starts with `%`"
                .into(),
        };
        let error = Diagnostic::error(format!("there is no directive #{name}"));
        Err(error.at(self.source, at.span(0..1)).help(help))
    }

    fn add_symbols(&mut self, items: &[Item], statement: Tokenized) -> Lowered {
        let mut scope = Scope::new(self.source, statement, self.reader.symbols, &self.context);
        for Item { node: symbol, alias } in items {
            if let Some(alias) = alias {
                return Err(scope.error(alias, "#symbols takes no `as`").help("list the names"));
            }
            self.unit.symbol_order.push(scope.constant(symbol)?);
        }
        Ok(())
    }

    /// Reads `p/1, q/2`, which may stand in brackets or in a list.
    pub(super) fn signatures<'n, 's: 'n>(
        &mut self,
        items: impl Iterator<Item = &'n Node<'s>>,
        statement: Tokenized,
    ) -> Read<Vec<Pred>> {
        let mut preds = Vec::new();
        for item in items {
            let mut scope = self.scope(statement);
            let misuse = scope
                .error(item, "a predicate is named here with its number of arguments")
                .help("write it as in `parent/2`");
            match &item.kind {
                Kind::And(inner) | Kind::List(inner, None) => {
                    preds.extend(self.signatures(inner.iter(), statement)?)
                }
                Kind::Arithmetic(Operator::Divide, sides) => {
                    let name = scope.constant(&sides[0])?;
                    let arity = scope.constant(&sides[1])?;
                    let arity = scope
                        .symbols
                        .integer(arity)
                        .and_then(|arity| u8::try_from(arity).ok())
                        .ok_or(misuse)?;
                    preds.push(scope.symbols.predicate_named(name, arity.into(), Role::User));
                }
                _ => return Err(misuse),
            }
        }
        Ok(preds)
    }

    fn add_constants(&mut self, items: &[Item], statement: Tokenized) -> Lowered {
        for Item { node: item, .. } in items {
            let mut scope = self.scope(statement);
            let misuse =
                scope.error(item, "#const gives a name a value").help("write `#const n = 8.`");
            let Kind::Compare(Comparator::Equal, sides) = &item.kind else { return Err(misuse) };
            let Kind::Word(Token::Name(name)) = sides[0].kind else { return Err(misuse) };
            let value = scope.constant(&sides[1])?;
            self.context.constants.insert(name.into(), value);
            self.unit.constants.insert(name.into(), value);
        }
        Ok(())
    }

    fn text_of(&mut self, node: &Node, statement: Tokenized) -> Read<String> {
        let value = self.scope(statement).constant(node)?;
        Ok(match self.reader.symbols.get(value) {
            Constant::Name(text) | Constant::Str(text) => text.into(),
            _ => write::value(self.reader.symbols, value),
        })
    }

    fn add_input(&mut self, items: &[Item], statement: Tokenized) -> Lowered {
        let source = self.source;
        let misuse = |message: String, bytes| {
            let example = "write `#input \"people.csv\" as person, header = yes.`";
            Diagnostic::error(message).at(source, bytes).help(example)
        };
        let Some((Item { node: file, alias }, options)) = items.split_first() else {
            return Err(misuse("#input needs a file".into(), statement.whole()));
        };
        let predicate = alias.as_ref().map(|alias| self.text_of(alias, statement)).transpose()?;
        let mut csv = csv::Options { predicate, ..csv::Options::default() };
        for Item { node: option, alias } in options {
            let bytes = bytes_of(option, statement);
            let (Kind::Compare(Comparator::Equal, sides), None) = (&option.kind, alias) else {
                return Err(misuse("an option has the form `name = value`".into(), bytes));
            };
            let name = self.text_of(&sides[0], statement)?;
            let value = self.text_of(&sides[1], statement)?;
            csv.set(&name, &value).map_err(|message| misuse(message, bytes))?;
        }
        let path = self.text_of(file, statement)?;
        self.inputs.push(Input { path, csv, bytes: bytes_of(file, statement) });
        Ok(())
    }
}
