//! Pictures of witnesses, of systems and of observers.

use insta::assert_snapshot;

use crate::sandbox::{OFFICE, Sandbox, endless};

const GUARDED: &str = "var alarm: 0..1 = 0
automaton Door { observable open; initial shut; shut -open-> ajar when alarm == 0 do alarm := 1 }
automaton Thief { observable open; var bag: 0..1 = 0; initial out; out -open-> inside }
system Shop = Door || Thief { secret Thief.inside & alarm == 1; check current_state }
";

#[test]
fn a_witness_is_drawn_on_the_model() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE)]);
    assert_snapshot!(sandbox.run("convert office.des --check 2 --to tikz"), @r"
    exit 0
    % k_step(1) leaks: the intruder sees badge door, and knows that the system was in vault 1 event
    % earlier.
    % The run is blue, with its steps numbered. A thick red border marks the state that it gives away.
    % Needs \usepackage{tikz}. Arrows follow their states, and the styles change the look.
    % The next line keeps the shorthands of babel's French and Spanish out of the picture.
    \begingroup\catcode33=12 \catcode34=12 \catcode58=12 \catcode59=12 \catcode60=12 \catcode62=12 \catcode63=12
    {\globaldefs=1 \usetikzlibrary{automata, shapes.misc}}% This line can go if the preamble loads them.
    \begin{tikzpicture}[>=stealth, font=\fontsize{10}{12}\ttfamily\frenchspacing,
        every node/.style={inner sep=2pt, align=center},
        every state/.style={inner sep=0pt, minimum size=26pt},
        every loop/.style={distance=22pt}, initial text=, initial distance=16pt,
        wide/.style={rounded rectangle, minimum width=#1},
        secret/.style={rectangle, fill=red!12}, nonsecret/.style={}, neutral/.style={dotted},
        marked/.style={accepting}, observable/.style={->}, unobservable/.style={->, dashed},
        run/.style={draw=blue!70!black, line width=1.1pt}, in run/.style={text=blue!70!black},
        culprit/.style={draw=red!80!black, line width=1.8pt}, part/.style={gray!60, rounded corners}]
      \node[state, nonsecret, initial, wide=40pt, run] (hall) at (1.62, -2.06) {hall};
      \node[state, nonsecret] (lab) at (6.5, -1.28) {lab};
      \node[state, secret, minimum width=46pt, run, culprit] (vault) at (6.5, -2.83) {vault};
      \draw[observable] (hall.33) to[out=50, in=163] node[above] {badge} (lab);
      \draw[observable, run] (hall.349) to[out=343, in=163] node[above right, pos=0.35, in run] {1: badge} (vault.171);
      \draw[unobservable] (lab) to[out=197, in=17] node[above] {stairs} (hall.11);
      \draw[observable, run] (vault.189) to[out=197, in=310] node[below, in run] {2: door} (hall.327);
    \end{tikzpicture}\endgroup
    ");
    for format in ["svg", "dot"] {
        let text = sandbox.run(&format!("convert office.des --check 2 --to {format}")).ok();
        assert!(["1: badge", "2: door", "k_step(1) leaks"].iter().all(|part| text.contains(part)), "{text}");
    }
}

#[test]
fn a_check_with_no_witness_says_why() {
    let sandbox = Sandbox::new(&[("office.des", OFFICE), ("huge.des", &endless())]);
    let holds = sandbox.run("convert office.des --check 1 --to svg");
    assert_eq!(
        holds.stderr,
        "current_state of Office holds, so the picture has no witness. It shows a cover.\n"
    );
    assert!(holds.ok().contains("current_state holds, and this is one example."));

    let unknown = sandbox.run("convert huge.des --check 1 --timeout 0 -o huge.svg");
    assert!(unknown.code == 3 && !sandbox.path("huge.svg").exists(), "{unknown}");
    assert_eq!(sandbox.run("convert office.des --check 2 --to gen").code, 2);
}

#[test]
fn a_system_is_drawn_as_its_parts_with_their_guards() {
    assert_snapshot!(Sandbox::new(&[("shop.des", GUARDED)]).run("convert shop.des --check 1 --to dot"), @r##"
    exit 0
    digraph "Shop" {
        rankdir=TB
        node [fontname="Helvetica", fontsize=12, height=0.4, width=0.4]
        edge [fontname="Helvetica", fontsize=11, arrowsize=0.7]
        graph [fontname="Helvetica", fontsize=12, label="var alarm: 0..1 = 0\nsecret Thief.inside &amp; alarm == 1\ncurrent_state leaks: the intruder sees open, and knows that the system is in\n(ajar,inside,alarm=1,Thief.bag=0).\nThe run is blue, with its steps numbered. A thick red border marks the state that it gives away."]
        subgraph cluster_0 {
            label="Door"
            labelloc=t
            color=gray
            p0_s0 [id=p0_s0, class="state nonsecret initial run", label="shut", color="#1558b8", penwidth=2]
            p0_i0 [class=start, shape=point, style=invis, width=0]
            p0_i0 -> p0_s0 [class=start]
            p0_s1 [id=p0_s1, class="state nonsecret run", label="ajar", color="#1558b8", penwidth=2]
            p0_s0 -> p0_s1 [id=p0_e0, class="observable run", color="#1558b8", penwidth=2, fontcolor="#1558b8", label="1: open when alarm == 0\ndo alarm := 1"]
        }
        subgraph cluster_1 {
            label="Thief\nvar bag: 0..1 = 0"
            labelloc=t
            color=gray
            p1_s0 [id=p1_s0, class="state nonsecret initial run", label="out", color="#1558b8", penwidth=2]
            p1_i0 [class=start, shape=point, style=invis, width=0]
            p1_i0 -> p1_s0 [class=start]
            p1_s1 [id=p1_s1, class="state nonsecret run culprit", label="inside", color="#c5221f", penwidth=3]
            p1_s0 -> p1_s1 [id=p1_e0, class="observable run", color="#1558b8", penwidth=2, fontcolor="#1558b8", label="1: open"]
        }
    }
    "##);
}

#[test]
fn of_a_system_that_is_too_large_the_parts_near_the_leak_are_drawn() {
    let text = "automaton P(i: 1..400) { observable a[i]; initial p; p -a[i]-> q }
        system S = P(1..400) { secret P(300).q; check current_state }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    let picture = sandbox.run("convert m.des --check 1 --to svg").ok();
    assert!(picture.contains("1: a[300]") && picture.contains("12 of its 400 parts"), "{picture}");
    assert!(sandbox.run("convert m.des --to svg").stderr.contains("past the limit"));
}

#[test]
fn the_observer_has_sorted_names_and_marks_the_estimates_that_leak() {
    let text = "automaton G { observable a, b; initial q10; secret q9; q10 -a-> q9, q10, q2; q2 -b-> q9 }";
    let sandbox = Sandbox::new(&[("m.des", text)]);
    assert_snapshot!(sandbox.run("transform observer m.des"), @r#"
    exit 0
    // Made by `desc transform observer` from G.
    automaton G_observer {
        observable a, b
        initial "{q10}"
        secret "{q9}"

        "{q10}" -a-> "{q2,q9,q10}"
        "{q2,q9,q10}" -a-> "{q2,q9,q10}"
        "{q2,q9,q10}" -b-> "{q9}"
    }
    "#);
    sandbox.run("transform observer m.des -o observer.svg").ok();
    let picture = String::from_utf8(sandbox.read("observer.svg")).unwrap();
    assert!(picture.contains(">{q2,q9,q10}<") && picture.matches("#fde2e0").count() == 1, "{picture}");
}

#[test]
fn only_the_transition_that_the_run_took_gets_its_number() {
    let text = "automaton A { observable a; var n: 0..2 = 0; var m: 0..2 = 0; initial p
            p -a-> p when n == 1 do n := 0
            p -a-> p do n := n, m := m
            p -a-> p when n == 0 do n := 2 }
        automaton B { observable a; initial q; q -a-> q }
        system S = A || B { secret A.n == 2; nonsecret A.n == 1; check current_state }";
    let dot = Sandbox::new(&[("m.des", text)]).run("convert m.des --check 1 --to dot").ok();
    assert_eq!(dot.matches("1: a").count(), 2, "one in each part: {dot}");
    assert!(dot.contains("1: a when n == 0"), "{dot}");
    // The secret is the value of a variable, so no state has a red border.
    assert!(!dot.contains("red border"), "{dot}");
}
