//! A hash table of 32-bit ids whose keys live elsewhere, for searches that intern many millions of them.

/// Mixes words into a hash. It is the same on every run, so that searches are too.
#[inline]
pub(crate) fn hash_words(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
        let wide = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (wide as u64).wrapping_add((wide >> 64) as u64).wrapping_add(hash.rotate_left(23))
    })
}

/// A hash of 24 bits from one multiplication, for a cache in which a clash costs little.
#[inline]
pub(crate) fn scatter(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
}

/// Open addressing over slots that hold 32 bits of the hash beside the id, so growing never reads a key.
///
/// A large table is split into shards that grow one by one. Doubling it whole would stall a search for
/// longer than a cancellation may take, and would briefly need half as much memory again as was budgeted.
#[derive(Debug)]
pub(crate) struct IdTable {
    shards: Vec<Shard>,
    slots: usize,
}

#[derive(Debug)]
struct Shard {
    /// The hash in the high half and the id plus one in the low half; 0 is a free slot.
    slots: Vec<u64>,
    len: usize,
}

const SHARDS: usize = 64;
const SPLIT_AT: usize = 1 << 16;

impl Default for IdTable {
    fn default() -> Self {
        IdTable::with_room_for(0)
    }
}

impl IdTable {
    /// A table that need not grow until it has this many ids, or as many as one shard may hold.
    pub(crate) fn with_room_for(ids: usize) -> IdTable {
        let slots = (2 * ids).next_power_of_two().clamp(64, SPLIT_AT);
        IdTable { shards: vec![Shard::new(slots)], slots }
    }

    /// The id with this hash that `same` accepts. If there is none, `id` is added and `None` returned.
    #[inline]
    pub(crate) fn find_or_insert(
        &mut self,
        hash: u64,
        id: u32,
        mut same: impl FnMut(u32) -> bool,
    ) -> Option<u32> {
        let tag = (hash ^ hash << 32) & !0xffff_ffff;
        let which = (tag >> 58) as usize & (self.shards.len() - 1);
        let shard = &mut self.shards[which];
        let mut at = shard.home(tag);
        while shard.slots[at] != 0 {
            let slot = shard.slots[at];
            if (slot ^ tag) >> 32 == 0 && same(slot as u32 - 1) {
                return Some(slot as u32 - 1);
            }
            at = (at + 1) & (shard.slots.len() - 1);
        }
        shard.slots[at] = tag | u64::from(id + 1);
        shard.len += 1;
        // Shards fill up to different loads, so that they do not all double at the same moment.
        if shard.len * 256 > shard.slots.len() * (128 + which) {
            self.grow(which);
        }
        None
    }

    #[cold]
    fn grow(&mut self, which: usize) {
        let size = self.shards[which].slots.len();
        let old = std::mem::replace(&mut self.shards[which], Shard::new(2 * size));
        if self.shards.len() == 1 && size >= SPLIT_AT {
            self.shards = (0..SHARDS).map(|_| Shard::new(2 * size / SHARDS)).collect();
        }
        self.slots += size;
        for slot in old.slots.into_iter().filter(|&slot| slot != 0) {
            let which = (slot >> 58) as usize & (self.shards.len() - 1);
            let shard = &mut self.shards[which];
            let mut at = shard.home(slot);
            while shard.slots[at] != 0 {
                at = (at + 1) & (shard.slots.len() - 1);
            }
            shard.slots[at] = slot;
            shard.len += 1;
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.slots * size_of::<u64>()
    }
}

impl Shard {
    fn new(size: usize) -> Shard {
        Shard { slots: vec![0; size], len: 0 }
    }

    #[inline]
    fn home(&self, tag: u64) -> usize {
        (tag >> 32) as usize & (self.slots.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_every_id_after_splitting_into_shards() {
        let mut table = IdTable::default();
        let mut probe = |key: u32| table.find_or_insert(hash_words([u64::from(key)]), key, |id| id == key);
        assert!((0..200_000).all(|key| probe(key).is_none()));
        assert!((0..200_000).all(|key| probe(key) == Some(key)));
        assert_eq!(table.shards.len(), SHARDS);
    }
}
