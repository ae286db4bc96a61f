"""Finds how many parties each protocol of benches/protocols can have before desc no longer decides it.

    protocols.py DESC [NAME...] [--timeout S] [--sizes N...]

A protocol has the constants N and Leak. It is opaque with Leak = 0, and leaks with Leak = 1. Each is tried at growing
sizes until one is unknown. The factory net is checked once, at its published size.
"""

import argparse
import json
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

MODELS = Path(__file__).parent / "protocols"


class Measurement(NamedTuple):
    verdict: str
    seconds: float
    method: str | None
    # The peak of the whole process.
    mib: int

    def __str__(self) -> str:
        return f"{self.verdict:10} {self.seconds:6.2f} s {self.mib:5} MiB  {self.method or ''}"


def measure(binary: str, model: Path, constants: dict[str, int], timeout: float) -> list[Measurement]:
    """One for each check of the file."""
    settings = [f"--set={name}={value}" for name, value in constants.items()]
    command = [binary, "check", "--format=json", f"--timeout={timeout}", *settings, str(model)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        checks = json.load(process.stdout)["files"][0]["checks"]
        mib = os.wait4(process.pid, 0)[2].ru_maxrss >> 10
    return [Measurement(check["verdict"], check["elapsed_ms"] / 1000, check["method"], mib) for check in checks]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("desc", help="the binary")
    parser.add_argument("names", nargs="*", default=sorted(path.stem for path in MODELS.glob("*.des")))
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--sizes", nargs="+", type=int, default=[50, 100, 200])
    arguments = parser.parse_args()

    for name in arguments.names:
        model = MODELS / f"{name}.des"
        if name == "factory":
            for number, found in enumerate(measure(arguments.desc, model, {"B": 5, "H": 5}, arguments.timeout), 1):
                print(f"{name:13} check {number}  {found}", flush=True)
            continue
        for leak, expected in enumerate(["opaque", "not_opaque"]):
            for size in arguments.sizes:
                (found,) = measure(arguments.desc, model, {"N": size, "Leak": leak}, arguments.timeout)
                print(f"{name:13} N = {size:3}  {found}", flush=True)
                if found.verdict == "unknown":
                    break
                if found.verdict != expected:
                    raise SystemExit(f"{name} with N = {size} and Leak = {leak} is wrongly {found.verdict}")


if __name__ == "__main__":
    main()
