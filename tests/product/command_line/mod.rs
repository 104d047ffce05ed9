//! The commands that read files, print one result and end.

mod arithmetic;
mod awkward_symbols;
mod installation;
mod limits;
mod results;
mod sizes;
mod tables;
