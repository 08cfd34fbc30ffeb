//! Clears, done tile by tile just before the tile is drawn.

use fx_runtime::state::Rectangle;
use fx_runtime::{COLOR_TARGETS, Clear, DeviceState};

use super::plane::format_of;
use super::{Plane, TILE_HEIGHT, Tile};
use crate::software::simd::vectorize;
use crate::software::texture::Storage;

/// A clear, in the words of its targets.
pub(crate) struct Fill {
    area: Rectangle,
    colors: [Option<[u32; 4]>; COLOR_TARGETS],
    depth_stencil: u32,
    /// The bits of depth and stencil that stay.
    kept: u32,
}

impl Fill {
    pub(crate) fn new(state: &DeviceState, clear: &Clear) -> Self {
        let color = |surface| {
            let format = format_of(state, surface)?;
            Some(Storage::of(format).color(format, clear.color?))
        };
        let mut fill =
            Self { area: state.writable_area(), colors: state.targets().colors.map(color), depth_stencil: 0, kept: !0 };
        if let Some(format) = format_of(state, state.targets().depth_stencil)
            && let Storage::Depth(encoding) = Storage::of(format)
        {
            let depth_bits = !0 << encoding.shift();
            if let Some(depth) = clear.depth {
                fill.depth_stencil |= encoding.word(depth);
                fill.kept &= !depth_bits;
            }
            if let Some(stencil) = clear.stencil {
                fill.depth_stencil |= u32::from(stencil) & ((1 << format.stencil_bits()) - 1);
                fill.kept &= depth_bits;
            }
        }
        fill
    }

    pub(crate) fn apply(&self, tile: &mut Tile<'_>) {
        let mut area = self.area.intersection(Rectangle { x: 0, y: tile.top(), width: u32::MAX, height: TILE_HEIGHT });
        if area.is_empty() {
            return;
        }
        area.y -= tile.top();
        for (plane, texel) in tile.colors.iter_mut().zip(self.colors) {
            if let (Some(plane), Some(texel)) = (plane, texel) {
                plane.fill(area, texel, 0);
            }
        }
        if let Some(plane) = tile.depth_stencil.as_mut().filter(|_| self.kept != !0) {
            plane.fill(area, [self.depth_stencil; 4], self.kept);
        }
    }
}

impl Plane<'_> {
    fn fill(&mut self, area: Rectangle, texel: [u32; 4], kept: u32) {
        let (storage, pitch) = (self.storage, self.pitch);
        vectorize!(|_simd| for y in area.y..area.y + area.height {
            let row = self.fours[y as usize * pitch..].as_flattened_mut();
            let words = &mut row[area.x as usize * storage.words()..][..area.width as usize * storage.words()];
            if kept == 0 {
                storage.fill(words, texel);
            } else {
                for word in words {
                    *word = *word & kept | texel[0];
                }
            }
        });
    }
}
