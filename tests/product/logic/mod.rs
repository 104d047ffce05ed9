//! A second, plain implementation of the logic, which shares no code with the product: programs,
//! generators of them, and oracles that say what follows.

pub mod fixpoint;
pub mod large;
pub mod normal;
pub mod oracle;
pub mod proof;
pub mod random;
pub mod small;
pub mod syntax;
