"""What the intruder knows along one observation."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._display import html_block, html_lines, html_prose
from ._source import Source


class Moment(NamedTuple):
    """The estimate after some of the events.

    `then` holds the states that are possible at that moment, and `hindsight` those of them from which the rest of the
    observation can follow. `reveals` says that `hindsight` has a secret state and no non-secret one.
    """

    then: frozenset[Any]
    hindsight: frozenset[Any]
    reveals: bool


@dataclass(frozen=True)
class Estimate:
    """The estimates along an observation. `print` shows them as a table.

    Attributes:
        possible: Whether some run has the observation. If not, the rest is about its longest prefix that one has.
        steps: The estimate at the start, and after each event.
        next: What the intruder can see next.
        leaks: Whether the check fails along the observation, by its own notion. It is None for a model's estimate.
    """

    possible: bool
    steps: list[Moment]
    next: list[Any]
    _table: list[str] = field(repr=False, compare=False)
    _remarks: list[str] = field(repr=False, compare=False)
    leaks: bool | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join([*self._table, "", *self._remarks])

    def _repr_html_(self) -> str:
        return html_block(html_lines(self._table), html_prose(self._remarks))


def read_estimate(text: str, source: Source, is_flat: bool) -> Estimate:
    def states(listed: list[list[Any]]) -> frozenset[Any]:
        return frozenset(source.state(names, is_flat) for names in listed)

    report = json.loads(text)
    steps = [Moment(states(it["then"]), states(it["hindsight"]), it["reveals"]) for it in report["steps"]]
    looks = source.looks(report["next"])
    return Estimate(report["possible"], steps, looks, report["table"], report["remarks"], report.get("leaks"))
