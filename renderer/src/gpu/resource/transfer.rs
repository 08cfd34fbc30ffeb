//! Moving texels between memory and a texture.

use std::borrow::Cow;

use fx_ir::resource::{TextureFormat, TextureKind};
use fx_runtime::BackendError;

use super::{Part, Texture};
use crate::gpu::context::Gpu;
use crate::gpu::frame::Frame;
use crate::gpu::{Result, unsupported};

impl Texture {
    /// The write takes effect ahead of all commands that are not yet submitted.
    pub(in crate::gpu) fn write(&mut self, gpu: &Gpu, part: Part, data: &[u8]) -> Result<()> {
        let (held_as, size) = (self.bytes()?, self.size(part));
        let held = converted(data, self.descriptor.format, held_as, self.descriptor.level_extent(part.level))?;
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(held_as.row_size(size.width) as u32),
            rows_per_image: Some(size.height / held_as.block_extent()),
        };
        gpu.guard(|_| gpu.queue.write_texture(self.place(part).info(), &held, layout, size))?;
        if let Some(written) = &mut self.written {
            written.insert(part, data.to_vec());
        }
        Ok(())
    }

    pub(in crate::gpu) fn read(&self, gpu: &Gpu, frame: &mut Frame, part: Part, data: &mut [u8]) -> Result<()> {
        if let Some(written) = &self.written {
            match written.get(&part) {
                Some(bytes) => data.copy_from_slice(bytes),
                None => data.fill(0),
            }
            return Ok(());
        }
        let (held_as, format) = (self.bytes()?, self.descriptor.format);
        if gpu.is_gl() && (self.descriptor.kind == TextureKind::Cube || format.is_compressed()) {
            return unsupported("reading a cube or a compressed texture back from OpenGL");
        }
        if held_as == format {
            return self.download(gpu, frame, part, wgpu::TextureAspect::All, data);
        }
        let extent = self.descriptor.level_extent(part.level);
        let mut held = vec![0; held_as.image_size(extent)];
        self.download(gpu, frame, part, wgpu::TextureAspect::All, &mut held)?;
        data.copy_from_slice(&converted(&held, held_as, format, extent)?);
        Ok(())
    }

    /// Fills `data` with the rows of a part as they are held.
    pub(super) fn download(
        &self,
        gpu: &Gpu,
        frame: &mut Frame,
        part: Part,
        aspect: wgpu::TextureAspect,
        data: &mut [u8],
    ) -> Result<()> {
        if !self.raw.usage().contains(wgpu::TextureUsages::COPY_SRC) || self.raw.sample_count() > 1 {
            return unsupported("reading a texture that is multisampled or lacks the usage `COPY_SRC`");
        }
        let (size, place) = (self.size(part), self.place(part));
        let rows_per_image = size.height / self.storage.format.block_dimensions().1;
        let rows = rows_per_image as usize * size.depth_or_array_layers as usize;
        let row_size = data.len() / rows;
        let pitch = row_size.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(pitch as u32),
            rows_per_image: Some(rows_per_image),
        };
        let copy = |encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer| {
            let source = wgpu::TexelCopyTextureInfo { aspect, ..place.info() };
            encoder.copy_texture_to_buffer(source, wgpu::TexelCopyBufferInfo { buffer, layout }, size);
        };
        frame.download(gpu, pitch * rows, copy, |padded| {
            for (row, padded) in data.chunks_exact_mut(row_size).zip(padded.chunks_exact(pitch)) {
                row.copy_from_slice(&padded[..row_size]);
            }
        })
    }

    /// What its bytes are on the GPU.
    fn bytes(&self) -> Result<TextureFormat> {
        match self.storage.bytes {
            Some(bytes) if bytes == TextureFormat::D16 || !bytes.is_depth() => Ok(bytes),
            _ => unsupported(format!("copying texels of the format {:?}", self.storage.format)),
        }
    }
}

fn converted(data: &[u8], from: TextureFormat, to: TextureFormat, extent: [u32; 3]) -> Result<Cow<'_, [u8]>> {
    if from == to {
        return Ok(data.into());
    }
    // A band at a time, since a texel takes 16 bytes on the way.
    let ([width, height, _], step) = (extent, from.block_extent());
    let mut output = Vec::new();
    output.try_reserve_exact(to.image_size(extent)).map_err(|_| BackendError::OutOfMemory)?;
    for (band, top) in data.chunks(from.row_size(width)).zip((0..height).step_by(step as usize).cycle()) {
        let texels = from.decode_image(band, [width, step.min(height - top), 1]);
        match texels.and_then(|texels| to.encode_image(&texels)) {
            Some(bytes) => output.extend(bytes),
            None => return unsupported(format!("converting {from} to {to}")),
        }
    }
    Ok(output.into())
}
