"""Times whole processes and reads their answer counts."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

# A command is not run again once its runs have taken this many seconds together.
REPEAT_BUDGET = 3.0


def leading_number(output: str) -> int:
    """Reads the count that the output starts with."""
    found = re.match(r"\s*(\d+)", output)
    if not found:
        raise ValueError(f"no count in {output[:60]!r}")
    return int(found[1])


@dataclass(frozen=True)
class Command:
    """A process to time, how to read its count, and the exit statuses that mean success."""

    arguments: Sequence[str | Path]
    count: Callable[[str], int] | None = leading_number
    statuses: tuple[int, ...] = (0,)


@dataclass(frozen=True)
class Finished:
    """A run that ended well."""

    seconds: float
    megabytes: float | None
    answers: int | None


@dataclass(frozen=True)
class TimedOut:
    """A run that was stopped after `seconds`."""

    seconds: float


@dataclass(frozen=True)
class Failed:
    """A run that ended badly."""

    reason: str


@dataclass(frozen=True)
class Missing:
    """A tool that is not there. `advice` says how to get it."""

    advice: str


Result = Finished | TimedOut | Failed | Missing


def gnu_time() -> str | None:
    """Finds GNU time. A direct child's `ru_maxrss` would include this process's own peak."""
    for path in filter(None, map(shutil.which, ("time", "gtime"))):
        if b"GNU" in subprocess.run([path, "--version"], capture_output=True).stdout:
            return path
    return None


class Stopwatch:
    """Measures each distinct command once, as the best of several runs if it is fast."""

    def __init__(self, runs: int, timeout: float) -> None:
        self.runs = runs
        self.timeout = timeout
        self.gnu_time = gnu_time()
        self._known: dict[tuple[str, ...], Result] = {}

    def measure(self, command: Command | Missing | Failed) -> Result:
        """Gives the command's best time, its first run's peak memory and its count."""
        if not isinstance(command, Command):
            return command
        key = tuple(map(str, command.arguments))
        if key not in self._known:
            self._known[key] = self._best(command)
        return self._known[key]

    def _best(self, command: Command) -> Result:
        best = self.once(command, memory=True)
        if not isinstance(best, Finished):
            return best
        spent = best.seconds
        for _ in range(self.runs - 1):
            if spent >= REPEAT_BUDGET:
                break
            again = self.once(command)
            if not isinstance(again, Finished):
                return again
            if again.answers != best.answers:
                return Failed(f"counted {best.answers}, then {again.answers}")
            spent += again.seconds
            best = replace(best, seconds=min(best.seconds, again.seconds))
        return best

    def once(self, command: Command, memory: bool = False) -> Result:
        """Runs the command one time."""
        with tempfile.TemporaryDirectory() as folder:
            out, err, peak = (Path(folder, name) for name in ("out", "err", "peak"))
            wrapper = [self.gnu_time, "-f%M", f"-o{peak}"] if memory and self.gnu_time else []
            status, seconds = self._wait([*wrapper, *command.arguments], out, err)
            if seconds >= self.timeout:
                return TimedOut(self.timeout)
            if status not in command.statuses:
                return Failed(f"exit {status}: {_complaint(err.read_text(errors='replace'))}")
            try:
                answers = command.count(out.read_text()) if command.count else None
            except ValueError as error:
                return Failed(str(error))
            megabytes = int(peak.read_text().split()[-1]) * 1024 / 1e6 if wrapper else None
            return Finished(seconds, megabytes, answers)

    def _wait(self, arguments: Sequence[str | Path], out: Path, err: Path) -> tuple[int, float]:
        with out.open("wb") as stdout, err.open("wb") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                cwd=out.parent,
                start_new_session=True,
            )
            # `wait(timeout)` polls, which would blur times of a few milliseconds.
            alarm = threading.Timer(self.timeout, _stop, [process])
            alarm.start()
            try:
                return process.wait(), time.perf_counter() - start
            finally:
                alarm.cancel()
                _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def _complaint(diagnostics: str) -> str:
    lines = diagnostics.strip().splitlines() or ["no message"]
    return next((line for line in lines if "error" in line.lower()), lines[0]).strip()[:200]
