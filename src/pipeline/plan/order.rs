//! Chooses the order of a join, and the form in which each atom is read. Costs are rough
//! nanoseconds.

use super::catalog::{Catalog, Form};
use super::{Access, Slot};
use crate::logic::Literal;
use crate::pipeline::Domain;
use crate::pipeline::estimate::LARGEST;

/// Every first atom is tried in bodies up to this long; after the first the choice is greedy.
const LONGEST_SEARCHED: usize = 6;
/// A grid of up to so many bits is read by plain loops over its variables' ranges.
pub const SMALL_GRID: u64 = 4096;

/// A clause's body, over relations and registers.
#[derive(Clone)]
pub struct Body {
    pub atoms: Vec<Access>,
    /// The atom that reads only what is new.
    pub delta: Option<usize>,
    pub absent: Vec<Access>,
    /// Comparisons and function terms, with a variable for each register.
    pub builtins: Vec<Literal>,
    /// One for each register.
    pub ranges: Vec<Domain>,
    pub variables: usize,
}

#[derive(Clone)]
pub struct Order {
    /// The loops over atoms, outermost first.
    pub visits: Vec<Visit>,
    /// The variable whose values are taken a row at a time, by the atoms that hold it.
    pub row: Option<Slot>,
    pub cost: f64,
    bound: Vec<bool>,
    /// How many ways there are through the visits so far.
    ways: f64,
}

/// One way to read an atom next.
#[derive(Clone, Copy)]
pub struct Visit {
    pub atom: usize,
    pub form: Form,
    cost: f64,
    /// Its matches for each way so far.
    pub fanout: f64,
}

impl Body {
    pub fn initially_bound(&self) -> Vec<bool> {
        (0..self.ranges.len()).map(|slot| slot >= self.variables).collect()
    }

    fn range(&self, slot: Slot) -> f64 {
        self.ranges[slot as usize].size().max(1.0)
    }

    /// The cheapest order; with `row`, one that leaves that variable to word operations.
    pub fn order(&self, row: Option<Slot>, catalog: &Catalog) -> Option<Order> {
        let in_row = |&at: &usize| row.is_some_and(|var| self.atoms[at].args.contains(&var));
        let (rows, mut left): (Vec<usize>, Vec<usize>) = (0..self.atoms.len()).partition(in_row);
        if let Some(delta) = self.delta {
            left.retain(|&at| at != delta);
        }
        let start = self.start(row, &rows, catalog)?;
        let searched = if left.len() <= LONGEST_SEARCHED { &left[..] } else { &[] };
        let firsts = searched.iter().copied().map(Some).chain([None]);
        let orders = firsts.map(|first| self.complete(start.clone(), &left, first, catalog));
        orders.map(|order| self.finish(order, &rows)).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The order before any visit: the copies for `rows` are paid for, and the delta is read.
    fn start(&self, row: Option<Slot>, rows: &[usize], catalog: &Catalog) -> Option<Order> {
        let mut start =
            Order { visits: Vec::new(), row, cost: 0.0, bound: self.initially_bound(), ways: 1.0 };
        for access in rows.iter().map(|&at| &self.atoms[at]).chain(&self.absent) {
            if let Some(column) = access.args.iter().position(|&arg| Some(arg) == row) {
                start.cost += catalog.price(access.relation, Form::Row(column))?;
            }
        }
        if let Some(delta) = self.delta {
            let access = &self.atoms[delta];
            let outer = access.args.iter().filter(|&&arg| Some(arg) != row);
            let size = catalog.size(access.relation);
            // A row changes several times before it is full.
            let changes = outer.clone().map(|&arg| self.range(arg)).product::<f64>() * 3.0;
            start.ways = if rows.contains(&delta) { size.min(changes) } else { size };
            for &arg in outer {
                start.bound[arg as usize] = true;
            }
        }
        Some(start)
    }

    /// Adds a visit for each atom that is `left`: `first` if it is given, then the cheapest.
    fn complete(
        &self,
        mut order: Order,
        left: &[usize],
        mut first: Option<usize>,
        catalog: &Catalog,
    ) -> Order {
        let mut left = left.to_vec();
        loop {
            self.bind_computed(&mut order.bound);
            let forced = first.take();
            let candidates = left.iter().filter(|&&at| forced.is_none_or(|first| first == at));
            let visits = candidates.map(|&at| self.visit(at, &order, catalog));
            let weight = |visit: &Visit| visit.cost + 10.0 * visit.fanout * order.ways;
            let best = visits.min_by(|a, b| weight(a).total_cmp(&weight(b)));
            let Some(visit) = best else { return order };
            left.retain(|&other| other != visit.atom);
            order.visits.push(visit);
            order.cost += visit.cost;
            order.ways = (order.ways * visit.fanout).min(LARGEST);
            for &arg in &self.atoms[visit.atom].args {
                order.bound[arg as usize] = true;
            }
        }
    }

    fn bind_computed(&self, bound: &mut [bool]) {
        while let Some(vars) =
            self.builtins.iter().map(|l| l.computes(bound)).find(|vars| !vars.is_empty())
        {
            for var in vars {
                bound[var as usize] = true;
            }
        }
    }

    /// Adds the cost of the action, and of the loops that bind the rows' other arguments.
    fn finish(&self, mut order: Order, rows: &[usize]) -> Order {
        let Some(var) = order.row else {
            order.cost += order.ways * 10.0;
            return order;
        };
        for &arg in rows.iter().flat_map(|&at| &self.atoms[at].args).filter(|&&arg| arg != var) {
            if !std::mem::replace(&mut order.bound[arg as usize], true) {
                order.ways *= self.range(arg);
            }
        }
        order.cost += order.ways * (10.0 + self.range(var) / 256.0) * rows.len() as f64;
        order
    }

    /// The cheapest way to read an atom next.
    fn visit(&self, atom: usize, order: &Order, catalog: &Catalog) -> Visit {
        let access = &self.atoms[atom];
        let relation = access.relation;
        let own = catalog.form(access.relation);
        let is_bound = |column: usize| order.bound[access.args[column] as usize];
        let (known, free): (Vec<usize>, Vec<usize>) =
            (0..access.args.len()).partition(|&c| is_bound(c));
        let sets = catalog.sets(relation);
        let fanout =
            known.iter().fold(catalog.size(relation), |size, &c| size / sets[c].size().max(1.0));
        let span = |column: &usize| self.range(access.args[*column]);
        let each = |form: Form| match form {
            _ if free.is_empty() => 4.0,
            Form::Tuples => 8.0 + 4.0 * fanout,
            Form::Row(row) => {
                let rows: f64 = free.iter().filter(|&&column| column != row).map(span).product();
                rows * (4.0 + if is_bound(row) { 0.0 } else { span(&row) / 64.0 }) + 2.0 * fanout
            }
        };
        let copies = free.iter().map(|&column| Form::Row(column)).chain([Form::Tuples]);
        // Tuples can have any index, so they need no copy.
        let forms = std::iter::once(own).chain(copies.filter(|_| own != Form::Tuples));
        let priced = forms.filter_map(|form| {
            Some((form, catalog.price(relation, form)? + order.ways * each(form)))
        });
        let (form, cost) = priced.min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or((own, 0.0));
        Visit { atom, form, cost, fanout: if free.is_empty() { fanout.min(1.0) } else { fanout } }
    }
}
