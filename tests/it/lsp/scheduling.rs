//! When checks run, stop and go out of date.

use serde_json::{Value, json};

use super::client::{Client, capable, each, position};
use super::features::{VERDICTS, office};
use crate::sandbox::{OFFICE, Sandbox, endless};

fn with_settings(settings: Value) -> Client {
    Client::with(Sandbox::new(&[]), json!({"capabilities": capable(), "initializationOptions": settings}))
}

/// Waits for a report of progress, and gives its token.
fn progress(client: &mut Client, kind: &str) -> Value {
    client.wait(|message| message["method"] == "$/progress" && message["params"]["value"]["kind"] == kind)["params"]["token"].take()
}

/// A client whose one check will not finish.
pub fn busy() -> Client {
    let mut client = Client::start(&[]);
    client.open("m.des", &endless());
    progress(&mut client, "begin");
    client
}

#[test]
fn a_syntax_error_shows_at_once_and_hides_the_old_verdict() {
    let mut client = office();
    client.replace("m.des", 2, &format!("{OFFICE}automaton"));
    client.diagnostics("m.des", 2, &["syntax-error"]);
    client.tell("didSave", "m.des");
    assert_eq!(
        each(&client.ask("codeLens", "m.des", json!({})), "/command/title"),
        ["out of date · verify"; 2]
    );
}

#[test]
fn a_verdict_outlives_only_edits_that_leave_its_question_alone() {
    let mut client = office();
    let moved = format!("// A comment.\nautomaton Other {{ initial 0 }}\n{OFFICE}");
    client.replace("m.des", 2, &moved);
    assert_eq!(
        client.diagnostics("m.des", 2, &["not-opaque"])[0]["range"]["start"],
        position(&moved, "vault")
    );
    client.replace("m.des", 3, &moved.replace("(1)", "(2)"));
    client.diagnostics("m.des", 3, &[]);
    client.status("m.des", 3, &[VERDICTS[0], "out of date"]);
    client.tell("didSave", "m.des");
    client.status("m.des", 3, &VERDICTS);
    assert!(
        !client.has_seen(|message| message["params"]["version"] == 3
            && message["params"]["checks"][0]["state"] == "running")
    );
}

#[test]
fn verification_on_type_and_on_request() {
    let mut client = with_settings(json!({"verify": "onRequest"}));
    client.open("m.des", OFFICE);
    client.tell("didSave", "m.des");
    assert_eq!(
        each(&client.ask("codeLens", "m.des", json!({})), "/command/title"),
        ["out of date · verify"; 2]
    );
    client.execute("desc.verify", json!([client.uri("m.des"), 1]));
    client.status("m.des", 1, &["out of date", VERDICTS[1]]);

    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"desc": {"verify": "onType", "timeout": "long"}}}),
    );
    client.wait(|message| message["params"]["message"] == "desc.timeout is a number above 0, not \"long\"");
    client.replace("m.des", 2, &OFFICE.replace("-door", "-stairs"));
    client.status("m.des", 2, &["holds for every K"; 2]);
}

#[test]
fn out_of_budget_is_undecided() {
    for (settings, text) in [
        (json!({"timeout": 0.2}), "undecided: out of time"),
        (json!({"maxMemory": 2}), "undecided: out of memory"),
    ] {
        let mut client = with_settings(settings);
        client.open("m.des", &endless());
        client.status("m.des", 1, &[text]);
        client.diagnostics("m.des", 1, &["undecided"]);
    }
}

#[test]
fn a_check_that_cannot_finish_holds_up_nothing() {
    let (mut client, text) = (Client::start(&[]), endless() + OFFICE);
    client.open("m.des", &text);
    client.status("m.des", 1, &["running", VERDICTS[0], VERDICTS[1]]);
    assert!(client.ask("hover", "m.des", json!({"position": position(&text, "hall")})).is_object());
}

#[test]
fn an_edit_a_command_and_the_progress_bar_each_cancel() {
    let mut client = busy();
    client.replace("m.des", 2, &(endless() + "\n"));
    progress(&mut client, "end");
    client.status("m.des", 2, &["out of date"]);

    client.tell("didSave", "m.des");
    progress(&mut client, "begin");
    client.execute("desc.cancel", json!([]));
    client.status("m.des", 2, &["undecided: cancelled"]);
    progress(&mut client, "end");

    client.forget();
    client.tell("didSave", "m.des");
    let token = progress(&mut client, "begin");
    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_eq!(progress(&mut client, "end"), token);
}

#[test]
fn closing_the_file_stops_the_work_and_clears_its_diagnostics() {
    let mut client = busy();
    client.tell("didClose", "m.des");
    progress(&mut client, "end");
    client.wait(|message| {
        message["params"]["diagnostics"] == json!([]) && message["params"]["version"].is_null()
    });
}
