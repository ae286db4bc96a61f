//! DESTool's files, and the advice about files that desc cannot check.

use insta::assert_snapshot;

use crate::sandbox::{OFFICE, Sandbox};

const WRAPPED: &str = r#"<VioSystem>
<Generator name="G" ftype="System">
<Alphabet> <Event name="a"/> </Alphabet>
<StateSet> <State id="1" name="p"><Initial/></State> <State id="2" name="q"/> </StateSet>
<TransitionRelation> <Transition x1="1" event="a" x2="2"/> </TransitionRelation>
</Generator>
<VioModels> <StateList> =AAAA
+/AB== </StateList> </VioModels>
</VioSystem>"#;

#[test]
fn a_wrapped_generator_is_read_without_its_layout() {
    let sandbox =
        Sandbox::new(&[("g.vio", WRAPPED), ("g.gen", WRAPPED), ("cut.vio", &WRAPPED[..WRAPPED.len() - 5])]);
    for file in ["g.vio", "g.gen"] {
        let run = sandbox.run(&format!("check --format short {file} --secret q"));
        assert!(
            run.code == 1 && run.stdout.lines().count() == 1 && run.stdout.contains("after `a`"),
            "{run}"
        );
    }
    assert_eq!(
        sandbox.pipe("check -", "import \"g.vio\" as P; check current_state of P { secret q }").code,
        1
    );
    assert!(sandbox.run("check --format short cut.vio").stdout.contains("`VioSystem` is never closed"));
}

#[test]
fn each_generator_of_a_project_is_a_model_and_the_rest_is_skipped_by_name() {
    let project = format!(
        r#"<Project application="DESTool"> <VariablePool>
<Variable> Plant System +Visual+ +Plant+ <Value> {WRAPPED} </Value> </Variable>
<Variable> "Sup" "Generator" +Supervisor+ <Value> <Generator> <T> x a x </T> <I> x </I> </Generator> </Value> </Variable>
<Variable> Sigma EventSet <Value> <VioEventSet> <EventSet> a </EventSet> </VioEventSet> </Value> </Variable>
<Variable> Result System <Value> <VioSystem> <Generator> </Generator> </VioSystem> </Value> </Variable>
<Variable> Far System <File> Far.vio </File> </Variable>
<Variable> Unset System </Variable>
</VariablePool> <Script> <Operations> 'unclosed </Operations> </Script> <GuiState/> </Project>"#
    );
    let sandbox = Sandbox::new(&[("p.pro", &project), ("none.pro", "<Project></Project>")]);
    assert_snapshot!(sandbox.run("check --format short p.pro none.pro --secret q"), @r#"
    exit 2
    p.pro:5:54: warning[not-opaque]: Plant leaks under current_state: after `a` the intruder knows that the system is in `q`
    p.pro:12:12: warning[dropped-data]: the variable `Sigma` is skipped: its type is `EventSet`, not that of a plain generator
    p.pro:13:12: warning[dropped-data]: the variable `Result` is skipped: it has no initial state
    p.pro:14:12: warning[dropped-data]: the variable `Far` is skipped: it is kept in `"Far.vio"`, which desc can read
    p.pro:15:12: warning[dropped-data]: the variable `Unset` is skipped: it has no value
    none.pro:1:1: error[malformed-file]: this project holds no generator
    "#);
    assert!(
        sandbox.run("convert p.pro --model Sup --to wmod").ok().contains("Kind=\"SUPERVISOR\" Name=\"Sup\"")
    );
}

#[test]
fn a_format_that_desc_does_not_read_gets_one_error_that_names_it() {
    let xml = "<?xml version=\"1.0\"?>\n<!-- made by a tool -->\n";
    let files = [
        ("xmd", "IDES", format!("{xml}<model version=\"2.1\" type=\"FSA\" id=\"G\"><data/></model>")),
        (
            "ads",
            "TCT",
            "# CTCT ADS auto-generated\n\nG\n\nState size (State set will be (0,1....,size-1)):\n2\n".into(),
        ),
        (
            "cif",
            "CIF",
            "plant automaton G:\n  controllable a;\n  location p:\n    initial;\n    edge a goto p;\nend\n"
                .into(),
        ),
        ("jff", "JFLAP", format!("{xml}<structure><type>fa</type><automaton/></structure>")),
        ("xml", "`<Automata>`", format!("{xml}<Automata name=\"P\"><Automaton name=\"G\"/></Automata>")),
    ];
    for (ending, tool, text) in files {
        let own = format!("m.{ending}");
        let import = format!("import \"{own}\"\ncheck current_state of G");
        let sandbox = Sandbox::new(&[(&own, &text), ("m.des", &text), ("m.wmod", &text), ("i.des", &import)]);
        let mut commands =
            vec![format!("check {own}"), "check m.des".into(), "check i.des".into(), "check -".into()];
        commands.extend(text.starts_with('<').then(|| "check m.wmod".to_owned()));
        for command in commands {
            let run = sandbox.pipe(&format!("{command} --format short"), &text);
            assert!(
                run.code == 2 && run.stdout.lines().count() == 1 && run.stdout.contains(tool),
                "{command}: {run}"
            );
        }
        if ending != "xml" {
            sandbox.write(&own, "nothing that desc knows {");
            assert!(sandbox.run(&format!("convert {own} --to des")).stderr.contains(tool));
            sandbox.write(&own, OFFICE);
            assert_eq!(sandbox.run(&format!("check {own}")).code, 1);
        }
    }
}

#[test]
fn an_empty_automaton_is_called_so_and_the_advice_works() {
    let sandbox = Sandbox::new(&[
        ("m.wmod", include_str!("inputs/empty_supervisor.wmod")),
        ("e.gen", "<Generator></Generator>"),
    ]);
    assert_snapshot!(sandbox.run("check --format short m.wmod --secret G.q").stdout + &sandbox.run("check --format short e.gen").stdout, @r"
    m.wmod:9:1: error[no-initial-state]: `Sup` is empty; it has no state, so the system has no run; to check `G` alone, take it out with `desc convert m.wmod --model G -o part.des`
    e.gen:1:1: error[no-initial-state]: `e` is empty; it has no state at all, so there is no run to check
    ");
    sandbox.run("convert m.wmod --model G -o part.des").ok();
    assert_eq!(sandbox.run("check part.des --secret G.q").code, 1);
}
