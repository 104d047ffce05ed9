"""The other tools: how each is found and called, and how its answers are counted."""

import functools
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from .bench import Bench, Problem
from .measure import Command, Failed, Missing

BENCHES = Path(__file__).resolve().parent.parent


def cargo_build(project: Path, name: str) -> Path | Missing | Failed:
    """Builds a project's release binary."""
    if not shutil.which("cargo"):
        return Missing("cargo is not installed: install Rust with rustup.")
    target = project / "target"
    build = ["cargo", "build", "--release", "--quiet", "--target-dir", str(target)]
    print(f"building {name}", file=sys.stderr)
    if subprocess.run(build, cwd=project).returncode:
        return Failed(f"cargo could not build {name}")
    return target / "release" / name


@functools.cache
def _ascent_binary() -> Path | Missing | Failed:
    return cargo_build(BENCHES / "ascent", "ascent-peer")


def ascent(workload: str, problem: Problem) -> Command | Missing | Failed:
    """Ascent, with the workload's rules compiled in, on the facts of the same file."""
    binary = _ascent_binary()
    return Command([binary, workload, problem.file]) if isinstance(binary, Path) else binary


def _clingo(*arguments: str | Path) -> list[str | Path] | Missing:
    if not find_spec("clingo"):
        return Missing("clingo is not installed: `python3 -m pip install clingo`.")
    return [sys.executable, "-m", "clingo", "--outf=2", "--quiet=1", *arguments]


def _last_model(output: str) -> list[str]:
    witnesses = json.loads(output)["Call"][-1].get("Witnesses")
    if not witnesses:
        raise ValueError("no model was found")
    return list(witnesses[-1]["Value"])


# clingo's exit status tells whether there is a model and whether the search was exhausted.
_CLINGO_STATUSES = (0, 10, 20, 30)


def clingo_count(bench: Bench, problem: Problem) -> Command | Missing:
    """clingo on a definite program. It counts the answers and prints none."""
    variables = ",".join(re.findall(r"\b[A-Z]\w*", problem.query))
    show = ["#show.", f"#show Total : Total = #count {{ {variables} : {problem.query} }}."]
    call = _clingo(problem.file, bench.write(f"{problem.file.stem}-count.lp", show))
    if isinstance(call, Missing):
        return call
    return Command(call, lambda output: int(_last_model(output)[0]), _CLINGO_STATUSES)


def clingo_cautious(bench: Bench, problem: Problem) -> Command | Missing:
    """clingo's cautious consequences for the query's predicate."""
    predicate, _, arguments = problem.query.partition("(")
    show = [f"#show {predicate}/{arguments.count(',') + 1}."]
    shown = bench.write(f"{problem.file.stem}-show.lp", show)
    call = _clingo(problem.file, shown, "--enum-mode=cautious", "0")
    if isinstance(call, Missing):
        return call
    return Command(call, lambda output: len(_last_model(output)), _CLINGO_STATUSES)


def clingo_one_model(file: Path) -> Command | Missing:
    """clingo's search for one stable model."""
    call = _clingo(file, "1")
    if isinstance(call, Missing):
        return call
    return Command(call, lambda out: int(json.loads(out)["Models"]["Number"]), _CLINGO_STATUSES)


def swipl_main(file: Path) -> Command | Missing:
    """SWI-Prolog on a program whose `main/0` prints one answer a line."""
    if not shutil.which("swipl"):
        return Missing("SWI-Prolog is not installed: `apt install swi-prolog-nox`.")
    call = ["swipl", "-q", "-g", "main", "-t", "halt", str(file)]
    return Command(call, lambda output: len(output.splitlines()))


def swipl_count(bench: Bench, problem: Problem, table: str | None = None) -> Command | Missing:
    """SWI-Prolog on the problem's clauses, with the predicate `table` tabled."""
    quoted = str(problem.file).replace("\\", "\\\\").replace("'", "\\'")
    driver = [
        ":- set_prolog_flag(stack_limit, 4_000_000_000).",
        ":- set_prolog_flag(table_space, 4_000_000_000).",
        f":- table {table}." if table else "",
        f":- include('{quoted}').",
        f"main :- aggregate_all(count, ({problem.query}), Total), writeln(Total).",
    ]
    call = swipl_main(bench.write(f"{problem.file.stem}-count.pl", driver))
    return call if isinstance(call, Missing) else Command(call.arguments)


def eye(file: Path) -> Command | Missing:
    """EYE's derived triples. It cannot count them, so it writes them to a file."""
    program = shutil.which("eye") or shutil.which("eye.pvm")
    if not program:
        return Missing("EYE is not installed: `apt install eye`.")
    call = [program, "--nope", "--quiet", str(file), "--pass-only-new"]
    return Command(call, lambda output: len(re.findall(r"^[:<].*\.$", output, re.MULTILINE)))


def cc(source: Path, program: Path) -> Command | Missing:
    """The C compiler, `$CC` or `cc`, at `-O2`."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(compiler[0]):
        return Missing(f"`{compiler[0]}` is not installed: `apt install gcc`, or set CC.")
    return Command([*compiler, "-O2", "-o", program, source], count=None)
