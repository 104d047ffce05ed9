"""chain(k) of Zou and Boley: qa-repl from the PSOA source, SWI-Prolog from the output of
`export --to prolog`. Growth counts as linear up to 1.5 times the growth of k."""

from collections.abc import Iterator
from pathlib import Path

from .. import peers
from ..bench import Bench, Problem
from ..rows import Row, Target

SHORT_CHAINS = (20, 50, 100, 200)


def _chain(bench: Bench, k: int) -> Problem:
    rules = (f"Forall ?X ?Y ?Z (_r{i + 1}(?X ?Y ?Z) :- _r{i}(?X ?Y ?Z))" for i in range(k))
    lines = ["RuleML(Assert(", "_r0(_a1 _a2 _a3)", *rules, "))"]
    return Problem(bench.write(f"chain{k}.psoa", lines), f"_r{k}(?X ?Y ?Z)")


def psoa_chain(bench: Bench, _name: str) -> Iterator[Row]:
    longest = bench.size(20_000)
    for k in sorted({*SHORT_CHAINS, longest}):
        problem = _chain(bench, k)
        program = bench.export(problem, "prolog", ".pl")
        command = peers.swipl_main(program) if isinstance(program, Path) else program
        prolog = bench.stopwatch.measure(command)
        yield Row(f"chain({k:,})", bench.ask(problem), "SWI-Prolog", prolog, Target(speedup=1), 1)
    tenth = max(1, longest // 10)
    long, short = (bench.ask(_chain(bench, k)) for k in (longest, tenth))
    yield Row(f"chain({longest:,})", long, f"chain({tenth:,})", short, Target(slowdown=15), 1)


BENCHMARKS = {"psoa-chain": psoa_chain}
