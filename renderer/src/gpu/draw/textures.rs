//! The bind group of a draw's textures and samplers.

use fx_ir::resource::TextureKind;
use fx_ir::state::PIXEL_SAMPLERS;
use fx_runtime::state::SamplerSlot;
use fx_runtime::{DeviceState, TextureHandle};
use wgpu::{BindGroupEntry, BindGroupLayoutEntry, BindingResource, BindingType, SamplerBindingType, TextureSampleType};

use super::program::Linked;
use super::sampler::{Sampled, SamplerKey, sampling};
use crate::gpu::cache::Cache;
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::frame::{Attachments, Frame};
use crate::gpu::resource::{Spare, Store, View, view_dimension};
use crate::gpu::shader::{Sampling, bindings_of};
use crate::gpu::{Result, unsupported};

const MOST_GROUPS: usize = 4096;
/// Some drivers allow a process no more than 1,024.
const MOST_SAMPLERS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Binding {
    slot: SamplerSlot,
    texture: TextureHandle,
    srgb: bool,
    /// Whether the texture is a target too, so that a copy of it is bound.
    is_snapshot: bool,
    sampler: SamplerKey,
}

pub(super) struct Textures {
    samplers: Cache<SamplerKey, wgpu::Sampler>,
    groups: Cache<Vec<Binding>, wgpu::BindGroup>,
    /// What `group` holds.
    bindings: Vec<Binding>,
    pub(super) group: Option<wgpu::BindGroup>,
}

impl Textures {
    pub(super) fn new() -> Self {
        Self { samplers: Cache::new(MOST_SAMPLERS), groups: Cache::new(MOST_GROUPS), bindings: Vec::new(), group: None }
    }

    pub(super) fn forget(&mut self, texture: TextureHandle) {
        self.groups.retain(|bindings| bindings.iter().all(|binding| binding.texture != texture));
        self.group = None;
    }

    /// Finds the group for what `linked` samples, and fills `samplings` with what is left to the shader.
    pub(super) fn choose(
        &mut self,
        gpu: &Gpu,
        store: &mut Store,
        state: &DeviceState,
        linked: &Linked,
        attachments: &Attachments,
        samplings: &mut Vec<Sampling>,
    ) -> Result<()> {
        samplings.clear();
        self.bindings.clear();
        for &slot in &linked.slots {
            let Some((handle, descriptor)) = state.texture(slot) else { continue };
            let (sampler, storage) = (state.sampler(slot), &store.textures[handle].storage);
            let is_depth = descriptor.format.is_depth();
            let texture = Sampled {
                kind: descriptor.kind,
                has_mipmaps: descriptor.levels > 1,
                is_depth,
                is_filterable: is_depth || storage.flags.contains(wgpu::TextureFormatFeatureFlags::FILTERABLE),
                swizzle: storage.swizzle,
                transfer: storage.viewed(sampler.srgb()).1,
            };
            let sampling = sampling(slot, sampler, texture);
            if sampling.kind == TextureKind::Cube && sampling.footprint.is_some() {
                return unsupported(format!("filtering a cube of {} on this device", descriptor.format));
            }
            let (srgb, is_snapshot) = (sampler.srgb(), attachments.has(handle));
            self.bindings.push(Binding {
                slot,
                texture: handle,
                srgb,
                is_snapshot,
                sampler: SamplerKey::new(sampler, &sampling),
            });
            samplings.push(sampling);
        }
        let Self { samplers, groups, bindings, .. } = self;
        let make = || make_group(gpu, store, samplers, bindings, samplings);
        self.group = if bindings.is_empty() { None } else { Some(groups.get_or_make(&bindings[..], make)?) };
        Ok(())
    }

    #[inline]
    pub(super) fn has_snapshots(&self) -> bool {
        self.bindings.iter().any(|binding| binding.is_snapshot)
    }

    /// Direct3D 9 lets a draw sample its own target. WebGPU does not, so the draw sees the target as it was before.
    #[inline]
    pub(super) fn take_snapshots(&self, gpu: &Gpu, frame: &mut Frame, store: &mut Store) -> Result<()> {
        for binding in self.bindings.iter().filter(|binding| binding.is_snapshot) {
            let texture = &mut store.textures[binding.texture];
            for part in texture.parts() {
                let (from, size) = (texture.place(part), texture.size(part));
                let to = texture.spare(gpu, Spare::Snapshot)?.place(part);
                frame.encoder(gpu).copy_texture_to_texture(from.info(), to.info(), size);
            }
        }
        Ok(())
    }
}

fn make_group(
    gpu: &Gpu,
    store: &mut Store,
    samplers: &mut Cache<SamplerKey, wgpu::Sampler>,
    bindings: &[Binding],
    samplings: &[Sampling],
) -> Result<wgpu::BindGroup> {
    let mut objects = Vec::new();
    for binding in bindings {
        let mut texture = &mut store.textures[binding.texture];
        if binding.is_snapshot {
            texture = texture.spare(gpu, Spare::Snapshot)?;
        }
        let view = texture.view(gpu, View::Whole, texture.storage.viewed(binding.srgb).0)?;
        let make = || gpu.guard(|device| device.create_sampler(&binding.sampler.descriptor()));
        objects.push((bindings_of(binding.slot), view, samplers.get_or_make(&binding.sampler, make)?));
    }
    let entries: &Vec<_> = &(objects.iter())
        .flat_map(|(numbers, view, sampler)| {
            [
                BindGroupEntry { binding: numbers[0], resource: BindingResource::TextureView(view) },
                BindGroupEntry { binding: numbers[1], resource: BindingResource::Sampler(sampler) },
            ]
        })
        .collect();
    gpu.guard(|device| {
        let layout = &group_layout(device, samplings).expect("a group has a texture");
        device.create_bind_group(&wgpu::BindGroupDescriptor { label: LABEL, layout, entries })
    })
}

/// `None` if nothing is sampled. wgpu shares equal layouts, so a group suits every pipeline that samples alike.
pub(super) fn group_layout(device: &wgpu::Device, samplings: &[Sampling]) -> Option<wgpu::BindGroupLayout> {
    let pair = |sampling: &Sampling| {
        let (sample_type, sampler) = match (sampling.compares, sampling.filterable) {
            (true, _) => (TextureSampleType::Depth, SamplerBindingType::Comparison),
            (_, true) => (TextureSampleType::Float { filterable: true }, SamplerBindingType::Filtering),
            (_, false) => (TextureSampleType::Float { filterable: false }, SamplerBindingType::NonFiltering),
        };
        let texture =
            BindingType::Texture { sample_type, view_dimension: view_dimension(sampling.kind), multisampled: false };
        let is_pixel = sampling.slot.index() < PIXEL_SAMPLERS;
        let visibility = if is_pixel { wgpu::ShaderStages::FRAGMENT } else { wgpu::ShaderStages::VERTEX };
        let numbered = bindings_of(sampling.slot).into_iter().zip([texture, BindingType::Sampler(sampler)]);
        numbered.map(move |(binding, ty)| BindGroupLayoutEntry { binding, visibility, ty, count: None })
    };
    let entries: &Vec<_> = &samplings.iter().flat_map(pair).collect();
    (!entries.is_empty())
        .then(|| device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: LABEL, entries }))
}
