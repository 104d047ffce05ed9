"""The groups of benchmarks. Each module makes one table, and its docstring is the caption."""

from collections.abc import Callable, Iterator, Mapping

from ..bench import Bench
from ..rows import Row
from . import datalog, generated, negation, psoa, rdf, scaling, search

Benchmark = Callable[[Bench, str], Iterator[Row]]

GROUPS: dict[str, tuple[str, Mapping[str, Benchmark]]] = {
    module.__name__.rpartition(".")[2]: (module.__doc__ or "", module.BENCHMARKS)
    for module in (datalog, search, generated, scaling, rdf, negation, psoa)
}
