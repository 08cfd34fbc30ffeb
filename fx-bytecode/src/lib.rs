//! Direct3D 9 shader bytecode and the fx_2_0 file format.
