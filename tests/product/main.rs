//! The tests of the product as its users meet it. They are one binary, so that it is linked once.

mod command_line;
mod diagnostics;
mod features;
mod languages;
mod logic;
mod notebooks;
mod properties;
mod sandbox;
mod shell;
mod views;
