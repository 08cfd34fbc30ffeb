//! The `fxkit` command line.

fn main() {}
