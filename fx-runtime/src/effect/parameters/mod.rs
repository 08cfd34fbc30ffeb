//! Finding parameters, and getting and setting their values.

mod annotations;
mod block;
mod handle;
mod pool;
mod spot;

pub(super) use annotations::EditedAnnotations;
pub use annotations::Owner;
pub use block::{BlockRecorder, ParameterBlock};
pub use handle::{ParameterHandle, ParameterKey};
pub use pool::EffectPool;
pub(super) use pool::Membership;
use spot::Spot;

use super::Effect;
use super::convert::{FromParameter, Source, Target, ToParameter};
use crate::error::{Error, Result};

impl Effect {
    /// Sets a parameter, a part of one or an annotation. [`ToParameter`] lists the types and their conversions.
    ///
    /// Within a pass, the device sees the value at the next commit.
    #[inline(always)]
    pub fn set<V: ToParameter>(&mut self, key: impl ParameterKey, value: V) -> Result<()> {
        if let Some(floats) = key.floats(self)
            && let Some(is_changed) = value.copy_to(floats.form, &mut self.values.data.cells[floats.cells.clone()])
        {
            self.values.note_set(floats.parameter, is_changed);
            return Ok(());
        }
        self.set_any(key, value)
    }

    #[inline(never)]
    fn set_any(&mut self, key: impl ParameterKey, value: impl ToParameter) -> Result<()> {
        let spot = key.locate(self)?;
        match self.write(&spot, |target| value.write(target)) {
            true => Ok(()),
            false => Err(wrong_type(key.path(self), &spot.ty, value.describe())),
        }
    }

    /// The value of a parameter, a part of one or an annotation. [`FromParameter`] lists the types.
    pub fn get<V: FromParameter>(&self, key: impl ParameterKey) -> Result<V> {
        let spot = key.locate(self)?;
        self.read(&spot).ok_or_else(|| wrong_type(key.path(self), &spot.ty, V::describe()))
    }

    /// Lets `write` at the value, wherever it is kept, and passes on whether it could.
    #[inline]
    fn write(&mut self, spot: &Spot, write: impl FnOnce(&mut Target<'_>) -> bool) -> bool {
        if let Some(index) = spot.annotation {
            return self.write_annotation(Owner::Parameter(spot.parameter.index()), index, spot.part(), write);
        }
        let layout = &self.plan.layout;
        let extent = spot.extent.within(&layout.extents[spot.parameter.index()]);
        let scalars = &layout.scalars[extent.cells.clone()];
        if let Some(pool) = &self.pool
            && pool.shares(spot.parameter)
        {
            return pool.write(spot, scalars, write);
        }
        let mut target = Target::new(&spot.ty, scalars, &mut self.values.data, &extent);
        let (fits, is_changed) = (write(&mut target), target.is_changed);
        if fits {
            self.values.note_set(spot.parameter, is_changed);
        }
        fits
    }

    fn read<V: FromParameter>(&self, spot: &Spot) -> Option<V> {
        if let Some(index) = spot.annotation {
            return self.read_annotation(Owner::Parameter(spot.parameter.index()), index, spot.part());
        }
        let layout = &self.plan.layout;
        let extent = spot.extent.within(&layout.extents[spot.parameter.index()]);
        let scalars = &layout.scalars[extent.cells.clone()];
        match self.pool.as_ref().and_then(|pool| pool.lock(spot.parameter)) {
            Some(shared) => V::read(&Source::new(&spot.ty, scalars, &shared, &spot.extent)),
            None => V::read(&Source::new(&spot.ty, scalars, &self.values.data, &extent)),
        }
    }
}

#[cold]
fn wrong_type(parameter: String, declared: &fx_ir::effect::Type, given: String) -> Error {
    Error::WrongType { parameter, declared: declared.to_string(), given }
}
