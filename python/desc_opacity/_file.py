"""Files of models."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Literal

from . import _native
from ._check import Check
from ._errors import Diagnostic, ModelError, warn
from ._model import Model
from ._names import collection, label
from ._result import Results
from ._source import MAX_MEMORY, TIMEOUT, Source

Setting = int | str | range | Iterable[int | str]
_READ = ("des", "json", "fsm", "veip", "gen", "wmod", "vio", "pro")


class File:
    """The models and the checks of a file. `load` and `loads` make one. Its states and events are strings.

    `file["Office"]` is a model that it defines or imports, or an instance that it uses, such as `file["Desk(2)"]`. A
    pickle holds the text of the file and of its imports, so it works on a machine that has neither.
    """

    def __init__(self, source: Source) -> None:
        self._source = source

    @property
    def models(self) -> dict[str, Model]:
        """The models that it defines, in their order."""
        return {name: Model(self._source, name) for name in self._source.file.models()}

    @property
    def model(self) -> Model:
        """The one model that it is about: the only one that is no part of another."""
        names = self._source.file.main_models()
        if len(names) != 1:
            raise ModelError(f"the file is about {', '.join(names) or 'no model'}; choose one as in file[name]")
        return self[names[0]]

    def __getitem__(self, name: str) -> Model:
        self._source.file.model(name)
        return Model(self._source, name)

    # Otherwise Python would iterate over it by asking for the models 0, 1 and so on.
    __iter__ = None

    @property
    def checks(self) -> list[Check]:
        """The checks that `desc check` would run. A file with no `check` gets "current_state" for each secret."""
        described = enumerate(json.loads(self._source.file.checks()))
        return [
            Check(self._source, model, notion, label, line, at, json.loads(bindings))
            for at, (model, notion, label, line, bindings) in described
        ]

    @property
    def warnings(self) -> list[Diagnostic]:
        """All that is legal but likely a slip."""
        return self._source.warnings()

    def check(
        self,
        *,
        timeout: float = TIMEOUT,
        max_memory: int = MAX_MEMORY,
        engine: Literal["auto", "product", "parts"] = "auto",
        why: bool = False,
    ) -> Results:
        """Decides each of its checks, each within `timeout` seconds and `max_memory` MiB.

        Raises:
            ModelError: It has no check and no secret. An empty list would read as if all were well.
        """
        checks = self.checks
        if not checks:
            raise ModelError("nothing to check: the file names no secret; give one with `secret=` as you load it")
        return Results(check.check(timeout=timeout, max_memory=max_memory, engine=engine, why=why) for check in checks)

    def __repr__(self) -> str:
        return f"<File of {', '.join(self._source.file.main_models()) or 'no model'}>"

    def _repr_svg_(self) -> str | None:
        return self.model._repr_svg_() if len(self._source.file.main_models()) == 1 else None


def _setting(value: Setting) -> str:
    if isinstance(value, range) and value.step == 1:
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(int(value) if isinstance(value, bool) else value)
    return "{" + ", ".join(map(str, collection(value))) + "}"


def _options(set: Mapping[str, Setting] | None, **lists: Iterable[str] | None) -> str:
    names = {key: [label(name) for name in collection(given)] for key, given in lists.items() if given is not None}
    return json.dumps({"set": [(name, _setting(value)) for name, value in (set or {}).items()], **names})


def _with_warnings(loaded: _native.File) -> File:
    file = File(Source(loaded))
    for warning in file.warnings:
        warn(f"{warning.path}:{warning.line}:{warning.column}: {warning.message} [{warning.code}]")
    return file


def load(
    path: str | os.PathLike[str],
    *,
    set: Mapping[str, Setting] | None = None,
    secret: Iterable[str] | None = None,
    nonsecret: Iterable[str] | None = None,
    initial: Iterable[str] | None = None,
    observable: Iterable[str] | None = None,
    unobservable: Iterable[str] | None = None,
) -> File:
    """Reads a `.des`, `.json`, `.fsm`, `.gen`, `.wmod`, `.vio` or `.pro` file, with its imports.

    The other arguments win over what the file says, as the flags of the same names do for `desc check`.

    Args:
        path: The ending gives the format.
        set: Replaces constants, as in `{"N": 40}`. A value is an integer, a symbol, a range or a set.
        secret: The secret states, or for a system conditions. All other states become covers. Most other tools'
            files need this.
        nonsecret: The covers. The other states that are not secret become neutral.
        initial: The initial states.
        observable: Exactly the events that the intruder sees.
        unobservable: Events to hide, besides those already hidden.

    Raises:
        ModelError: The file has errors. What is only likely a slip gets a `ModelWarning`.
        OSError: The file cannot be opened.
    """
    # This raises the usual errors. Opening a pipe only to try it could lose what is in it.
    if os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path):
        open(path, "rb").close()
    lists = {"secret": secret, "nonsecret": nonsecret, "observable": observable, "unobservable": unobservable}
    return _with_warnings(_native.load(path, _options(set, initial=initial, **lists)))


def loads(
    text: str,
    format: str = "des",
    *,
    set: Mapping[str, Setting] | None = None,
    secret: Iterable[str] | None = None,
    nonsecret: Iterable[str] | None = None,
    initial: Iterable[str] | None = None,
    observable: Iterable[str] | None = None,
    unobservable: Iterable[str] | None = None,
) -> File:
    """Like `load`, for the text of a file. Its imports are relative to the working directory."""
    if not isinstance(text, str):
        raise TypeError(f"the text must be a str, not {type(text).__name__}; `load` reads a file in any encoding")
    if format not in _READ:
        raise ValueError(f"{format!r} cannot be read; the formats that can are {', '.join(_READ)}")
    path = {"des": "<text>", "veip": "G.fsm"}.get(format, f"G.{format}")
    lists = {"secret": secret, "nonsecret": nonsecret, "observable": observable, "unobservable": unobservable}
    return _with_warnings(_native.load_text(path, text.removeprefix("\ufeff"), _options(set, initial=initial, **lists)))
