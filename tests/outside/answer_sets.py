"""clingo runs what `export --to asp` writes, with the same stable models and cautious answers.

Usage: answer_sets.py PROGRAM
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import clingo

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
QUERIES = {
    "game": "win(X)",
    "holiday": "sunscreen",
    "mystery": "guilty(X)",
    "family": "cousin(X, Y)",
    "oedipus": "prob(X)",
}
ARITHMETIC = "n(-7). n(7). d(2). d(-2). r(A, B, Q, M) :- n(A), d(B), Q = A // B, M = A mod B."
RANDOM_PROGRAMS = 300
INCONSISTENT = 4

Model = frozenset[str]


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode in (0, INCONSISTENT), done
    return done


def stable_models(text: str) -> list[Model]:
    control = clingo.Control(["0", "--warn=none"])
    control.add("base", [], text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return [frozenset(map(str, model.symbols(shown=True))) for model in models]


def check(program: str, source: Path, query: str) -> list[Model]:
    """The arguments of `query` are distinct variables."""
    common = (source, "--semantics=stable")
    context = (source.read_text(), query)
    theirs = stable_models(run(program, "export", "--to=asp", *common).stdout)
    ours = json.loads(run(program, "models", *common, "--format=json").stdout)["models"]
    assert sorted(map(sorted, ours)) == sorted(map(sorted, theirs)), (context, ours, theirs)

    shown = stable_models(run(program, "export", "--to=asp", *common, "-q", query).stdout)
    asked = run(program, "ask", *common, "-q", query, "--format=json")
    assert (asked.returncode == INCONSISTENT) == (not shown) == (not theirs), (context, asked)
    if shown:
        name = query.partition("(")[0]
        rows = json.loads(asked.stdout)["answers"]
        answers = {f"{name}({','.join(row)})" if row else name for row in rows}
        assert answers == frozenset.intersection(*shown), (context, answers, shown)
    return theirs


def random_program(seed: int) -> str:
    choose = random.Random(seed)

    def atoms(counts: list[int]) -> list[str]:
        forms = ["a", "b", "c", "p(X)", "q(X)", "r(X)", "p(1)", "q(2)"]
        return choose.sample(forms, choose.choice(counts))

    def rule() -> str:
        heads = atoms([0] + [1] * 8 + [2] * 5 + [3])
        body = ["d(X)", *atoms([0, 0, 1, 1, 2]), *(f"not {atom}" for atom in atoms([0, 1, 1, 2]))]
        return f"{' | '.join(heads)} :- {', '.join(body)}.\n"

    return "d(1). d(2).\n" + "".join(rule() for _ in range(choose.randint(3, 9)))


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, counts = Path(folder, "kb.qa"), []
        for name, query in QUERIES.items():
            # An export shows only the answers to the file's query, if there is one.
            source.write_text(re.sub(r"(?m)^\?-.*", "", (EXAMPLES / f"{name}.qa").read_text()))
            print(f"ok  {name}: {len(check(program, source, query))} models")
        source.write_text(ARITHMETIC)
        assert len(check(program, source, "r(A, B, Q, M)")) == 1
        for seed in range(RANDOM_PROGRAMS):
            source.write_text(text := random_program(seed))
            models = check(program, source, "p(X)")
            # clingo reads this syntax too, so a fault shared by the export and the engine shows.
            assert set(models) == set(stable_models(text)), text
            counts.append(len(models))
    assert counts.count(0) >= 10 and sum(count > 1 for count in counts) >= 50, counts
    print(f"ok  {RANDOM_PROGRAMS} random programs: {sum(counts)} models")


if __name__ == "__main__":
    main(sys.argv[1])
