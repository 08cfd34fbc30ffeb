//! Ties parameters to what the host knows. Each tie is worked out once, when the effect loads.

mod address;
mod guess;
mod matrix;
mod quantity;
mod resolve;
mod semantic;

use std::fmt;
use std::sync::Arc;

use fx_ir::effect::ParameterId;
use fx_runtime::{Effect, ParameterHandle};

pub(crate) use quantity::{Context, Quantity, Reading, TextureSource};
pub(crate) use resolve::leaves;

use crate::{Frame, Result, Subject};
use matrix::Space;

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
    /// The fallback is for when the host has no value. With none, the parameter keeps what it has.
    Standard {
        quantity: Quantity,
        fallback: Option<Reading>,
    },
    Host(Provider),
}

struct Binding {
    parameter: ParameterId,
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
    list: Vec<Binding>,
    /// Each normalised bind address, with the part that has it.
    addresses: Vec<(String, ParameterId, ParameterHandle)>,
    /// What was taken for what, of which the host has yet to be told.
    guesses: Vec<(ParameterId, String)>,
}

impl Bindings {
    pub(crate) fn apply(
        &self,
        occasion: Occasion,
        effect: &mut Effect,
        context: &Context,
        subject: &Subject,
    ) -> Result<()> {
        for Binding { handle, source, .. } in &self.list {
            match source {
                Source::Standard { quantity, .. } if occasion == Occasion::Draw && !quantity.depends_on_subject() => {}
                Source::Standard { quantity, fallback } => {
                    quantity.read(context, subject).or(*fallback).map_or(Ok(()), |it| write(effect, handle, it))?;
                }
                Source::Host(provide) => provide(effect, handle, context.frame, subject)?,
            }
        }
        Ok(())
    }

    /// Whether any part of a parameter is bound to what changes. A material's colour counts as the effect's own.
    pub(crate) fn has(&self, parameter: ParameterId) -> bool {
        let is_material = |source: &Source| matches!(source, Source::Standard { quantity: Quantity::Material(_), .. });
        self.list.iter().any(|binding| binding.parameter == parameter && !is_material(&binding.source))
    }

    /// The parameters that hold a matrix which leads to clip space, or which places a mesh.
    pub(crate) fn placing_matrices(&self) -> impl Iterator<Item = ParameterId> {
        self.list.iter().filter_map(|binding| match binding.source {
            Source::Standard { quantity: Quantity::Matrix { chain, .. }, .. } => (!chain.inverse
                && (chain.to == Space::Clip || chain.from == Space::Object))
                .then_some(binding.parameter),
            _ => None,
        })
    }

    pub(crate) fn add(
        &mut self,
        parameter: ParameterId,
        handle: ParameterHandle,
        quantity: Quantity,
        fallback: Option<Reading>,
    ) {
        self.list.push(Binding { parameter, handle, source: Source::Standard { quantity, fallback } });
    }

    /// Makes `fallback` the value of a bound part for when the host has none, and says whether the part is bound.
    pub(crate) fn set_fallback(&mut self, part: &ParameterHandle, reading: Reading) -> bool {
        let binding = self.list.iter_mut().find(|binding| binding.handle.path() == part.path());
        let Some(Source::Standard { fallback, .. }) = binding.map(|binding| &mut binding.source) else { return false };
        *fallback = Some(reading);
        true
    }

    /// Drops the bindings of a part, and of all that is within it.
    pub(crate) fn remove(&mut self, parameter: ParameterId, part: &ParameterHandle) {
        let is_within = |path: &str| {
            path.strip_prefix(part.path()).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.list.retain(|binding| !is_within(binding.handle.path()));
        self.guesses.retain(|guess| guess.0 != parameter);
    }

    /// The parts that `key` names.
    pub(crate) fn find(&self, effect: &Effect, key: &BindKey) -> Vec<(ParameterId, ParameterHandle)> {
        let parameters = effect.compiled().parameters.iter().enumerate();
        match key {
            BindKey::Name(path) => part(effect, path).into_iter().collect(),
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
        self.list.push(Binding { parameter, handle, source: Source::Host(provider) });
    }

    pub(crate) fn take_guesses(&mut self) -> Vec<String> {
        self.guesses.drain(..).map(|guess| guess.1).collect()
    }
}

/// The part of a parameter at `path`, and that parameter.
pub(crate) fn part(effect: &Effect, path: &str) -> Option<(ParameterId, ParameterHandle)> {
    let name = path.split(['.', '[', '@']).next()?;
    let index = effect.compiled().parameters.iter().position(|parameter| *parameter.name == *name)?;
    Some((ParameterId::new(index), effect.parameter(path).ok()?))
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
        formatter.debug_set().entries(self.list.iter().map(|binding| binding.handle.path())).finish()
    }
}
