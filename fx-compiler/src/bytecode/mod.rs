//! Shader assembly, bytecode and compiled effects to IR.
