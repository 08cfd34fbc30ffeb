//! Shader assembly, bytecode and compiled effects to IR, and effects to their compiled form.
//!
//! Assembly and bytecode meet at [`fx_bytecode`]'s model of a shader, which is then lifted.

mod assemble;
mod budget;
pub(crate) mod emit;
mod lift;
mod load;

pub(crate) use assemble::{Assembled, assemble};
pub(crate) use budget::{Meter, TooLarge};
pub(crate) use load::{load, one_pass};

/// Whether `bytes` are a compiled file, and not source.
pub(crate) fn is_compiled(bytes: &[u8]) -> bool {
    fx_bytecode::Binary::is_compiled(bytes)
}
