"""Truth values and secret values, as Python shows them."""

import json

import desc_opacity as desc

LOCK = """
automaton Lock {
    observable click
    var pin: 0..1 = *
    var armed: bool = *
    initial shut
    shut -click-> open when pin == 1 & armed
}
for wanted in bool {
    check current_state of Lock { secret value of Lock.pin, Lock.armed == wanted }
}
"""


def test_a_witness_says_what_the_intruder_learns() -> None:
    # JSON tells True from 1, which `==` does not.
    learnt = [result.witness and result.witness.values for result in desc.loads(LOCK).check()]
    assert json.dumps(learnt) == "[[1, false], [1, true]]"


def test_truth_values_are_pythons_own() -> None:
    first, second = desc.loads(LOCK).checks
    assert (first.bindings["wanted"], second.bindings["wanted"]) == (False, True)
    witness = first.check().witness
    assert witness is not None
    assert witness.secret_state[2] is True
    assert {state[2] for state in desc.flatten(desc.loads(LOCK)["Lock"]).states} == {False, True}
