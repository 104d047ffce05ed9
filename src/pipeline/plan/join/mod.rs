//! Turns one clause, read in a chosen order, into a nest of loops.

mod rows;

use super::catalog::{Catalog, Form};
use super::order::{Body, Order, SMALL_GRID, Visit};
use super::{Access, Action, Binds, Rel, Slot, Source, Step};
use crate::logic::{Build, Comparison, Literal, Term};
use crate::pipeline::Domain;
use rows::{Reads, row_variable};

/// A visit with up to so many matches is more of a filter than a loop.
const SMALL_FANOUT: f64 = 2.0;

pub struct Nest {
    pub steps: Vec<Step>,
    pub witness: usize,
    pub action: Action,
    /// The relation whose delta the nest reads: the atom's own, or a copy.
    pub trigger: Option<Rel>,
}

pub fn nest(body: &Body, action: Action, catalog: &mut Catalog) -> Option<Nest> {
    let row = row_variable(body, &action, catalog).and_then(|var| body.order(Some(var), catalog));
    let orders = row.into_iter().chain(body.order(None, catalog));
    let order = orders.min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    let mut atoms: Vec<_> = body.atoms.iter().cloned().map(Some).collect();
    let delta = body.delta.and_then(|at| atoms[at].take());
    let builder = Builder {
        body,
        catalog,
        steps: Vec::new(),
        bound: body.initially_bound(),
        atoms,
        absent: body.absent.clone(),
        builtins: body.builtins.clone(),
        needed: read_by(&action),
        witness: 0,
    };
    Some(builder.build(delta, &order, action))
}

fn read_by(action: &Action) -> Vec<Slot> {
    let accesses: Vec<&Access> = match action {
        Action::Add(heads) => heads.iter().collect(),
        Action::AddRow(head, _) => vec![head],
        Action::Ground { heads, body, negated } => {
            heads.iter().chain(body).chain(negated).collect()
        }
    };
    accesses.iter().flat_map(|access| access.args.iter().copied()).collect()
}

/// In a [`Body`] every term is a variable, since each constant has been given a register.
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
        let delta = match order.row {
            Some(var) => self.prepare_row_action(var, delta),
            None => delta,
        };
        if let Some(access) = &delta {
            self.read_delta(access, order);
        }
        self.settle();
        self.visit_all(&order.visits);
        if let (Some(var), Action::Add(heads)) = (order.row, &action) {
            action = Action::AddRow(heads[0].clone(), self.last_row(var, delta.as_ref()));
        }
        debug_assert!(self.builtins.is_empty() && self.absent.is_empty(), "a condition is lost");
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

    fn read_delta(&mut self, access: &Access, order: &Order) {
        let Some(row) = self.catalog.layout(access.relation).row() else {
            let binds = self.bind(access.args.clone());
            self.steps.push(Step::Scan { access: access.clone(), binds, source: Source::Delta });
            return;
        };
        let outer = (0..access.args.len()).filter(|&column| column != row);
        let mut binds = self.bind(outer.map(|column| access.args[column]));
        binds.insert(row, false);
        self.steps.push(Step::Changed { access: access.clone(), binds });
        let var = access.args[row];
        if self.is_bound(var) {
            // The atom may be an old one, which costs a little work and changes nothing.
            self.steps.push(Step::Test { access: access.clone(), present: true });
        } else if order.row != Some(var) {
            self.visit_all(self.once_per_row(&order.visits, var));
            self.bits(access.clone(), var, Reads::Delta);
        }
    }

    /// The first visits, as far as they can be made once for a row of `var` and not for each bit:
    /// they do not need `var` or what is computed from it, and hardly multiply the rows to read.
    fn once_per_row<'v>(&self, visits: &'v [Visit], var: Slot) -> &'v [Visit] {
        let is_independent = |visit: &&Visit| {
            self.builtins.is_empty()
                && visit.fanout <= SMALL_FANOUT
                && !self.body.atoms[visit.atom].args.contains(&var)
        };
        &visits[..visits.iter().take_while(is_independent).count()]
    }

    /// Makes those of the visits whose atoms no step has dealt with.
    fn visit_all(&mut self, visits: &[Visit]) {
        for visit in visits {
            if let Some(access) = self.atoms[visit.atom].take() {
                self.visit(access, visit.form);
                self.settle();
            }
        }
    }

    /// Loops over the variable's range, unless it has a value.
    fn enumerate(&mut self, var: Slot) {
        if !self.is_bound(var)
            && let Domain::Finite(set) = &self.body.ranges[var as usize]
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
            return self.scan(access);
        }
        let Some(row) = grid.and_then(|grid| grid.row) else {
            // It is tested as soon as its last variable has a value.
            self.atoms.push(Some(access.clone()));
            return access.args.into_iter().for_each(|var| self.enumerate(var));
        };
        for column in (0..access.args.len()).filter(|&column| column != row) {
            self.enumerate(access.args[column]);
        }
        match Some(access.args[row]).filter(|&var| !self.is_bound(var)) {
            Some(var) => self.bits(access, var, Reads::All),
            None => self.steps.push(Step::Test { access, present: true }),
        }
    }

    /// Loops over a relation's tuples, by an index on the columns that have values.
    fn scan(&mut self, access: Access) {
        let keys: Vec<usize> =
            (0..access.args.len()).filter(|&c| self.is_bound(access.args[c])).collect();
        let source = if keys.is_empty() {
            Source::All
        } else {
            Source::Index(self.catalog.index(access.relation, keys))
        };
        let binds = self.bind(access.args.clone());
        self.steps.push(Step::Scan { access, binds, source });
    }

    fn comparison_step(&mut self, comparison: &Comparison<Term>) -> Step {
        match comparison.assignment(|term| term.is_known(&self.bound)) {
            Some((target, expr)) => {
                self.bind([slot(target)]);
                Step::Assign { var: slot(target), expr: expr.map(&mut slot) }
            }
            None => Step::Compare(comparison.map(&mut slot)),
        }
    }

    /// Adds every test and computation that has its inputs, as early as can be. Tests come first,
    /// so that arithmetic meets no value, and reports no fault, that they would rule out.
    fn settle(&mut self) {
        let mut planned = None;
        while planned.replace(self.steps.len()) != Some(self.steps.len()) {
            self.add_tests();
            self.add_computations();
        }
    }

    fn add_computations(&mut self) {
        while let Some(at) = self.builtins.iter().position(|literal| self.is_ready(literal)) {
            let step = match self.builtins.remove(at) {
                Literal::Build(build) => self.term_step(&build),
                Literal::Compare(comparison) => self.comparison_step(&comparison),
                Literal::Atom(_) | Literal::Not(_) => continue,
            };
            self.steps.push(step);
        }
    }

    fn add_tests(&mut self) {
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

    fn term_step(&mut self, build: &Build) -> Step {
        let whole = slot(build.whole);
        let functor = build.functor;
        let parts: Vec<Slot> = build.parts.iter().map(|&part| slot(part)).collect();
        if self.is_bound(whole) {
            return Step::Decompose { whole, functor, binds: self.bind(parts.clone()), parts };
        }
        self.bind([whole]);
        Step::Compose { whole, functor, parts, creates: !self.is_matched(whole) }
    }
}
