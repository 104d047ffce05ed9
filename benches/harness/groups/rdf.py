"""N3 rules and the backward engine. qa-repl runs `derive --count`; EYE runs `--pass-only-new`, and
its time includes writing the triples to a file."""

from collections.abc import Iterator
from random import Random

from .. import peers
from ..bench import Bench
from ..rows import Row, Target

PREFIX = "@prefix : <http://example.org/bench#> ."


def _against_eye(bench: Bench, name: str, statements: list[str], derived: int) -> Row:
    file = bench.write(f"{name}.n3", [PREFIX, *statements])
    eye = bench.stopwatch.measure(peers.eye(file))
    return Row(name, bench.qa_repl("derive", file), "EYE", eye, Target(speedup=10), derived)


def taxonomy(bench: Bench, name: str) -> Iterator[Row]:
    """One individual at the foot of a ladder of classes, with a rule for each rung."""
    depth = bench.size(100_000)
    rules = [f"{{ ?x a :N{rung} }} => {{ ?x a :N{rung + 1} }} ." for rung in range(depth)]
    yield _against_eye(bench, name, [":individual a :N0 .", *rules], depth)


def transitive(bench: Bench, name: str) -> Iterator[Row]:
    """A random tree of parts, grown until transitivity adds a million triples."""
    rng, wanted = Random(bench.seed), bench.size(1_000_000)
    statements, depths, derived = [], [0], 0
    while derived < wanted:
        whole = rng.randrange(len(depths))
        statements.append(f":p{len(depths)} :partOf :p{whole} .")
        depths.append(depths[whole] + 1)
        derived += depths[whole]
    statements.append("{ ?x :partOf ?y . ?y :partOf ?z } => { ?x :partOf ?z } .")
    yield _against_eye(bench, name, statements, derived)


def backward(bench: Bench, _name: str) -> Iterator[Row]:
    problem = bench.problem("reach")
    prolog = bench.stopwatch.measure(peers.swipl_count(bench, problem, table="path/2"))
    ours = bench.ask(problem, "--engine", "backward")
    yield Row("reach, backward", ours, "SWI-Prolog, tabled", prolog, Target(speedup=1))


BENCHMARKS = {"taxonomy": taxonomy, "transitive": transitive, "backward": backward}
