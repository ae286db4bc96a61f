"""The messages of the Rust half name the flags of the command. Python shows its own arguments in their place."""

import re

_ARGUMENTS = {
    "--secret": "secret=",
    "--nonsecret": "nonsecret=",
    "--initial": "initial=",
    "--observable": "observable=",
    "--unobservable": "unobservable=",
    "--set": "set=",
    "--k": "k=",
    "--erasable": "erasable=",
    "--allow-neutral": "allow_neutral=True",
    "--keep-event-count": "keep_event_count=True",
    "--nonblocking": "nonblocking=True",
    "--engine auto": 'engine="auto"',
    "--engine parts": 'engine="parts"',
    "--to veip": 'format="veip"',
    "--timeout": "timeout=",
    "--max-memory": "max_memory=",
    "--notion": "Model.under",
    "--model": "File.model",
}
# A flag stands as a word of its own, with or without backticks. A name in double quotes is the user's, and stays.
_FLAG = re.compile(r'"(?:[^"\\\n]|\\.)*"|(?<![\w-])(' + "|".join(map(re.escape, _ARGUMENTS)) + r")(?![\w-])")
_EXTRACTION = re.compile(r"take it out with `desc convert .* --model (.+) -o part\.des`")
_SOURCE_LINE = re.compile(r"\s*\d+ [│|├╭]")


def _line(line: str) -> str:
    if _SOURCE_LINE.match(line):
        return line
    line = _EXTRACTION.sub("load the file with that component only", line)
    return _FLAG.sub(lambda found: _ARGUMENTS.get(found[1], found[0]), line)


def in_python_terms(message: str) -> str:
    """A message with an argument for each flag. The lines of source that it quotes stay as they are."""
    return "\n".join(map(_line, message.split("\n")))
