//! The binary formats, through the crate's public interface. The validator's rules are tested in `fx-compiler`, where
//! they can be written in assembly.

mod files;
mod generate;
mod limits;
mod listings;
mod packages;
