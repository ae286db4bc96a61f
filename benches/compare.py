"""Times desc beside libmata and libFAUDES: on the generated models of each seed, and on any files given."""

import argparse
import json
import lzma
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

from models import models
from peers import Result, run_peer

# Where both sides take less than this, a ratio is noise and nobody waits.
FLOOR_MS = 1.0


def run_desc(binary: str, text: str, timeout: float) -> Result:
    """The time that desc reports, which includes its preparation and its witness."""
    command = [binary, "check", "--format", "json", "--timeout", str(timeout), "-"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    check = json.loads(done.stdout)["files"][0]["checks"][0]
    return check["verdict"], check["elapsed_ms"]


def inputs(seeds: list[str], files: list[Path]) -> Iterator[tuple[str, str]]:
    for seed in seeds:
        yield from ((f"{name} (seed {seed})", text) for name, text in models(seed))
    for path in files:
        yield path.name, (lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()).decode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc", help="the binary")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seeds", nargs="*", default=["1"])
    parser.add_argument("--timeout", type=float, default=5, help="seconds; a time-out counts as this long")
    arguments = parser.parse_args()

    ratios, disagreements, undecided = {}, 0, 0
    for name, text in inputs(arguments.seeds, arguments.files):
        results = {peer: run_peer(peer, text, arguments.timeout) for peer in ("mata", "faudes")}
        best = min(ms for _, ms in results.values())
        verdict, own = results["desc"] = run_desc(arguments.desc, text, arguments.timeout)
        if max(best, own) >= FLOOR_MS:
            ratios[name] = best / max(own, FLOOR_MS / 100)
        disagreements += len({verdict for verdict, _ in results.values()} - {"unknown"}) > 1
        undecided += verdict == "unknown"
        print(
            f"{name:64}", *(f"{tool} {verdict:10} {ms:9.2f} ms " for tool, (verdict, ms) in results.items()), flush=True
        )
    print(f"{disagreements} disagreements; desc left {undecided} undecided")
    if ratios:
        print(f"speed-up on {len(ratios)} models: geometric mean {statistics.geometric_mean(ratios.values()):.1f}")
        print(
            "weakest:", ", ".join(f"{name} {ratios[name]:.2f}" for name in sorted(ratios, key=ratios.__getitem__)[:5])
        )
    raise SystemExit(bool(disagreements))


if __name__ == "__main__":
    main()
