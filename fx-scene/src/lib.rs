//! Meshes, textures, standard semantics, render scripts and scenes for effects, on any back end.
//!
//! - A game that has its own objects runs each effect as a [`HostedEffect`]. It describes the [`Frame`], and draws when
//!   it is called as a [`Host`].
//! - A tool opens a [`Scene`], from a RON file or around a single effect, and asks it for pictures.
//! - [`MeshData`] and [`TextureData`] read files, and can be used by themselves.
//!
//! Space is Direct3D's: left-handed, with y up. Matrices are glam's, so `projection * view * world` is the
//! `WorldViewProjection` of an effect.

mod annotation;
mod asset;
mod bind;
mod budget;
mod error;
mod frame;
mod hosted;
mod limits;
mod mesh;
mod scene;
mod script;
mod supply;
mod text;
mod texture;
mod usage;

pub use asset::{AssetError, AssetSource, Assets, DiskAssets};
pub use bind::BindKey;
pub use error::{Error, Result};
pub use frame::{Camera, Frame, Light, LightKind, Pointer, Subject, Viewpoint};
pub use fx_parser::Report;
pub use hosted::{Control, Host, HostedEffect, MmdDraw, MmdPass, Painter, Value, Widget};
pub use limits::Limits;
pub use mesh::{Attribute, Bounds, Material, MaterialTexture, Mesh, MeshData, Shape, Subset, UnknownShape};
pub use scene::{LoadedEffect, PassEvent, Scene};
pub use script::{DrawOrder, Geometry, ScriptClass, ScriptOrder};
pub use texture::TextureData;
