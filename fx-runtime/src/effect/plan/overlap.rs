//! What steps can set: for a technique to save it, and for a commit to respect the order of assignments.

use fx_ir::state::State;

use super::{Action, Step};
use crate::device::{Compound, Part, StateSet};
use crate::state::{Light, Material, Matrix, WordChange};

/// Calls `visit` with each part of a device that a step can set. With `on_commit`, only those that a commit can.
fn for_each_part(step: &Step, programs: &[Vec<Step>], on_commit: bool, visit: &mut dyn FnMut(Part)) {
    if on_commit && step.inputs.is_empty() {
        return;
    }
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
        Action::Shader { stage, program } => {
            if !on_commit {
                visit(Part::Program(*stage));
            }
            let inner = program.iter().flat_map(|program| &programs[program.index()]);
            // Once an overridden step is committed, all those after it are taken again.
            let on_commit = on_commit && !inner.clone().any(|step| step.is_overridden);
            inner.for_each(|step| for_each_part(step, programs, on_commit, visit));
        }
        Action::Choice(choice) => {
            choice.alternatives.iter().flatten().for_each(|step| for_each_part(step, programs, false, visit));
        }
    }
}

pub(super) fn insert_all(steps: &[Step], programs: &[Vec<Step>], set: &mut StateSet) {
    for step in steps {
        for_each_part(step, programs, false, &mut |part| set.insert(part));
    }
}

pub(super) fn mark_overridden(steps: &mut [Step], programs: &[Vec<Step>]) {
    let Some(first) = steps.iter().position(|step| !step.inputs.is_empty()) else { return };
    let mut later = StateSet::new();
    for index in (first..steps.len() - 1).rev() {
        insert_all(&steps[index + 1..][..1], programs, &mut later);
        let mut is_overridden = false;
        for_each_part(&steps[index], programs, true, &mut |part| is_overridden |= later.overlaps(&part));
        steps[index].is_overridden = is_overridden;
    }
}

/// How much work it is to go through some steps.
pub(super) fn weight(steps: &[Step], programs: &[Vec<Step>]) -> usize {
    let weight_of = |step: &Step| match &step.action {
        Action::Registers(run) => run.count,
        Action::Shader { program: Some(program), .. } => programs[program.index()].len(),
        Action::Choice(choice) => choice.alternatives.iter().map(|steps| weight(steps, programs)).sum(),
        _ => 1,
    };
    steps.iter().map(weight_of).sum()
}
