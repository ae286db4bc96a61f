"""Runs desc on a corpus of other people's files, which is no part of the project: corpus.py DESC FOLDER.

FOLDER/formats holds files of other tools, with their sizes in expected.json. FOLDER/benchmarks/inclusion holds
compressed models whose names start with `true` if they are opaque. It needs faudes.
"""

import contextlib
import json
import lzma
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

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


def with_identifiers(automata):
    """The automata with `_` for each character of an event that Supremica's identifiers cannot have."""

    def renamed(event):
        return re.sub("[^a-zA-Z0-9:_]+", "_", event)

    def changed(automaton):
        events = {key: sorted(map(renamed, automaton[key])) for key in ["observable", "unobservable", "uncontrollable"]}
        transitions = sorted([source, renamed(event), target] for source, event, target in automaton["transitions"])
        return automaton | events | {"transitions": transitions}

    return [changed(automaton) for automaton in automata]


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
            again = contents(scratch / f"again{ending}")
            # Some files have VEiP's header and also a `c`/`uc` column, which VEiP cannot read and desc leaves out.
            if ending == ".fsm" and len((scratch / "again.fsm").read_text().splitlines()[0].split()) == 2:
                again[0]["uncontrollable"] = automata[0]["uncontrollable"]
            assert again == (with_identifiers(automata) if ending == ".wmod" else automata), (name, ending)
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


def members(begin: Any, end: Any) -> Iterator[Any]:
    """Yields a libFAUDES iterator at each of its places."""
    while begin != end:
        yield begin
        begin.Inc()


def as_libfaudes_reads(path: Path) -> dict[str, list]:
    """What `contents` must give for a generator, but for the secret, which libFAUDES does not have."""
    system = faudes.System(str(path))

    def state(index: int) -> str:
        if system.StateName(index):
            return system.StateName(index)
        name = str(index)
        while system.ExistsState(name):
            name += "'"
        return name

    states = [place.Index() for place in members(system.StatesBegin(), system.StatesEnd())]
    events = [place.Name() for place in members(system.AlphabetBegin(), system.AlphabetEnd())]
    transitions = members(system.TransRelBegin(), system.TransRelEnd())
    lists = {
        "states": map(state, states),
        "initial": [state(index) for index in states if system.ExistsInitState(index)],
        "marked": [state(index) for index in states if system.ExistsMarkedState(index)],
        "observable": [event for event in events if system.Observable(event)],
        "unobservable": [event for event in events if not system.Observable(event)],
        "uncontrollable": [event for event in events if not system.Controllable(event)],
        "transitions": [[state(at.X1()), system.EventName(at.Ev()), state(at.X2())] for at in transitions],
    }
    return {key: sorted(values) for key, values in lists.items()}


def check_generators(scratch: Path) -> None:
    """libFAUDES is the judge of each generator, of both forms in which it writes it again, and of desc's own."""
    generators = sorted((CORPUS / "formats").glob("**/*.gen")) + sorted((CORPUS / "faults").glob("*.gen"))
    assert generators
    tokens, xml, own = scratch / "tokens.gen", scratch / "xml.gen", scratch / "own.gen"
    for path in generators:
        system = faudes.System(str(path))
        system.Write(str(tokens))
        system.XWrite(str(xml))
        for form in [path, tokens, xml]:
            [found], expected = contents(form), as_libfaudes_reads(form)
            assert {key: found[key] for key in expected} == expected, (path.name, form.name)
        convert(xml, "-o", own)
        assert as_libfaudes_reads(own) == as_libfaudes_reads(xml), path.name
    print(f"corpus: desc and libFAUDES read {len(generators)} generators alike, in both forms")


def check_modules(scratch: Path) -> None:
    """Supremica's files with variables have the right products, also after they are written again."""
    # One robot has 9 cells, 24 moves between them, and 1 forced move. Two have 81 pairs of cells, before and after
    # a collision is noted. Each robot has 25 moves for each of the other 18 combinations, and `tau` adds 81.
    expected = {"controleTrafego4vias": (32, 36), "robot_module": (9, 25), "desmodel": (162, 2 * 25 * 18 + 81)}
    for name, sizes in expected.items():
        path = CORPUS / "formats" / "supremica" / f"{name}.wmod"
        for ending in [".des", ".wmod"]:
            convert(path, "-o", scratch / f"again{ending}")
        for form in [path, scratch / "again.des", scratch / "again.wmod"]:
            [product] = contents(form)
            assert (len(product["states"]), len(product["transitions"])) == sizes, (name, form.name)
    print(f"corpus: {len(expected)} modules with variables have their products, and survive the round trips")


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
    check_generators(Path(folder))
    check_modules(Path(folder))
check_inclusions()
