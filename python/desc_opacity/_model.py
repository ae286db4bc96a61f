"""What every model can do, whether it was built in Python or loaded from a file."""

import os
from collections.abc import Hashable, Iterable
from typing import Any, Literal

from . import _native
from ._check import Check
from ._errors import Diagnostic, ModelError, UnknownError, warn
from ._estimate import Estimate, read_estimate
from ._names import sequence
from ._result import Result
from ._source import MAX_MEMORY, TIMEOUT, Source
from ._witness import Witness

CURRENT_STATE = "current_state"


class Model:
    """An automaton or a system. It never changes. In a notebook it shows as its picture.

    A notion is written as in a `.des` file: "current_state", "k_step(2)", "infinite_step", "strong_k_step(2)",
    "strong_infinite_step", "initial_state", "joint(2, 1)", "separate(inf, 2)" or "anonymity". `Check` has the details
    of each question.
    """

    def __init__(self, source: Source, name: str, *, may_lack_secret: bool = False) -> None:
        self._source, self._name, self._may_lack_secret = source, name, may_lack_secret

    @property
    def name(self) -> str:
        """The name that reports and files give it."""
        return self._name

    @property
    def components(self) -> list[str]:
        """The names of its automata and its variables. Unless it is one plain automaton, a state is a tuple of these."""
        return self._source.file.model(self._name).components()

    @property
    def warnings(self) -> list[Diagnostic]:
        """All that is legal but likely a slip, in the model or its file."""
        return self._source.warnings()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._name}>"

    def _own_view(self) -> Check:
        """A check that only stands for the model, which may then have no secret."""
        return Check(self._source, self._name, CURRENT_STATE)

    def under(self, notion: str = CURRENT_STATE) -> Check:
        """The check of its secret under a notion, not yet decided.

        Raises:
            ModelError: There is no such notion, or no secret was given, so that the check would hold for nothing.
        """
        if notion in ("initial_final", "language"):
            raise ModelError(f"`{notion}` has a secret of its own kind: use `Automaton.{notion}`, or a check in a file")
        check = Check(self._source, self._name, notion)
        if check._handle.lacks_secret() and not self._may_lack_secret:
            raise ModelError(f"`{self._name}` has no secret to check; give one with `secret=`")
        check.notion = check._handle.notion()
        return check

    def check(
        self,
        notion: str = CURRENT_STATE,
        *,
        timeout: float = TIMEOUT,
        max_memory: int = MAX_MEMORY,
        engine: Literal["auto", "product", "parts"] = "auto",
        why: bool = False,
    ) -> Result:
        """Decides whether it is opaque under a notion, within `timeout` seconds and `max_memory` MiB."""
        return self.under(notion).check(timeout=timeout, max_memory=max_memory, engine=engine, why=why)

    def margin(self, *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY) -> float:
        """The least K at which K-step opacity fails, or `math.inf` if it holds for every K."""
        return self.under().margin(timeout=timeout, max_memory=max_memory)

    def all_leaks(
        self, notion: str = CURRENT_STATE, *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY
    ) -> list[Witness]:
        """A witness for each secret state that leaks."""
        return self.under(notion).all_leaks(timeout=timeout, max_memory=max_memory)

    def repairs(
        self,
        notion: str = CURRENT_STATE,
        *,
        keep: Iterable[Hashable] = (),
        timeout: float = TIMEOUT,
        max_memory: int = MAX_MEMORY,
    ) -> list[frozenset[Any]]:
        """The smallest sets of events whose hiding makes it opaque. The events or looks in `keep` stay visible."""
        return self.under(notion).repairs(keep=keep, timeout=timeout, max_memory=max_memory)

    def estimate(
        self, observation: Iterable[Hashable] = (), *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY
    ) -> Estimate:
        """What the intruder knows along an observation, then and in hindsight."""
        names = [self._source.events.name(event) for event in sequence(observation)]
        report = self._source.file.model(self._name).estimate(names, (timeout, max_memory))
        return read_estimate(report, self._source, self._own_view()._handle.is_flat())

    def dumps(self, format: str = "des", *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY) -> str:
        """The model as the text of a file. What the format cannot hold gets a `ModelWarning`.

        The formats are "des", "json", "fsm", "veip", "gen" and "wmod", and the pictures "svg", "tikz" and "dot". Every
        name is written as a string. The budget is for a system that the format can hold only as its product.
        """
        text, losses = self._source.file.model(self._name).write(format, (timeout, max_memory))
        for loss in losses:
            warn(loss)
        return text

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes it to a file, whole or not at all. The format goes by the ending, unless it is given."""
        format = format or _native.format_of(path)
        if format is None:
            raise ValueError(f"the ending of {os.fspath(path)!r} names no format; give one with `format=`")
        _native.save(path, self.dumps(format))

    def _repr_svg_(self) -> str | None:
        try:
            return self._source.file.model(self._name).write("svg", (2, 256))[0]
        except (ModelError, UnknownError):
            return None


def as_check(subject: Model | Check, notion: str | None) -> Check:
    """For the functions that take a model with a notion, or else a check."""
    if isinstance(subject, Model):
        return subject.under(notion or CURRENT_STATE)
    if not isinstance(subject, Check):
        raise TypeError(f"expected a Model or a Check, got {type(subject).__name__}")
    if notion is not None:
        raise TypeError("a Check has its own notion")
    return subject
