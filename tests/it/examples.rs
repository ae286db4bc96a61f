//! The examples, and the models in the docs, do what they say.

use std::process::Command;

use crate::sandbox::{DESC, Run, Sandbox};

fn in_project(arguments: &[&str]) -> Run {
    Run::of(Command::new(DESC).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")), b"")
}

/// Compares each verdict with the comment on its check's line, and counts them.
fn assert_as_commented(file: &serde_json::Value, text: &str) -> usize {
    let checks = file["checks"].as_array().unwrap();
    for check in checks {
        let line = text.lines().nth(check["line"].as_u64().unwrap() as usize - 1).unwrap();
        let comment = if check["verdict"] == "opaque" { "// holds" } else { "// leaks" };
        assert!(check["verdict"] != "unknown" && line.contains(comment), "{}: {line}", file["path"]);
    }
    for diagnostic in file["diagnostics"].as_array().unwrap() {
        assert_eq!(diagnostic["code"], "not-opaque", "{diagnostic}");
    }
    checks.len()
}

#[test]
fn each_example_gets_the_verdicts_in_its_comments() {
    let report = in_project(&["check", "--format", "json", "examples"]).json();
    let files = report["files"].as_array().unwrap().iter();
    let checks = files.map(|file| {
        assert_as_commented(file, &std::fs::read_to_string(file["path"].as_str().unwrap()).unwrap())
    });
    assert!(checks.sum::<usize>() >= 25);
}

#[test]
fn the_examples_are_formatted() {
    assert_eq!(in_project(&["fmt", "--check", "examples"]).ok(), "");
}

#[test]
fn the_models_in_the_docs_get_the_verdicts_in_their_comments() {
    for page in [
        include_str!("../../README.md"),
        include_str!("../../docs/opacity.md"),
        include_str!("../../docs/templates.md"),
        include_str!("../../docs/protocols.md"),
    ] {
        let blocks = page.split("```des").skip(1).map(|rest| rest.split("```").next().unwrap());
        let checks = blocks.map(|text| {
            assert_as_commented(
                &Sandbox::new(&[]).pipe("check --format json -", text).json()["files"][0],
                text,
            )
        });
        assert!(checks.sum::<usize>() > 0);
    }
}

#[test]
fn the_library_loads_a_system_from_its_files() {
    let (file, budget) = (desc::load("examples/warehouse/warehouse.des").unwrap(), desc::Budget::default());
    let is_opaque = |check: desc::FileCheck| {
        desc::check(&check.problem(&budget).unwrap(), &budget) == desc::Verdict::Opaque
    };
    assert_eq!(file.checks().map(is_opaque).collect::<Vec<_>>(), [true, false, true]);
    assert!(file.automaton("Warehouse", &budget).unwrap().find_state("(cage,open,lit)").is_some());
    let error = desc::load_str("automaton G { initial a; secret b }").unwrap_err();
    assert!(error.to_string().starts_with("<text>:1:33: error[undeclared-state]"));
}
