//! Runs an effect's scripts, beginning and ending its techniques around their draws.

use fx_ir::state::{CullMode, State};
use fx_parser::Report;
use fx_runtime::{Device, TextureHandle};
use glam::Mat4;

use super::technique::Techniques;
use super::{Assigned, Host, HostedEffect, Painter, with_states};
use crate::bind::{Context, Occasion};
use crate::script::{Choice, Destination, Machine, Stop, Workload};
use crate::{Frame, Geometry, Light, Result, Subject, Viewpoint};

/// How one run differs from the usual.
#[derive(Clone, Copy, Default)]
pub(crate) struct Run<'a> {
    /// The work of the scene's frame that the run is a part of. With none, it counts by itself.
    pub(crate) workload: Option<&'a Workload>,
    pub(crate) technique: Option<usize>,
    /// The picture that a filter works on.
    pub(crate) input: Option<TextureHandle>,
    /// Whether matrices map the quad to the viewport, in place of the camera's view.
    pub(crate) is_flat: bool,
}

/// Draws the quad for any geometry, and tells a closure of each pass.
pub(crate) struct QuadHost<F>(pub(crate) F);

impl<F: FnMut(&mut Device, &str, &str)> Host for QuadHost<F> {
    fn draw(&mut self, _: &Geometry, painter: &mut Painter<'_>) -> Result<()> {
        painter.draw_quad()
    }

    fn after_pass(&mut self, device: &mut Device, technique: &str, pass: &str) {
        self.0(device, technique, pass);
    }
}

impl HostedEffect {
    /// Sets its bound parameters and runs its scripts, which draw into the device's present targets unless they say
    /// otherwise. An effect with no script draws the host's geometry once with each pass.
    ///
    /// Afterwards, even after an error, the device has the same targets, and all that the passes set is restored.
    ///
    /// # Errors
    /// If the scripts or the targets are past the limits, the device refuses a call, or the host fails.
    pub fn run(&mut self, device: &mut Device, frame: &Frame, host: &mut dyn Host) -> Result<()> {
        self.run_as(device, frame, Run::default(), host)
    }

    /// As [`run`](Self::run), with this technique for once.
    ///
    /// # Errors
    /// Also if the device cannot draw that technique.
    pub fn run_technique(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        technique: usize,
        host: &mut dyn Host,
    ) -> Result<()> {
        self.run_as(device, frame, Run { technique: Some(technique), ..Run::default() }, host)
    }

    /// Runs an effect that has no script as a filter, as XNA's sprite effects are: each pass draws a quad that fills the
    /// viewport, and `picture` takes the place of the effect's diffuse stand-ins, or else of its first texture.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn filter(&mut self, device: &mut Device, frame: &Frame, picture: TextureHandle) -> Result<()> {
        let run = Run { input: Some(picture), is_flat: true, ..Run::default() };
        self.run_on_quad(device, frame, run, &mut QuadHost(|_: &mut Device, _: &str, _: &str| {}))
    }

    /// Runs it where depth and culling have no meaning, unless its passes give them one.
    pub(crate) fn run_on_quad(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        run: Run,
        host: &mut dyn Host,
    ) -> Result<()> {
        let states = [(State::ZEnable, 0), (State::CullMode, CullMode::None.into())];
        with_states(device, states, |device| self.run_as(device, frame, run, host))
    }

    pub(crate) fn run_as(&mut self, device: &mut Device, frame: &Frame, run: Run, host: &mut dyn Host) -> Result<()> {
        self.resize(device, frame.size)?;
        let home = Destination::of(device);
        let outcome = self.interpret(device, frame, run, home, host);
        self.is_fresh = false;
        let given_back = self.bindings.end_run(&mut self.effect);
        outcome.and(given_back).and(home.restore(device)).map_err(|error| error.about(&self.path))
    }

    fn interpret(
        &mut self,
        device: &mut Device,
        frame: &Frame,
        run: Run,
        home: Destination,
        host: &mut dyn Host,
    ) -> Result<()> {
        let Some(main) = run.technique.or(self.technique()) else { return Ok(()) };
        let Self { effect, scripts, bindings, supply, techniques, memory, quad, budget, only_pass, is_fresh, .. } =
            self;
        if !techniques.valid[effect.technique_index(main)?] {
            // That gives the reasons, unless the capabilities have changed.
            Techniques::new(effect, scripts, device.caps(), Some(main))?;
            return Err(Report::error("the technique was not valid when the choice was last made").into());
        }
        let is_picked = run.technique.or(techniques.pick()).is_some();
        let choice = Choice { main, is_picked, valid: &techniques.valid };
        let own_workload = Workload::new(&budget.limits);
        let workload = run.workload.unwrap_or(&own_workload);
        workload.call(bindings.count())?;
        supply.read_back(effect, device, workload)?;
        let mut machine = Machine::new(scripts, memory, budget, workload, choice, frame.lights.len(), home);

        let area = device.state().viewport().area;
        let camera = if run.is_flat { Viewpoint::screen([area.width, area.height]) } else { frame.viewpoint };
        let reset = frame.reset || *is_fresh;
        let mut context = Context { frame, viewpoint: camera, first_light: 0, reset, input: run.input };
        let nothing = Subject::new(Mat4::IDENTITY);
        bindings.apply(Occasion::Run, effect, &context, &nothing)?;

        let mut stop = machine.advance(effect, device, host)?;
        loop {
            let technique = match stop {
                Stop::Draw { technique, .. } => technique,
                Stop::Done => return Ok(()),
                Stop::External | Stop::TechniqueEnd => {
                    if let Stop::External = stop {
                        workload.call(bindings.count())?;
                        host.draw_beneath(device)?;
                        // What is beneath may have set parameters that it shares with this effect.
                        bindings.apply(Occasion::Run, effect, &context, &nothing)?;
                    }
                    stop = machine.advance(effect, device, host)?;
                    continue;
                }
            };
            effect.set_technique(technique)?;
            let (mut active, mut assigned) = (effect.begin(device)?, Assigned::empty());
            let details = &techniques.details[technique];
            while let Stop::Draw { pass, geometry, .. } = stop {
                workload.call(bindings.count())?;
                let first_light = machine.first_light();
                let viewpoint =
                    machine.port.and_then(|key| key.find(frame, first_light)).map_or(camera, Light::viewpoint);
                if (viewpoint, first_light) != (context.viewpoint, context.first_light) {
                    context = Context { viewpoint, first_light, ..context };
                    bindings.apply(Occasion::Run, &mut active, &context, &nothing)?;
                }
                let (name, assigned_by_pass) = &details.passes[pass];
                assigned |= *assigned_by_pass;
                // A pass that is not shown still begins, since later ones build on its states.
                let (is_shown, order) = (only_pass.is_none_or(|only| only == pass), machine.order);
                let mut painter = Painter {
                    pass: active.pass(pass)?,
                    context: &context,
                    bindings,
                    supply,
                    quad,
                    assigned,
                    order,
                    workload,
                };
                if is_shown {
                    match geometry {
                        Some(geometry) => host.draw(geometry, &mut painter)?,
                        None => painter.draw_quad()?,
                    }
                    host.after_pass(painter.device(), &details.label, name);
                }
                let (effect, device) = active.parts();
                stop = machine.advance(effect, device, host)?;
            }
        }
    }
}
