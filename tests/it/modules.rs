//! Supremica modules with variables, loops and instances; and converting models with variables and templates.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const COUNTERS: &str = include_str!("../fuzz/seeds/wmod/counters.wmod");

fn name(name: &str) -> String {
    format!("<SimpleIdentifier Name=\"{name}\"/>")
}

fn int(value: i64) -> String {
    format!("<IntConstant Value=\"{value}\"/>")
}

fn binary(left: &str, operator: &str, right: &str) -> String {
    let operator = operator.replace('&', "&amp;");
    format!("<BinaryExpression Operator=\"{operator}\">{left}{right}</BinaryExpression>")
}

fn primed(variable: &str) -> String {
    format!("<UnaryExpression Operator=\"'\">{}</UnaryExpression>", name(variable))
}

fn variable(variable: &str, low: i64, high: i64, first: &str) -> String {
    format!(
        "<VariableComponent Name=\"{variable}\"><VariableRange>{}</VariableRange><VariableInitial>{}</VariableInitial></VariableComponent>",
        binary(&int(low), "..", &int(high)),
        binary(&name(variable), "==", first)
    )
}

/// An automaton with one state, and a loop on `e` that has this guard and these actions.
fn looping(automaton: &str, guard: &str, actions: &str) -> String {
    format!(
        "<SimpleComponent Name=\"{automaton}\"><Graph><NodeList><SimpleNode Name=\"q\" Initial=\"true\"/></NodeList><EdgeList>\n\
         <Edge Source=\"q\" Target=\"q\"><LabelBlock>{}</LabelBlock><GuardActionBlock><Guards>{guard}</Guards>\
         <Actions>{actions}</Actions></GuardActionBlock></Edge></EdgeList></Graph></SimpleComponent>",
        name("e")
    )
}

fn module(components: &str) -> String {
    format!(
        "<Module Name=\"M\"><EventDeclList><EventDecl Kind=\"CONTROLLABLE\" Name=\"e\"/></EventDeclList>\
         <ComponentList>{components}</ComponentList></Module>"
    )
}

fn instance(called: &str, module: &str, bindings: &[(&str, String)]) -> String {
    let each = bindings
        .iter()
        .map(|(name, value)| format!("<ParameterBinding Name=\"{name}\">{value}</ParameterBinding>"));
    format!("<Instance Name=\"{called}\" ModuleName=\"{module}\">{}</Instance>", each.collect::<String>())
}

fn flattened(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.run(&format!("convert {arguments} --to json")).json()["automata"][0].clone()
}

fn states(components: &str) -> Value {
    flattened(&Sandbox::new(&[("m.wmod", &module(components))]), "m.wmod")["states"].clone()
}

fn refusal(files: &[(&str, &str)]) -> String {
    let run = Sandbox::new(files).run("check --format short m.wmod");
    assert_eq!(run.code, 2, "{run}");
    run.stdout
}

#[test]
fn a_module_with_loops_and_variables_becomes_readable_text() {
    let sandbox = Sandbox::new(&[("m.wmod", COUNTERS)]);
    assert_snapshot!(sandbox.run("convert m.wmod --to des").to_string(), @r#"
    exit 0
    var count[1]: 0..2 = 0
    var count[2]: 0..2 = 0
    var mode: {idle, busy} = idle

    automaton "Counter[1]" {
        observable "up[1]"
        initial on
        marked mode == idle

        on -"up[1]"-> on do count[1] := count[1] + 1
    }

    automaton "Counter[2]" {
        observable "up[2]"
        initial on
        marked on

        on -"up[2]"-> on do count[2] := count[2] + 1
    }

    automaton Pace {
        observable "up[1]", "up[2]"
        unobservable rest
        uncontrollable rest
        initial on
        marked on

        on -"up[1]"-> on when mode == idle do mode := busy
        on -"up[2]"-> on when mode == idle do mode := busy
        on -rest-> on do mode := idle
    }

    system Counters = "Counter[1]" || "Counter[2]" || Pace
    --- stderr
    warning[dropped-data]: the des format holds no kinds of component, so the specification `Pace` reads as a plant
    "#);
    assert_eq!(flattened(&sandbox, "m.wmod")["states"].as_array().unwrap().len(), 9 + 8);
    assert_eq!(flattened(&sandbox, "m.wmod --set N=3")["states"].as_array().unwrap().len(), 27 + 26);
    assert_eq!(sandbox.checks("m.wmod --secret count[1]==2")[0]["verdict"], "not_opaque");
    assert_eq!(sandbox.checks("m.wmod --secret mode==idle&count[1]==1")[0]["verdict"], "opaque");
}

#[test]
fn a_step_needs_all_its_assignments_to_fit_and_to_agree() {
    let (x, step) = (variable("x", 0, 2, &int(0)), binary(&name("x"), "+=", &int(1)));
    assert_eq!(states(&(looping("A", "", &step) + &x)), json!(["(q,x=0)", "(q,x=1)", "(q,x=2)"]));
    let other = looping("B", &binary(&primed("x"), "==", &int(1)), "");
    assert_eq!(states(&(looping("A", "", &step) + &other + &x)), json!(["(q,q,x=0)", "(q,q,x=1)"]));
    // An edge that is never taken still blocks its event.
    assert_eq!(states(&(looping("A", "", &step) + &looping("B", &int(0), "") + &x)), json!(["(q,q,x=0)"]));
}

#[test]
fn division_rounds_towards_zero_as_in_java() {
    for (dividend, divisor) in [(-7, 2), (7, -2), (-7, -2), (7, 2), (-6, 3)] {
        for (operator, result) in [("/", dividend / divisor), ("%", dividend % divisor)] {
            for left in [name("x"), int(dividend)] {
                let action = binary(&name("x"), "=", &binary(&left, operator, &int(divisor)));
                let reached = states(&(looping("A", "", &action) + &variable("x", -9, 9, &int(dividend))));
                assert_eq!(reached[1], format!("(q,x={result})"), "{dividend} {operator} {divisor}");
            }
        }
    }
}

#[test]
fn instances_have_their_own_names_and_share_what_is_bound() {
    let constant = format!(
        "<ConstantAliasList><ConstantAlias Name=\"FIRST\" Scope=\"REQUIRED_PARAMETER\"><ConstantAliasExpression>{}\
         </ConstantAliasExpression></ConstantAlias></ConstantAliasList><EventDeclList>",
        int(0)
    );
    let part = module(
        &(variable("x", 0, 1, &name("FIRST")) + &looping("P", "", &binary(&name("x"), "+=", &int(1)))),
    )
    .replace("<EventDeclList>", &constant)
    .replace("Name=\"e\"/></EventDeclList>", "Name=\"e\" Scope=\"OPTIONAL_PARAMETER\"/></EventDeclList>");
    let (first, shared) = (("FIRST", int(0)), [("FIRST", int(0)), ("e", name("e"))]);
    let parts =
        instance("A", "part", &shared) + &instance("B", "part", &shared) + &instance("C", "part", &[first]);
    let sandbox = Sandbox::new(&[
        ("sub/m.wmod", &module(&parts)),
        ("sub/part.wmod", &part),
        ("top.des", "import \"sub/m.wmod\"\ncheck current_state of M { secret \"C.x\" == 1 }"),
    ]);
    let product = flattened(&sandbox, "sub/m.wmod");
    assert_eq!(product["observable"], json!(["e", "C.e"]));
    assert_eq!(
        product["transitions"][0],
        json!(["(q,q,q,A.x=0,B.x=0,C.x=0)", "e", "(q,q,q,A.x=1,B.x=1,C.x=0)"])
    );
    assert_eq!(sandbox.checks("top.des")[0]["verdict"], "not_opaque");

    let with = |bindings: &[(&str, String)]| {
        refusal(&[("m.wmod", &module(&instance("A", "part", bindings))), ("part.wmod", &part)])
    };
    assert_snapshot!([with(&[]), with(&[("FIRST", int(5))]), with(&[("FIRST", int(0)), ("FRIST", int(0))])].concat(), @r#"
    m.wmod:1:105: error[invalid-instance]: this instance gives no value to the parameter `FIRST`
    m.wmod:1:105: error[invalid-variable]: part.wmod:1: no value in the variable's range meets this initial predicate
    m.wmod:1:216: error[invalid-instance]: the module has no parameter `FRIST`
    "#);
}

#[test]
fn what_has_no_sure_meaning_or_no_end_is_refused() {
    let guarded = |guard: &str| {
        refusal(&[("m.wmod", &module(&(variable("x", 0, 99_999, &int(0)) + &looping("A", guard, ""))))])
    };
    let is_one = |term: &str| guarded(&binary(term, "==", &int(1)));
    let foreach = |count, body: &str| {
        let range = binary(&int(1), "..", &int(count));
        format!(
            "<ForeachComponent Name=\"i\">{range}<ComponentList>{body}</ComponentList></ForeachComponent>"
        )
    };
    let of = |other| module(&instance("A", other, &[]));
    let refusals = [
        refusal(&[("m.wmod", &module(&(variable("x", 0, 1, &primed("x")) + &looping("A", "", ""))))]),
        guarded(&name("x")),
        is_one(&name("A")),
        is_one(&name("y")),
        guarded(&binary(&name("A"), "==", &name("p"))),
        is_one(&binary(&name("x"), "*", &name("x"))),
        refusal(&[("m.wmod", &module(&foreach(2_000_000_000, "")))]),
        refusal(&[("m.wmod", &module(&foreach(100_000, &foreach(100_000, ""))))]),
        refusal(&[("m.wmod", &module(&foreach(10_001, &looping("A", "", ""))))]),
        refusal(&[("m.wmod", &of("other")), ("other.wmod", &of("m"))]),
        refusal(&[("m.wmod", &of("missing"))]),
        refusal(&[("m.wmod", &of("sub/other")), ("sub/other.wmod", &module(""))]),
    ];
    assert_snapshot!(refusals.concat(), @r#"
    m.wmod:1:370: error[unsupported-feature]: desc cannot represent a primed variable outside of a guard
    m.wmod:2:108: error[invalid-expression]: a condition, or a number that is 0 or 1, is needed here
    m.wmod:2:168: error[invalid-expression]: a name is needed here
    m.wmod:2:140: error[unknown-name]: `y` is no constant, variable or member of an enumeration
    m.wmod:2:168: error[undeclared-state]: `p` is not a state of `A`
    m.wmod:2:140: error[unsupported-feature]: desc cannot represent arithmetic that may overflow Supremica's 32 bits
    m.wmod:1:105: error[limit-exceeded]: unrolling this takes the module past the limit of 100,000,000 steps
    m.wmod:1:251: error[limit-exceeded]: unrolling this takes the module past the limit of 100,000,000 steps
    m.wmod:1:250: error[limit-exceeded]: this module is past the limit of 10,000 automata
    m.wmod:1:105: error[cyclic-definition]: m.wmod:1: the module `other` has an instance of itself
    m.wmod:1:105: error[invalid-import]: cannot read the module `"missing.wmod"`: there is no such file or folder
    m.wmod:1:105: error[invalid-import]: cannot read the module `"sub/other.wmod"`: a module must lie beside the file that uses it
    "#);
}

const ROBOTS: &str = "var door: {open, shut} = *
automaton Robot(id: 1..3) {
    observable move[id]
    var battery: 0..2 = 2
    initial dock
    secret cage & battery == 0
    dock -move[id]-> dock, cage when door == open do battery := battery - 1
}
system Fleet = Robot(1..2) { check k_step(1) }
";

#[test]
fn variables_are_written_or_flattened_with_a_warning() {
    let sandbox = Sandbox::new(&[("m.des", ROBOTS)]);
    assert_snapshot!(sandbox.run("convert m.des --to des --model Fleet").to_string(), @r#"
    exit 0
    var door: {open, shut} = *

    automaton "Robot(1)" {
        observable "move[1]"
        initial dock
        var battery: 0..2 = 2

        dock -"move[1]"-> dock when door == open do battery := battery - 1
        dock -"move[1]"-> cage when door == open do battery := battery - 1
    }

    automaton "Robot(2)" {
        observable "move[2]"
        initial dock
        var battery: 0..2 = 2

        dock -"move[2]"-> dock when door == open do battery := battery - 1
        dock -"move[2]"-> cage when door == open do battery := battery - 1
    }

    system Fleet = "Robot(1)" || "Robot(2)" {
        secret "Robot(1)".cage & "Robot(1)".battery == 0, "Robot(2)".cage & "Robot(2)".battery == 0
    }

    check k_step(1) of Fleet
    "#);
    let product = flattened(&sandbox, "m.des");
    for ending in ["json", "fsm", "gen"] {
        let run = sandbox.run(&format!("convert m.des --to {ending}"));
        assert!(run.stderr.contains("holds no variables, so `Fleet` is flattened"), "{run}");
    }
    assert!(sandbox.run("transform trim m.des").stderr.contains("the model is flattened"));
    let run = sandbox.run("convert m.des -o m.wmod");
    assert!(run.stderr.contains("the secret is left out") && !run.stderr.contains("flattened"), "{run}");
    assert_eq!(
        flattened(&sandbox, "m.wmod")["transitions"].as_array().map(Vec::len),
        product["transitions"].as_array().map(Vec::len)
    );

    // Supremica could hold the variables, but not together with the mask.
    sandbox.write("masked.des", ROBOTS.replace("observable move[id]", "observe move[id] as step"));
    assert!(sandbox.run("convert masked.des --to wmod").stderr.contains("is flattened"));
    for command in ["convert masked.des --to des --model Fleet", "transform flatten masked.des"] {
        assert!(sandbox.run(command).ok().contains(" as step\n"));
    }
    assert!(sandbox.run("transform observer masked.des").stderr.contains("renamed to its look"));
}

#[test]
fn the_model_may_be_an_instance_that_the_file_does_not_use() {
    let sandbox = Sandbox::new(&[("m.des", ROBOTS)]);
    assert_eq!(flattened(&sandbox, "m.des --model Robot(1+2)")["observable"], json!(["move[3]"]));
    assert_eq!(
        flattened(&sandbox, "m.des --model Robot(1) --unobservable move[1]")["unobservable"],
        json!(["move[1]"])
    );
    assert!(sandbox.run("transform trim m.des --model Robot(3)").ok().contains("check current_state"));
    let refusals = ["Robot", "Robot(4)", "Robot(1..2)", "Robto(1)", "Fleet(1)"]
        .map(|model| sandbox.run(&format!("convert m.des --to json --model {model}")).to_string());
    assert_snapshot!(refusals.concat(), @r#"
    exit 2
    --- stderr
    error: --model: `Robot` is a template; name an instance, such as `Robot(1)`
    exit 2
    --- stderr
    error: --model: there is no `Robot(4)`: 4 is not in 1..3, the set of `id`
    exit 2
    --- stderr
    error: --model: it takes one instance, so no argument may be a set
    exit 2
    --- stderr
    error: --model: there is no model `Robto`; did you mean `Robot`?
    exit 2
    --- stderr
    error: --model: `Fleet` is no template, so it takes no arguments
    "#);
}

#[test]
fn only_a_check_needs_an_initial_state() {
    let sandbox = Sandbox::new(&[("m.gen", "<Generator> <TransRel> a e b </TransRel> </Generator>")]);
    for format in ["des", "json", "fsm", "gen", "wmod", "dot", "svg", "tikz"] {
        let run = sandbox.run(&format!("convert m.gen --to {format}"));
        assert!(run.code == 0 && run.stderr.contains("warning[no-initial-state]"), "{run}");
    }
    assert_eq!(sandbox.run("check m.gen --secret b").code, 2);
    assert_eq!(sandbox.run("check m.gen --secret b --initial a").code, 1);
}

#[test]
fn a_flattened_state_with_two_indices_fits_in_a_generator() {
    let text = "automaton G { states at[0..1, 0]; initial at[1, 0]; var x: 0..1 = 0 }";
    let run = Sandbox::new(&[("m.des", text)]).run("convert m.des --to gen");
    assert!(
        run.stdout.contains("\n\"(at[1,0],x=0)\"\n") && run.stderr.contains("left out of the names"),
        "{run}"
    );
}

#[cfg(unix)]
#[test]
fn a_linked_module_takes_the_modules_beside_the_link() {
    let part = |first| module(&(variable("x", 0, 1, &int(first)) + &looping("P", "", "")));
    let sandbox = Sandbox::new(&[
        ("a/m.wmod", &module(&instance("I", "part", &[]))),
        ("a/part.wmod", &part(0)),
        ("b/part.wmod", &part(1)),
        ("a/use.des", "import \"m.wmod\" as Inner; system A = Inner"),
        ("b/use.des", "import \"m.wmod\" as Inner; system B = Inner"),
        ("top.des", "import \"a/use.des\"; import \"b/use.des\""),
    ]);
    std::os::unix::fs::symlink("../a/m.wmod", sandbox.path("b/m.wmod")).unwrap();
    assert_eq!(flattened(&sandbox, "top.des --model A")["states"], json!(["(q,I.x=0)"]));
    assert_eq!(flattened(&sandbox, "top.des --model B")["states"], json!(["(q,I.x=1)"]));
}

#[test]
fn a_guard_with_primes_is_a_relation() {
    let (small, large) = (binary(&primed("n"), "==", &int(1)), binary(&primed("n"), ">=", &int(3)));
    let guard = binary(&binary(&name("n"), "==", &int(0)), "&", &binary(&small, "|", &large));
    let reached = states(&(variable("n", 0, 4, &int(0)) + &looping("G", &guard, "")));
    assert_eq!(reached, json!(["(q,n=0)", "(q,n=1)", "(q,n=3)", "(q,n=4)"]));
}

#[test]
fn only_the_chosen_side_of_a_conditional_is_evaluated() {
    let quotient = binary(&int(4), "/", &name("n"));
    let is_zero = binary(&name("n"), "==", &int(0));
    let chosen = format!(
        "<FunctionCallExpression FunctionName=\"\\ite\">{is_zero}{}{quotient}</FunctionCallExpression>",
        int(1)
    );
    let reached = |value: &str| {
        states(&(variable("n", 0, 4, &int(0)) + &looping("G", "", &binary(&name("n"), "=", value))))
    };
    assert_eq!(reached(&chosen), json!(["(q,n=0)", "(q,n=1)", "(q,n=4)"]));
    assert_eq!(reached(&quotient), json!(["(q,n=0)"]), "a step that divides by zero is not possible");
}

#[test]
fn a_guard_reads_the_state_of_another_automaton() {
    let gate = "<SimpleComponent Name=\"Gate\"><Graph><NodeList><SimpleNode Name=\"shut\" Initial=\"true\"/>\
                <SimpleNode Name=\"ajar\"/></NodeList></Graph></SimpleComponent>";
    let reached = |state: &str| {
        let cart =
            looping("Cart", &binary(&name("Gate"), "==", &name(state)), &binary(&name("n"), "=", &int(1)));
        states(&(variable("n", 0, 1, &int(0)) + &cart + gate)).as_array().unwrap().len()
    };
    assert_eq!([reached("shut"), reached("ajar")], [2, 1]);
}
