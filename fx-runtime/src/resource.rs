//! Handles to a device's textures and buffers, and their descriptions.

use fx_ir::resource::{TextureFormat, TextureKind};
use slotmap::SlotMap;

slotmap::new_key_type! {
    /// Names a texture of one [`Device`](crate::Device). It is a `slotmap` key, so a back end can keep its own
    /// textures in a `SecondaryMap`.
    pub struct TextureHandle;

    /// Names a vertex or index buffer of one [`Device`](crate::Device). It is a `slotmap` key.
    pub struct BufferHandle;
}

/// How many colour targets a draw can write.
pub const COLOR_TARGETS: usize = 4;

/// The shape and format of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureDescriptor {
    /// Its shape.
    pub kind: TextureKind,
    /// How its texels are stored.
    pub format: TextureFormat,
    /// The width, height and depth of its first level. The depth is 1 unless it is a volume.
    pub extent: [u32; 3],
    /// How many mipmap levels it has, at least 1.
    pub levels: u32,
    /// Whether it can be drawn to, as colour or as depth and stencil according to its format.
    pub is_target: bool,
}

impl TextureDescriptor {
    /// A texture of one level that is only sampled.
    pub const fn new(kind: TextureKind, format: TextureFormat, extent: [u32; 3]) -> Self {
        Self { kind, format, extent, levels: 1, is_target: false }
    }

    /// A 2D texture of one level that is only sampled.
    pub const fn flat(format: TextureFormat, width: u32, height: u32) -> Self {
        Self::new(TextureKind::Flat, format, [width, height, 1])
    }

    /// A 2D texture of one level that is drawn to, and can be sampled too.
    pub const fn target(format: TextureFormat, width: u32, height: u32) -> Self {
        Self::flat(format, width, height).as_target()
    }

    /// The same, and it can be drawn to.
    #[must_use]
    pub const fn as_target(self) -> Self {
        Self { is_target: true, ..self }
    }

    /// The same, with this many levels.
    #[must_use]
    pub const fn with_levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// The same, with every level down to one texel.
    #[must_use]
    pub fn with_mipmaps(self) -> Self {
        self.with_levels(self.extent.into_iter().fold(1, u32::max).ilog2() + 1)
    }

    /// The width, height and depth of a level.
    pub fn level_extent(&self, level: u32) -> [u32; 3] {
        self.extent.map(|length| length.checked_shr(level).unwrap_or(0).max(1))
    }

    /// The bytes in one face of a level.
    pub fn level_size(&self, level: u32) -> usize {
        self.format.image_size(self.level_extent(level))
    }

    /// Each face and level of a texture that has this description, face by face as in a DDS file.
    pub fn surfaces(&self, texture: TextureHandle) -> impl Iterator<Item = Surface> + use<> {
        let levels = self.levels;
        (0..self.kind.faces()).flat_map(move |face| (0..levels).map(move |level| Surface { texture, face, level }))
    }
}

/// One level of one face of a texture. A level of a volume is one surface, with all its slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Surface {
    /// The texture.
    pub texture: TextureHandle,
    /// The number of a [`CubeFace`](fx_ir::resource::CubeFace), or 0.
    pub face: u32,
    /// The mipmap level; 0 is the largest.
    pub level: u32,
}

impl From<TextureHandle> for Surface {
    /// The texture's first face and level.
    fn from(texture: TextureHandle) -> Self {
        Self { texture, face: 0, level: 0 }
    }
}

/// The surfaces that draws and clears write.
///
/// The colour targets have one size, and the depth-stencil target is at least as large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets {
    /// Where a pixel shader's `COLOR0` to `COLOR3` go. A draw needs the first.
    pub colors: [Option<Surface>; COLOR_TARGETS],
    /// The depth and stencil buffer. With none, both tests pass.
    pub depth_stencil: Option<Surface>,
}

impl Targets {
    /// One colour target and nothing else.
    pub fn new(color: impl Into<Surface>) -> Self {
        Self { colors: [Some(color.into()), None, None, None], depth_stencil: None }
    }

    /// The same, with this depth and stencil buffer.
    #[must_use]
    pub fn with_depth_stencil(self, surface: impl Into<Surface>) -> Self {
        Self { depth_stencil: Some(surface.into()), ..self }
    }
}

/// What a buffer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BufferKind {
    /// Vertices, or the data of instances.
    Vertex,
    /// Indices.
    Index,
}

/// The purpose and size of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferDescriptor {
    /// What it holds.
    pub kind: BufferKind,
    /// Its size in bytes.
    pub size: usize,
}

impl BufferDescriptor {
    /// A buffer of `size` bytes.
    pub const fn new(kind: BufferKind, size: usize) -> Self {
        Self { kind, size }
    }
}

/// The descriptions of a device's living textures and buffers.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub(crate) textures: SlotMap<TextureHandle, TextureDescriptor>,
    pub(crate) buffers: SlotMap<BufferHandle, BufferDescriptor>,
}

impl Resources {
    /// A texture's description, unless it was destroyed.
    #[inline]
    pub fn texture(&self, texture: TextureHandle) -> Option<&TextureDescriptor> {
        self.textures.get(texture)
    }

    /// A buffer's description, unless it was destroyed.
    #[inline]
    pub fn buffer(&self, buffer: BufferHandle) -> Option<&BufferDescriptor> {
        self.buffers.get(buffer)
    }

    /// A surface's width, height and depth, if it exists.
    pub fn extent(&self, surface: Surface) -> Option<[u32; 3]> {
        let texture = self.texture(surface.texture)?;
        (surface.face < texture.kind.faces() && surface.level < texture.levels)
            .then(|| texture.level_extent(surface.level))
    }
}
