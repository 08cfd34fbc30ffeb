//! Handles, and the other ways to name a parameter.

use std::borrow::Cow;
use std::fmt;
use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;

use fx_ir::effect::{ParameterId, Type};

use super::Spot;
use super::spot::Floats;
use crate::effect::Effect;
use crate::effect::reload::is_same_type;
use crate::error::{Error, Result};

/// A parameter, a part of one or an annotation, found once so that using it costs no search.
///
/// It serves the effect that gave it, that effect's clones, and their reloaded versions for as long as its path leads
/// to the same type.
#[derive(Clone)]
pub struct ParameterHandle(Arc<Found>);

struct Found {
    family: NonZeroU64,
    plan: NonZeroU64,
    spot: Spot,
    /// Where an instance keeps the parameter's first cell.
    base: usize,
    /// Whether the parameter is in any pool that its effect joins.
    is_shared: bool,
    floats: Option<Floats>,
    path: String,
}

impl ParameterHandle {
    /// Its path, such as `Lights[2].Color`.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// Its type.
    pub fn ty(&self) -> &Type {
        &self.0.spot.ty
    }

    /// An element of an array.
    pub fn element(&self, index: usize) -> Result<Self> {
        self.part(self.0.spot.element(index), format_args!("[{index}]"))
    }

    /// Some elements of an array, as an array.
    pub fn range(&self, elements: Range<usize>) -> Result<Self> {
        self.part(self.0.spot.range(elements.clone()), format_args!("[{elements:?}]"))
    }

    /// A member of a struct.
    pub fn member(&self, name: &str) -> Result<Self> {
        self.part(self.0.spot.member(name), format_args!(".{name}"))
    }

    fn part(&self, spot: Option<Spot>, step: fmt::Arguments<'_>) -> Result<Self> {
        let path = format!("{}{step}", self.path());
        let spot = spot.ok_or_else(|| not_found(&path))?;
        Ok(Self(Arc::new(Found { floats: Floats::of(&spot, self.0.base), spot, path, ..*self.0 })))
    }

    /// The way for a handle from before a reload, and for an annotation, whose place each instance can change.
    #[inline(never)]
    fn find_again(&self, effect: &Effect) -> Result<Spot> {
        let Found { family, path, spot, .. } = &*self.0;
        if *family != effect.plan.family {
            return Err(Error::ForeignHandle(path.clone()));
        }
        let found = Spot::find(effect, path).filter(|found| is_same_type(&found.ty, &spot.ty));
        found.ok_or_else(|| Error::StaleHandle(path.clone()))
    }
}

impl fmt::Debug for ParameterHandle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "ParameterHandle({} {})", self.ty(), self.path())
    }
}

#[cold]
fn not_found(path: &str) -> Error {
    Error::NotFound(format!("parameter `{path}`"))
}

/// Names a parameter: a [`ParameterHandle`], an index, a [`ParameterId`] or a path.
///
/// A path is a name, then any of `[element]`, `[first..end]` and `.member`. `Name@Annotation` leads to an annotation.
/// Only annotations are found in any letter case.
pub trait ParameterKey {
    #[doc(hidden)]
    fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>>;

    /// Where its floats are, if that is known already and nothing but they need be written.
    #[doc(hidden)]
    #[inline]
    fn floats(&self, _: &Effect) -> Option<&Floats> {
        None
    }

    /// The path of a key that was located.
    #[doc(hidden)]
    fn path(&self, effect: &Effect) -> String;
}

impl ParameterKey for ParameterHandle {
    #[inline]
    fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>> {
        match self.0.plan == effect.plan.serial && self.0.spot.annotation.is_none() {
            true => Ok(Cow::Borrowed(&self.0.spot)),
            false => self.find_again(effect).map(Cow::Owned),
        }
    }

    #[inline]
    fn floats(&self, effect: &Effect) -> Option<&Floats> {
        let is_own = self.0.plan == effect.plan.serial && !(self.0.is_shared && effect.pool.is_some());
        self.0.floats.as_ref().filter(|_| is_own)
    }

    fn path(&self, _: &Effect) -> String {
        self.0.path.clone()
    }
}

impl ParameterKey for str {
    fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>> {
        Spot::find(effect, self).map(Cow::Owned).ok_or_else(|| not_found(self))
    }

    fn path(&self, _: &Effect) -> String {
        self.to_owned()
    }
}

impl ParameterKey for usize {
    fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>> {
        let spot = u32::try_from(*self).ok().and_then(|_| Spot::whole(effect, ParameterId::new(*self)));
        spot.map(Cow::Owned).ok_or_else(|| Error::NotFound(format!("parameter {self}")))
    }

    fn path(&self, effect: &Effect) -> String {
        effect.compiled().parameters[*self].name.to_string()
    }
}

impl ParameterKey for ParameterId {
    fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>> {
        self.index().locate(effect).map(|spot| Cow::Owned(spot.into_owned()))
    }

    fn path(&self, effect: &Effect) -> String {
        self.index().path(effect)
    }
}

macro_rules! keys_by_reference {
    ($(<$($generic:ident)?> $key:ty,)*) => {$(
        impl<$($generic: ParameterKey + ?Sized)?> ParameterKey for $key {
            #[inline]
            fn locate(&self, effect: &Effect) -> Result<Cow<'_, Spot>> {
                (**self).locate(effect)
            }

            #[inline]
            fn floats(&self, effect: &Effect) -> Option<&Floats> {
                (**self).floats(effect)
            }

            fn path(&self, effect: &Effect) -> String {
                ParameterKey::path(&**self, effect)
            }
        }
    )*};
}

keys_by_reference!(<K> &K, <> String, <> Arc<str>,);

impl Effect {
    /// A handle for a parameter, a part of one or an annotation.
    pub fn parameter(&self, key: impl ParameterKey) -> Result<ParameterHandle> {
        let (spot, path) = (key.locate(self)?.into_owned(), key.path(self));
        let (parameter, extent) = self.plan.layout.parameter(spot.parameter)?;
        let (family, plan, base, is_shared) =
            (self.plan.family, self.plan.serial, extent.cells.start, parameter.shared);
        let floats = Floats::of(&spot, base);
        Ok(ParameterHandle(Arc::new(Found { family, plan, spot, base, is_shared, floats, path })))
    }

    /// A handle for the first parameter with this semantic, in any letter case.
    pub fn parameter_by_semantic(&self, semantic: &str) -> Result<ParameterHandle> {
        let mut semantics = self.compiled().parameters.iter().map(|parameter| parameter.semantic.as_deref());
        let index = semantics.position(|found| found.is_some_and(|found| found.eq_ignore_ascii_case(semantic)));
        self.parameter(index.ok_or_else(|| Error::NotFound(format!("parameter with the semantic `{semantic}`")))?)
    }
}
