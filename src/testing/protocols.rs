//! Random systems of like instances, as `.des` text: symmetric, nearly symmetric, or not at all.

use proptest::array::uniform7;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::networks::ModelText;
use super::random::all_notions;
use crate::opacity::Notion;

/// How alike the instances are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Likeness {
    Symmetric,
    /// One line of the template singles out one instance.
    NearlySymmetric,
    /// Most lines of the template depend on the number of the instance.
    Asymmetric,
}

/// The clauses of one model come from one of these lists, so that it has one kind of symmetry: with constants, with counters, with
/// variables of each instance, with variables that hold an instance's number, or that of a ring.
const CLAUSES: [&[&str]; 5] = [
    &["", "when coin[i] == 1", "when coin[i] == 0", "when (key == i) == (coin[i] == 1)", "when P(0).s0"],
    &[
        "",
        "",
        "when n < 2 do n := n + 1",
        "when n > 0 do n := n - 1",
        "when n == 0",
        "do n := 0",
        "when n != 1",
    ],
    &[
        "",
        "do own := 1 - own",
        "when own == 1",
        "when own == n do own := *",
        "do n := own",
        "do flag[i] := own",
    ],
    &[
        "",
        "when holder == N do holder := i",
        "when holder == i do holder := N",
        "when key == i",
        "when key != holder",
    ],
    &[
        "",
        "when flag[i] == 0 do flag[i] := 1",
        "when flag[(i + 1) % N] == 0",
        "do flag[i] := 0, flag[(i + 1) % N] := 0",
    ],
];
/// The event `a` is seen with the instance's number in some, and `b` and `c` are hidden in some.
const VIEWS: [&str; 6] = [
    "observe a[i] as la; observe b[i] as lb; observe c[i] as lc",
    "observe a[i], b[i] as la; unobservable c[i]",
    "observe a[i] as la; observe b[i] as lb; unobservable c[i]",
    "observe a[i], b[i] as by[i]; unobservable c[i]",
    "observable a[i]; observe b[i] as lb; unobservable c[i]",
    "observe a[i], b[i] as by[i]; observable c[i]",
];
const SECRETS: [&str; 12] = [
    "secret all(!P(j).s0 for j in All)",
    "secret count(P(j).s1 for j in All) == 1",
    "secret P(0).s1",
    "secret P(0).s1",
    "secret P(0).s1 & !P(1).s1",
    "secret P(0).s2; nonsecret P(0).s0",
    "secret P(0).s1; nonsecret P(0).s2 | P(0).s0 & n == 0",
    "secret count(P(j).s1 for j in All) >= 2",
    "secret any(P(j).s2 for j in All); nonsecret all(P(j).s0 for j in All)",
    "secret key == 0",
    "secret holder == 1 | n == 2",
    "secret P(0).s1 & P(0).own == 1",
];
const VALUES: [&str; 4] = [
    "secret value of key",
    "secret value of P(0).own when P(0).s1",
    "secret value of holder when holder != N",
    "secret value of n when !P(1).s0",
];
/// Each makes the instance `odd` differ in one way. The last changes what the intruder sees of it.
const DEVIATIONS: [&str; 5] = [
    "if i == odd { s0 -b[i]-> s2 }",
    "if i != odd { s1 -a[i]-> s0 }",
    "s0 -a[i]-> s1 when n != 0 | i != odd",
    "if i == odd { initial s1 }",
    "if i == odd { observable d[i] } else { observe d[i] as ld }; s1 -d[i]-> s2",
];
const SERVERS: [&str; 5] = [
    "automaton Server { unobservable c[All]; initial open, shut; secret shut; open -c[All]-> open }",
    "",
    "",
    "automaton Server { observable all; initial idle; idle -all-> idle }",
    "automaton Server { unobservable c[All]; states idle, busy[All]; initial idle
        for j in All { idle -c[j]-> busy[j]; busy[j] -c[j]-> idle } }",
];

/// Systems of three or four instances, with one check of a notion that the engine for networks takes.
pub(crate) fn protocols(likeness: Likeness) -> impl Strategy<Value = ModelText> {
    let notions: Vec<Notion> =
        all_notions().into_iter().filter(|notion| notion.cover_rule().is_some()).collect();
    let plain =
        select(vec![Notion::CurrentState, Notion::KStep(1), Notion::InfiniteStep, Notion::InitialState]);
    let notion = prop_oneof![3 => plain, 1 => select(notions)];
    (vec([0..3usize, 0..3, 0..3, 0..60], 2..6), uniform7(0..60usize), notion).prop_map(
        move |(transitions, choices, notion)| ModelText(write(likeness, &transitions, choices, notion)),
    )
}

fn write(likeness: Likeness, transitions: &[[usize; 4]], choices: [usize; 7], notion: Notion) -> String {
    let pick = |choice: usize, options: &[&'static str]| options[choice % options.len()];
    let [size, clauses, view, secret, deviation, server, start] = choices;
    let clauses = CLAUSES[clauses % CLAUSES.len()];
    let view = pick(view, &VIEWS);
    let mut server = pick(server, &SERVERS);
    if server.contains("c[All]") && !view.contains("unobservable") {
        server = "";
    }
    let mut lines =
        vec![format!("initial {}", pick(start, &["s0", "s0", "s0, s1"])), "s0 -a[i]-> s1".to_owned()];
    for &[source, event, target, clause] in transitions {
        let line = format!("s{source} -{}[i]-> s{target} {}", ["a", "b", "c"][event], pick(clause, clauses));
        lines.push(match likeness {
            Likeness::Asymmetric => format!("if (i + {clause}) % {} != 0 {{ {line} }}", 2 + source),
            _ => line,
        });
    }
    if server.contains("observable all") {
        lines.push("observable all; s0, s1 -all-> s0; s2 -all-> s2".to_owned());
    }
    if likeness == Likeness::NearlySymmetric {
        lines.push(pick(deviation, &DEVIATIONS).to_owned());
    }
    let is_about_one_moment = notion.is_k_step() || notion == Notion::InitialState;
    let secret = if is_about_one_moment && secret % 5 == 0 {
        pick(secret / 5, &VALUES)
    } else {
        pick(secret, &SECRETS)
    };
    // This server never changes its state, which makes it a constant for the simulation.
    let secret = if server.contains("shut") && size % 2 == 0 { "secret Server.shut" } else { secret };
    let has_own = secret.contains("own") || lines.iter().any(|line| line.contains("own"));
    format!(
        "const N = {}\nconst All = 0..N - 1\nconst odd = {}
var n: 0..2 = 0\nvar holder: 0..N = N\nvar key: All = *\nvar flag[All]: 0..1 = 0\nvar coin[All]: 0..1 = *
automaton P(i: All) {{\n{view}\nstates s0, s1, s2\n{}\n{}\n}}
{server}
system S = P(All){} {{\n{secret}\ncheck {notion}\n}}\n",
        3 + usize::from(size % 3 == 0 && !has_own),
        deviation / DEVIATIONS.len() % 3,
        if has_own { "var own: 0..1 = 0" } else { "" },
        lines.join("\n"),
        if server.is_empty() { "" } else { " || Server" },
    )
}
