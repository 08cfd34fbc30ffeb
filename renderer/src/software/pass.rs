//! The clears and draws that wait for one set of targets, and how they are run.

use std::ops::Range;
use std::sync::Arc;

use fx_ir::shader::Stage;
use fx_runtime::{COLOR_TARGETS, Clear, DeviceState, Draw, Surface, Targets};

use super::Memory;
use super::geometry::Chunk;
use super::job::{Jobs, slots};
use super::program::Program;
use super::texture::Textures;
use super::threads::Threads;
use super::tile::{Fill, Plane, TILE_HEIGHT, Tile};

/// The colour targets, and then depth and stencil.
const ATTACHMENTS: usize = COLOR_TARGETS + 1;

/// A pass runs once it has this many chunks, which bounds its memory.
const MOST_CHUNKS: usize = 64;

/// Waking a thread takes about as long as drawing this many pixels.
const PIXELS_FOR_A_THREAD: usize = 1 << 13;

pub(crate) struct Pass {
    targets: Targets,
    /// They come before all the jobs.
    fills: Vec<Fill>,
    jobs: Jobs,
    /// Those past `chunk_count` are spares.
    chunks: Vec<Chunk>,
    chunk_count: usize,
    /// Whether a job samples a texture that is also a target.
    has_feedback: bool,
    /// The words of each target while it is drawn to.
    canvases: [Vec<u32>; ATTACHMENTS],
    threads: Threads,
}

impl Pass {
    pub(crate) fn new(threads: usize) -> Self {
        Self {
            targets: Targets::default(),
            fills: Vec::new(),
            jobs: Jobs::default(),
            chunks: Vec::new(),
            chunk_count: 0,
            has_feedback: false,
            canvases: Default::default(),
            threads: Threads::new(threads),
        }
    }

    fn is_empty(&self) -> bool {
        self.fills.is_empty() && self.chunk_count == 0
    }

    /// Whether there is work for `surface` as the first colour target.
    pub(crate) fn draws_to(&self, surface: Surface) -> bool {
        !self.is_empty() && self.targets.colors[0] == Some(surface)
    }

    pub(crate) fn clear(&mut self, memory: &mut Memory, state: &DeviceState, clear: &Clear) {
        if self.targets != *state.targets() || self.chunk_count > 0 || self.fills.len() >= MOST_CHUNKS {
            self.finish(memory, None);
        }
        self.targets = *state.targets();
        self.fills.push(Fill::new(state, clear));
    }

    pub(crate) fn draw(&mut self, memory: &mut Memory, program: &Arc<Program>, state: &DeviceState, draw: &Draw<'_>) {
        let primitives = u64::from(draw.topology.primitive_count(draw.count)) * u64::from(draw.instances);
        if primitives == 0 || state.writable_area().is_empty() {
            return;
        }
        let samplers = slots(&program.vertex, Stage::Vertex).chain(slots(&program.pixel, Stage::Pixel));
        let has_feedback = samplers.filter_map(|slot| state.texture(slot?)).any(|(texture, _)| {
            attachments(state.targets()).iter().flatten().any(|surface| surface.texture == texture)
        });
        if self.targets != *state.targets() || has_feedback || self.jobs.is_full() {
            self.finish(memory, None);
        }
        self.targets = *state.targets();
        self.has_feedback |= has_feedback;

        let mut rest = 0..primitives;
        loop {
            self.jobs.push(program, state, draw);
            self.share_out(&mut rest);
            if rest.is_empty() {
                break;
            }
            self.finish(memory, None);
            self.has_feedback = has_feedback;
        }
    }

    /// Moves primitives of the last job to the chunks, as long as those have room.
    fn share_out(&mut self, primitives: &mut Range<u64>) {
        while !primitives.is_empty() {
            if self.chunks[..self.chunk_count].last().is_none_or(Chunk::is_full) {
                if self.chunk_count == MOST_CHUNKS {
                    return;
                }
                self.chunk_count += 1;
                self.chunks.resize_with(self.chunk_count.max(self.chunks.len()), Chunk::default);
            }
            self.chunks[self.chunk_count - 1].take(self.jobs.list.len() - 1, primitives);
        }
    }

    /// Does all the work that reads buffers, so that they can change.
    pub(crate) fn shade_vertices(&mut self, memory: &Memory) {
        let (jobs, chunks) = (&self.jobs, &mut self.chunks[..self.chunk_count]);
        let first = chunks.partition_point(|chunk| !chunk.has_work());
        let count = chunks.len() - first;
        self.threads
            .for_each(chunks[first..].iter_mut(), count, jobs.rows, |worker, chunk| chunk.shade(worker, jobs, memory));
    }

    /// Does all the work. The first colour target is read into `readback` tile by tile, while each is in the cache.
    pub(crate) fn finish(&mut self, memory: &mut Memory, readback: Option<&mut [u8]>) {
        if !self.is_empty() {
            let _span = tracing::debug_span!("software pass", draws = self.jobs.list.len()).entered();
            self.shade_vertices(memory);
            self.exchange_targets(&mut memory.textures, Direction::Out);
            self.draw_tiles(&memory.textures, readback);
            self.exchange_targets(&mut memory.textures, Direction::Back);
        }
        self.chunks[..self.chunk_count].iter_mut().for_each(Chunk::clear);
        self.fills.clear();
        self.jobs.clear();
        (self.chunk_count, self.has_feedback) = (0, false);
    }

    /// Moves the targets' words out of their textures, so that tiles can change those while they sample the others.
    ///
    /// A texture that is also sampled, or is two of the targets, is copied. Its samples see it as it was before the draw.
    fn exchange_targets(&mut self, textures: &mut Textures, direction: Direction) {
        let surfaces = attachments(&self.targets);
        for (surface, canvas) in surfaces.into_iter().zip(&mut self.canvases) {
            let Some((surface, texture)) = surface.and_then(|it| Some((it, textures.get_mut(it.texture)?))) else {
                continue;
            };
            let uses = surfaces.iter().flatten().filter(|other| other.texture == surface.texture).count();
            let range = texture.range(surface);
            match direction {
                _ if uses == 1 && !self.has_feedback => std::mem::swap(canvas, &mut texture.words),
                Direction::Out => texture.words.clone_into(canvas),
                Direction::Back => texture.words[range.clone()].copy_from_slice(&canvas[range]),
            }
        }
    }

    fn draw_tiles(&mut self, textures: &Textures, readback: Option<&mut [u8]>) {
        let Some((first, texture)) = self.targets.colors[0].and_then(|it| Some((it, textures.get(it.texture)?))) else {
            return;
        };
        let (format, [width, height, _]) = (texture.descriptor.format, texture.descriptor.level_extent(first.level));
        let mut canvases = self.canvases.iter_mut();
        let mut planes = attachments(&self.targets).map(|surface| {
            let (canvas, surface) = (canvases.next()?, surface?);
            Some(Plane::tiles(textures.get(surface.texture)?, surface, canvas))
        });
        let row_size = format.row_size(width);
        let mut readback = readback.map(|bytes| bytes.chunks_mut(row_size * TILE_HEIGHT as usize));
        let tiles = (0..height.div_ceil(TILE_HEIGHT)).map(|number| {
            let [colors @ .., depth_stencil] = planes.each_mut().map(|tiles| tiles.as_mut()?.next());
            (Tile { number, colors, depth_stencil }, readback.as_mut().and_then(Iterator::next))
        });

        let (fills, jobs, chunks) = (&self.fills, &self.jobs, &self.chunks[..self.chunk_count]);
        let threads = (width as usize * height as usize / PIXELS_FOR_A_THREAD).max(chunks.len());
        self.threads.for_each(tiles, threads, jobs.rows, |worker, (mut tile, readback)| {
            fills.iter().for_each(|fill| fill.apply(&mut tile));
            tile.draw(&worker.rows, chunks, jobs, textures);
            if let (Some(bytes), Some(plane)) = (readback, &tile.colors[0]) {
                plane.export(format, bytes.chunks_exact_mut(row_size));
            }
        });
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Out,
    Back,
}

fn attachments(targets: &Targets) -> [Option<Surface>; ATTACHMENTS] {
    std::array::from_fn(|at| targets.colors.get(at).copied().unwrap_or(targets.depth_stencil))
}
