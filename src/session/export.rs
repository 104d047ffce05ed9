//! `:export`: the problem as a program for another tool.

use clap::ValueEnum;

use super::{Done, Session, files, refuse, settings};
use crate::engine::{Engine, Problem};
use crate::export::rules::Dialect;
use crate::export::{self, Target};
use crate::lang::Language;
use crate::logic::{Constant, Expr, Operator, Query, Symbols, Term};
use crate::pipeline::Dependencies;
use crate::view::{Block, Doc, highlight, stages};

/// Whether arithmetic may meet or give a number that is not whole.
fn has_fractions(problem: &Problem, symbols: &Symbols) -> bool {
    fn divides(expr: &Expr<Term>) -> bool {
        matches!(expr, Expr::Apply(operator, sides) if *operator == Operator::Divide || sides.iter().any(divides))
    }
    let program = problem.relevant(symbols);
    let is_fraction =
        |value| matches!(symbols.get(value), Constant::Number(number) if !number.is_integer());
    let mut tests = program.clauses.iter().flat_map(|clause| clause.comparisons());
    tests.any(|test| divides(&test.left) || divides(&test.right))
        || program.has_arithmetic() && program.constants(&problem.goal).into_iter().any(is_fraction)
}

impl Session {
    pub fn export(&mut self, target: Target, queries: &[Query]) -> Done<String> {
        let dialect = match target {
            Target::Qa => return self.export_qa(queries),
            _ if queries.len() > 1 => {
                return refuse(
                    "an exported program answers one query, and there are several",
                    "choose one with -q",
                );
            }
            Target::C => return self.export_c(queries.first()),
            Target::Tptp => None,
            Target::Asp => Some(Dialect::Asp),
            Target::Prolog if self.language() == Language::Psoa => Some(Dialect::PsoaProlog),
            Target::Prolog => Some(Dialect::Prolog),
        };
        let problem = self.problem(queries.first())?;
        if target == Target::Prolog && has_fractions(&problem, &self.symbols) {
            self.warn_of(
                "Prolog's decimals are not exact, and 5.0 is not 5 there: answers may differ",
            );
        }
        if dialect == Some(Dialect::PsoaProlog)
            && Dependencies::of(&problem.relevant(&self.symbols)).negative_loops().next().is_some()
        {
            self.warn_of("the translation loops through `Naf`, so Prolog's answers may differ");
        }
        let exported = match dialect {
            Some(dialect) => export::rules::export(&problem, dialect, &mut self.symbols),
            None => export::tptp::export(&problem, &self.symbols),
        };
        exported.map_err(|refusal| self.refusal(refusal))
    }

    fn export_qa(&mut self, queries: &[Query]) -> Done<String> {
        // The file must stand alone, so its IRIs are written in full.
        let prefixes = std::mem::take(&mut self.symbols.prefixes);
        let text = export::qa::export(self.knowledge(), queries, &self.symbols, &self.budget());
        self.symbols.prefixes = prefixes;
        text?.map_err(|refusal| self.refusal(refusal))
    }

    /// The problem for the model generator, even where the backward engine would suit it better.
    fn problem_for_c(&mut self, query: Option<&Query>) -> Done<Problem> {
        let problem = self.problem(query)?;
        if problem.options.engine != Engine::Backward {
            return Ok(problem);
        }
        match problem.with_a_plan(&self.symbols) {
            Some(planned) => Ok(planned),
            None => refuse(
                format!("there is no C for this problem: {}", problem.reason),
                "try `--to prolog`",
            ),
        }
    }

    fn export_c(&mut self, query: Option<&Query>) -> Done<String> {
        let problem = self.problem_for_c(query)?;
        if let Some(doubt) = &problem.doubt {
            return refuse(format!("there is no C for this problem: {doubt}"), "try `--to prolog`");
        }
        if problem.deepens {
            return refuse(
                "there is no C for this problem: its terms must be deepened step by step",
                "try `--to tptp`",
            );
        }
        let budget = self.budget();
        let pipeline = problem.pipeline(&mut self.symbols, &budget)?;
        let spell = |value| self.view().exact_value(value);
        let exported = export::c::export(&pipeline, &stages::title(query), &spell, &self.symbols);
        exported.map_err(|refusal| self.refusal(refusal))
    }

    pub(super) fn export_command(&mut self, argument: &str) -> Done {
        let (name, file) = argument.split_once(' ').unwrap_or((argument, ""));
        let Ok(target) = Target::from_str(name, true) else {
            let targets: Vec<String> =
                Target::value_variants().iter().map(settings::name_of).collect();
            return refuse(
                format!("there is no target `{name}`"),
                format!("the targets are {}", targets.join(", ")),
            );
        };
        let text = self.export(target, self.current_query().as_slice())?;
        if !file.is_empty() {
            return self.write_file(&files::one_path(file), &text, &format!(":export {argument}"));
        }
        let colour = |line: &str| {
            if target == Target::C { highlight::c_line(line) } else { highlight::code(line) }
        };
        Ok(Doc(text.lines().map(|line| Block::Raw(colour(line))).collect()))
    }
}
