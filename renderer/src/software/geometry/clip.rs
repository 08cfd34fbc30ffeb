//! From clip space to the screen.
//!
//! Primitives are cut at the near and far planes, and at a guard band so far out that few reach it. The viewport
//! itself only bounds the rasteriser. Cutting leaves the attributes alone: a new corner has weights for the old ones.

use fx_runtime::state::Viewport;
use glam::{DVec2, DVec4, I64Vec2, Vec4};

use super::primitive::snap;
use super::vertices::Vertex;

/// In pixels. It keeps the products of snapped coordinates exact in an `f64`.
const GUARD_BAND: f64 = 32_768.0;
const LEAST_W: f64 = 1e-30;
const PLANES: usize = 7;

/// A bit for each plane that a point lies outside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Outside(pub(super) u8);

impl Outside {
    pub(super) const NOTHING: Self = Self(0);
    /// The point is not finite, and its primitives are dropped.
    pub(super) const NUMBERS: Self = Self(1 << PLANES);
}

/// A corner of what is drawn.
#[derive(Clone, Copy, Default)]
pub(super) struct Corner {
    /// In subpixels.
    pub(super) place: I64Vec2,
    pub(super) depth: f64,
    pub(super) inverse_w: f64,
}

impl Corner {
    /// What is linear on the screen, as in [`Gradients`](super::Gradients).
    #[inline]
    pub(super) fn values(&self, weights: DVec2) -> DVec4 {
        DVec4::new(self.depth, self.inverse_w, weights.x * self.inverse_w, weights.y * self.inverse_w)
    }
}

/// A point of a primitive, with the weights that its second and third vertex have there.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) position: DVec4,
    pub(super) weights: DVec2,
}

/// The viewport's transform.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    scale: DVec2,
    offset: DVec2,
    near: f64,
    pub(super) depth_range: f64,
    /// A bit for each plane that cuts.
    planes: u8,
}

impl Screen {
    pub(super) fn new(viewport: &Viewport, cuts_by_depth: bool) -> Self {
        let (area, near) = (viewport.area, f64::from(viewport.min_depth));
        let half = DVec2::new(area.width.into(), area.height.into()) / 2.0;
        Self {
            scale: DVec2::new(half.x, -half.y),
            offset: DVec2::new(area.x.into(), area.y.into()) + half,
            near,
            depth_range: f64::from(viewport.max_depth) - near,
            planes: if cuts_by_depth { !0 } else { !0b110 },
        }
    }

    #[inline]
    pub(super) fn vertex(&self, clip: Vec4, point_size: f32) -> Vertex {
        let DVec4 { x, y, z, w } = clip.as_dvec4();
        let position = DVec4::new(x * self.scale.x + w * self.offset.x, y * self.scale.y + w * self.offset.y, z, w);
        let beyond =
            distances(position).into_iter().rev().fold(0, |bits, distance| bits << 1 | u8::from(distance < 0.0));
        let outside = if clip.is_finite() { Outside(beyond & self.planes) } else { Outside::NUMBERS };
        Vertex { position, outside, corner: self.corner(position), point_size }
    }

    #[inline]
    pub(super) fn corner(&self, position: DVec4) -> Corner {
        let inverse_w = position.w.recip();
        let place = DVec2::new(position.x, position.y) * inverse_w;
        Corner {
            place: snap(place.clamp(DVec2::splat(-GUARD_BAND), DVec2::splat(GUARD_BAND))),
            depth: self.near + position.z * inverse_w * self.depth_range,
            inverse_w,
        }
    }
}

#[inline]
fn distances(DVec4 { x, y, z, w }: DVec4) -> [f64; PLANES] {
    let band = GUARD_BAND * w;
    [w - LEAST_W, z, w - z, band + x, band - x, band + y, band - y]
}

/// The planes among `outside`, in an order that does not depend on the primitive.
fn planes(outside: Outside) -> impl Iterator<Item = usize> {
    (0..PLANES).rev().filter(move |plane| outside.0 >> plane & 1 != 0)
}

/// Where the line from `from` to `to` meets a plane, if it does.
///
/// It is measured from the inner end, so that two triangles cut their common edge at the same place.
fn crossing(plane: usize, from: Point, to: Point) -> Option<Point> {
    let [from, to] = [from, to].map(|point| (point, distances(point.position)[plane]));
    let ((inner, before), (outer, beyond)) = if from.1 < 0.0 { (to, from) } else { (from, to) };
    (before >= 0.0 && beyond < 0.0).then(|| {
        let share = before / (before - beyond);
        Point {
            position: inner.position.lerp(outer.position, share),
            weights: inner.weights.lerp(outer.weights, share),
        }
    })
}

fn is_inside(plane: usize, point: &Point) -> bool {
    distances(point.position)[plane] >= 0.0
}

/// What is left of a line inside the planes that its ends are `outside`.
pub(super) fn cut_line(mut ends: [Point; 2], outside: Outside) -> Option<[Point; 2]> {
    for plane in planes(outside) {
        let crossing = crossing(plane, ends[0], ends[1]);
        for end in ends.iter_mut().filter(|end| !is_inside(plane, end)) {
            *end = crossing?;
        }
    }
    Some(ends)
}

/// What is left of a triangle inside the planes that its vertices are `outside`: the points, and how many there are.
pub(super) fn cut_triangle(triangle: [Point; 3], outside: Outside) -> ([Point; 3 + PLANES], usize) {
    let (mut points, mut count) = ([Point::default(); 3 + PLANES], 3);
    points[..3].copy_from_slice(&triangle);
    for plane in planes(outside) {
        let (before, length) = (points, count);
        let kept = (0..length).flat_map(|at| {
            [
                Some(before[at]).filter(|point| is_inside(plane, point)),
                crossing(plane, before[at], before[(at + 1) % length]),
            ]
        });
        count = points.iter_mut().zip(kept.flatten()).map(|(place, point)| *place = point).count();
    }
    (points, count)
}
