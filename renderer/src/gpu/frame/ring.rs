//! Memory that is filled on the CPU for one batch, and used again for the next.

use wgpu::BufferUsages;

use super::Bindable;
use crate::gpu::Result;
use crate::gpu::context::{Gpu, LABEL};

type Register = [f32; 4];

const REGISTER: usize = size_of::<Register>();
/// Small enough to stay in the CPU's cache from filling to uploading.
const CHUNK_SIZE: usize = 256 << 10;
/// What a ring keeps from one batch to the next.
const MOST_BYTES_KEPT: u64 = 96 << 20;

/// The bytes that a draw's uniform block can have.
pub(in crate::gpu) fn constant_window(gpu: &Gpu) -> usize {
    gpu.limits.max_uniform_buffer_binding_size.min(64 << 10) as usize
}

/// Where an allocation lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gpu) struct Slot {
    chunk: usize,
    pub(in crate::gpu) offset: u32,
}

struct Chunk {
    buffer: Bindable,
    /// In a ring of constants: a window on the buffer, which a dynamic offset moves.
    group: Option<wgpu::BindGroup>,
}

/// Buffers that are filled one after another. The queue orders each upload after the last batch's reads.
pub(in crate::gpu) struct Ring {
    usage: BufferUsages,
    /// In registers; a power of two.
    alignment: usize,
    layout: Option<wgpu::BindGroupLayout>,
    window: usize,
    chunks: Vec<Chunk>,
    current: usize,
    /// What the current chunk will hold, and then stale registers.
    staged: Vec<Register>,
    filled: usize,
    /// The bytes in the chunks before it.
    uploaded: usize,
}

impl Ring {
    pub(super) fn new(usage: BufferUsages) -> Self {
        Self {
            usage,
            alignment: 1,
            layout: None,
            window: 0,
            chunks: Vec::new(),
            current: 0,
            staged: Vec::new(),
            filled: 0,
            uploaded: 0,
        }
    }

    pub(super) fn of_constants(gpu: &Gpu) -> Self {
        let window = constant_window(gpu);
        let ty = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: wgpu::BufferSize::new(window as u64),
        };
        let entries = &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty,
            count: None,
        }];
        let layout =
            Some(gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries }));
        let alignment = (gpu.limits.min_uniform_buffer_offset_alignment as usize).div_ceil(REGISTER);
        Self { alignment, layout, window, ..Self::new(BufferUsages::UNIFORM) }
    }

    pub(in crate::gpu) fn layout(&self) -> &wgpu::BindGroupLayout {
        self.layout.as_ref().expect("only a ring of constants is bound")
    }

    #[inline]
    pub(super) fn group(&self, slot: Slot) -> Option<&wgpu::BindGroup> {
        self.chunks[slot.chunk].group.as_ref()
    }

    #[inline]
    pub(super) fn used(&self) -> usize {
        self.uploaded + self.filled * REGISTER
    }

    /// Room for so many registers, which hold stale values.
    #[inline]
    pub(in crate::gpu) fn allocate(&mut self, gpu: &Gpu, registers: usize) -> Result<(Slot, &mut [Register])> {
        // Rounding the size up keeps the next start aligned.
        let padded = (registers.saturating_sub(1) | (self.alignment - 1)) + 1;
        if !self.has_room((self.filled + padded) * REGISTER) {
            self.move_on(gpu, padded * REGISTER)?;
        }
        let start = self.filled;
        self.filled += padded;
        if self.staged.len() < self.filled {
            self.staged.resize(self.filled, [0.0; 4]);
        }
        Ok((Slot { chunk: self.current, offset: (start * REGISTER) as u32 }, &mut self.staged[start..][..registers]))
    }

    /// Room for so many bytes, all zero, with the buffer and the offset at which they will be.
    pub(in crate::gpu) fn allocate_bytes(&mut self, gpu: &Gpu, size: usize) -> Result<(Bindable, u64, &mut [u8])> {
        let (slot, _) = self.allocate(gpu, size.div_ceil(REGISTER))?;
        let bytes = &mut bytemuck::cast_slice_mut::<_, u8>(&mut self.staged)[slot.offset as usize..][..size];
        bytes.fill(0);
        Ok((self.chunks[slot.chunk].buffer.clone(), slot.offset.into(), bytes))
    }

    #[inline]
    fn has_room(&self, size: usize) -> bool {
        self.chunks.get(self.current).is_some_and(|chunk| (size + self.window) as u64 <= chunk.buffer.raw.size())
    }

    /// Makes an empty chunk with room for `size` bytes the current one.
    #[cold]
    fn move_on(&mut self, gpu: &Gpu, size: usize) -> Result<()> {
        self.upload(gpu)?;
        if self.has_room(size) {
            return Ok(());
        }
        let buffer =
            gpu.create_buffer((size.max(CHUNK_SIZE) + self.window) as u64, self.usage | BufferUsages::COPY_DST)?;
        let window =
            wgpu::BufferBinding { buffer: &buffer, offset: 0, size: wgpu::BufferSize::new(self.window as u64) };
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::Buffer(window) }];
        let group = gpu.guard(|device| {
            let bind = |layout| device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout, entries });
            self.layout.as_ref().map(bind)
        })?;
        self.chunks.insert(self.current, Chunk { buffer: buffer.into(), group });
        Ok(())
    }

    fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        if self.filled == 0 {
            return Ok(());
        }
        let written = gpu.write_buffer(
            &self.chunks[self.current].buffer.raw,
            0,
            bytemuck::cast_slice(&self.staged[..self.filled]),
        );
        (self.uploaded, self.current) = (self.used(), self.current + 1);
        self.filled = 0;
        written
    }

    /// Uploads what is left, and starts again for the next batch.
    pub(super) fn finish(&mut self, gpu: &Gpu) -> Result<()> {
        let written = self.upload(gpu);
        (self.uploaded, self.current) = (0, 0);
        if self.chunks.iter().map(|chunk| chunk.buffer.raw.size()).sum::<u64>() > MOST_BYTES_KEPT {
            (self.chunks, self.staged) = Default::default();
        }
        written
    }
}
