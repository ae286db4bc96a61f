//! What `convert` keeps of a file, and the warnings about the rest.

use insta::assert_snapshot;

use crate::sandbox::{OFFICE, Sandbox};

const KINDS: &str = include_str!("../fuzz/seeds/wmod/specification_kind.wmod");

#[test]
fn a_component_keeps_its_kind_or_a_warning_names_it() {
    let sandbox = Sandbox::new(&[("m.wmod", KINDS), ("i.des", "import \"m.wmod\" as Yard")]);
    for source in ["m.wmod", "i.des"] {
        let run = sandbox.run(&format!("convert {source} --to wmod"));
        assert!(run.stdout.contains("Kind=\"PLANT\" Name=\"Gate\""), "{run}");
        assert!(run.stdout.contains("Kind=\"SPEC\" Name=\"Cart\"") && run.stderr.is_empty(), "{run}");
    }
    for format in ["des", "json", "fsm", "veip", "gen"] {
        let run = sandbox.run(&format!("convert m.wmod --to {format}"));
        assert!(run.stderr.contains("so the specification `Cart` reads as a plant"), "{run}");
    }
}

#[test]
fn a_supervisor_is_written_as_one() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE)]);
    sandbox.run("enforce m.des --check 2 --by disabling -o s.wmod").ok();
    assert!(sandbox.run("convert s.wmod --to wmod").ok().contains("Kind=\"SUPERVISOR\""));
}

const PARTS: &str = "automaton A { observable a; initial p; secret q; p -a-> q }
automaton B { observable a, b; initial r; r -b-> r }
system S = A || B
";

/// The model and the verdict of each check.
fn verdicts(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    sandbox
        .checks(arguments)
        .iter()
        .map(|check| text(&check["model"]) + " " + &text(&check["verdict"]))
        .collect()
}

#[test]
fn the_parts_of_a_system_get_no_checks_that_the_file_lacks() {
    let sandbox = Sandbox::new(&[("m.des", &format!("{PARTS}check current_state of S"))]);
    for step in ["m.des --model S -o x.des", "m.des -o x.json", "x.json -o y.des"] {
        let run = sandbox.run(&format!("convert {step}"));
        assert_eq!((run.code, &*run.stderr), (0, ""));
    }
    for result in ["x.des", "x.json", "y.des"] {
        assert_eq!(verdicts(&sandbox, result), ["S opaque"], "{result}");
    }
}

#[test]
fn a_check_that_is_lost_or_new_is_named() {
    let sandbox = Sandbox::new(&[
        ("plain.des", PARTS),
        ("own.des", &format!("{PARTS}check k_step(1) of S {{ unobservable b }}\ncheck k_step(2) of A")),
        ("whole.des", &format!("{PARTS}check current_state of S")),
    ]);
    let warnings = ["plain.des --to json", "own.des --model S --to des", "whole.des --model A --to des"]
        .map(|arguments| sandbox.run(&format!("convert {arguments}")).stderr);
    assert_snapshot!(warnings.concat(), @r"
    warning[dropped-data]: checks of other models are left out: current_state of A (line 1)
    warning[dropped-data]: checks with overrides are left out: k_step(1) of S (line 4)
    warning[dropped-data]: the result has no checks, so `desc check` will test current_state of `A`, `S`, which the file does not ask for
    warning[dropped-data]: the result has no checks, so `desc check` will test current_state of `A`, which the file does not ask for
    ");
}

#[test]
fn a_variable_that_nothing_mentions_stays_in_the_state() {
    let text = "automaton A { observable a; var x: 0..1 = *; initial p; p -a-> p }
        automaton B { observable a; initial p; p -a-> p }
        system S = A || B { check anonymity }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    sandbox.run("convert m.des -o m.wmod").ok();
    sandbox.run("convert m.wmod -o back.des").ok();
    for file in ["m.des", "m.wmod", "back.des"] {
        assert_eq!(verdicts(&sandbox, &format!("{file} --notion anonymity")), ["S opaque"], "{file}");
    }
}

#[test]
fn a_check_that_differs_from_its_model_only_by_a_variable_is_not_written_as_plain() {
    let model = "var g: 0..1 = *\nautomaton A { observable a; initial p; p -a-> p }\n";
    let sandbox = Sandbox::new(&[
        ("block.des", &format!("{model}check anonymity of A {{ secret g == 0 }}")),
        ("flag.des", &format!("{model}check anonymity of A; check k_step(1) of A")),
    ]);
    for arguments in ["block.des --model A", "flag.des --secret g==0"] {
        let run = sandbox.run(&format!("convert {arguments} --to des"));
        assert!(
            run.stderr.contains("left out: anonymity of A") && !run.stdout.contains("anonymity"),
            "{run}"
        );
    }
}

#[test]
fn a_check_is_of_the_system_even_if_a_part_has_its_name() {
    let sandbox = Sandbox::new(&[("m.wmod", &KINDS.replace("Name=\"M\"", "Name=\"Gate\""))]);
    sandbox.run("convert m.wmod --notion anonymity -o m.des").ok();
    assert_eq!(sandbox.checks("m.des")[0]["model"], "Gate_2");
}

#[test]
fn a_flag_reaches_a_model_that_is_written_and_not_checked() {
    let sandbox = Sandbox::new(&[("m.des", &format!("{PARTS}check current_state of S"))]);
    let written = sandbox.run("convert m.des --model A --unobservable a,b --to json").json();
    assert_eq!(written["automata"][0]["unobservable"], serde_json::json!(["a"]));
}

#[test]
fn a_module_has_only_names_that_supremica_takes() {
    let text = r#"var coin[0..1]: 0..1 = *
        var lamp: {"half on", off} = off
        automaton Robot(id: 1..2) {
            observable move[id, 0..1], pass[2 * id], "cb3-12", cb3_12, ":accepting", σ
            var battery: 0..1 = 1
            initial "in dock"
            "in dock" -move[id, 0]-> out when coin[id - 1] == 1 do battery := 0, lamp := "half on"
        }
        automaton "Door[1]" { observable move[1, 0]; initial shut; shut -move[1, 0]-> shut }
        system Fleet = Robot(1..2) || "Door[1]""#;
    let sandbox = Sandbox::new(&[("m.des", text)]);
    assert_snapshot!(sandbox.run("convert m.des -o m.wmod").stderr, @r#"
    warning[dropped-data]: Supremica cannot take the names of some events, so they are changed: `"pass[2]"` to `pass_2`, `"cb3-12"` to `cb3_12_2`, `":accepting"` to `:accepting_2`, `σ` to `u03c3`, `"pass[4]"` to `pass_4`
    warning[dropped-data]: Supremica cannot take the names of some automata, variables or symbols, so they are changed: `"Robot(1)"` to `Robot_1`, `"Robot(2)"` to `Robot_2`, `"half on"` to `half_on`, `"Robot(1).battery"` to `Robot_1_battery`, `"Robot(2).battery"` to `Robot_2_battery`
    "#);
    let module = String::from_utf8(sandbox.read("m.wmod")).unwrap();
    for tag in module.split('<').filter(|tag| !tag.starts_with("SimpleNode")) {
        let Some(name) = tag.split(" Name=\"").nth(1).and_then(|rest| rest.split('"').next()) else {
            continue;
        };
        assert!(name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_:".contains(letter)), "{tag}");
    }
    // Indexed names come back as they were, and an array declares no event that the automata lack.
    let back = sandbox.run("convert m.wmod --to des");
    assert_eq!(back.stderr, "");
    for piece in ["automaton \"Door[1]\"", "-\"move[2,0]\"-> out when coin[1] == 1"] {
        assert!(back.stdout.contains(piece), "{back}");
    }
}
