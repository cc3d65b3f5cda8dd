//! Keeps what was decoded last, within a number of bytes.

use std::hash::Hash;
use std::sync::Arc;

use std::collections::HashMap;

/// About what an item costs besides its own bytes.
const OVERHEAD: usize = 128;

pub(super) struct Cache<K, V> {
    items: HashMap<K, Item<V>>,
    capacity: usize,
    bytes: usize,
    clock: u64,
}

struct Item<V> {
    value: Arc<V>,
    bytes: usize,
    used: u64,
}

impl<K: Hash + Eq, V> Cache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { items: HashMap::new(), capacity, bytes: 0, clock: 0 }
    }

    pub fn get(&mut self, key: &K) -> Option<Arc<V>> {
        let item = self.items.get_mut(key)?;
        self.clock += 1;
        item.used = self.clock;
        Some(item.value.clone())
    }

    /// Never drops an item, so that all the pictures of a segment stay until the next is decoded.
    pub fn insert(&mut self, key: K, value: Arc<V>, bytes: usize) {
        self.clock += 1;
        let item = Item { value, bytes: bytes + OVERHEAD, used: self.clock };
        self.bytes += item.bytes;
        self.bytes -= self.items.insert(key, item).map_or(0, |old| old.bytes);
    }

    /// If the cache is over its capacity, drops the items that were used longest ago. It frees a
    /// quarter more than it must, so that it sorts rarely.
    pub fn trim(&mut self) {
        if self.bytes <= self.capacity {
            return;
        }
        let mut uses: Vec<_> = self.items.values().map(|item| (item.used, item.bytes)).collect();
        uses.sort_unstable();
        let mut last_dropped = 0;
        for (used, bytes) in uses {
            if self.bytes <= self.capacity / 4 * 3 {
                break;
            }
            (last_dropped, self.bytes) = (used, self.bytes - bytes);
        }
        self.items.retain(|_, item| item.used > last_dropped);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_items_used_longest_ago_go_first() {
        let mut cache = Cache::new(4 * 1000);
        (0..5).for_each(|key| cache.insert(key, Arc::new(()), 1000 - OVERHEAD));
        cache.get(&0);
        cache.trim();
        assert_eq!(Vec::from_iter((0..5).filter(|key| cache.get(key).is_some())), [0, 3, 4]);
    }
}
