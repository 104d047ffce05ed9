"""qa-repl at ten times the size, always on generated inputs. Growth counts as linear up to 15 times
the time, which allows for caches. The answers of staff grow faster than its input."""

from collections.abc import Iterator

from ..bench import Bench
from ..rows import Row, Target

LINEAR = Target(slowdown=15)
TARGETS = {"staff": Target(), "reach": Target(), "chain": LINEAR, "dynasty": LINEAR}


def tenfold(bench: Bench, name: str) -> Iterator[Row]:
    small, large = (bench.ask(bench.generate(name, bench.seed, times)) for times in (1, 10))
    yield Row(f"{name}, 10x", large, "itself at 1x", small, TARGETS[name], same_answers=False)


BENCHMARKS = dict.fromkeys(TARGETS, tenfold)
