//! Clients that are slow, that answer oddly, or that can do little.

use serde_json::{Value, json};

use super::client::{Client, apply, capable, position};
use crate::sandbox::{OFFICE, Sandbox};

#[test]
fn no_reply_however_late_or_odd_ends_the_server() {
    let mut capabilities = capable();
    capabilities["workspace"]["configuration"] = true.into();
    capabilities["workspace"]["didChangeWatchedFiles"] = json!({"dynamicRegistration": true});
    let mut client = Client::with(Sandbox::new(&[]), json!({"capabilities": capabilities}));
    client.is_polite = false;
    client.open("m.des", OFFICE);
    let mut requests = Vec::new();
    for method in [
        "workspace/inlayHint/refresh",
        "workspace/codeLens/refresh",
        "workspace/configuration",
        "client/registerCapability",
    ] {
        requests.push(client.wait(|message| message["method"] == method));
    }
    // A second refresh is sent only once the server has stopped waiting for the first.
    client.replace("m.des", 2, "");
    requests.push(client.wait(|message| message["method"] == "workspace/inlayHint/refresh"));
    let replies = [
        json!({"result": null}),
        json!({}),
        json!({"error": "no"}),
        json!({"result": 3, "error": null}),
        json!({"error": {"code": 1, "message": ""}}),
    ];
    for (request, mut reply) in requests.iter().zip(replies) {
        reply["id"] = request["id"].clone();
        client.send_raw(reply.to_string().as_bytes());
        client.send_raw(reply.to_string().as_bytes());
    }
    client.replace("m.des", 3, OFFICE);
    assert!(client.ask("hover", "m.des", json!({"position": position(OFFICE, "hall")})).is_object());
    assert!(!client.has_seen(|message| message.get("error").is_some()));
}

#[test]
fn a_refresh_request_has_no_params() {
    let mut client = Client::start(&[]);
    client.open("m.des", OFFICE);
    for method in ["workspace/inlayHint/refresh", "workspace/codeLens/refresh"] {
        assert_eq!(client.wait(|message| message["method"] == method).get("params"), None);
    }
}

#[test]
fn an_unknown_dollar_request_is_not_found() {
    assert_eq!(Client::start(&[]).exchange("$/unheardOf", json!({}))["error"]["code"], -32601);
}

#[test]
fn a_client_without_action_literals_gets_commands_that_edit() {
    let mut client =
        Client::with(Sandbox::new(&[]), json!({"capabilities": {"workspace": {"applyEdit": true}}}));
    let text = OFFICE.replace("-door->", "-dooor->");
    client.open("m.des", &text);
    let command = client.action("m.des", position(&text, "dooor"), "`door`");
    assert_eq!(
        client.execute(command["command"].as_str().unwrap(), command["arguments"].clone()),
        Value::Null
    );
    let request = client.wait(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(apply(&text, &request["params"]["edit"]["changes"][client.uri("m.des")]), OFFICE);
}

#[cfg(unix)]
#[test]
fn rename_fits_each_buffer_of_a_file_that_is_open_twice() {
    let longer = format!("// Unsaved.\n{}", OFFICE.replace("lab -stairs->", "lab, vault -stairs->"));
    for other in [OFFICE, &longer] {
        let mut client = Client::start(&[("real.des", OFFICE)]);
        std::os::unix::fs::symlink("real.des", client.sandbox.path("link.des")).unwrap();
        let buffers = [("real.des", OFFICE), ("link.des", other)];
        buffers.iter().for_each(|(name, text)| client.open(name, text));
        for (from, text) in buffers {
            let edit =
                client.ask("rename", from, json!({"position": position(text, "vault"), "newName": "safe"}));
            let changes = edit["documentChanges"].as_array().unwrap();
            assert_eq!(changes.len(), 2);
            for (name, text) in buffers {
                let change =
                    changes.iter().find(|change| change["textDocument"]["uri"] == client.uri(name)).unwrap();
                assert_eq!(apply(text, &change["edits"]), text.replace("vault", "safe"));
            }
        }
    }
}
