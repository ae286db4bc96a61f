"""Decides whether an observer of a discrete-event system can work out its secret.

>>> import desc_opacity as desc
>>> office = desc.Automaton(
...     transitions=[("hall", "badge", "lab"), ("hall", "badge", "vault"), ("vault", "door", "hall")],
...     initial=["hall"],
...     secret=["vault"],
... )
>>> result = office.check("k_step(1)")
>>> result.verdict, result.witness.observation
('not_opaque', ['badge', 'door'])

Build a model with `Automaton` and `compose`, or `load` a file. States and events may be any hashable values, and come
back as they went in. Models, checks and results can be pickled.
"""

from ._automaton import Automaton
from ._check import Check
from ._cover import Cover, Run
from ._enforcement import Editor, Rule, Supervisor, edit, supervise
from ._errors import CannotEnforce, Diagnostic, ModelError, ModelWarning, UnknownError
from ._estimate import Estimate, Moment
from ._file import File, load, loads
from ._model import Model
from ._native import VERSION
from ._networkx import from_networkx, to_networkx
from ._result import Result, Results
from ._system import System, compose
from ._transform import (
    Transformed,
    binary_events,
    determinize,
    flatten,
    observer,
    project,
    to_cso,
    to_k_step,
    trim,
    two_way_observer,
)
from ._witness import Step, Witness

__version__ = VERSION

__all__ = [
    "Automaton",
    "CannotEnforce",
    "Check",
    "Cover",
    "Diagnostic",
    "Editor",
    "Estimate",
    "File",
    "Model",
    "ModelError",
    "ModelWarning",
    "Moment",
    "Result",
    "Results",
    "Rule",
    "Run",
    "Step",
    "Supervisor",
    "System",
    "Transformed",
    "UnknownError",
    "Witness",
    "binary_events",
    "compose",
    "determinize",
    "edit",
    "flatten",
    "from_networkx",
    "load",
    "loads",
    "observer",
    "project",
    "supervise",
    "to_cso",
    "to_k_step",
    "to_networkx",
    "trim",
    "two_way_observer",
]

# Tracebacks then show these under the names by which they are caught.
CannotEnforce.__module__ = ModelError.__module__ = ModelWarning.__module__ = UnknownError.__module__ = __name__
