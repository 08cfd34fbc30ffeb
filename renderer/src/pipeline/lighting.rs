//! Fixed-function lights and materials.

use fx_ir::shader::{Builder, Value, Vector};
use fx_ir::state::{LightKind, MaterialSource};

use super::derived::Quantity;
use super::transform::CameraVertex;
use super::{DIFFUSE, SPECULAR, Shader};

/// How much of each kind of light falls on a vertex.
struct Illumination {
    ambient: Vector,
    diffuse: Vector,
    specular: Vector,
}

impl Shader<'_> {
    /// The diffuse and the specular colour.
    pub(super) fn vertex_colors(&mut self, vertex: &CameraVertex) -> [Vector; 2] {
        let fixed = self.key.fixed();
        let (states, lights) = (fixed.lighting, fixed.lights);
        let black = Vector::splat(Builder::ZERO, 4);
        if !states.enabled() {
            let white = Vector::splat(Builder::ONE, 4);
            return [self.attribute(DIFFUSE).unwrap_or(white), self.attribute(SPECULAR).unwrap_or(black)];
        }

        let [diffuse, ambient, specular, emissive, global_ambient, power] = self.read(Quantity::Material);
        let mut sum = Illumination { ambient: global_ambient, diffuse: black, specular: black };
        for (index, kind) in (0..).zip(lights.into_iter().flatten()) {
            self.add_light(&mut sum, Quantity::Light(index), kind, vertex, power[0]);
        }

        let diffuse = self.material_color(states.diffuse_source(), diffuse);
        let ambient = self.material_color(states.ambient_source(), ambient);
        let specular = self.material_color(states.specular_source(), specular);
        let emissive = self.material_color(states.emissive_source(), emissive);
        let color = self.multiply_add(ambient, sum.ambient, emissive);
        let color = self.multiply_add(diffuse, sum.diffuse, color).first_n(3).join(diffuse[3]);
        [color, if states.specular() { self.multiply(specular, sum.specular) } else { black }]
    }

    /// The vertex's colour where `source` asks for it and there is one, else the material's.
    fn material_color(&mut self, source: MaterialSource, material: Vector) -> Vector {
        let from_vertex = match source {
            MaterialSource::Material => None,
            MaterialSource::Diffuse => self.attribute(DIFFUSE),
            MaterialSource::Specular => self.attribute(SPECULAR),
        };
        from_vertex.filter(|_| self.key.fixed().lighting.vertex_colors()).unwrap_or(material)
    }

    /// The unit vector from the eye toward the vertex, or along z for an eye that is infinitely far.
    pub(super) fn line_of_sight(&mut self, vertex: &CameraVertex) -> Vector {
        if self.key.fixed().lighting.local_viewer() {
            self.normalize(vertex.position.first_n(3))
        } else {
            [Builder::ZERO, Builder::ZERO, Builder::ONE].into()
        }
    }

    fn add_light(
        &mut self,
        sum: &mut Illumination,
        light: Quantity,
        kind: LightKind,
        vertex: &CameraVertex,
        power: Value,
    ) {
        let [diffuse, ambient, specular, place, axis, attenuation, cone] = self.read(light);
        let (mut toward, mut strength) = (axis.first_n(3), Vector::from(Builder::ONE));
        if kind != LightKind::Directional {
            let offset = self.subtract(place.first_n(3), vertex.position.first_n(3));
            let distance = self.length(offset);
            let (is_in_range, divisor) =
                (self.greater_equal(place[3], distance), self.polynomial(attenuation, distance));
            let attenuated = self.reciprocal(divisor);
            (toward, strength) = (self.normalize(offset), self.select(is_in_range, attenuated, 0.0));
        }
        if kind == LightKind::Spot {
            let cosine = self.dot(toward, axis.first_n(3));
            let spot = self.spot(cosine, cone);
            strength = self.multiply(strength, spot);
        }

        let sight = self.line_of_sight(vertex);
        let halfway = self.subtract(toward, sight);
        let halfway = self.normalize(halfway);
        let [to_light, to_half] = [toward, halfway].map(|direction| self.dot(vertex.normal, direction));
        let factors = self.lit(to_light, to_half, power);
        let factors = self.multiply(factors, strength);
        sum.ambient = self.multiply_add(ambient, factors[0], sum.ambient);
        sum.diffuse = self.multiply_add(diffuse, factors[1], sum.diffuse);
        sum.specular = self.multiply_add(specular, factors[2], sum.specular);
    }

    /// 1 inside the inner cone, fading to 0 at the outer one.
    fn spot(&mut self, cosine: Value, cone: Vector) -> Vector {
        let [outer, scale, falloff] = [cone[0], cone[1], cone[2]];
        let inside = self.subtract(cosine, outer);
        let share = self.multiply(inside, scale);
        let share = self.saturate(share);
        let (is_lit, faded) = (self.less(0.0, inside), self.pow(share, falloff));
        self.select(is_lit, faded, 0.0)
    }
}
