//! What the recorded pictures cannot judge, because Wine draws it wrongly or no case draws it.
//!
//! Each expected value is worked out from Direct3D 9's documentation, and holds on every back end.

mod canvas;
mod primitives;
mod shaders;
mod stages;
mod vertices;
