//! Operations on decision diagrams recurse once for each level, so they need a deeper stack than a thread has.

use std::thread;

use crate::budget::Stop;
use crate::network::Network;

/// The stack that is enough for the diagrams of two copies of `network`. Only the pages that are used cost memory.
pub(crate) fn stack_bytes(network: &Network) -> usize {
    (8 << 20) + (32 << 10) * network.component_count()
}

/// Runs work on the decision diagrams of `network` with a stack that is deep enough.
pub(crate) fn on_deep_stack<T: Send>(
    network: &Network,
    work: impl FnOnce() -> Result<T, Stop> + Send,
) -> Result<T, Stop> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(stack_bytes(network)).spawn_scoped(scope, work);
        thread.map_err(|_| Stop::Memory)?.join().unwrap_or(Err(Stop::Fault))
    })
}
