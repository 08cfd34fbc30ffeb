//! A vertex or index buffer, the back end's own or the host's.

use std::borrow::Cow;

use fx_runtime::{BackendError, BufferDescriptor, BufferKind};
use wgpu::BufferUsages;

use crate::gpu::context::Gpu;
use crate::gpu::frame::{Bindable, Frame};
use crate::gpu::{Result, unsupported};

const ALIGNMENT: usize = wgpu::COPY_BUFFER_ALIGNMENT as usize;

/// Up to this size, replacing a buffer that recorded draws read costs less than submitting them.
const CHEAP_TO_REPLACE: usize = 64 << 10;

pub(in crate::gpu) struct Buffer {
    held: Bindable,
    pub(in crate::gpu) size: usize,
    /// All the bytes of `held`, unless it is the host's. Unaligned writes and emulated primitives need them.
    copy: Option<Vec<u8>>,
    /// The last [`Frame::batch`] that drew from it.
    used_in: u64,
}

fn usage_of(kind: BufferKind) -> BufferUsages {
    match kind {
        BufferKind::Vertex => BufferUsages::VERTEX,
        BufferKind::Index => BufferUsages::INDEX,
    }
}

impl Buffer {
    pub(in crate::gpu) fn new(gpu: &Gpu, descriptor: &BufferDescriptor) -> Result<Self> {
        let padded = descriptor.size.max(1).next_multiple_of(ALIGNMENT);
        let raw = gpu.create_buffer(padded as u64, usage_of(descriptor.kind) | BufferUsages::COPY_DST)?;
        let copy = bytemuck::allocation::try_zeroed_vec(padded).map_err(|()| BackendError::OutOfMemory)?;
        Ok(Self { held: raw.into(), size: descriptor.size, copy: Some(copy), used_in: 0 })
    }

    pub(in crate::gpu) fn wrap(raw: &wgpu::Buffer, kind: BufferKind) -> Result<Self> {
        if !raw.usage().contains(usage_of(kind)) {
            return unsupported(format!("drawing from a buffer that lacks {:?}", usage_of(kind)));
        }
        Ok(Self {
            held: raw.clone().into(),
            size: usize::try_from(raw.size()).unwrap_or(usize::MAX),
            copy: None,
            used_in: 0,
        })
    }

    pub(in crate::gpu) fn write(&mut self, gpu: &Gpu, frame: &mut Frame, offset: usize, data: &[u8]) -> Result<()> {
        let Some(copy) = &mut self.copy else {
            frame.submit_recorded(gpu)?;
            return gpu.write_buffer(&self.held.raw, offset, data);
        };
        let is_cheap_to_replace = copy.len() <= CHEAP_TO_REPLACE.max(2 * data.len());
        if self.used_in == frame.batch && !is_cheap_to_replace {
            frame.submit(gpu)?;
        }
        copy[offset..][..data.len()].copy_from_slice(data);
        if self.used_in == frame.batch {
            frame.unsettle();
            (self.held, self.used_in) = (frame.make_buffer(gpu, self.held.raw.usage(), copy)?, 0);
            return Ok(());
        }
        let stale = offset / ALIGNMENT * ALIGNMENT..(offset + data.len()).next_multiple_of(ALIGNMENT);
        gpu.write_buffer(&self.held.raw, stale.start, &copy[stale])
    }

    /// The buffer to bind for a draw of this batch.
    #[inline]
    pub(in crate::gpu) fn drawn_in(&mut self, batch: u64) -> &Bindable {
        self.used_in = batch;
        &self.held
    }

    /// Its contents. For a host's buffer, this submits the frame so far and waits.
    pub(in crate::gpu) fn bytes(&self, gpu: &Gpu, frame: &mut Frame) -> Result<Cow<'_, [u8]>> {
        if let Some(copy) = &self.copy {
            return Ok(copy[..self.size].into());
        }
        if !self.held.raw.usage().contains(BufferUsages::COPY_SRC) || !self.size.is_multiple_of(ALIGNMENT) {
            return unsupported("reading a host's buffer that lacks the usage `COPY_SRC` or ends in part of a word");
        }
        let copy = |encoder: &mut wgpu::CommandEncoder, to: &wgpu::Buffer| {
            encoder.copy_buffer_to_buffer(&self.held.raw, 0, to, 0, self.held.raw.size());
        };
        frame.download(gpu, self.size, copy, |bytes| bytes.to_vec().into())
    }
}
