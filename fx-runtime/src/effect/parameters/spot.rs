//! Paths such as `Lights[2].Color`, and the parts of parameters that they lead to.

use std::ops::Range;

use fx_ir::effect::{ParameterId, Shape, Type};

use super::Owner;
use crate::effect::Effect;
use crate::effect::convert::Form;
use crate::effect::values::Extent;

/// A parameter or one of its annotations, or a part of either.
#[derive(Clone, Debug)]
pub struct Spot {
    pub(in crate::effect) parameter: ParameterId,
    pub(in crate::effect) annotation: Option<usize>,
    pub(super) ty: Type,
    /// Its place within the parameter or the annotation.
    pub(super) extent: Extent,
}

/// A spot that is all floats of one shape, which a value of that shape is simply copied to.
#[derive(Debug)]
pub struct Floats {
    pub(super) parameter: ParameterId,
    /// Its place in an instance.
    pub(super) cells: Range<usize>,
    pub(super) form: Form,
}

impl Floats {
    /// `base` is where an instance keeps the first cell of the spot's parameter.
    pub(super) fn of(spot: &Spot, base: usize) -> Option<Self> {
        let (form, Range { start, end }) = (Form::of(&spot.ty)?, &spot.extent.cells);
        spot.annotation.is_none().then_some(Self { parameter: spot.parameter, cells: base + start..base + end, form })
    }
}

pub(super) fn extent_of(ty: &Type) -> Extent {
    Extent { cells: 0..ty.cell_count() as usize, objects: 0..ty.object_count() as usize }
}

impl Spot {
    pub(super) fn whole(effect: &Effect, parameter: ParameterId) -> Option<Self> {
        let ty = effect.compiled().parameters.get(parameter.index())?.ty.clone();
        Some(Self { parameter, annotation: None, ty, extent: effect.plan.layout.extents[parameter.index()].at_start() })
    }

    pub(super) fn find(effect: &Effect, path: &str) -> Option<Self> {
        let by_name = &effect.plan.layout.by_name;
        if let Some(&parameter) = by_name.get(path) {
            return Self::whole(effect, parameter);
        }
        let (name, mut rest) = split_name(path);
        let mut spot = Self::whole(effect, *by_name.get(name)?)?;
        if let Some(after) = rest.strip_prefix('@') {
            let (owner, name);
            (owner, (name, rest)) = (Owner::Parameter(spot.parameter.index()), split_name(after));
            let index = effect.annotation_index(owner, name)?;
            let ty = effect.annotations(owner)[index].ty.clone();
            spot = Self { annotation: Some(index), extent: extent_of(&ty), ty, ..spot };
        }
        while !rest.is_empty() {
            let step;
            spot = if let Some(after) = rest.strip_prefix('.') {
                (step, rest) = split_name(after);
                spot.member(step)?
            } else {
                (step, rest) = rest.strip_prefix('[')?.split_once(']')?;
                match step.split_once("..") {
                    Some((start, end)) => spot.range(start.parse().ok()?..end.parse().ok()?)?,
                    None => spot.element(step.parse().ok()?)?,
                }
            };
        }
        Some(spot)
    }

    pub(super) fn part(&self) -> (&Type, &Extent) {
        (&self.ty, &self.extent)
    }

    /// The part of type `ty` that starts after this many cells and objects.
    fn inner(&self, ty: Type, cells: usize, objects: usize) -> Self {
        let start = Extent { cells: cells..cells, objects: objects..objects }.within(&self.extent);
        Self { extent: extent_of(&ty).within(&start), ty, ..*self }
    }

    pub(super) fn range(&self, Range { start, end }: Range<usize>) -> Option<Self> {
        let shape = &self.ty.shape;
        (start <= end && end <= self.ty.elements? as usize).then(|| {
            let ty = Type { shape: shape.clone(), elements: Some((end - start) as u32) };
            self.inner(ty, start * shape.cell_count() as usize, start * shape.object_count() as usize)
        })
    }

    pub(super) fn element(&self, index: usize) -> Option<Self> {
        let spot = self.range(index..index.checked_add(1)?)?;
        Some(Self { ty: spot.ty.element(), ..spot })
    }

    pub(super) fn member(&self, name: &str) -> Option<Self> {
        let Type { shape: Shape::Struct(members), elements: None } = &self.ty else { return None };
        let position = members.iter().position(|member| *member.name == *name)?;
        let before = |count: fn(&Type) -> u32| members[..position].iter().map(|it| count(&it.ty) as usize).sum();
        Some(self.inner(members[position].ty.clone(), before(Type::cell_count), before(Type::object_count)))
    }
}

/// The name at the start of a path, and the rest.
fn split_name(path: &str) -> (&str, &str) {
    path.split_at(path.find(['.', '[', '@']).unwrap_or(path.len()))
}
