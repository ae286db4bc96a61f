//! The traps of tower-lsp and of clients, and faults that other tools have shipped.

use serde_json::{Value, json};

use super::client::{Client, apply, capable, position, position_at};
use super::features::{VERDICTS, office};
use super::scheduling::busy;
use crate::sandbox::{OFFICE, Sandbox};

const FORMAT: fn() -> Value = || json!({"options": {"tabSize": 4, "insertSpaces": true}});

#[test]
fn a_burst_of_edits_leaves_the_two_texts_equal() {
    let (mut client, mut rng) = (Client::start(&[]), fastrand::Rng::with_seed(1));
    // Every line stays a comment, and so the formatter, which only has to mend the last line, hands all back.
    let mut text = String::from(" //start\n//end");
    client.open("m.des", &text);
    for version in 2..1_002 {
        let is_inside = |at: &usize| {
            text.is_char_boundary(*at) && text[..*at].rsplit('\n').next().unwrap().trim_start().len() >= 2
        };
        let places: Vec<usize> = (0..=text.len()).filter(is_inside).collect();
        let first = rng.usize(..places.len());
        let (start, end) = (places[first], places[(first + rng.usize(..3)).min(places.len() - 1)]);
        let new = ["a", "🌍", "éσ", "x\n//y", "word"][rng.usize(..5)];
        client.change("m.des", version, json!({"range": {"start": position_at(&text, start), "end": position_at(&text, end)}, "text": new}));
        text.replace_range(start..end, new);
    }
    assert_eq!(client.ask("formatting", "m.des", FORMAT())[0]["newText"], format!("{}\n", text.trim_start()));
}

#[test]
fn exit_ends_the_process_with_0_only_after_shutdown() {
    let mut client = office();
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(false), Some(0));

    let mut client = office();
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(false), Some(1));
}

#[test]
fn no_process_stays_when_the_editor_goes_during_a_long_check() {
    assert_eq!(busy().exit_code(true), Some(1));
}

#[test]
fn malformed_messages_are_refused_and_the_server_lives() {
    let mut client = office();
    for (body, code) in [
        (&b"{not json"[..], -32700),
        (b"\xff\xfe", -32700),
        (b"[1, 2]", -32600),
        (b"{\"id\": 7, \"method\": 3}", -32600),
    ] {
        client.send_raw(body);
        client.wait(|message| message["error"]["code"] == code);
    }
    assert_eq!(client.exchange("textDocument/hover", json!({"nonsense": true}))["error"]["code"], -32602);
    assert_eq!(
        client.exchange("workspace/executeCommand", json!({"command": "desc.verify"}))["error"]["code"],
        -32602
    );
    assert_eq!(
        client.ask("hover", "never opened.des", json!({"position": {"line": 0, "character": 0}})),
        Value::Null
    );
    assert!(client.ask("hover", "m.des", json!({"position": position(OFFICE, "hall")})).is_object());
}

#[test]
fn half_a_surrogate_pair_does_not_lose_the_edit() {
    let mut client = office();
    let change = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {
        "textDocument": {"uri": client.uri("m.des"), "version": 2}, "contentChanges": [{"text": "// HALF\n}"}],
    }});
    client.send_raw(change.to_string().replace("HALF", "\\ud83d").as_bytes());
    client.diagnostics("m.des", 2, &["syntax-error"]);
}

#[test]
fn a_client_that_never_replies_blocks_nothing() {
    let mut capabilities = capable();
    capabilities["workspace"]["configuration"] = json!(true);
    capabilities["workspace"]["didChangeWatchedFiles"] = json!({"dynamicRegistration": true});
    let mut client = Client::with(Sandbox::new(&[]), json!({"capabilities": capabilities}));
    client.is_polite = false;
    client.open("m.des", OFFICE);
    client.wait(|message| message["method"] == "workspace/configuration");
    client.status("m.des", 1, &VERDICTS);
}

#[test]
fn positions_edits_and_renames_are_exact_after_an_emoji() {
    let (mut client, text) = (Client::start(&[]), "automaton G { initial \"🌍\", b; secret c }");
    client.open("m.des", text);
    assert_eq!(
        client.diagnostics("m.des", 1, &["undeclared-state"])[0]["range"]["start"],
        position(text, "c }")
    );
    client.change(
        "m.des",
        2,
        json!({"range": {"start": position(text, "c }"), "end": position(text, " }")}, "text": "b"}),
    );
    let text = text.replace("c }", "b }");
    let renamed = client.ask("rename", "m.des", json!({"position": position(&text, "b;"), "newName": "🚪"}));
    assert_eq!(
        apply(&text, &renamed["documentChanges"][0]["edits"]),
        "automaton G { initial \"🌍\", \"🚪\"; secret \"🚪\" }"
    );
}

#[test]
fn a_document_goes_by_its_path_and_is_answered_in_the_clients_spelling() {
    let mut client = Client::start(&[]);
    let (escaped, plain) = (client.uri("x") + "%2B%40%5B%C3%A9%5D.des", client.uri("x") + "+@[%c3%a9].des");
    client.open(&escaped, OFFICE);
    client.diagnostics(&escaped, 1, &["not-opaque"]);
    assert_eq!(
        client.ask("definition", &plain, json!({"position": position(OFFICE, "door->")}))[0]["uri"],
        escaped
    );
}

#[test]
fn an_untitled_buffer_with_no_workspace_works_like_a_file() {
    let (mut client, name) = (
        Client::with(Sandbox::new(&[]), json!({"capabilities": capable(), "rootUri": null})),
        "untitled:Untitled-1",
    );
    client.open(name, OFFICE);
    client.diagnostics(name, 1, &["not-opaque"]);
    let renamed = client.ask("rename", name, json!({"position": position(OFFICE, "lab"), "newName": "den"}));
    assert_eq!(renamed["documentChanges"][0]["textDocument"]["uri"], name);
}

#[test]
fn an_edit_past_the_end_is_clamped() {
    let mut client = office();
    client.change("m.des", 2, json!({"range": {"start": position(OFFICE, "k_step"), "end": {"line": 999, "character": 999}}, "text": "k_step(0) }"}));
    client.tell("didSave", "m.des");
    client.status("m.des", 2, &[VERDICTS[0]; 2]);
}

#[test]
fn formatting_keeps_crlf_and_a_comment_inside_a_list() {
    let (mut client, text) = (Client::start(&[]), "automaton G {\r\ninitial a,\r\n// why\r\nb\r\n}\r\n");
    client.open("m.des", text);
    let edits = client.ask("formatting", "m.des", FORMAT());
    assert_eq!(
        apply(text, &edits),
        "automaton G {\r\n    initial a,\r\n        // why\r\n        b\r\n}\r\n"
    );
    assert_eq!(
        (&edits[0]["range"]["start"]["character"], &edits[0]["range"]["end"]["character"]),
        (&json!(0), &json!(0))
    );
}

#[test]
fn renaming_a_state_to_another_is_refused_with_the_reason() {
    let mut client = office();
    let params = json!({"textDocument": {"uri": client.uri("m.des")}, "position": position(OFFICE, "lab"), "newName": "hall"});
    assert_eq!(
        client.exchange("textDocument/rename", params)["error"]["message"],
        "`Office` already has a state `hall`"
    );
}

#[test]
fn automata_of_one_state_and_no_transitions_compose() {
    let mut client = Client::start(&[]);
    client.open(
        "m.des",
        "automaton A { initial a }\nautomaton B { initial b }\nsystem S = A || B { secret A.a }",
    );
    assert!(
        client.diagnostics("m.des", 1, &["not-opaque"])[0]["message"]
            .as_str()
            .unwrap()
            .ends_with("the system is in `(a,b)`")
    );
}
