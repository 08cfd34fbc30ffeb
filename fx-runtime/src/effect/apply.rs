//! Takes the steps of a pass: all of them at its start, and at a commit those whose inputs changed.

use fx_ir::state::State;

use super::plan::{Action, Plan, Step};
use super::values::{Inputs, Tick, Values};
use crate::device::{Compound, Shadow};
use crate::error::Result;
use crate::state::WordChange;

pub(super) struct Sender<'a> {
    plan: &'a Plan,
    values: &'a mut Values,
    shadow: &'a mut Shadow,
    /// Whether an index into an array was computed.
    pub has_chosen_again: bool,
}

impl<'a> Sender<'a> {
    #[inline]
    pub(super) fn new(plan: &'a Plan, values: &'a mut Values, shadow: &'a mut Shadow) -> Self {
        Self { plan, values, shadow, has_chosen_again: false }
    }

    pub(super) fn send_all(&mut self, steps: &[Step]) -> Result<()> {
        steps.iter().try_for_each(|step| self.send(&step.action))
    }

    /// Takes the steps with an input that changed after `then`, which is when they were last taken.
    pub(super) fn send_changed(&mut self, steps: &[Step], then: Tick) -> Result<()> {
        let (unsent, is_mask_exact) = (self.values.unsent, self.plan.layout.extents.len() <= Inputs::MASK_BITS);
        for (index, step) in steps.iter().enumerate() {
            if step.inputs.mask() & unsent == 0 || !(is_mask_exact || self.changed(&step.inputs, then)) {
                continue;
            }
            match &step.action {
                Action::Shader { program: Some(program), .. } => {
                    self.send_changed(&self.plan.programs[program.index()], then)?;
                }
                Action::Choice(choice) if !self.changed(&self.plan.layout.formulas[choice.index.0].inputs, then) => {
                    let chosen = choice.chosen(&self.plan.layout, self.values)?;
                    self.send_changed(chosen, then)?;
                }
                action => self.send(action)?,
            }
            if step.is_overridden {
                return self.send_all(&steps[index + 1..]);
            }
        }
        Ok(())
    }

    #[inline]
    fn changed(&self, inputs: &Inputs, then: Tick) -> bool {
        self.values.changed_since(inputs, then)
    }

    #[inline(always)]
    fn send(&mut self, action: &Action) -> Result<()> {
        match *action {
            Action::Registers(ref registers) => registers.send(&self.plan.layout, self.values, self.shadow),
            Action::Words { ref changes, count } => {
                self.shadow.edit(count);
                changes.iter().for_each(|&change| self.shadow.set_word(change));
            }
            Action::Texture { position, object } => {
                self.shadow.edit(1).set_texture(position, object.and_then(|object| self.values.texture(object)));
            }
            Action::Shader { stage, program } => {
                self.shadow.edit(1).set_program(stage, program.map(|id| &self.plan.layout.effect.programs[id]));
                return program.map_or(Ok(()), |id| self.send_all(&self.plan.programs[id.index()]));
            }
            Action::Choice(ref choice) => {
                self.has_chosen_again = true;
                let chosen = choice.chosen(&self.plan.layout, self.values)?;
                return self.send_all(chosen);
            }
            _ => self.send_fixed_function(action),
        }
        Ok(())
    }

    #[inline(never)]
    fn send_fixed_function(&mut self, action: &Action) {
        let layout = &self.plan.layout;
        let compound = match *action {
            Action::Word { state, index, ref operand } => {
                let word = operand.word(state, layout, self.values);
                if state != State::LightEnable {
                    return WordChange::all(state, index, word).for_each(|change| self.shadow.edit(1).set_word(change));
                }
                Compound::LightEnable(index as u8, word != 0)
            }
            Action::Compound(ref compound) => **compound,
            Action::Transform(which, ref operand) => Compound::Transform(which, operand.matrix(layout, self.values)),
            Action::Fields(ref fields) => fields.compound(layout, self.values),
            _ => unreachable!("`send` takes the other actions"),
        };
        self.shadow.edit(1).set_compound(&compound);
    }
}
