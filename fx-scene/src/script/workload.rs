//! What drawing counts for against [`Limits::frame_steps`].

use fx_runtime::{Device, Draw};

use crate::budget::Steps;
use crate::error::refusal;
use crate::{AssetError, Error, Limits, Result};

const CALL: usize = 2048;
const PIXEL: usize = 1;
const PIXEL_WITH_MIPMAPS: usize = 8;
const TRIANGLE: usize = 64;
const BINDING: usize = 16;

/// The work of one frame so far. Loops, passes, objects and post effects multiply each other's, so they count together.
#[derive(Debug)]
pub(crate) struct Workload(Steps);

impl Workload {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self(Steps::of_drawing(limits))
    }

    pub(crate) fn spent(&self) -> usize {
        self.0.spent()
    }

    /// A command, a pass or a draw, which sets this many bound parameters.
    pub(crate) fn call(&self, bindings: usize) -> Result<()> {
        self.0.spend(1, CALL + bindings * BINDING).map_err(too_much)
    }

    pub(crate) fn draw(&self, draw: &Draw, bindings: usize) -> Result<()> {
        self.call(bindings)?;
        self.0.spend(draw.topology.primitive_count(draw.count) as usize, TRIANGLE).map_err(too_much)
    }

    /// Fails if drawing this many triangles would be too much.
    pub(crate) fn expect_triangles(&self, count: usize) -> Result<()> {
        self.0.expect(count, TRIANGLE).map(drop).map_err(too_much)
    }

    /// A clear or a quad.
    pub(crate) fn cover_viewport(&self, device: &Device) -> Result<()> {
        let (state, area) = (device.state(), device.state().viewport().area);
        let targets =
            state.targets().colors.into_iter().flatten().filter_map(|it| state.resources().texture(it.texture));
        let each = targets.map(|target| if target.levels > 1 { PIXEL_WITH_MIPMAPS } else { PIXEL }).sum();
        self.0.spend(area.width as usize * area.height as usize, each).map_err(too_much)
    }

    pub(crate) fn read_back(&self, texels: usize, numbers: usize) -> Result<()> {
        self.call(0)?;
        self.0.spend(texels + numbers, 4).map_err(too_much)
    }

    /// Fails if doing all that was done `since` then this many times more would be too much.
    pub(crate) fn expect_again(&self, since: usize, times: usize) -> Result<()> {
        self.0.expect(times, self.spent() - since).map(drop).map_err(too_much)
    }
}

fn too_much(error: AssetError) -> Error {
    refusal("the frame cannot be drawn")(error)
}
