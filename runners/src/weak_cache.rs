//! A cache that keeps each value only while some thread is using it.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

pub(crate) struct WeakCache<K, V>(Mutex<HashMap<K, Weak<OnceLock<V>>>>);

impl<K: Eq + Hash, V> WeakCache<K, V> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// The slot for `key`. The first thread to need the value fills it, while the others wait.
    pub fn slot(&self, key: K) -> Arc<OnceLock<V>> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(slot) = slots.get(&key).and_then(Weak::upgrade) {
            return slot;
        }
        slots.retain(|_, slot| slot.strong_count() > 0);
        let slot = Arc::default();
        slots.insert(key, Arc::downgrade(&slot));
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_lives_only_while_it_is_held() {
        let cache = WeakCache::new();
        let held = cache.slot("a");
        held.get_or_init(|| 1);
        assert_eq!(cache.slot("a").get(), Some(&1));
        drop(held);
        assert_eq!(cache.slot("a").get(), None);
    }
}
