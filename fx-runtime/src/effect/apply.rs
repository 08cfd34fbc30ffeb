//! Takes the steps of a pass: all of them at its start, and at a commit those whose inputs changed.

use fx_ir::state::State;

use super::plan::{Action, Layout, Step, Steps};
use super::values::{Tick, Values};
use crate::device::{Compound, Shadow};
use crate::error::Result;
use crate::state::WordChange;

pub(super) struct Sender<'a> {
    layout: &'a Layout,
    values: &'a mut Values,
    shadow: &'a mut Shadow,
    /// Whether an index into an array was computed.
    pub has_chosen: bool,
}

impl<'a> Sender<'a> {
    #[inline]
    pub(super) fn new(layout: &'a Layout, values: &'a mut Values, shadow: &'a mut Shadow) -> Self {
        Self { layout, values, shadow, has_chosen: false }
    }

    pub(super) fn send_all(&mut self, steps: &[Step]) -> Result<()> {
        for step in steps {
            match step.action {
                Action::Registers(ref registers) => registers.send(self.layout, self.values, self.shadow),
                Action::Words { ref changes, count } => {
                    self.shadow.edit(count);
                    changes.iter().for_each(|&change| self.shadow.set_word(change));
                }
                Action::Texture { position, object } => {
                    self.shadow.edit(1).set_texture(position, object.and_then(|object| self.values.texture(object)));
                }
                Action::Shader { stage, program } => {
                    self.shadow.edit(1).set_program(stage, program.map(|id| &self.layout.effect.programs[id]));
                }
                Action::Choice(ref choice) => {
                    self.has_chosen = true;
                    let chosen = choice.chosen(self.layout, self.values)?;
                    self.send_all(&chosen.list)?;
                }
                ref action => self.send_fixed_function(action),
            }
        }
        Ok(())
    }

    /// Takes the steps with an input that changed after `then`, which is when they were last taken.
    pub(super) fn send_changed(&mut self, steps: &Steps, then: Tick) -> Result<()> {
        for index in steps.reading(self.values.unsent) {
            let step = &steps.list[index];
            if !self.values.changed_since(&step.inputs, then) {
                continue;
            }
            match &step.action {
                Action::Choice(choice)
                    if !self.values.changed_since(&self.layout.formulas[choice.index.0].inputs, then) =>
                {
                    let chosen = choice.chosen(self.layout, self.values)?;
                    self.send_changed(chosen, then)?;
                }
                _ => self.send_all(std::slice::from_ref(step))?,
            }
            if step.is_overridden {
                return self.send_all(&steps.list[index + 1..]);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn send_fixed_function(&mut self, action: &Action) {
        let layout = self.layout;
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
            _ => unreachable!("`send_all` takes the other actions"),
        };
        self.shadow.edit(1).set_compound(&compound);
    }
}
