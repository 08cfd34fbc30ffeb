//! Works out what each parameter is bound to: by its address, else by its semantic, else by its name.

use std::collections::HashSet;

use fx_ir::effect::{Class, Numeric, Parameter, ParameterId, Shape};
use fx_runtime::{Effect, ParameterHandle};
use glam::{Mat4, Vec4};

use super::quantity::{Anchor, MaterialField, Quantity, Reading};
use super::{Bindings, address, guess, semantic, write};
use crate::annotation::{Annotations, numbers_of, numeric, texture_type};
use crate::frame::LightKey;
use crate::{Material, Result};

/// The parts of one parameter that are bound or supplied. No palette of bones or list of lights is longer.
const MOST_PARTS: usize = 1024;

/// A part of a parameter, with the way to it.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) handle: ParameterHandle,
    address: String,
    /// Its place in the innermost array.
    element: usize,
}

impl Part {
    fn is_leaf(&self) -> bool {
        let ty = self.handle.ty();
        ty.elements.is_none() && !matches!(ty.shape, Shape::Struct(_))
    }

    fn collect(self, parts: &mut Vec<Self>) -> Result<()> {
        parts.push(self.clone());
        let Self { handle, address, element } = self;
        let count = match (handle.ty().elements, &handle.ty().shape) {
            (Some(elements), _) => elements as usize,
            (None, Shape::Struct(members)) => members.len(),
            (None, _) => 0,
        };
        for index in (0..count).take(MOST_PARTS) {
            let part = match (handle.ty().elements, &handle.ty().shape) {
                _ if parts.len() >= MOST_PARTS => break,
                (None, Shape::Struct(members)) => {
                    let name = &members[index].name;
                    Self {
                        handle: handle.member(name)?,
                        address: format!("{address}.{}", name.to_lowercase()),
                        element,
                    }
                }
                _ => {
                    Self { handle: handle.element(index)?, address: address::element(&address, index), element: index }
                }
            };
            part.collect(parts)?;
        }
        Ok(())
    }
}

/// A parameter, and all its elements and members.
fn parts(effect: &Effect, parameter: ParameterId, address: String) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    Part { handle: effect.parameter(parameter)?, address, element: 0 }.collect(&mut parts)?;
    Ok(parts)
}

/// The numbers, vectors, matrices and objects in a parameter.
pub(crate) fn leaves(effect: &Effect, parameter: ParameterId) -> Result<impl Iterator<Item = Part> + use<>> {
    Ok(parts(effect, parameter, String::new())?.into_iter().filter(Part::is_leaf))
}

impl Bindings {
    /// Finds the bindings of `effect`, and sets those that are constant. `reserved` parameters get none.
    pub(crate) fn resolve(effect: &mut Effect, reserved: &HashSet<ParameterId>) -> Result<Self> {
        let (mut bindings, compiled) = (Self::default(), effect.compiled().clone());
        let first_light = guess::first_light_number(compiled.parameters.iter().map(|parameter| &*parameter.name));
        for (index, parameter) in compiled.parameters.iter().enumerate() {
            let id = ParameterId::new(index);
            match (parameter.annotations.text(&["SasBindAddress"]), numeric(&parameter.ty)) {
                (Some(address), _) => bindings.bind_address(effect, id, address)?,
                (None, Some(ty)) if !reserved.contains(&id) => {
                    bindings.bind_numbers(effect, id, parameter, ty, first_light)?
                }
                _ => {}
            }
        }
        Ok(bindings)
    }

    fn bind_address(&mut self, effect: &mut Effect, parameter: ParameterId, address: &str) -> Result<()> {
        for part in parts(effect, parameter, address::normalized(address))? {
            let quantity =
                address::quantity(&part.address).filter(|quantity| part.is_leaf() && suits(quantity, &part.handle));
            self.addresses.push((part.address, parameter, part.handle.clone()));
            // Lights past the last are zero.
            let is_of_light = |quantity: &Quantity| {
                matches!(quantity, Quantity::Light(..) | Quantity::Position(..) | Quantity::Direction(..))
            };
            let fallback =
                quantity.as_ref().filter(|quantity| is_of_light(quantity)).map(|_| Reading::Vector(Vec4::ZERO));
            quantity.map_or(Ok(()), |quantity| self.bind(effect, parameter, part.handle, quantity, fallback))?;
        }
        Ok(())
    }

    fn bind_numbers(
        &mut self,
        effect: &mut Effect,
        id: ParameterId,
        parameter: &Parameter,
        ty: Numeric,
        first_light: usize,
    ) -> Result<()> {
        let Parameter { name, annotations, .. } = parameter;
        let initial = numbers_of(&parameter.ty, &parameter.initial);
        let is_zero = initial.iter().all(|&number| number == 0.0);
        let is_matrix = matches!(ty.class, Class::Matrix(_));
        let is_identity = is_matrix
            && (0..ty.cell_count()).zip(&initial).all(|(cell, &number)| {
                number == f64::from(cell / u32::from(ty.columns) == cell % u32::from(ty.columns))
            });

        let declared = parameter.semantic.as_deref().and_then(|semantic| semantic::quantity(semantic, annotations, ty));
        let declared = declared.or_else(|| semantic::by_convention(name, annotations, ty));
        // A control's zero is meant.
        let is_unset = (is_zero || is_identity) && annotations.named(&["UIWidget", "UIName", "UIMin"]).next().is_none();
        let guessed =
            (declared.is_none() && is_unset).then(|| guess::quantity(name, annotations, ty, first_light)).flatten();
        let quantity = match (declared, guessed) {
            (Some(quantity), _) => quantity,
            (None, Some((quantity, meaning))) => {
                self.guesses.push((id, format!("`{name}` is {meaning}")));
                quantity
            }
            (None, None) if is_matrix && is_zero => {
                self.guesses.push((id, format!("`{name}` is the identity")));
                return leaves(effect, id)?
                    .try_for_each(|part| write(effect, &part.handle, Reading::Matrix(Mat4::IDENTITY)));
            }
            (None, None) => return Ok(()),
        };

        let fallback = match quantity {
            // Effects add this to their light, where a mesh's is meant to be multiplied by the ambient light.
            Quantity::Material(MaterialField::Ambient) if !is_zero => return Ok(()),
            Quantity::Material(_) if parameter.ty.elements.is_some() && !is_zero => return Ok(()),
            Quantity::Material(field) if is_zero => Some(field.read(&Material::default())),
            Quantity::Material(_) => Some(Vec4::from(std::array::from_fn(|n| *initial.get(n).unwrap_or(&0.0) as f32))),
            Quantity::Constant(_)
                if !is_zero
                    && parameter.semantic.as_ref().is_none_or(|it| !it.eq_ignore_ascii_case("ControlObject")) =>
            {
                return Ok(());
            }
            _ => None,
        };
        for Part { handle, element, .. } in leaves(effect, id)? {
            if let Some(first) = fallback {
                write(effect, &handle, Reading::Vector(first))?;
            }
            self.bind(effect, id, handle, for_element(quantity.clone(), element), fallback.map(Reading::Vector))?;
        }
        Ok(())
    }

    fn bind(
        &mut self,
        effect: &mut Effect,
        parameter: ParameterId,
        handle: ParameterHandle,
        quantity: Quantity,
        fallback: Option<Reading>,
    ) -> Result<()> {
        match quantity {
            Quantity::Constant(vector) => write(effect, &handle, Reading::Vector(vector))?,
            _ => self.add(parameter, handle, quantity, fallback),
        }
        Ok(())
    }
}

fn suits(quantity: &Quantity, handle: &ParameterHandle) -> bool {
    match (quantity, numeric(handle.ty())) {
        (Quantity::Texture(_), _) => texture_type(handle.ty()).is_some(),
        (_, Some(ty)) => matches!(quantity, Quantity::Matrix { .. }) == matches!(ty.class, Class::Matrix(_)),
        (_, None) => false,
    }
}

/// An array of matrices is a palette of joints, and an array that is about a light is about one light after another.
fn for_element(mut quantity: Quantity, element: usize) -> Quantity {
    match &mut quantity {
        Quantity::Matrix { light: None, joint, .. } => *joint = element,
        Quantity::Matrix { light: Some(key), .. }
        | Quantity::Light(key, _)
        | Quantity::Position(Anchor::Light(key), _)
        | Quantity::Direction(Anchor::Light(key) | Anchor::TowardLight(key), _) => {
            if let LightKey::Preferred(_, index) = key {
                *index = index.saturating_add(element);
            }
        }
        _ => {}
    }
    quantity
}
