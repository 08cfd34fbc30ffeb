//! The software and wgpu back ends of fxkit.
