//! A compiled Direct3D 9 effect as plain data.
//!
//! Front ends write it, and the runtime and the back ends read it. It knows no syntax and no device.
//!
//! - [`effect`]: parameters, techniques, passes and programs.
//! - [`shader`]: the one shader IR, with its validator and evaluator.
//! - [`state`]: the states that a pass can assign.
//! - [`resource`]: how texels and vertices lie in memory.

mod id;

pub mod effect;
pub mod resource;
pub mod shader;
pub mod state;
