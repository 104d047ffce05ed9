//! The symbols of the generated program: their names, their order, their values and their parts.

use rustc_hash::FxHashSet;

use super::Spell;
use super::text::{self, Code};
use crate::logic::symbols::{CONS, NIL};
use crate::logic::{Comparator, Constant, Symbols, Value};
use crate::pipeline::Pipeline;

const WITH_NUMBERS: &str = "
HELPER value value_of(symbol s) { return s < SYMBOLS ? values[s] : computed_value(s); }
HELPER void print_constant(symbol s) {
    if (s < SYMBOLS) fputs(names[s], stdout); else print_number(value_of(s));
}
HELPER int compare_constants(symbol a, symbol b) {
    if (a < SYMBOLS && b < SYMBOLS) return (ranks[a] > ranks[b]) - (ranks[a] < ranks[b]);
    return order_of(value_of(a), value_of(b));
}";

const WITHOUT_NUMBERS: &str = "
HELPER void print_constant(symbol s) { fputs(names[s], stdout); }
HELPER int compare_constants(symbol a, symbol b) { return a != b; } /* no clause needs an order */";

const WITHOUT_TERMS: &str = "\
#define print_symbol print_constant
#define compare compare_constants
#define is_invented is_invented_constant";

pub struct SymbolTable<'a> {
    pipeline: &'a Pipeline,
    symbols: &'a Symbols,
    /// The values that the program has from the start, by their numbers. It numbers those that it
    /// makes from the end of this list on.
    known: Vec<Option<Value>>,
    /// It needs the order or the arithmetic of its symbols.
    pub computes: bool,
    /// It builds terms or takes them apart. Else each term is a name like any other.
    pub builds: bool,
}

impl<'a> SymbolTable<'a> {
    pub fn new(pipeline: &'a Pipeline, symbols: &'a Symbols) -> Self {
        let clauses = || pipeline.program.clauses.iter();
        let computes = clauses().flat_map(|clause| clause.comparisons()).any(|test| {
            test.plain_sides().is_none()
                || !matches!(test.comparator, Comparator::Equal | Comparator::NotEqual)
        });
        let numbering = &pipeline.addresses.numbering;
        let mut values: Vec<Value> =
            clauses().flat_map(|clause| clause.builds()).map(|build| build.functor).collect();
        let builds = !values.is_empty();
        values.extend((0..numbering.used as u32).map(|number| numbering.value(number)));
        values.extend(pipeline.program.constants(pipeline.goal()));
        let mut table = Self { pipeline, symbols, known: Vec::new(), computes, builds };
        table.add_known(values);
        table
    }

    fn add_known(&mut self, mut pending: Vec<Value>) {
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            let number = self.number(value) as usize;
            self.known.resize(self.known.len().max(number + 1), None);
            self.known[number] = Some(value);
            if let Some((functor, args)) = self.parts(value).filter(|_| seen.insert(value)) {
                pending.push(functor);
                pending.extend(args);
            }
        }
        // C has no empty arrays.
        self.known.push(None);
    }

    fn number(&self, value: Value) -> u32 {
        self.pipeline.addresses.numbering.number(value)
    }

    /// Of a term that the program knows by its parts.
    fn parts(&self, value: Value) -> Option<(Value, &'a [Value])> {
        match self.symbols.get(value) {
            Constant::Compound(functor, args) if self.builds => Some((functor, args)),
            _ => None,
        }
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        self.known.iter().flatten().copied()
    }

    /// Whether answers must be tested for Skolem symbols.
    pub fn has_invented(&self) -> bool {
        self.values().any(|value| self.parts(value).is_none() && self.symbols.is_invented(value))
    }

    pub fn count(&self) -> usize {
        self.known.len()
    }

    /// The most arguments that a term has.
    pub fn widest_term(&self) -> usize {
        let builds = self.pipeline.program.clauses.iter().flat_map(|clause| clause.builds());
        let known = self.values().filter_map(|value| Some(self.parts(value)?.1.len()));
        builds.map(|build| build.parts.len()).chain(known).max().unwrap_or(0)
    }

    /// One array item for each symbol; a term that is known by its parts, or a gap, gets `other`.
    fn each(&self, other: &str, item: impl Fn(Value) -> String) -> impl Iterator<Item = String> {
        let constants = self.known.iter().map(|value| value.filter(|&v| self.parts(v).is_none()));
        constants.map(move |value| value.map_or_else(|| other.into(), &item))
    }

    pub fn declare(&self, spell: Spell, code: &mut Code) {
        code.array("const char *const names", self.each("\"\"", |v| text::string(&spell(v))));
        if self.computes {
            self.declare_numbers(code);
        }
        code.line(if self.computes { WITH_NUMBERS } else { WITHOUT_NUMBERS });
        let test = if self.has_invented() {
            let flag = |value| u8::from(self.symbols.is_invented(value)).to_string();
            code.array("const char invented", self.each("0", flag));
            "s < SYMBOLS && invented[s]"
        } else {
            "(void)s, 0"
        };
        code.line(format!("HELPER int is_invented_constant(symbol s) {{ return {test}; }}"));
        if self.builds {
            self.declare_lists(spell, code);
            code.line(format!("\n{}", include_str!("terms.c")));
        } else {
            code.line(WITHOUT_TERMS);
        }
        self.declare_loader(code);
    }

    fn declare_numbers(&self, code: &mut Code) {
        let mut sorted: Vec<Value> = self.values().filter(|&v| self.parts(v).is_none()).collect();
        sorted.sort_by(|&a, &b| self.symbols.compare(a, b));
        let rank = |value| sorted.partition_point(|&v| self.symbols.compare(v, value).is_lt());
        code.array("const uint32_t ranks", self.each("0", |value| rank(value).to_string()));
        let fraction = |value| match self.symbols.get(value) {
            Constant::Number(number) => match number.small_parts() {
                Some((top, bottom)) if top != i64::MIN => format!("{{{top}, {bottom}}}"),
                _ => "{0, TOO_LARGE}".into(),
            },
            _ => "{0, 0}".into(),
        };
        code.array("const value values", self.each("{0, 0}", fraction));
    }

    /// Lists are written in brackets, unless `spell` hides what each name is.
    fn declare_lists(&self, spell: Spell, code: &mut Code) {
        for (macro_name, name) in [("LIST_CELL", CONS), ("EMPTY_LIST", NIL)] {
            let is_named = |&value: &Value| self.symbols.get(value) == Constant::Name(name);
            let found = self.values().find(is_named).filter(|&value| spell(value).contains(name));
            let number = found.map_or("NONE".into(), |value| self.number(value).to_string());
            code.line(format!("#define {macro_name} {number}"));
        }
    }

    fn declare_loader(&self, code: &mut Code) {
        let width = self.widest_term() + 3;
        let row = |value: Value| {
            let (functor, args) = self.parts(value)?;
            let mut row = vec![self.number(value), self.number(functor), args.len() as u32];
            row.extend(args.iter().map(|&arg| self.number(arg)));
            row.resize(width, 0);
            Some(row)
        };
        let cells: Vec<u32> = self.values().filter_map(row).flatten().collect();
        if !cells.is_empty() {
            code.comment("Each term of the problem, after its symbol.");
            code.array("const symbol known_terms", cells.iter().map(u32::to_string));
        }
        code.open("\nstatic void load_symbols(void)");
        if self.computes {
            code.line("for (symbol s = 0; s < SYMBOLS; s++) add_number(values[s], s);");
        }
        if !cells.is_empty() {
            let each = format!("for (size_t i = 0; i < {}; i += {width})", cells.len());
            code.line(format!("{each} add_term(known_terms + i + 1, known_terms[i]);"));
        }
        code.close_to(0);
    }
}
