//! Loads, compiles and runs Direct3D 9 effects.
