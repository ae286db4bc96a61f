"""Automata as networkx graphs. networkx is imported only when a graph is made."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._automaton import Automaton
from ._check import Check
from ._errors import ModelError
from ._model import Model
from ._transform import flatten

if TYPE_CHECKING:
    import networkx

_OF_NODES = ("initial", "secret", "nonsecret", "marked")


def to_networkx(subject: Model | Check) -> "networkx.MultiDiGraph[Any]":
    """The model as a graph, with a node for each state and an edge for each transition. A system gives its product.

    A node has the truth values `initial`, `secret`, `nonsecret` and `marked`. An edge has its `event`, the truth values
    `observable` and `controllable`, and under a mask its `look`. The graph has the `name`. If some events have no
    transition, its `unused_events` lists what their edges would have. That list is JSON text, which GraphML and GML
    can hold, unless an event or a look in it is neither a string nor a number. networkx takes no node None, so that
    state becomes the node "None", with the attribute `is_none`.
    """
    import networkx

    automaton = flatten(subject)
    graph: networkx.MultiDiGraph[Any] = networkx.MultiDiGraph(name=automaton.name)
    sets = {key: set(getattr(automaton, key)) for key in (*_OF_NODES, "unobservable", "uncontrollable")}
    nodes = {state: state for state in automaton.states}
    if None in nodes:
        nodes[None] = "None"
        while nodes[None] in nodes:
            nodes[None] += "'"
    for state, node in nodes.items():
        graph.add_node(node, **{key: state in sets[key] for key in _OF_NODES})
    if None in nodes:
        graph.nodes[nodes[None]]["is_none"] = True
    described = {
        event: {
            "event": event,
            "observable": event not in sets["unobservable"],
            "controllable": event not in sets["uncontrollable"],
        }
        for event in automaton.events
    }
    for event, look in automaton.mask.items():
        described[event]["look"] = look
    for source, event, target in automaton.transitions:
        graph.add_edge(nodes[source], nodes[target], **described[event])
    used = {event for _, event, _ in automaton.transitions}
    if unused := [attributes for event, attributes in described.items() if event not in used]:
        is_plain = all(type(value) in (str, int, float, bool) for it in unused for value in it.values())
        graph.graph["unused_events"] = json.dumps(unused) if is_plain else unused
    return graph


def _flag(attributes: Mapping[str, Any], key: str, default: bool) -> bool:
    """Files give 0 and 1 for truth values. Anything else, such as None or "False", must not pass for one."""
    value = attributes.get(key, default)
    if value not in (False, True):
        raise ModelError(f"the attribute {key!r} must be True or False, but it is {value!r}")
    return bool(value)


def from_networkx(graph: "networkx.Graph[Any]", event: str = "event", **arguments: Any) -> Automaton:
    """The automaton of a graph. An undirected edge goes both ways.

    Args:
        graph: It may have the attributes that `to_networkx` writes.
        event: The attribute of an edge that holds its event.
        arguments: Those of `Automaton`, such as `initial` and `secret`. They win over the attributes.

    Raises:
        ModelError: An edge has no event, the edges of one event disagree about it, or the automaton is at fault.
    """
    states = {node: None if _flag(it, "is_none", False) else node for node, it in graph.nodes(data=True)}
    unused = graph.graph.get("unused_events", ())
    edges = [(it["event"], it) for it in (json.loads(unused) if isinstance(unused, str) else unused)]
    transitions = []
    for start, end, attributes in graph.edges(data=True):
        source, target = states[start], states[end]
        if event not in attributes:
            raise ModelError(f"the edge from {source!r} to {target!r} has no attribute {event!r}")
        on = attributes[event]
        transitions += [(source, on, target)] if graph.is_directed() else [(source, on, target), (target, on, source)]
        edges.append((on, attributes))
    events: dict[Any, tuple[bool, bool, Any]] = {}
    for on, attributes in edges:
        kind = (_flag(attributes, "observable", True), _flag(attributes, "controllable", True), attributes.get("look"))
        if events.setdefault(on, kind) != kind:
            raise ModelError(f"the edges of the event {on!r} disagree on `observable`, `controllable` or `look`")

    nodes = [(states[node], attributes) for node, attributes in graph.nodes(data=True)]
    lists = {key: [node for node, attributes in nodes if _flag(attributes, key, False)] for key in _OF_NODES}
    # The covers are listed only if some state is neutral. Otherwise they follow the secret, whichever that is.
    has_neutral = any("nonsecret" in it for _, it in nodes) and len({*lists["secret"], *lists["nonsecret"]}) < len(
        nodes
    )
    given: dict[str, Any] = {
        **lists,
        "transitions": transitions,
        "states": list(states.values()),
        "secret": lists["secret"] or None,
        "nonsecret": lists["nonsecret"] if has_neutral else None,
        "events": list(events),
        "unobservable": [on for on, (is_observable, _, _) in events.items() if not is_observable],
        "uncontrollable": [on for on, (_, is_controllable, _) in events.items() if not is_controllable],
        "mask": {on: look for on, (_, _, look) in events.items() if look is not None},
        "name": graph.name or "G",
    }
    return Automaton(**(given | arguments))
