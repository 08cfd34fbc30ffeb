//! The sizes that a texture can have, and what they count for against the limits.

use fx_ir::resource::{Encoding, TextureFormat, TextureKind};
use fx_runtime::TextureDescriptor;

use crate::{AssetError, Limits};

/// The nearest size that a texture of this kind can have.
pub(crate) fn fitted_extent(kind: TextureKind, extent: [u32; 3]) -> [u32; 3] {
    let [width, height, depth] = extent.map(|length| length.max(1));
    match kind {
        TextureKind::Flat => [width, height, 1],
        TextureKind::Cube => [width, width, 1],
        TextureKind::Volume => [width, height, depth],
    }
}

/// How many levels it takes to reach one texel.
pub(crate) fn full_chain(extent: [u32; 3]) -> u32 {
    extent.into_iter().fold(1, u32::max).ilog2() + 1
}

pub(super) fn level_extent(extent: [u32; 3], level: u32) -> [u32; 3] {
    extent.map(|length| (length >> level).max(1))
}

/// The bytes that a back end may take for a texture. It decompresses, widens texels and pads rows.
pub(crate) fn kept_size(descriptor: &TextureDescriptor) -> usize {
    let TextureDescriptor { kind, format, extent, levels, .. } = *descriptor;
    let texel_size =
        if is_bytes(format) || matches!(format, TextureFormat::R16F | TextureFormat::R32F) { 4 } else { 16 };
    let sizes = (0..levels.min(full_chain(extent))).map(|level| {
        let [width, height, depth] = level_extent(extent, level);
        let blocks = [width.div_ceil(4), height.div_ceil(2), depth, kind.faces()];
        blocks.into_iter().fold(8 * texel_size, |size: usize, count| size.saturating_mul(count as usize))
    });
    sizes.fold(0, usize::saturating_add)
}

/// The [`kept_size`] of a texture, if it is well formed and within the limits.
pub(crate) fn checked_size(descriptor: &TextureDescriptor, limits: &Limits) -> Result<usize, AssetError> {
    let extent @ [width, height, depth] = descriptor.extent;
    if extent != fitted_extent(descriptor.kind, extent) {
        return Err(AssetError::damaged(format_args!("this texture cannot be {width} by {height} by {depth}")));
    }
    let longest = width.max(height).max(depth) as usize;
    AssetError::check_limit(longest, limits.texture_extent as usize, "texels along an edge")?;
    AssetError::check_limit(kept_size(&descriptor.with_levels(1)), limits.texture_size, "bytes in a texture")?;
    Ok(kept_size(descriptor))
}

/// The work of decoding a texture, making its mipmaps and uploading it. All but the usual formats go texel by texel.
pub(super) fn decoding_steps(descriptor: &TextureDescriptor) -> usize {
    let TextureDescriptor { kind, format, extent, .. } = *descriptor;
    let is_usual = format.is_compressed() || format.block_size() == 4 && is_bytes(format);
    kept_size(&TextureDescriptor::new(kind, if is_usual { format } else { TextureFormat::A32B32G32R32F }, extent))
}

fn is_bytes(format: TextureFormat) -> bool {
    format.fields().all(|field| field.bits <= 8 && field.encoding == Encoding::Unsigned)
}
