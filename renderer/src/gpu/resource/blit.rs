//! Filling one surface from another: mipmaps, and depth in a form that can be read back.

use std::collections::hash_map::Entry;

use fx_ir::resource::{TextureFormat, TextureKind};
use fx_runtime::TextureDescriptor;
use rustc_hash::FxHashMap;

use super::{Part, Texture, View};
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::frame::{Frame, Utility, color_attachment};
use crate::gpu::{Result, unsupported};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Blit {
    /// Writes the four bytes of the first channel as a colour.
    SpellOut,
    Halve,
}

#[derive(Default)]
pub(in crate::gpu) struct Blitter {
    pipelines: FxHashMap<(Blit, wgpu::TextureFormat), wgpu::RenderPipeline>,
}

impl Blitter {
    pub(in crate::gpu) fn generate_mipmaps(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        texture: &mut Texture,
    ) -> Result<()> {
        // OpenGL cannot read one face of a cube as a flat texture.
        let can_draw = texture.descriptor.is_target && (texture.descriptor.kind == TextureKind::Flat || !gpu.is_gl());
        let (format, _) = texture.storage.viewed(false);
        for part in texture.parts().filter(|part| part.level > 0) {
            let larger = Part { level: part.level - 1, ..part };
            if can_draw {
                let source = texture.view(gpu, View::Source(larger), format)?;
                let target = texture.view(gpu, View::Target(part), format)?;
                self.blit(gpu, frame, (Blit::Halve, format), &source, &target)?;
            } else {
                let mut bytes = vec![0; texture.descriptor.level_size(larger.level)];
                texture.read(gpu, frame, larger, &mut bytes)?;
                frame.submit_recorded(gpu)?;
                texture.write(gpu, part, &halved(&texture.descriptor, larger.level, &bytes))?;
            }
        }
        Ok(())
    }

    /// wgpu copies no 24-bit depth, so depth is drawn to a colour target first.
    pub(in crate::gpu) fn read_depth(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        texture: &mut Texture,
        part: Part,
        data: &mut [u8],
    ) -> Result<()> {
        let (format, [width, height, _]) = (texture.descriptor.format, texture.descriptor.level_extent(part.level));
        let mut stencil = vec![0; data.len() / format.block_size()];
        if format.stencil_bits() > 0 {
            if !gpu.downlevel.contains(wgpu::DownlevelFlags::DEPTH_TEXTURE_AND_BUFFER_COPIES) {
                return unsupported("reading stencil back on this adapter");
            }
            texture.download(gpu, frame, part, wgpu::TextureAspect::StencilOnly, &mut stencil)?;
        }
        let mut floats = Texture::new(gpu, &TextureDescriptor::target(TextureFormat::A8B8G8R8, width, height))?;
        let source = texture.view(gpu, View::Source(part), texture.storage.format)?;
        let target = floats.view(gpu, View::Target(Part::default()), floats.storage.format)?;
        self.blit(gpu, frame, (Blit::SpellOut, floats.storage.format), &source, &target)?;
        let mut depths = vec![0.0_f32; stencil.len()];
        floats.read(gpu, frame, Part::default(), bytemuck::cast_slice_mut(&mut depths))?;

        let stencil_mask = ((1_u32 << format.stencil_bits()) - 1) as u8;
        for ((texel, depth), stencil) in data.chunks_exact_mut(format.block_size()).zip(depths).zip(stencil) {
            format.encode([depth; 4], texel);
            texel[0] |= stencil & stencil_mask;
        }
        Ok(())
    }

    fn blit(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        key: (Blit, wgpu::TextureFormat),
        source: &wgpu::TextureView,
        target: &wgpu::TextureView,
    ) -> Result<()> {
        let pipeline = match self.pipelines.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => entry.insert(gpu.guard(|device| pipeline(device, key))?),
        };
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(source) }];
        let group = gpu.guard(|device| {
            let layout = &pipeline.get_bind_group_layout(0);
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout, entries })
        })?;
        let color_attachments = &[Some(color_attachment(target, Some(wgpu::Color::TRANSPARENT)))];
        let descriptor = wgpu::RenderPassDescriptor { label: LABEL, color_attachments, ..Default::default() };
        let mut pass = frame.encoder(gpu).begin_render_pass(&descriptor);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
        Ok(())
    }
}

fn pipeline(device: &wgpu::Device, (blit, format): (Blit, wgpu::TextureFormat)) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("blit.wgsl"));
    let ty = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let entries =
        &[wgpu::BindGroupLayoutEntry { binding: 0, visibility: wgpu::ShaderStages::FRAGMENT, ty, count: None }];
    let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries });
    let entry = if blit == Blit::Halve { "halve" } else { "spell_out" };
    Utility { module, entry, group: &group, targets: &[Some(format.into())], depth_stencil: None, samples: 1 }
        .pipeline(device)
}

/// The level after `level`, whose bytes are given.
fn halved(descriptor: &TextureDescriptor, level: u32, bytes: &[u8]) -> Vec<u8> {
    let format = descriptor.format;
    let [larger, smaller] =
        [level, level + 1].map(|level| descriptor.level_extent(level).map(|length| length as usize));
    let mut output = vec![0; descriptor.level_size(level + 1)];
    for (n, texel) in output.chunks_exact_mut(format.block_size()).enumerate() {
        let place = [n % smaller[0], n / smaller[0] % smaller[1], n / smaller[0] / smaller[1]];
        let corners = (0..8).map(|corner| {
            let [x, y, z] = [0, 1, 2].map(|axis| (2 * place[axis] + (corner >> axis & 1)).min(larger[axis] - 1));
            glam::Vec4::from(format.decode(&bytes[((z * larger[1] + y) * larger[0] + x) * format.block_size()..]))
        });
        format.encode((corners.sum::<glam::Vec4>() / 8.0).into(), texel);
    }
    output
}
