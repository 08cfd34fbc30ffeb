//! Compiles Direct3D 9 effects from source or bytecode, and to bytecode.
