//! The commands that read files, print one result and end.

mod arithmetic;
mod awkward_symbols;
mod limits;
mod results;
mod tables;
