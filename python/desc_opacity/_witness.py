"""The witness of a leak."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._display import html_block, html_prose, html_table, text_table
from ._source import Source


class Step(NamedTuple):
    """One step of a run: the real event, whatever it looks like, and the state that it leads to.

    `changes` maps the name of each automaton or variable that the step changes to its new state or value.
    """

    event: Any
    to: Any
    changes: dict[str, Any]


@dataclass(frozen=True)
class Witness:
    """An observation that gives the secret away, and a run that produces it. `print` shows it as a table.

    Attributes:
        observation: What the intruder sees. Under a mask these are looks.
        secret_at: How many of those it had seen when the run was in the secret. It is None for the strong notions,
            `joint`, `initial_final` and `language`, which have no such moment.
        secret_state: The state that makes the run secret.
        shortest: Whether no shorter observation leaks.
        start: The initial state of the run.
        steps: The steps of the run, unobservable ones included.
        values: What the intruder learns under `secret value of`, in the order written. It is None for any other secret.
    """

    observation: list[Any]
    secret_at: int | None
    secret_state: Any
    shortest: bool
    start: Any = field(repr=False)
    steps: list[Step] = field(repr=False)
    _table: list[list[str]] = field(repr=False, compare=False)
    _explanation: list[str] = field(repr=False, compare=False)
    values: list[int | bool | str] | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return "\n".join([text_table(self._table), "", *self._explanation])

    def _repr_html_(self) -> str:
        return html_block(html_table(self._table), html_prose(self._explanation))


def read_run(run: dict[str, Any], source: Source, components: list[str]) -> tuple[Any, list[Step]]:
    """The start and the steps of a run in the JSON of `desc check`, in the user's own values."""
    is_flat = "start_values" not in run
    position = {name: at for at, name in enumerate(components)}
    first = [run["start"]] if is_flat else run["start_values"].values()
    values = [source.value(at, name) for at, name in enumerate(first)]
    start = values[0] if is_flat else tuple(values)
    steps = []
    before = run["start"]
    for step in run["steps"]:
        # One automaton with no variables has no `changes`, since its state is all that can change.
        named = step.get("changes", {} if step["to"] == before else {components[0]: step["to"]})
        before = step["to"]
        changes = {component: source.value(position[component], name) for component, name in named.items()}
        for component, value in changes.items():
            values[position[component]] = value
        steps.append(Step(source.events.value(step["event"]), values[0] if is_flat else tuple(values), changes))
    return start, steps


def read_witness(
    witness: dict[str, Any], table: list[list[str]], explanation: list[str], source: Source, components: list[str]
) -> Witness:
    start, steps = read_run(witness["run"], source, components)
    return Witness(
        observation=source.looks(witness["observation"]),
        secret_at=witness["secret_at"],
        secret_state=steps[witness["secret_step"] - 1].to if witness["secret_step"] else start,
        shortest=witness["shortest"],
        start=start,
        steps=steps,
        _table=table,
        _explanation=explanation,
        values=witness.get("values"),
    )
