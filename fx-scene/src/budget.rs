//! Counts memory and work against the [`Limits`] that many files or effects have in common.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{AssetError, Limits};

/// The limits, and the memory that is held under them. Clones count together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub(crate) limits: Limits,
    held: Arc<AtomicUsize>,
}

/// Bytes that count against a [`Budget`] until this is dropped.
#[derive(Debug)]
pub(crate) struct Hold {
    bytes: usize,
    held: Arc<AtomicUsize>,
}

impl Budget {
    pub(crate) fn hold(&self, bytes: usize) -> Result<Hold, AssetError> {
        let limit = self.limits.total_size;
        let add = |held: usize| held.checked_add(bytes).filter(|&sum| sum <= limit);
        match self.held.try_update(Ordering::Relaxed, Ordering::Relaxed, add) {
            Ok(_) => Ok(Hold { bytes, held: self.held.clone() }),
            Err(_) => Err(AssetError::TooLarge { limit, unit: "bytes in all textures, targets, meshes and effects" }),
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.held.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// Work that has been done or is about to be. A step of loading or drawing takes a few nanoseconds.
#[derive(Debug)]
pub(crate) struct Steps {
    spent: Cell<usize>,
    limit: usize,
    unit: &'static str,
}

impl Steps {
    pub(crate) fn of_loading(limits: &Limits) -> Self {
        Self { spent: Cell::new(0), limit: limits.load_steps, unit: "steps in loading" }
    }

    pub(crate) fn of_filling(limits: &Limits) -> Self {
        Self { spent: Cell::new(0), limit: limits.fill_steps, unit: "steps in filling textures" }
    }

    pub(crate) fn of_drawing(limits: &Limits) -> Self {
        Self { spent: Cell::new(0), limit: limits.frame_steps, unit: "steps in drawing" }
    }

    pub(crate) fn spent(&self) -> usize {
        self.spent.get()
    }

    /// Fails if `count` more times `each` would pass the limit.
    pub(crate) fn expect(&self, count: usize, each: usize) -> Result<usize, AssetError> {
        let total = self.spent().saturating_add(count.saturating_mul(each));
        AssetError::check_limit(total, self.limit, self.unit).map(|()| total)
    }

    pub(crate) fn spend(&self, count: usize, each: usize) -> Result<(), AssetError> {
        self.expect(count, each).map(|total| self.spent.set(total))
    }
}
