//! Writing one stage of a module in each language.

use std::error::Error;

use fx_ir::shader::Stage;
use fx_runtime::BackendError;
use fx_runtime::state::SamplerSlot;
use naga::back::{glsl, hlsl, msl, spv, wgsl};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, ResourceBinding};

use super::TextureBinding;
use crate::gpu::shader::{CONSTANT_GROUP, TEXTURE_GROUP, bindings_of};

type Written<T> = Result<T, Box<dyn Error>>;

/// A shading language. The uniform block is binding 0 in each: of group 0, or `b0`, or `buffer(0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// WGSL. Textures and samplers are in group 1.
    Wgsl,
    /// SPIR-V 1.0 for Vulkan, with y down in clip space. Textures and samplers are in set 1.
    SpirV,
    /// GLSL 4.50 for OpenGL, with y flipped, so that row 0 of a target is the top one, and depth from -1 to 1.
    Glsl,
    /// The Metal Shading Language 2.1.
    Msl,
    /// HLSL for shader model 5.
    Hlsl,
}

impl Language {
    /// The numbers of a slot's texture and sampler.
    pub(super) fn bindings(self, slot: SamplerSlot, register: u32) -> [u32; 2] {
        match self {
            Self::Wgsl | Self::SpirV => bindings_of(slot),
            Self::Glsl => [slot.position() as u32; 2],
            Self::Msl | Self::Hlsl => [register; 2],
        }
    }

    pub(super) fn write(
        self,
        module: &Module,
        stage: Stage,
        textures: &[TextureBinding],
    ) -> Result<Vec<u8>, BackendError> {
        self.write_stage(module.clone(), stage, textures).map_err(|error| {
            let causes = std::iter::successors(Some(&*error), |&error| error.source());
            BackendError::Failed(causes.map(ToString::to_string).collect::<Vec<_>>().join(": "))
        })
    }

    fn write_stage(self, mut module: Module, stage: Stage, textures: &[TextureBinding]) -> Written<Vec<u8>> {
        module.entry_points.retain(|entry| (entry.stage == naga::ShaderStage::Vertex) == (stage == Stage::Vertex));
        naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
        let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module)?;
        let block = (ResourceBinding { group: CONSTANT_GROUP, binding: 0 }, 0);
        let of_textures = textures.iter().flat_map(|texture| {
            let own = bindings_of(texture.slot).map(|binding| ResourceBinding { group: TEXTURE_GROUP, binding });
            own.into_iter().zip([texture.texture, texture.sampler])
        });
        let numbers: Vec<_> = of_textures.chain([block]).collect();
        Ok(match self {
            Self::Wgsl => wgsl(&module, &info)?.into_bytes(),
            Self::SpirV => spirv(&module, &info)?,
            Self::Glsl => glsl(&module, &info, &numbers)?.into_bytes(),
            Self::Msl => msl(&module, &info, &numbers)?.into_bytes(),
            Self::Hlsl => hlsl(&module, &info, &numbers)?.into_bytes(),
        })
    }
}

fn wgsl(module: &Module, info: &ModuleInfo) -> Written<String> {
    let text = wgsl::write_string(module, info, wgsl::WriterFlags::empty())?;
    let takes_derivative = module.entry_points[0].function.expressions.iter().any(|(_, expression)| {
        use naga::{Expression::*, SampleLevel};
        matches!(expression, Derivative { .. } | ImageSample { level: SampleLevel::Auto | SampleLevel::Bias(_), .. })
    });
    // Pixels can leave a loop in different rounds, and by default WGSL then refuses a derivative in it.
    let needs_waiver = takes_derivative && text.contains("loop {");
    Ok(if needs_waiver { format!("diagnostic(off, derivative_uniformity);\n\n{text}") } else { text })
}

fn spirv(module: &Module, info: &ModuleInfo) -> Written<Vec<u8>> {
    let mut options = spv::Options { force_loop_bounding: false, ..Default::default() };
    options.flags |= spv::WriterFlags::DEBUG;
    Ok(spv::write_vec(module, info, &options, None)?.into_iter().flat_map(u32::to_le_bytes).collect())
}

fn glsl(module: &Module, info: &ModuleInfo, numbers: &[(ResourceBinding, u32)]) -> Written<String> {
    let binding_map = numbers.iter().map(|&(binding, number)| (binding, number as u8)).collect();
    let options = glsl::Options { version: glsl::Version::Desktop(450), binding_map, ..Default::default() };
    let entry = &module.entry_points[0];
    let stage = glsl::PipelineOptions { shader_stage: entry.stage, entry_point: entry.name.clone(), multiview: None };
    let mut text = String::new();
    glsl::Writer::new(&mut text, module, info, &options, &stage, Default::default())?.write()?;

    // naga names a resource by its binding alone. Each gets its own name back.
    let is_vertex = entry.stage == naga::ShaderStage::Vertex;
    for (_, global) in module.global_variables.iter() {
        let (Some(name), Some(ResourceBinding { group, binding })) = (&global.name, global.binding) else { continue };
        let mut name = name.clone();
        if group == TEXTURE_GROUP {
            // A program's stages share one set of names for their textures.
            name += if is_vertex { "_vs" } else { "" };
            while text.contains(&name) {
                name.push('x');
            }
        }
        text =
            text.replace(&format!("_group_{group}_binding_{binding}_{}", if is_vertex { "vs" } else { "fs" }), &name);
    }
    // The stages link only if the block that both declare has one name.
    let block = format!("uniform Constants_block_0{:?} ", entry.stage);
    Ok(text.replacen(&block, "uniform Constants_block ", 1))
}

fn msl(module: &Module, info: &ModuleInfo, numbers: &[(ResourceBinding, u32)]) -> Written<String> {
    let target = |binding: ResourceBinding, number| match binding.group {
        CONSTANT_GROUP => msl::BindTarget { buffer: Some(number), ..Default::default() },
        _ if binding.binding.is_multiple_of(2) => msl::BindTarget { texture: Some(number), ..Default::default() },
        _ => msl::BindTarget { sampler: Some(msl::BindSamplerTarget::Resource(number)), ..Default::default() },
    };
    let resources = numbers.iter().map(|&(binding, number)| (binding, target(binding, number as u8))).collect();
    let entry = (module.entry_points[0].name.clone(), msl::EntryPointResources { resources, ..Default::default() });
    let options = msl::Options {
        lang_version: (2, 1),
        per_entry_point_map: [entry].into(),
        force_loop_bounding: false,
        ..Default::default()
    };
    Ok(msl::write_string(module, info, &options, &Default::default())?.0)
}

fn hlsl(module: &Module, info: &ModuleInfo, numbers: &[(ResourceBinding, u32)]) -> Written<String> {
    let target = |&(binding, register)| (binding, hlsl::BindTarget { register, ..Default::default() });
    let options = hlsl::Options {
        shader_model: hlsl::ShaderModel::V5_0,
        binding_map: numbers.iter().map(target).collect(),
        force_loop_bounding: false,
        ..Default::default()
    };
    let mut text = String::new();
    hlsl::Writer::new(&mut text, &options, &Default::default()).write(module, info, None)?;
    Ok(text.lines().filter_map(without_sampler_heap).map(|line| line + "\n").collect())
}

/// naga reaches samplers through a heap, as wgpu's Direct3D 12 back end needs. An engine wants plain registers.
fn without_sampler_heap(line: &str) -> Option<String> {
    let from_heap = || {
        let (name, indexed) = line.strip_prefix("static const SamplerState ")?.split_once(" = ")?;
        let register = indexed.rsplit_once('[')?.1.strip_suffix("]];")?;
        Some(format!("SamplerState {name} : register(s{register});"))
    };
    let declares_heap = ["SamplerState naga", "SamplerComparisonState naga", "StructuredBuffer<uint> naga"];
    (!declares_heap.iter().any(|start| line.starts_with(start))).then(|| from_heap().unwrap_or_else(|| line.to_owned()))
}
