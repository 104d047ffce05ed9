"""Disjunctive programs, against `clingo --enum-mode=cautious 0`. clingo's time includes the start
of Python. A mean is geometric, and is shown with the largest peak of memory."""

from collections.abc import Iterator

from .. import peers
from ..bench import Bench, Problem
from ..rows import Row, Target, mean


def _against_clingo(bench: Bench, label: str, problem: Problem, target: Target) -> Row:
    clingo = bench.stopwatch.measure(peers.clingo_cautious(bench, problem))
    return Row(label, bench.ask(problem), "clingo", clingo, target)


def dynasty(bench: Bench, name: str) -> Iterator[Row]:
    yield _against_clingo(bench, name, bench.problem(name), Target(speedup=40))


def over_seeds(bench: Bench, name: str) -> Iterator[Row]:
    rows = [
        _against_clingo(bench, f"{name}, {label}", problem, Target())
        for label, problem in bench.samples(name).items()
    ]
    yield from rows
    ours = mean([row.ours for row in rows])
    theirs = mean([row.theirs for row in rows if row.theirs])
    yield Row(f"{name}, mean of {len(rows)}", ours, "clingo", theirs, Target(speedup=1.5))


BENCHMARKS = {"dynasty": dynasty, "colouring": over_seeds, "latin": over_seeds}
