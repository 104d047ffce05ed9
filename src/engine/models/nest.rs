//! The interpreter of one nest of loops. Each function says whether it reached the action.

use std::ops::Range;

use smallvec::SmallVec;

use super::closure::{BATCH, Closure};
use super::store::Tuple;
use super::words;
use crate::engine::Event;
use crate::engine::ground::{AtomId, Rule};
use crate::logic::{Comparison, Constant, Expr, Fault, Limit, Stop, Value};
use crate::pipeline::plan::{Access, Action, Holds, Loop, Row, Slot, Source, Step};

type Reached = Result<bool, Stop>;

pub struct Nest<'n, 'a, 'l> {
    closure: &'n mut Closure<'a, 'l>,
    plan: &'a Loop,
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
        access.args.iter().for_each(|&slot| tuple.push(self.registers[slot as usize]));
        tuple
    }

    fn value(&self, slot: Slot) -> Value {
        self.closure.pipeline.addresses.numbering.value(self.registers[slot as usize])
    }

    fn set_value(&mut self, slot: Slot, value: Value) {
        self.registers[slot as usize] = self.closure.pipeline.addresses.numbering.number(value);
    }

    #[inline(always)]
    fn step(&mut self, at: usize) -> Reached {
        self.closure.budget.spend(4)?;
        match (self.plan.steps.get(at), &self.plan.action) {
            (Some(step), _) => self.enter(at, step),
            (None, Action::Add(heads)) => self.add(heads).map(|()| true),
            (None, Action::AddRow(head, row)) => self.add_row(head, row).map(|()| true),
            (None, Action::Ground { heads, body, negated }) => {
                self.ground([heads, body, negated]).map(|()| true)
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
            Step::Test { access, present } => {
                self.closure.store.contains(access.relation, &self.tuple(access)) == *present
            }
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

    fn changed_rows(&mut self, at: usize, access: &Access, binds: &[bool]) -> Reached {
        let Some(grid) = self.closure.store.grid(access.relation) else { return Ok(false) };
        for index in 0..self.closure.store.contents[access.relation].delta_rows.len() {
            let change = self.closure.store.contents[access.relation].delta_rows[index].clone();
            self.changed =
                grid.words().start + change.words.start..grid.words().start + change.words.end;
            let mut outer = grid
                .atom(change.row as u64 * 64)
                .enumerate()
                .filter(|pair| Some(pair.0) != grid.row);
            let matches = outer.all(|(c, number)| {
                bind(&mut self.registers, &access.args[c..], &binds[c..], &[number])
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
        let (mut address, words) = (grid.base, grid.words());
        for (at, (column, &slot)) in grid.columns.iter().zip(&access.args).enumerate() {
            if Some(at) != grid.row {
                address +=
                    u64::from(column.set.rank(self.registers[slot as usize])?) * column.stride;
            }
        }
        Some((((address / 64) as usize).wrapping_sub(words.start as usize), words))
    }

    #[inline(always)]
    fn span(&self, row: &Row) -> Range<u32> {
        if row.from_delta { overlap(&row.words, &self.changed) } else { row.words.clone() }
    }

    #[inline(always)]
    fn first_source(&self, row: &Row, span: &Range<u32>) -> Option<&[u64]> {
        let store = &self.closure.store;
        let words = if row.from_delta { &store.delta } else { store.words() };
        Some(&words[place(self.row_of(&row.with[0]).filter(|_| !span.is_empty())?.0, span)])
    }

    /// Appends the row's words in `span` to `out`.
    fn combine(&self, row: &Row, span: &Range<u32>, out: &mut Vec<u64>) -> Option<()> {
        let (start, words) = (out.len(), self.closure.store.words());
        out.extend_from_slice(self.first_source(row, span)?);
        let out = &mut out[start..];
        for access in &row.with[1..] {
            out.iter_mut()
                .zip(&words[place(self.row_of(access)?.0, span)])
                .for_each(|(out, word)| *out &= word);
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

    fn bits(&mut self, at: usize, row: &Row) -> Reached {
        let (span, mut scratch) = (self.span(row), std::mem::take(&mut self.scratch));
        let (start, mut reached) = (scratch.len(), false);
        let exists = self.combine(row, &span, &mut scratch).is_some();
        self.scratch = scratch;
        self.closure.budget.spend(span.len())?;
        'words: for (index, word) in span.enumerate().filter(|_| exists) {
            for bit in words::ones(self.scratch[start + index]) {
                self.registers[row.var as usize] = word * 64 + bit;
                reached = self.inside(at)?;
                if reached {
                    break 'words;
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
        for number in row
            .iter()
            .zip(first..)
            .flat_map(|(&word, at)| words::ones(word).map(move |bit| at * 64 + bit))
        {
            self.registers[var as usize] = number;
            self.closure.budget.spend(10)?;
            self.add(std::slice::from_ref(head))?;
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, heads: &[Access]) -> Result<(), Stop> {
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
        if let (Action::Add(heads), false) = (&self.plan.action, self.batch.is_empty()) {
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
        if let Some(clause) = self.plan.clause.filter(|_| certain) {
            let (atom, by) =
                (closure.atom(head.relation, tuple), closure.instance(clause, &self.registers));
            let bit = closure.store.address(head.relation, tuple);
            closure.listener.emit(0, || Event::Derived { atom, by, bit });
        }
    }

    /// Lists an instance, without the conditions that are known to hold.
    fn ground(&mut self, parts: [&[Access]; 3]) -> Result<(), Stop> {
        let [heads, body, negated] = [0, 1, 2].map(|part| {
            let mut ids = SmallVec::<[AtomId; 8]>::new();
            for access in parts[part] {
                let tuple = self.tuple(access);
                let closure = &mut *self.closure;
                let plan = &closure.pipeline.plan;
                let certain = plan.certain[plan.relations[access.relation].pred];
                let known = match part {
                    1 => certain.is_some_and(|certain| closure.store.contains(certain, &tuple)),
                    2 => !closure.store.contains(access.relation, &tuple),
                    _ => false,
                };
                if !known {
                    ids.push(closure.ground.intern(closure.atom(access.relation, &tuple)));
                }
            }
            ids
        });
        let (closure, rule) =
            (&mut *self.closure, Rule { heads: &heads, body: &body, negated: &negated });
        if closure.violated
            || !closure.pipeline.plan.keeps_satisfied
                && heads.iter().any(|head| body.contains(head))
        {
            return Ok(());
        }
        if closure.ground.is_full() {
            return Err(closure
                .budget
                .stop(Limit::Size("the open instances have more than a billion atoms")));
        }
        closure.violated = rule.len() == 0;
        closure.ground.push(rule, closure.place(self.plan));
        if let Some(clause) = self.plan.clause.filter(|_| closure.listener.is_on()) {
            let instance = closure.instance(clause, &self.registers);
            closure.ground.instances.push(instance.clone());
            closure.listener.emit(0, || Event::Open(instance));
        }
        closure.budget.spend(20 * rule.len())
    }

    fn fault(&mut self, fault: Fault) -> bool {
        let place = self.closure.place(self.plan);
        self.closure.faults.insert((place, fault));
        false
    }

    fn compare(&mut self, comparison: &Comparison<Slot>) -> bool {
        let holds = comparison.holds(self.closure.symbols, &|slot| self.value(slot));
        holds.unwrap_or_else(|fault| self.fault(fault))
    }

    fn assign(&mut self, var: Slot, expr: &Expr<Slot>) -> Reached {
        let value = match expr {
            Expr::Leaf(slot) => self.value(*slot),
            Expr::Apply(..) => match expr.number(self.closure.symbols, &|slot| self.value(slot)) {
                Ok(number) => {
                    self.closure.budget.spend(10 * number.weight())?;
                    self.closure.symbols.number(number)
                }
                Err(fault) => return Ok(self.fault(fault)),
            },
        };
        self.set_value(var, value);
        Ok(true)
    }

    fn compose(&mut self, whole: Slot, functor: Value, parts: &[Slot], creates: bool) -> bool {
        let parts: SmallVec<[Value; 4]> = parts.iter().map(|&part| self.value(part)).collect();
        let symbols = &mut *self.closure.symbols;
        let term = if creates {
            Some(symbols.compound(functor, &parts))
        } else {
            symbols.find(Constant::Compound(functor, &parts))
        };
        term.map(|term| self.set_value(whole, term)).is_some()
    }

    fn decompose(&mut self, whole: Slot, functor: Value, parts: &[Slot], binds: &[bool]) -> bool {
        let Constant::Compound(found, args) = self.closure.symbols.get(self.value(whole)) else {
            return false;
        };
        let numbers: Tuple =
            args.iter().map(|&arg| self.closure.pipeline.addresses.numbering.number(arg)).collect();
        found == functor
            && args.len() == parts.len()
            && bind(&mut self.registers, parts, binds, &numbers)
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
