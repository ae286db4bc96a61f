//! Each feature, through the protocol.

use serde_json::{Value, json};

use super::client::{Client, apply, each, position};
use crate::sandbox::{OFFICE, Sandbox};

pub const VERDICTS: [&str; 2] = ["holds up to K = 0", "leaks · holds up to K = 0"];

/// A client with the office open and verified.
pub fn office() -> Client {
    let mut client = Client::start(&[]);
    client.open("m.des", OFFICE);
    client.status("m.des", 1, &VERDICTS);
    client
}

fn at(needle: &str) -> Value {
    json!({"position": position(OFFICE, needle)})
}

#[test]
fn from_open_to_leak_to_fix_to_clean() {
    let mut client = office();
    let leak = client.diagnostics("m.des", 1, &["not-opaque"])[0].take();
    assert_eq!((&leak["severity"], &leak["range"]["start"]), (&json!(2), &position(OFFICE, "vault")));
    assert!(leak["message"].as_str().unwrap().contains("badge door"));
    assert_eq!(
        each(&leak["relatedInformation"], "/message"),
        ["step 1: hall -badge-> vault (the secret)", "step 2: vault -door-> hall", "the check that fails"]
    );

    let fix = client.action("m.des", position(OFFICE, "vault"), "Make `door` unobservable");
    assert_eq!(
        (&fix["diagnostics"][0], &fix["edit"]["documentChanges"][0]["textDocument"]["version"]),
        (&leak, &json!(1))
    );
    client.replace("m.des", 2, &apply(OFFICE, &fix["edit"]["documentChanges"][0]["edits"]));
    client.status("m.des", 2, &["out of date"; 2]);
    client.tell("didSave", "m.des");
    client.status("m.des", 2, &["holds for every K"; 2]);
    client.diagnostics("m.des", 2, &[]);
}

#[test]
fn each_leaking_state_gets_its_own_warning() {
    let (mut client, text) =
        (Client::start(&[]), "automaton G { observable a, b; secret x, y; initial 0; 0 -a-> x; 0 -b-> y }");
    client.open("m.des", text);
    let warnings = client.diagnostics("m.des", 1, &["not-opaque"; 2]);
    let mut starts = [0, 1].map(|at| warnings[at]["range"]["start"]["character"].as_u64().unwrap() as usize);
    starts.sort_unstable();
    assert_eq!(starts, ["x,", "y;"].map(|name| text.find(name).unwrap()));
}

#[test]
fn a_transformation_is_lazy_if_the_client_allows_and_inline_if_not() {
    let mut client = office();
    let lazy = client.action("m.des", position(OFFICE, "k_step"), "(`to-cso`): add beside");
    assert!(lazy.get("edit").is_none());
    let resolved = client.request("codeAction/resolve", lazy.clone());

    let literals = json!({"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}});
    let mut plain =
        Client::with(Sandbox::new(&[]), json!({"capabilities": {"textDocument": {"codeAction": literals}}}));
    plain.open("m.des", OFFICE);
    let inline = plain.action("m.des", position(OFFICE, "k_step"), "(`to-cso`): add beside");
    assert_eq!(
        inline["edit"]["changes"][plain.uri("m.des")],
        resolved["edit"]["documentChanges"][0]["edits"]
    );

    client.replace("m.des", 2, &format!("\n{OFFICE}"));
    assert_eq!(client.exchange("codeAction/resolve", lazy)["error"]["code"], -32801);
}

#[test]
fn only_the_kinds_of_action_that_are_asked_for() {
    let at = position(OFFICE, "k_step");
    let found = office().ask(
        "codeAction",
        "m.des",
        json!({"range": {"start": at, "end": at}, "context": {"diagnostics": [], "only": ["refactor"]}}),
    );
    assert!(
        each(&found, "/kind").len() > 10
            && each(&found, "/kind").iter().all(|kind| kind.starts_with("refactor."))
    );
}

#[test]
fn hints_and_lenses_show_the_status_and_a_lens_runs_its_check_again() {
    let mut client = office();
    let hints = client.ask(
        "inlayHint",
        "m.des",
        json!({"range": {"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}}}),
    );
    assert_eq!(
        (each(&hints, "/label"), &hints[1]["position"]),
        (VERDICTS.to_vec(), &position(OFFICE, "\n}"))
    );
    client.wait(|message| message["method"] == "workspace/codeLens/refresh");
    let lens = client.ask("codeLens", "m.des", json!({}))[1]["command"].take();
    assert_eq!(lens["title"], "leaks · holds up to K = 0 · verify again");
    client.forget();
    client.request(
        "workspace/executeCommand",
        json!({"command": lens["command"], "arguments": lens["arguments"]}),
    );
    client.status("m.des", 1, &VERDICTS);
}

#[test]
fn hover_completion_and_symbols() {
    let mut client = office();
    assert!(
        client.ask("hover", "m.des", at("vault"))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("| 2 | `door` |")
    );
    assert_eq!(
        each(&client.ask("completion", "m.des", at("door->"))["items"], "/label"),
        ["badge", "door", "stairs"]
    );
    assert_eq!(
        client.ask("completion", "m.des", at("k_step"))["items"][1]["textEdit"]["newText"],
        "k_step(${1:1})"
    );
    assert_eq!(client.ask("documentSymbol", "m.des", json!({}))[0]["children"][0]["name"], "badge");
    assert_eq!(client.ask("foldingRange", "m.des", json!({})), json!([{"startLine": 0, "endLine": 11}]));
    assert_eq!(client.ask("documentHighlight", "m.des", at("vault")).as_array().unwrap().len(), 3);
    let tokens = client.ask("semanticTokens/full", "m.des", json!({}));
    assert_eq!(tokens["data"].as_array().unwrap()[..10], [0, 0, 9, 0, 0, 0, 10, 6, 4, 1]);
}

#[test]
fn a_plain_client_gets_no_snippets_and_no_requests() {
    let mut client = Client::with(Sandbox::new(&[]), json!({"capabilities": {}}));
    client.open("m.des", OFFICE);
    client.diagnostics("m.des", 1, &["not-opaque"]);
    assert_eq!(client.ask("completion", "m.des", at("k_step"))["items"][1]["textEdit"]["newText"], "k_step");
    assert_eq!(client.ask("documentSymbol", "m.des", json!({}))[1]["containerName"], "Office");
    assert!(
        client.ask("hover", "m.des", at("vault"))["contents"]["value"]
            .as_str()
            .unwrap()
            .starts_with("state vault of Office: secret")
    );
    assert!(!client.has_seen(|message| message["method"] != "textDocument/publishDiagnostics"));
}

#[test]
fn the_graph_comes_with_the_steps_of_its_leaks() {
    let mut client = office();
    client.sandbox.write("m.des", OFFICE);
    let graph = client.execute("desc.graph", json!([client.uri("m.des")]));
    assert_eq!(graph["dot"], client.sandbox.run("convert m.des --to dot").ok());
    let step = &graph["leaks"][0]["steps"][1];
    assert_eq!(
        (&step["secret"], &step["node"], &step["estimateSize"]),
        (&json!(true), &graph["nodes"][2]["id"], &json!(3))
    );
    assert_eq!(
        client.execute("desc.witnesses", json!([client.uri("m.des")]))[0]["observation"],
        json!(["badge", "door"])
    );
}

#[test]
fn the_graph_has_the_cover_of_the_check_at_the_cursor() {
    let mut client = office();
    let at = |client: &mut Client, word| {
        client.execute("desc.graph", json!([client.uri("m.des"), position(OFFICE, word), 0]))
    };
    // The cover comes after the verdict, and a status says that it has.
    let graph = loop {
        match at(&mut client, "current_state") {
            graph if graph["cover"].is_null() => {
                _ = client.wait(|message| message["method"] == "desc/status")
            }
            graph => break graph,
        }
    };
    let row = &graph["cover"]["rows"][1];
    assert_eq!((&row["look"], &row["secretRun"]["key"]), (&json!("badge"), &json!(true)));
    assert_eq!(row["secretRun"]["node"], graph["nodes"][2]["id"]);
    assert_eq!(row["coverRun"]["node"], graph["nodes"][1]["id"]);
    assert!(at(&mut client, "k_step")["cover"].is_null());
}

#[test]
fn a_dead_transition_is_dimmed_has_a_fix_and_outlasts_an_edit_of_a_comment() {
    let text = crate::never::LATCH;
    let mut client = Client::start(&[]);
    client.open("m.des", text);
    let warning = client.diagnostics("m.des", 1, &["dead-transition"])[0].take();
    assert_eq!(
        (&warning["tags"], &warning["range"]["start"]),
        (&json!([1]), &position(text, "store -chime"))
    );
    client.action("m.des", position(text, "store -chime"), "Remove the transition");
    client.replace("m.des", 2, &format!("// The cart.\n{text}"));
    assert_eq!(client.diagnostics("m.des", 2, &["dead-transition"])[0]["range"]["start"]["line"], 7);
}

const DOOR: &str = "automaton Door { observable open; initial shut; shut -open-> ajar, stuck }";
const HOME: &str = "import \"door.des\"\nsystem Home = Door { secret Door.ajar }";

#[test]
fn definition_references_rename_and_symbols_cross_files() {
    let mut client =
        Client::start(&[("door.des", DOOR), ("closed/other.des", &HOME.replace("door.des", "../door.des"))]);
    client.open("home.des", HOME);
    let here = json!({"position": position(HOME, "ajar"), "context": {"includeDeclaration": true}, "newName": "wide"});
    let definition = client.ask("definition", "home.des", here.clone())[0].take();
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]),
        (&json!(client.uri("door.des")), &position(DOOR, "ajar"))
    );
    let files = ["home.des", "door.des", "closed/other.des"].map(|name| client.uri(name));
    assert_eq!(each(&client.ask("references", "home.des", here.clone()), "/uri"), files);
    let changes = client.ask("rename", "home.des", here)["documentChanges"].take();
    assert_eq!(each(&changes, "/textDocument/uri"), files);
    assert_eq!(apply(DOOR, &changes[1]["edits"]), DOOR.replace("ajar", "wide"));
    assert_eq!(each(&client.request("workspace/symbol", json!({"query": "stk"})), "/name"), ["stuck"]);
}

#[test]
fn a_change_to_an_import_refreshes_the_importer() {
    let mut client = Client::start(&[("door.des", DOOR)]);
    client.open("home.des", HOME);
    client.status("home.des", 1, &["holds for every K"]);

    client.open("door.des", &DOOR.replace("ajar", "wide"));
    client.diagnostics("home.des", 1, &["undeclared-state"]);
    client.forget();
    client.replace("door.des", 2, &DOOR.replace(", stuck", ""));
    client.status("home.des", 1, &["out of date"]);
    client.tell("didSave", "door.des");
    let leak = client.diagnostics("home.des", 1, &["not-opaque"])[0].take();
    assert_eq!(leak["relatedInformation"][0]["location"]["uri"], client.uri("door.des"));

    client.forget();
    client.tell("didClose", "door.des");
    client.status("home.des", 1, &["holds for every K"]);
    client.sandbox.write("door.des", "automaton");
    client.diagnostics("home.des", 1, &["invalid-import"]);
}

#[test]
fn verifying_on_request_reads_the_imports_again() {
    let mut client = Client::start(&[("door.des", DOOR)]);
    client.open("home.des", HOME);
    client.status("home.des", 1, &["holds for every K"]);
    let path = client.sandbox.path("door.des");
    let then = path.metadata().unwrap().modified().unwrap();
    client.sandbox.write("door.des", DOOR.replace(", stuck", "       "));
    std::fs::File::options().write(true).open(path).unwrap().set_modified(then).unwrap();
    client.execute("desc.verify", json!([client.uri("home.des")]));
    client.diagnostics("home.des", 1, &["not-opaque"]);
}

#[test]
fn an_action_warns_of_an_open_file_that_imports_this_one() {
    let (mut client, door) = (Client::start(&[]), DOOR.replace("open;", "open, slam;"));
    client.open("door.des", &door);
    client.open("home.des", HOME);
    client.status("home.des", 1, &["holds for every K"]);
    client.action(
        "door.des",
        position(&door, "slam"),
        "Remove the unused event `slam` (may affect the files that import this one)",
    );
}

#[test]
fn the_lenses_of_a_check_in_a_loop_say_which_is_which() {
    let mut client = Client::start(&[]);
    client.open("m.des", "automaton G(i: 0..1) { initial p }\nfor i in 0..1 { check anonymity of G(i) }");
    let lenses = client.ask("codeLens", "m.des", json!({}));
    let names: Vec<_> =
        each(&lenses, "/command/title").iter().map(|title| title.split(':').next().unwrap()).collect();
    assert_eq!(names, ["anonymity of G(0)", "anonymity of G(1)"]);
}

#[test]
fn an_estimate_comes_with_what_can_be_seen_next() {
    let mut client = office();
    let estimate = client.execute("desc.estimate", json!([client.uri("m.des"), null, ["badge", "door"]]));
    let (then, hindsight) =
        (json!({"names": ["vault", "hall", "lab"], "size": 3}), json!({"names": ["vault"], "size": 1}));
    assert_eq!(estimate["steps"][1], json!({"then": then, "hindsight": hindsight, "reveals": true}));
    assert_eq!(
        (&estimate["possible"], &estimate["next"], &estimate["check"]),
        (&json!(true), &json!(["badge"]), &Value::Null)
    );
    let on_check = client.execute("desc.estimate", json!([client.uri("m.des"), position(OFFICE, "k_step")]));
    assert_eq!(on_check["check"], "k_step(1)");

    let leak = client.execute("desc.witnesses", json!([client.uri("m.des")]))[0].take();
    assert_eq!(leak["steps"][1]["hindsight"], hindsight);
    assert_eq!(leak["rulings"], json!(["`door` at step 2 rules out the covers `hall`, `lab`."]));
}

#[test]
fn a_slip_has_a_quick_fix_that_gives_the_right_form() {
    let (mut client, slip) =
        (Client::start(&[]), OFFICE.replace("vault -door-> hall", "vault -> hall : door"));
    client.open("m.des", &slip);
    let error = client.diagnostics("m.des", 1, &["syntax-error"])[0].take();
    let action = client.action("m.des", error["range"]["start"].clone(), "Change to `vault -door-> hall`");
    assert_eq!(apply(&slip, &action["edit"]["documentChanges"][0]["edits"]), OFFICE);
}
