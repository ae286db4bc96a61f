//! The transformation actions on templates, instances, loops, variables and masks.

use super::*;
use crate::ide::tests::fixture;
use crate::testing::naive::is_opaque;
use crate::testing::problems;

const DESK: &str =
    "automaton Desk(i: 1..2) { observable sit[i]; initial free; secret taken; free -sit[i]-> taken }\n";

/// The title of each transformation at the cursor, with the text after it.
fn results(text: &str) -> Vec<(String, String)> {
    let ((program, offset), mut all) = (fixture(text), Vec::new());
    transforms::offer(&program, offset, &mut all);
    let result = |action: &Action| apply(&program.root().text, &action.edits(Patience::Chosen).unwrap());
    all.iter().map(|action| (action.title.clone(), result(action))).collect()
}

fn verdicts(text: &str) -> Vec<bool> {
    problems(text).iter().map(is_opaque).collect()
}

#[test]
fn a_template_has_no_states_to_transform() {
    assert_eq!(
        results(&format!("{}check current_state of Desk(1)", DESK.replace("initial", "$0initial"))),
        []
    );
    assert_eq!(results(&format!("{DESK}system $0Pair(i: 1..1) = Desk(i) || Desk(i + 1)")), []);
}

#[test]
fn an_instance_is_transformed_beside_its_template() {
    let all = results(&format!("{DESK}$0check k_step(1) of Desk(2)\n"));
    assert!(
        all.iter().any(|(title, result)| title.contains("`to-cso`") && verdicts(result) == [false, false])
    );
    assert!(all.iter().all(|(title, result)| title.contains("add beside") && result.starts_with(DESK)));
}

#[test]
fn a_system_of_instances_is_replaced_and_their_template_is_not() {
    let all = results(&format!("{DESK}system Room = Desk(1..2) {{ $0check current_state }}\n"));
    assert!(all.iter().any(|(title, _)| title.contains("(`flatten`): replace")));
    assert!(all.iter().all(|(_, result)| result.starts_with(DESK) && !verdicts(result).contains(&true)));
}

#[test]
fn a_check_in_a_loop_is_neither_replaced_nor_copied() {
    let model = "automaton G { observable a; initial 0; secret 1; 0 -a-> 1, 2
        for k in 0..1 { check k_step(k) }
        check current_state
    }";
    let in_loop = results(&model.replace("check k_step", "$0check k_step"));
    assert!(!in_loop.is_empty() && in_loop.iter().all(|(title, _)| title.contains("add beside")));
    let beside_loop = results(&model.replace("check current", "$0check current"));
    let trimmed = beside_loop.iter().find(|(title, _)| title.contains("(`trim`): replace")).unwrap();
    assert!(trimmed.0.ends_with("dropping 2 other checks") && verdicts(&trimmed.1) == [true], "{trimmed:?}");
}

/// The secret is kept only because `tap` and `knock` look alike.
#[test]
fn variables_and_masks_keep_the_verdict() {
    let all = results(
        "automaton G {
            observe tap, knock as noise
            var taps: 0..1 = 0
            initial q; secret taps == 1
            q -tap-> q do taps := 1; q -knock-> q
            $0check k_step(1)
        }",
    );
    assert!(all.iter().any(|(title, _)| title.contains("`flatten`")));
    for (title, result) in
        all.iter().filter(|(title, _)| !title.contains("`project`") && !title.contains("observer`"))
    {
        assert_eq!(
            verdicts(result),
            vec![true; if title.contains("add beside") { 2 } else { 1 }],
            "{title}\n{result}"
        );
    }
}
