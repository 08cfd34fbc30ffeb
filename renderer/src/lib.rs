//! The back ends of fxkit, a feature each, and the pipeline that they share.

#[cfg(feature = "wgpu")]
pub mod gpu;
pub mod pipeline;
#[cfg(feature = "software")]
pub mod software;
