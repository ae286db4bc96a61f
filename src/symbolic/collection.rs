//! Frees the nodes of a store that no set in use leads to.
//!
//! The children of a node are older than the node. So one pass from the newest node down marks all that are in use, and
//! one pass up copies them to a new store. The cost is linear in the nodes. A collection waits until their number has
//! tripled since the last one, so it adds a constant to the cost of making a node.

use super::sets::{SetBranch, SetId, Sets};
use crate::budget::Stop;

/// A store with fewer nodes than this takes too little memory to be worth a collection, which also empties the cache.
const LEAST_NODES: usize = if cfg!(test) { 64 } else { 1 << 21 };

impl Sets<'_, '_> {
    /// Frees unused nodes if there may be many. The sets in `roots` get new ids, and all other ids become invalid.
    pub(crate) fn collect_garbage(&mut self, roots: &mut [&mut SetId]) -> Result<(), Stop> {
        let count = self.nodes.len();
        if count < LEAST_NODES.max(3 * self.survivors) {
            return Ok(());
        }
        let mut is_used = vec![false; count];
        roots.iter().for_each(|root| is_used[root.0 as usize] = true);
        for node in (2..count).rev() {
            if is_used[node] {
                self.branches(SetId(node as u32))
                    .iter()
                    .for_each(|branch| is_used[branch.1.0 as usize] = true);
            }
        }
        let terminals = self.nodes[..2].to_vec();
        let old_nodes = std::mem::replace(&mut self.nodes, terminals);
        let old_branches = std::mem::take(&mut self.branches);
        self.table = Default::default();
        self.results = Default::default();
        let mut new_ids = vec![SetId::EMPTY; count];
        new_ids[1] = SetId::END;
        let mut row: Vec<SetBranch> = Vec::new();
        for node in (2..count).filter(|&node| is_used[node]) {
            let branches = &old_branches[old_nodes[node - 1].1 as usize..old_nodes[node].1 as usize];
            row.clear();
            row.extend(branches.iter().map(|&(number, child)| (number, new_ids[child.0 as usize])));
            new_ids[node] = self.node(old_nodes[node].0, &row)?;
        }
        roots.iter_mut().for_each(|root| **root = new_ids[root.0 as usize]);
        self.survivors = self.nodes.len();
        Ok(())
    }
}
