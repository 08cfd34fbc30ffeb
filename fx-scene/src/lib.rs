//! Meshes, textures, standard semantics, render scripts and scenes for effects.

mod asset;
mod limits;
mod mesh;
mod texture;

pub use asset::{AssetError, AssetSource, DiskAssets};
pub use limits::Limits;
pub use mesh::{Attribute, Bounds, Material, MaterialTexture, Mesh, MeshData, Shape, Subset, UnknownShape};
pub use texture::TextureData;
