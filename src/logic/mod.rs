//! What every language and engine shares: symbols, clauses, facts, built-ins and the budget.

pub mod budget;
pub mod builtin;
pub mod clause;
pub mod diagnostic;
pub mod graph;
pub mod knowledge;
pub mod number;
pub mod operation;
mod pred_map;
pub mod source;
pub mod symbols;
pub mod table;
pub mod terms;
pub mod unify;

pub use budget::{Budget, Limit, Stop};
pub use builtin::{Comparator, Comparison, Expr};
pub use clause::{Atom, Build, Clause, GroundAtom, Literal, Query, Term, Var};
pub use diagnostic::{Diagnostic, Lint, Severity};
pub use knowledge::{Knowledge, Statement, Unit};
pub use number::{Fault, Number, Operator};
pub use pred_map::PredMap;
pub use source::{Place, Source, SourceId};
pub use symbols::{Constant, Kind, Pred, Role, Symbols, Value};
pub use table::Table;

/// A text as its language read it, where that language needs it again. Only it knows the type.
pub type Syntax = Option<std::sync::Arc<dyn std::any::Any + Send + Sync>>;
