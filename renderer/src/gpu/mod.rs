//! The wgpu back end.
//!
//! [`WgpuBackend`] draws with a game's own `wgpu::Device`, and [`WgpuInterop`] shares textures, buffers and the frame
//! between the two. [`translate`] gives the same shaders to an engine that draws by itself.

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
mod stack;
mod translate;

use std::sync::atomic::{AtomicU64, Ordering};

pub use backend::WgpuBackend;
pub use interop::WgpuInterop;
pub use translate::{BlockMember, Language, TextureBinding, Translation, translate};
/// The version of wgpu that the back end was built with.
pub use wgpu;

type Result<T, E = fx_runtime::BackendError> = std::result::Result<T, E>;

/// A number that nothing else in the process has, and that is not 0.
fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[cold]
fn unsupported<T>(what: impl Into<String>) -> Result<T> {
    Err(fx_runtime::BackendError::Unsupported(what.into()))
}
