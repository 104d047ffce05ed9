fn main() -> std::process::ExitCode {
    qa_repl::main()
}
