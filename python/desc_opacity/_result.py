"""The result of a check."""

import json
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._cover import Cover, read_cover
from ._display import html_block, html_lines, html_prose
from ._errors import Diagnostic, UnknownError, read_diagnostics
from ._source import Source
from ._witness import Witness, read_witness


def bindings_text(bindings: dict[str, Any]) -> str:
    """What tells a check in a loop from the others, as in " [i = 2]"."""
    return f" [{', '.join(f'{name} = {value}' for name, value in bindings.items())}]" if bindings else ""


class Result:
    """The verdict of a check. It is true if the check holds, and raises `UnknownError` if that is unknown.

    Attributes:
        verdict: "opaque", "not_opaque" or "unknown".
        reason: Why it is unknown: "timeout", "memory", "unsupported" or "fault". Otherwise None.
        vacuous: Whether it holds only because no run has the secret.
        vacuity_unknown: Whether it holds, and the budget did not suffice to find out if any run has the secret.
        model: The name of the model.
        notion: Such as "k_step(2)".
        label: The label of a check in a file, or None.
        bindings: The variables of the loops around a check in a file, with their values.
        engine: "product" or "parts": which gave the verdict.
        method: The name of the method that gave the verdict, for people. It is None if the verdict is unknown.
        cover: With `why=True`, an example of why it holds. It is None if the check does not hold or is vacuous, for
            anonymity, or if the budget ended first.
        why: With `why=True`, sentences on what the cover shows, which method decided, and how large the model is.
        elapsed_ms: The wall time up to the verdict and its witness.
        diagnostics: What must be said besides the verdict: that the check is vacuous, what never happens in its
            model, or what grew too large.
    """

    verdict: Literal["opaque", "not_opaque", "unknown"]
    reason: str | None
    engine: str
    elapsed_ms: float

    def __init__(self, report: _native.Report, check: _native.Check, source: Source, model: str, label: str | None):
        summary = json.loads(report.summary())
        self.verdict, self.reason = summary["verdict"], summary.get("reason")
        self.engine, self.elapsed_ms = summary["engine"], summary["elapsed_ms"]
        self.method: str | None = summary["method"]
        self.bindings: dict[str, Any] = summary["bindings"]
        self.vacuous = summary.get("vacuous") is True
        self.vacuity_unknown = summary.get("vacuous", False) is None
        self.model, self.notion, self.label = model, check.notion(), label
        self.diagnostics: list[Diagnostic] = read_diagnostics(report.notices())
        self.why: list[str] = report.why()
        self.cover: Cover | None = None
        if found := report.cover():
            self.cover = read_cover(json.loads(found[0])["cover"], found[1], source, check.components())
        self._unread = (report, check, source)

    @cached_property
    def _witnesses(self) -> list[Witness]:
        """A long witness takes longer to turn into Python's values than to find, so that waits until it is wanted."""
        report, check, source = self._unread
        entry, words = map(json.loads, report.leaks())
        witnesses = entry.get("witnesses", [entry["witness"]] if entry["witness"] else [])
        return [
            read_witness(witness, table, explanation, source, check.components())
            for witness, (table, explanation) in zip(witnesses, words, strict=True)
        ]

    @property
    def witness(self) -> Witness | None:
        """How the secret leaks, if it does. The witness has been replayed against the definition."""
        return self._witnesses[0] if self.verdict == "not_opaque" else None

    def __bool__(self) -> bool:
        if self.verdict == "unknown":
            raise UnknownError(f"{self._headline()}, and the secret may still leak", self.reason or "fault")
        return self.verdict == "opaque"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle has the witness and not the model, so it is small."""
        return {"_witnesses": self._witnesses} | {key: it for key, it in self.__dict__.items() if key != "_unread"}

    def _headline(self) -> str:
        words = {"opaque": "is opaque", "not_opaque": "leaks", "unknown": f"is unknown ({self.reason})"}[self.verdict]
        label = "" if self.label is None else f" {json.dumps(self.label, ensure_ascii=False)}"
        reservation = ", but only vacuously" if self.vacuous else ""
        if self.vacuity_unknown:
            reservation = ", but it was not examined whether any run has the secret"
        return f"{self.model} {words} under {self.notion}{label}{bindings_text(self.bindings)}{reservation}"

    def __repr__(self) -> str:
        return f"<Result: {self._headline()}>"

    def __str__(self) -> str:
        details = [self.witness, self.cover, "\n".join(self.why), *self.diagnostics]
        return "\n\n".join([self._headline() + ".", *(str(detail) for detail in details if detail)])

    def _repr_html_(self) -> str:
        runs = [it._repr_html_() for it in (self.witness, self.cover) if it]
        details = [*runs, html_prose(self.why), *(html_lines([it.message]) for it in self.diagnostics)]
        return html_block("<strong>", html_prose([self._headline() + "."]), "</strong>", *details)


class Results(list[Result]):
    """A result for each check of a file. Like one result, it is true only if all hold.

    It is false if any leaks, and otherwise raises `UnknownError` if any is unknown.
    """

    def __bool__(self) -> bool:
        return not any(result.verdict == "not_opaque" for result in self) and all(self)

    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self)
