"""A row of a table: two measurements, their agreement, and the target that they are held to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from .measure import Failed, Finished, Result, TimedOut


@dataclass(frozen=True)
class Target:
    """Bounds on a row. `speedup` is the other side's time over ours, `slowdown` its inverse."""

    speedup: float | None = None
    slowdown: float | None = None
    seconds: float | None = None
    megabytes: float | None = None


@dataclass(frozen=True)
class Row:
    """`ours` against `theirs`. `expected` is the count, where the generator knows it."""

    label: str
    ours: Result
    against: str = ""
    theirs: Result | None = None
    target: Target = Target()
    expected: int | None = None
    same_answers: bool = True

    def speedup(self) -> float | None:
        """Their time over ours: a lower bound if they timed out."""
        if isinstance(self.ours, Finished) and isinstance(self.theirs, Finished | TimedOut):
            return self.theirs.seconds / self.ours.seconds
        return None

    def errors(self) -> Iterator[str]:
        """Failed runs, and counts that disagree."""
        counts = {} if self.expected is None else {"the generator": self.expected}
        for name, result in (("qa-repl", self.ours), (self.against, self.theirs)):
            if isinstance(result, Failed):
                yield f"{name} failed ({result.reason})"
            elif isinstance(result, Finished) and result.answers is not None:
                counts[name] = result.answers
        if self.same_answers and len(set(counts.values())) > 1:
            told = ", ".join(f"{count:,} from {name}" for name, count in counts.items())
            yield f"the answer counts disagree: {told}"

    def met(self) -> bool | None:
        """Whether the target holds, or None if the measurements cannot tell."""
        if not isinstance(self.ours, Finished):
            return False if isinstance(self.ours, TimedOut) else None
        target, checks = self.target, list[bool | None]()
        if target.speedup:
            checks.append(self._faster_by(target.speedup))
        if target.slowdown:
            checks.append(self._faster_by(1 / target.slowdown))
        if target.seconds:
            checks.append(self.ours.seconds < target.seconds)
        if target.megabytes:
            used = self.ours.megabytes
            checks.append(None if used is None else used < target.megabytes)
        if False in checks:
            return False
        return None if None in checks else True

    def _faster_by(self, factor: float) -> bool | None:
        speedup = self.speedup()
        if speedup is None or (speedup < factor and isinstance(self.theirs, TimedOut)):
            return None
        return speedup >= factor


def mean(results: Sequence[Result]) -> Result:
    """The geometric mean of the times, with the largest peak. A timeout makes it a lower bound."""
    timed = []
    for result in results:
        if not isinstance(result, Finished | TimedOut):
            return result
        timed.append(result)
    seconds = geometric_mean(result.seconds for result in timed)
    finished = [result for result in timed if isinstance(result, Finished)]
    if len(finished) < len(timed):
        return TimedOut(seconds)
    peaks = [result.megabytes for result in finished if result.megabytes]
    return Finished(seconds, max(peaks, default=None), None)
