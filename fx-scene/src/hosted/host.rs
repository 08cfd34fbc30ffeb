//! What scripts ask of their host, and the means by which it draws for them.

use std::fmt;

use fx_ir::shader::Stage;
use fx_runtime::{ActivePass, Device, Draw, Effect};
use glam::Mat4;

use super::{Assigned, FixedFunction};
use crate::bind::{Bindings, Context, Occasion};
use crate::script::Workload;
use crate::supply::Supply;
use crate::{DrawOrder, Geometry, Mesh, Result, Subject, Viewpoint};

/// The callbacks of a running effect. Only [`draw`](Self::draw) is needed for a material.
pub trait Host {
    /// Draws `geometry` through `painter`, under the states of a pass.
    fn draw(&mut self, geometry: &Geometry, painter: &mut Painter<'_>) -> Result<()>;

    /// `ScriptExternal`: draws all that is beneath the effect into the device's present targets, with its own effects.
    /// That may be another post effect. None of this effect's states are set.
    fn draw_beneath(&mut self, _device: &mut Device) -> Result<()> {
        Ok(())
    }

    /// A pass has drawn. Its states and targets are still on the device.
    fn after_pass(&mut self, _device: &mut Device, _technique: &str, _pass: &str) {}

    /// `Hint`.
    fn hint(&mut self, _word: &str) {}

    /// `LoopByType`, for any kind but lights: how many there are.
    fn item_count(&mut self, _kind: &str) -> u32 {
        0
    }

    /// Sets the parameters for one round of such a loop. `LoopUpdate` calls it again.
    fn select_item(&mut self, _kind: &str, _index: u32, _effect: &mut Effect) -> Result<()> {
        Ok(())
    }
}

/// Draws with a pass that has begun, and sets the parameters that differ for each thing drawn.
pub struct Painter<'a> {
    pub(super) pass: ActivePass<'a>,
    pub(super) context: &'a Context<'a>,
    pub(super) bindings: &'a mut Bindings,
    pub(super) supply: &'a Supply,
    pub(super) quad: &'a Mesh,
    pub(super) assigned: Assigned,
    pub(super) order: DrawOrder,
    pub(super) workload: &'a Workload,
}

impl Painter<'_> {
    pub(crate) fn binding_count(&self) -> usize {
        self.bindings.count()
    }

    /// Binds `subject`, and draws.
    ///
    /// Where the pass has no vertex shader, the device's world, view and projection matrices and its material are set
    /// too, unless the technique has set them itself.
    ///
    /// # Errors
    /// If the device refuses the draw, or a host's binding gives the wrong type.
    pub fn draw(&mut self, subject: &Subject<'_>, draw: &Draw<'_>) -> Result<()> {
        let fixed = FixedFunction { viewpoint: &self.context.viewpoint, subject, assigned: self.assigned };
        self.paint(subject, |device| fixed.draw(device, draw))
    }

    /// Draws a quad that fills the viewport, as `Draw=Buffer` does.
    ///
    /// # Errors
    /// As for [`draw`](Self::draw), and if the run is past its limit of steps.
    pub fn draw_quad(&mut self) -> Result<()> {
        self.workload.cover_viewport(self.pass.device())?;
        let subject = Subject { texture: self.context.input, ..Subject::new(Mat4::IDENTITY) };
        let (quad, assigned) = (self.quad.whole(), self.assigned);
        self.paint(&subject, |device| FixedFunction::draw_quad(device, &quad, &subject, assigned))
    }

    /// The camera, or the light that `RenderPort` chose.
    pub fn viewpoint(&self) -> &Viewpoint {
        &self.context.viewpoint
    }

    /// The order that the script asks for.
    pub fn order(&self) -> DrawOrder {
        self.order
    }

    /// The effect, to set parameters for the next draw.
    pub fn effect(&mut self) -> &mut Effect {
        &mut self.pass
    }

    /// The device.
    pub fn device(&mut self) -> &mut Device {
        self.pass.device()
    }

    fn paint(&mut self, subject: &Subject, draw: impl FnOnce(&mut Device) -> Result<()>) -> Result<()> {
        self.bindings.apply(Occasion::Draw, &mut self.pass, self.context, subject)?;
        self.pass.commit()?;
        let device = self.pass.device();
        let programs = [Stage::Vertex, Stage::Pixel].map(|stage| device.state().program(stage).map(|it| it.serial));
        let loans = || programs.into_iter().flatten().flat_map(|program| self.supply.loans(program));
        let mut lent = 0_u32;
        for loan in loans() {
            if device.state().texture(loan.slot).is_none() {
                let texture = subject.texture.filter(|_| loan.is_diffuse).unwrap_or(loan.stand_in);
                device.set_texture(loan.slot.index(), texture)?;
                lent |= 1 << loan.slot.position();
            }
        }
        let drawn = draw(device);
        for loan in loans().filter(|loan| lent & 1 << loan.slot.position() != 0) {
            device.set_texture(loan.slot.index(), None)?;
        }
        drawn
    }
}

impl fmt::Debug for Painter<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Painter").field("pass", &self.pass).finish_non_exhaustive()
    }
}
