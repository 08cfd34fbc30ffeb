//! Loads, compiles and runs Direct3D 9 effects.

mod loader;
#[cfg(feature = "reload")]
mod reload;

pub use fx_bytecode as bytecode;
pub use fx_compiler as compiler;
pub use fx_compiler::{FileIncludes, IncludeResolver, MemoryIncludes, NoIncludes};
pub use fx_ir as ir;
#[cfg(feature = "wgpu")]
pub use fx_renderer::gpu;
pub use fx_renderer::{pipeline, software};
pub use fx_runtime::*;
pub use fx_scene as scene;
pub use glam;
pub use loader::{LoadError, Loader, load};
#[cfg(feature = "reload")]
pub use reload::{FileWatcher, Reloader, WatchError};
