"""The command line: chooses the benchmarks, runs them and prints their tables."""

import argparse
import math
import sys
import tempfile
import time
from pathlib import Path

from . import peers, report
from .bench import Bench
from .groups import GROUPS
from .measure import Failed, Missing, Stopwatch
from .rows import Row

DESCRIPTION = """\
Measures qa-repl beside its peers, checks that their answer counts agree, and prints
Markdown tables. Times are wall times of whole processes, loading included.
Exits 1 if a run failed or counts disagree; a missed target or a missing peer is only reported."""


def _positive(text: str) -> float:
    value = float(text)
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return value


def _parser() -> argparse.ArgumentParser:
    listing = (f"  {group:10} {', '.join(members)}" for group, (_, members) in GROUPS.items())
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description=DESCRIPTION,
        epilog="\n".join(["groups and their workloads:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="GROUP, WORKLOAD or GROUP/WORKLOAD (default: all)")
    add("--seed", type=int, default=1, help="the seed, and the first of a mean's five (default: 1)")
    add("--scale", type=_positive, default=1, help="a factor on every size (default: 1)")
    add("--binary", type=Path, metavar="PATH", help="the qa-repl to measure (default: build it)")
    add("--runs", type=int, default=5, help="best of this many, for fast runs (default: 5)")
    add("--timeout", type=_positive, default=60, help="seconds for one run (default: 60)")
    add("--keep", type=Path, metavar="DIR", help="keep the generated files in a new folder in DIR")
    add(
        "--inputs",
        type=Path,
        metavar="DIR",
        help="take the datalog and search workloads from NAME.qa and NAME.query in DIR; "
        "the means of colouring and latin are over DIR/*/NAME.qa, if there are any",
    )
    return parser


def _spellings(group: str, workload: str) -> set[str]:
    return {group, workload, f"{group}/{workload}"}


def _run(bench: Bench, names: set[str]) -> list[Row]:
    """Prints a table for each group with a chosen workload, and returns all rows."""
    all_rows: list[Row] = []
    for group, (caption, members) in GROUPS.items():
        rows: list[Row] = []
        for name, benchmark in members.items():
            if not names or names & _spellings(group, name):
                start = time.perf_counter()
                rows += benchmark(bench, name)
                print(f"{group}/{name} took {time.perf_counter() - start:.1f} s", file=sys.stderr)
        if rows:
            print(f"\n### {group}\n\n{caption}\n", *report.table(rows), sep="\n", flush=True)
        all_rows += rows
    return all_rows


def _binary(given: Path | None) -> Path:
    match given or peers.cargo_build(peers.BENCHES.parent, "qa-repl"):
        case Missing(reason) | Failed(reason):
            sys.exit(f"error: {reason}")
        case path:
            return path.resolve(strict=True)


def _measure(options: argparse.Namespace, folder: Path) -> int:
    stopwatch = Stopwatch(options.runs, options.timeout)
    binary = _binary(options.binary)
    bench = Bench(binary, stopwatch, folder.resolve(), options.seed, options.scale, options.inputs)
    given = "Datalog and search inputs given; otherwise seed" if options.inputs else "Seed"
    print(f"{given} {options.seed}, scale {options.scale:g}, best of up to {options.runs} runs.")
    if not stopwatch.gnu_time:
        print("Memory is not measured, as GNU time is not installed: `apt install time`.")
    rows = _run(bench, set(options.names))
    return int(any(error for row in rows for error in row.errors()))


def main() -> int:
    """Runs the command, and returns its exit status."""
    parser = _parser()
    options = parser.parse_intermixed_args()
    pairs = [(group, name) for group, (_, members) in GROUPS.items() for name in members]
    for unknown in set(options.names).difference(*(_spellings(*pair) for pair in pairs)):
        parser.error(f"no group or workload is called {unknown}; --help lists them")
    try:
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
            return _measure(options, Path(tempfile.mkdtemp(prefix="run-", dir=options.keep)))
        with tempfile.TemporaryDirectory(prefix="qa-repl-bench-") as folder:
            return _measure(options, Path(folder))
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
