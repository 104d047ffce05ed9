"""What every benchmark works with: the binary, the stopwatch and the input files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from .measure import Command, Failed, Finished, Result, Stopwatch
from .programs import PROGRAMS

# The generators need a few constants, however small the scale.
SMALLEST_SIZE = 5
SEEDS_IN_A_MEAN = 5


@dataclass(frozen=True)
class Problem:
    """A file and the query to ask of it."""

    file: Path
    query: str


@dataclass(frozen=True)
class Bench:
    """The settings of one run. Generated files go to `folder`."""

    binary: Path
    stopwatch: Stopwatch
    folder: Path
    seed: int
    scale: float
    inputs: Path | None

    def size(self, full: int) -> int:
        """A workload's size at this run's scale."""
        return max(SMALLEST_SIZE, round(full * self.scale))

    def write(self, name: str, lines: Iterable[str]) -> Path:
        """Writes an input file."""
        path = self.folder / name
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in lines)
        return path

    def generate(self, name: str, seed: int, times: int = 1) -> Problem:
        """A Datalog or search workload from the harness's own generator."""
        generator, full, query = PROGRAMS[name]
        file = self.folder / f"{name}-{seed}-{times}x.qa"
        if not file.exists():
            self.write(file.name, generator(Random(seed), times * self.size(full)))
        return Problem(file, query)

    def problem(self, name: str) -> Problem:
        """A Datalog or search workload, from `--inputs` if that was given."""
        return _ready(self.inputs, name) if self.inputs else self.generate(name, self.seed)

    def samples(self, name: str) -> dict[str, Problem]:
        """The labelled instances of a workload whose time varies much with the seed."""
        seeds = range(self.seed, self.seed + SEEDS_IN_A_MEAN)
        if not self.inputs:
            return {f"seed {seed}": self.generate(name, seed) for seed in seeds}
        files = sorted(self.inputs.glob(f"*/{name}.qa"))
        found = {file.parent.name: _ready(file.parent, name) for file in files}
        return found or {"given file": self.problem(name)}

    def qa_repl(self, *arguments: str | Path, statuses: tuple[int, ...] = (0,)) -> Result:
        """Measures a command of qa-repl with `--count`."""
        command = Command([self.binary, *arguments, "--count"], statuses=statuses)
        return self.stopwatch.measure(command)

    def ask(self, problem: Problem, *options: str) -> Result:
        """Measures `ask --count`."""
        return self.qa_repl("ask", problem.file, "-q", problem.query, *options)

    def export(self, problem: Problem, language: str, suffix: str) -> Path | Failed:
        """Writes the problem as a program for another tool, untimed."""
        out = self.folder / (problem.file.stem + suffix)
        arguments = ["export", "--to", language, str(problem.file), "-q", problem.query]
        result = self.stopwatch.once(Command([self.binary, *arguments, "-o", out], count=None))
        if isinstance(result, Finished):
            return out
        reason = result.reason if isinstance(result, Failed) else "timed out"
        return Failed(f"qa-repl export --to {language}: {reason}")


def _ready(folder: Path, name: str) -> Problem:
    file = (folder / f"{name}.qa").resolve(strict=True)
    return Problem(file, (folder / f"{name}.query").read_text().strip())
