//! The language server: tower-lsp and tokio around [`crate::ide`]. `docs/language-server.md` is its manual.
//!
//! A message passes through `transport` to a handler in `server`. An edit changes the `workspace`, which takes a
//! new `snapshot` of the text and wakes the document's task in `scheduler`. That task publishes diagnostics through
//! the `outbox`, and starts a `job` that verifies the checks. A request gets a view of one `document`, and is
//! answered by `features`, `navigation`, `rename`, `actions` or `commands`.

mod actions;
mod capabilities;
mod commands;
mod convert;
mod covers;
mod document;
mod features;
mod job;
mod kinds;
mod navigation;
mod outbox;
mod protocol;
mod rename;
mod scheduler;
mod server;
mod settings;
mod snapshot;
mod transport;
mod workspace;

use std::time::Duration;

use tower_lsp::{LspService, Server};

/// How many requests are handled at one time. A few slow ones must not hold up edits and cancellations.
const CONCURRENCY: usize = 256;
/// How long the last replies may take once the client has said `exit`, or has gone.
const GRACE: Duration = Duration::from_millis(300);

/// Serves until the client says `exit` or closes the input. The exit code is 0 only if it asked for a shutdown.
pub(crate) fn serve() -> std::io::Result<u8> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .thread_stack_size(8 << 20)
        .enable_time()
        .build()?;
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = LspService::build(server::Backend::new)
            .custom_method("window/workDoneProgress/cancel", server::Backend::cancel_progress)
            .finish();
        let transport::Transport { input, output, closed, flushed } = transport::open();
        let serving =
            tokio::spawn(Server::new(input, output, socket).concurrency_level(CONCURRENCY).serve(service));
        let was_shut_down = closed.await.unwrap_or(false);
        _ = tokio::time::timeout(GRACE, async { (serving.await, flushed.await) }).await;
        was_shut_down
    });
    // Checks that still run end with the process.
    runtime.shutdown_background();
    Ok(u8::from(!was_shut_down))
}
