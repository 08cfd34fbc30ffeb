//! A compiled Direct3D 9 effect as plain data.

pub mod resource;
pub mod state;
