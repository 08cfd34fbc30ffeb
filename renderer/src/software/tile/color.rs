//! Writes a batch's colours to one target.

use fx_ir::resource::{Channel, Encoding, Field, TexelLayout};
use fx_runtime::DeviceState;

use super::blend::Blend;
use super::plane::{Place, Plane, format_of};
use crate::software::math::{linear_to_srgb, saturate, unpack};
use crate::software::shader::Slot;
use crate::software::simd::*;
use crate::software::texture::Storage;

/// How a draw writes to one colour target.
#[derive(Clone, Copy)]
pub(crate) struct ColorWrite {
    /// Where the pixel kernel leaves the colour.
    slots: [Slot; 4],
    /// The field of each channel that is written.
    fields: [Option<Field>; 4],
    blend: Option<Blend>,
    srgb: bool,
}

impl ColorWrite {
    /// `None` if nothing is written.
    pub(crate) fn new(state: &DeviceState, target: usize, mut slots: [Slot; 4]) -> Option<Self> {
        let format = format_of(state, state.targets().colors[target])?;
        let TexelLayout::Color { channels, .. } = format.layout() else { return None };
        let mut mask = state.blend.write_masks()[target].bits();
        // Luminance is kept three times over, and comes from red.
        if channels[0] == channels[1] {
            slots = [slots[0], slots[0], slots[0], slots[3]];
            mask = (mask & 0b1000) | ((mask & 1) * 0b111);
        }
        let fields = std::array::from_fn(|at| match channels[at] {
            Channel::Stored(field) if mask >> at & 1 != 0 => Some(field),
            _ => None,
        });
        (fields != [None; 4]).then(|| Self { slots, fields, blend: Blend::new(state), srgb: state.blend.srgb_write() })
    }

    /// Blocks can overlap, so each is finished before the next is read.
    pub(super) fn write(&self, plane: &mut Plane<'_>, places: &[Place], covered: &Row, rows: &[Row]) {
        let colors = Colors { places, covered, channels: self.slots.map(|slot| &rows[slot.index()]) };
        let is_narrow = self.fields.iter().flatten().any(|field| field.bits != 8);
        match plane.storage {
            Storage::Bytes if self.blend.is_none() && !self.srgb && !is_narrow => {
                vectorize!(|simd| self.write_bytes::<_, true>(simd, plane, colors, false));
            }
            Storage::Bytes => vectorize!(|simd| self.write_bytes::<_, false>(simd, plane, colors, is_narrow)),
            _ => vectorize!(|simd| self.write_floats(simd, plane, colors)),
        }
    }

    /// `PLAIN` promises no blending, no sRGB and no field of fewer than eight bits.
    #[inline(always)]
    fn write_bytes<S: Simd, const PLAIN: bool>(
        &self,
        simd: S,
        plane: &mut Plane<'_>,
        colors: Colors<'_>,
        is_narrow: bool,
    ) {
        let written = u32::from_le_bytes(self.fields.map(|field| if field.is_some() { 0xff } else { 0 }));
        let mut plane = plane.reborrow();
        for (block, &place) in colors.places.iter().enumerate() {
            let (stored, mut color) = (plane.words(simd, place), colors.get(simd, block));
            saturate_all(&mut color);
            if !PLAIN {
                if let Some(blend) = &self.blend {
                    color = blend.apply(&color, &unpack(stored, self.srgb));
                    saturate_all(&mut color);
                }
                if self.srgb {
                    color = [linear_to_srgb(color[0]), linear_to_srgb(color[1]), linear_to_srgb(color[2]), color[3]];
                }
                if is_narrow {
                    color = self.rounded(color);
                }
            }
            let changed = colors.covered.get(simd, block).bitcast::<Words<S>>() & written;
            plane.set_words(place, stored ^ ((stored ^ pack(color)) & changed));
        }
    }

    #[inline(always)]
    fn write_floats<S: Simd>(&self, simd: S, plane: &mut Plane<'_>, colors: Colors<'_>) {
        let is_unsigned = self.fields.iter().flatten().all(|field| field.encoding == Encoding::Unsigned);
        for (block, &place) in colors.places.iter().enumerate() {
            let (mut stored, mut color) = (plane.floats(simd, place), colors.get(simd, block));
            if let Some(blend) = &self.blend {
                if is_unsigned {
                    saturate_all(&mut color);
                }
                color = blend.apply(&color, &stored);
            }
            let (color, covered) = (self.rounded(color), colors.covered.mask(simd, block));
            for channel in 0..4 {
                if self.fields[channel].is_some() {
                    stored[channel] = covered.select(color[channel], stored[channel]);
                }
            }
            plane.set_floats(place, stored);
        }
    }

    /// The nearest colour that the format holds.
    #[inline(always)]
    fn rounded<S: Simd>(&self, mut color: [Floats<S>; 4]) -> [Floats<S>; 4] {
        for (value, field) in color.iter_mut().zip(self.fields) {
            let Some(Field { bits, encoding, .. }) = field else { continue };
            let (least, steps) = match encoding {
                Encoding::Unsigned => (0.0, ((1 << bits) - 1) as f32),
                Encoding::Signed => (-1.0, ((1 << (bits - 1)) - 1) as f32),
                Encoding::Float => {
                    *value = if bits == 16 { round_to_half(*value) } else { *value };
                    continue;
                }
            };
            *value = (at_least(*value, least).min(1.0) * steps).round_ties_even() / steps;
        }
        color
    }
}

/// The output of a batch.
#[derive(Clone, Copy)]
struct Colors<'a> {
    places: &'a [Place],
    covered: &'a Row,
    channels: [&'a Row; 4],
}

impl Colors<'_> {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, block: usize) -> [Floats<S>; 4] {
        let [red, green, blue, alpha] = self.channels;
        [red.get(simd, block), green.get(simd, block), blue.get(simd, block), alpha.get(simd, block)]
    }
}

#[inline(always)]
fn saturate_all<S: Simd>(color: &mut [Floats<S>; 4]) {
    for value in color {
        *value = saturate(*value);
    }
}

#[inline(always)]
fn pack<S: Simd>([red, green, blue, alpha]: [Floats<S>; 4]) -> Words<S> {
    (byte(red) & 0xff) | (byte(green) << 8) | (byte(blue) << 16) | (byte(alpha) << 24)
}

/// A value from 0 to 1 as a byte in the lowest bits of a float that is too large to have a fraction.
#[inline(always)]
fn byte<S: Simd>(value: Floats<S>) -> Words<S> {
    value.mul_add(255.0, 8_388_608.0).bitcast()
}

/// The nearest 16-bit float.
#[inline(always)]
fn round_to_half<S: Simd>(value: Floats<S>) -> Floats<S> {
    const MOST: f32 = 65_504.0;
    const LEAST_NORMAL: f32 = 1.0 / 16_384.0;
    // Adding a number 13 binary places larger pushes out the bits that a half lacks.
    let size = value.abs();
    let power: Floats<S> = (at_least(size, LEAST_NORMAL).min(MOST).bitcast::<Words<S>>() & 0x7f80_0000).bitcast();
    let rounded = (size + power * 8192.0) - power * 8192.0;
    rounded.simd_gt(MOST).select(Floats::splat(value.token(), f32::INFINITY), rounded).copysign(value)
}
