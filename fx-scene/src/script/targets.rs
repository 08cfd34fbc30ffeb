//! The targets that a script has asked for, and what the device is given for them.

use fx_runtime::state::{Rectangle, Viewport};
use fx_runtime::{Clear, Device, Surface, Targets};

use crate::Result;
use crate::budget::Budget;
use crate::supply::{Target, TargetSize};

/// The targets of a device, with what setting them resets.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    pub(crate) targets: Targets,
    viewport: Viewport,
    scissor: Rectangle,
}

impl Destination {
    pub(crate) fn of(device: &Device) -> Self {
        let state = device.state();
        Self { targets: *state.targets(), viewport: *state.viewport(), scissor: state.scissor() }
    }

    pub(crate) fn restore(&self, device: &mut Device) -> Result<()> {
        self.switch(device, self.targets).map(|()| self.restore_viewport(device))
    }

    fn restore_viewport(&self, device: &mut Device) {
        device.set_viewport(self.viewport);
        device.set_scissor(self.scissor);
    }

    /// Binds `targets`. Those that it leaves are finished, so they get their mipmaps, unless they are its own.
    pub(crate) fn switch(&self, device: &mut Device, targets: Targets) -> Result<()> {
        let before = *device.state().targets();
        if before == targets {
            return Ok(());
        }
        device.set_targets(targets)?;
        if targets.colors[0] == self.targets.colors[0] {
            self.restore_viewport(device);
        }
        let is_left = |color: &Option<Surface>| !targets.colors.contains(color) && !self.targets.colors.contains(color);
        let mut left = before.colors.into_iter().filter(is_left).flatten();
        Ok(left.try_for_each(|surface| device.generate_mipmaps(surface.texture))?)
    }
}

/// A depth buffer for when a script leaves one bound that is smaller than its colour target, as most drivers let pass.
#[derive(Debug)]
pub(crate) struct SpareDepth {
    pub(crate) target: Target,
    /// Whether this run of the scripts has used it yet.
    pub(super) is_in_use: bool,
}

impl Default for SpareDepth {
    fn default() -> Self {
        Self { target: Target::new("spare depth", TargetSize::Pixels(1, 1), Target::DEPTH), is_in_use: false }
    }
}

impl SpareDepth {
    /// `wanted`, with the spare in place of a depth buffer that does not cover the colour.
    pub(super) fn complete(
        &mut self,
        device: &mut Device,
        home: &Destination,
        wanted: Targets,
        budget: &Budget,
    ) -> Result<Targets> {
        let extent = |surface: Option<Surface>| device.state().resources().extent(surface?);
        let (Some([width, height, _]), Some(depth)) = (extent(wanted.colors[0]), extent(wanted.depth_stencil)) else {
            return Ok(wanted);
        };
        if width <= depth[0] && height <= depth[1] {
            return Ok(wanted);
        }
        let [present_width, present_height, _] = self.target.extent([1, 1]);
        self.target.size = TargetSize::Pixels(width.max(present_width), height.max(present_height));
        let is_new = self.target.fit(device, [1, 1], budget)?;
        let targets = Targets { depth_stencil: self.target.texture().map(Surface::from), ..wanted };
        if !std::mem::replace(&mut self.is_in_use, true) || is_new {
            home.switch(device, targets)?;
            device.clear(&Clear { color: None, ..Clear::all([0.0; 4]) })?;
        }
        Ok(targets)
    }
}
