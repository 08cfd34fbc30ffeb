//! Ties parameters to what the host knows. Each tie is worked out once, when the effect loads.

mod address;
mod guess;
mod matrix;
mod parts;
mod quantity;
mod resolve;
mod semantic;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use fx_ir::effect::ParameterId;
use fx_runtime::{Effect, ParameterHandle};
use glam::Vec4;

pub(crate) use parts::{MOST_PARTS, leaves};
pub(crate) use quantity::{Context, TextureSource};

use crate::{Frame, Result, Subject};
use matrix::Space;
use quantity::{Quantity, Reading};

/// Says which parameters a host's own binding is for. Letter case does not matter in the last two.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BindKey {
    /// The parameter of this name, or a part of one such as `Lights[0].Color`.
    Name(String),
    /// Each parameter that has this semantic.
    Semantic(String),
    /// Each parameter, member and element that has this `SasBindAddress`, such as `Terrain.Map.CellSize`.
    Address(String),
}

pub(crate) type Provider =
    Arc<dyn Fn(&mut Effect, &ParameterHandle, &Frame, &Subject) -> fx_runtime::Result<()> + Send + Sync>;

enum Source {
    Standard(Quantity, Otherwise),
    Host(Provider),
}

/// What a bound part is when the host has no value for it.
enum Otherwise {
    Keep,
    Zero,
    /// The effect's own value, which waits here while the host's is in its place.
    Own(Option<Reading>),
}

struct Binding {
    handle: ParameterHandle,
    source: Source,
}

/// What the bindings of an effect are applied for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    /// A run begins, or its viewpoint or light changes.
    Run,
    Draw,
}

#[derive(Default)]
pub(crate) struct Bindings {
    by_name: HashMap<Arc<str>, ParameterId>,
    /// By the index of the parameter that each is a part of.
    bound: BTreeMap<usize, Vec<Binding>>,
    count: usize,
    /// Each normalised bind address, with the part that has it.
    addresses: Vec<(String, ParameterId, ParameterHandle)>,
    /// What was taken for what, of which the host has yet to be told.
    guesses: BTreeMap<usize, Vec<String>>,
}

impl Bindings {
    pub(crate) fn apply(
        &mut self,
        occasion: Occasion,
        effect: &mut Effect,
        context: &Context,
        subject: &Subject,
    ) -> Result<()> {
        for Binding { handle, source } in self.bound.values_mut().flatten() {
            let reading = match source {
                Source::Standard(quantity, _) if occasion == Occasion::Draw && !quantity.depends_on_subject() => None,
                Source::Standard(quantity, otherwise) => match (quantity.read(context, subject), otherwise) {
                    (Some(reading), Otherwise::Own(own @ None)) => {
                        *own = Some(read_like(effect, handle, reading)?);
                        Some(reading)
                    }
                    (None, Otherwise::Own(own)) => own.take(),
                    (None, Otherwise::Zero) => Some(Reading::Vector(Vec4::ZERO)),
                    (reading, _) => reading,
                },
                Source::Host(provide) => provide(effect, handle, context.frame, subject).map(|()| None)?,
            };
            reading.map_or(Ok(()), |reading| write(effect, handle, reading))?;
        }
        Ok(())
    }

    /// Puts the effect's own colours and textures back.
    pub(crate) fn end_run(&mut self, effect: &mut Effect) -> Result<()> {
        self.bound.values_mut().flatten().try_for_each(|binding| match &mut binding.source {
            Source::Standard(_, Otherwise::Own(own)) => {
                own.take().map_or(Ok(()), |own| write(effect, &binding.handle, own))
            }
            _ => Ok(()),
        })
    }

    /// How many parts are bound.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Whether runs overwrite any part of the parameter at this index.
    pub(crate) fn overwrites(&self, parameter: usize) -> bool {
        let mut bindings = self.bound.get(&parameter).into_iter().flatten();
        bindings.any(|binding| !matches!(binding.source, Source::Standard(_, Otherwise::Own(_))))
    }

    /// The indices of the parameters that hold a matrix which leads to clip space, or which places a mesh.
    pub(crate) fn placing_matrices(&self) -> impl Iterator<Item = usize> {
        let places = |binding: &Binding| match binding.source {
            Source::Standard(Quantity::Matrix { chain, .. }, _) => {
                !chain.inverse && (chain.to == Space::Clip || chain.from == Space::Object)
            }
            _ => false,
        };
        self.bound.iter().filter(move |(_, bindings)| bindings.iter().any(places)).map(|(&parameter, _)| parameter)
    }

    fn add(&mut self, parameter: ParameterId, handle: ParameterHandle, source: Source) {
        // Most parameters have one part.
        self.bound.entry(parameter.index()).or_insert_with(|| Vec::with_capacity(1)).push(Binding { handle, source });
        self.count += 1;
    }

    /// Lets one of the host's textures take the place of the effect's own.
    pub(crate) fn add_texture(&mut self, parameter: ParameterId, handle: ParameterHandle, source: TextureSource) {
        self.add(parameter, handle, Source::Standard(Quantity::Texture(source), Otherwise::Own(None)));
    }

    /// Drops the bindings of a part, and of all that is within it.
    pub(crate) fn remove(&mut self, parameter: ParameterId, part: &ParameterHandle) {
        let is_within = |path: &str| {
            path.strip_prefix(part.path()).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        if let Some(bindings) = self.bound.get_mut(&parameter.index()) {
            self.count -= bindings.extract_if(.., |binding| is_within(binding.handle.path())).count();
        }
        self.guesses.remove(&parameter.index());
    }

    /// The part of a parameter at `path`, and that parameter.
    pub(crate) fn part(&self, effect: &Effect, path: &str) -> Option<(ParameterId, ParameterHandle)> {
        let name = path.split(['.', '[', '@']).next()?;
        Some((*self.by_name.get(name)?, effect.parameter(path).ok()?))
    }

    /// The parts that `key` names.
    pub(crate) fn find(&self, effect: &Effect, key: &BindKey) -> Vec<(ParameterId, ParameterHandle)> {
        let parameters = effect.compiled().parameters.iter().enumerate();
        match key {
            BindKey::Name(path) => self.part(effect, path).into_iter().collect(),
            BindKey::Semantic(wanted) => parameters
                .filter(|(_, parameter)| parameter.semantic.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(wanted)))
                .filter_map(|(index, _)| Some((ParameterId::new(index), effect.parameter(index).ok()?)))
                .collect(),
            BindKey::Address(wanted) => {
                let wanted = address::normalized(wanted);
                self.addresses.iter().filter(|row| row.0 == wanted).map(|row| (row.1, row.2.clone())).collect()
            }
        }
    }

    pub(crate) fn add_provider(&mut self, parameter: ParameterId, handle: ParameterHandle, provider: Provider) {
        self.add(parameter, handle, Source::Host(provider));
    }

    pub(crate) fn take_guesses(&mut self) -> Vec<String> {
        std::mem::take(&mut self.guesses).into_values().flatten().collect()
    }
}

/// The present value of a part that takes readings like this one.
fn read_like(effect: &Effect, handle: &ParameterHandle, reading: Reading) -> Result<Reading> {
    Ok(match reading {
        Reading::Matrix(_) => Reading::Matrix(effect.get(handle)?),
        Reading::Vector(_) if handle.ty().cell_count() == 1 => Reading::Vector(Vec4::splat(effect.get(handle)?)),
        Reading::Vector(_) => Reading::Vector(effect.get(handle)?),
        Reading::Texture(_) => Reading::Texture(effect.get(handle)?),
    })
}

fn write(effect: &mut Effect, handle: &ParameterHandle, reading: Reading) -> Result<()> {
    Ok(match reading {
        Reading::Matrix(matrix) => effect.set(handle, matrix),
        // Four floats would set an int as a packed colour.
        Reading::Vector(vector) if handle.ty().cell_count() == 1 => effect.set(handle, vector.x),
        Reading::Vector(vector) => effect.set(handle, vector),
        Reading::Texture(texture) => effect.set(handle, texture),
    }?)
}

impl fmt::Debug for Bindings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.bound.values().flatten().map(|binding| binding.handle.path())).finish()
    }
}
