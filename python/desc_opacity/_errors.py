"""Diagnostics, exceptions and warnings."""

import json
import sys
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import Any, NamedTuple

from ._wording import in_python_terms


class Diagnostic(NamedTuple):
    """An error or a warning about a model. `str` gives it as the command shows it, with its lines of source.

    `desc explain CODE` tells what a code means. Lines and columns count from 1. Those of a model that was built in
    Python are in the `.des` text that stands for it.
    """

    code: str
    severity: str
    message: str
    path: str
    line: int
    column: int
    rendered: str

    def __str__(self) -> str:
        return self.rendered


class ModelError(ValueError):
    """A model is at fault, or a request does not fit it. `diagnostics` has each error that has a place in a file."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics)


class UnknownError(RuntimeError):
    """The work ended before there was an answer, so the secret may still leak.

    `reason` is "timeout", "memory", "unsupported" or "fault". `partial` has what had been found by then, for the
    searches that give a list.
    """

    def __init__(self, message: str, reason: str = "fault", partial: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.reason = reason
        self.partial = list(partial)


class CannotEnforce(Exception):
    """No supervisor, or no edit function, keeps the secret. `observation` shows why.

    `kind` is "forced_leak", "forced_blocking", "unanswerable" or "outplayed".
    """

    def __init__(self, message: str, kind: str = "", observation: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.kind = kind
        self.observation = list(observation)


class ModelWarning(UserWarning):
    """Something is legal but likely a slip, or a format has lost a part of a model. A slip can make a check hold."""


def read_diagnostics(text: str) -> list[Diagnostic]:
    found = [Diagnostic(**fields) for fields in json.loads(text)]
    return [one._replace(message=in_python_terms(one.message), rendered=in_python_terms(one.rendered)) for one in found]


def model_error(message: str, diagnostics: str) -> ModelError:
    """The native half makes its exceptions with this."""
    errors = read_diagnostics(diagnostics)
    return ModelError("\n\n".join(map(str, errors)) or in_python_terms(message), errors)


def warn(message: str) -> None:
    """Gives a warning that points at the user's own line, however deep in this package it comes from."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(in_python_terms(message), ModelWarning, stacklevel=level)
