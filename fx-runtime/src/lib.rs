//! Applies, caches and restores effect state around a pluggable back end.
