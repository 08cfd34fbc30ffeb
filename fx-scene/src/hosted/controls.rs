//! The controls that an effect's UI annotations describe.

use std::sync::Arc;

use fx_ir::effect::{Class, Parameter, Scalar};

use super::HostedEffect;
use crate::annotation::{Annotations, numeric, plain};

/// A number or a vector that a person may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// The parameter's name.
    pub parameter: Arc<str>,
    /// What to call it: its `UIName` or `SasUiLabel`, or else its name.
    pub label: String,
    /// Its `UIHelp` or `SasUiDescription`.
    pub help: Option<String>,
    /// What to show.
    pub widget: Widget,
    /// How many numbers it has, from 1 to 4.
    pub components: usize,
    /// Whether they are whole.
    pub is_integer: bool,
}

/// The kind of a [`Control`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Widget {
    /// A slider for each number. At the share `t` of its length, the value is `min + (max - min) * t.powf(power)`.
    Slider {
        /// The value at its start.
        min: f64,
        /// The value at its end.
        max: f64,
        /// The distance between its stops, or 0 if it has none.
        step: f64,
        /// Its curve.
        power: f64,
    },
    /// A field for each number.
    Number {
        /// The least value, which may be infinite.
        min: f64,
        /// The greatest value, which may be infinite.
        max: f64,
        /// What one click adds, or 0 if the effect does not say.
        step: f64,
    },
    /// Red, green, blue and perhaps alpha.
    Color,
    /// A vector whose length should stay 1.
    Direction,
    /// A bool.
    Checkbox,
    /// Choices. The value is the index of one.
    List(Vec<String>),
}

impl HostedEffect {
    /// A control for each number and vector that is not bound, and not hidden by its annotations.
    pub fn controls(&self) -> Vec<Control> {
        let parameters = self.effect.compiled().parameters.iter().enumerate();
        let free = parameters.filter(|(index, _)| !self.bindings.overwrites(*index));
        free.filter_map(|(_, parameter)| control(parameter)).collect()
    }
}

fn control(parameter: &Parameter) -> Option<Control> {
    let Parameter { name, semantic, ty, annotations, .. } = parameter;
    let numeric = numeric(ty).filter(|numeric| ty.elements.is_none() && !matches!(numeric.class, Class::Matrix(_)))?;
    let asked = plain(annotations.text(&["UIWidget", "SasUiControl", "UIType"]).unwrap_or_default());
    let semantic = plain(semantic.as_deref().unwrap_or_default());
    let is_hidden = asked == "none" || annotations.flag(&["SasUiVisible", "UIVisible"]) == Some(false);
    if is_hidden || ["standardsglobal", "sasglobal"].contains(&&*semantic) || &**name == "BCLR" {
        return None;
    }

    let (min, max) = (annotations.number(&["UIMin", "SasUiMin"]), annotations.number(&["UIMax", "SasUiMax"]));
    let stride = annotations.number(&["UIStep", "SasUiStride"]);
    let choices = annotations.text(&["SasUiEnum"]).filter(|_| numeric.columns == 1);
    let is_vector = numeric.columns >= 3 && numeric.scalar == Scalar::Float;
    let is_called = |words: &[&str]| {
        let name = if asked.is_empty() { plain(name) + &semantic } else { asked.clone() };
        is_vector && words.iter().any(|word| name.contains(word))
    };
    let widget = match (choices, min.zip(max).filter(|(min, max)| min < max)) {
        (Some(choices), _) => Widget::List(choices.split(',').map(|choice| choice.trim().to_owned()).collect()),
        _ if numeric.scalar == Scalar::Bool => Widget::Checkbox,
        _ if is_called(&["color", "colour", "tint", "diffuse", "ambient", "specular", "emissive"]) => Widget::Color,
        _ if is_called(&["direction"])
            || is_vector && annotations.flag(&["SasNormalize", "Normalize"]) == Some(true) =>
        {
            Widget::Direction
        }
        (None, Some((min, max))) if !["numeric", "spinner"].contains(&&*asked) => {
            let steps = annotations.number(&["SasUiSteps", "SasUiStep"]).filter(|&steps| steps >= 1.0);
            let step = steps.map(|steps| (max - min) / steps).or(stride).unwrap_or(0.0);
            let power = annotations.number(&["SasUiStepsPower"]).filter(|&power| power > 0.0).unwrap_or(1.0);
            Widget::Slider { min, max, step, power }
        }
        _ => {
            let (min, max) = (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY));
            Widget::Number { min, max: max.max(min), step: stride.unwrap_or(0.0) }
        }
    };
    Some(Control {
        parameter: name.clone(),
        label: annotations.text(&["UIName", "SasUiLabel"]).unwrap_or(name).to_owned(),
        help: annotations.text(&["UIHelp", "SasUiDescription"]).map(str::to_owned),
        widget,
        components: numeric.columns.into(),
        is_integer: numeric.scalar != Scalar::Float,
    })
}
