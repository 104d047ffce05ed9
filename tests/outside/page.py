"""A notebook's web page in headless Chromium: the player steps, and users' text stays text.

Usage: page.py PROGRAM
"""

import html
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
).split()

PLAY = """
const player = document.querySelector(".qa-player");
const classes = (selector) =>
  [...player.querySelectorAll(selector)].map((part) => part.getAttribute("class")).join();
const state = () => ({
  counter: player.querySelector("output").value,
  grid: classes("[data-cell]"),
  tree: classes("[data-node]"),
});
const press = (go) => (player.querySelector(`[data-go="${go}"]`).click(), state());
const first = state();
const forward = [...player.querySelectorAll("li")].slice(1).map(() => press(1));
const back = press(-1);
const background = () => getComputedStyle(document.body).backgroundColor;
const light = background();
document.getElementById("theme").click();
return { states: [first, ...forward], back, backgrounds: [light, background()] };
"""

INSPECT = """
const all = [...document.querySelectorAll("*")];
return {
  ran: window.ran ?? false,
  scripts: document.scripts.length,
  images: document.images.length,
  handlers: all.filter((part) => part.getAttributeNames().some((name) => /^on/.test(name))).length,
  links: [...document.links].map((link) => link.protocol),
  text: document.querySelector("main").textContent,
  drawn: [...document.querySelectorAll("svg")].map((svg) => svg.textContent).join(),
};
"""

SYMBOL = "</script></svg><img src=x onerror=ran=1>"
HOSTILE = f"""# </title><script>ran=1</script>

<img src=x onerror="ran=1"> [link](javascript:ran=1) ![picture](picture.png)

```qa
p('{SYMBOL}') | q.
:- q.
:trace on
?- p(X).
:why p('{SYMBOL}')
:picture bits
```
"""


def probe(program: str, notebook: str, script: str) -> dict[str, Any]:
    """What the script returns when it runs at the end of the notebook's page."""
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.html")
        subprocess.run([program, "run", notebook, "--html", page], check=True)
        report = f"document.body.dataset.report = JSON.stringify((() => {{{script}}})());"
        page.write_text(page.read_text().replace("</body>", f"<script>{report}</script></body>"))
        flags = [*FLAGS, f"--user-data-dir={folder}/profile"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        command = ["chromium", *flags, "--dump-dom", page.as_uri()]
        shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    found = re.search(r'<body data-report="([^"]*)"', shown.stdout)
    assert found, f"the script did not finish:\n{shown.stderr}"
    return json.loads(html.unescape(found[1]))


def the_player_steps(program: str) -> None:
    report = probe(program, "oedipus", PLAY)
    states = report["states"]
    counters = [f"step {step + 1} of {len(states)}" for step in range(len(states))]
    assert [state["counter"] for state in states] == counters, states
    assert len({state["grid"] for state in states}) > 2, states
    assert len({state["tree"] for state in states}) > 1, states
    assert report["back"] == states[-2], report
    assert len(set(report["backgrounds"])) == 2, report["backgrounds"]


def hostile_text_stays_text(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        notebook = Path(folder, "hostile.md")
        notebook.write_text(HOSTILE)
        report = probe(program, str(notebook), INSPECT)
    assert not (report["ran"] or report["images"] or report["handlers"]), report
    assert report["scripts"] == 2, "only the page's own script and this test's"
    assert "javascript:" not in report["links"], report
    assert SYMBOL in report["text"] and "</script>" in report["drawn"], report


if __name__ == "__main__":
    for check in (the_player_steps, hostile_text_stays_text):
        check(sys.argv[1])
        print("ok ", check.__name__)
