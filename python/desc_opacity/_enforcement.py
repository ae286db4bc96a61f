"""Supervisors and edit functions. Both read what the intruder sees, and start in state 0."""

import json
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ._automaton import Automaton, read_automaton
from ._check import Check
from ._display import html_block, html_prose, html_table, text_table
from ._errors import CannotEnforce, warn
from ._model import Model, as_check
from ._names import collection, label, sequence
from ._source import MAX_MEMORY, TIMEOUT
from ._wording import in_python_terms

_PRIVATE_SAFETY = "This holds only against an intruder who does not know that there is an editor."


def _string(looks: Iterable[Hashable]) -> str:
    return " ".join(map(label, looks))


class Rule(NamedTuple):
    """In `state`, which the observation `after` leads to, a supervisor disables the looks in `disabled`."""

    state: int
    after: list[Any]
    disabled: list[Any]


@dataclass(frozen=True)
class Supervisor:
    """The most permissive supervisor that keeps a secret. It has been verified.

    Attributes:
        transitions: Each is (state, look, state). It disables what it has no transition for.
        rules: What it disables that the model could otherwise do.
        deadlock: An observation and a state in which the supervisor leaves the model stuck, or None.
        disables_everything: Whether no observable event can ever happen under it.
        automaton: The supervisor on the real events. `compose` it with the model to get the supervised system.
    """

    transitions: list[tuple[int, Any, int]] = field(repr=False)
    rules: list[Rule]
    deadlock: tuple[list[Any], Any] | None
    disables_everything: bool
    automaton: Automaton = field(repr=False)

    @cached_property
    def _steps(self) -> dict[tuple[int | None, Any], int]:
        return {(source, look): target for source, look, target in self.transitions}

    def allows(self, observation: Iterable[Hashable]) -> bool:
        """Whether it disables nothing of an observation."""
        state: int | None = 0
        for look in sequence(observation):
            state = self._steps.get((state, look))
        return state is not None

    def _rows(self) -> list[list[str]]:
        rows = [
            [str(state), _string(after) or "(start)", ", ".join(map(label, off))] for state, after, off in self.rules
        ]
        return [["in state", "such as after", "disable"], *rows]

    def __str__(self) -> str:
        return text_table(self._rows()) if self.rules else "Nothing needs to be disabled."

    def _repr_html_(self) -> str:
        return html_block(html_table(self._rows()) if self.rules else html_prose([str(self)]))


@dataclass(frozen=True)
class Editor:
    """An edit function that keeps a secret from an intruder who does not know that there is one. It has been verified.

    Attributes:
        transitions: Each is (state, look that the model produces, looks that are emitted, state).
    """

    transitions: list[tuple[int, Any, list[Any], int]]

    @cached_property
    def _steps(self) -> dict[tuple[int, Any], tuple[list[Any], int]]:
        return {(source, look): (emitted, target) for source, look, emitted, target in self.transitions}

    def apply(self, observation: Iterable[Hashable]) -> list[Any]:
        """What the intruder sees in place of an observation of the model.

        Raises:
            ValueError: It has no answer, which happens only for an observation that the model cannot produce.
        """
        state, output = 0, []
        for number, look in enumerate(sequence(observation), 1):
            if (state, look) not in self._steps:
                raise ValueError(f"the model cannot produce {look!r} as event {number} of this observation")
            emitted, state = self._steps[state, look]
            output += emitted
        return output

    def _rows(self) -> list[list[str]]:
        rows = [[str(a), label(look), _string(out) or "(nothing)", str(b)] for a, look, out, b in self.transitions]
        return [["state", "sees", "emits", "goes to"], *rows]

    def __str__(self) -> str:
        return f"{text_table(self._rows())}\n\n{_PRIVATE_SAFETY}"

    def _repr_html_(self) -> str:
        return html_block(html_table(self._rows()), html_prose([_PRIVATE_SAFETY]))


def _read_answer(check: Check, answer: tuple[str, str]) -> dict[str, Any]:
    """Joins the command's JSON with what Python shows besides, gives its warnings, and raises if it has no machine."""
    found: dict[str, Any] = json.loads(answer[0]) | json.loads(answer[1])
    for notice in found["notices"]:
        warn(f"{notice['message']} [{notice['code']}]")
    if obstacle := found.get("obstacle"):
        message = f"{check.notion} of {check.model} cannot be enforced: {' '.join(found['explanation'])}"
        raise CannotEnforce(in_python_terms(message), obstacle["kind"], check._source.looks(obstacle["observation"]))
    return found


def supervise(
    subject: Model | Check,
    notion: str | None = None,
    *,
    nonblocking: bool = False,
    timeout: float = TIMEOUT,
    max_memory: int = MAX_MEMORY,
) -> Supervisor:
    """Finds the most permissive supervisor that makes a check hold, or a model opaque under a notion.

    It may disable observable events that are not uncontrollable, and the intruder knows it. With `nonblocking`, it
    always lets the model go on to a marked state. One that makes a deadlock, disables everything, or makes
    another check of the model leak gets a warning.

    Raises:
        CannotEnforce: There is none.
        UnknownError: The budget ran out.
    """
    check = as_check(subject, notion)
    found = _read_answer(check, check._handle.supervise(nonblocking, (timeout, max_memory)))
    source = check._source
    deadlock = None
    if found["deadlock"]:
        state = source.state(found["deadlock_state"], check._handle.is_flat())
        deadlock = (source.looks(found["deadlock"]["observation"]), state)
    if not found["rules"]:
        check._warn_if_vacuous(timeout, max_memory)
    elif found["disables_everything"]:
        warn("the supervisor disables everything: no observable event can ever happen")
    elif deadlock and not nonblocking:
        warn(f"under the supervisor the model may be stuck in `{label(deadlock[1])}`; see `nonblocking=True`")
    automaton = read_automaton(found["automaton"], list(range(len(found["automaton"]["states"]))), source.events.value)
    automaton._may_lack_secret = False
    return Supervisor(
        transitions=[(int(a), source.events.value(look), int(b)) for a, look, b in found["supervisor"]["transitions"]],
        rules=[Rule(state, source.looks(after), source.looks(disabled)) for state, after, disabled in found["rules"]],
        deadlock=deadlock,
        disables_everything=found["disables_everything"],
        automaton=automaton,
    )


def edit(
    subject: Model | Check,
    notion: str | None = None,
    *,
    insertable: Iterable[Hashable] | None = None,
    erasable: Iterable[Hashable] = (),
    timeout: float = TIMEOUT,
    max_memory: int = MAX_MEMORY,
) -> Editor:
    """Finds an edit function that makes a check hold, or a model opaque under a notion.

    Before each look it may insert those in `insertable`, by default all. It may leave out those in `erasable`.

    Raises:
        CannotEnforce: There is none.
        UnknownError: The budget ran out.
    """
    check = as_check(subject, notion)
    may_insert = None if insertable is None else check._event_names(collection(insertable))
    answer = check._handle.edit(may_insert, check._event_names(collection(erasable)), (timeout, max_memory))
    source, transitions = check._source, _read_answer(check, answer)["editor"]["transitions"]
    if all(emitted == [look] for _, look, emitted, _ in transitions):
        check._warn_if_vacuous(timeout, max_memory)
    return Editor([(int(a), source.events.value(look), source.looks(out), int(b)) for a, look, out, b in transitions])
