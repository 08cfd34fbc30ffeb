//! An effect with all that a host must give it: bound parameters, textures, targets, and the running of its scripts.

mod controls;
mod fixed;
mod footprint;
mod host;
mod run;
mod technique;
mod values;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use fx_ir::effect::{Object, ParameterId, Setting};
use fx_ir::state::State;
use fx_parser::Report;
use fx_runtime::{Device, Effect, TextureHandle};

pub use controls::{Control, Widget};
pub(crate) use fixed::{Assigned, FixedFunction, with_states};
pub use host::{Host, Painter};
pub(crate) use run::{QuadHost, Run};
pub use technique::{MmdDraw, MmdPass};
pub use values::Value;

use crate::bind::{BindKey, Bindings, Provider};
use crate::budget::{Budget, Hold};
use crate::error::{Wording, note, refusal};
use crate::script::{Command, Memory, Scripts};
use crate::supply::{Supply, Target, texture_values};
use crate::{Assets, Mesh, Result, ScriptClass, ScriptOrder, usage};
use technique::Techniques;
use values::Given;

/// An effect that is ready to run in a frame of the host's.
///
/// Its standard semantics and bind addresses are resolved, its textures loaded and its scripts checked. Its targets are
/// made when it first runs. They stay on the device until [`destroy`](Self::destroy).
///
/// ```
/// use fx_runtime::{Device, Effect};
/// use fx_scene::{Assets, Frame, Geometry, Host, HostedEffect, Mesh, Painter, Subject};
///
/// struct Model(Mesh);
///
/// impl Host for Model {
///     fn draw(&mut self, _: &Geometry, painter: &mut Painter<'_>) -> fx_scene::Result<()> {
///         painter.draw(&Subject::new(glam::Mat4::IDENTITY), &self.0.whole())
///     }
/// }
///
/// fn draw_once(device: &mut Device, effect: Effect, model: &mut Model) -> fx_scene::Result<()> {
///     let mut assets = Assets::default();
///     let mut hosted = HostedEffect::new(device, effect, "shaders/wood.fx", &mut assets)?;
///     hosted.run(device, &Frame::new([640, 480]), model)
/// }
/// ```
pub struct HostedEffect {
    path: Arc<Path>,
    effect: Effect,
    scripts: Scripts,
    bindings: Bindings,
    supply: Supply,
    techniques: Techniques,
    memory: Memory,
    quad: Mesh,
    budget: Budget,
    _hold: Hold,
    only_pass: Option<usize>,
    /// Whether the next run is the first on new targets.
    is_fresh: bool,
    messages: Vec<Report>,
    // What the host has asked for, which a new version of the effect takes over.
    given: Given,
    providers: Vec<(BindKey, Provider)>,
}

impl HostedEffect {
    /// Prepares `effect`. The files that it names are looked for beside `path`, which also appears in messages.
    ///
    /// An effect that is to share parameters should join its pool first. Textures that it has already are left alone.
    ///
    /// # Errors
    /// If a script is faulty, no technique suits the device, or it or its textures are past the limits.
    pub fn new(device: &mut Device, effect: Effect, path: impl AsRef<Path>, assets: &mut Assets) -> Result<Self> {
        assets.begin_loading();
        Self::load(device, effect, path.as_ref(), assets)
    }

    /// As [`new`](Self::new), but its steps count together with those of all that a scene has loaded before it.
    pub(crate) fn load(device: &mut Device, effect: Effect, path: &Path, assets: &mut Assets) -> Result<Self> {
        let mut hosted = Self::prepare(device, effect, path, assets).map_err(|error| error.about(path))?;
        if hosted.technique().is_none() {
            hosted
                .messages
                .push(note("no technique is for the `object` pass of a plain model, which gets the default shader"));
        }
        Ok(hosted)
    }

    fn prepare(device: &mut Device, mut effect: Effect, path: &Path, assets: &mut Assets) -> Result<Self> {
        let (compiled, mut messages) = (effect.compiled().clone(), Vec::new());
        let size = footprint::footprint(&compiled);
        let hold = assets.load_steps.spend(size, 1).and_then(|()| assets.budget.hold(size));
        let hold = hold.map_err(refusal("the effect cannot be hosted"))?;
        let scripts = Scripts::new(&compiled, path, assets.limits(), &mut messages)?;
        let reserved = scripts.own_numbers().chain(texture_values(&compiled).map(|request| request.0));
        let mut bindings = Bindings::resolve(&mut effect, &reserved.collect())?;
        let techniques = Techniques::new(&effect, &scripts, device.caps(), None)?;
        let supply = Supply::plan(&mut effect, path, &scripts, &mut bindings, device, assets)?;
        Ok(Self {
            path: path.into(),
            effect,
            scripts,
            bindings,
            supply,
            techniques,
            memory: Memory::default(),
            quad: assets.quad(device)?,
            budget: assets.budget.clone(),
            _hold: hold,
            only_pass: None,
            is_fresh: true,
            messages,
            given: Given::default(),
            providers: Vec::new(),
        })
    }

    /// Prepares a new version of the effect. It has the values, bindings and technique that the host gave this one, as
    /// far as they still fit. Everything else starts from the new source.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn successor(&self, device: &mut Device, effect: Effect, assets: &mut Assets) -> Result<Self> {
        let mut next = Self::new(device, effect, &self.path, assets)?;
        for (key, provider) in &self.providers {
            next.add_provider(key.clone(), provider.clone());
        }
        for (name, value) in self.given.in_order() {
            // A parameter that is gone or has another type takes its value with it.
            drop(value.map_or(Ok(()), |value| next.set_value(name, value)).and_then(|()| next.unbind(name)));
        }
        let pick = self.techniques.pick().map(|index| &self.effect.compiled().techniques[index].name);
        let pick = pick.and_then(|name| next.effect.compiled().techniques.iter().position(|it| it.name == *name));
        if pick.is_some() && next.set_technique(device, pick).is_err() {
            next.messages.push(Report::warning("the chosen technique is no longer valid, so another is taken"));
        }
        next.only_pass = self.only_pass;
        Ok(next)
    }

    /// The path that it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn shared_path(&self) -> Arc<Path> {
        self.path.clone()
    }

    /// The effect.
    pub fn effect(&self) -> &Effect {
        &self.effect
    }

    /// The effect, to set parameters that are not [bound](Self::is_bound).
    pub fn effect_mut(&mut self) -> &mut Effect {
        &mut self.effect
    }

    /// Its `ScriptClass`.
    pub fn class(&self) -> ScriptClass {
        self.scripts.class
    }

    /// Its `ScriptOrder`.
    pub fn order(&self) -> ScriptOrder {
        self.scripts.order
    }

    /// Whether its present technique calls [`Host::draw_beneath`].
    pub fn draws_beneath(&self) -> bool {
        self.has_command(|command| *command == Command::External)
    }

    pub(crate) fn has_command(&self, is_wanted: impl FnMut(&Command) -> bool) -> bool {
        self.scripts.commands(self.technique()).any(is_wanted)
    }

    /// Whether its scripts and annotations leave it to the host to say what it is for.
    pub(crate) fn is_plain(&self) -> bool {
        self.class() != ScriptClass::Scene && self.order() == ScriptOrder::Standard && !self.draws_beneath()
    }

    /// Whether its present technique reads a matrix that places a mesh or projects it.
    pub(crate) fn places_geometry(&self) -> bool {
        let uses = |parameter| self.technique().is_some_and(|it| self.effect.uses(it, parameter) == Ok(true));
        // Asking about one technique takes a walk through it, so what no technique reads is ruled out first.
        let read = usage::read_numbers(self.effect.compiled());
        self.bindings.placing_matrices().map(ParameterId::new).filter(|it| read.contains(it)).any(uses)
    }

    /// Whether its present technique has a shader.
    pub(crate) fn has_shaders(&self) -> bool {
        let passes = self.technique().into_iter().flat_map(|index| &self.effect.compiled().techniques[index].passes);
        passes.flat_map(|pass| &pass.assignments).any(|assignment| {
            let is_null = assignment.value == Setting::Object(Object::Shader(None));
            matches!(assignment.state, State::VertexShader | State::PixelShader) && !is_null
        })
    }

    /// Makes its targets for a viewport of this size, unless they fit already. [`run`](Self::run) does so too; call
    /// this first where another effect reads them.
    ///
    /// # Errors
    /// If they are past the limits, or the device cannot make them.
    pub fn resize(&mut self, device: &mut Device, size: [u32; 2]) -> Result<()> {
        let refreshed = self.supply.refresh(&mut self.effect, device, size, &self.budget);
        self.is_fresh |= refreshed.map_err(|error| error.about(&self.path))?;
        Ok(())
    }

    /// The targets that it has made, by the names of their parameters.
    pub fn targets(&self) -> impl Iterator<Item = (Arc<str>, TextureHandle)> {
        self.supply.targets().filter_map(Target::listing)
    }

    pub(crate) fn supply(&self) -> &Supply {
        &self.supply
    }

    /// The warnings and notes since the last call: stand-ins, guesses, skipped commands and techniques passed over.
    pub fn take_messages(&mut self) -> Vec<Report> {
        let mut messages = std::mem::take(&mut self.messages);
        messages.extend(self.supply.take_warnings());
        let guesses = self.bindings.take_guesses();
        if !guesses.is_empty() {
            let mut report = note("parameters with no value and no known semantic are set by a guess from their names");
            report.notes = guesses;
            messages.push(report);
        }
        messages.append(&mut self.techniques.passed_over);
        messages.into_iter().map(|message| message.about(&self.path)).collect()
    }

    /// Frees its targets and the textures that its functions filled. Those from files belong to its [`Assets`].
    pub fn destroy(mut self, device: &mut Device) {
        self.supply.destroy(device);
        self.memory.spare_depth.target.destroy(device);
    }
}

impl fmt::Debug for HostedEffect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("HostedEffect");
        fields.field("path", &self.path).field("technique", &self.technique()).field("bound", &self.bindings);
        fields.finish_non_exhaustive()
    }
}
