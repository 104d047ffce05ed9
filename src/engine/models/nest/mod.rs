//! The interpreter of one nest of loops. Each function says whether it reached the action.

mod instances;
mod values;

use std::ops::Range;

use super::closure::{BATCH, Closure};
use super::store::Tuple;
use super::tuples::LOOK_AHEAD;
use super::words;
use crate::engine::Event;
use crate::logic::Stop;
use crate::pipeline::plan::{Access, Action, Holds, Loop, Row, Slot, Source, Step};

type Reached = Result<bool, Stop>;

pub struct Nest<'n, 'a, 'l> {
    closure: &'n mut Closure<'a, 'l>,
    plan: &'a Loop,
    /// A symbol number for each slot: the clause's variables first.
    registers: Vec<u32>,
    /// The words of the current delta row that changed, counted from symbol 0.
    changed: Range<u32>,
    /// Rows being worked on, innermost last.
    scratch: Vec<u64>,
    /// Tuples that wait to go into the head's sparse relation.
    batch: Vec<u32>,
}

impl<'n, 'a, 'l> Nest<'n, 'a, 'l> {
    pub fn new(closure: &'n mut Closure<'a, 'l>, plan: &'a Loop) -> Self {
        let registers = plan.registers.clone();
        Self { closure, plan, registers, changed: 0..0, scratch: Vec::new(), batch: Vec::new() }
    }

    pub fn run(mut self) -> Result<(), Stop> {
        self.step(0)?;
        self.flush()
    }

    #[inline]
    fn tuple(&self, access: &Access) -> Tuple {
        let mut tuple = Tuple::new();
        for &slot in &access.args {
            tuple.push(self.registers[slot as usize]);
        }
        tuple
    }

    #[inline(always)]
    fn holds(&self, access: &Access) -> bool {
        let store = &self.closure.store;
        let numbers = access.args.iter().map(|&slot| self.registers[slot as usize]);
        match store.grid(access.relation) {
            Some(grid) => grid.address(numbers).is_some_and(|bit| store.is_set(bit)),
            None => store.contains(access.relation, &self.tuple(access)),
        }
    }

    /// Tests are passed here and not in `enter`: most fail, and the call would cost more than they.
    #[inline(always)]
    fn step(&mut self, mut at: usize) -> Reached {
        self.closure.budget.spend(4)?;
        while let Some(Step::Test { access, present }) = self.plan.steps.get(at) {
            if self.holds(access) != *present {
                return Ok(false);
            }
            at += 1;
        }
        match (self.plan.steps.get(at), &self.plan.action) {
            (Some(step), _) => self.enter(at, step),
            (None, Action::Add(heads)) => self.add(heads).map(|()| true),
            (None, Action::AddRow(head, row)) => self.add_row(head, row).map(|()| true),
            (None, Action::Ground { heads, body, negated }) => {
                self.ground(heads, body, negated).map(|()| true)
            }
        }
    }

    /// Runs the steps inside the loop at `at`, and says whether that loop can end.
    #[inline(always)]
    fn inside(&mut self, at: usize) -> Reached {
        Ok(self.step(at + 1)? && at >= self.plan.witness)
    }

    fn enter(&mut self, at: usize, step: &'a Step) -> Reached {
        let passes = match step {
            Step::Range { var, set } => {
                for number in set.iter() {
                    self.registers[*var as usize] = number;
                    if self.inside(at)? {
                        return Ok(true);
                    }
                }
                false
            }
            Step::Changed { access, binds } => return self.changed_rows(at, access, binds),
            Step::Bits(row) => return self.bits(at, row),
            Step::Scan { access, binds, source } => return self.scan(at, access, binds, *source),
            Step::Test { access, present } => self.holds(access) == *present,
            Step::Compare(comparison) => self.compare(comparison),
            Step::Assign { var, expr } => self.assign(*var, expr)?,
            Step::Compose { whole, functor, parts, creates } => {
                self.compose(*whole, *functor, parts, *creates)
            }
            Step::Decompose { whole, functor, parts, binds } => {
                self.decompose(*whole, *functor, parts, binds)
            }
        };
        if passes { self.step(at + 1) } else { Ok(false) }
    }

    fn scan(&mut self, at: usize, access: &Access, binds: &[bool], source: Source) -> Reached {
        let contents = &self.closure.store.contents[access.relation];
        let (mut next, end) = match source {
            Source::Delta => (Some(contents.delta_tuples.start), contents.delta_tuples.end),
            Source::All => (Some(0), contents.tuples.len()),
            Source::Index(index) => (
                contents.tuples.first(index, |column| self.registers[access.args[column] as usize]),
                usize::MAX,
            ),
        };
        while let Some(position) = next.filter(|&position| position < end) {
            let tuples = &self.closure.store.contents[access.relation].tuples;
            next = if let Source::Index(index) = source {
                tuples.next(index, position)
            } else {
                if position % LOOK_AHEAD == 0 {
                    self.look_ahead(at, access, position..end);
                }
                Some(position + 1)
            };
            if !bind(&mut self.registers, &access.args, binds, tuples.get(position)) {
                self.closure.budget.spend(2)?;
            } else if self.inside(at)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Preloads what the next step will look up for the first of the `outer` tuples at `positions`.
    fn look_ahead(&self, at: usize, outer: &Access, positions: Range<usize>) {
        let Some(&Step::Scan { ref access, source: Source::Index(index), .. }) =
            self.plan.steps.get(at + 1)
        else {
            return;
        };
        let contents = &self.closure.store.contents;
        let (scanned, sought) =
            (&contents[outer.relation].tuples, &contents[access.relation].tuples);
        let number = |position: usize, slot: Slot| match outer.args.iter().position(|&s| s == slot)
        {
            Some(column) => scanned.get(position)[column],
            None => self.registers[slot as usize],
        };
        if sought.is_large() {
            let first =
                |position| sought.first(index, |column| number(position, access.args[column]));
            sought.preload(index, positions.map(first));
        }
    }

    fn changed_rows(&mut self, at: usize, access: &Access, binds: &[bool]) -> Reached {
        let Some(grid) = self.closure.store.grid(access.relation) else { return Ok(false) };
        for index in 0..self.closure.store.contents[access.relation].delta_rows.len() {
            let change = self.closure.store.contents[access.relation].delta_rows[index].clone();
            let first = grid.words().start;
            self.changed = first + change.words.start..first + change.words.end;
            let mut outer = grid
                .atom(change.row as u64 * 64)
                .enumerate()
                .filter(|&(column, _)| Some(column) != grid.row);
            let matches = outer.all(|(column, number)| {
                bind(&mut self.registers, &access.args[column..], &binds[column..], &[number])
            });
            if matches && self.inside(at)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Where the access's row would start if it began at symbol 0, and the words that it has.
    #[inline(always)]
    fn row_of(&self, access: &Access) -> Option<(usize, Range<u32>)> {
        let grid = self.closure.store.grid(access.relation)?;
        let mut address = grid.base;
        let words = grid.words();
        for (at, (column, &slot)) in grid.columns.iter().zip(&access.args).enumerate() {
            if Some(at) != grid.row {
                address +=
                    u64::from(column.set.rank(self.registers[slot as usize])?) * column.stride;
            }
        }
        // The origin may lie before the array; adding a word that the row has wraps it back.
        Some((((address / 64) as usize).wrapping_sub(words.start as usize), words))
    }

    /// The words of the row that are worth a look.
    #[inline(always)]
    fn span(&self, row: &Row) -> Range<u32> {
        if row.from_delta { overlap(&row.words, &self.changed) } else { row.words.clone() }
    }

    /// Those words of the first row to be combined; `None` if there are none.
    #[inline(always)]
    fn first_source(&self, row: &Row, span: &Range<u32>) -> Option<&[u64]> {
        let store = &self.closure.store;
        let words = if row.from_delta { &store.delta } else { store.words() };
        let (origin, _) = self.row_of(&row.with[0])?;
        if span.is_empty() { None } else { Some(&words[place(origin, span)]) }
    }

    /// Appends the row's words in `span` to `out`.
    fn combine(&self, row: &Row, span: &Range<u32>, out: &mut Vec<u64>) -> Option<()> {
        let start = out.len();
        let words = self.closure.store.words();
        out.extend_from_slice(self.first_source(row, span)?);
        let out = &mut out[start..];
        for access in &row.with[1..] {
            let (origin, _) = self.row_of(access)?;
            for (out, word) in out.iter_mut().zip(&words[place(origin, span)]) {
                *out &= word;
            }
        }
        for (origin, own) in row.without.iter().filter_map(|access| self.row_of(access)) {
            let shared = overlap(span, &own);
            for word in shared {
                out[(word - span.start) as usize] &= !words[origin.wrapping_add(word as usize)];
            }
        }
        for number in row.except.iter().map(|&slot| self.registers[slot as usize]) {
            if span.contains(&(number / 64)) {
                out[(number / 64 - span.start) as usize] &= !(1 << (number % 64));
            }
        }
        Some(())
    }

    /// Loops over the set bits of the combined row.
    fn bits(&mut self, at: usize, row: &Row) -> Reached {
        let span = self.span(row);
        let mut scratch = std::mem::take(&mut self.scratch);
        let start = scratch.len();
        let exists = self.combine(row, &span, &mut scratch).is_some();
        self.scratch = scratch;
        self.closure.budget.spend(span.len())?;
        let mut reached = false;
        if exists {
            'words: for (index, word) in span.enumerate() {
                for bit in words::ones(self.scratch[start + index]) {
                    self.registers[row.var as usize] = word * 64 + bit;
                    reached = self.inside(at)?;
                    if reached {
                        break 'words;
                    }
                }
            }
        }
        self.scratch.truncate(start);
        Ok(reached)
    }

    fn add_row(&mut self, head: &Access, row: &Row) -> Result<(), Stop> {
        let Some((origin, own)) = self.row_of(head) else { return Ok(()) };
        let span = overlap(&self.span(row), &own);
        self.closure.budget.spend(span.len() / 4)?;
        // Most rows bring nothing new, and that shows without writing anything.
        let Some(source) = self.first_source(row, &span) else { return Ok(()) };
        if !words::adds_to(source, &self.closure.store.words()[place(origin, &span)]) {
            return Ok(());
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        let start = scratch.len();
        if self.combine(row, &span, &mut scratch).is_some() {
            if self.closure.listener.is_on() {
                self.add_singly(head, row.var, span.start, &scratch[start..])?;
            }
            let first_word = origin.wrapping_add(own.start as usize);
            self.closure.store.add_words(
                head.relation,
                first_word,
                span.start - own.start,
                &scratch[start..],
            );
        }
        scratch.truncate(start);
        self.scratch = scratch;
        Ok(())
    }

    /// Adds a row's atoms one by one, so that a listener hears of each.
    fn add_singly(
        &mut self,
        head: &Access,
        var: Slot,
        first: u32,
        row: &[u64],
    ) -> Result<(), Stop> {
        for (&word, at) in row.iter().zip(first..) {
            for bit in words::ones(word) {
                self.registers[var as usize] = at * 64 + bit;
                self.closure.budget.spend(10)?;
                self.add(std::slice::from_ref(head))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, heads: &[Access]) -> Result<(), Stop> {
        // A listener must hear of each atom while the registers still hold its instance.
        if let [head] = heads
            && self.closure.store.grid(head.relation).is_none()
            && !head.args.is_empty()
            && !self.closure.listener.is_on()
        {
            self.batch.extend(head.args.iter().map(|&slot| self.registers[slot as usize]));
            return if self.batch.len() >= BATCH * head.args.len() { self.flush() } else { Ok(()) };
        }
        for head in heads {
            let tuple = self.tuple(head);
            if self.closure.store.insert(head.relation, &tuple, self.closure.budget)?
                && self.closure.listener.is_on()
            {
                self.report(head, &tuple);
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        if let Action::Add(heads) = &self.plan.action
            && !self.batch.is_empty()
        {
            self.closure.store.contents[heads[0].relation]
                .tuples
                .insert_all(&self.batch, self.closure.budget)?;
            self.batch.clear();
        }
        Ok(())
    }

    fn report(&mut self, head: &Access, tuple: &[u32]) {
        let closure = &mut *self.closure;
        let certain = closure.pipeline.plan.relations[head.relation].holds == Holds::Certain;
        if certain && let Some(clause) = self.plan.clause {
            let atom = closure.atom(head.relation, tuple);
            let by = closure.instance(clause, &self.registers);
            let bit = closure.store.address(head.relation, tuple);
            closure.listener.emit(0, || Event::Derived { atom, by, bit });
        }
    }
}

/// Gives the registers that `binds` marks their numbers, and checks the others.
#[inline(always)]
fn bind(registers: &mut [u32], slots: &[Slot], binds: &[bool], numbers: &[u32]) -> bool {
    slots.iter().zip(binds).zip(numbers).all(|((&slot, &binds), &number)| {
        if binds {
            registers[slot as usize] = number;
        }
        registers[slot as usize] == number
    })
}

fn overlap(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The positions in the array of some words of the row at `origin`.
#[inline(always)]
fn place(origin: usize, words: &Range<u32>) -> Range<usize> {
    origin.wrapping_add(words.start as usize)..origin.wrapping_add(words.end as usize)
}
