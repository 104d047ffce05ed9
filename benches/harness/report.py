"""Writes rows as a Markdown table."""

from collections.abc import Iterator, Sequence

from .measure import Failed, Finished, Missing, Result, TimedOut
from .rows import Row, Target

HEADER = "Workload Answers qa-repl Memory Against Time Memory Ratio Target Met".split()
NUMERIC_COLUMNS = {1, 2, 3, 5, 6}


def table(rows: Sequence[Row]) -> Iterator[str]:
    """The table's lines, then its errors and the tools that were missing."""
    cells = [HEADER, *map(_cells, rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    rule = ["-" * (w - 1) + (":" if i in NUMERIC_COLUMNS else "-") for i, w in enumerate(widths)]
    for line in (cells[0], rule, *cells[1:]):
        padded = (
            cell.rjust(width) if i in NUMERIC_COLUMNS else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(line, widths))
        )
        yield f"| {' | '.join(padded)} |"
    notes = [f"- Error in {row.label}: {error}." for row in rows for error in row.errors()]
    results = [result for row in rows for result in (row.ours, row.theirs)]
    notes += sorted({f"- {result.advice}" for result in results if isinstance(result, Missing)})
    if notes:
        yield ""
        yield from notes


def _cells(row: Row) -> list[str]:
    answers = row.ours.answers if isinstance(row.ours, Finished) else None
    return [
        row.label,
        "" if answers is None else f"{answers:,}",
        _time(row.ours),
        _memory(row.ours),
        row.against,
        _time(row.theirs),
        _memory(row.theirs),
        _ratio(row),
        _target(row.target),
        _verdict(row),
    ]


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.5 else f"{value:.3g}"


def _duration(seconds: float) -> str:
    return f"{_figure(seconds)} s" if seconds >= 1 else f"{_figure(seconds * 1000)} ms"


def _time(result: Result | None) -> str:
    match result:
        case Finished():
            return _duration(result.seconds)
        case TimedOut():
            return f"over {_duration(result.seconds)}"
        case Failed():
            return "failed"
        case Missing():
            return "not installed"
    return ""


def _memory(result: Result | None) -> str:
    if isinstance(result, Finished) and result.megabytes:
        return f"{result.megabytes:,.0f} MB"
    return ""


def _ratio(row: Row) -> str:
    speedup = row.speedup()
    if speedup is None:
        return ""
    bound = isinstance(row.theirs, TimedOut)
    if speedup >= 1:
        return f"{'over ' if bound else ''}{_figure(speedup)}x faster"
    return f"{'under ' if bound else ''}{_figure(1 / speedup)}x the time"


def _target(target: Target) -> str:
    parts = []
    if target.speedup:
        parts.append("as fast" if target.speedup == 1 else f"{target.speedup:g}x faster")
    if target.slowdown:
        parts.append(f"at most {target.slowdown:g}x the time")
    if target.seconds:
        parts.append(f"under {_duration(target.seconds)}")
    if target.megabytes:
        parts.append(f"under {target.megabytes:g} MB")
    return ", ".join(parts)


def _verdict(row: Row) -> str:
    if any(row.errors()):
        return "**error**"
    if row.target == Target():
        return ""
    return {True: "yes", False: "**no**", None: "unknown"}[row.met()]
