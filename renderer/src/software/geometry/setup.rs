//! Culls and clips triangles, lines and points, and makes primitives of them.

use fx_ir::resource::Usage;
use fx_ir::state::{CullMode, FillMode};
use fx_runtime::DeviceState;
use fx_runtime::state::Rectangle;
use glam::{DMat3, DVec2, DVec4, I64Vec2, Vec4Swizzles};

use super::clip::{Corner, Outside, Point, Screen, cut_line, cut_triangle};
use super::primitive::{Bounds, SUBPIXELS, snap};
use super::vertices::Vertex;
use super::{Chunk, Gradients, Primitive, Vertices};
use crate::pipeline::Interpolation;
use crate::software::job::Job;
use crate::software::program::Program;

/// The weights of the second and the third vertex, at each vertex.
const WEIGHTS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];

/// Larger points would reach past the range in which sides are exact.
const MOST_POINT_SIZE: f32 = 8192.0;

/// The states that decide which pixels a draw covers, and at what depth.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub(super) screen: Screen,
    area: Rectangle,
    cull: CullMode,
    fill: FillMode,
    last_pixel: bool,
    depth_bias: f64,
    slope_bias: f64,
    wrapping: [u8; 16],
}

impl Setup {
    pub(crate) fn new(state: &DeviceState, program: &Program) -> Self {
        Self {
            // Without a depth test, the depth of a vertex that is on the screen already means nothing.
            screen: Screen::new(state.viewport(), !program.is_pretransformed || state.depth_stencil.depth_test()),
            area: state.writable_area(),
            cull: state.raster.cull_mode(),
            fill: state.raster.fill_mode(),
            last_pixel: state.raster.last_pixel(),
            depth_bias: state.factors.depth_bias().into(),
            slope_bias: state.factors.slope_scale_depth_bias().into(),
            wrapping: state.wrapping.masks(),
        }
    }

    fn culls(&self, is_clockwise: bool) -> bool {
        self.cull == if is_clockwise { CullMode::Clockwise } else { CullMode::CounterClockwise }
    }

    /// The face of a triangle whose depth changes by this much from pixel to pixel.
    fn face(&self, is_clockwise: bool, slope: DVec2) -> Face {
        let by_slope = if self.slope_bias == 0.0 { 0.0 } else { self.slope_bias * slope.abs().max_element() };
        Face { is_clockwise, bias: self.depth_bias + by_slope }
    }
}

/// What a primitive inherits from its triangle.
#[derive(Clone, Copy)]
struct Face {
    is_clockwise: bool,
    bias: f64,
}

impl Face {
    /// Lines and points face the front, and take no depth bias.
    const NONE: Self = Self { is_clockwise: true, bias: 0.0 };
}

pub(super) struct Assembler<'a> {
    pub(super) chunk: &'a mut Chunk,
    pub(super) job: &'a Job,
    pub(super) number: u32,
    pub(super) vertices: &'a Vertices,
}

impl<'a> Assembler<'a> {
    pub(super) fn assemble(mut self) {
        for &places in &self.vertices.primitives {
            match (self.job.topology.corners(), self.job.setup.fill) {
                (1, _) => self.point(places[0], places[0], Face::NONE),
                (2, _) => self.with_attributes(places, places[0], |this| this.line(places, [0, 1], Face::NONE)),
                (_, FillMode::Solid) => self.with_attributes(places, places[0], |this| this.triangle(places)),
                _ => self.outline(places),
            }
        }
    }

    fn vertex(&self, place: u16) -> &'a Vertex {
        &self.vertices.shaded[usize::from(place)]
    }

    /// Gives whatever `add` adds the attributes of three vertices, and the flat ones of `leader`.
    #[inline(always)]
    fn with_attributes(&mut self, places: [u16; 3], leader: u16, add: impl FnOnce(&mut Self)) {
        let count = self.chunk.primitives.len();
        add(self);
        if self.chunk.primitives.len() > count {
            self.add_coefficients(places, leader);
        }
    }

    fn add_coefficients(&mut self, places: [u16; 3], leader: u16) {
        let (attributes, wrapping) = (&self.job.program.attributes, &self.job.setup.wrapping);
        let values =
            |place: u16| &self.vertices.attributes[usize::from(place) * attributes.len()..][..attributes.len()];
        let ([first, second, third], leader, wraps) = (places.map(values), values(leader), *wrapping != [0; 16]);
        self.chunk.coefficients.extend(attributes.iter().enumerate().map(|(at, attribute)| {
            let mut changes = [second[at] - first[at], third[at] - first[at]];
            if wraps && attribute.semantic.usage == Usage::TexCoord {
                let components = wrapping.get(usize::from(attribute.semantic.index)).copied().unwrap_or(0);
                if components >> attribute.component & 1 != 0 {
                    changes = changes.map(|change| change - change.round_ties_even());
                }
            }
            match attribute.interpolation {
                Interpolation::Smooth => [first[at], changes[0], changes[1]],
                Interpolation::Flat => [leader[at], 0.0, 0.0],
                Interpolation::Sprite => {
                    [0.0, f32::from(attribute.component == 0), f32::from(attribute.component == 1)]
                }
            }
        }));
    }

    /// The planes that cut a primitive, unless none of it is left.
    #[inline]
    fn cuts<const N: usize>(vertices: [&Vertex; N]) -> Option<Outside> {
        let (all, any) =
            vertices.iter().fold((!0, 0), |(all, any), vertex| (all & vertex.outside.0, any | vertex.outside.0));
        (all == 0 && any & Outside::NUMBERS.0 == 0).then_some(Outside(any))
    }

    fn triangle(&mut self, places: [u16; 3]) {
        let vertices = places.map(|place| self.vertex(place));
        match Self::cuts(vertices) {
            None => {}
            Some(Outside::NOTHING) => self.fill(vertices.map(|vertex| &vertex.corner), WEIGHTS),
            Some(outside) => {
                let (points, count) = cut_triangle(
                    [0, 1, 2].map(|at| Point { position: vertices[at].position, weights: WEIGHTS[at] }),
                    outside,
                );
                for last in 2..count {
                    let points = [points[0], points[last - 1], points[last]];
                    self.fill(
                        points.map(|point| self.job.setup.screen.corner(point.position)).each_ref(),
                        points.map(|point| point.weights),
                    );
                }
            }
        }
    }

    fn fill(&mut self, [a, b, c]: [&Corner; 3], weights: [DVec2; 3]) {
        let (to_b, to_c, setup) = (b.place - a.place, c.place - a.place, &self.job.setup);
        let area = to_b.perp_dot(to_c);
        if area == 0 || setup.culls(area > 0) {
            return;
        }
        let corners = if area > 0 { [a.place, b.place, c.place] } else { [a.place, c.place, b.place] };
        let Some(bounds) = Bounds::new(&corners, setup.area) else { return };
        let scale = SUBPIXELS as f64 / area as f64;
        let (to_b, to_c, value) = (to_b.as_dvec2() * scale, to_c.as_dvec2() * scale, a.values(weights[0]));
        let (at_b, at_c) = (b.values(weights[1]) - value, c.values(weights[2]) - value);
        let gradients =
            Gradients { value, along_x: at_b * to_c.y - at_c * to_b.y, along_y: at_c * to_b.x - at_b * to_c.x };
        let face = setup.face(area > 0, DVec2::new(gradients.along_x.x, gradients.along_y.x));
        self.add(&corners, bounds, a.place, gradients, face);
    }

    /// Draws a triangle as its edges or its vertices.
    fn outline(&mut self, places: [u16; 3]) {
        let (setup, [a, b, c]) = (&self.job.setup, places.map(|place| self.vertex(place).position));
        // These are the winding and the slope of whatever part of it is in front of the eye.
        let plane = DMat3::from_cols(a.xyw(), b.xyw(), c.xyw()).transpose();
        let is_clockwise = plane.determinant() >= 0.0;
        let slope =
            plane.try_inverse().map_or(DVec2::ZERO, |inverse| (inverse * glam::dvec3(a.z, b.z, c.z)).truncate());
        if setup.culls(is_clockwise) {
            return;
        }
        let face = setup.face(is_clockwise, slope * setup.screen.depth_range);
        if setup.fill == FillMode::Point {
            return places.into_iter().for_each(|place| self.point(place, places[0], face));
        }
        self.with_attributes(places, places[0], |this| {
            [[0, 1], [1, 2], [2, 0]].into_iter().for_each(|ends| this.line(places, ends, face));
        });
    }

    /// Lights one pixel in each column of a flat line, or in each row of a steep one: the one nearest to it.
    fn line(&mut self, places: [u16; 3], ends: [usize; 2], face: Face) {
        let setup = &self.job.setup;
        let points = ends.map(|end| Point { position: self.vertex(places[end]).position, weights: WEIGHTS[end] });
        let cuts = Self::cuts(ends.map(|end| self.vertex(places[end])));
        let Some(points) = cuts.and_then(|outside| cut_line(points, outside)) else { return };
        let [from, to] = points.map(|point| setup.screen.corner(point.position));
        let change = to.place - from.place;
        let (along, across) =
            if change.x.abs() >= change.y.abs() { (I64Vec2::X, I64Vec2::Y) } else { (I64Vec2::Y, I64Vec2::X) };
        let (start, length) = (from.place.dot(along), change.dot(along));
        if length == 0 {
            return;
        }

        // The shape reaches half a pixel past the first and the last pixel, and half a pixel to each side.
        const HALF: i64 = SUBPIXELS / 2;
        let nearest_pixel = |place: i64| (place + HALF - 1) & !(SUBPIXELS - 1);
        let onward = HALF * length.signum();
        let reach = [
            nearest_pixel(start) - onward,
            nearest_pixel(start + length) + if setup.last_pixel { onward } else { -onward },
        ];
        let [first, last] = reach
            .map(|place| from.place + snap(change.as_dvec2() * ((place - start) as f64 / (length * SUBPIXELS) as f64)));
        let side = across * HALF * (last - first).perp_dot(across).signum();
        let corners = [first - side, last - side, last + side, first + side];
        let Some(bounds) = Bounds::new(&corners, setup.area) else { return };

        let value = from.values(points[0].weights);
        let step = (to.values(points[1].weights) - value) * (SUBPIXELS as f64 / length as f64);
        self.add(
            &corners,
            bounds,
            from.place,
            Gradients { value, along_x: step * along.x as f64, along_y: step * along.y as f64 },
            face,
        );
    }

    /// A square about a vertex. Its weights run from 0 to 1 across it, which makes a sprite's coordinates.
    fn point(&mut self, place: u16, leader: u16, face: Face) {
        let vertex = self.vertex(place);
        let size = f64::from(vertex.point_size.clamp(0.0, MOST_POINT_SIZE));
        let (centre, half) = (vertex.corner.place, snap(DVec2::splat(size / 2.0)).x);
        let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(|side| centre + I64Vec2::from(side) * half);
        let Some(bounds) = Bounds::new(&corners, self.job.setup.area).filter(|_| vertex.outside == Outside::NOTHING)
        else {
            return;
        };
        let gradients = Gradients {
            value: DVec4::new(vertex.corner.depth, 1.0, 0.5, 0.5),
            along_x: DVec4::Z / size,
            along_y: DVec4::W / size,
        };
        self.with_attributes([place; 3], leader, |this| this.add(&corners, bounds, centre, gradients, face));
    }

    #[inline]
    fn add<const N: usize>(
        &mut self,
        corners: &[I64Vec2; N],
        bounds: Bounds,
        anchor: I64Vec2,
        mut gradients: Gradients<DVec4>,
        face: Face,
    ) {
        gradients.value.x += face.bias;
        let mut primitive = Primitive::new(corners, bounds, anchor, gradients);
        (primitive.job, primitive.is_clockwise) = (self.number, face.is_clockwise);
        primitive.coefficients = self.chunk.coefficients.len() as u32;
        self.chunk.push(primitive);
    }
}
