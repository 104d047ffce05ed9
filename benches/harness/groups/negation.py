"""Default negation. win-move counts the positions that are won, not the undefined ones. The stable
rows find one model. Unrelated loops count as free if the query takes at most 1.5 times as long as
`check`, which only loads the file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

from .. import peers
from ..bench import Bench, Problem
from ..measure import Command, Finished, Result
from ..programs import colourable_graph
from ..rows import Row, Target

MH_BRAVE = ("--semantics", "mh", "--brave")


def _won_positions(moves: dict[int, set[int]]) -> int:
    """Solves the game backwards from the positions without a move."""
    sources = defaultdict(list)
    for position, targets in moves.items():
        for target in targets:
            sources[target].append(position)
    open_moves = {position: len(targets) for position, targets in moves.items()}
    lost = [position for position, count in open_moves.items() if not count]
    won = set()
    while lost:
        for winner in sources[lost.pop()]:
            if winner in won:
                continue
            won.add(winner)
            for position in sources[winner]:
                open_moves[position] -= 1
                if not open_moves[position]:
                    lost.append(position)
    return len(won)


def _tabled_wins(bench: Bench, file: Path, won: int) -> tuple[str, Result]:
    """SWI-Prolog's name in the table, and its run.

    On large cyclic games SWI-Prolog 9.0 can leave a few won positions undefined. The name then
    says so, and `won` must lie between its true answers and its true or undefined ones.
    """
    # The second call sees complete tables, whose conditions are simplified.
    certain = Problem(file, "forall(win(_), true), call_delays(win(_), Delays), Delays == true")
    result = bench.stopwatch.measure(peers.swipl_count(bench, certain, table="win/1"))
    if isinstance(result, Finished) and result.answers is not None and result.answers < won:
        possible = peers.swipl_count(bench, Problem(file, "win(_)"), table="win/1")
        upper = bench.stopwatch.once(possible) if isinstance(possible, Command) else possible
        if isinstance(upper, Finished) and won <= (upper.answers or 0):
            name = f"SWI-Prolog, tabled (leaves {won - result.answers:,} of the wins undefined)"
            return name, replace(result, answers=None)
    return "SWI-Prolog, tabled", result


def win_move(bench: Bench, name: str) -> Iterator[Row]:
    """A game on a random graph with cycles, and up to four moves from a position."""
    rng, positions = Random(bench.seed), range(bench.size(100_000))
    moves = {at: set(rng.sample(positions, rng.randrange(5))) for at in positions}
    facts = [f"move(p{at},p{to})." for at in positions for to in sorted(moves[at])]
    file = bench.write("win.qa", [*facts, "win(X) :- move(X,Y), not win(Y)."])
    tabled = bench.write("win.pl", [*facts, "win(X) :- move(X,Y), tnot(win(Y))."])
    won = _won_positions(moves)
    peer, prolog = _tabled_wins(bench, tabled, won)
    ours = bench.ask(Problem(file, "win(X)"), "--semantics", "wfs")
    yield Row(name, ours, peer, prolog, Target(speedup=5), won)


def _one_stable_model(bench: Bench, name: str, clauses: Iterable[str]) -> Row:
    file = bench.write(f"{name}.qa", clauses)
    clingo = bench.stopwatch.measure(peers.clingo_one_model(file))
    # Status 3 says that there are more models than the limit.
    ours = bench.qa_repl("models", file, "--semantics", "stable", "--limit", "1", statuses=(0, 3))
    return Row(name, ours, "clingo", clingo, Target(slowdown=2), expected=1)


def stable_colouring(bench: Bench, name: str) -> Iterator[Row]:
    clauses = [
        *colourable_graph(Random(bench.seed), bench.size(600)),
        "hue(red). hue(green). hue(blue).",
        "has(N,H) :- node(N), hue(H), not lacks(N,H).",
        "lacks(N,H) :- node(N), hue(H), not has(N,H).",
        "painted(N) :- has(N,H).",
        ":- node(N), not painted(N).",
        ":- has(N,G), has(N,H), G != H.",
        ":- edge(U,V), has(U,H), has(V,H).",
    ]
    yield _one_stable_model(bench, name, clauses)


def queens(bench: Bench, name: str) -> Iterator[Row]:
    clauses = [
        f"line(1..{bench.size(30)}).",
        "queen(R,C) :- line(R), line(C), not empty(R,C).",
        "empty(R,C) :- line(R), line(C), not queen(R,C).",
        "taken(R) :- queen(R,C).",
        ":- line(R), not taken(R).",
        ":- queen(R,C), queen(R,D), C < D.",
        ":- queen(R,C), queen(S,C), R < S.",
        ":- queen(R,C), queen(S,D), R < S, D = C + S - R.",
        ":- queen(R,C), queen(S,D), R < S, D = C + R - S.",
    ]
    yield _one_stable_model(bench, name, clauses)


def _loop(prefix: str, length: int) -> list[str]:
    return [f"{prefix}{i} :- not {prefix}{(i + 1) % length}." for i in range(length)]


def odd_loop(bench: Bench, name: str) -> Iterator[Row]:
    length = bench.size(1_001) | 1
    ours = bench.ask(Problem(bench.write("odd.qa", _loop("a", length)), "a0"), *MH_BRAVE)
    yield Row(f"{name}, {length:,} atoms", ours, target=Target(seconds=1), expected=1)


def relevance(bench: Bench, name: str) -> Iterator[Row]:
    """One query on a loop of three atoms, alone and among even and odd loops that it ignores."""
    loops, relevant = bench.size(100_000), _loop("a", 3)
    unrelated = [rule for i in range(loops) for rule in _loop(f"u{i}_", 2 + i % 2)]
    alone = Problem(bench.write("alone.qa", relevant), "a0")
    yield Row(f"{name}, alone", bench.ask(alone, *MH_BRAVE), expected=1)
    crowded = Problem(bench.write("crowded.qa", relevant + unrelated), "a0")
    check = bench.stopwatch.measure(Command([bench.binary, "check", crowded.file], count=None))
    label = f"{name}, {loops:,} unrelated loops"
    yield Row(label, bench.ask(crowded, *MH_BRAVE), "`check`", check, Target(slowdown=1.5), 1)


BENCHMARKS = {
    "win-move": win_move,
    "stable-colouring": stable_colouring,
    "queens": queens,
    "odd-loop": odd_loop,
    "relevance": relevance,
}
