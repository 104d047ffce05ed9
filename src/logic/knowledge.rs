//! The knowledge base: what each file or entry stated. Cloning one is cheap, which is how a failed
//! entry changes nothing and how undo works.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Origin;
use super::{Clause, Place, Pred, PredMap, Query, Source, SourceId, Table, Value};

/// What one text stated.
#[derive(Clone, Debug)]
pub struct Unit {
    pub source: Arc<Source>,
    /// Everything but the ground facts.
    pub clauses: Vec<Arc<Clause>>,
    pub tables: Vec<Arc<Table>>,
    pub queries: Vec<Query>,
    /// Symbols whose numbers the text fixes, in order.
    pub symbol_order: Vec<Value>,
    /// The first place where a body or query uses each predicate.
    pub uses: Vec<(Pred, Range<usize>)>,
    /// The bytes of each statement that became clauses, in the order of the text.
    pub spans: Vec<Range<u32>>,
    /// The statements of `syntax` that no longer hold.
    pub retracted: FxHashSet<Place>,
    /// Predicates that a directive says may have no clauses.
    pub declared: Vec<Pred>,
    /// The predicates that models show, if the text says so.
    pub shown: Option<Vec<Pred>>,
    /// Its language lets a variable stand for any term, and not just for a known constant.
    pub open_world: bool,
    /// It is a Prolog file, whose variables also stand for the numbers that are computed.
    pub is_prolog: bool,
    /// What its `#const` directives give names to.
    pub constants: FxHashMap<String, Value>,
    pub syntax: super::Syntax,
}

#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    pub units: Vec<Arc<Unit>>,
}

/// A clause or a fact, where both are handled alike.
pub type Statement = Arc<Clause>;

impl Unit {
    pub fn new(source: Arc<Source>) -> Self {
        Self {
            source,
            clauses: Vec::new(),
            tables: Vec::new(),
            queries: Vec::new(),
            symbol_order: Vec::new(),
            uses: Vec::new(),
            spans: Vec::new(),
            retracted: FxHashSet::default(),
            declared: Vec::new(),
            shown: None,
            open_world: false,
            is_prolog: false,
            constants: FxHashMap::default(),
            syntax: None,
        }
    }

    /// Adds the clauses of the statement at `bytes`, which comes after those added so far.
    pub fn add(&mut self, clauses: impl IntoIterator<Item = Clause>, bytes: Range<usize>) {
        self.clauses.extend(clauses.into_iter().map(Arc::new));
        self.spans.push(bytes.start as u32..bytes.end as u32);
    }

    pub fn fact_count(&self) -> usize {
        self.tables.iter().map(|table| table.len()).sum()
    }

    pub fn statement_count(&self) -> usize {
        self.fact_count() + self.clauses.len()
    }

    /// Facts and clauses in the order of the text. Each is built only when it is reached.
    pub fn statements(&self) -> impl Iterator<Item = Statement> + '_ {
        let rows = self.tables.iter().enumerate().flat_map(|(index, table)| {
            (0..table.len()).map(move |row| (table.place(row), Some(index), row))
        });
        let clauses = self.clauses.iter().enumerate().map(|(row, c)| (c.place, None, row));
        let mut order: Vec<_> = rows.chain(clauses).collect();
        order.sort();
        order.into_iter().map(|(place, table, row)| match table {
            Some(table) => Arc::new(Clause::fact(&self.tables[table].atom(row), place)),
            None => Arc::clone(&self.clauses[row]),
        })
    }
}

impl Knowledge {
    pub fn clauses(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.units.iter().flat_map(|unit| &unit.clauses)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Arc<Table>> {
        self.units.iter().flat_map(|unit| &unit.tables)
    }

    pub fn queries(&self) -> impl Iterator<Item = &Query> {
        self.units.iter().flat_map(|unit| &unit.queries)
    }

    pub fn statements(&self) -> impl Iterator<Item = Statement> + '_ {
        self.units.iter().flat_map(|unit| unit.statements())
    }

    pub fn statement_count(&self) -> usize {
        self.units.iter().map(|unit| unit.statement_count()).sum()
    }

    /// The predicates that a fact or a head defines, in order of appearance.
    pub fn defined(&self) -> Vec<Pred> {
        let heads = self.clauses().flat_map(|clause| &clause.heads).map(|head| head.pred);
        let mut seen = PredMap::default();
        let declared = self.units.iter().flat_map(|unit| unit.declared.iter().copied());
        self.tables()
            .map(|table| table.pred)
            .chain(heads)
            .chain(declared)
            .filter(|&p| seen.insert(p))
            .collect()
    }

    pub fn source(&self, id: SourceId) -> Option<&Arc<Source>> {
        self.units.iter().map(|unit| &unit.source).find(|source| source.id == id)
    }

    /// The statement as the user wrote it, on one line. Plain facts have none.
    pub fn statement_text(&self, place: Place) -> Option<String> {
        Some(self.raw_text(place)?.lines().map(str::trim).collect::<Vec<_>>().join(" "))
    }

    pub fn raw_text(&self, place: Place) -> Option<&str> {
        Some(&self.source(place.source)?.text[self.span(place)?])
    }

    pub fn span(&self, place: Place) -> Option<Range<usize>> {
        let unit = self.units.iter().find(|unit| unit.source.id == place.source)?;
        let span =
            &unit.spans[unit.spans.binary_search_by_key(&place.offset, |span| span.start).ok()?];
        Some(span.start as usize..span.end as usize)
    }

    /// Whether the two are copies of one state.
    pub fn is_same(&self, other: &Self) -> bool {
        self.units.iter().map(Arc::as_ptr).eq(other.units.iter().map(Arc::as_ptr))
    }

    /// How a message names a place: `line 9` while there is one file, else `family.qa:9`.
    pub fn cite(&self, place: Place) -> String {
        let Some(source) = self.source(place.source) else { return "the query".into() };
        if source.origin == Origin::Entry {
            return source.name.clone();
        }
        let line = source.line(place.offset as usize);
        match self.units.iter().filter(|unit| unit.source.origin != Origin::Entry).nth(1) {
            None => format!("line {line}"),
            Some(_) => format!("{}:{line}", source.name),
        }
    }
}
