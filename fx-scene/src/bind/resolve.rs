//! Works out what each parameter is bound to: by its address, else by its semantic, else by its name.

use std::collections::HashSet;

use fx_ir::effect::{Annotation, Class, Numeric, ParameterId};
use fx_runtime::{Effect, ParameterHandle};
use glam::Mat4;

use super::parts::{Part, leaves, parts};
use super::quantity::{Anchor, MaterialField, Quantity, Reading};
use super::{Bindings, Otherwise, Source, address, guess, semantic, write};
use crate::annotation::{Annotations, numeric, texture_type};
use crate::frame::LightKey;
use crate::{Material, Result, usage};

struct Resolver<'a> {
    bindings: Bindings,
    effect: &'a mut Effect,
    /// The number in the name of the effect's first light.
    first_light: usize,
    read: HashSet<ParameterId>,
}

impl Bindings {
    /// Finds the bindings of `effect`, and sets those that are constant. `reserved` parameters get none.
    pub(crate) fn resolve(effect: &mut Effect, reserved: &HashSet<ParameterId>) -> Result<Self> {
        let compiled = effect.compiled().clone();
        let first_light = guess::first_light_number(compiled.parameters.iter().map(|parameter| &*parameter.name));
        let by_name =
            compiled.parameters.iter().enumerate().rev().map(|(index, it)| (it.name.clone(), ParameterId::new(index)));
        let bindings = Self { by_name: by_name.collect(), ..Self::default() };
        let mut resolver = Resolver { bindings, effect, first_light, read: usage::read_numbers(&compiled) };
        for (index, parameter) in compiled.parameters.iter().enumerate() {
            let id = ParameterId::new(index);
            match parameter.annotations.text(&["SasBindAddress"]) {
                Some(address) => resolver.by_address(id, address)?,
                None if reserved.contains(&id) || parameter.ty.cell_count() == 0 => {}
                None => resolver.by_meaning(id, &parameter.annotations)?,
            }
        }
        Ok(resolver.bindings)
    }
}

impl Resolver<'_> {
    fn by_address(&mut self, parameter: ParameterId, address: &str) -> Result<()> {
        for part in parts(self.effect, parameter, address)? {
            let quantity = address::quantity(&part.address).filter(|it| part.is_leaf() && suits(it, &part.handle));
            self.bindings.addresses.push((part.address, parameter, part.handle.clone()));
            let otherwise = match quantity {
                None => continue,
                Some(Quantity::Texture(_)) => Otherwise::Own(None),
                Some(Quantity::Matrix { .. }) => Otherwise::Keep,
                // Lights past the last are zero.
                Some(_) => Otherwise::Zero,
            };
            quantity.map_or(Ok(()), |quantity| self.bind(parameter, part.handle, quantity, otherwise))?;
        }
        Ok(())
    }

    fn by_meaning(&mut self, parameter: ParameterId, annotations: &[Annotation]) -> Result<()> {
        // A control's zero is meant, and a guess about what nothing reads would only be noise.
        let is_control = annotations.named(&["UIWidget", "UIName", "UIMin", "SasUiControl"]).next().is_some();
        let may_guess = !is_control && self.read.contains(&parameter);
        for part in leaves(self.effect, parameter)? {
            let Some(ty) = numeric(part.handle.ty()) else { continue };
            let (name, numbers) = (part.name(), self.effect.get::<Vec<f32>>(&part.handle)?);
            let is_zero = numbers.iter().all(|&number| number == 0.0);
            let declared = part.semantic.as_deref().and_then(|semantic| semantic::quantity(semantic, annotations, ty));
            let quantity = match declared.or_else(|| semantic::by_convention(&name, annotations, ty)) {
                None if may_guess && (is_zero || is_identity(ty, &numbers)) => {
                    self.guess(parameter, &part, annotations, ty, is_zero)?
                }
                declared => declared,
            };
            let otherwise = match quantity {
                // Effects add this to their light, where a mesh's is meant to be multiplied by the ambient light.
                Some(Quantity::Material(MaterialField::Ambient)) if !is_zero => continue,
                Some(Quantity::Material(field)) => {
                    if is_zero {
                        write(self.effect, &part.handle, Reading::Vector(field.read(&Material::default())))?;
                    }
                    Otherwise::Own(None)
                }
                Some(Quantity::Constant(_)) if !is_zero => continue,
                _ => Otherwise::Keep,
            };
            let quantity = quantity.map(|quantity| for_element(quantity, part.element));
            quantity.map_or(Ok(()), |quantity| self.bind(parameter, part.handle, quantity, otherwise))?;
        }
        Ok(())
    }

    fn guess(
        &mut self,
        parameter: ParameterId,
        part: &Part,
        annotations: &[Annotation],
        ty: Numeric,
        is_zero: bool,
    ) -> Result<Option<Quantity>> {
        let name = part.name();
        let (quantity, meaning) = match guess::quantity(&name, annotations, ty, self.first_light) {
            Some((quantity, meaning)) => (Some(quantity), meaning),
            None if is_zero && matches!(ty.class, Class::Matrix(_)) => {
                write(self.effect, &part.handle, Reading::Matrix(Mat4::IDENTITY))?;
                (None, "the identity".into())
            }
            None => return Ok(None),
        };
        if part.element == 0 {
            self.bindings.guesses.entry(parameter.index()).or_default().push(format!("`{name}` is {meaning}"));
        }
        Ok(quantity)
    }

    fn bind(
        &mut self,
        parameter: ParameterId,
        handle: ParameterHandle,
        quantity: Quantity,
        otherwise: Otherwise,
    ) -> Result<()> {
        match quantity {
            Quantity::Constant(vector) => write(self.effect, &handle, Reading::Vector(vector))?,
            _ => self.bindings.add(parameter, handle, Source::Standard(quantity, otherwise)),
        }
        Ok(())
    }
}

fn is_identity(ty: Numeric, numbers: &[f32]) -> bool {
    let columns = usize::from(ty.columns);
    let mut cells = numbers.iter().enumerate();
    matches!(ty.class, Class::Matrix(_))
        && cells.all(|(cell, &number)| number == f32::from(cell / columns == cell % columns))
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
