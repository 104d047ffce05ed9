"""The program that `export --to c` writes: its build with `cc -O2`, then its run with `--count`
against the built-in engine."""

from collections.abc import Iterator
from pathlib import Path

from .. import peers
from ..bench import Bench
from ..measure import Command, Finished, Result
from ..rows import Row, Target

BUILD_TARGETS = {
    **dict.fromkeys(("closure", "generation", "pointers"), Target(seconds=5)),
    **dict.fromkeys(("staff", "dynasty"), Target()),
}


def build_and_run(bench: Bench, name: str) -> Iterator[Row]:
    problem = bench.problem(name)
    source = bench.export(problem, "c", ".c")
    program = bench.folder / f"{name}-solver"
    compiler = peers.cc(source, program) if isinstance(source, Path) else source
    build: Result
    if isinstance(compiler, Command):
        build = bench.stopwatch.once(compiler, memory=True)
    else:
        build = compiler
    yield Row(f"{name}, build", build, target=BUILD_TARGETS[name])
    if isinstance(build, Finished):
        run = bench.stopwatch.measure(Command([program, "--count"]))
        yield Row(f"{name}, run", run, "built-in engine", bench.ask(problem), Target(speedup=1))


BENCHMARKS = dict.fromkeys(BUILD_TARGETS, build_and_run)
