//! What the program prints for those who install it.

use crate::sandbox::Sandbox;

#[test]
fn the_version_is_that_of_the_package() {
    let version = format!("qa-repl {}\n", env!("CARGO_PKG_VERSION"));
    Sandbox::new().run(&["--version"]).exits(0).prints(&version);
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Sandbox::new().run(&["completions", shell]).exits(0).says("whynot").says("max-memory");
    }
    Sandbox::new().run(&["completions", "nonesuch"]).exits(2).warns("bash");
}

#[test]
fn the_manual_page_lists_the_commands() {
    Sandbox::new().run(&["man"]).exits(0).says(".TH qa-repl 1").says("whynot");
}
