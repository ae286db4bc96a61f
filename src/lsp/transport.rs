//! Stands between the standard streams and tower-lsp, which would stop at malformed JSON, refuse
//! `params: null` and yet send it, leave an unknown `$/` request unanswered, and outlive `exit`.

use std::io::Write;

use serde::Deserialize;
use serde_json::Value;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::sync::mpsc::{self, UnboundedSender};
use tokio::task::JoinHandle;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, Response};

const PIPE_BYTES: usize = 1 << 20;
/// The longest message holds a file of the largest size, with room for its escapes.
const MOST_BYTES: u64 = 4 * crate::budget::limits::FILE_BYTES as u64;

pub(super) struct Transport {
    /// The server reads from `input` and writes to `output`.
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
            _ = replies.send(without_null_params(body));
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

/// JSON-RPC does not allow `"params": null`, which tower-lsp writes for a request that has no parameters.
fn without_null_params(body: Vec<u8>) -> Vec<u8> {
    // Such a request is short, and this spares each long reply from being parsed.
    let short = (body.len() < 200).then(|| serde_json::from_slice::<Value>(&body).ok()).flatten();
    match short {
        Some(Value::Object(mut message)) if message.get("params") == Some(&Value::Null) => {
            message.remove("params");
            Value::Object(message).to_string().into_bytes()
        }
        _ => body,
    }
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
                _ = replies.send(serde_json::to_vec(&refusal).unwrap_or_default());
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
fn mend(body: &[u8]) -> Result<Value, Response> {
    let refuse = |id: &Value, code: ErrorCode, message: &str| {
        let error = Error { code, message: message.to_owned().into(), data: None };
        Response::from_error(Id::deserialize(id).unwrap_or(Id::Null), error)
    };
    let parsed = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))));
    let mut message: Value = parsed.map_err(|error| {
        refuse(&Value::Null, ErrorCode::ParseError, &format!("the message is not JSON: {error}"))
    })?;
    if message["method"].is_null() && ["id", "result", "error"].iter().any(|key| message.get(key).is_some()) {
        return Ok(serde_json::to_value(mend_reply(&message)).unwrap_or_default());
    }
    if message["params"].is_null() || message["method"] == "shutdown" {
        message.as_object_mut().map(|message| message.remove("params"));
    }
    match Request::deserialize(&message) {
        // The protocol lets a server ignore an unknown `$/` notification, but not a request. desc knows no such request.
        Ok(request) if request.method().starts_with("$/") && request.id().is_some() => {
            Err(refuse(&message["id"], ErrorCode::MethodNotFound, "Method not found"))
        }
        Ok(_) => Ok(message),
        Err(_) => Err(refuse(
            &message["id"],
            ErrorCode::InvalidRequest,
            "the message is no JSON-RPC 2.0 request or response",
        )),
    }
}

/// Makes a well-formed reply of whatever the client answered. A reply is never refused, because the client would
/// take the refusal for the answer to its own request with the same id.
fn mend_reply(reply: &Value) -> Response {
    let id = Id::deserialize(&reply["id"]).unwrap_or(Id::Null);
    match &reply["error"] {
        Value::Null => Response::from_ok(id, reply["result"].clone()),
        error => {
            Response::from_error(id, Error::deserialize(error).unwrap_or_else(|_| Error::internal_error()))
        }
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
                        Err(refusal) => assert!(refusal.is_error()),
                    }
                }
            },
        );
    }
}
