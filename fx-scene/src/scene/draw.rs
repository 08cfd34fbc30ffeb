//! Draws a scene's passes.

use std::path::Path;
use std::sync::Arc;

use fx_ir::state::{AddressMode, ArgumentSource, FillMode, MaterialSource, StageOperation, State};
use fx_runtime::{Clear, Device, Surface, Targets, TextureHandle};
use glam::Mat4;

use super::crew::Crew;
use super::stage::{ObjectsPass, Output, Pass, Stage};
use super::{BACKGROUND, DEPTH, PassEvent};
use crate::hosted::{Assigned, FixedFunction, QuadHost, Run, with_states};
use crate::script::{Command, Destination, Workload};
use crate::supply::Target;
use crate::{Frame, HostedEffect, Mesh, MmdDraw, MmdPass, Result, ScriptOrder, Subject};

pub(super) type Observe<'a> = &'a mut dyn FnMut(&mut Device, &PassEvent<'_>);

/// One frame that is being drawn.
pub(super) struct Drawing<'a> {
    pub(super) stage: &'a Stage,
    pub(super) targets: &'a [Target],
    pub(super) quad: &'a Mesh,
    pub(super) observe: Option<Observe<'a>>,
    /// Every target, if there is an observer to name them to.
    pub(super) names: Vec<(Arc<str>, TextureHandle)>,
    pub(super) workload: &'a Workload,
}

/// Some passes from the first on, with the effects that they can reach.
pub(super) struct Layer<'a> {
    pub(super) passes: &'a [Pass],
    pub(super) effects: &'a mut [HostedEffect],
    pub(super) has_background: bool,
}

impl<'a> Drawing<'a> {
    fn run(&self) -> Run<'a> {
        Run { workload: Some(self.workload), ..Run::default() }
    }

    pub(super) fn layer(&mut self, device: &mut Device, frame: &Frame, layer: &mut Layer) -> Result<()> {
        self.workload.call(0)?;
        let Layer { passes, ref mut effects, has_background } = *layer;
        let last_post = passes.iter().rposition(|pass| matches!(pass, Pass::Post { .. }));
        if last_post.is_none() && has_background {
            self.background(device)?;
        }
        for (index, pass) in passes.iter().enumerate().skip(last_post.unwrap_or(0)) {
            self.workload.call(0)?;
            match pass {
                Pass::Objects(pass) => {
                    self.with_output(device, &pass.output, |this, device| this.objects(device, frame, pass, effects))?
                }
                Pass::Quad { effect, output } => {
                    self.with_output(device, output, |this, device| {
                        this.quad(device, frame, &mut effects[*effect], None)
                    })?;
                }
                Pass::Post { effect, input } => {
                    let (effects, own) = effects.split_at_mut(*effect);
                    self.post(
                        device,
                        frame,
                        &mut own[0],
                        *input,
                        Layer { passes: &passes[..index], effects, has_background },
                    )?;
                }
            }
        }
        Ok(())
    }

    fn background(&self, device: &mut Device) -> Result<()> {
        if let Some(color) = self.stage.background {
            self.workload.cover_viewport(device)?;
            device.clear(&Clear { color: Some(color.into()), ..Clear::default() })?;
        }
        let Some(texture) = self.stage.backdrop else { return Ok(()) };
        self.workload.cover_viewport(device)?;
        let subject = Subject { texture: Some(texture), ..Subject::new(Mat4::IDENTITY) };
        let copy = [
            (State::ZEnable, 0),
            (State::ColorOp, StageOperation::SelectArg1.into()),
            (State::ColorArg1, ArgumentSource::Texture.into()),
            (State::AddressU, AddressMode::Clamp.into()),
            (State::AddressV, AddressMode::Clamp.into()),
        ];
        with_states(device, copy, |device| {
            FixedFunction::draw_quad(device, &self.quad.whole(), &subject, Assigned::empty())
        })
    }

    /// Runs `job` on the targets of `output`.
    fn with_output(
        &mut self,
        device: &mut Device,
        output: &Output,
        job: impl FnOnce(&mut Self, &mut Device) -> Result<()>,
    ) -> Result<()> {
        let home = Destination::of(device);
        if !output.colors.is_empty() {
            let surface = |index: Option<&usize>| self.targets[*index?].texture().map(Surface::from);
            let colors = std::array::from_fn(|slot| surface(output.colors.get(slot)));
            home.switch(device, Targets { colors, depth_stencil: surface(output.depth.as_ref()) })?;
        }
        if let Some(color) = output.clear {
            self.workload.cover_viewport(device)?;
            device.clear(&Clear::all(color.into()))?;
        }
        job(self, device).and(home.restore(device))
    }

    fn objects(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        pass: &ObjectsPass,
        effects: &mut [HostedEffect],
    ) -> Result<()> {
        let light = pass.light.and_then(|index| frame.lights.get(index));
        let from_light = light.map(|light| Frame { viewpoint: light.viewpoint(), ..frame.clone() });
        let frame = from_light.as_ref().unwrap_or(frame);
        if pass.technique.is_none() {
            let models = pass.objects.iter().map(|&object| &self.stage.models[self.stage.objects[object].model]);
            let counts = models.map(|model| model.data.triangles().len());
            self.workload.expect_triangles(counts.fold(0, usize::saturating_add))?;
        }
        let run = self.run();
        for object in &pass.objects {
            self.workload.call(0)?;
            // The white that was made for a shader's sake must not hide the material.
            let has_colors = self.stage.models[self.stage.objects[*object].model].has_colors;
            device.set_state(
                State::DiffuseMaterialSource,
                0,
                if has_colors { MaterialSource::Diffuse } else { MaterialSource::Material },
            )?;
            let Some(effect) = pass.effect.or(self.stage.objects[*object].effect).map(|index| &mut effects[index])
            else {
                self.plain(device, frame, *object, None)?;
                continue;
            };
            // Objects whose effects lack the pass's technique take no part in it.
            let Ok(technique) = pass.technique.as_ref().map(|name| effect.find_technique(name)).transpose() else {
                continue;
            };
            let own = Some(*object);
            if technique.is_some() || !effect.chooses_for_each_draw() {
                let mut crew =
                    Crew { path: effect.shared_path(), drawing: self, frame, own, subset: None, beneath: None };
                effect.run_as(device, frame, Run { technique, ..run }, &mut crew)?;
                continue;
            }
            for (index, (subject, _)) in self.stage.parts(*object, None).enumerate() {
                let draw =
                    MmdDraw { subset: index as u32, has_texture: subject.texture.is_some(), ..MmdDraw::default() };
                let shadowed = || effect.technique_for(&MmdDraw { pass: MmdPass::ShadowedObject, ..draw });
                let Some(technique) = effect.technique_for(&draw).or_else(shadowed) else {
                    self.plain(device, frame, *object, Some(index))?;
                    continue;
                };
                let mut crew =
                    Crew { path: effect.shared_path(), drawing: self, frame, own, subset: Some(index), beneath: None };
                effect.run_as(device, frame, Run { technique: Some(technique), ..run }, &mut crew)?;
            }
        }
        Ok(())
    }

    /// Draws an object, or one of its subsets, with no effect.
    fn plain(&self, device: &mut Device, frame: &Frame, object: usize, subset: Option<usize>) -> Result<()> {
        let states = [(State::SpecularEnable, 1), (State::FillMode, self.fill_mode(device))];
        with_states(device, states, |device| {
            self.stage.parts(object, subset).try_for_each(|(subject, draw)| {
                self.workload.draw(&draw, 0)?;
                FixedFunction { viewpoint: &frame.viewpoint, subject: &subject, assigned: Assigned::empty() }
                    .draw(device, &draw)
            })
        })
    }

    pub(super) fn fill_mode(&self, device: &Device) -> u32 {
        let present = device.state().word(State::FillMode, 0).filter(|_| !self.stage.wireframe);
        present.unwrap_or(FillMode::Wireframe.into())
    }

    fn quad(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        effect: &mut HostedEffect,
        input: Option<TextureHandle>,
    ) -> Result<()> {
        let (path, run) = (effect.shared_path(), Run { input, is_flat: input.is_some(), ..self.run() });
        let mut host =
            QuadHost(|device: &mut Device, technique: &str, pass: &str| self.observe(device, &path, technique, pass));
        effect.run_on_quad(device, frame, run, &mut host)
    }

    fn post(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        effect: &mut HostedEffect,
        input: usize,
        mut beneath: Layer,
    ) -> Result<()> {
        if is_filter(effect) {
            let output = Output { colors: vec![input], depth: Some(DEPTH), clear: Some(BACKGROUND) };
            self.with_output(device, &output, |this, device| this.layer(device, frame, &mut beneath))?;
            return self.quad(device, frame, effect, self.targets[input].texture());
        }
        let (is_first, draws_beneath) = (effect.order() == ScriptOrder::Preprocess, effect.draws_beneath());
        // An effect that never asks for the scene may take its picture as a texture.
        let run = Run { input: self.stage.picture.filter(|_| !draws_beneath), ..self.run() };
        beneath.has_background &= !is_first;
        if !draws_beneath && !is_first {
            self.layer(device, frame, &mut beneath)?;
        }
        let mut crew = Crew {
            path: effect.shared_path(),
            drawing: self,
            frame,
            own: None,
            subset: None,
            beneath: Some(&mut beneath),
        };
        effect.run_as(device, frame, run, &mut crew)?;
        if !draws_beneath && is_first { self.layer(device, frame, &mut beneath) } else { Ok(()) }
    }

    pub(super) fn observe(&mut self, device: &mut Device, effect: &Path, technique: &str, pass: &str) {
        let Self { observe: Some(observe), names, .. } = self else { return };
        let bound = device.state().targets().colors.into_iter().flatten();
        let targets: Vec<_> =
            bound.filter_map(|surface| names.iter().find(|row| row.1 == surface.texture).cloned()).collect();
        observe(device, &PassEvent { effect, technique, pass, targets: &targets });
    }
}

/// Whether a post effect has no script to tell it what to do with the picture.
pub(super) fn is_filter(effect: &HostedEffect) -> bool {
    effect.is_plain() && !effect.has_command(|command| *command == Command::DrawBuffer)
}
