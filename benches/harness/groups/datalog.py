"""Definite programs. Ascent's compile time is not counted, and for reach it is given the rules
rewritten for the query. SWI-Prolog runs chain untabled."""

from collections.abc import Iterator

from .. import peers
from ..bench import Bench
from ..rows import Row, Target

ASCENT_TARGETS = {
    "closure": Target(speedup=15),
    "generation": Target(speedup=10),
    "pointers": Target(speedup=5),
    "staff": Target(speedup=2, megabytes=150),
    "reach": Target(slowdown=1.5),
}


def against_ascent(bench: Bench, name: str) -> Iterator[Row]:
    problem = bench.problem(name)
    ascent = bench.stopwatch.measure(peers.ascent(name, problem))
    yield Row(name, bench.ask(problem), "Ascent", ascent, ASCENT_TARGETS[name])


def closure(bench: Bench, name: str) -> Iterator[Row]:
    yield from against_ascent(bench, name)
    problem = bench.problem(name)
    clingo = bench.stopwatch.measure(peers.clingo_count(bench, problem))
    yield Row(name, bench.ask(problem), "clingo", clingo, Target(speedup=100))


def chain(bench: Bench, name: str) -> Iterator[Row]:
    problem = bench.problem(name)
    prolog = bench.stopwatch.measure(peers.swipl_count(bench, problem))
    yield Row(name, bench.ask(problem), "SWI-Prolog", prolog, Target(speedup=3))


def oedipus(bench: Bench, name: str) -> Iterator[Row]:
    yield Row(name, bench.qa_repl("ask", "oedipus.qa"), target=Target(seconds=0.01), expected=1)


BENCHMARKS = {
    **dict.fromkeys(ASCENT_TARGETS, against_ascent),
    "closure": closure,
    "chain": chain,
    "oedipus": oedipus,
}
