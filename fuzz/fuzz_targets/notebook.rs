//! Markdown, and the shell entries in its cells.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| qa_repl::fuzzing::notebook(text));
