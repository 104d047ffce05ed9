"""The Jupyter kernel, with the real jupyter_client and nbclient, on loopback.

Usage: kernel.py PROGRAM
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session
from nbclient import NotebookClient

Message = dict[str, Any]
PATIENCE = 30


def execute(client: BlockingKernelClient, code: str) -> tuple[str, Message]:
    """The reply's status, and the result in each of its forms."""
    seen: list[Message] = []
    reply = client.execute_interactive(code, output_hook=seen.append, timeout=PATIENCE)
    results = [it["content"]["data"] for it in seen if it["msg_type"] == "execute_result"]
    return reply["content"]["status"], results[0] if results else {}


def gives_rich_output(_: KernelManager, client: BlockingKernelClient) -> None:
    status, data = execute(client, ":load oedipus.qa\n?- prob(X).")
    assert status == "ok" and "X = io" in data["text/plain"], data
    assert "<details" in execute(client, ":why prob(io)")[1]["text/html"]
    assert "<svg" in execute(client, ":picture bits")[1]["text/html"]
    assert execute(client, "p(a b).")[0] == "error"


def completes(_: KernelManager, client: BlockingKernelClient) -> None:
    code = "?- pat('é親'), isCh"
    reply = client.complete(code, reply=True, timeout=PATIENCE)["content"]
    assert code[reply["cursor_start"] : reply["cursor_end"]] == "isCh", reply
    assert any(match.startswith("isChild") for match in reply["matches"]), reply


def inspects(_: KernelManager, client: BlockingKernelClient) -> None:
    reply = client.inspect("?- prob(X).", 5, reply=True, timeout=PATIENCE)["content"]
    assert reply["found"] and "pat(B)" in reply["data"]["text/plain"], reply


def knows_a_complete_entry(_: KernelManager, client: BlockingKernelClient) -> None:
    for code, status in [("p(a).", "complete"), ("p(X) :-", "incomplete"), (":list", "complete")]:
        client.is_complete(code)
        assert client.get_shell_msg(timeout=PATIENCE)["content"]["status"] == status, code


def ignores_a_wrong_signature(_: KernelManager, client: BlockingKernelClient) -> None:
    request = {"code": "pat(forged).", "silent": False}
    Session(key=b"another key").send(client.shell_channel.socket, "execute_request", request)
    assert execute(client, "?- pat(X).")[1]["text/plain"].strip() == "X = oe\n1 answer"


def writes_no_file_without_trust(_: KernelManager, client: BlockingKernelClient) -> None:
    assert execute(client, ":export c solver.c")[0] == "error"
    assert not Path("solver.c").exists()


def survives_an_interrupt(manager: KernelManager, client: BlockingKernelClient) -> None:
    request = client.execute("n(0). n(Y) :- n(X), Y = X + 1.\n?- n(X), X < 0.")
    while True:
        message = client.get_iopub_msg(timeout=PATIENCE)
        if message["msg_type"] == "execute_input" and message["parent_header"]["msg_id"] == request:
            break
    manager.interrupt_kernel()
    assert client.get_shell_msg(timeout=PATIENCE)["content"]["ename"] == "Interrupted"
    assert "X = io" in execute(client, "?- prob(X).")[1]["text/plain"]


def shuts_down(manager: KernelManager, client: BlockingKernelClient) -> None:
    assert client.shutdown(reply=True, timeout=PATIENCE)["content"]["status"] == "ok"
    assert manager.provisioner.process.wait(PATIENCE) == 0


def converse() -> None:
    manager = KernelManager(kernel_name="qa-repl", ip="127.0.0.1")
    manager.start_kernel()
    client = manager.blocking_client()
    try:
        client.start_channels()
        client.wait_for_ready(PATIENCE)
        for check in (
            gives_rich_output,
            completes,
            inspects,
            knows_a_complete_entry,
            ignores_a_wrong_signature,
            writes_no_file_without_trust,
            survives_an_interrupt,
            shuts_down,
        ):
            check(manager, client)
            print("ok ", check.__name__)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def texts(notebook: nbformat.NotebookNode) -> list[str]:
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output["data"]["text/plain"] for output in outputs]


def execute_lesson(program: str, name: str) -> None:
    subprocess.run([program, "run", name, "--ipynb", "lesson.ipynb"], check=True)
    notebook = nbformat.read("lesson.ipynb", as_version=4)
    nbformat.validate(notebook)
    recorded = texts(notebook)
    NotebookClient(notebook, timeout=PATIENCE).execute()
    assert recorded and texts(notebook) == recorded, (recorded, texts(notebook))
    print("ok  lesson", name)


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(JUPYTER_PATH=f"{folder}/share/jupyter", JUPYTER_RUNTIME_DIR=folder)
        subprocess.run([program, "kernel", "install", "--prefix", folder], check=True)
        for name in ("first-steps", "oedipus"):
            execute_lesson(program, name)
        converse()


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]))
