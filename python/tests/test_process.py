"""The command, threads and signals."""

import json
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from pathlib import Path

import desc_opacity as desc
import pytest

DESC = Path(sysconfig.get_path("scripts"), "desc")
posix = pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")


def test_the_command_has_its_exit_codes(root):
    def run(*arguments):
        return subprocess.run([DESC, *arguments], capture_output=True, check=False, encoding="utf-8", cwd=root)

    leak = run("check", "examples/office.des")
    assert leak.returncode == 1 and "The intruder sees: badge door" in leak.stdout
    assert run("--version").stdout == f"desc {desc.__version__}\n"
    assert run("check", "missing.des").returncode == run("frobnicate").returncode == 2


def test_the_command_serves_an_editor():
    with subprocess.Popen([DESC, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def send(**message):
            body = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            server.stdin.flush()

        def receive():
            length = int(server.stdout.readline().split(b":")[1])
            server.stdout.readline()
            return json.loads(server.stdout.read(length))

        send(id=1, method="initialize", params={"capabilities": {}})
        assert receive()["result"]["serverInfo"]["name"] == "desc"
        send(id=2, method="shutdown")
        assert receive()["id"] == 2
        send(method="exit")
        assert server.wait() == 0


def test_other_threads_run_during_a_check(endless):
    """A check that held the GIL would let this thread see it only before its start and after its end."""
    (check,) = desc.load(endless).checks
    worker = threading.Thread(target=check.check, kwargs={"timeout": 1})
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 10


@posix
def test_ctrl_c_ends_a_check_and_python_goes_on(endless):
    script = f"""
import os, signal, threading, desc_opacity as desc
signal.signal(signal.SIGINT, signal.default_int_handler)
file = desc.load({str(endless)!r})
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    file.check(timeout=float("inf"))
except KeyboardInterrupt:
    print(desc.Automaton([(0, "a", 1)], [0], [1]).check().verdict)
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, text=True, timeout=60).stdout
        == "not_opaque\n"
    )


@posix
def test_ctrl_c_ends_the_command(root, endless):
    with subprocess.Popen(
        [DESC, "check", "--timeout", "100000", root / "examples/office.des", endless], stdout=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.send_signal(signal.SIGINT)
        assert run.wait(timeout=60) == -signal.SIGINT


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_ctrl_c_ends_the_work_of_loading():
    """The text takes many seconds to unroll. The process spends far less than that after the signal."""
    script = """
import os, signal, threading, time, desc_opacity as desc
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    desc.loads("automaton G { observable a; initial p; for i in 1..20000000 { if i < 0 { p -a-> p } } }")
except KeyboardInterrupt:
    before = time.process_time()
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)
    print(time.process_time() - before)
"""
    assert float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) < 0.5


def test_python_ends_quietly_while_a_daemon_thread_checks(endless):
    script = f"""
import threading, time, desc_opacity as desc
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
slow = Slow()
threading.Thread(target=desc.load({str(endless)!r}).check, daemon=True).start()
time.sleep(0.2)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False, text=True, timeout=60)
    assert (run.returncode, run.stderr) == (0, "")
