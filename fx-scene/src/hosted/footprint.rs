//! An estimate of the memory that hosting an effect takes, made before any of it is.

use fx_ir::effect::{Annotation, Contents, Effect, Object, Parameter, Shape, Type};

use crate::bind::MOST_PARTS;

/// A handle with its binding, or what is noted of a technique, a pass or a sampler.
const ITEM: usize = 256;
/// The copies that paths, addresses and messages make of a name.
const COPIES: usize = 4;
/// Two bytes of a script can be a command.
const SCRIPT_BYTE: usize = 40;

/// The bytes for one instance. The work of preparing it is about as many steps.
pub(super) fn footprint(effect: &Effect) -> usize {
    let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
    let sizes = (effect.parameters.iter().map(of_parameter))
        .chain(effect.techniques.iter().map(|it| ITEM + of_name(&it.name) + of_annotations(&it.annotations)))
        .chain(passes.map(|it| ITEM + of_name(&it.name) + of_annotations(&it.annotations) + 16 * it.assignments.len()))
        .chain(effect.programs.iter().map(|program| ITEM * program.function.samplers.len()));
    sizes.fold(0, usize::saturating_add)
}

fn of_parameter(parameter: &Parameter) -> usize {
    let (parts, path) = parts_and_path(&parameter.ty);
    let names = COPIES * (parameter.name.len() + path) + of_name(&parameter.semantic);
    let each = ITEM + names + of_annotations(&parameter.annotations);
    each.saturating_mul(parts).saturating_add(of_contents(&parameter.initial, 0))
}

/// How many parts of a type are bound, and the length of the longest path within it.
fn parts_and_path(ty: &Type) -> (usize, usize) {
    let (mut parts, mut path) = (1, 0);
    if let Shape::Struct(members) = &ty.shape {
        for member in members.iter() {
            let inner = parts_and_path(&member.ty);
            let names = member.name.len() + member.semantic.as_deref().map_or(0, str::len);
            (parts, path) = (parts + inner.0, path.max(names + inner.1));
        }
    }
    (parts.saturating_mul(ty.elements.unwrap_or(1) as usize).min(MOST_PARTS), path)
}

fn of_name(name: &Option<std::sync::Arc<str>>) -> usize {
    COPIES * name.as_deref().map_or(0, str::len)
}

fn of_annotations(annotations: &[Annotation]) -> usize {
    let is_script = |name: &str| name.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("Script"));
    let sizes =
        annotations.iter().map(|it| of_contents(&it.value, if is_script(&it.name) { SCRIPT_BYTE } else { COPIES }));
    sizes.fold(0, usize::saturating_add)
}

fn of_contents(contents: &Contents, for_a_letter: usize) -> usize {
    let objects = contents.objects.iter().map(|object| match object {
        Object::String(text) => text.len().saturating_mul(for_a_letter).saturating_add(32),
        _ => 32,
    });
    objects.fold(size_of_val(&*contents.cells), usize::saturating_add)
}
