//! Other tools' files, and pictures. `tests/peers.py` has the tools themselves read what desc writes.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::{OFFICE, Sandbox};

fn as_des(name: &str, text: &str) -> String {
    Sandbox::new(&[(name, text)]).run(&format!("convert {name} --to des")).to_string()
}

/// The first diagnostic of a file that must be refused.
fn refusal(name: &str, text: &str) -> String {
    let run = Sandbox::new(&[(name, text)]).run(&format!("check --format short {name}"));
    assert_eq!(run.code, 2, "{run}");
    run.stdout
}

fn module(components: &str) -> String {
    format!(
        "<Module Name=\"M\"><EventDeclList><EventDecl Kind=\"CONTROLLABLE\" Name=\"e\" Observable=\"false\"/></EventDeclList>\n<ComponentList>{components}</ComponentList></Module>"
    )
}

fn component(name: &str, extra: &str) -> String {
    format!(
        "<SimpleComponent Name=\"{name}\"><Graph><NodeList><SimpleNode Name=\"q\" Initial=\"true\"><EventList><SimpleIdentifier Name=\":accepting\"/></EventList>\
         </SimpleNode></NodeList><EdgeList><Edge Source=\"q\" Target=\"q\"><LabelBlock><SimpleIdentifier Name=\"e\"/></LabelBlock>{extra}</Edge></EdgeList></Graph></SimpleComponent>"
    )
}

#[test]
fn reads_desuma_and_says_what_it_assumes_and_drops() {
    let sandbox =
        Sandbox::new(&[("p.fsm", "2\n\nroom 1\t1\t2\ngo\tb\tuc\t0\t0.5\nhide\tb\tc\tuo\t0.5\n\nb\t0\t0\n")]);
    assert_snapshot!(sandbox.run("convert p.fsm --to des").ok(), @r#"
    automaton p {
        observable go
        unobservable hide
        uncontrollable go
        initial "room 1"
        marked "room 1"

        "room 1" -go, hide-> b
    }
    "#);
    assert_snapshot!(sandbox.run("check --format short p.fsm --secret b"), @r"
    exit 1
    p.fsm:4:9: warning[assumed-value]: the digit `0` is read as the letter `o`, for observable
    p.fsm:4:11: warning[dropped-data]: probabilities are dropped: opacity asks only which runs are possible
    p.fsm:7:1: warning[not-opaque]: p leaks under current_state: after `go` the intruder knows that the system is in `b`
    ");
}

#[test]
fn veip_flags_secret_states_and_keeps_them_in_a_round_trip() {
    let (text, sandbox) = ("2\t2\n\ns\t0\t1\na\tn\to\n\nn\t1\t0\n", Sandbox::new(&[]));
    sandbox.write("v.fsm", text);
    assert_eq!(sandbox.checks("v.fsm --notion k_step(1)")[0]["verdict"], "not_opaque");
    assert_eq!(sandbox.run("convert v.fsm --to fsm").ok(), text);
}

#[test]
fn reads_both_forms_of_libfaudes() {
    let tokens = "<Generator> \"g\" % note\n<Alphabet> a +Co+ b 0x2 </Alphabet> <States> idle#9 <Consecutive> 2 3 </Consecutive> \"2\"#7 </States>
        <TransRel> 9 a 2 3 b idle </TransRel> <InitStates> idle </InitStates> <MarkedStates/> </Generator>";
    assert_snapshot!(as_des("g.gen", &tokens.replace("\"2\"#7", "\"2#7\"")), @r"
    exit 0
    automaton g {
        observable b
        unobservable a
        uncontrollable b
        states idle, 2', 3, 2
        initial idle

        idle -a-> 2'
        3 -b-> idle
    }
    ");
    let xml = "<?xml version=\"1.0\"?><Generator name=\"x\"><Alphabet><Event name=\"a&lt;\"><Controllable/></Event></Alphabet><StateSet><State id=\"4\" name=\"s\">
        <Initial/><Marked/></State></StateSet><TransitionRelation><Transition x1=\"4\" event=\"a&lt;\" x2=\"4\"/></TransitionRelation></Generator>";
    assert_snapshot!(as_des("x.gen", xml), @r#"
    exit 0
    automaton x {
        observable "a<"
        initial s
        marked s

        s -"a<"-> s
    }
    "#);
}

#[test]
fn a_module_is_a_system() {
    let text = module(&(component("A", "") + &component("B", "")));
    assert_snapshot!(as_des("m.wmod", &text), @r"
    exit 0
    automaton A {
        unobservable e
        initial q
        marked q

        q -e-> q
    }

    automaton B {
        unobservable e
        initial q
        marked q

        q -e-> q
    }

    system M = A || B
    ");
    assert_eq!(
        Sandbox::new(&[("m.wmod", &text)]).checks("m.wmod --secret A.q")[0]["witness"]["run"]["start"],
        "(q,q)"
    );
}

#[test]
fn what_cannot_be_represented_is_refused_by_name_and_errors_point_into_the_file() {
    let refusals = [
        refusal(
            "a.wmod",
            &module(&component("A", "<GuardActionBlock><Guards><Clock/></Guards></GuardActionBlock>")),
        ),
        refusal("b.wmod", &module("<VariableComponent Name=\"x\"/>")),
        refusal("c.wmod", "<Module>\n<a></Module>"),
        refusal("d.gen", "<Generator>\n<Clocks> c1 </Clocks></Generator>"),
        refusal("e.gen", "<Generator>\n<States> a </States><InitStates> b </InitStates></Generator>"),
        refusal("f.gen", "<Generator>\n<States> a"),
        refusal("g.fsm", "2\na\t0\t2\ne\tb\tc\to\nb\t0\t1\n"),
        refusal("h.fsm", "1\na\t0\t2\ne\ta\tc\to\ne\ta\tc\tuo\n"),
        refusal("i.json", "{\"version\": 2, \"models\": []}"),
        refusal(
            "j.json",
            "{\"version\": 1, \"automata\": [\n{\"name\": \"G\", \"initial\": [\"0\"], \"transitions\": [], \"nonsecrets\": []}]}",
        ),
    ];
    assert_snapshot!(refusals.concat(), @r"
    a.wmod:2:296: error[unsupported-feature]: desc cannot represent this part of a module (`Clock`)
    b.wmod:2:16: error[malformed-file]: a component needs exactly one `VariableRange`
    c.wmod:2:4: error[malformed-file]: this is not well-formed XML: ill-formed document: expected `</a>`, but `</Module>` was found
    d.gen:2:1: error[unsupported-feature]: desc cannot represent clocks, with their guards and invariants (`Clocks`)
    e.gen:2:34: error[undeclared-state]: `b` is not a state of this file
    f.gen:2:11: error[malformed-file]: expected `</States>`, found the end of the file
    g.fsm:2:5: error[malformed-file]: `a` has 1 transition, but announces 2
    h.fsm:4:1: error[observability-conflict]: `e` is both observable and unobservable
    i.json:1:13: error[malformed-file]: this desc reads version 1 of its JSON, and the file has `2`
    j.json:2:63: error[malformed-file]: this is not desc's JSON: unknown field `nonsecrets`, expected one of `name`, `states`, `observable`, `unobservable`, `looks`, `uncontrollable`, `initial`, `marked`, `secret`, `nonsecret`, `transitions`
    ");
}

#[test]
fn a_writer_warns_of_what_it_loses() {
    let sandbox = Sandbox::new(&[(
        "m.des",
        &OFFICE.replace("secret vault", "secret vault; nonsecret lab; observable idle"),
    )]);
    let warnings = ["fsm", "veip", "gen", "wmod", "json"]
        .map(|format| format!("{format}:\n{}", sandbox.run(&format!("convert m.des --to {format}")).stderr));
    assert_snapshot!(warnings.concat(), @r"
    fsm:
    warning[dropped-data]: an .fsm file holds no secret, so the secret states are left out; `--to veip` keeps them
    warning[dropped-data]: an .fsm file holds no neutral states, so they read as non-secret
    warning[dropped-data]: an .fsm file has no list of events, so those with no transition are left out
    warning[dropped-data]: the checks are left out; `desc check` will test current_state unless it is given `--notion`
    veip:
    warning[dropped-data]: an .fsm file holds no neutral states, so they read as non-secret
    warning[dropped-data]: an .fsm file has no list of events, so those with no transition are left out
    warning[dropped-data]: the checks are left out; `desc check` will test current_state unless it is given `--notion`
    gen:
    warning[dropped-data]: a .gen file holds no secret, so the secret states are left out
    warning[dropped-data]: a .gen file holds no neutral states, so they read as non-secret
    warning[dropped-data]: the checks are left out; `desc check` will test current_state unless it is given `--notion`
    wmod:
    warning[dropped-data]: a .wmod file holds no secret, so the secret states are left out
    warning[dropped-data]: a .wmod file holds no neutral states, so they read as non-secret
    warning[dropped-data]: the checks are left out; `desc check` will test current_state unless it is given `--notion`
    json:
    warning[dropped-data]: the checks are left out; `desc check` will test current_state unless it is given `--notion`
    ");
}

/// This is the file that version 1 of the JSON format stands for. It must always open.
#[test]
fn json_version_1_holds_a_whole_automaton() {
    let file = json!({"version": 1, "automata": [{
        "name": "G", "states": ["a", "b", "c"], "observable": ["x"], "unobservable": ["y"], "uncontrollable": ["y"], "initial": ["a"],
        "marked": ["b"], "secret": ["b"], "nonsecret": ["a"], "transitions": [["a", "x", "b"], ["a", "y", "a"]],
    }]});
    let sandbox = Sandbox::new(&[("m.json", &file.to_string())]);
    sandbox.run("convert m.json -o m.des").ok();
    assert_eq!(sandbox.run("convert m.des --to json").json(), file);
    assert_eq!(sandbox.pipe("check -", "import \"m.json\" as P; check current_state of P").code, 1);
}

#[test]
fn a_system_with_its_own_secret_is_flattened_to_keep_it() {
    let sandbox = Sandbox::new(&[(
        "s.des",
        "automaton A { observable a; initial 0; 0 -a-> 1 }; automaton B { initial x }; system S = A || B { secret A.1 }",
    )]);
    assert_eq!(
        sandbox.run("convert s.des --to json --model S").json()["automata"][0]["secret"],
        json!(["(1,x)"])
    );
    assert!(sandbox.run("convert s.des --to dot").ok().contains("label=\"1\", shape=box"));
    sandbox.run("transform flatten s.des -o product.dot").ok();
    assert!(String::from_utf8(sandbox.read("product.dot")).unwrap().contains("label=\"(1,x)\", shape=box"));
}

#[test]
fn awkward_names_come_out_as_text_or_are_refused_by_name() {
    for name in
        ["a\"b", "a\\", "<b>&amp;", "50%", "$x_1$", "two\nlines", "tab\there", "", "1", "+C+", "\u{1b}", "σ"]
    {
        let quoted = Value::from(name);
        let sandbox = Sandbox::new(&[(
            "m.des",
            &format!("automaton G {{ observable {quoted}; initial {quoted}; {quoted} -{quoted}-> z }}"),
        )]);
        let expected = sandbox.run("convert m.des --to json").json()["automata"][0]["transitions"].take();
        for ending in ["json", "fsm", "gen", "wmod"] {
            let run = sandbox.run(&format!("convert m.des -o out.{ending}"));
            if run.code == 0 {
                let mut found = sandbox.run(&format!("convert out.{ending} --to json")).json()["automata"][0]
                    ["transitions"]
                    .take();
                if ending == "wmod" {
                    let renamed = std::mem::replace(&mut found[0][1], quoted.clone());
                    assert!(run.stderr.contains(&format!(" to `{}`", renamed.as_str().unwrap())), "{run}");
                }
                assert_eq!(found, expected, "{ending}");
            } else {
                assert!(run.stderr.contains(&format!("the state {quoted} cannot be written")), "{run}");
            }
        }
        assert!(!sandbox.run("convert m.des --to svg").ok().contains("<b>"));
    }
}

#[test]
fn pictures() {
    let sandbox = Sandbox::new(&[(
        "m.des",
        "automaton G { observable \"<a>\"; unobservable u; initial \"$\\\\\"; secret s; marked s; \"$\\\\\" -\"<a>\"-> s; s -u-> s }",
    )]);
    assert_snapshot!(sandbox.run("convert m.des --to dot"), @r##"
    exit 0
    digraph "G" {
        rankdir=LR
        node [fontname="Helvetica", fontsize=12, height=0.4, width=0.4]
        edge [fontname="Helvetica", fontsize=11, arrowsize=0.7]
        s0 [id=s0, class="state nonsecret initial", label="$\\"]
        i0 [class=start, shape=point, style=invis, width=0]
        i0 -> s0 [class=start]
        s1 [id=s1, class="state secret marked", label="s", shape=box, style=filled, fillcolor="#fde2e0", peripheries=2]
        s0 -> s1 [id=e0, class=observable, label="<a>"]
        s1 -> s1 [id=e1, class=unobservable, style=dashed, label="u"]
    }
    "##);
    assert!(sandbox.run("convert m.des --to svg").ok().contains(">&lt;a&gt;</text>"));
    assert!(sandbox.run("convert m.des --to tikz").ok().contains("{\\symbol{36}{}\\symbol{92}{}};"));
}

#[test]
fn a_misspelt_attribute_is_refused() {
    let text = module(&component("A", ""));
    assert!(refusal("m.wmod", &text.replace("Initial=", "initial=")).contains("did you mean `Initial`?"));
    assert!(
        refusal("m.wmod", &text.replace("Observable=", "Observible=")).contains("did you mean `Observable`?")
    );
    let event =
        "<Generator><Alphabet><Event name='a'><Observable Value='false'/></Event></Alphabet></Generator>";
    assert!(refusal("g.gen", event).contains("did you mean `value`?"));
    let state = "<Generator><StateSet><State id='1'><Initial value='false'/></State></StateSet></Generator>";
    assert!(refusal("g.gen", state).contains("no-initial-state"));
}

#[test]
fn a_converted_des_file_keeps_its_checks_and_needs_no_imports() {
    let sandbox =
        Sandbox::new(&[("m.des", OFFICE), ("sub/i.des", "import \"../m.des\"; check k_step(1) of Office")]);
    for source in ["m.des --secret vault", "sub/i.des"] {
        sandbox.run(&format!("convert {source} -o out.des")).ok();
        assert_eq!(sandbox.checks("out.des").pop().unwrap()["verdict"], "not_opaque");
    }
    assert_eq!(sandbox.run("transform trim m.des --check 1 -o out.fsm").code, 2);
}

/// A file that is both a test of its own and a seed of the fuzzer.
macro_rules! seed {
    ($path:literal) => {
        include_str!(concat!("../fuzz/seeds/", $path))
    };
}

/// The automata of a file as JSON, and the warnings about it.
fn read(name: &str, text: &str) -> (Value, String) {
    let run = Sandbox::new(&[(name, text)]).run(&format!("convert {name} --to json"));
    assert_eq!(run.code, 0, "{run}");
    (run.json()["automata"].take(), run.stderr)
}

#[test]
fn no_reader_makes_up_a_cover_or_removes_a_leaking_run() {
    for (name, text, secret) in [
        ("m.wmod", seed!("wmod/property.wmod"), "Robot.vault"),
        ("m.fsm", seed!("fsm/zero_probability.fsm"), "vault"),
        ("m.gen", seed!("gen/numeric_events.gen"), "vault"),
    ] {
        let checks = Sandbox::new(&[(name, text)]).checks(&format!("{name} --secret {secret}"));
        assert_eq!(checks[0]["verdict"], "not_opaque", "{name}");
    }
    assert!(read("m.wmod", seed!("wmod/property.wmod")).1.contains("the property `NeverDigs` is dropped"));
    let misspelt = seed!("wmod/property.wmod").replace("PROPERTY", "Property");
    assert!(read("m.wmod", &misspelt).1.contains("`Property` is no kind of component"));
}

#[test]
fn a_supremica_automaton_that_never_uses_accepting_is_marked_everywhere() {
    let sandbox =
        Sandbox::new(&[("m.wmod", seed!("wmod/unmarked_part.wmod")), ("n.des", "automaton N { initial q }")]);
    sandbox.run("convert m.wmod -o flat.gen").ok();
    assert_eq!(
        sandbox.run("convert flat.gen --to json").json()["automata"][0]["marked"],
        json!(["(dock,ok)"])
    );

    let unmarked = sandbox.run("convert n.des --to wmod").ok();
    assert!(unmarked.contains("<LabelBlock><SimpleIdentifier Name=\":accepting\"/></LabelBlock>"));
    assert_eq!(read("n.wmod", &unmarked).0[0]["marked"], json!([]));
}

#[test]
fn ordinary_generators_have_the_sizes_that_libfaudes_finds() {
    let before = format!("<Note> x </Note> {}", seed!("gen/empty_sections.gen"));
    for (text, states, warning) in [
        (seed!("gen/ranges_and_flags_xml.gen"), 9, Some("`Preemptible` is dropped")),
        (seed!("gen/empty_sections.gen"), 2, None),
        (seed!("gen/text_after_the_end.gen"), 2, Some("after `</Generator>` is dropped")),
        (&before, 2, Some("before `<Generator>` is dropped")),
        (
            "<Generator><S> x </S><T> x a y </T><I> x </I></Generator>",
            2,
            Some("`y` is not in the list of states"),
        ),
        ("<Generator name=g><T> x a y </T><I><State name=\"x\"/></I></Generator> \"", 2, Some("is dropped")),
    ] {
        let (automata, warnings) = read("m.gen", text);
        let sizes = ["states", "transitions"].map(|key| automata[0][key].as_array().unwrap().len());
        assert_eq!(sizes, [states, 1], "{text}");
        assert!(warning.map_or(warnings.is_empty(), |warning| warnings.contains(warning)), "{warnings}");
    }
}

#[test]
fn events_have_the_flags_that_libfaudes_gives_them() {
    let tokens = "<Generator><A> 0x1 a +o+ +C+ b +o+ b c 0x1 </A><T> x 0x1 x </T><I> x </I></Generator>";
    let automaton = &read("m.gen", tokens).0[0];
    assert_eq!(automaton["observable"], json!(["0x1", "b"]));
    assert_eq!(automaton["uncontrollable"], json!(["0x1", "a", "b"]));

    let xml = "<Generator><Alphabet><Event name='a'><Flags value='0x1'/></Event><Event name='b'><Observable value='False'/></Event>\
        </Alphabet><StateSet><State id='1' name=''><Initial/></State><State id='2' name=''/></StateSet></Generator>";
    let automaton = &read("m.gen", xml).0[0];
    assert_eq!(automaton["unobservable"], json!(["a", "b"]));
    assert_eq!(automaton["uncontrollable"], json!(["b"]));
    assert_eq!(automaton["states"], json!(["1", "2"]));
}

#[test]
fn a_further_column_of_a_state_is_dropped_unless_it_may_say_what_is_initial() {
    assert_eq!(read("m.fsm", "1\nq\t1\t0\tTrue\n").0[0]["marked"], json!(["q"]));
    assert!(refusal("m.fsm", "1\nq\t1\t0\t0.5\n").contains("a distribution of initial states"));
}

#[test]
fn veip_gets_three_words_to_a_transition() {
    let sandbox = Sandbox::new(&[
        ("m.des", "automaton G { observable a; uncontrollable a; initial p; secret q; p -a-> q }"),
        ("space.des", "automaton G { initial \"room 1\", q }"),
    ]);
    let run = sandbox.run("convert m.des --to veip");
    assert_eq!(run.stdout, "2\t1\n\np\t1\t1\na\tq\to\n\nq\t0\t0\n");
    assert!(run.stderr.contains("holds no uncontrollable events"), "{run}");
    for format in ["veip", "fsm"] {
        let run = sandbox.run(&format!("convert space.des --to {format}"));
        assert!(run.code == 2 && run.stderr.contains("\"room 1\" cannot be written: VEiP"), "{run}");
    }
}

#[test]
fn a_name_that_mdesops_cannot_evaluate_gets_a_warning() {
    let warns = |names: &[&str]| {
        let text = format!("2\n{}\t0\t0\n{}\t0\t0\n", names[0], names[1]);
        let run = Sandbox::new(&[("m.fsm", &text)]).run("convert m.fsm --to fsm");
        assert_eq!(run.code, 0, "{run}");
        run.stderr.contains("MDESops evaluates")
    };
    for names in [["(0,1)", "(1,0)"], ["('a', ('b', 2))", "('a',)"], ["a(b)", "()"]] {
        assert!(!warns(&names), "{names:?}");
    }
    for names in [["(hall,open)", "q"], ["(0,1)", "(0, 1)"], ["(01,2)", "q"], ["(1", "q"], ["(1)(2)", "q"]] {
        assert!(warns(&names), "{names:?}");
    }
}

/// `tap` and `knock` look the same, and each is the only event of its own automaton.
fn masked_system() -> Value {
    let part = |name: &str, event: &str| json!({"name": name, "observable": [event], "looks": {event: "noise"}, "initial": ["0"], "transitions": [["0", event, "1"]]});
    json!({"version": 1, "system": "S", "automata": [part("A", "tap"), part("B", "knock")]})
}

#[test]
fn a_mask_is_kept_or_becomes_the_names_of_the_events() {
    let file = json!({"version": 1, "automata": [{
        "name": "G", "observable": ["go", "tap", "knock"], "looks": {"tap": "a noise", "knock": "a noise"},
        "initial": ["p"], "transitions": [["p", "tap", "q"], ["p", "knock", "r"], ["q", "go", "p"]],
    }]});
    let sandbox = Sandbox::new(&[("m.json", &file.to_string())]);
    let written = |format: &str| sandbox.run(&format!("convert m.json --to {format}"));
    assert_eq!(written("json").json()["automata"][0]["looks"], file["automata"][0]["looks"]);
    assert!(written("des").ok().contains("    observable go\n    observe tap, knock as \"a noise\"\n"));
    for picture in ["dot", "svg", "tikz"] {
        let text = written(picture).ok();
        assert!(text.lines().any(|line| line.contains("tap") && line.contains("noise")), "{text}");
    }
    for format in ["fsm", "wmod"] {
        let run = written(format);
        assert!(run.stderr.contains("renamed to its look"), "{run}");
        assert_eq!(read(&format!("m.{format}"), &run.stdout).0[0]["observable"].as_array().unwrap().len(), 2);
    }
}

#[test]
fn relabelling_never_makes_parts_synchronise() {
    let mut separate = masked_system();
    separate.as_object_mut().unwrap().remove("system");
    let run = Sandbox::new(&[("m.json", &separate.to_string())]).run("convert m.json --to wmod");
    assert!(run.code == 2 && run.stderr.contains("holds no observation mask"), "{run}");

    // Parts that both had `noise` would move together, and reach two states.
    let run = Sandbox::new(&[("m.json", &masked_system().to_string())]).run("convert m.json --to wmod");
    let flat = read("m.wmod", &run.stdout).0;
    assert_eq!(flat[0]["states"].as_array().unwrap().len(), 4);
    assert_eq!(flat[0]["observable"], json!(["noise"]));
}

#[test]
fn a_look_needs_one_observable_event() {
    for (looks, error) in [
        (r#"{"b": "x"}"#, "undeclared-event"),
        (r#"{"u": "x"}"#, "observability-conflict"),
        (r#"{"a": "x", "a": "y"}"#, "`a` has two looks"),
        (r#"{"a": null}"#, "a name must be a string"),
    ] {
        let text = format!(
            r#"{{"version": 1, "automata": [{{"name": "G", "observable": ["a"], "unobservable": ["u"], "looks": {looks}, "initial": ["q"], "transitions": []}}]}}"#
        );
        assert!(refusal("m.json", &text).contains(error), "{looks}");
    }
}

#[test]
fn json_has_one_list_or_transition_to_a_line() {
    let sandbox = Sandbox::new(&[(
        "m.des",
        "automaton A { observable a; initial 0; 0 -a-> 0, 1 }; automaton B { initial x }; system S = A || B",
    )]);
    assert_snapshot!(sandbox.run("convert m.des --to json").ok(), @r#"
    {"version": 1, "system": "S", "automata": [{
      "name": "A",
      "states": ["0", "1"],
      "observable": ["a"],
      "unobservable": [],
      "uncontrollable": [],
      "initial": ["0"],
      "marked": [],
      "secret": [],
      "nonsecret": ["0", "1"],
      "transitions": [
        ["0", "a", "0"],
        ["0", "a", "1"]
      ]
    }, {
      "name": "B",
      "states": ["x"],
      "observable": [],
      "unobservable": [],
      "uncontrollable": [],
      "initial": ["x"],
      "marked": [],
      "secret": [],
      "nonsecret": ["x"],
      "transitions": []
    }]}
    "#);
}
