//! What `convert` keeps of a file, and the warnings about the rest.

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
