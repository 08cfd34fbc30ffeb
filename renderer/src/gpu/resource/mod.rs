//! Textures and buffers.

mod blit;
mod buffer;
mod storage;
mod texture;
mod transfer;

use fx_runtime::{BufferHandle, TextureHandle};
use slotmap::SecondaryMap;

pub(super) use blit::Blitter;
pub(super) use buffer::Buffer;
pub(super) use storage::Storage;
pub(super) use texture::{Part, Place, Spare, Texture, View, view_dimension};

#[derive(Default)]
pub(super) struct Store {
    pub(super) textures: SecondaryMap<TextureHandle, Texture>,
    pub(super) buffers: SecondaryMap<BufferHandle, Buffer>,
}
