//! What a scene does when an effect's script calls on it.

use std::path::Path;
use std::sync::Arc;

use fx_ir::state::State;
use fx_runtime::Device;

use super::draw::{Drawing, Layer};
use crate::{DrawOrder, Frame, Geometry, Host, Painter, Result};

/// The host of one effect.
pub(super) struct Crew<'a, 'frame, 'layer> {
    pub(super) drawing: &'a mut Drawing<'frame>,
    pub(super) path: Arc<Path>,
    pub(super) frame: &'a Frame,
    /// The object that has the effect. With none, it is the whole scene's.
    pub(super) own: Option<usize>,
    pub(super) subset: Option<usize>,
    pub(super) beneath: Option<&'a mut Layer<'layer>>,
}

impl Host for Crew<'_, '_, '_> {
    fn draw(&mut self, geometry: &Geometry, painter: &mut Painter<'_>) -> Result<()> {
        let (objects, order, view) = (&self.drawing.stage.objects, painter.order(), painter.viewpoint().view);
        let mut draw = |object: usize, subset| {
            let (before, mode) =
                (painter.device().state().word(State::FillMode, 0), self.drawing.fill_mode(painter.device()));
            painter.device().set_state(State::FillMode, 0, mode)?;
            let drawn = self.drawing.stage.parts(object, subset).try_for_each(|(subject, draw)| {
                self.drawing.workload.draw(&draw, painter.binding_count())?;
                painter.draw(&subject, &draw)
            });
            painter.device().set_state(State::FillMode, 0, before.unwrap_or(mode))?;
            drawn
        };
        if let (Geometry::Own, Some(own)) = (geometry, self.own) {
            return draw(own, self.subset);
        }
        let mut all: Vec<_> = (0..objects.len()).filter(|_| !matches!(geometry, Geometry::Other(_))).collect();
        let sign = match order {
            DrawOrder::Scene => 0.0,
            DrawOrder::FrontToBack => 1.0,
            DrawOrder::BackToFront => -1.0,
        };
        let key = |object: usize| sign * (view * objects[object].world.w_axis).z + 0.0;
        all.sort_by(|&first, &second| key(first).total_cmp(&key(second)));
        all.into_iter().try_for_each(|object| draw(object, None))
    }

    fn draw_beneath(&mut self, device: &mut Device) -> Result<()> {
        self.beneath.as_mut().map_or(Ok(()), |beneath| self.drawing.layer(device, self.frame, beneath))
    }

    fn after_pass(&mut self, device: &mut Device, technique: &str, pass: &str) {
        self.drawing.observe(device, &self.path, technique, pass);
    }
}
