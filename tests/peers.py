"""Has the real tools read what desc writes: peers.py DESC SARIF_SCHEMA.

It needs faudes, jsonschema, dot, and pdflatex with babel's Spanish.
"""

import contextlib
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import jsonschema

with contextlib.redirect_stdout(None):
    import faudes

DESC = str(Path(sys.argv[1]).resolve())
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# What Supremica takes as a simple identifier.
IDENTIFIER = re.compile("[a-zA-Z:_][a-zA-Z0-9:_]*")
NAMES = [
    'a"b',
    "a\\",
    "\\N",
    "<b>",
    "&lt;",
    "50%",
    "%",
    "$x_1^{2}$",
    "#1",
    "~",
    "it's",
    "two\nlines",
    "a b",
    "1",
    "+C+",
    "0x3",
    "σ₁",
    "café",
    "]]>",
    "a:b;c!d?",
]


def run(*command, cwd=None):
    return subprocess.run(command, capture_output=True, check=False, text=True, cwd=cwd, errors="replace")


def must(*command, cwd=None):
    done = run(*command, cwd=cwd)
    assert done.returncode == 0, (command, done.stdout[-2000:], done.stderr)
    return done.stdout


def texts(svg):
    return {element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")}


def check_names(folder):
    pictures = []
    for number, name in enumerate(NAMES):
        quoted, model = json.dumps(name), folder / "m.des"
        model.write_text(f"automaton G {{ unobservable {quoted}; initial {quoted}; {quoted} -{quoted}-> z }}")
        shown = quoted if "\n" in name else name
        must(DESC, "convert", model, "-o", folder / "m.dot")
        assert shown in texts(must("dot", "-Tsvg", folder / "m.dot")), name
        assert shown in texts(must(DESC, "convert", model, "--to", "svg")), name
        module = ElementTree.fromstring(must(DESC, "convert", model, "--to", "wmod"))
        named = [
            (element.tag.split("}")[1], element.get("Name")) for element in module.iter() if "Name" in element.attrib
        ]
        assert ("SimpleNode", name) in named, name
        assert all(IDENTIFIER.fullmatch(text) for tag, text in named if tag != "SimpleNode"), name
        must(DESC, "convert", model, "-o", folder / f"{number}.tikz")
        pictures.append(f"{number}.tikz")

        written = run(DESC, "convert", model, "-o", folder / "m.gen")
        if written.returncode != 0:
            assert "cannot be written" in written.stderr and json.dumps(name, ensure_ascii=False) in written.stderr, (
                written.stderr
            )
            continue
        system = faudes.System(str(folder / "m.gen"))
        assert (system.Size(), system.TransRelSize(), system.UnobservableEvents().Size()) == (2, 1, 1), name
        assert system.ExistsState(name) and system.ExistsEvent(name), name
    return pictures


def check_latex(folder, pictures):
    """The pictures compile on their own, and where babel has made punctuation active."""
    for example in ["clinic.des", "warehouse/warehouse.des", "paper/observable_c.des"]:
        pictures.append(Path(example).stem + ".tikz")
        must(DESC, "convert", EXAMPLES / example, "-o", folder / pictures[-1])
    for example in ["office.des", "token_ring.des", "dining_cryptographers.des"]:
        pictures.append(Path(example).stem + ".tikz")
        must(DESC, "convert", EXAMPLES / example, "--check", "2", "-o", folder / pictures[-1])
        must(DESC, "convert", EXAMPLES / example, "--check", "2", "-o", folder / "m.dot")
        assert any("leaks" in line or "secret" in line for line in texts(must("dot", "-Tsvg", folder / "m.dot")))
    # Each is in a group, as it would be in a figure.
    inputs = "".join(f"{{\\input{{{picture}}}}}\\par\n" for picture in pictures)
    # Each of these characters is an error where it is still active, and must be active again after a picture.
    codes = [ord(character) for character in '!":;<>?']
    activate = "".join(f"\\catcode{code}=13 " for code in codes)
    confirm = "".join(f"\\ifnum\\catcode{code}=13 \\else\\undefined\\fi" for code in codes)
    documents = [("", inputs), ("", f"{{{activate}\\input{{{pictures[0]}}}{inputs}{confirm}}}")]
    # Debian's package for French is large, so French is tried only where it is installed.
    languages = ["spanish"] + (["french"] if run("kpsewhich", "french.ldf").returncode == 0 else [])
    documents += [(f"\\usepackage[{language}]{{babel}}", inputs) for language in languages]
    for preamble, body in documents:
        (folder / "paper.tex").write_text(
            f"\\documentclass{{article}}{preamble}\\usepackage{{tikz}}\\begin{{document}}\n{body}\\end{{document}}\n"
        )
        must("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex", cwd=folder)


def check_supervisor(folder):
    """libFAUDES takes a supervisor with its plant, though the plant has an unobservable event."""
    model = "automaton G { observable a, b; unobservable u; uncontrollable u; initial p; p -u-> q; q -a-> s; q -b-> r }"
    (folder / "plant.des").write_text(model)
    must(DESC, "convert", "plant.des", "-o", "plant.gen", cwd=folder)
    must(DESC, "enforce", "plant.gen", "--secret", "s", "--by", "disabling", "-o", "supervisor.gen", cwd=folder)
    plant, supervisor = (faudes.System(str(folder / name)) for name in ["plant.gen", "supervisor.gen"])
    assert faudes.IsControllable(plant, plant.ControllableEvents(), supervisor)


def check_sarif(folder):
    (folder / "bad [1].des").write_text("automaton G { initial a; secret b; nonsecret a, a }\nautomaton G")
    report = json.loads(
        run(DESC, "check", "--format", "sarif", EXAMPLES, "bad [1].des", "missing.des", cwd=folder).stdout
    )
    jsonschema.validate(report, json.loads(Path(sys.argv[2]).read_text()))
    assert {"not-opaque", "undeclared-state", "unreadable-file"} <= {
        result["ruleId"] for result in report["runs"][0]["results"]
    }


with tempfile.TemporaryDirectory() as scratch:
    check_latex(Path(scratch), check_names(Path(scratch)))
    check_supervisor(Path(scratch))
    check_sarif(Path(scratch))
print("peers: Graphviz, LaTeX, libFAUDES and the SARIF schema accept what desc writes")
