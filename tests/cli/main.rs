//! The `fxkit` binary, run as a user runs it.

#![cfg(feature = "cli")]

mod binary;
mod query;
mod render;
#[path = "../support/mod.rs"]
mod support;
