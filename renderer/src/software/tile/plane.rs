//! One target's share of a tile.

use fx_ir::resource::TextureFormat;
use fx_runtime::{DeviceState, Surface};

use super::TILE_HEIGHT;
use crate::software::simd::*;
use crate::software::texture::{Storage, Texture};

/// The top left pixel of a block of 4 by 2, counted from its tile's.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) x: u32,
    pub(super) y: u32,
}

pub(crate) struct Plane<'a> {
    /// Words in fours: a row of a block, or one texel of floats.
    pub(super) fours: &'a mut [[u32; 4]],
    /// The fours in a row.
    pub(super) pitch: usize,
    pub(super) storage: Storage,
}

impl<'a> Plane<'a> {
    /// Cuts a surface into tiles. `words` stands in for the texture's own.
    pub(crate) fn tiles(
        texture: &Texture,
        surface: Surface,
        words: &'a mut [u32],
    ) -> impl Iterator<Item = Self> + use<'a> {
        let storage = texture.storage;
        let pitch = texture.levels[surface.level as usize].row_pitch as usize * storage.words() / 4;
        let tiles = words[texture.range(surface)].as_chunks_mut().0.chunks_mut(pitch * TILE_HEIGHT as usize);
        tiles.map(move |fours| Self { fours, pitch, storage })
    }

    /// A copy in a local variable, whose fields can stay in registers while texels are stored.
    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> Plane<'_> {
        Plane { fours: self.fours, ..*self }
    }

    /// Converts the first rows to the bytes of their format.
    pub(crate) fn export<'b>(&self, format: TextureFormat, rows: impl Iterator<Item = &'b mut [u8]>) {
        for (fours, bytes) in self.fours.chunks_exact(self.pitch).zip(rows) {
            self.storage.export(format, fours.as_flattened(), bytes);
        }
    }

    /// A block of texels that are one word each.
    #[inline(always)]
    pub(super) fn words<S: Simd>(&self, simd: S, place: Place) -> Words<S> {
        let top = place.y as usize * self.pitch + place.x as usize / 4;
        join(simd, self.fours[top], self.fours[top + self.pitch])
    }

    #[inline(always)]
    pub(super) fn set_words<S: Simd>(&mut self, place: Place, words: Words<S>) {
        let (top, halves) = (place.y as usize * self.pitch + place.x as usize / 4, words.split());
        (self.fours[top], self.fours[top + self.pitch]) = (halves.0.to_array(), halves.1.to_array());
    }

    /// A block of texels that are one float or four.
    #[inline(always)]
    pub(super) fn floats<S: Simd>(&self, simd: S, place: Place) -> [Floats<S>; 4] {
        if self.storage == Storage::Red {
            let one = Floats::splat(simd, 1.0);
            return [self.words(simd, place).bitcast(), one, one, one];
        }
        let (top, mut texels) = (place.y as usize * self.pitch + place.x as usize, [[0; 4]; LANES]);
        texels[..4].copy_from_slice(&self.fours[top..][..4]);
        texels[4..].copy_from_slice(&self.fours[top + self.pitch..][..4]);
        to_channels(simd, &texels)
    }

    #[inline(always)]
    pub(super) fn set_floats<S: Simd>(&mut self, place: Place, color: [Floats<S>; 4]) {
        if self.storage == Storage::Red {
            return self.set_words(place, color[0].bitcast::<Words<S>>());
        }
        let (top, texels) = (place.y as usize * self.pitch + place.x as usize, to_texels(color));
        self.fours[top..][..4].copy_from_slice(&texels[..4]);
        self.fours[top + self.pitch..][..4].copy_from_slice(&texels[4..]);
    }
}

/// The format of a surface, if there is one.
pub(super) fn format_of(state: &DeviceState, surface: Option<Surface>) -> Option<TextureFormat> {
    Some(state.resources().texture(surface?.texture)?.format)
}
