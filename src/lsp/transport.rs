//! Stands between the standard streams and tower-lsp, which would stop at malformed JSON, refuse
//! `params: null`, and outlive `exit`.

use std::io::Write;

use serde_json::{Value, json};
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::sync::mpsc::{self, UnboundedSender};
use tokio::task::JoinHandle;
use tower_lsp::jsonrpc::{Request, Response};

const PIPE_BYTES: usize = 1 << 20;
/// A file of the largest size, with room for its escapes.
const MOST_BYTES: u64 = 4 * crate::limits::FILE_BYTES as u64;

pub(super) struct Transport {
    /// The server's ends.
    pub input: DuplexStream,
    pub output: DuplexStream,
    /// Ends when the client is done, with whether it asked for a shutdown first.
    pub closed: JoinHandle<bool>,
    /// Ends when all that the server said has been written.
    pub flushed: JoinHandle<()>,
}

pub(super) fn open() -> Transport {
    let ((input, to_server), (output, from_server)) =
        (tokio::io::duplex(PIPE_BYTES), tokio::io::duplex(PIPE_BYTES));
    let (replies, mut outgoing) = mpsc::unbounded_channel::<Vec<u8>>();
    let closed = tokio::spawn(filter(to_server, replies.clone()));
    tokio::spawn(async move {
        let mut from_server = BufReader::new(from_server);
        while let Some(body) = read_message(&mut from_server).await {
            _ = replies.send(body);
        }
    });
    let flushed = tokio::task::spawn_blocking(move || {
        while let Some(body) = outgoing.blocking_recv() {
            let mut stdout = std::io::stdout().lock();
            _ = stdout.write_all(&framed(&body)).and_then(|()| stdout.flush());
        }
    });
    Transport { input, output, closed, flushed }
}

fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// The next body. Whatever stands before its `Content-Length` is skipped.
async fn read_message(stream: &mut (impl AsyncBufRead + Unpin)) -> Option<Vec<u8>> {
    let (mut length, mut line) = (None::<u64>, Vec::new());
    loop {
        line.clear();
        (&mut *stream)
            .take(PIPE_BYTES as u64)
            .read_until(b'\n', &mut line)
            .await
            .ok()
            .filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse().ok().filter(|&length| length <= MOST_BYTES);
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut body = Vec::new();
            let read = stream.take(length).read_to_end(&mut body).await.ok()?;
            return (read as u64 == length).then_some(body);
        }
    }
}

async fn filter(mut server: DuplexStream, replies: UnboundedSender<Vec<u8>>) -> bool {
    let (mut stdin, mut was_shut_down) = (BufReader::with_capacity(1 << 16, tokio::io::stdin()), false);
    while let Some(body) = read_message(&mut stdin).await {
        let message = match mend(&body) {
            Ok(message) => message,
            Err(refusal) => {
                _ = replies.send(refusal.to_string().into_bytes());
                continue;
            }
        };
        match message["method"].as_str() {
            Some("exit") => break,
            method => was_shut_down |= method == Some("shutdown"),
        }
        if server.write_all(&framed(message.to_string().as_bytes())).await.is_err() {
            break;
        }
    }
    was_shut_down
}

/// The message as tower-lsp takes it, or the reply that refuses it.
fn mend(body: &[u8]) -> Result<Value, Value> {
    let refuse = |id: &Value, code: i32, message: &str| json!({"jsonrpc": "2.0", "id": if id.is_string() || id.is_i64() { id } else { &Value::Null }, "error": {"code": code, "message": message}});
    let parsed = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))));
    let mut message: Value =
        parsed.map_err(|error| refuse(&Value::Null, -32700, &format!("the message is not JSON: {error}")))?;
    if message["params"].is_null() || message["method"] == "shutdown" {
        message.as_object_mut().map(|message| message.remove("params"));
    }
    let is_sound = match message.get("method") {
        Some(_) => <Request as serde::Deserialize>::deserialize(&message).is_ok(),
        None => <Response as serde::Deserialize>::deserialize(&message).is_ok(),
    };
    if is_sound {
        Ok(message)
    } else {
        Err(refuse(&message["id"], -32600, "the message is no JSON-RPC 2.0 request or response"))
    }
}

/// An editor's buffer can hold half of a surrogate pair. Dropping that edit would put the two texts out of
/// step, so the half becomes U+FFFD, which is one UTF-16 unit too.
fn without_lone_surrogates(json: &str) -> String {
    let unit =
        |text: &str| text.strip_prefix("\\u").and_then(|rest| u16::from_str_radix(rest.get(..4)?, 16).ok());
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, false),
            (Some(0xd800..=0xdfff), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended += if is_lone { "\\ufffd" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fuzzed_messages_are_passed_on_sound_or_refused() {
        let body =
            r#"{"jsonrpc": "2.0", "id": 1, "method": "m", "params": {"text": "\ud83c\udf0d \ud83c \\u"}}"#;
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        crate::testing::fuzz::fuzz(
            |_| String::from_utf8(framed(body.as_bytes())).unwrap().repeat(2),
            |_, text| {
                let mut stream = text.as_bytes();
                while let Some(body) = runtime.block_on(read_message(&mut stream)) {
                    match mend(&body) {
                        Ok(message) => assert_eq!(mend(message.to_string().as_bytes()).map(drop), Ok(())),
                        Err(refusal) => assert!(refusal["error"]["code"].is_i64()),
                    }
                }
            },
        );
    }
}
