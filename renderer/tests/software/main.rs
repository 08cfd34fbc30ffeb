//! The software back end, against values worked out from Direct3D 9's rules.

mod coverage;
mod formats;
mod memory;
mod merging;
mod ordering;
#[path = "../../../fx-ir/tests/ir/programs.rs"]
mod programs;
mod rig;
mod sampling;
mod scene;
mod shaders;
