//! The elements and members of a parameter.

use std::sync::Arc;

use fx_ir::effect::{ParameterId, Shape};
use fx_runtime::{Effect, ParameterHandle};

use super::address;
use crate::Result;

/// The parts of one parameter that are bound or supplied. No palette of bones or list of lights is longer.
pub(crate) const MOST_PARTS: usize = 1024;

/// A part of a parameter, with the way to it.
#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) handle: ParameterHandle,
    /// Its normalised bind address, if the parameter has one.
    pub(super) address: String,
    /// Its own semantic, or its array's.
    pub(super) semantic: Option<Arc<str>>,
    /// Its place in the innermost array.
    pub(super) element: usize,
}

impl Part {
    pub(super) fn is_leaf(&self) -> bool {
        let ty = self.handle.ty();
        ty.elements.is_none() && !matches!(ty.shape, Shape::Struct(_))
    }

    /// Its path without subscripts.
    pub(super) fn name(&self) -> String {
        self.handle.path().split(['[', ']']).step_by(2).collect()
    }

    fn collect(self, parts: &mut Vec<Self>) -> Result<()> {
        if parts.len() == MOST_PARTS {
            return Ok(());
        }
        parts.push(self.clone());
        match (self.handle.ty().elements, &self.handle.ty().shape) {
            (Some(elements), _) => (0..elements as usize).take(MOST_PARTS - parts.len()).try_for_each(|element| {
                let (handle, address) = (self.handle.element(element)?, address::element(&self.address, element));
                Self { handle, address, element, semantic: self.semantic.clone() }.collect(parts)
            }),
            (None, Shape::Struct(members)) => members.iter().take(MOST_PARTS - parts.len()).try_for_each(|member| {
                let address = format!("{}.{}", self.address, member.name.to_lowercase());
                let handle = self.handle.member(&member.name)?;
                Self { handle, address, element: self.element, semantic: member.semantic.clone() }.collect(parts)
            }),
            (None, _) => Ok(()),
        }
    }
}

/// A parameter that has this address, and all its elements and members.
pub(super) fn parts(effect: &Effect, parameter: ParameterId, address: &str) -> Result<Vec<Part>> {
    let (handle, semantic) = (effect.parameter(parameter)?, effect.compiled().parameters[parameter].semantic.clone());
    let mut parts = Vec::new();
    Part { handle, address: address::normalized(address), semantic, element: 0 }.collect(&mut parts)?;
    Ok(parts)
}

/// The numbers, vectors, matrices and objects in a parameter.
pub(crate) fn leaves(effect: &Effect, parameter: ParameterId) -> Result<impl Iterator<Item = Part> + use<>> {
    Ok(parts(effect, parameter, "")?.into_iter().filter(Part::is_leaf))
}
