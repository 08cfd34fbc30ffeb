//! A scene file, as it is written. `docs/scenes.md` describes each field.

use std::collections::BTreeMap;
use std::fmt;

use glam::{Vec3, Vec4};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};

use super::animation::Animation;
use crate::supply::TargetSize;
use crate::{LightKind, Value};

pub(super) const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
pub(super) struct SceneText {
    pub(super) version: u32,
    pub(super) background: Option<Color>,
    pub(super) ambient: Option<Color>,
    #[serde(default)]
    pub(super) camera: CameraText,
    pub(super) lights: Option<Vec<LightText>>,
    #[serde(default)]
    pub(super) targets: BTreeMap<String, TargetText>,
    #[serde(default)]
    pub(super) objects: Vec<ObjectText>,
    pub(super) passes: Option<Vec<PassText>>,
}

#[derive(Default, Deserialize)]
#[serde(rename = "Camera", default, deny_unknown_fields)]
pub(super) struct CameraText {
    pub(super) position: Option<Vector>,
    pub(super) target: Option<Vector>,
    pub(super) up: Option<Vector>,
    pub(super) field_of_view: Option<f32>,
    pub(super) near: Option<f32>,
    pub(super) far: Option<f32>,
    pub(super) animation: Vec<Animation>,
}

#[derive(Default, Deserialize)]
#[serde(rename = "Light", default, deny_unknown_fields)]
pub(super) struct LightText {
    pub(super) name: String,
    pub(super) kind: LightKind,
    pub(super) position: Option<Vector>,
    pub(super) target: Option<Vector>,
    pub(super) color: Option<Color>,
    pub(super) range: Option<f32>,
    pub(super) inner_angle: Option<f32>,
    pub(super) outer_angle: Option<f32>,
    pub(super) animation: Vec<Animation>,
}

#[derive(Default, Deserialize)]
#[serde(rename = "Target", default, deny_unknown_fields)]
pub(super) struct TargetText {
    pub(super) size: TargetSize,
    pub(super) format: Option<String>,
    pub(super) mipmaps: bool,
}

pub(super) type Values = BTreeMap<String, Value>;

#[derive(Default, Deserialize)]
#[serde(rename = "Object", default, deny_unknown_fields)]
pub(super) struct ObjectText {
    pub(super) name: String,
    pub(super) mesh: Option<String>,
    pub(super) fit: bool,
    pub(super) color: Option<Color>,
    pub(super) effect: Option<String>,
    pub(super) technique: Option<String>,
    pub(super) values: Values,
    pub(super) position: Vector,
    pub(super) rotation: Vector,
    pub(super) scale: Option<Vector>,
    pub(super) animation: Vec<Animation>,
}

#[derive(Deserialize)]
#[serde(rename = "Pass", deny_unknown_fields)]
pub(super) enum PassText {
    Objects {
        #[serde(default)]
        targets: Vec<String>,
        clear: Option<Color>,
        view: Option<String>,
        only: Option<Vec<String>>,
        effect: Option<String>,
        technique: Option<String>,
        #[serde(default)]
        values: Values,
    },
    Quad {
        #[serde(default)]
        targets: Vec<String>,
        clear: Option<Color>,
        effect: String,
        technique: Option<String>,
        #[serde(default)]
        values: Values,
        #[serde(default)]
        animation: Vec<Animation>,
    },
    Post {
        effect: String,
        technique: Option<String>,
        #[serde(default)]
        values: Values,
        #[serde(default)]
        animation: Vec<Animation>,
    },
}

/// Three numbers, or one for all three.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Vector(pub(super) Vec3);

/// Red, green, blue and alpha. Three numbers are opaque, and one is a grey.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Color(pub(super) Vec4);

fn finite_numbers(value: &Value) -> Vec<f32> {
    let Value::Numbers(numbers) = value else { return Vec::new() };
    let numbers = numbers.iter().map(|&number| Some(number as f32).filter(|number| number.is_finite()));
    numbers.collect::<Option<_>>().unwrap_or_default()
}

impl TryFrom<Value> for Vector {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match finite_numbers(&value)[..] {
            [all] => Ok(Self(Vec3::splat(all))),
            [x, y, z] => Ok(Self(Vec3::new(x, y, z))),
            _ => Err("expected three numbers, such as `(0, 1, 0)`"),
        }
    }
}

impl TryFrom<Value> for Color {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match finite_numbers(&value)[..] {
            [red, green, blue, alpha] => Ok(Self(Vec4::new(red, green, blue, alpha))),
            _ => Vector::try_from(value)
                .map(|vector| Self(vector.0.extend(1.0)))
                .map_err(|_| "expected three or four numbers, such as `(1, 0.5, 0)`"),
        }
    }
}

/// A number, a bool, a string, or numbers and bools in brackets of any kind and depth.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a number, a bool, a list of those or a string")
    }

    fn visit_bool<E: de::Error>(self, holds: bool) -> Result<Value, E> {
        self.visit_f64(holds.into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Numbers(vec![number]))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Value, A::Error> {
        let mut all = Vec::new();
        while let Some(element) = elements.next_element()? {
            let Value::Numbers(numbers) = element else { return Err(de::Error::custom("a list holds only numbers")) };
            all.extend(numbers);
        }
        Ok(Value::Numbers(all))
    }
}
