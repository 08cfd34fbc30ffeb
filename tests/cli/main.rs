//! The `fxkit` binary, run as a user runs it.

#![cfg(feature = "cli")]

mod binary;
#[path = "../support/mod.rs"]
mod support;
