//! The part of the generated program that picks out the answers and prints them.

use super::relations::Names;
use super::text::{self, Code};
use crate::lang::qa::write;
use crate::logic::{Pred, Symbols, Term};
use crate::pipeline::plan::Rel;
use crate::pipeline::{Goal, Grid, Pipeline};

pub struct Answers<'a> {
    pub pipeline: &'a Pipeline,
    pub symbols: &'a Symbols,
    /// Some atoms hold Skolem symbols, and those are no answers.
    pub has_invented: bool,
}

impl Answers<'_> {
    pub fn print(&self, names: &mut Names, code: &mut Code) {
        code.section("Answers");
        code.line("static int only_count;\nstatic uint64_t answers;\n");
        code.open("HELPER int is_answer(symbol predicate, const symbol *t)");
        for (pred, relation) in self.relations() {
            code.line(format!("if (predicate == {relation}) return {};", self.condition(pred)));
        }
        code.line("return (void)predicate, (void)t, 0;");
        code.close_to(0);

        code.open("\nHELPER void report(symbol predicate, const symbol *t)");
        code.line("if (!is_answer(predicate, t) || (answers++, only_count)) return;");
        for (pred, relation) in self.relations() {
            let fields = self.fields(pred).join(", putchar('\\t'), ");
            if !fields.is_empty() {
                code.line(format!("if (predicate == {relation}) {fields}, putchar('\\n');"));
            }
        }
        code.close_to(0);

        code.open("\nstatic void report_certain(void)");
        for (_, relation) in self.relations() {
            match self.pipeline.plan.relations[relation].layout.grid() {
                Some(grid) if grid.row.is_some() => report_bits(relation, grid, names, code),
                _ => report_tuples(relation, names, code),
            }
        }
        code.close_to(0);
    }

    fn relations(&self) -> impl Iterator<Item = (Pred, Rel)> {
        let preds = self.pipeline.goal().preds().iter();
        preds.filter_map(|&pred| Some((pred, self.pipeline.plan.certain[pred]?)))
    }

    fn columns(&self, pred: Pred) -> Vec<usize> {
        self.pipeline.goal().columns(self.symbols.arity(pred))
    }

    /// The condition on which the tuple `t` is an answer.
    fn condition(&self, pred: Pred) -> String {
        let args = match self.pipeline.goal() {
            Goal::Pattern { atom, .. } => &atom.args[..],
            Goal::All(_) => &[],
        };
        let numbering = &self.pipeline.addresses.numbering;
        let test = |(at, &arg): (usize, &Term)| match arg {
            Term::Const(value) => Some(format!("t[{at}] == {}", numbering.number(value))),
            Term::Var(_) => {
                let first = args[..at].iter().position(|&other| other == arg)?;
                Some(format!("t[{at}] == t[{first}]"))
            }
        };
        let mut tests: Vec<String> = args.iter().enumerate().filter_map(test).collect();
        if self.has_invented {
            tests.extend(self.columns(pred).iter().map(|at| format!("!is_invented(t[{at}])")));
        }
        if tests.is_empty() { "1".into() } else { tests.join(" && ") }
    }

    /// The calls that print an answer's fields.
    fn fields(&self, pred: Pred) -> Vec<String> {
        let mut fields = Vec::new();
        if let Goal::All(_) = self.pipeline.goal() {
            let name = text::string(&write::predicate(self.symbols, pred));
            fields.push(format!("fputs({name}, stdout)"));
        }
        fields.extend(self.columns(pred).iter().map(|at| format!("print_symbol(t[{at}])")));
        fields
    }
}

fn report_tuples(relation: Rel, names: &Names, code: &mut Code) {
    let name = &names.relations[relation];
    let each = format!("for (uint32_t p = 0; p < {name}.count; p++)");
    code.line(format!("{each} report({relation}, tuple_at(&{name}, p));"));
}

fn report_bits(relation: Rel, grid: &Grid, names: &mut Names, code: &mut Code) {
    let column = |at: usize| {
        if grid.row == Some(at) {
            format!("64 * ({} + w) + lowest_bit(m)", grid.words().start)
        } else {
            names.of_row(grid, at, "row")
        }
    };
    let tuple = text::tuple(&(0..grid.columns.len()).map(column).collect::<Vec<_>>());
    let words = grid.words().len() as u64;
    let first = grid.base / 64;
    code.open(format!("for (uint32_t row = 0; row < {}; row++)", grid.bits / 64 / words));
    code.open(format!("for (uint32_t w = 0; w < {words}; w++)"));
    code.open(format!("for (word m = bits[{first} + (int64_t)row * {words} + w]; m; m &= m - 1)"));
    code.line(format!("report({relation}, {tuple});"));
    code.close_to(1);
}
