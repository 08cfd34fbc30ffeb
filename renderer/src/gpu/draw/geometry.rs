//! Binds a draw's buffers and draws, after making whatever copies its [`Assembly`] needs.

use fx_ir::resource::Topology;
use fx_runtime::{BackendError, Draw, Indices, Step, Stream};

use super::assembly::{Assembly, Order, index_format};
use crate::gpu::context::Gpu;
use crate::gpu::frame::{Bindable, Frame, Pass};
use crate::gpu::resource::Store;
use crate::gpu::{Result, unsupported};

/// The most bytes of indices or vertices that one draw can have made for it.
const MOST_BYTES_MADE: u64 = 256 << 20;

/// How far into an entry of a stream its layout goes, and how far the shader reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) stream: usize,
    pub(super) size: u32,
    pub(super) read: u32,
}

#[derive(Default)]
pub(super) struct Geometry {
    /// The vertices in their new order, unless that is [`Order::Given`] or [`Order::Points`].
    vertices: Vec<u32>,
    made_indices: Option<(Bindable, u64)>,
    /// The copies that stand in for streams.
    made_streams: Vec<(usize, Bindable, u64)>,
    // What the last draw bound.
    is_as_given: bool,
    streams: Vec<Stream>,
    indices: Option<Indices>,
}

fn checked_size(count: u64, size: u32) -> Result<usize> {
    match count.saturating_mul(size.into()) {
        size @ ..=MOST_BYTES_MADE => Ok(size as usize),
        size => unsupported(format!("a draw that needs {size} bytes of emulated geometry")),
    }
}

impl Geometry {
    /// Whether a draw of the last one's layout and topology fits its pipeline, and like it needs no copies.
    #[inline]
    pub(super) fn fits(&self, draw: &Draw<'_>) -> bool {
        let shape = |stream: &Stream| (stream.stride, stream.step, stream.offset % 4);
        let kind = |indices: Option<Indices>| indices.map(|indices| (indices.format, indices.base_vertex != 0));
        // The size of its buffers decides how an indexed strip is drawn.
        let is_indexed_strip =
            self.indices.is_some() && matches!(draw.topology, Topology::LineStrip | Topology::TriangleStrip);
        self.is_as_given
            && kind(self.indices) == kind(draw.indices)
            && self.streams.len() == draw.streams.len()
            && self.streams.iter().zip(draw.streams).all(|(last, next)| shape(last) == shape(next))
            && (!is_indexed_strip || self.streams == draw.streams)
    }

    /// Records a draw that [fits](Self::fits), in the pass of the last one.
    #[inline]
    pub(super) fn record_again(
        &mut self,
        pass: &mut Pass,
        store: &mut Store,
        batch: u64,
        draw: &Draw<'_>,
        extents: &[Extent],
    ) -> Result<()> {
        let is_bound = self.indices == draw.indices && self.streams == draw.streams;
        if !is_bound || draw.indices.is_none() || draw.instances > 1 {
            check_reach(store, draw, extents)?;
        }
        if !is_bound {
            for (slot, extent) in extents.iter().enumerate() {
                let stream = &draw.streams[extent.stream];
                pass.set_stream(slot, store.buffers[stream.buffer].drawn_in(batch), stream.offset.into());
            }
            if let Some(indices) = draw.indices {
                pass.set_indices(store.buffers[indices.buffer].drawn_in(batch), index_format(indices.format));
            }
            self.streams.copy_from_slice(draw.streams);
            self.indices = draw.indices;
        }
        draw_as_given(pass, draw);
        Ok(())
    }

    #[inline]
    pub(super) fn stage(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        store: &Store,
        draw: &Draw<'_>,
        assembly: &Assembly,
        extents: &[Extent],
    ) -> Result<()> {
        self.made_indices = None;
        self.made_streams.clear();
        check_reach(store, draw, extents)?;
        let is_direct = matches!(assembly.order, Order::Given | Order::Points)
            && !extents.iter().any(|extent| assembly.repacks(&draw.streams[extent.stream], extent.size));
        if is_direct { Ok(()) } else { self.make(gpu, frame, store, draw, assembly, extents) }
    }

    #[cold]
    fn make(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        store: &Store,
        draw: &Draw<'_>,
        assembly: &Assembly,
        extents: &[Extent],
    ) -> Result<()> {
        // Everything is read before anything is allocated, since reading a host's buffer ends the batch.
        let reorders = !matches!(assembly.order, Order::Given | Order::Points);
        if reorders {
            let indices = draw.indices.map(|indices| store.buffers[indices.buffer].bytes(gpu, frame)).transpose()?;
            self.reorder(draw, indices.as_deref().unwrap_or(&[]), assembly.order)?;
        }
        let repacked = extents.iter().filter(|extent| assembly.repacks(&draw.streams[extent.stream], extent.size));
        let sources =
            repacked.map(|extent| Ok((extent, store.buffers[draw.streams[extent.stream].buffer].bytes(gpu, frame)?)));
        for (extent, source) in sources.collect::<Result<Vec<_>>>()? {
            self.repack(gpu, frame, draw, assembly.order, extent, &source)?;
        }
        if reorders && assembly.order != Order::GatheredPoints {
            let (buffer, offset, bytes) = frame.indices.allocate_bytes(gpu, size_of_val(&self.vertices[..]))?;
            bytes.copy_from_slice(bytemuck::cast_slice(&self.vertices));
            self.made_indices = Some((buffer, offset));
        }
        Ok(())
    }

    fn reorder(&mut self, draw: &Draw<'_>, indices: &[u8], order: Order) -> Result<()> {
        let corners: &[usize] = match (order, draw.topology.corners()) {
            (Order::Edges, _) => &[0, 1, 1, 2, 2, 0],
            (Order::RotatedCorners, 2) => &[1, 0],
            (Order::RotatedCorners, _) => &[1, 2, 0],
            (_, corners) => &[0, 1, 2][..corners],
        };
        let vertex = |place: u32| match draw.indices {
            None => place,
            Some(given) => {
                given.format.read(indices, place as usize).unwrap_or(0).wrapping_add_signed(given.base_vertex)
            }
        };
        let primitives = draw.topology.primitive_count(draw.count);
        checked_size(primitives.into(), 4 * corners.len() as u32)?;
        self.vertices.clear();
        for primitive in (0..primitives).map(|n| draw.topology.primitive(n)) {
            self.vertices.extend(corners.iter().map(|&corner| vertex(draw.first + primitive[corner])));
        }
        Ok(())
    }

    /// Copies a stream so that its entries are aligned, and one follows each step.
    fn repack(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        draw: &Draw<'_>,
        order: Order,
        extent: &Extent,
        source: &[u8],
    ) -> Result<()> {
        let (stream, vertices) = (&draw.streams[extent.stream], &self.vertices);
        let source = source.get(stream.offset as usize..).unwrap_or(&[]);
        let count = match stream.step {
            _ if order == Order::GatheredPoints => u64::from(draw.instances) * vertices.len() as u64,
            _ if stream.stride == 0 => 1,
            Step::Vertex => source.len().div_ceil(stream.stride as usize) as u64,
            Step::Instance(_) => draw.instances.into(),
        };
        let entry = |n: usize| match (order, stream.step) {
            (Order::GatheredPoints, Step::Vertex) => vertices[n % vertices.len()] as usize,
            (Order::GatheredPoints, Step::Instance(period)) => n / vertices.len() / period as usize,
            (_, Step::Vertex) => n,
            (_, Step::Instance(period)) => n / period as usize,
        };
        let stride = extent.size.next_multiple_of(4);
        let fill = |bytes: &mut [u8]| {
            for (n, copy) in bytes.chunks_exact_mut(stride as usize).enumerate() {
                let original = source.get(entry(n).saturating_mul(stream.stride as usize)..).unwrap_or(&[]);
                let size = original.len().min(copy.len());
                copy[..size].copy_from_slice(&original[..size]);
            }
        };
        let size = checked_size(count, stride)?;
        let (buffer, offset) = if draw.indices.is_some() && order != Order::GatheredPoints {
            // In the ring, an index past the end would reach another draw's vertices.
            let mut bytes = vec![0; size];
            fill(&mut bytes);
            (frame.make_buffer(gpu, wgpu::BufferUsages::VERTEX, &bytes)?, 0)
        } else {
            let (buffer, offset, bytes) = frame.vertices.allocate_bytes(gpu, size)?;
            fill(bytes);
            (buffer, offset)
        };
        self.made_streams.push((extent.stream, buffer, offset));
        Ok(())
    }

    #[inline]
    pub(super) fn record(
        &mut self,
        pass: &mut Pass,
        store: &mut Store,
        batch: u64,
        draw: &Draw<'_>,
        assembly: &Assembly,
        extents: &[Extent],
    ) {
        for (slot, extent) in extents.iter().enumerate() {
            let stream = &draw.streams[extent.stream];
            // Not every API can start from a later instance, so the buffer starts at the first point.
            let skipped = match (assembly.order, stream.step) {
                (Order::Points, Step::Vertex) => {
                    u64::from(draw.first) * u64::from(assembly.fetch(stream, extent.size).stride)
                }
                _ => 0,
            };
            if let Some((_, buffer, offset)) = self.made_streams.iter().find(|made| made.0 == extent.stream) {
                pass.set_stream(slot, buffer, offset + skipped);
            } else {
                pass.set_stream(slot, store.buffers[stream.buffer].drawn_in(batch), u64::from(stream.offset) + skipped);
            }
        }
        (self.is_as_given, self.indices) =
            (assembly.order == Order::Given && self.made_streams.is_empty(), draw.indices);
        draw.streams.clone_into(&mut self.streams);
        match (assembly.order, &self.made_indices, draw.indices) {
            (Order::Points, ..) => pass.raw.draw(0..4, 0..draw.count),
            (Order::GatheredPoints, ..) => {
                pass.raw.draw(0..4, 0..draw.instances.saturating_mul(self.vertices.len() as u32))
            }
            (_, Some((buffer, offset)), _) => {
                let first = (offset / 4) as u32;
                pass.set_indices(buffer, wgpu::IndexFormat::Uint32);
                pass.raw.draw_indexed(first..first + self.vertices.len() as u32, 0, 0..draw.instances);
            }
            (_, _, Some(indices)) => {
                pass.set_indices(store.buffers[indices.buffer].drawn_in(batch), index_format(indices.format));
                draw_as_given(pass, draw);
            }
            _ => draw_as_given(pass, draw),
        }
    }
}

#[inline]
fn draw_as_given(pass: &mut Pass, draw: &Draw<'_>) {
    let (range, instances) = (draw.first..draw.first + draw.count, 0..draw.instances);
    match draw.indices {
        Some(indices) => pass.raw.draw_indexed(range, indices.base_vertex, instances),
        None => pass.raw.draw(range, instances),
    }
}

/// wgpu would refuse the whole batch for one draw that runs past a buffer. Indices are left to its robust access.
#[inline]
fn check_reach(store: &Store, draw: &Draw<'_>, extents: &[Extent]) -> Result<()> {
    for extent in extents {
        let stream = &draw.streams[extent.stream];
        let last = match stream.step {
            Step::Vertex if draw.indices.is_some() => 0,
            Step::Vertex => draw.first + draw.count - 1,
            Step::Instance(period) => (draw.instances - 1) / period,
        };
        let end = u64::from(stream.offset) + u64::from(last) * u64::from(stream.stride) + u64::from(extent.read);
        let size = store.buffers[stream.buffer].size;
        if end > size as u64 {
            return Err(overrun(extent.stream, end, size));
        }
    }
    Ok(())
}

#[cold]
fn overrun(stream: usize, end: u64, size: usize) -> BackendError {
    BackendError::Failed(format!("the draw reads {end} bytes of stream {stream}, which has {size}"))
}
