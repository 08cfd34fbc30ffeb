//! The wgpu back end.
//!
//! [`WgpuBackend`] draws with a game's own `wgpu::Device`, and [`WgpuInterop`] shares textures, buffers and the frame
//! between the two.

mod adapter;
mod backend;
mod cache;
mod caps;
mod context;
mod draw;
mod frame;
mod interop;
mod resource;
mod shader;

pub use backend::WgpuBackend;
pub use interop::WgpuInterop;
/// The version of wgpu that the back end was built with.
pub use wgpu;

type Result<T, E = fx_runtime::BackendError> = std::result::Result<T, E>;

#[cold]
fn unsupported<T>(what: impl Into<String>) -> Result<T> {
    Err(fx_runtime::BackendError::Unsupported(what.into()))
}
