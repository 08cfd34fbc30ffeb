//! Finds the vertices that a run of primitives uses, and shades each once.

use std::ops::Range;

use glam::{DVec4, Vec4};

use super::CHUNK_SIZE;
use super::clip::{Corner, Outside};
use super::fetch::{Fetcher, VertexId};
use crate::software::Memory;
use crate::software::job::{Job, Jobs};
use crate::software::simd::{BLOCKS, LANES, Row};

const MOST_VERTICES: usize = 3 * CHUNK_SIZE;
const RECENT: usize = 4096;

/// A shaded vertex.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    /// In clip space, but with x and y scaled so that dividing by w gives pixels.
    pub(super) position: DVec4,
    pub(super) outside: Outside,
    /// Its place on the screen, if it is outside nothing.
    pub(super) corner: Corner,
    pub(super) point_size: f32,
}

/// The vertices of one run of primitives.
pub(crate) struct Vertices {
    ids: Vec<VertexId>,
    /// By a hash of its id, where a vertex may be in `ids`.
    recent: Box<[u16; RECENT]>,
    /// The vertices of each primitive.
    pub(super) primitives: Vec<[u16; 3]>,
    pub(super) shaded: Vec<Vertex>,
    /// The program's attributes, vertex after vertex.
    pub(super) attributes: Vec<f32>,
}

impl Default for Vertices {
    fn default() -> Self {
        Self {
            ids: Vec::with_capacity(MOST_VERTICES),
            recent: Box::new([0; RECENT]),
            primitives: Vec::with_capacity(CHUNK_SIZE),
            shaded: Vec::with_capacity(MOST_VERTICES),
            attributes: Vec::with_capacity(MOST_VERTICES * 48),
        }
    }
}

impl Vertices {
    pub(super) fn gather(&mut self, job: &Job, memory: &Memory, primitives: Range<u64>) {
        self.ids.clear();
        self.primitives.clear();
        let indices = job.indices.and_then(|indices| Some((indices, memory.buffers.get(indices.buffer)?)));
        let each = u64::from(job.primitives);
        let (mut instance, mut nth) = ((primitives.start / each) as u32, (primitives.start % each) as u32);
        for _ in primitives {
            let corners = job.topology.primitive(nth).map(|place| {
                let place = job.first + place;
                let index = indices.map_or(Some(place), |(indices, bytes)| {
                    indices.format.read(bytes, place as usize)?.checked_add_signed(indices.base_vertex)
                });
                self.find(VertexId { index: index.unwrap_or(u32::MAX), instance })
            });
            self.primitives.push(corners);
            nth += 1;
            if nth == job.primitives {
                (instance, nth) = (instance + 1, 0);
            }
        }
    }

    #[inline]
    fn find(&mut self, id: VertexId) -> u16 {
        let place = &mut self.recent[id.index.wrapping_add(id.instance.wrapping_mul(613)) as usize % RECENT];
        if self.ids.get(usize::from(*place)) != Some(&id) {
            *place = self.ids.len() as u16;
            self.ids.push(id);
        }
        *place
    }

    pub(super) fn shade(&mut self, rows: &[Row], job: &Job, jobs: &Jobs, memory: &Memory) {
        let (program, surroundings) = (&*job.program, jobs.surroundings(job.vertex, &memory.textures));
        let width = program.attributes.len();
        self.shaded.clear();
        self.attributes.resize(self.ids.len() * width, 0.0);
        for vertices in self.ids.chunks(BLOCKS * LANES) {
            let fetcher =
                Fetcher { vertices, elements: &program.elements, streams: &jobs.streams[job.streams..], memory };
            program.vertex.run(rows, &surroundings, &fetcher);
            for (block, ids) in vertices.chunks(LANES).enumerate() {
                let attributes = &mut self.attributes[self.shaded.len() * width..][..ids.len() * width];
                for (at, attribute) in program.attributes.iter().enumerate() {
                    let Some(slot) = attribute.slot else { continue };
                    let lanes = rows[slot.index()].lanes(block);
                    (0..ids.len()).for_each(|lane| attributes[lane * width + at] = lanes[lane]);
                }
                let [x, y, z, w] = program.position.map(|slot| rows[slot.index()].lanes(block));
                let sizes = program.point_size.map_or([1.0; LANES], |slot| rows[slot.index()].lanes(block));
                let vertex =
                    |lane: usize| job.setup.screen.vertex(Vec4::new(x[lane], y[lane], z[lane], w[lane]), sizes[lane]);
                self.shaded.extend((0..ids.len()).map(vertex));
            }
        }
    }
}
