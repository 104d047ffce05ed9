"""The benchmark harness of qa-repl. `benches/run` is its command."""
