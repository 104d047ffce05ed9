//! `:picture`: draws one, or saves it.

use super::commands::PICTURES;
use super::{Done, Session, files, refuse};
use crate::logic::Query;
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

impl Session {
    pub fn picture(&mut self, kind: &str, query: &str) -> Done<Picture> {
        match kind {
            "graph" => Ok(Picture::Graph(graph::of(&self.view(), &Program::of(self.knowledge())))),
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
