//! Turns one clause, read in a chosen order, into a nest of loops.

use super::catalog::{Catalog, Form};
use super::order::{Body, Order, SMALL_GRID};
use super::{Access, Action, Binds, Row, Slot, Source, Step};
use crate::logic::{Comparator, Literal, Term};
use crate::pipeline::Domain;

pub struct Nest {
    pub steps: Vec<Step>,
    pub witness: usize,
    pub action: Action,
    /// The relation whose delta the nest reads: the atom's own, or a copy.
    pub trigger: Option<super::Rel>,
}

pub fn nest(body: &Body, action: Action, catalog: &mut Catalog) -> Option<Nest> {
    let row = row_variable(body, &action, catalog).and_then(|var| body.order(Some(var), catalog));
    let orders = row.into_iter().chain(body.order(None, catalog));
    let order = orders.min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    let read = match &action {
        Action::Add(heads) => heads.iter().collect(),
        Action::AddRow(head, _) => vec![head],
        Action::Ground { heads, body, negated } => {
            heads.iter().chain(body).chain(negated).collect()
        }
    };
    let needed = read.iter().flat_map(|access: &&Access| access.args.iter().copied()).collect();
    let mut atoms: Vec<_> = body.atoms.iter().cloned().map(Some).collect();
    let delta = body.delta.and_then(|at| atoms[at].take());
    let (absent, builtins) = (body.absent.clone(), body.builtins.clone());
    let bound = body.initially_bound();
    let builder = Builder {
        body,
        catalog,
        steps: Vec::new(),
        bound,
        atoms,
        absent,
        builtins,
        needed,
        witness: 0,
    };
    Some(builder.build(delta, &order, action))
}

/// The variable of the head's row, if all that is said about it can be said with word operations.
fn row_variable(body: &Body, action: &Action, catalog: &Catalog) -> Option<Slot> {
    let Action::Add(heads) = action else { return None };
    let [head] = &heads[..] else { return None };
    let var = head.args[catalog.layout(head.relation).row()?];
    let occurrences = |access: &Access| access.args.iter().filter(|&&arg| arg == var).count();
    let simple = |literal: &Literal| {
        !literal.vars().any(|v| v == var) || differs_from(literal, var).is_some()
    };
    let fits = (var as usize) < body.variables
        && body.atoms.iter().any(|atom| occurrences(atom) == 1)
        && body
            .atoms
            .iter()
            .chain(&body.absent)
            .chain([head])
            .all(|access| occurrences(access) <= 1)
        && body.builtins.iter().all(simple);
    fits.then_some(var)
}

/// The other side of `var != other`.
fn differs_from(literal: &Literal, var: Slot) -> Option<Slot> {
    let Literal::Compare(comparison) = literal else { return None };
    let (a, b) =
        comparison.plain_sides().filter(|_| comparison.comparator == Comparator::NotEqual)?;
    let (a, b) = (a.var()?, b.var()?);
    (a != b && (a == var || b == var)).then_some(if a == var { b } else { a })
}

fn slot(term: Term) -> Slot {
    term.var().unwrap_or_default()
}

struct Builder<'a, 'c> {
    body: &'a Body,
    catalog: &'a mut Catalog<'c>,
    steps: Vec<Step>,
    bound: Vec<bool>,
    /// What no step has dealt with yet.
    atoms: Vec<Option<Access>>,
    absent: Vec<Access>,
    builtins: Vec<Literal>,
    /// The registers that the action reads.
    needed: Vec<Slot>,
    witness: usize,
}

impl Builder<'_, '_> {
    fn build(mut self, delta: Option<Access>, order: &Order, mut action: Action) -> Nest {
        let in_row = |access: &Access| order.row.is_some_and(|var| access.args.contains(&var));
        let rows =
            self.atoms.iter().flatten().chain(&self.absent).chain(&delta).filter(|a| in_row(a));
        let outer: Vec<Slot> = rows.flat_map(|access| access.args.clone()).collect();
        let excepted = self.builtins.iter().filter_map(|literal| differs_from(literal, order.row?));
        self.needed.extend(outer.iter().copied().chain(excepted).collect::<Vec<_>>());

        let delta = delta.map(|access| match order.row.filter(|_| in_row(&access)) {
            Some(var) => self.as_row(access, var),
            None => access,
        });
        if let Some(access) = &delta {
            self.read_delta(access, order.row);
        }
        self.settle();
        for &(at, form) in &order.visits {
            if let Some(access) = self.atoms[at].take() {
                self.visit(access, form);
                self.settle();
            }
        }
        if let (Some(var), Action::Add(heads)) = (order.row, &action) {
            let positive: Vec<Slot> =
                self.atoms.iter().flatten().flat_map(|a| a.args.clone()).collect();
            positive.into_iter().filter(|&arg| arg != var).for_each(|arg| self.enumerate(arg));
            let changed = delta.clone().filter(in_row);
            let others: Vec<Access> = self.atoms.iter_mut().filter_map(Option::take).collect();
            let with = changed.iter().cloned().chain(others).collect();
            action = Action::AddRow(heads[0].clone(), self.row(var, with, changed.is_some(), true));
        }
        Nest {
            steps: self.steps,
            witness: self.witness,
            action,
            trigger: delta.map(|a| a.relation),
        }
    }

    fn is_bound(&self, slot: Slot) -> bool {
        self.bound[slot as usize]
    }

    /// Marks the registers as bound by the step that is about to be added.
    fn bind(&mut self, slots: impl IntoIterator<Item = Slot>) -> Binds {
        let bind = |slot: Slot| {
            let new = !std::mem::replace(&mut self.bound[slot as usize], true);
            if new && self.needed.contains(&slot) {
                self.witness = self.steps.len() + 1;
            }
            new
        };
        slots.into_iter().map(bind).collect()
    }

    fn as_row(&mut self, access: Access, var: Slot) -> Access {
        let column = access.args.iter().position(|&arg| arg == var).unwrap_or_default();
        Access { relation: self.catalog.in_form(access.relation, Form::Row(column)), ..access }
    }

    fn read_delta(&mut self, access: &Access, row_action: Option<Slot>) {
        let Some(row) = self.catalog.layout(access.relation).row() else {
            let binds = self.bind(access.args.clone());
            return self.steps.push(Step::Scan {
                access: access.clone(),
                binds,
                source: Source::Delta,
            });
        };
        let outer = access.args.iter().enumerate().filter(|pair| pair.0 != row).map(|pair| *pair.1);
        let mut binds = self.bind(outer);
        binds.insert(row, false);
        self.steps.push(Step::Changed { access: access.clone(), binds });
        let var = access.args[row];
        if self.is_bound(var) {
            // The atom may be an old one, which costs a little work and changes nothing.
            self.steps.push(Step::Test { access: access.clone(), present: true });
        } else if row_action != Some(var) {
            self.bits(access.clone(), var, true);
        }
    }

    fn enumerate(&mut self, var: Slot) {
        if let (false, Domain::Finite(set)) = (self.is_bound(var), &self.body.ranges[var as usize])
        {
            self.bind([var]);
            self.steps.push(Step::Range { var, set: set.clone() });
            self.settle();
        }
    }

    fn visit(&mut self, access: Access, form: Form) {
        let access = Access { relation: self.catalog.in_form(access.relation, form), ..access };
        let grid = self.catalog.layout(access.relation).grid();
        if grid.is_none_or(|grid| grid.row.is_none() && grid.bits > SMALL_GRID) {
            let keys: Vec<usize> =
                (0..access.args.len()).filter(|&c| self.is_bound(access.args[c])).collect();
            let source = if keys.is_empty() {
                Source::All
            } else {
                Source::Index(self.catalog.index(access.relation, keys))
            };
            let binds = self.bind(access.args.clone());
            return self.steps.push(Step::Scan { access, binds, source });
        }
        let row = grid.and_then(|grid| grid.row);
        for column in (0..access.args.len()).filter(|&column| Some(column) != row) {
            self.enumerate(access.args[column]);
        }
        match row.map(|row| access.args[row]).filter(|&var| !self.is_bound(var)) {
            Some(var) => self.bits(access, var, false),
            None => self.steps.push(Step::Test { access, present: true }),
        }
    }

    /// Whether `var` is the row of the access as it stands, and all else in it has a value.
    fn is_row_of(&self, access: &Access, var: Slot) -> bool {
        let row = self.catalog.layout(access.relation).row();
        let fits = |(column, &arg): (usize, &Slot)| {
            if Some(column) == row { arg == var } else { self.is_bound(arg) }
        };
        row.is_some() && access.args.iter().enumerate().all(fits)
    }

    /// Loops over a row, and-ed with the other rows of the same variable that are at hand.
    fn bits(&mut self, first: Access, var: Slot, from_delta: bool) {
        let mut with = vec![first];
        for at in 0..self.atoms.len() {
            if self.atoms[at].as_ref().is_some_and(|access| self.is_row_of(access, var)) {
                with.extend(self.atoms[at].take());
            }
        }
        let row = self.row(var, with, from_delta, false);
        self.bind([var]);
        self.steps.push(Step::Bits(row));
    }

    /// With `last`, no step can follow, so the row takes in all that is said about the variable.
    fn row(&mut self, var: Slot, with: Vec<Access>, from_delta: bool, last: bool) -> Row {
        let with: Vec<Access> = with.into_iter().map(|access| self.as_row(access, var)).collect();
        let absent = std::mem::take(&mut self.absent).into_iter();
        let (without, absent): (Vec<_>, _) =
            absent.partition(|access| last || self.is_row_of(access, var));
        self.absent = absent;
        let without = without.into_iter().map(|access| self.as_row(access, var)).collect();
        let except =
            self.builtins.iter().filter(|_| last).filter_map(|l| differs_from(l, var)).collect();
        let grids = with.iter().filter_map(|access| self.catalog.layout(access.relation).grid());
        let hull = self.body.ranges[var as usize].finite().map_or(0..0, |set| set.hull());
        let words =
            grids.map(|grid| grid.words()).fold(hull.start / 64..hull.end.div_ceil(64), |a, b| {
                a.start.max(b.start)..a.end.min(b.end)
            });
        Row { var, with, from_delta, without, except, words }
    }

    /// Adds every test and computation that has its inputs, as early as can be.
    fn settle(&mut self) {
        while let Some(at) = self.builtins.iter().position(|literal| self.is_ready(literal)) {
            let step = match self.builtins.remove(at) {
                Literal::Build(build) => self.term_step(&build),
                Literal::Compare(comparison) => {
                    match comparison.assignment(|term| term.is_known(&self.bound)) {
                        Some((target, expr)) => {
                            self.bind([slot(target)]);
                            Step::Assign { var: slot(target), expr: expr.map(&mut slot) }
                        }
                        None => Step::Compare(comparison.map(&mut slot)),
                    }
                }
                Literal::Atom(_) | Literal::Not(_) => continue,
            };
            self.steps.push(step);
        }
        let ready = |access: &mut Access| access.args.iter().all(|&arg| self.bound[arg as usize]);
        let present = self.atoms.iter_mut().filter_map(|atom| atom.take_if(ready));
        self.steps.extend(present.map(|access| Step::Test { access, present: true }));
        self.steps.extend(
            self.absent.extract_if(.., ready).map(|access| Step::Test { access, present: false }),
        );
    }

    fn is_ready(&self, literal: &Literal) -> bool {
        let computed = literal.computes(&self.bound);
        // A new term waits for the atoms: most would be built for a body that then fails.
        let early = matches!(literal, Literal::Build(build) if !build.whole.is_known(&self.bound))
            && self.atoms.iter().flatten().next().is_some()
            && computed.iter().all(|&var| !self.is_matched(var));
        literal.vars().all(|var| self.is_bound(var)) || !computed.is_empty() && !early
    }

    /// Whether the variable's value is part of some body atom, and so an existing term.
    fn is_matched(&self, var: Slot) -> bool {
        let encloses = |literal: &Literal| match literal {
            Literal::Build(build) => {
                build.parts.contains(&Term::Var(var))
                    && slot(build.whole) > var
                    && self.is_matched(slot(build.whole))
            }
            _ => false,
        };
        self.body.atoms.iter().any(|atom| atom.args.contains(&var))
            || self.body.builtins.iter().any(encloses)
    }

    fn term_step(&mut self, build: &crate::logic::Build) -> Step {
        let (whole, functor) = (slot(build.whole), build.functor);
        let parts: Vec<Slot> = build.parts.iter().map(|&part| slot(part)).collect();
        if self.is_bound(whole) {
            return Step::Decompose { whole, functor, binds: self.bind(parts.clone()), parts };
        }
        self.bind([whole]);
        Step::Compose { whole, functor, parts, creates: !self.is_matched(whole) }
    }
}
