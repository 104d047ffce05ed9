//! From clauses to a plan of loops over bits, after He, Akama and Li, "Automatic Generation of
//! Efficient Solver for Query-Answering Problems". Each pass is a function to a plain value, and
//! [`Pipeline`] keeps them all: what `:stage` shows is what the engine runs.

pub mod address;
pub mod approx;
pub mod dependencies;
mod estimate;
pub mod flow;
pub mod limit;
pub mod magic;
mod numbering;
pub mod plan;
mod program;
mod project;
pub mod relevance;
mod set;
pub mod support;
mod tabulate;
pub mod unfold;

pub use address::{Addresses, Grid, Layout, Storage};
pub use dependencies::Dependencies;
pub use estimate::Estimates;
pub use numbering::Numbering;
pub use plan::Plan;
pub use program::{Goal, Positions, Program};
pub use set::{Domain, SymbolSet};
pub use support::Support;
pub use unfold::Unfolding;

use crate::logic::{Budget, Stop, Symbols, Value};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub unfold: Unfolding,
    pub storage: Storage,
    pub no_magic: bool,
    /// Every derived atom of a user's predicate must come from one instance of a user's clause,
    /// as explanations need. This rules out unfolding, factoring and projection.
    pub faithful: bool,
    /// Ground also the instances that a certain atom settles.
    pub keep_satisfied: bool,
    /// The symbols whose numbers the user fixed.
    pub symbol_order: Vec<Value>,
}

pub struct Pipeline {
    pub magic: magic::Magic,
    pub unfolded: unfold::Unfolded,
    /// The unfolded program with its long joins split.
    pub program: Program,
    pub dependencies: Dependencies,
    pub approx: Vec<approx::Approx>,
    pub support: Support,
    pub estimates: Estimates,
    pub addresses: Addresses,
    pub limited: Vec<limit::Limited>,
    pub plan: Plan,
}

/// What is known about a program before it runs.
struct Analysis {
    dependencies: Dependencies,
    approx: Vec<approx::Approx>,
    support: Support,
    estimates: Estimates,
}

impl Analysis {
    fn of(program: &Program, symbols: &mut Symbols, budget: &Budget) -> Result<Self, Stop> {
        let dependencies = Dependencies::of(program);
        let approx = approx::approximate(program);
        let support = support::support(program, &approx, symbols, budget)?;
        let estimates = Estimates::of(program, &support, &dependencies);
        Ok(Self { dependencies, approx, support, estimates })
    }
}

impl Pipeline {
    pub fn new(
        relevant: Program,
        goal: &Goal,
        options: &Options,
        symbols: &mut Symbols,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        budget.enter("magic");
        let tabulated = tabulate::tabulate(&relevant, symbols);
        let magic = match options.no_magic {
            true => magic::Magic::unchanged(&tabulated, goal),
            false => magic::restrict(&tabulated, goal, !options.faithful, symbols, budget)?,
        };
        budget.enter("unfold");
        let mode = if options.faithful { Unfolding::Off } else { options.unfold };
        let unfolded = unfold::unfold(&magic.program, &magic.goal, mode, symbols, budget)?;

        budget.enter("support");
        let mut program = unfolded.program.clone();
        let mut analysis = Analysis::of(&program, symbols, budget)?;
        let known = (&analysis.support, &analysis.estimates, &analysis.dependencies);
        if !options.faithful
            && let Some(projected) = project::project(&program, known, symbols)
        {
            program = projected;
            analysis = Analysis::of(&program, symbols, budget)?;
        }
        let Analysis { dependencies, approx, support, estimates } = analysis;

        budget.enter("address");
        let preds = program.preds();
        let numbering = Numbering::new(&options.symbol_order, &preds, &support, symbols.count());
        let addresses =
            address::address(numbering, preds, (&support, &estimates), options.storage, budget);
        budget.enter("limit");
        let limited = limit::limit(&program, &support, &addresses.numbering);
        let inputs = plan::Inputs {
            limited: &limited,
            addresses: &addresses,
            dependencies: &dependencies,
            estimates: &estimates,
        };
        let plan = plan::plan(&inputs, options.keep_satisfied, budget)?;
        Ok(Self {
            magic,
            unfolded,
            program,
            dependencies,
            approx,
            support,
            estimates,
            addresses,
            limited,
            plan,
        })
    }

    /// A guess at how many instances have an atom of an open predicate.
    pub fn open_instances(&self) -> f64 {
        let is_open = |clause: &&std::sync::Arc<crate::logic::Clause>| {
            clause.atoms().any(|atom| self.dependencies.is_open(atom.pred))
        };
        self.program
            .clauses
            .iter()
            .filter(is_open)
            .map(|clause| {
                self.estimates.join(clause.body_atoms(), clause.vars.len(), &self.support)
            })
            .sum()
    }

    /// The goal, as the passes have renamed it.
    pub fn goal(&self) -> &Goal {
        &self.magic.goal
    }
}
