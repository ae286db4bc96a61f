"""A model with a notion, and the questions about it."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, Literal, NoReturn

from . import _native
from ._errors import ModelError, UnknownError, read_diagnostics, warn
from ._estimate import Estimate, read_estimate
from ._names import collection, sequence
from ._result import Result, bindings_text
from ._source import MAX_MEMORY, TIMEOUT, Source
from ._witness import Witness

# The warnings that come with a verdict, and can mean that it holds by mistake.
_SLIPS = ("vacuous-check", "dead-transition", "bound-reached")


class Check:
    """A model with a notion, a secret and a view, not yet decided. `File.checks` and `Model.under` give these.

    Each method takes a budget: `timeout` in seconds, and `max_memory` in MiB. It releases the GIL, and Ctrl-C ends it.

    Attributes:
        model: The name of the model.
        notion: Such as "k_step(2)".
        label: The label of a check in a file, or None.
        line: The line of a check in a file, or None.
        bindings: The variables of the loops around a check in a file, with their values, such as `{"r": "a"}`.
    """

    def __init__(
        self,
        source: Source,
        model: str,
        notion: str,
        label: str | None = None,
        line: int | None = None,
        number: int | None = None,
        bindings: dict[str, Any] | None = None,
    ) -> None:
        self.model, self.notion, self.label, self.line = model, notion, label, line
        self.bindings = bindings or {}
        self._source, self._number = source, number

    @cached_property
    def _handle(self) -> _native.Check:
        written = None if self._number is None else self._source.file.check(self._number)
        return written or self._source.file.model(self.model).check(self.notion)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_handle"}

    def __repr__(self) -> str:
        return f"<Check {self.notion} of {self.model}{bindings_text(self.bindings)}>"

    def __bool__(self) -> NoReturn:
        raise TypeError("this check is not decided yet; call its `check()`")

    def _warn_if_vacuous(self, timeout: float, max_memory: int) -> None:
        """For an answer which says that nothing needs to be done."""
        self.check(timeout=timeout, max_memory=max_memory)

    def _result(self, report: _native.Report) -> Result:
        result = Result(report, self._handle, self._source, self.model, self.label)
        # A check of a file that is plainly vacuous has had its warning when the file was loaded.
        for notice in result.diagnostics:
            if notice.code in _SLIPS:
                place = "" if self.line is None else f"{notice.path}:{notice.line}:{notice.column}: "
                warn(f"{place}{self.notion} of {self.model}: {notice.message} [{notice.code}]")
        return result

    def _event_names(self, events: Iterable[Hashable]) -> list[str]:
        return [self._source.events.name(event) for event in events]

    def check(
        self,
        *,
        timeout: float = TIMEOUT,
        max_memory: int = MAX_MEMORY,
        engine: Literal["auto", "product", "parts"] = "auto",
        why: bool = False,
    ) -> Result:
        """Decides it. If the budget runs out, the verdict is "unknown".

        `engine` is for systems: "product" builds the product, "parts" never does, and "auto" runs both. With `why`,
        a check that holds also gets a `cover`.
        """
        return self._result(self._handle.verify(engine, False, False, why, (timeout, max_memory)))

    def margin(self, *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY) -> float:
        """The least K at which K-step opacity fails, or `math.inf` if it holds for every K.

        Raises:
            UnknownError: The budget ran out.
        """
        report = self._handle.verify("auto", True, False, False, (timeout, max_memory))
        self._result(report)
        least = report.margin()
        return math.inf if least is None else least

    def all_leaks(self, *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY) -> list[Witness]:
        """A witness for each secret state that leaks. It is empty only if the check holds.

        Raises:
            UnknownError: The budget ran out. Its `partial` has the witnesses so far.
        """
        report = self._handle.verify("auto", False, True, False, (timeout, max_memory))
        result = self._result(report)
        if reason := result.reason or report.leaks_stopped():
            raise UnknownError(f"more secret states may leak ({reason})", reason, result._witnesses)
        return result._witnesses

    def repairs(
        self, *, keep: Iterable[Hashable] = (), timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY
    ) -> list[frozenset[Any]]:
        """The smallest sets of events whose hiding makes it hold. The events or looks in `keep` stay visible.

        A check that holds has the empty set as its one repair. The list is empty if no hiding helps. A set that makes
        another check of the model leak gets a warning.

        Raises:
            UnknownError: The budget ran out. Its `partial` has the best sets so far, which may not be the smallest.
        """
        sets, reason, notices = self._handle.repair(self._event_names(collection(keep)), (timeout, max_memory))
        repairs = [frozenset(self._source.looks(names)) for names in sets]
        for notice in read_diagnostics(notices):
            warn(f"{notice.message} [{notice.code}]")
        if reason:
            raise UnknownError(f"the search for repairs is not complete ({reason})", reason, repairs)
        if repairs == [frozenset()]:
            self._warn_if_vacuous(timeout, max_memory)
        return repairs

    def estimate(
        self, observation: Iterable[Hashable] = (), *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY
    ) -> Estimate:
        """What the intruder knows along an observation, which lists observable events or their looks.

        Raises:
            ModelError: The intruder cannot see one of them.
            UnknownError: The budget ran out.
        """
        names = self._event_names(sequence(observation))
        return read_estimate(self._handle.estimate(names, (timeout, max_memory)), self._source, self._handle.is_flat())

    def draw(
        self, format: Literal["svg", "tikz", "dot"] = "svg", *, timeout: float = TIMEOUT, max_memory: int = MAX_MEMORY
    ) -> str:
        """The text of a picture of the model as this check sees it, with its witness, or its cover if it holds.

        Raises:
            UnknownError: The budget ran out.
        """
        report = self._handle.verify("auto", False, False, True, (timeout, max_memory))
        bool(self._result(report))
        return report.draw(format)

    def _repr_svg_(self) -> str | None:
        try:
            return self.draw(timeout=2)
        except (ModelError, UnknownError):
            return None
