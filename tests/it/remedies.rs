//! What `desc repair` and `desc enforce` say around a remedy: what it breaks, counts on, or cannot do.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{Run, Sandbox};

fn run(model: &str, command: &str) -> Run {
    Sandbox::new(&[("g.des", model)]).run(&format!("{command} g.des"))
}

const TWO_INTRUDERS: &str = "automaton G {
    observable a, b, c
    initial 0
    0 -a-> x; 0 -b-> y; 0, x, y -c-> 0
    check current_state \"eve\" { secret x }
    check current_state \"mallory\" { secret y; observe a, b as beep }
}";

#[test]
fn a_supervisor_names_the_check_that_it_breaks() {
    assert_snapshot!(run(TWO_INTRUDERS, "enforce --by disabling"), @r#"
    exit 0
    ✓ enforced  G current_state "eve"  g.des:5
      The most permissive supervisor that keeps the secret has 1 state:
        at all times, disable `a`
      warning[breaks-check]: this supervisor makes the check current_state "mallory" on line 6 leak

    ✓ holds  G current_state "mallory"  g.des:6
      It holds with no supervisor, but leaks under the one for current_state "eve" on line 5.
    "#);
    let alone = run(TWO_INTRUDERS, "enforce --by disabling --check 1 --format json");
    assert_eq!(alone.json()["checks"][0]["warnings"][0]["code"], "breaks-check");
    assert!(alone.stderr.contains("warning[breaks-check]"), "{alone}");
    let file = run(TWO_INTRUDERS, "enforce --by disabling --format des");
    assert!(
        file.stdout.contains("// warning[breaks-check]") && file.stderr.contains("\"mallory\""),
        "{file}"
    );
}

#[test]
fn a_repair_names_the_check_that_it_breaks() {
    let stretched = "automaton G {
        observable a, b, c, d, e
        initial 0
        0 -a-> x, n; x -e-> x1; n -e-> n1; x1 -b-> x2; n1 -b-> n2; x2 -c-> end; 0 -d-> p; p -b-> y
        check k_step(2) \"x\" { secret x }
        check current_state \"y\" { secret y }
    }";
    assert_snapshot!(run(stretched, "repair"), @r#"
    exit 0
    ✗ leaks   G current_state "y"  g.des:6
      It holds if you hide b.
      warning[breaks-check]: hiding `b` makes the check k_step(2) "x" on line 5 leak
    "#);
    let uncovered = run(TWO_INTRUDERS, "repair --format json");
    assert_eq!(uncovered.json()["checks"][0]["warnings"][0]["code"], "breaks-check", "{uncovered}");
}

#[test]
fn a_check_that_leaks_anyway_is_not_broken() {
    let both_leak = TWO_INTRUDERS.replace("; observe a, b as beep", "");
    for command in ["repair", "enforce --by disabling"] {
        assert!(!run(&both_leak, command).to_string().contains("breaks-check"));
    }
}

#[test]
fn a_specification_that_blocks_an_uncontrollable_event_gets_a_warning() {
    let edge = |source: &str, event: &str, target: &str| {
        format!(
            r#"<Edge Source="{source}" Target="{target}"><LabelBlock><SimpleIdentifier Name="{event}"/></LabelBlock></Edge>"#
        )
    };
    let module = |slips_in: &str| {
        let plant = [edge("p", "go", "q"), edge("q", "slip", "r"), edge("p", "peek", "r")].concat();
        let rule = [edge("s", "go", "t"), edge(slips_in, "slip", slips_in)].concat();
        format!(
            r#"<Module xmlns="http://waters.sourceforge.net/xsd/module" Name="M"><EventDeclList>
            <EventDecl Kind="CONTROLLABLE" Name="go"/><EventDecl Kind="CONTROLLABLE" Name="peek"/>
            <EventDecl Kind="UNCONTROLLABLE" Name="slip"/></EventDeclList><ComponentList>
            <SimpleComponent Kind="PLANT" Name="G"><Graph><NodeList><SimpleNode Name="p" Initial="true"/>
            <SimpleNode Name="q"/><SimpleNode Name="r"/></NodeList><EdgeList>{plant}</EdgeList></Graph></SimpleComponent>
            <SimpleComponent Kind="SPEC" Name="Rule"><Graph><NodeList><SimpleNode Name="s" Initial="true"/>
            <SimpleNode Name="t"/></NodeList><EdgeList>{rule}</EdgeList></Graph></SimpleComponent>
            </ComponentList></Module>"#
        )
    };
    let sandbox = Sandbox::new(&[("blocks.wmod", &module("s")), ("allows.wmod", &module("t"))]);
    assert_snapshot!(sandbox.run("enforce blocks.wmod --secret G.r --by disabling"), @r"
    exit 0
    ✓ enforced  M current_state  blocks.wmod:1
      The most permissive supervisor that keeps the secret has 1 state:
        at all times, disable `peek`
      warning[uncontrollable-specification]: the specification `Rule` blocks the uncontrollable `slip`, which the real plant does anyway; this remedy counts on the block, so the real plant may still leak
    ");
    assert!(!sandbox.run("enforce allows.wmod --secret G.r --by disabling").ok().contains("specification"));
}

#[test]
fn an_editor_that_only_delays_a_leak_says_so() {
    let model = "automaton G {
        observable badge, tick, door
        initial hall
        secret vault
        hall -badge-> vault, lab; vault -door-> out; vault -tick-> corridor; corridor -door-> out; lab -tick-> lab2
        check k_step(1)
    }";
    let warning = run(model, "enforce --by editing --format json").json()["checks"][0]["warnings"][0].take();
    assert_eq!(warning["code"], "delayed-leak");
    assert_snapshot!(warning["message"].as_str().unwrap(), @r"this edit function only delays the leak: it emits `badge tick door`, which still gives the secret away; to keep the secret for good, enforce `infinite_step`");
    let covered = model.replace("lab -tick-> lab2", "lab -tick-> corridor");
    assert!(!run(&covered, "enforce --by editing").ok().contains("delayed-leak"));
}

#[test]
fn an_obstacle_says_which_supervisors_were_considered() {
    let hidden = "automaton G {
        observable a; unobservable u; uncontrollable a; initial 0; secret 2; 0 -u-> 1; 1 -a-> 2 }";
    assert_snapshot!(run(hidden, "enforce --by disabling"), @r"
    exit 1
    ✗ cannot be enforced  G current_state  g.des:2
      No supervisor with the intruder's view can keep the secret: `a` leaks it, and no event of that can be disabled.
      A supervisor that disables an unobservable event, such as `u`, was not considered, and may do better.
    ");
    let masked = "automaton G { observe a, b as beep; uncontrollable a; initial 0; secret 2; 0 -b-> 2 }";
    assert!(
        run(masked, "enforce --by disabling").stdout.contains("tells apart the events that look like `beep`")
    );
}

#[test]
fn a_marked_state_that_no_run_reaches_is_not_called_unmarked() {
    let tank = "automaton Tank {
        observable fill; var n: 0..3 = 0; initial p; marked n == 3; secret n == 2; p -fill-> p do n := n + 2 }";
    let flat = "automaton G { observable a; initial 0; marked 2; secret 1; 0 -a-> 1; 2 -a-> 2 }";
    let said = |model: &str| run(model, "enforce --by disabling --nonblocking").stdout;
    assert!(
        said(tank).contains("no marked state is reachable")
            && said(flat).contains("no marked state is reachable")
    );
    assert!(said(&tank.replace("marked n == 3;", "")).contains("no state of the model is marked"));
}

#[test]
fn parts_that_disagree_about_controllability_get_a_warning() {
    let model = "automaton Plant { observable a, b; initial p; secret s; p -a-> s; p -b-> p }
        automaton Other { observable a; uncontrollable a; initial o; o -a-> o }
        system S = Plant || Other { check current_state }";
    assert_snapshot!(run(model, "enforce --by disabling"), @r"
    exit 1
    ✗ cannot be enforced  S current_state  g.des:3
      No supervisor with the intruder's view can keep the secret: `a` leaks it, and no event of that can be disabled.
      warning[mixed-controllability]: the parts disagree about `a`: it is controllable only in `Plant`, so it stays uncontrollable
    ");
}

/// The product has 3^60 states, so any way to the answer that builds it runs out of memory.
#[test]
fn a_system_that_holds_needs_no_product() {
    let model = "const N = 60
        automaton Cell(i: 1..N) {
            observable start[i], finish[i]
            initial idle
            idle -start[i]-> plain, special; plain, special -finish[i]-> idle
        }
        system Line = Cell(1..N) { secret Cell(1).special; check current_state }";
    for (means, machine) in [("disabling", "supervisor"), ("editing", "editor")] {
        let command = format!("enforce --max-memory 200 --by {means}");
        assert!(run(model, &command).ok().contains("It holds as it is"));
        let json = run(model, &format!("{command} --format json")).json();
        let transitions = json["checks"][0][machine]["transitions"].as_array().unwrap();
        let is_loop =
            |transition: &serde_json::Value| transition.as_array().unwrap().last() == Some(&json!("0"));
        assert!(transitions.len() == 120 && transitions.iter().all(is_loop));
    }
    for flags in ["", "--set N=50", "--secret Cell(2).plain"] {
        let text = run(model, &format!("enforce --max-memory 200 --by disabling --format des {flags}")).ok();
        let written = Sandbox::new(&[("out.des", &text)]).checks("out.des");
        assert_eq!(
            (written.len(), &written[0]["verdict"], &written[0]["vacuous"]),
            (1, &json!("opaque"), &json!(false))
        );
    }
    assert_eq!(run(model, "enforce --max-memory 1 --by disabling --nonblocking").code, 3);
}

#[test]
fn a_supervisor_for_libfaudes_has_the_alphabet_of_its_plant() {
    let model =
        "automaton G { observable a, b; unobservable u; initial p; secret s; p -u-> q; q -a-> s; q -b-> r }";
    let text = run(model, "enforce --by disabling --format gen").ok();
    assert!(text.contains(r#""0" "u" "0""#) && !text.contains(r#""0" "a""#), "{text}");
}
