//! LookTable for an observation of which no edit is safe, as the plainest reason why there is no editor.
//!
//! A lost game need not have one, since an editor that knew the future might always find an answer. The search is a
//! subset construction over the monitor, breadth-first.
//!
//! **Invariant.** The set of a node holds exactly the states of the monitor that some edit of its observation leads to,
//! with any insertions after it.
//!
//! **Cost.** Exponential in the monitor, so it gives up after a fixed amount of work.

use hashbrown::HashSet;

use super::insertions::EditRights;
use super::looks::LookId;
use crate::budget::{Meter, Stop};
use crate::opacity::{LEAK, SafetyMonitor, SubsetId};

/// The steps of the monitor after which the search gives up.
const MOST_WORK: usize = 1_000_000;

struct EditSearchNode {
    real: SubsetId,
    shown: Vec<u32>,
    /// The node before it, and the look between them.
    parent: Option<(usize, LookId)>,
}

/// A shortest observation that no edit can answer, if one is found. The empty observation must be safe.
pub(super) fn find_unanswerable(
    monitor: &mut SafetyMonitor,
    rights: &EditRights,
    meter: &Meter,
) -> Result<Option<Vec<LookId>>, Stop> {
    let (start, mut work) = (monitor.start, 0);
    let Some(shown) = with_insertions(monitor, rights, vec![start], &mut work)? else { return Ok(None) };
    let mut nodes = vec![EditSearchNode { real: monitor.estimate(start), shown, parent: None }];
    let (mut met, mut next) = (HashSet::new(), 0);
    while next < nodes.len() {
        meter.poll()?;
        for (look, real) in monitor.observer_row(nodes[next].real)?.to_vec() {
            let mut answered =
                if rights.erasable[look.index()] { nodes[next].shown.clone() } else { Vec::new() };
            for &state in &nodes[next].shown {
                answered.extend(monitor.safe_step(state, look)?);
            }
            work += nodes[next].shown.len();
            if answered.is_empty() {
                let way_back = std::iter::successors(Some((next, look)), |&(at, _)| nodes[at].parent);
                let mut observation: Vec<LookId> = way_back.map(|(_, look)| look).collect();
                observation.reverse();
                return Ok(Some(observation));
            }
            let Some(shown) = with_insertions(monitor, rights, answered, &mut work)? else { return Ok(None) };
            if met.insert((real, shown.clone())) {
                nodes.push(EditSearchNode { real, shown, parent: Some((next, look)) });
            }
        }
        next += 1;
    }
    Ok(None)
}

/// The states that insertions lead to from those in `open`, in order; or `None` once the work is spent.
fn with_insertions(
    monitor: &mut SafetyMonitor,
    rights: &EditRights,
    mut open: Vec<u32>,
    work: &mut usize,
) -> Result<Option<Vec<u32>>, Stop> {
    let mut met = HashSet::new();
    while let Some(state) = open.pop() {
        if met.insert(state) {
            let row = monitor.row(state)?;
            let inserted =
                row.iter().filter(|&&(look, next)| next != LEAK && rights.insertable[look.index()]);
            open.extend(inserted.map(|step| step.1));
            *work += 1 + row.len();
        }
        if *work > MOST_WORK {
            return Ok(None);
        }
    }
    let mut states: Vec<u32> = met.into_iter().collect();
    states.sort_unstable();
    Ok(Some(states))
}
