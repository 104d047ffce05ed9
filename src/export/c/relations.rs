//! For each relation of the plan, its declaration and its address functions.

use rustc_hash::FxHashMap;

use super::text::{self, Code};
use crate::lang::qa::write;
use crate::logic::Symbols;
use crate::pipeline::plan::{Holds, Rel, Relation};
use crate::pipeline::{Grid, Plan, SymbolSet};

/// The C names of the relations and of the sets that are more than one run.
pub struct Names {
    pub relations: Vec<String>,
    sets: FxHashMap<SymbolSet, usize>,
    pub declarations: Code,
}

impl Names {
    pub fn new(plan: &Plan, symbols: &Symbols) -> Self {
        let name = |(index, relation): (usize, &Relation)| {
            let kind = match relation.holds {
                Holds::Certain => "",
                Holds::Possible => "_possible",
                Holds::CopyOf(_) => "_copy",
            };
            format!("r{index}_{}{kind}", text::identifier(symbols.short_name(relation.pred)))
        };
        let relations = plan.relations.iter().enumerate().map(name).collect();
        Self { relations, sets: FxHashMap::default(), declarations: Code::default() }
    }

    /// The name of the set's array of runs.
    pub fn set(&mut self, set: &SymbolSet) -> String {
        let next = self.sets.len();
        let number = *self.sets.entry(set.clone()).or_insert_with(|| {
            let runs = set
                .runs()
                .iter()
                .map(|run| format!("{{{}, {}, {}}}", run.start, run.end, run.before));
            self.declarations.array(&format!("const run set{next}"), runs);
            next
        });
        format!("set{number}")
    }

    /// The symbol at a rank of the set.
    pub fn member(&mut self, set: &SymbolSet, rank: &str) -> String {
        match set.runs() {
            [run] => format!("{} + {rank}", run.start),
            runs => format!("member_at({}, {}, {rank})", self.set(set), runs.len()),
        }
    }

    /// The value of a column in the wide relation's row number `row`.
    pub fn of_row(&mut self, grid: &Grid, column: usize, row: &str) -> String {
        let rows = grid.columns[column].stride / (64 * grid.words().len() as u64);
        let set = &grid.columns[column].set;
        self.member(set, &format!("{row} / {rows} % {}", set.len()))
    }
}

pub fn declare(plan: &Plan, relation: Rel, names: &mut Names, symbols: &Symbols, code: &mut Code) {
    let this = &plan.relations[relation];
    let name = names.relations[relation].clone();
    let args: Vec<String> = (0..this.arity).map(|column| format!("a{column}")).collect();
    let head = parameters(&args);
    let list = args.join(", ");
    let tuple = text::tuple(&args);
    let signature = write::signature(symbols, this.pred);
    let tracked = u8::from(!this.triggers.is_empty());
    code.line("");
    let mut fields = String::new();
    let mut has = format!("position_of(&{name}, {tuple}) != NONE");
    let mut add = format!("add_sparse(&{name}, {tuple})");
    if let Some(grid) = this.layout.grid() {
        code.comment(&format!("{signature}: bits {} to {}", grid.base, grid.base + grid.bits - 1));
        address_function(&format!("{name}_bit"), grid, None, names, code);
        let address = format!("{name}_bit({list})");
        has = format!("is_set({address})");
        add = format!("add_packed(&{name}, {address}, {tuple})");
        if grid.row.is_some() {
            address_function(&format!("{name}_row"), grid, grid.row, names, code);
            fields = format!("{}, .tracked = {tracked}", row_fields(grid));
            add = format!("add_wide(&{name}, {address})");
        }
    } else {
        code.comment(&format!("{signature}: sparse"));
    }
    code.line(format!("DATA relation {name} = {{.arity = {}{fields}}};", this.arity));
    code.line(format!("HELPER int {name}_has({head}) {{ return {has}; }}"));
    code.line(format!("HELPER void {name}_add({head}) {{ {add}; }}"));
    for (index, columns) in this.indexes.iter().enumerate() {
        code.array(
            &format!("const uint32_t {name}_key{index}"),
            columns.iter().map(usize::to_string),
        );
        let fields =
            format!(".of = &{name}, .width = {}, .columns = {name}_key{index}", columns.len());
        code.line(format!("DATA tuple_index {name}_index{index} = {{{fields}}};"));
    }
}

fn row_fields(grid: &Grid) -> String {
    let words = grid.words().len() as u64;
    let rows = grid.bits / 64 / words;
    format!(", .first_word = {}, .rows = {rows}, .row_words = {words}", grid.base / 64)
}

fn parameters(names: &[String]) -> String {
    let typed: Vec<String> = names.iter().map(|name| format!("symbol {name}")).collect();
    if typed.is_empty() { "void".into() } else { typed.join(", ") }
}

/// An atom's bit; or, without the column `row`, the word at which its row would have symbol 0.
fn address_function(
    name: &str,
    grid: &Grid,
    row: Option<usize>,
    names: &mut Names,
    code: &mut Code,
) {
    let columns = || grid.columns.iter().enumerate().filter(|pair| Some(pair.0) != row);
    let args: Vec<String> = columns().map(|(at, _)| format!("a{at}")).collect();
    code.open(format!("HELPER int64_t {name}({})", parameters(&args)));
    let (unit, base) = match row {
        Some(_) => (64, (grid.base / 64) as i64 - i64::from(grid.words().start)),
        None => (1, grid.base as i64),
    };
    let mut sum = base.to_string();
    for (at, column) in columns() {
        let (rank, outside) = match column.set.runs() {
            [run] => (
                format!("(int64_t)a{at} - {}", run.start),
                format!(" || i{at} >= {}", column.set.len()),
            ),
            runs => (
                format!("rank_in({}, {}, a{at})", names.set(&column.set), runs.len()),
                String::new(),
            ),
        };
        code.line(format!("int64_t i{at} = {rank};"));
        code.line(format!("if (i{at} < 0{outside}) return NOWHERE;"));
        sum += &format!(" + {} * i{at}", column.stride / unit);
    }
    code.line(format!("return {sum};"));
    code.close_to(0);
}
