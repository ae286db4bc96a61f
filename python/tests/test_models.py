"""Building models, and what comes back from them."""

import enum
import itertools
import math
import pickle
import random

import desc_opacity as desc
import pytest


class Door(enum.Enum):
    OPEN = 1


def reached(model, states, observation):
    """The definition of an estimate."""
    look = {event: None if event in model.unobservable else (model.mask.get(event, event),) for event in model.events}

    def step(states, seen):
        return {target for source, event, target in model.transitions if source in states and look[event] == seen}

    def close(states):
        while more := step(states, None) - states:
            states = states | more
        return states

    states = close(set(states))
    for seen in observation:
        states = close(step(states, (seen,)))
    return states


# Several of these have one label, and others would break the text of a file if they were not quoted.
STATES = [
    1,
    "1",
    "1'",
    (1, "1"),
    "(1,1)",
    frozenset({2, 10}),
    None,
    "",
    'a"\n\\',
    "é",
    "e\u0301",
    "\ud800",
    2.5,
    Door.OPEN,
    b"x",
    "in",
]
EVENTS = [0, "0", ("a", 1), "a,b", "a b", "ε", "//", "when"]


@pytest.mark.filterwarnings("ignore::desc_opacity.ModelWarning")
@pytest.mark.parametrize("seed", range(60))
def test_any_hashable_names_agree_with_the_definition(seed):
    rng = random.Random(seed)
    states, events = rng.sample(STATES, 5), rng.sample(EVENTS, 4)
    moves = [(rng.choice(states), rng.choice(events), rng.choice(states)) for _ in range(12)]
    mask = {events[1]: events[2]} if seed % 2 else {}
    model = desc.Automaton(moves, states[:2], states[2:4], events[:1], states=states, events=events, mask=mask)

    estimates = desc.observer(model)
    leaking = [it for it in estimates.states if it <= set(model.secret)]
    assert set(estimates.secret) == set(leaking)
    assert estimates.initial == (reached(model, model.initial, []),)
    assert all(reached(model, source, [seen]) == target for source, seen, target in estimates.transitions)
    assert bool(model.check()) == (not leaking)
    assert bool(model.check("infinite_step")) == (not desc.two_way_observer(model).secret)

    if witness := model.check("k_step(2)").witness:
        path = [witness.start] + [step.to for step in witness.steps]
        assert all((path[at], step.event, step.to) in moves for at, step in enumerate(witness.steps))
        before, after = witness.observation[: witness.secret_at], witness.observation[witness.secret_at :]
        then = reached(model, model.initial, before)
        hindsight = {state for state in then if reached(model, [state], after)}
        assert witness.secret_state in hindsight <= set(model.secret)
        assert model.estimate(witness.observation).steps[witness.secret_at] == (then, hindsight, True)


def test_a_result_has_its_witness(office):
    assert office.check() and office.check().witness is None
    result = office.check("k_step( 1 )", timeout=10)
    assert not result
    assert (result.verdict, result.reason, result.notion, result.model) == ("not_opaque", None, "k_step(1)", "Office")
    assert (result.witness.observation, result.witness.secret_at, result.witness.secret_state) == (
        ["badge", "door"],
        1,
        "vault",
    )
    assert result.witness.steps == [("badge", "vault", {"Office": "vault"}), ("door", "hall", {"Office": "hall"})]
    assert "`door` at step 2 rules out the covers `hall`, `lab`." in str(result)


def test_margins_leaks_and_repairs(office):
    assert office.margin() == 1
    assert office.replace(transitions=[*office.transitions, ("lab", "door", "hall")]).margin() == math.inf
    assert [leak.secret_state for leak in office.all_leaks("infinite_step")] == ["vault"]
    assert office.all_leaks() == []
    assert office.repairs("k_step(1)") == [{"badge"}, {"door"}]
    assert office.repairs("k_step(1)", keep=["badge"]) == [{"door"}]
    assert office.repairs("k_step(1)", keep=["badge", "door"]) == []
    assert office.repairs() == [frozenset()]


def test_no_unknown_answer_reads_as_opaque(endless):
    (check,) = desc.load(endless).checks
    result = check.check(timeout=0)
    assert (result.verdict, result.reason, result.witness) == ("unknown", "timeout", None)
    questions = [check.margin, check.all_leaks, check.repairs, check.draw]
    functions = [desc.supervise, desc.edit, desc.flatten]
    for ask in [
        lambda timeout: bool(result),
        *questions,
        *(lambda timeout, it=it: it(check, timeout=0) for it in functions),
    ]:
        with pytest.raises(desc.UnknownError) as raised:
            ask(timeout=0)
        assert raised.value.reason == "timeout"


def test_no_slip_reads_as_opaque(office):
    with pytest.raises(desc.ModelError, match="did you mean `vault`") as raised:
        office.replace(secret=["valut"])
    assert [error.code for error in raised.value.diagnostics] == ["undeclared-state"]
    assert '"valut"' in str(raised.value)
    with pytest.raises(desc.ModelError, match="no initial state"):
        office.replace(initial=[])
    with pytest.raises(desc.ModelError, match="did you mean `k_step\\(2\\)`"):
        office.check("2-step")
    for secretless in [office.replace(secret=None), desc.trim(office.replace(secret=None))]:
        with pytest.raises(desc.ModelError, match="has no secret"):
            secretless.check()
    with pytest.warns(desc.ModelWarning, match="vacuous") as caught:
        assert office.replace(secret=[]).check().vacuous
    assert caught[0].filename == __file__
    with pytest.warns(desc.ModelWarning, match="stiars"):
        office.replace(unobservable=["stiars"])
    with pytest.raises(TypeError, match="is \\(source, event, target\\)"):
        desc.Automaton(["abc"], ["a"])
    with pytest.raises(ValueError, match="timeout"):
        office.check(timeout=math.nan)


def test_one_name_needs_no_list():
    grid = desc.Automaton([((0, 0), "east", (0, 1))], initial=(0, 0), secret=(0, 1))
    assert (grid.initial, grid.secret) == (((0, 0),), ((0, 1),))
    assert desc.Automaton([("ab", 1, "b")], initial="ab", unobservable=1).initial == ("ab",)


def test_a_mask_shows_events_alike(office):
    masked = office.replace(mask={"badge": ("click",), "door": ("click",)})
    assert masked.check("infinite_step")
    assert masked.estimate([("click",)]).next == [("click",)]
    with pytest.raises(desc.ModelError, match="sees `badge` as"):
        masked.estimate(["badge"])


def test_secrets_of_pairs_and_of_strings(office):
    assert office.initial_final([("hall", "vault")]).check()
    assert office.initial_final([("hall", "hall")]).check().witness.observation == []
    spec = desc.Automaton([(0, "door", 1), (1, "door", 1)], [0], marked=[1])
    assert office.language([spec]).check().witness.observation == ["badge", "door"]


def test_a_system_has_tuples_as_states(office):
    light = desc.Automaton([(False, "badge", True), (True, "door", False)], [False], name="Light")
    building = desc.compose(office, light, secret={"Office": "vault", "Light": True})
    witness = building.check("k_step(1)").witness
    assert (building.components, witness.start, witness.secret_state) == (
        ["Office", "Light"],
        ("hall", False),
        ("vault", True),
    )
    assert witness.steps[0].changes == {"Office": "vault", "Light": True}
    assert desc.flatten(building).secret == (("vault", True),)
    assert not desc.compose(office, light, secret="Light.True").check()
    assert desc.compose(building, light.replace(name="Light"), unobservable=["door"]).check("infinite_step")
    with pytest.raises(desc.ModelError, match="no automaton 'Lihgt'"):
        desc.compose(office, light, secret={"Lihgt": True})
    with pytest.raises(desc.ModelError, match="stairs"):
        desc.compose(office, desc.Automaton([(0, "stairs", 0)], [0]))


def test_a_condition_finds_its_own_part_among_namesakes():
    first, second = (desc.Automaton([(0, "tick", 0), (0, event, 1)], [0]) for event in "ab")
    outer = desc.compose(first, desc.compose(second, secret={"G": 1}))
    assert outer.check().witness.observation == ["b"]


def test_a_system_of_many_parts_needs_no_product():
    def room(i):
        moves = [(0, ("in", i), 1), (0, ("in", i), 2), (1, ("in", i + 1), 0), (2, ("in", i + 1), 0)]
        return desc.Automaton(moves, [0], [1])

    result = desc.compose(*map(room, range(100))).check("infinite_step")
    assert (result.verdict, result.engine) == ("opaque", "parts")


@pytest.mark.parametrize(("notion", "holds"), [("current_state", True), ("k_step(1)", False), ("infinite_step", False)])
def test_transformations_keep_the_verdict_and_the_names(office, notion, holds):
    numbers = dict(zip(office.states, itertools.count()))
    model = desc.Automaton(
        [(numbers[a], event, numbers[b]) for a, event, b in office.transitions], [0], [2], ["stairs"]
    )
    results = [
        desc.to_k_step(model, notion, k=math.inf),
        desc.to_k_step(model, notion, k=2),
        desc.determinize(model, notion),
    ]
    results.append(desc.binary_events(model) if holds else desc.to_cso(model.under(notion)))
    assert [bool(result.check()) for result in results] == [holds] * 4
    assert results[0].notion == "infinite_step"
    assert set(model.states) <= set(results[2].automaton.states)
    assert desc.trim(model.replace(transitions=[*model.transitions, (7, "door", 0)])) == model
    assert (1, "badge", 2) in desc.project(model).transitions


def test_a_supervisor_composes_with_its_model(office):
    with pytest.warns(desc.ModelWarning, match="stuck in `vault`"):
        supervisor = desc.supervise(office, "k_step(1)")
    assert supervisor.allows(["badge", "badge"]) and not supervisor.allows(["badge", "door", "badge"])
    assert supervisor.deadlock == (["badge"], "vault")
    with pytest.warns(desc.ModelWarning, match="`vault -door-> hall` never fires"):
        assert desc.compose(office, supervisor.automaton).check("k_step(1)")
    with pytest.raises(desc.CannotEnforce) as raised:
        desc.supervise(office.replace(uncontrollable=["badge", "door"]), "k_step(1)")
    assert (raised.value.kind, raised.value.observation) == ("forced_leak", ["badge", "door"])


def test_an_editor_edits(office):
    editor = desc.edit(office, "k_step(1)", erasable=["door"])
    assert editor.apply(["badge", "door", "badge"]) == ["badge", "badge"]
    with pytest.raises(desc.CannotEnforce, match="can produce `badge door`.*by `erasable=`"):
        desc.edit(office, "k_step(1)")


def test_nothing_is_true_before_it_is_decided(office):
    for undecided in (office.under(), desc.to_cso(office, "k_step(1)")):
        with pytest.raises(TypeError, match="not decided"):
            bool(undecided)


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"unobservable": {"badge": False}}, "dict would count all its keys"),
        ({"mask": {"badge": None}}, "list it as `unobservable`"),
        ({"transitions": [{"source": 0, "event": "a", "target": 1}]}, "a transition is"),
        (
            {"transitions": [("hall", "stairs", "vault"), ("hall", "a", ("vault",))], "secret": ("vault",)},
            "one name or several",
        ),
    ],
)
def test_an_argument_of_another_shape_is_refused(office, changes, error):
    with pytest.raises(TypeError, match=error):
        office.replace(**changes)


def test_what_could_be_a_cover_by_mistake_gets_a_warning(office):
    with pytest.warns(desc.ModelWarning, match="1 and '1' look the same"):
        desc.Automaton([(0, "a", 1), (0, "a", 2), (0, "b", "1")], [0], [1])
    with pytest.warns(desc.ModelWarning, match="no transition has the initial state 'lobby'"):
        office.replace(initial=["hall", "lobby"])
    with pytest.warns(desc.ModelWarning, match="neutral states of its parts become covers"):
        desc.compose(office.replace(nonsecret=["hall"]), secret={"Office": ["vault", "lab"]})
    with pytest.raises(desc.ModelError, match="several automata called 'G'"):
        desc.compose(office.replace(name="G"), desc.Automaton([(0, "door", 0)], [0]), secret={"G": 0})
    for ask in (
        office.repairs,
        lambda notion: desc.supervise(office, notion),
        lambda notion: desc.edit(office, notion),
    ):
        with pytest.warns(desc.ModelWarning, match="vacuous"):
            ask("initial_state")


def test_a_check_that_holds_gives_a_cover_in_the_users_own_values() -> None:
    rooms = desc.Automaton(transitions=[(0, "badge", (1, "lab")), (0, "badge", 2)], initial=[0], secret=[2])
    assert rooms.check().cover is None
    result = pickle.loads(pickle.dumps(rooms.check(why=True)))
    assert (result.cover.observation, result.cover.secret_at) == (["badge"], 1)
    assert (result.cover.secret_run.state, result.cover.cover_run.state) == (2, (1, "lab"))
    assert "its cover" in str(result) and "one example" in result._repr_html_()


def test_a_transition_that_never_fires_gets_a_warning_with_the_verdict() -> None:
    cart = desc.Automaton([(0, "roll", 1), (0, "roll", 2), (1, "chime", 0)], initial=[0], secret=[1], name="Cart")
    bell = desc.Automaton([("still", "chime", "rung")], initial=["still"], name="Bell")
    mute = desc.Automaton([("on", "chime", "on"), ("on", "roll", "off")], initial=["on"], name="Mute")
    with pytest.warns(desc.ModelWarning, match="never fires") as caught:
        result = desc.compose(cart, bell, mute).check("k_step(1)")
    assert result and {notice.code for notice in result.diagnostics} == {"dead-transition"}
    assert any("`Mute` never takes part" in str(warning.message) for warning in caught)
