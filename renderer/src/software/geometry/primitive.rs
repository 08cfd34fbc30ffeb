//! A convex shape on the screen. Triangles, lines and points all become one.

use std::ops::Range;

use fx_runtime::state::Rectangle;
use glam::{DVec2, DVec4, I64Vec2};

/// Corners are rounded to this fraction of a pixel, so that coverage is exact.
pub(super) const SUBPIXELS: i64 = 256;

/// From pixels to subpixels.
#[inline]
pub(super) fn snap(pixels: DVec2) -> I64Vec2 {
    // The sum has no bits left for a fraction. The baseline instructions have no other quick way to round.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    (pixels * SUBPIXELS as f64 + ROUNDER - ROUNDER).as_i64vec2()
}

/// A side that is not level, as the first column at or to the right of it in each row.
#[derive(Clone, Copy)]
struct Side {
    start: f64,
    slope: f64,
}

impl Side {
    const NO_LEFT: Self = Self { start: f64::NEG_INFINITY, slope: 0.0 };
    const NO_RIGHT: Self = Self { start: f64::INFINITY, slope: 0.0 };

    /// The side crosses a row at a ratio of integers. Taking half from the numerator keeps that off whole numbers by
    /// more than rounding can move it, so the column is exact.
    #[inline]
    fn new(top: I64Vec2, bottom: I64Vec2) -> Self {
        let change = bottom - top;
        let scale = ((change.y * SUBPIXELS) as f64).recip();
        let start = ((top.x * change.y - top.y * change.x) as f64 - 0.5) * scale + 1.0;
        Self { start, slope: (change.x * SUBPIXELS) as f64 * scale }
    }

    /// The column is the whole part of this.
    #[inline(always)]
    fn at(self, row: f64) -> f64 {
        self.start + self.slope * row
    }
}

/// Four values that are linear on the screen: the depth, `1 / w`, and the weights of the second and the third vertex
/// divided by w.
#[derive(Clone, Copy)]
pub(crate) struct Gradients<T> {
    pub(crate) value: T,
    pub(crate) along_x: T,
    pub(crate) along_y: T,
}

#[derive(Clone)]
pub(crate) struct Primitive {
    lefts: [Side; 2],
    rights: [Side; 2],
    pub(crate) rows: Range<u32>,
    columns: Range<u32>,
    /// The pixel that the gradients start from.
    pub(crate) origin: [f32; 2],
    pub(crate) gradients: Gradients<[f32; 4]>,
    pub(crate) job: u32,
    /// Where its attributes start in the chunk's coefficients.
    pub(crate) coefficients: u32,
    pub(crate) is_clockwise: bool,
}

/// The pixels of an area that a shape may cover.
pub(super) struct Bounds {
    rows: Range<u32>,
    columns: Range<u32>,
    /// Near the shape, for precision, and the same for any area, so that a scissor changes no depth.
    origin: DVec2,
}

impl Bounds {
    #[inline]
    pub(super) fn new<const N: usize>(corners: &[I64Vec2; N], area: Rectangle) -> Option<Self> {
        let next_pixel = |place: I64Vec2| (place + (SUBPIXELS - 1)) >> SUBPIXELS.ilog2();
        let first = next_pixel(corners.iter().copied().fold(I64Vec2::MAX, I64Vec2::min));
        let end = next_pixel(corners.iter().copied().fold(I64Vec2::MIN, I64Vec2::max));
        let start = I64Vec2::new(area.x.into(), area.y.into());
        let (start, end) = (first.max(start), end.min(start + I64Vec2::new(area.width.into(), area.height.into())));
        start.cmplt(end).all().then(|| Self {
            rows: start.y as u32..end.y as u32,
            columns: start.x as u32..end.x as u32,
            origin: first.max(I64Vec2::ZERO).as_dvec2(),
        })
    }
}

impl Primitive {
    /// A triangle or a parallelogram whose corners run clockwise. The gradients start from `anchor`, in subpixels.
    ///
    /// Its job, coefficients and winding are left to the caller.
    #[inline]
    pub(super) fn new<const N: usize>(
        corners: &[I64Vec2; N],
        bounds: Bounds,
        anchor: I64Vec2,
        gradients: Gradients<DVec4>,
    ) -> Self {
        let (mut lefts, mut rights) = ([Side::NO_LEFT; 2], [Side::NO_RIGHT; 2]);
        for (at, &from) in corners.iter().enumerate() {
            let to = corners[(at + 1) % N];
            if to.y < from.y {
                lefts = [Side::new(to, from), lefts[0]];
            } else if to.y > from.y {
                rights = [Side::new(from, to), rights[0]];
            }
        }
        let Gradients { value, along_x, along_y } = gradients;
        let away = bounds.origin - anchor.as_dvec2() / SUBPIXELS as f64;
        let [value, along_x, along_y] =
            [value + along_x * away.x + along_y * away.y, along_x, along_y].map(|it| it.as_vec4().to_array());
        Self {
            lefts,
            rights,
            rows: bounds.rows,
            columns: bounds.columns,
            origin: bounds.origin.as_vec2().to_array(),
            gradients: Gradients { value, along_x, along_y },
            job: 0,
            coefficients: 0,
            is_clockwise: true,
        }
    }

    /// The columns that it covers in a row. A pixel on a left side is in, and one on a right side is out.
    #[inline(always)]
    pub(crate) fn span(&self, row: u32) -> Range<i32> {
        const NONE: Range<i32> = Range { start: i32::MAX, end: 0 };
        // No side is NaN, so these can be single instructions.
        let max = |x: f64, y: f64| if x > y { x } else { y };
        let min = |x: f64, y: f64| if x < y { x } else { y };
        let y = f64::from(row);
        let left = max(max(self.lefts[0].at(y), self.lefts[1].at(y)), self.columns.start.into()) as i32;
        let right = min(min(self.rights[0].at(y), self.rights[1].at(y)), self.columns.end.into()) as i32;
        if left < right && self.rows.contains(&row) { left..right } else { NONE }
    }
}
