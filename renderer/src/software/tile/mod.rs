//! Draws one tile: a band of rows across all the targets, which one thread has to itself.

mod batch;
mod blend;
mod clear;
mod color;
mod depth;
mod plane;
mod raster;

use fx_runtime::COLOR_TARGETS;

pub(crate) use clear::Fill;
pub(crate) use color::ColorWrite;
pub(crate) use depth::DepthStencil;
pub(crate) use plane::Plane;

use super::geometry::Chunk;
use super::job::Jobs;
use super::simd::Row;
use super::texture::Textures;
use batch::{Batch, Painter};

/// A tile's rows of colour and depth fit the second cache of one core, at the usual widths.
pub(crate) const TILE_HEIGHT: u32 = 16;

pub(crate) struct Tile<'a> {
    pub(crate) number: u32,
    pub(crate) colors: [Option<Plane<'a>>; COLOR_TARGETS],
    pub(crate) depth_stencil: Option<Plane<'a>>,
}

impl Tile<'_> {
    fn top(&self) -> u32 {
        self.number * TILE_HEIGHT
    }

    pub(crate) fn draw(&mut self, rows: &[Row], chunks: &[Chunk], jobs: &Jobs, textures: &Textures) {
        let number = self.number;
        let primitives =
            chunks.iter().flat_map(|chunk| chunk.primitives_in(number).map(move |primitive| (chunk, primitive)));
        let (mut primitives, mut batch) = (primitives.peekable(), Batch::default());
        while let Some(number) = primitives.peek().map(|(_, primitive)| primitive.job) {
            let job = &jobs.list[number as usize];
            let mut painter = Painter {
                tile: self,
                batch: &mut batch,
                job,
                rows,
                surroundings: jobs.surroundings(job.pixel, textures),
            };
            painter.rasterize(&mut std::iter::from_fn(|| {
                let (chunk, primitive) = primitives.next_if(|(_, primitive)| primitive.job == number)?;
                Some((primitive, &chunk.coefficients[primitive.coefficients as usize..]))
            }));
        }
    }
}
