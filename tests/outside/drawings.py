"""Saved pictures are well formed: Graphviz reads each DOT file, and an XML parser each SVG file.

Usage: drawings.py PROGRAM
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

NAME = """'<a"&>'"""
CLAUSES = f"{NAME}({NAME}) | q.\n{NAME}({NAME}) | r.\n:- q, r.\n"


def main(program: str) -> None:
    for kind in ("graph", "bits", "search", "proof"):
        with tempfile.TemporaryDirectory() as folder:
            saves = [f":picture {kind} {NAME}({NAME}) > p.{form}\n" for form in ("svg", "dot")]
            entries = (CLAUSES + "".join(saves)).encode()
            subprocess.run([program], input=entries, cwd=folder, check=True, stdout=subprocess.PIPE)
            drawn = subprocess.check_output(["dot", "-Tsvg", "p.dot"], cwd=folder)
            for svg in (Path(folder, "p.svg").read_bytes(), drawn):
                text = "".join(ElementTree.fromstring(svg).itertext())
                assert NAME in text, (kind, text)
        print("ok ", kind)


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
