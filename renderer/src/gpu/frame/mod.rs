//! The commands that are recorded and not yet submitted, and the memory that lives as long as they do.

mod attachments;
mod clear;
mod pass;
mod ring;

use std::sync::mpsc;

use fx_runtime::BackendError;
use wgpu::BufferUsages;

pub(super) use attachments::{Attachments, ColorFormat, Formats, Loads, color_attachment};
pub(super) use clear::{Clearer, Utility};
pub(super) use pass::{Bindable, Pass};
pub(super) use ring::{Ring, Slot, constant_window};

use super::Result;
use super::context::{Gpu, LABEL};
use super::resource::Store;

/// A batch is submitted by itself once it holds this much, so that a host that never flushes stays bounded.
const MOST_BYTES_IN_A_BATCH: usize = 64 << 20;

pub(super) struct Frame {
    pass: Option<Pass>,
    encoder: Option<wgpu::CommandEncoder>,
    pub(super) constants: Ring,
    pub(super) vertices: Ring,
    pub(super) indices: Ring,
    /// Counts submissions, from 1. What the rings gave out is good for one batch.
    pub(super) batch: u64,
    pub(super) passes_begun: u64,
    /// The bytes in buffers that were made for this batch, beside the rings.
    made: usize,
    /// Kept from one read to the next.
    readback: Option<wgpu::Buffer>,
}

impl Frame {
    pub(super) fn new(gpu: &Gpu) -> Self {
        Self {
            pass: None,
            encoder: None,
            constants: Ring::of_constants(gpu),
            vertices: Ring::new(BufferUsages::VERTEX),
            indices: Ring::new(BufferUsages::INDEX),
            batch: 1,
            passes_begun: 0,
            made: 0,
            readback: None,
        }
    }

    /// The encoder, with no pass open.
    pub(super) fn encoder(&mut self, gpu: &Gpu) -> &mut wgpu::CommandEncoder {
        let create = || gpu.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        let encoder = self.encoder.get_or_insert_with(create);
        if let Some(pass) = self.pass.take() {
            pass.end(encoder);
        }
        encoder
    }

    #[inline]
    pub(super) fn is_open_on(&self, attachments: &Attachments) -> bool {
        self.pass.as_ref().is_some_and(|pass| pass.attachments == *attachments)
    }

    /// Whether a pass is open and [settled](Pass::is_settled).
    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        self.pass.as_ref().is_some_and(|pass| pass.is_settled)
    }

    pub(super) fn unsettle(&mut self) {
        self.pass.iter_mut().for_each(|pass| pass.is_settled = false);
    }

    /// Begins a pass, unless one is open on these attachments: only a new one heeds `loads`.
    #[inline]
    pub(super) fn open(
        &mut self,
        gpu: &Gpu,
        store: &mut Store,
        attachments: &Attachments,
        loads: &Loads,
    ) -> Result<()> {
        if !self.is_open_on(attachments) {
            self.pass = Some(attachments.begin(gpu, store, self.encoder(gpu), loads)?);
            self.passes_begun += 1;
        }
        Ok(())
    }

    /// The pass that [`Self::open`] left open.
    #[inline]
    pub(super) fn pass(&mut self) -> &mut Pass {
        self.parts().0
    }

    /// The open pass, and the ring of constants to bind in it.
    #[inline]
    pub(super) fn parts(&mut self) -> (&mut Pass, &Ring) {
        (self.pass.as_mut().expect("a pass was opened"), &self.constants)
    }

    /// A buffer with these contents, which are whole words. It counts toward the batch's memory.
    pub(super) fn make_buffer(&mut self, gpu: &Gpu, usage: BufferUsages, contents: &[u8]) -> Result<Bindable> {
        let buffer = gpu.create_buffer(contents.len() as u64, usage | BufferUsages::COPY_DST)?;
        self.made += contents.len();
        gpu.write_buffer(&buffer, 0, contents).map(|()| buffer.into())
    }

    #[inline]
    pub(super) fn submit_if_full(&mut self, gpu: &Gpu) -> Result<()> {
        let used = self.constants.used() + self.vertices.used() + self.indices.used() + self.made;
        if used > MOST_BYTES_IN_A_BATCH { self.submit(gpu) } else { Ok(()) }
    }

    /// Submits if anything is recorded, so that a write to the queue comes after it.
    pub(super) fn submit_recorded(&mut self, gpu: &Gpu) -> Result<()> {
        if self.encoder.is_some() { self.submit(gpu) } else { Ok(()) }
    }

    pub(super) fn submit(&mut self, gpu: &Gpu) -> Result<()> {
        let _span = tracing::debug_span!("submit").entered();
        (self.batch, self.made) = (self.batch + 1, 0);
        let uploads = [&mut self.constants, &mut self.vertices, &mut self.indices].map(|ring| ring.finish(gpu));
        let commands = gpu.guard(|_| {
            self.encoder(gpu);
            self.encoder.take().map(wgpu::CommandEncoder::finish)
        })?;
        uploads.into_iter().collect::<Result<()>>()?;
        gpu.check_alive()?;
        gpu.guard(|_| gpu.queue.submit(commands))?;
        Ok(())
    }

    /// Has `copy` record a copy of `size` bytes to a buffer, submits, waits, and hands the bytes to `take`.
    pub(super) fn download<T>(
        &mut self,
        gpu: &Gpu,
        size: usize,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
        take: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let mapped = 0..(size as u64).max(1).next_multiple_of(wgpu::MAP_ALIGNMENT);
        let buffer = match self.readback.take().filter(|buffer| buffer.size() >= mapped.end) {
            Some(buffer) => buffer,
            None => gpu.create_buffer(mapped.end, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?,
        };
        copy(self.encoder(gpu), &buffer);
        self.submit(gpu)?;
        let (sender, receiver) = mpsc::channel();
        gpu.guard(|_| buffer.map_async(wgpu::MapMode::Read, mapped.clone(), move |outcome| _ = sender.send(outcome)))?;
        gpu.wait()?;
        // If the host polls on another thread, that thread may be the one to finish the mapping.
        let view = receiver.recv().ok().and_then(Result::ok).and_then(|()| buffer.get_mapped_range(mapped).ok());
        let Some(taken) = view.map(|view| take(&view[..size])) else {
            gpu.check_alive()?;
            return Err(BackendError::Failed("a buffer could not be mapped for reading".to_owned()));
        };
        buffer.unmap();
        self.readback = Some(buffer);
        Ok(taken)
    }
}
