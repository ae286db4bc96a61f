"""Times `desc lsp` on a model of 10,000 transitions, over real pipes. Memory is read from Linux's /proc."""

import json
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import models
import systems

Message = dict[str, Any]
RING = {"uri": "untitled:ring"}
HUGE = {"uri": "untitled:huge"}
# In the event of the first transition.
CURSOR = {"line": 5, "character": 8}


class Server:
    def __init__(self, desc: str) -> None:
        self.process = subprocess.Popen([desc, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.sent = 0
        self.version = 1
        self.request("initialize", {"capabilities": {"experimental": {"statusNotification": True}}})
        self.notify("initialized", {})

    def notify(self, method: str, params: Message, **more: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def wait(self, test: Callable[[Message], bool]) -> None:
        assert self.process.stdout
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            self.process.stdout.readline()
            if test(json.loads(self.process.stdout.read(length))):
                return

    def request(self, method: str, params: Message) -> None:
        self.sent += 1
        self.notify(method, params, id=self.sent)
        self.wait(lambda message: message.get("id") == self.sent and "method" not in message)

    def open(self, document: Message, text: str) -> None:
        self.notify(
            "textDocument/didOpen", {"textDocument": {**document, "languageId": "desc", "version": 1, "text": text}}
        )

    def state(self, document: Message, wanted: str) -> None:
        def has_it(message: Message) -> bool:
            status = message["params"] if message.get("method") == "desc/status" else {}
            return status.get("uri") == document["uri"] and wanted in [check["state"] for check in status["checks"]]

        self.wait(has_it)

    def edit(self) -> None:
        """Changes the first transition's source, and waits for the diagnostics."""
        self.version += 1
        place = {"start": {"line": 5, "character": 4}, "end": {"line": 5, "character": 5}}
        change = {"range": place, "text": str(self.version % 10)}
        self.notify(
            "textDocument/didChange", {"textDocument": {**RING, "version": self.version}, "contentChanges": [change]}
        )
        self.wait(lambda message: message.get("params", {}).get("version") == self.version)

    def resident_mib(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def report(title: str, action: Callable[[], None], runs: int = 100, before: Callable[[], None] = lambda: None) -> None:
    times = []
    for _ in range(runs):
        before()
        started = time.perf_counter()
        action()
        times.append(1000 * (time.perf_counter() - started))
    print(f"{title:52} median {statistics.median(times):6.1f} ms   worst {max(times):6.1f} ms", flush=True)


def main(desc: str) -> None:
    server = Server(desc)
    server.open(RING, models.ring(random.Random(1), 2_000, "infinite_step"))
    server.state(RING, "holds")

    def typing(situation: str) -> None:
        report(f"diagnostics after an edit, {situation}", server.edit)
        report(
            f"hover, {situation}",
            lambda: server.request("textDocument/hover", {"textDocument": RING, "position": CURSOR}),
        )
        target = {"textDocument": RING, "position": {"line": 5, "character": 14}}
        report(f"completion, {situation}", lambda: server.request("textDocument/completion", target))

    typing("idle")
    before = server.resident_mib()
    report("1,000 more edits", server.edit, runs=1_000)
    print(f"resident memory before them {before:.1f} MiB, after them {server.resident_mib():.1f} MiB")

    def start() -> None:
        server.notify("workspace/executeCommand", {"command": "desc.verify", "arguments": [HUGE["uri"]]}, id=0)
        time.sleep(1)

    def cancel() -> None:
        server.notify("workspace/executeCommand", {"command": "desc.cancel", "arguments": []}, id=0)
        server.state(HUGE, "undecided")

    endless = {
        "tangled_dining": systems.undecidable(),
        "random_4000": models.random_nfa(random.Random(1), 4_000, "infinite_step"),
    }
    for name, text in endless.items():
        server.open(HUGE, text)
        server.state(HUGE, "running")
        typing(f"beside {name}")
        report(f"cancelling {name}", cancel, runs=5, before=start)
        server.notify("textDocument/didClose", {"textDocument": HUGE})
    server.process.communicate()


if __name__ == "__main__":
    main(sys.argv[1])
