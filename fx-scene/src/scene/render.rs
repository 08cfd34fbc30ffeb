//! Brings a scene to a moment and a size, and draws it.

use std::collections::HashSet;

use fx_ir::state::State;
use fx_parser::Report;
use fx_runtime::state::ACTIVE_LIGHTS;
use fx_runtime::{Clear, Device, StateSet, Surface, Targets, TextureHandle};

use super::animation::{motion, move_aim};
use super::draw::{Drawing, Layer, Observe, is_filter};
use super::stage::Pass;
use super::{BACKGROUND, DEPTH, OUTPUT, PassEvent, Scene, preview};
use crate::Result;
use crate::script::{Destination, Workload};

/// The `ElapsedTime` of a first frame, so that nothing divides by zero.
const FIRST_STEP: f32 = 1.0 / 60.0;

/// The states that drawing a scene sets and leaves. Techniques restore their own.
pub(super) fn own_states() -> fx_runtime::Result<StateSet> {
    let transforms = [State::WorldTransform, State::ViewTransform, State::ProjectionTransform];
    let lighting = [State::NormalizeNormals, State::Ambient, State::DiffuseMaterialSource, State::MaterialDiffuse];
    let lights = (0..ACTIVE_LIGHTS as u32).flat_map(|index| [(State::LightType, index), (State::LightEnable, index)]);
    let mut states = transforms.into_iter().chain(lighting).map(|state| (state, 0)).chain(lights);
    states.try_fold(StateSet::new(), |set, (state, index)| set.with(state, index))
}

impl Scene {
    /// Draws the frame at `time` seconds, and gives the `A8B8G8R8` target that holds it until the next.
    ///
    /// The device's state and targets are the same afterwards.
    ///
    /// # Errors
    /// If targets or scripts are past the limits, or the device refuses a call.
    pub fn render(&mut self, device: &mut Device, size: [u32; 2], time: f32) -> Result<TextureHandle> {
        self.render_frame(device, size, time, None)
    }

    /// As [`render`](Self::render), and calls `observe` after each pass of an effect, while its states are still set.
    /// It must leave them as they are.
    ///
    /// # Errors
    /// As for [`render`](Self::render).
    pub fn render_observed(
        &mut self,
        device: &mut Device,
        size: [u32; 2],
        time: f32,
        observe: &mut dyn FnMut(&mut Device, &PassEvent<'_>),
    ) -> Result<TextureHandle> {
        self.render_frame(device, size, time, Some(observe))
    }

    fn render_frame(
        &mut self,
        device: &mut Device,
        size: [u32; 2],
        time: f32,
        observe: Option<Observe>,
    ) -> Result<TextureHandle> {
        if size.contains(&0) {
            return Err(Report::error(format!("a picture cannot be {} by {}", size[0], size[1])).into());
        }
        self.arrange_preview(device)?;
        self.animate(size, time);
        self.allocate(device, size)?;
        self.update_values(time);

        let (home, states) = (Destination::of(device), device.capture(&self.own_states));
        let drawn = self.draw(device, observe);
        let restored = home.restore(device);
        device.apply(&states);
        restored.and(drawn)
    }

    fn animate(&mut self, size: [u32; 2], time: f32) {
        let frame = &mut self.frame;
        if std::mem::replace(&mut self.has_drawn, true) {
            frame.advance(time);
        } else {
            (frame.last_time, frame.time) = (time - FIRST_STEP, time);
        }
        let mut camera = self.camera;
        move_aim(&self.camera_animation, &mut camera.position, &mut camera.target, time);
        (frame.size, frame.viewpoint, frame.reset) =
            (size, camera.viewpoint(size), std::mem::take(&mut self.wants_reset));
        frame.lights.clone_from(&self.lights);
        for (light, animation) in frame.lights.iter_mut().zip(&self.light_animations) {
            move_aim(animation, &mut light.position, &mut light.target, time);
        }
        for object in &mut self.stage.objects {
            object.world = motion(&object.animation, object.rest.w_axis.truncate(), time) * object.rest;
        }
    }

    fn allocate(&mut self, device: &mut Device, size: [u32; 2]) -> Result<()> {
        let budget = &self.assets.budget;
        let idle_input = |pass: &Pass| match *pass {
            Pass::Post { effect, input } if !is_filter(&self.effects[effect]) => Some(input),
            _ => None,
        };
        let mut idle: HashSet<_> = self.stage.passes.iter().filter_map(idle_input).collect();
        if self.preview.is_some() && !matches!(self.stage.passes.last(), Some(Pass::Post { .. })) {
            idle.insert(preview::INPUT);
        }
        for (index, target) in self.targets.iter_mut().enumerate() {
            match idle.contains(&index) {
                true => target.destroy(device),
                false => drop(target.fit(device, size, budget)?),
            }
        }
        for object in &self.stage.objects {
            self.stage.models[object.model].upload(device, &self.inputs, budget)?;
        }
        self.effects.iter_mut().try_for_each(|effect| effect.resize(device, size))
    }

    fn draw(&mut self, device: &mut Device, observe: Option<Observe>) -> Result<TextureHandle> {
        let [output, depth] = [OUTPUT, DEPTH].map(|index| self.targets[index].texture());
        let output = output.ok_or_else(|| Report::error("the scene has no output"))?;
        device.set_targets(Targets { depth_stencil: depth.map(Surface::from), ..Targets::new(output) })?;
        device.clear(&Clear::all(BACKGROUND.into()))?;
        device.set_state(State::NormalizeNormals, 0, true)?;
        self.frame.set_lights(device)?;

        let quad = self.assets.quad(device)?;
        let names = if observe.is_some() { self.targets() } else { Vec::new() };
        let observe = observe.map(|observe| observe as Observe);
        let workload = &Workload::new(self.assets.limits());
        let mut drawing = Drawing { stage: &self.stage, targets: &self.targets, quad: &quad, observe, names, workload };
        let mut all = Layer { passes: &self.stage.passes, effects: &mut self.effects, has_background: true };
        drawing.layer(device, &self.frame, &mut all).map(|()| output)
    }
}
