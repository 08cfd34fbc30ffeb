//! The `fxkit` binary, run as a user runs it.

mod binary;
mod check;
mod conventions;
mod effects;
mod query;
mod render;
#[path = "../support/mod.rs"]
mod support;
#[cfg(feature = "wgpu")]
mod translate;
#[cfg(feature = "viewer")]
mod view;
