//! `:picture`: draws one, or saves it.

use std::sync::Arc;

use super::commands::PICTURES;
use super::{Done, Session, files, refuse};
use crate::lang::psoa;
use crate::logic::{Atom, Clause, Literal, PredMap, Query, Role, Symbols};
use crate::pipeline::Program;
use crate::view::picture::{Picture, dot, graph, grid, svg};
use crate::view::trace::{State, Trace};
use crate::view::{Block, Doc};

/// The function that draws a file with this name.
fn drawer(file: &str) -> Option<fn(&Picture) -> String> {
    match file.to_lowercase().rsplit_once('.')?.1 {
        "svg" => Some(svg::svg),
        "dot" => Some(dot::dot),
        _ => None,
    }
}

/// PSOA's few predicates hold all classes and slots, so for the graph each of those gets its own.
fn by_topic(program: &Program, symbols: &mut Symbols) -> Program {
    let mut topic = |atom: &mut Atom| {
        if let Some(form) = psoa::topic::form(atom, symbols) {
            *atom = Atom::new(symbols.helper(&form, 0, Role::Topic), []);
        }
    };
    let mut stated = PredMap::default();
    let mut clauses = Vec::new();
    for mut fact in program.tables.iter().flat_map(|table| table.atoms()).map(|f| f.to_atom()) {
        topic(&mut fact);
        if stated.insert(fact.pred) {
            clauses.push(Arc::new(Clause { heads: vec![fact], ..Clause::default() }));
        }
    }
    for mut clause in program.clauses.iter().cloned() {
        let Clause { heads, body, .. } = Arc::make_mut(&mut clause);
        heads.iter_mut().for_each(&mut topic);
        for literal in body {
            if let Literal::Atom(atom) | Literal::Not(atom) = literal {
                topic(atom);
            }
        }
        clauses.push(clause);
    }
    Program { clauses, tables: Vec::new() }
}

impl Session {
    pub fn picture(&mut self, kind: &str, query: &str) -> Done<Picture> {
        match kind {
            "graph" => {
                let mut program = Program::of(self.knowledge());
                if psoa::is_used(self.knowledge()) {
                    program = by_topic(&program, &mut self.symbols);
                }
                Ok(Picture::Graph(graph::of(&self.view(), &program)))
            }
            "proof" => {
                let query = self.optional_query(query)?;
                match self.why(query)?.tree {
                    Some(tree) => Ok(Picture::Tree(tree)),
                    None => refuse("there is no proof to draw", "`:whynot` says why"),
                }
            }
            "search" => {
                let (_, trace) = self.traced(query)?;
                Ok(Picture::Tree(self.view().search_tree(&trace)))
            }
            "bits" => self.bits(query),
            _ => refuse(
                format!("there is no picture `{kind}`"),
                format!("the pictures are {}", PICTURES.join(", ")),
            ),
        }
    }

    fn traced(&mut self, query: &str) -> Done<(Query, Trace)> {
        let query = self.query_or_current(query)?;
        let mut trace = Trace::default();
        let report = self.answer(query, false, Some(&mut trace))?;
        Ok((report.query, trace))
    }

    fn bits(&mut self, query: &str) -> Done<Picture> {
        let (query, trace) = self.traced(query)?;
        let Some(pipeline) = self.traced_pipeline(&query)? else {
            return refuse(
                "this query does not run on bits",
                "`:stage` says which engine answers it",
            );
        };
        let truths = State::at_end(&trace).truths();
        Ok(Picture::Grid(grid::of(&self.view(), &pipeline, &|atom| truths.get(atom).copied())))
    }

    pub(super) fn picture_command(&mut self, argument: &str) -> Done {
        let saved = argument.rsplit_once('>').and_then(|(what, file)| {
            let file = files::one_path(file);
            Some((what.trim(), drawer(&file)?, file))
        });
        let extension = argument.rsplit_once('>').and_then(|(_, file)| file.rsplit_once('.'));
        if let Some((_, kind @ ("png" | "jpg" | "jpeg" | "gif" | "pdf" | "html" | "txt"))) =
            extension
        {
            return refuse(format!("a picture cannot be saved as .{kind}"), "use .svg or .dot");
        }
        let what = saved.as_ref().map_or(argument, |(what, ..)| what);
        let (kind, query) = what.split_once(' ').unwrap_or((what, ""));
        let picture = self.picture(kind, query.trim())?;
        match saved {
            Some((_, draw, file)) => {
                self.write_file(&file, &draw(&picture), &format!(":picture {argument}"))
            }
            None => Ok(Doc(vec![Block::Picture(picture)])),
        }
    }
}
