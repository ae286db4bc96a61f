"""The example of why a check holds."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._display import GREEN, html_block, html_table, text_table
from ._source import Source
from ._witness import Step, read_run


class Run(NamedTuple):
    """One of the two runs of a cover. `state` is the one that makes it secret, or a cover."""

    start: Any
    steps: list[Step]
    state: Any


@dataclass(frozen=True)
class Cover:
    """Two runs with one observation: one through the secret, and one that hides it. `print` shows them side by side.

    It is one example, and no proof.

    Attributes:
        observation: What the intruder sees of either run. Under a mask these are looks.
        secret_at: How many of those it had seen when the first run was in the secret. It is None where that of a
            witness is.
        secret_run: The run through the secret.
        cover_run: The run that hides it.
        passes_secret: Whether that run is itself in the secret at another moment between the same two observed events,
            which only the strong notions forbid.
    """

    observation: list[Any]
    secret_at: int | None
    secret_run: Run = field(repr=False)
    cover_run: Run = field(repr=False)
    passes_secret: bool
    _table: list[list[str]] = field(repr=False, compare=False)

    def __str__(self) -> str:
        return text_table(self._table)

    def _repr_html_(self) -> str:
        return html_block(html_table(self._table, GREEN))


def read_cover(cover: dict[str, Any], table: list[list[str]], source: Source, components: list[str]) -> Cover:
    def run(name: str) -> Run:
        start, steps = read_run(cover[f"{name}_run"], source, components)
        taken = cover[f"{name}_step"]
        return Run(start, steps, steps[taken - 1].to if taken else start)

    return Cover(
        observation=source.looks(cover["observation"]),
        secret_at=cover["secret_at"],
        secret_run=run("secret"),
        cover_run=run("cover"),
        passes_secret=cover["passes_secret"],
        _table=table,
    )
