"""Times `desc check` as a whole process: start-up, reading, composition, folders, and how well budgets are kept."""

import contextlib
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import models
import systems

EXAMPLE = Path(__file__).parent.parent / "examples" / "office.des"
# A fresh interpreter starts each run, since a child's peak memory starts at that of its parent.
MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, code)
"""


def report(title: str, command: list[str], runs: int = 1) -> None:
    """Prints the run with the median time."""
    each = (subprocess.check_output([sys.executable, "-c", MEASURE, *command], text=True) for _ in range(runs))
    seconds, mib, code = sorted(tuple(map(float, line.split())) for line in each)[runs // 2]
    print(f"{title:56} {1000 * seconds:9.1f} ms {mib:8.0f} MiB   exit {code:.0f}", flush=True)


def faudes_reading(path: Path) -> None:
    with contextlib.redirect_stdout(None):
        import faudes
    started = time.perf_counter()
    faudes.System(str(path))
    print(f"{'libFAUDES, only reading ' + path.name:56} {1000 * (time.perf_counter() - started):9.1f} ms")


def main(desc: str, folder: Path) -> None:
    def write(name: str, text: str) -> str:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
        return str(folder / name)

    report("office.des", [desc, "check", str(EXAMPLE)], runs=21)
    for size in (20_000, 200_000):
        ring = write(f"ring_{size}.des", models.ring(random.Random(f"1 ring {size}"), size, "infinite_step"))
        report(f"ring_{size}", [desc, "check", ring], runs=5)
    subprocess.run([desc, "convert", ring, "-o", folder / "ring_200000.gen"], check=True, stderr=subprocess.DEVNULL)
    faudes_reading(folder / "ring_200000.gen")

    for number in range(16):
        one = write(f"many/{number}.des", models.ring(random.Random(number), 20_000, "current_state"))
    report("one ring_20000, current_state", [desc, "check", one], runs=5)
    report("a folder of 16 of them", [desc, "check", str(folder / "many")], runs=3)

    for check in ("current_state", "infinite_step"):
        path = write("million.des", models.counters(6, 10, check))
        report(f"the product of 6 parts, 1,100,000 states, {check}", [desc, "check", "--engine", "product", path])
    for family in (systems.ring, systems.line):
        for size in (200, 1000):
            for leaks in (False, True):
                path = write("system.des", family(size, leaks).text("current_state"))
                report(f"{family.__name__}_{size}, {'leaks' if leaks else 'holds'}", [desc, "check", path], runs=5)
    hard = {
        "tangled_dining": write("dining.des", systems.undecidable()),
        "random_4000": write("hard.des", models.random_nfa(random.Random(1), 4_000, "infinite_step")),
    }
    for name, path in hard.items():
        report(f"{name}, --timeout 2", [desc, "check", "--timeout", "2", path])
        report(f"{name}, --max-memory 200", [desc, "check", "--max-memory", "200", "--timeout", "600", path])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
