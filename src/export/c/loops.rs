//! Prints a nest of loops of the plan as a C function.

use super::relations::Names;
use super::text::{self, Code};
use crate::lang::qa::write::Writer;
use crate::logic::{Comparison, Expr, Operator, Symbols, Value};
use crate::pipeline::plan::{Access, Action, Loop, Row, Slot, Source, Step};
use crate::pipeline::{Grid, Pipeline, SymbolSet};

pub struct Printer<'a> {
    pipeline: &'a Pipeline,
    names: &'a mut Names,
    code: &'a mut Code,
    /// The C text of each register.
    slots: Vec<String>,
    /// The step being printed, whose number keeps its local names apart.
    at: usize,
    /// The changed words of the current delta row, as two C expressions.
    changed: (String, String),
}

pub fn print(
    pipeline: &Pipeline,
    id: usize,
    names: &mut Names,
    symbols: &Symbols,
    code: &mut Code,
) {
    let nest = &pipeline.plan.loops[id];
    let clause = nest.clause.map(|index| &pipeline.limited[index].clause);
    let mut slots: Vec<String> = nest.registers.iter().map(u32::to_string).collect();
    for (var, slot) in slots.iter_mut().enumerate().take(nest.variables) {
        let name = clause.map_or("x", |clause| symbols.text(clause.vars[var]));
        *slot = format!("v{var}_{}", text::identifier(name));
    }
    code.line("");
    code.comment(
        &clause.map_or("Copies a relation.".into(), |c| Writer::new(symbols, c).clause(c)),
    );
    code.open(format!("static void loop{id}(void)"));
    Printer { pipeline, names, code, slots, at: 0, changed: Default::default() }.nest(nest);
    code.close_to(0);
}

impl<'a> Printer<'a> {
    fn nest(&mut self, nest: &Loop) {
        for step in &nest.steps {
            if let Step::Scan { access, source: Source::Index(index), .. } = step {
                self.code.line(format!("refresh(&{}_index{index});", self.name(access)));
            }
        }
        let loops = |step: &Step| {
            matches!(
                step,
                Step::Range { .. } | Step::Changed { .. } | Step::Bits(_) | Step::Scan { .. }
            )
        };
        let mut witness_depth = None;
        let cuts = nest.steps.iter().skip(nest.witness).any(loops);
        for (at, step) in nest.steps.iter().enumerate() {
            witness_depth =
                witness_depth.or((cuts && at == nest.witness).then_some(self.code.depth));
            self.at = at;
            self.step(step);
        }
        self.at = nest.steps.len();
        let depth = self.code.depth;
        self.action(&nest.action);
        self.code.close_to(depth);
        if let Some(depth) = witness_depth {
            self.code.line("goto found; /* one way is enough */");
            self.code.close_to(depth);
            self.code.line("found:;");
        }
        self.code.close_to(1);
        if let Action::Add(heads) = &nest.action {
            let sparse: Vec<_> = heads
                .iter()
                .filter(|head| self.grid(head).is_none())
                .map(|head| self.name(head))
                .collect();
            sparse.into_iter().for_each(|name| self.code.line(format!("flush(&{name});")));
        }
    }

    fn name(&self, access: &Access) -> String {
        self.names.relations[access.relation].clone()
    }

    fn grid(&self, access: &Access) -> Option<&'a Grid> {
        self.pipeline.plan.relations[access.relation].layout.grid()
    }

    fn slot(&self, slot: Slot) -> String {
        self.slots[slot as usize].clone()
    }

    fn args(&self, access: &Access) -> Vec<String> {
        access.args.iter().map(|&slot| self.slot(slot)).collect()
    }

    fn call(&self, access: &Access, function: &str) -> String {
        format!("{}_{function}({})", self.name(access), self.args(access).join(", "))
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Range { var, set } => self.range(&self.slot(*var), set),
            Step::Changed { access, binds } => self.changed_rows(access, binds),
            Step::Scan { access, binds, source } => self.scan(access, binds, *source),
            Step::Bits(row) => {
                let word = self.row(row);
                let at = self.at;
                self.code.open(format!("for (uint32_t w{at} = from{at}; w{at} < to{at}; w{at}++)"));
                self.code.open(format!("for (word m{at} = {word}; m{at}; m{at} &= m{at} - 1)"));
                self.bind(row.var, true, format!("64 * w{at} + lowest_bit(m{at})"));
            }
            Step::Test { access, present } => {
                self.code.open(format!(
                    "if ({}{})",
                    if *present { "" } else { "!" },
                    self.call(access, "has")
                ));
            }
            Step::Compare(comparison) => {
                self.code.open(format!("if ({})", self.comparison(comparison)))
            }
            Step::Assign { var, expr: Expr::Leaf(slot) } => self.bind(*var, true, self.slot(*slot)),
            Step::Assign { var, expr } => {
                self.bind(*var, true, format!("symbol_of({})", self.expr(expr)));
                self.code.open(format!("if ({} != NONE)", self.slot(*var)));
            }
            Step::Compose { whole, functor, parts, creates } => {
                self.compose(*whole, *functor, parts, if *creates { "make" } else { "find" });
            }
            Step::Decompose { whole, functor, parts, binds } => {
                self.decompose(*whole, *functor, parts, binds);
            }
        }
    }

    fn form(&self, functor: Value, parts: &[Slot]) -> String {
        format!("{}, {}", self.pipeline.addresses.numbering.number(functor), parts.len())
    }

    fn compose(&mut self, whole: Slot, functor: Value, parts: &[Slot], verb: &str) {
        let args: String = parts.iter().map(|&part| format!(", {}", self.slot(part))).collect();
        let term = format!("(symbol[TERM_WIDTH]){{{}{args}}}", self.form(functor, parts));
        self.bind(whole, true, format!("{verb}_term({term})"));
        self.code.open(format!("if ({} != NONE)", self.slot(whole)));
    }

    fn decompose(&mut self, whole: Slot, functor: Value, parts: &[Slot], binds: &[bool]) {
        let whole = self.slot(whole);
        self.code.open(format!("if (has_form({whole}, {}))", self.form(functor, parts)));
        for (at, (&part, &binds)) in parts.iter().zip(binds).enumerate() {
            self.bind(part, binds, format!("term_of({whole})[{}]", at + 2));
        }
    }

    fn bind(&mut self, slot: Slot, binds: bool, number: String) {
        let name = self.slot(slot);
        match binds {
            true => self.code.line(format!("symbol {name} = {number}; (void){name};")),
            false => self.code.open(format!("if ({name} == {number})")),
        }
    }

    fn range(&mut self, var: &str, set: &SymbolSet) {
        let hull = set.hull();
        let at = self.at;
        let all =
            format!("for (symbol {var} = {}; {var} <= {}; {var}++)", hull.start, hull.end - 1);
        match set.runs() {
            [_] => self.code.open(all),
            [first, second] if hull.len() < 64 => {
                self.code.open(format!(
                    "{all} if ({var} <= {} || {var} >= {})",
                    first.end - 1,
                    second.start
                ));
            }
            runs => {
                let name = self.names.set(set);
                self.code.open(format!(
                    "for (const run *k{at} = {name}; k{at} < {name} + {}; k{at}++)",
                    runs.len()
                ));
                self.code.open(format!(
                    "for (symbol {var} = k{at}->start; {var} < k{at}->end; {var}++)"
                ));
            }
        }
    }

    fn scan(&mut self, access: &Access, binds: &[bool], source: Source) {
        let name = self.name(access);
        let p = format!("p{}", self.at);
        let (start, test, next) = match source {
            Source::Delta => {
                (format!("{name}.delta_from"), format!("{p} < {name}.delta_to"), format!("{p}++"))
            }
            Source::All => {
                (format!("0, end = {name}.count"), format!("{p} < end"), format!("{p}++"))
            }
            Source::Index(index) => {
                let columns = &self.pipeline.plan.relations[access.relation].indexes[index];
                let key: Vec<_> = columns.iter().map(|&at| self.slot(access.args[at])).collect();
                let index = format!("{name}_index{index}");
                let first = format!("{index}.heads[bucket_of(&{index}, {})]", text::tuple(&key));
                (first, format!("{p} != NONE"), format!("{p} = {index}.next.at[{p}]"))
            }
        };
        self.code.open(format!("for (uint32_t {p} = {start}; {test}; {next})"));
        let arity = access.args.len();
        for (column, (&slot, &binds)) in access.args.iter().zip(binds).enumerate() {
            self.bind(slot, binds, format!("{name}.cells.at[(size_t){p} * {arity} + {column}]"));
        }
    }

    fn changed_rows(&mut self, access: &Access, binds: &[bool]) {
        let (Some(grid), rows) = (self.grid(access), format!("{}.delta_rows", self.name(access)))
        else {
            return;
        };
        self.code.open(format!("for (size_t d = 0; d < {rows}.count; d += 3)"));
        self.changed =
            [1, 2].map(|end| format!("{} + {rows}.at[d + {end}]", grid.words().start)).into();
        for column in (0..access.args.len()).filter(|&column| Some(column) != grid.row) {
            let number = self.names.of_row(grid, column, &format!("{rows}.at[d]"));
            self.bind(access.args[column], binds[column], number);
        }
    }

    fn row_start(&self, access: &Access) -> String {
        let row = self.grid(access).and_then(|grid| grid.row);
        let outer = self.args(access).into_iter().enumerate().filter(|pair| Some(pair.0) != row);
        format!(
            "{}_row({})",
            self.name(access),
            outer.map(|pair| pair.1).collect::<Vec<_>>().join(", ")
        )
    }

    /// Declares the row's sources and its span of words, and gives the expression for one word.
    fn row(&mut self, row: &Row) -> String {
        let at = self.at;
        let mut terms = Vec::new();
        let mut exist = Vec::new();
        for (index, access) in row.with.iter().chain(&row.without).enumerate() {
            let start = format!("row{at}_{index}");
            self.code.line(format!("int64_t {start} = {};", self.row_start(access)));
            if index < row.with.len() {
                terms.push(format!(
                    "{}[{start} + w{at}]",
                    if index == 0 && row.from_delta { "delta" } else { "bits" }
                ));
                exist.push(format!("{start} != NOWHERE"));
            } else {
                let words = self.grid(access).map_or(0..0, Grid::words);
                terms.push(format!("~word_of({start}, w{at}, {}, {})", words.start, words.end));
            }
        }
        terms.extend(
            row.except.iter().map(|&slot| format!("~bit_in_word({}, w{at})", self.slot(slot))),
        );
        let (mut from, mut to) = (row.words.start.to_string(), row.words.end.to_string());
        if row.from_delta {
            (from, to) = (
                format!("larger({from}, {})", self.changed.0),
                format!("smaller({to}, {})", self.changed.1),
            );
        }
        self.code.line(format!("uint32_t from{at} = {from}, to{at} = {to};"));
        self.code.open(format!("if ({})", exist.join(" && ")));
        terms.join(" & ")
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Add(heads) => {
                heads.iter().for_each(|head| self.code.line(self.call(head, "add") + ";"));
            }
            Action::AddRow(head, row) => self.add_row(head, row),
            Action::Ground { heads, body, .. } => {
                heads.iter().for_each(|head| self.add_literal(head, false));
                body.iter().for_each(|atom| self.add_literal(atom, true));
                self.code.line("end_clause();");
            }
        }
    }

    fn add_row(&mut self, head: &Access, row: &Row) {
        let word = self.row(row);
        let at = self.at;
        let array = if row.from_delta { "delta" } else { "bits" };
        let source = format!("{array} + (row{at}_0 + from{at})");
        let adds = format!("adds_to({source}, bits + (head + from{at}), to{at} - from{at})");
        self.code.line(format!("int64_t head = {};", self.row_start(head)));
        self.code.open(format!("if (head != NOWHERE && from{at} < to{at} && {adds})"));
        self.code.open(format!("for (uint32_t w{at} = from{at}; w{at} < to{at}; w{at}++)"));
        self.code.line(format!("add_word(&{}, head + w{at}, {word});", self.name(head)));
    }

    /// An open atom is named by its certain relation. A body leaves out what is certain.
    fn add_literal(&mut self, access: &Access, in_body: bool) {
        let plan = &self.pipeline.plan;
        let relation = plan.certain[plan.relations[access.relation].pred].unwrap_or_default();
        let certain = Access { relation, ..access.clone() };
        let guard =
            if in_body { format!("if (!{}) ", self.call(&certain, "has")) } else { String::new() };
        let atom = [vec![relation.to_string()], self.args(access)].concat().join(", ");
        let sign = u8::from(in_body);
        self.code.line(format!("{guard}add_literal((symbol[ATOM_WIDTH]){{{atom}}}, {sign});"));
    }

    fn expr(&self, expr: &Expr<Slot>) -> String {
        let (operator, sides) = match expr {
            Expr::Leaf(slot) => return format!("value_of({})", self.slot(*slot)),
            Expr::Apply(operator, sides) => (operator, sides),
        };
        let letter = match operator {
            Operator::Add => '+',
            Operator::Subtract => '-',
            Operator::Multiply => '*',
            Operator::Divide => '/',
            Operator::Quotient => 'q',
            Operator::Modulo => 'm',
            Operator::Min => '<',
            Operator::Max => '>',
            Operator::Distance => 'd',
        };
        format!("apply('{letter}', {}, {})", self.expr(&sides[0]), self.expr(&sides[1]))
    }

    fn comparison(&self, comparison: &Comparison<Slot>) -> String {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let [less, equal, greater] =
            [Less, Equal, Greater].map(|order| u8::from(comparison.comparator.accepts(order)));
        let order = match comparison.plain_sides() {
            Some((a, b)) if a == b => return equal.to_string(),
            Some((a, b)) if less == greater => {
                return format!(
                    "{} {} {}",
                    self.slot(a),
                    if equal == 1 { "==" } else { "!=" },
                    self.slot(b)
                );
            }
            Some((a, b)) => format!("compare({}, {})", self.slot(a), self.slot(b)),
            None => format!(
                "order_of({}, {})",
                self.expr(&comparison.left),
                self.expr(&comparison.right)
            ),
        };
        format!("is_one_of({order}, {less}, {equal}, {greater})")
    }
}
