//! How an effect's shaders and states use its parameters.

use std::collections::{HashMap, HashSet};

use fx_ir::effect::{Assignment, Effect, Object, ParameterId, Program, SamplerBinding, Setting};
use fx_ir::resource::TextureKind;
use fx_ir::shader::{Function, Source};
use fx_ir::state::State;

/// The parameters that a preshader, a state expression or a texture shader reads.
pub(crate) fn inputs(function: &Function) -> impl Iterator<Item = ParameterId> {
    function.uniforms.iter().filter_map(|uniform| match uniform.source {
        Source::Parameter(parameter) => Some(parameter),
        _ => None,
    })
}

/// The parameters whose numbers any shader or state reads.
pub(crate) fn read_numbers(effect: &Effect) -> HashSet<ParameterId> {
    let constants = effect.programs.iter().flat_map(|program| &program.constants).map(|binding| binding.parameter);
    let functions = effect.programs.iter().flat_map(|program| &program.preshader).chain(&effect.expressions);
    let mut read: HashSet<_> = constants.chain(functions.flat_map(inputs)).collect();

    let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
    let objects = effect.parameters.iter().flat_map(|parameter| &parameter.initial.objects);
    let mut pending: Vec<_> = passes.flat_map(|pass| &pass.assignments).chain(objects.flat_map(states_in)).collect();
    while let Some(assignment) = pending.pop() {
        match &assignment.value {
            Setting::Parameter(place) | Setting::Element { array: place, .. } => _ = read.insert(place.parameter),
            Setting::Object(object) => pending.extend(states_in(object)),
            Setting::Numbers { .. } | Setting::Expression { .. } => {}
        }
    }
    read
}

fn states_in(object: &Object) -> &[Assignment] {
    match object {
        Object::Sampler(assignments) | Object::StateBlock(assignments) => assignments,
        _ => &[],
    }
}

/// The object that a state is given, as the effect declares it.
fn object<'a>(effect: &'a Effect, setting: &'a Setting) -> Option<&'a Object> {
    match setting {
        Setting::Object(object) => Some(object),
        Setting::Parameter(place) | Setting::Element { array: place, .. } => {
            effect.parameters[place.parameter].initial.objects.get(place.object as usize)
        }
        Setting::Numbers { .. } | Setting::Expression { .. } => None,
    }
}

fn assigned_texture(assignment: &Assignment) -> Option<ParameterId> {
    match &assignment.value {
        Setting::Parameter(place) | Setting::Element { array: place, .. } if assignment.state == State::Texture => {
            Some(place.parameter)
        }
        _ => None,
    }
}

fn sampler_texture(sampler: &Object) -> Option<ParameterId> {
    let Object::Sampler(assignments) = sampler else { return None };
    assignments.iter().find_map(assigned_texture)
}

/// The texture parameter that a program's sampler names in its `sampler_state`.
pub(crate) fn bound_texture(effect: &Effect, binding: &SamplerBinding) -> Option<ParameterId> {
    sampler_texture(effect.parameters[binding.parameter].initial.objects.get(binding.object as usize)?)
}

fn sampled_kind(program: &Program, register: u32) -> Option<TextureKind> {
    program.function.samplers.iter().find(|sampler| sampler.register == register)?.kind
}

/// The texture parameters that shaders or passes use, each with the kind that it is sampled as, where that is known.
pub(crate) fn used_textures(effect: &Effect) -> HashMap<ParameterId, Option<TextureKind>> {
    let mut used = HashMap::<_, Option<_>>::new();
    let mut record = |texture: Option<ParameterId>, kind| {
        if let Some(known) = texture.map(|texture| used.entry(texture).or_default()) {
            *known = known.or(kind);
        }
    };
    for program in &effect.programs {
        for binding in &program.samplers {
            record(bound_texture(effect, binding), sampled_kind(program, binding.register));
        }
    }
    for pass in effect.techniques.iter().flat_map(|technique| &technique.passes) {
        let assignments = flattened(effect, &pass.assignments);
        let mut shaders = assignments.iter().filter(|assignment| assignment.state == State::PixelShader);
        let program = shaders.find_map(|assignment| match object(effect, &assignment.value)? {
            Object::Shader(program) => program.map(|program| &effect.programs[program]),
            _ => None,
        });
        for assignment in assignments {
            let texture = assigned_texture(assignment).or_else(|| sampler_texture(object(effect, &assignment.value)?));
            record(texture, program.and_then(|program| sampled_kind(program, assignment.index)));
        }
    }
    used
}

/// Whether any pass gives a texture to a sampler by its number.
pub(crate) fn passes_set_textures(effect: &Effect) -> bool {
    let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
    passes.flat_map(|pass| &pass.assignments).any(|assignment| assigned_texture(assignment).is_some())
}

/// A pass's assignments, and those of the state blocks that it applies.
pub(crate) fn flattened<'a>(effect: &'a Effect, assignments: &'a [Assignment]) -> Vec<&'a Assignment> {
    let blocks = assignments.iter().filter_map(|assignment| match object(effect, &assignment.value)? {
        Object::StateBlock(inner) => Some(inner),
        _ => None,
    });
    assignments.iter().chain(blocks.flatten()).collect()
}
