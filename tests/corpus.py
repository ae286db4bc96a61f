"""Runs desc on a corpus of other people's files, which is no part of the project: corpus.py DESC FOLDER.

FOLDER/formats holds files of other tools, with their sizes in expected.json. FOLDER/benchmarks/inclusion holds
compressed models whose names start with `true` if they are opaque. It needs faudes.
"""

import contextlib
import json
import lzma
import subprocess
import sys
import tempfile
from pathlib import Path

with contextlib.redirect_stdout(None):
    import faudes

DESC, CORPUS = sys.argv[1], Path(sys.argv[2])


def convert(*arguments):
    done = subprocess.run([DESC, "convert", *arguments], capture_output=True, check=False, text=True)
    assert done.returncode == 0, (arguments, done.stderr)
    return done.stdout


def contents(path):
    """Each automaton's lists, in an order that no format changes."""
    automata = json.loads(convert(path, "--to", "json"))["automata"]
    return [{key: sorted(value) for key, value in automaton.items() if key != "name"} for automaton in automata]


def check_formats(scratch):
    expected = json.loads((CORPUS / "formats" / "expected.json").read_text())
    for name, sizes in expected.items():
        path = CORPUS / "formats" / name
        automata = contents(path)
        assert {
            key: len(automata) if key == "automata" else sum(len(one[key]) for one in automata) for key in sizes
        } == sizes, name
        for ending in [".des", ".json", path.suffix]:
            convert(path, "-o", scratch / f"again{ending}")
            assert contents(scratch / f"again{ending}") == automata, (name, ending)
        if len(automata) == 1:
            convert(path, "-o", scratch / "peer.gen")
            system = faudes.System(str(scratch / "peer.gen"))
            found = [
                system.Size(),
                system.TransRelSize(),
                system.InitStatesSize(),
                system.MarkedStatesSize(),
                system.UnobservableEvents().Size(),
            ]
            assert found == [
                len(automata[0][key]) for key in ["states", "transitions", "initial", "marked", "unobservable"]
            ], name
    for name in ["test1_G.fsm", "test2_G.fsm"]:
        assert (
            subprocess.run(
                [DESC, "check", CORPUS / "formats" / "veip" / name], capture_output=True, check=False
            ).returncode
            == 1
        ), name
    print(f"corpus: {len(expected)} files convert at their sizes, and survive the round trips")


def check_inclusions():
    models = sorted((CORPUS / "benchmarks" / "inclusion").glob("*.xz"))
    assert models
    for model in models:
        done = subprocess.run(
            [DESC, "check", "-"], input=lzma.decompress(model.read_bytes()), capture_output=True, check=False
        )
        assert done.returncode == (0 if model.name.startswith("true") else 1), model.name
    print(f"corpus: {len(models)} inclusion problems get the verdicts in their names")


with tempfile.TemporaryDirectory() as folder:
    check_formats(Path(folder))
check_inclusions()
