"""The generated C runs clean under ASan and UBSan, and agrees with the engine.

Usage: sanitizers.py PROGRAM
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FLAGS = "-std=c99 -g -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all"
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
INCOMPLETE = 3


def graph(nodes: int, edges: int) -> str:
    pick = random.Random(nodes).randrange
    return "".join(f"e(n{pick(nodes)}, n{pick(nodes)}).\n" for _ in range(edges))


def programs() -> dict[str, str]:
    path = "p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z). "
    examples = "oedipus wolf-fox family mystery knights colouring routes inconsistent".split()
    return {name: (EXAMPLES / f"{name}.qa").read_text() for name in examples} | {
        "closure": graph(129, 400) + path + "?- p(X, Y).",
        "bound": graph(200, 500) + path + "?- p(X, n7).",
        "transposed": graph(150, 300) + "s(X, Y) :- e(Z, X), e(Z, Y), X != Y. "
        "s(X, Y) :- e(A, X), s(B, A), e(Y, B). ?- s(X, Y).",
        "components": "n(1..200). a(X) | b(X) :- n(X). c(X) :- a(X). c(X) :- b(X). ?- c(X).",
        "terms": "p(f([a, 1])). p(g(2, b)). q([X | T], h(X)) :- p(f([X | T])). "
        "q(g(M, Y), Y) :- p(g(N, Y)), M = N + 1. r(X, Y) :- q(X, _), q(Y, _), X < Y. ?- r(X, Y).",
        "skolem": "A <: B | some r.C. r(a, b). c : A & ~B. ?- some r.top.",
        "empty": "p(X) :- p(X). ?- p(X).",
        "overflow": "n(9223372036854775807). n(-9223372036854775808). n(-1). n(0). "
        + "".join(f"p(X) :- n(A), n(B), X = A {op} B. " for op in "+ - * / // mod".split())
        + "?- p(X).",
    }


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def check(program: str, name: str, text: str, storage: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source, code, solver = (Path(folder, file) for file in ("kb.qa", "solver.c", "solver"))
        source.write_text(text)
        exported = run(program, "export", "--to=c", f"--set=storage={storage}", source, "-o", code)
        assert exported.returncode == 0, (name, exported.stderr)
        built = run(os.environ.get("CC", "cc"), *FLAGS.split(), code, "-o", solver)
        assert built.returncode == 0, (name, built.stderr)
        solved, asked = run(solver), run(program, "ask", source, "--format=json")
    assert "Sanitizer" not in solved.stderr and "runtime error" not in solved.stderr, solved.stderr
    found = {tuple(line.split("\t")) for line in solved.stdout.splitlines()}
    expected = {tuple(row) for row in json.loads(asked.stdout)["answers"]}
    if name == "overflow":
        assert solved.returncode == INCOMPLETE and found <= expected, (solved, expected)
    else:
        assert (solved.returncode, found) == (asked.returncode, expected), (name, storage, solved)
    return f"ok  {name}, {storage}: {len(found)} answers"


def main(program: str) -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        checks = [
            pool.submit(check, program, name, text, storage)
            for name, text in programs().items()
            for storage in ("dense", "sparse")
        ]
        for done in checks:
            print(done.result())


if __name__ == "__main__":
    main(sys.argv[1])
