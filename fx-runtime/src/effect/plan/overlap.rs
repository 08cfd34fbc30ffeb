//! What steps can set: for a technique to save it, and for a commit to respect the order of assignments.

use fx_ir::state::State;

use super::{Action, Step};
use crate::device::{Compound, Part, StateSet};
use crate::state::{Light, Material, Matrix, WordChange};

/// Calls `visit` with each part of a device that a step can set.
fn for_each_part(step: &Step, visit: &mut impl FnMut(Part)) {
    match &step.action {
        Action::Words { changes, .. } => changes.iter().for_each(|&change| visit(Part::Word(change))),
        Action::Word { state: State::LightEnable, index, .. } => {
            visit(Part::Compound(Compound::LightEnable(*index as u8, false)));
        }
        Action::Word { state, index, .. } => {
            WordChange::all(*state, *index, 0).for_each(|change| visit(Part::Word(change)));
        }
        Action::Compound(compound) => visit(Part::Compound(**compound)),
        Action::Transform(which, _) => visit(Part::Compound(Compound::Transform(*which, Matrix::default()))),
        Action::Fields(fields) => visit(Part::Compound(match fields.light {
            Some(index) => Compound::Light(index, Light::ZERO),
            None => Compound::Material(Material::default()),
        })),
        Action::Texture { position, .. } => visit(Part::Texture(*position)),
        Action::Registers(run) => visit(Part::Registers(run.file, run.first as u32..(run.first + run.count) as u32)),
        Action::Shader { stage, .. } => visit(Part::Program(*stage)),
        Action::Choice(choice) => {
            choice.alternatives.iter().flat_map(|steps| &steps.list).for_each(|step| for_each_part(step, visit));
        }
    }
}

pub(super) fn insert_all(steps: &[Step], set: &mut StateSet) {
    steps.iter().for_each(|step| for_each_part(step, &mut |part| set.insert(part)));
}

pub(super) fn mark_overridden(steps: &mut [Step]) {
    let Some(first) = steps.iter().position(|step| !step.inputs.is_empty()) else { return };
    let mut later = StateSet::new();
    for index in (first..steps.len() - 1).rev() {
        insert_all(&steps[index + 1..][..1], &mut later);
        let mut is_overridden = false;
        for_each_part(&steps[index], &mut |part| is_overridden |= later.overlaps(&part));
        steps[index].is_overridden = is_overridden;
    }
}
