//! Values that threads share while any of them is using one, and that are freed when none is.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

pub(crate) struct Shared<K, V>(Mutex<HashMap<K, Weak<OnceLock<V>>>>);

impl<K: Eq + Hash, V> Shared<K, V> {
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
        let shared = Shared::new();
        let held = shared.slot("a");
        held.get_or_init(|| 1);
        assert_eq!(shared.slot("a").get(), Some(&1));
        drop(held);
        assert_eq!(shared.slot("a").get(), None);
    }
}
