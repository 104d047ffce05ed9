"""The E prover judges what `export --to tptp` writes, and agrees with the program's own answer.

Usage: first_order.py PROGRAM
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# Each case has a query, or `None` for the file's own, and whether that has an answer.
EXAMPLES: list[tuple[str, str | None, bool]] = [
    ("oedipus.qa", None, True),
    ("oedipus.qa", "prob(oe)", False),
    ("oedipus-dl.qa", None, True),
    ("oedipus-dl.qa", "po : Patricide", False),
    ("steamroller.qa", None, True),
    ("dreadbury.p", None, True),
    ("dreadbury.p", "killed(butler, agatha)", False),
    ("mystery.qa", "guilty(X)", True),
    ("family.qa", "cousin(X, Y)", True),
]
PARENTS = "Person ⊑ ∃hasParent.Person. ann : Person."
AWKWARD = r"""
    p('it\'s'). p('a\\b'). p('Zoë'). p("text"). p(7). p('$false'). p(f(f)). p(p).
    p('x)). fof(y, axiom, $false). %'). 'odd name'(a, b). 'odd name'(a). '$true'(a).
"""
TEXTS: list[tuple[str, str, bool]] = [
    (PARENTS, "∃hasParent.∃hasParent.Person", True),
    (PARENTS, "hasParent(ann, ann)", False),
    ("exists X: forall Y: r(X, Y).", "forall Y: exists X: r(X, Y)", True),
    ("forall Y: exists X: r(X, Y).", "exists X: forall Y: r(X, Y)", False),
    ("bar(open).", "exists X: (drinks(X) -> forall Y: drinks(Y))", True),
    ("p <-> (q <-> r).", "(p <-> q) <-> r", True),
    ("p(a). p(b). two :- p(X), p(Y), X != Y.", "two", True),
    ("p(a). two :- p(X), p(Y), X != Y.", "two", False),
    ("p(f(g(a))). q(X) :- p(f(g(X))).", "q(a)", True),
    ("p(f(g(a))). q(X) :- p(f(g(X))).", "q(g(a))", False),
    (AWKWARD, r"p('it\'s'), p('a\\b'), p('Zoë'), p(f(f)), 'odd name'(a)", True),
    (AWKWARD, "p(text)", False),
    (AWKWARD, "p('7')", False),
    (AWKWARD, "p('Zoé')", False),
    (AWKWARD, "'$true'(b)", False),
]


def output(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done
    return done.stdout


def status_by_e(problem: str) -> str:
    command = ["eprover", "--auto", "--silent", "--cpu-limit=60"]
    done = subprocess.run(command, input=problem, capture_output=True, text=True, timeout=120)
    status = re.search(r"SZS status (\w+)", done.stdout)
    assert status, (problem, done)
    return status[1]


def check(program: str, source: str, query: str | None, follows: bool) -> None:
    asked = (source, "-q", query) if query else (source,)
    problem = output(program, "export", "--to=tptp", *asked)
    status = status_by_e(problem)
    assert status == ("Theorem" if follows else "CounterSatisfiable"), (asked, status, problem)
    ours = json.loads(output(program, "ask", "--format=json", "--timeout=60", *asked))
    assert bool(ours["answers"]) == follows, (asked, ours)
    print(f"ok  {query or source}: {status}")


def main(program: str) -> None:
    for name, query, follows in EXAMPLES:
        check(program, name, query, follows)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "kb.qa")
        for text, query, follows in TEXTS:
            source.write_text(text, encoding="utf-8")
            check(program, str(source), query, follows)


if __name__ == "__main__":
    main(sys.argv[1])
