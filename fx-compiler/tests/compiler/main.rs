//! The compiler, through its public interface.

mod codegen;
mod language;
