//! A map of bounded size that forgets what was used longest ago.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(super) struct Cache<K, V> {
    /// Each value with the time of its last use.
    entries: FxHashMap<K, (V, u64)>,
    capacity: usize,
    time: u64,
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub(super) fn new(capacity: usize) -> Self {
        Self { entries: FxHashMap::default(), capacity, time: 0 }
    }

    /// The value for `key`, which `make` makes if there is none.
    #[inline]
    pub(super) fn get_or_make<Q, E>(&mut self, key: &Q, make: impl FnOnce() -> Result<V, E>) -> Result<V, E>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        self.time += 1;
        if let Some((value, used)) = self.entries.get_mut(key) {
            *used = self.time;
            return Ok(value.clone());
        }
        let value = make()?;
        if self.entries.len() >= self.capacity {
            self.forget_oldest();
        }
        self.entries.insert(key.to_owned(), (value.clone(), self.time));
        Ok(value)
    }

    pub(super) fn retain(&mut self, keeps: impl Fn(&K) -> bool) {
        self.entries.retain(|key, _| keeps(key));
    }

    /// Drops a quarter at once, so that the search costs each entry a constant time.
    fn forget_oldest(&mut self) {
        let mut times: Vec<_> = self.entries.values().map(|entry| entry.1).collect();
        let quarter = times.len() / 4;
        let newest_dropped = *times.select_nth_unstable(quarter).1;
        self.entries.retain(|_, entry| entry.1 > newest_dropped);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_within_its_size_and_keeps_what_is_in_use() {
        let mut cache = Cache::<u32, u32>::new(16);
        let mut made_zero = 0;
        for key in 1..1000 {
            assert_eq!(cache.get_or_make(&key, || Ok::<_, ()>(2 * key)), Ok(2 * key));
            let make_zero = || {
                made_zero += 1;
                Ok::<_, ()>(0)
            };
            assert_eq!(cache.get_or_make(&0, make_zero), Ok(0));
            assert!(cache.entries.len() <= 16);
        }
        assert_eq!(made_zero, 1);
    }
}
