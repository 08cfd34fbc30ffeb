//! Agreement with Direct3D 9: with what it answered for the cases, and with its documentation where it gave no answer.

mod answers;
mod documented;
mod recorded;
#[path = "../support/mod.rs"]
mod support;
