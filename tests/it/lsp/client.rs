//! A small LSP client.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::sandbox::Sandbox;

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(40);

pub struct Client {
    pub sandbox: Sandbox,
    child: Child,
    stdin: Option<ChildStdin>,
    incoming: Receiver<Value>,
    /// Messages that arrived while another was awaited.
    backlog: VecDeque<Value>,
    next_id: u64,
    /// Whether the server's requests get a reply.
    pub is_polite: bool,
}

/// What VS Code and Neovim can do.
pub fn capable() -> Value {
    json!({
        "workspace": {"workspaceEdit": {"documentChanges": true}, "codeLens": {"refreshSupport": true}, "inlayHint": {"refreshSupport": true}},
        "window": {"workDoneProgress": true},
        "textDocument": {
            "codeAction": {"resolveSupport": {"properties": ["edit"]}},
            "completion": {"completionItem": {"snippetSupport": true}},
            "hover": {"contentFormat": ["markdown"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        },
        "experimental": {"statusNotification": true},
    })
}

/// The position of the first `needle` in `text`.
pub fn position(text: &str, needle: &str) -> Value {
    position_at(text, text.find(needle).unwrap_or_else(|| panic!("no {needle:?} in the text")))
}

pub fn position_at(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

pub fn apply(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        (0..=text.len())
            .find(|&offset| text.is_char_boundary(offset) && position_at(text, offset) == *at)
            .unwrap()
    };
    let mut result = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        result.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    result
}

/// One field of each item of a list.
pub fn each<'v>(list: &'v Value, pointer: &str) -> Vec<&'v str> {
    list.as_array()
        .unwrap_or_else(|| panic!("{list}"))
        .iter()
        .map(|item| item.pointer(pointer).and_then(Value::as_str).unwrap_or_default())
        .collect()
}

fn read_message(stream: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        stream.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let mut body = Vec::new();
    stream.take(header.trim().strip_prefix("Content-Length: ")?.parse().ok()?).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Client {
    /// A capable client, whose workspace holds `files`.
    pub fn start(files: &[(&str, &str)]) -> Client {
        let sandbox = Sandbox::new(files);
        let root = Url::from_file_path(sandbox.path("")).unwrap();
        Client::with(sandbox, json!({"capabilities": capable(), "rootUri": root}))
    }

    pub fn with(sandbox: Sandbox, initialize: Value) -> Client {
        let mut child =
            sandbox.command("lsp --stdio").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, (sender, incoming)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|message| sender.send(message))
        });
        let mut client = Client {
            sandbox,
            stdin: child.stdin.take(),
            child,
            incoming,
            backlog: VecDeque::new(),
            next_id: 0,
            is_polite: true,
        };
        client.request("initialize", initialize);
        client.notify("initialized", json!({}));
        client
    }

    /// The URI of a file of the workspace. One that is already a URI stays as it is.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.to_owned()
        } else {
            Url::from_file_path(self.sandbox.path(name)).unwrap().into()
        }
    }

    pub fn send_raw(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.stdin.as_mut().unwrap().write_all(&message).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string().as_bytes());
    }

    /// The first message that passes `test`, among those not yet taken.
    #[track_caller]
    pub fn wait(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        if let Some(at) = self.backlog.iter().position(&test) {
            return self.backlog.remove(at).unwrap();
        }
        loop {
            let message = self
                .incoming
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|error| panic!("{error}, after {:#?}", self.backlog));
            if self.is_polite && message.get("method").is_some() && message.get("id").is_some() {
                self.send_raw(
                    json!({"jsonrpc": "2.0", "id": message["id"], "result": null}).to_string().as_bytes(),
                );
            }
            if test(&message) {
                return message;
            }
            self.backlog.push_back(message);
        }
    }

    /// Whether a message that passes `test` has arrived and not been taken.
    pub fn has_seen(&self, test: impl Fn(&Value) -> bool) -> bool {
        self.backlog.iter().any(test)
    }

    pub fn forget(&mut self) {
        self.backlog.clear();
    }

    /// The whole reply.
    pub fn exchange(&mut self, method: &str, params: Value) -> Value {
        self.next_id += 1;
        let id = self.next_id;
        self.send_raw(
            json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string().as_bytes(),
        );
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let reply = self.exchange(method, params);
        reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
    }

    /// A `textDocument/` request, with `more` beside the document.
    #[track_caller]
    pub fn ask(&mut self, method: &str, name: &str, mut more: Value) -> Value {
        more["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/{method}"), more)
    }

    pub fn execute(&mut self, command: &str, arguments: Value) -> Value {
        self.request("workspace/executeCommand", json!({"command": command, "arguments": arguments}))
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": self.uri(name), "languageId": "desc", "version": 1, "text": text}}));
    }

    pub fn change(&mut self, name: &str, version: u64, change: Value) {
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri(name), "version": version}, "contentChanges": [change]}),
        );
    }

    pub fn replace(&mut self, name: &str, version: u64, text: &str) {
        self.change(name, version, json!({"text": text}));
    }

    /// `didSave` or `didClose`.
    pub fn tell(&mut self, event: &str, name: &str) {
        self.notify(&format!("textDocument/{event}"), json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// Waits for the diagnostics of this version to have exactly these codes.
    #[track_caller]
    pub fn diagnostics(&mut self, name: &str, version: u64, codes: &[&str]) -> Value {
        let uri = self.uri(name);
        let is_wanted = |params: &Value| {
            params["uri"] == uri
                && params["version"] == version
                && each(&params["diagnostics"], "/code") == codes
        };
        self.wait(|message| {
            message["method"] == "textDocument/publishDiagnostics" && is_wanted(&message["params"])
        })["params"]["diagnostics"]
            .take()
    }

    /// Waits for the checks of this version to have exactly these statuses.
    #[track_caller]
    pub fn status(&mut self, name: &str, version: u64, texts: &[&str]) {
        let uri = self.uri(name);
        let is_wanted = |params: &Value| {
            params["uri"] == uri && params["version"] == version && each(&params["checks"], "/text") == texts
        };
        self.wait(|message| message["method"] == "desc/status" && is_wanted(&message["params"]));
    }

    /// The action at `needle` whose title holds `title`. Repairs come some time after the verdict.
    #[track_caller]
    pub fn action(&mut self, name: &str, at: Value, title: &str) -> Value {
        for _ in 0..2_000 {
            let all = self.ask(
                "codeAction",
                name,
                json!({"range": {"start": at, "end": at}, "context": {"diagnostics": []}}),
            );
            if let Some(found) = each(&all, "/title").iter().position(|text| text.contains(title)) {
                return all[found].clone();
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("no action {title:?}");
    }

    /// Waits for the server to end, with its input still open unless `hang_up`.
    pub fn exit_code(mut self, hang_up: bool) -> Option<i32> {
        self.stdin.take_if(|_| hang_up);
        while self
            .incoming
            .recv_timeout(PATIENCE)
            .inspect_err(|error| assert_ne!(*error, std::sync::mpsc::RecvTimeoutError::Timeout))
            .is_ok()
        {}
        self.child.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
