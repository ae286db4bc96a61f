"""Puts a model to libmata and libFAUDES. They have no opacity check, so each gets the equivalent language inclusion,
with the unobservable events already removed, and only its inclusion call is timed."""

import contextlib
import multiprocessing
import re
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from multiprocessing.connection import Connection

Move = tuple[Hashable, str, Hashable]
# The initial states, the final states and the transitions.
Side = tuple[Collection[Hashable], Collection[Hashable], Sequence[Move]]
# A verdict and its milliseconds.
Result = tuple[str, float]


def read(text: str) -> tuple[dict[str, list[str]], list[tuple[str, str, str]]]:
    """The subset of the language that the benchmark models use."""
    lists: dict[str, list[str]] = defaultdict(list)
    moves = []
    for line in text.splitlines():
        if move := re.fullmatch(r"\s*(\w+) -(\w+)-> (\w+)", line):
            moves.append((move[1], move[2], move[3]))
        elif words := re.fullmatch(r"\s+(\w+) (.+)", line):
            lists[words[1]] += words[2].split(", ")
    return lists, moves


def inclusion(text: str) -> tuple[Side, Side]:
    """Two automata (initial, final, moves) whose languages are included iff the model's check holds."""
    lists, moves = read(text)
    states = {q for p, _, r in moves for q in (p, r)} | set(lists["initial"])
    secret = set(lists["secret"])
    cover = set(lists["nonsecret"]) or states - secret
    silent = defaultdict(list)
    for p, e, q in moves:
        if e in lists["unobservable"]:
            silent[p].append(q)

    def close(q: str) -> list[str]:
        seen = [q]
        for p in seen:
            seen += [r for r in silent.get(p, ()) if r not in seen]
        return seen

    seen = sorted({(p, e, r) for p, e, q in moves if e not in lists["unobservable"] for r in close(q)})
    initial = sorted({r for q in lists["initial"] for r in close(q)})
    check = lists["check"][0]
    if check == "current_state":
        return (initial, secret, seen), (initial, cover, seen)

    def marked_at(sources: set[str], k: int | None) -> Side:
        layers = [(0, 0)] if k is None else [(i, i + 1) for i in range(k)]
        later: list[Move] = [(q, "@", (r, 0)) for q in sorted(sources) for r in close(q)]
        later += [((p, i), e, (q, j)) for i, j in layers for p, e, q in seen]
        return initial, {q for _, _, q in later}, [*seen, *later]

    bound = re.fullmatch(r"k_step\((\d+)\)", check)
    return marked_at(secret, int(bound[1]) if bound else None), marked_at(cover, None)


def numbering() -> dict[Hashable, int]:
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers) + 1)
    return numbers


def mata(sides: Sequence[Side]) -> Callable[[], bool]:
    from libmata.nfa import nfa

    event, built = numbering(), []
    for initial, final, moves in sides:
        automaton, state = nfa.Nfa(), numbering()
        for numbered in sorted((state[p], event[e], state[q]) for p, e, q in moves):
            automaton.add_transition(*numbered)
        automaton.make_initial_states([state[q] for q in initial])
        automaton.make_final_states([state[q] for q in final])
        automaton.trim()
        built.append(automaton)
    return lambda: nfa.is_included(built[0], built[1], params={"algorithm": "antichains"})


def faudes(sides: Sequence[Side]) -> Callable[[], bool]:
    with contextlib.redirect_stdout(None):  # it warns about plotting on import
        import faudes as fd

    built = []
    for initial, final, moves in sides:
        generator, state = fd.Generator(), numbering()
        for e in sorted({e for side in sides for _, e, _ in side[2]}):
            generator.InsEvent(e)
        for q in [*initial, *final, *(q for p, _, r in moves for q in (p, r))]:
            generator.InsState(state[q])
        for p, e, q in moves:
            generator.SetTransition(state[p], generator.EventIndex(e), state[q])
        for q in initial:
            generator.SetInitState(state[q])
        for q in final:
            generator.SetMarkedState(state[q])
        generator.Trim()
        built.append(generator)

    def decide() -> bool:
        right = fd.Generator()
        fd.Deterministic(built[1], right)
        left = fd.Generator()
        fd.Deterministic(built[0], left)
        return bool(fd.LanguageInclusion(left, right))

    return decide


def work(peer: str, text: str, pipe: Connection) -> None:
    decide = {"mata": mata, "faudes": faudes}[peer](inclusion(text))
    pipe.send("ready")
    start = time.perf_counter()
    holds = decide()
    pipe.send(("opaque" if holds else "not_opaque", 1000 * (time.perf_counter() - start)))


def run_peer(peer: str, text: str, timeout: float) -> Result:
    ours, theirs = multiprocessing.Pipe()
    worker = multiprocessing.Process(target=work, args=(peer, text, theirs))
    worker.start()
    theirs.close()
    ours.recv()
    result: Result = ours.recv() if ours.poll(timeout) else ("unknown", 1000 * timeout)
    worker.kill()
    worker.join()
    return result
