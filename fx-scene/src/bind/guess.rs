//! What a parameter may be meant for, going by its name. Games set most parameters in code, and leave them zero.

use fx_ir::effect::{Annotation, Class, Numeric, Scalar};
use glam::Vec4;

use super::matrix::{Chain, Space};
use super::quantity::{Anchor, Global, LightField, MaterialField, Quantity};
use super::semantic;
use crate::LightKind;
use crate::annotation::plain;
use crate::frame::LightKey;

/// Whether the lights among these names count from 0 or from 1.
pub(super) fn first_light_number<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    let lights = names.map(|name| Words { letters: plain(name), first_light: 0 }).filter(Words::is_of_light);
    usize::from(lights.filter_map(|light| light.digit()).min() != Some(0))
}

/// The quantity, and what to call it.
pub(super) fn quantity(
    name: &str,
    annotations: &[Annotation],
    ty: Numeric,
    first_light: usize,
) -> Option<(Quantity, String)> {
    let words = Words { letters: plain(name), first_light };
    let (quantity, meaning) = match (ty.scalar, ty.class, ty.columns) {
        (Scalar::Float, Class::Matrix(_), _) => {
            let chain = Chain::parse(name)?;
            let owner = if chain.of_light { "the light's " } else { "" };
            return Some((semantic::matrix(chain, annotations), format!("{owner}{}", chain.name())));
        }
        (Scalar::Float, _, 3 | 4) => words.placement().or_else(|| words.color()),
        (Scalar::Float, _, 2) => words.size(),
        (_, _, 1) => words.number(),
        _ => None,
    }?;
    Some((quantity, meaning.to_owned()))
}

struct Words {
    /// A name, as [`plain`] gives it.
    letters: String,
    first_light: usize,
}

type Guess = Option<(Quantity, &'static str)>;

impl Words {
    fn has(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.letters.contains(word))
    }

    fn is_of_light(&self) -> bool {
        self.has(&["light", "lamp", "sun"]) && !self.has(&["highlight", "lightmap", "sph", "coeff"])
    }

    fn digit(&self) -> Option<usize> {
        self.letters.chars().find_map(|letter| letter.to_digit(10)).map(|digit| digit as usize)
    }

    fn light(&self) -> LightKey {
        LightKey::Preferred(LightKind::Any, self.digit().map_or(0, |digit| digit.saturating_sub(self.first_light)))
    }

    fn placement(&self) -> Guess {
        let in_space = |space, words: &[&str]| self.has(words).then_some(space);
        let space = in_space(Space::Object, &["obj", "local", "model"]).unwrap_or(Space::World);
        if self.is_of_light() {
            let space = in_space(Space::View, &["view", "eye"]).unwrap_or(space);
            // A "light vector" points at the light, and a "light direction" most often away from it.
            if self.has(&["vec", "tolight"]) {
                Some((Quantity::Direction(Anchor::TowardLight(self.light()), space), "the direction to the light"))
            } else if self.has(&["diffuse", "spec", "col", "ambient", "intensity", "scale", "atten", "range"]) {
                None
            } else if self.has(&["dir"]) {
                Some((Quantity::Direction(Anchor::Light(self.light()), space), "the light's direction"))
            } else {
                let is_position =
                    self.has(&["pos"]) || self.letters.ends_with("light") || self.letters.ends_with("lightview");
                is_position.then(|| (Quantity::Position(Anchor::Light(self.light()), space), "the light's position"))
            }
        } else if self.has(&["eye", "cam", "viewpos", "viewdir"]) && !self.has(&["col"]) {
            Some(match self.has(&["dir", "vec"]) {
                true => (Quantity::Direction(Anchor::Camera, space), "the camera's direction"),
                false => (Quantity::Position(Anchor::Camera, space), "the camera's position"),
            })
        } else {
            None
        }
    }

    fn color(&self) -> Guess {
        let material = |field, meaning| Some((Quantity::Material(field), meaning));
        if self.has(&["clear", "back", "fog", "emiss", "shadow", "offset", "add", "bias"]) {
            None
        } else if self.has(&["ambient"]) && self.has(&["mat", "mtrl"]) {
            material(MaterialField::Ambient, "the material's ambient colour")
        } else if self.has(&["ambient"]) {
            Some((Quantity::Global(Global::Ambient), "the ambient light"))
        } else if self.is_of_light() && self.has(&["diffuse", "spec", "col", "intensity"]) {
            Some((Quantity::Light(self.light(), LightField::Color), "the light's colour"))
        } else if self.has(&["spec"]) {
            material(MaterialField::Specular, "the material's specular colour")
        } else if self.has(&["diffuse", "albedo", "material", "matcol", "tint"]) || self.letters.ends_with("color") {
            material(MaterialField::Diffuse, "the material's diffuse colour")
        } else if self.has(&["atten"]) {
            Some((Quantity::Constant(Vec4::X), "constant attenuation"))
        } else {
            self.has(&["lightscale"]).then_some((Quantity::Constant(Vec4::ONE), "1"))
        }
    }

    fn size(&self) -> Guess {
        if self.has(&["texelsize", "pixelsize", "rcpres", "invres", "invscreen", "invviewport"]) {
            Some((Quantity::Global(Global::PixelSize), "the size of a pixel"))
        } else {
            let is_size = self.has(&["viewport", "screensize", "screenres", "resolution", "targetsize", "texturesize"]);
            is_size.then_some((Quantity::Global(Global::ViewportSize), "the viewport's size"))
        }
    }

    fn number(&self) -> Guess {
        let ends = |words: &[&str]| words.iter().any(|word| self.letters.ends_with(word));
        let is_of_screen = self.has(&["screen", "viewport", "target"]);
        Some(if ends(&["elapsedtime", "deltatime", "timestep"]) {
            (Quantity::Global(Global::ElapsedTime), "the time since the last frame")
        } else if ends(&["time", "timer"]) && !self.has(&["life"]) {
            (Quantity::Global(Global::Time), "the time")
        } else if is_of_screen && ends(&["width"]) {
            (Quantity::Global(Global::ViewportWidth), "the viewport's width")
        } else if is_of_screen && ends(&["height"]) {
            (Quantity::Global(Global::ViewportHeight), "the viewport's height")
        } else if ends(&["shininess"]) || self.has(&["spec", "mat", "phong"]) && ends(&["power", "exponent"]) {
            (Quantity::Material(MaterialField::Power), "the material's specular power")
        } else if ends(&["alpha", "opacity"]) {
            (Quantity::Material(MaterialField::Opacity), "the material's opacity")
        } else if ends(&["intensity", "exposure", "gamma", "saturation", "brightness", "coefficient"]) {
            (Quantity::Constant(Vec4::ONE), "1")
        } else if self.is_of_light() && ends(&["range", "radius"]) {
            (Quantity::Light(self.light(), LightField::Range), "the light's range")
        } else {
            return None;
        })
    }
}
