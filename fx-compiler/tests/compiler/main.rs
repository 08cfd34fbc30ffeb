//! The compiler, through its public interface.

mod bytecode;
mod codegen;
mod language;
