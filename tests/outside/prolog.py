"""SWI-Prolog and GNU Prolog run what `export --to prolog` writes, with the engine's answers.

Usage: prolog.py PROGRAM
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
AWKWARD = r"""
    s('it''s'). s('a :- b. c'). s('% no comment'). s('/* nor this'). s('Capital'). s('back\\slash').
    s(''). s('é λ'). s('12'). s(12). s(-3). s("text"). s(mod). s(dynamic). s('x :- true.').
    s('). :- halt(7). s(').
    t(X) :- s(X).  t('y :- true.') :- s(12).
"""
RESERVED = "main(a). answer(b). is(c, d). write(X) :- main(X). write(X) :- answer(X), is(c, _)."
NUMBERS = "n(1). n(2.5). n(3). n(13.5). small(X) :- n(X), X < 3."
OPERATORS = """
    sum(a-(1+2)). sum(b-2*(3+4)). sum(c-5). sum(d-(7-(2-1))).
    small(K-V, N) :- sum(K-V), V < 10, N is V.
"""
INPUTS = """
    age(ann, 30). age(bob, 10). other(X, Y) :- X \\= Y. twice(N, M) :- M is 2 * N.
    gap(X, Y, M) :- other(X, Y), age(X, A), age(Y, B), G is A - B, twice(G, M).
"""
VISITED = r"""
    edge(a, b). edge(b, a). edge(b, c).
    path(X, X, _, [X]).
    path(X, Y, Seen, [X | P]) :- edge(X, Z), \+ member(Z, Seen), path(Z, Y, [Z | Seen], P).
"""


class Case(NamedTuple):
    file: str
    query: str
    text: str | None = None
    """Absent for an example."""
    portable: bool = False
    """Whether it needs neither tables, big integers nor Unicode, so that GNU Prolog runs it too."""


CASES = [
    Case("family.qa", "ancestor(X, Y)"),
    Case("family.qa", "cousin(X, Y)"),
    Case("routes.qa", "trip(home, To, Km)"),
    Case("lists.qa", "backwards([a, b, c], List)", portable=True),
    Case("lists.qa", "factorial(25, F)"),
    Case("lists.qa", "append(X, Y, [a, b]), length(X, N), between(1, 2, N)", portable=True),
    Case("staff.psoa", "guides(?x ?y)", portable=True),
    Case("staff.psoa", "ines#?class(subject+>?subject room->?room)", portable=True),
    Case("startup.psoa", "?c#Organisation(staff->?n)"),
    Case("startup.psoa", "Job(employer->?c employee->?p)"),
    Case("startup.psoa", "lumen#Startup(founder->#Person(name->?name))"),
    Case("awkward.qa", "t(X)", AWKWARD),
    Case("reserved.qa", "write(X)", RESERVED, portable=True),
    Case("numbers.qa", "small(X)", NUMBERS, portable=True),
    Case("operators.pl", "small(Pair, N)", OPERATORS, portable=True),
    Case("visited.pl", "path(a, c, [a], P)", VISITED, portable=True),
    Case("inputs.pl", "gap(X, Y, M)", INPUTS, portable=True),
    Case("negation.qa", "p(X)", "n(1..3). e(1, 2). p(X) :- not e(X, _), n(X).", portable=True),
    Case("skolem.qa", "r(X, Y)", "A <: some r.B. a : A. r(b, c).", portable=True),
    Case("ground.qa", "p(a)", "p(X) :- q(X). q(a).", portable=True),
]


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=120
    )
    assert done.returncode == 0, done
    return done


def rows(printed: str, case: Case) -> list[list[str]]:
    """Prolog's lines, with each value spelt as the case's language spells it."""

    def value(text: str) -> str:
        return re.sub(r"^'(_\w+)'$", r"\1", text) if case.file.endswith(".psoa") else text

    lines = printed.splitlines()
    return sorted([] if line == "true" else list(map(value, line.split("\t"))) for line in lines)


def check(program: str, case: Case, folder: Path) -> None:
    source, exported = (folder if case.text else EXAMPLES) / case.file, folder / "exported.pl"
    if case.text:
        source.write_text(case.text, encoding="utf-8")
    asked = run(program, "ask", source, "-q", case.query, "--format=json")
    expected = sorted(json.loads(asked.stdout)["answers"])
    assert expected, case
    run(program, "export", "--to=prolog", source, "-q", case.query, "-o", exported)

    swi = run("env", "LC_ALL=C.UTF-8", "swipl", "-q", "-g", "main", "-t", "halt", exported)
    assert not swi.stderr and rows(swi.stdout, case) == expected, (case, swi, expected)

    compiled = run("pl2wam", exported, "-o", folder / "exported.wam")
    assert "error" not in compiled.stdout + compiled.stderr, (case, compiled)
    if case.portable:
        goal = f"consult('{exported}'), write('ANSWERS'), nl, main, halt"
        printed = run("gprolog", "--init-goal", goal).stdout.partition("ANSWERS\n")[2]
        assert rows(printed, case) == expected, (case, "GNU Prolog", printed, expected)
    print(f"ok  {case.file}, {case.query}: {len(expected)} answers")


def main(program: str) -> None:
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            check(program, case, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1])
