//! Packs the nodes of passes into steps.

use fx_ir::effect::{ParameterId, ProgramId};
use fx_ir::shader::{Output, Port, Register};
use fx_ir::state::{Group, State};

use super::registers::Registers;
use super::{Action, Choice, Expander, Layout, Node, Operand, Step, Steps, TechniquePlan, invalid, overlap};
use crate::device::{Compound, StateSet};
use crate::effect::values::{Inputs, Values};
use crate::error::Result;
use crate::state::{Transform, WordChange, stage_position};

/// The techniques, and the passes of them all.
pub(super) fn lower(layout: &Layout) -> Result<(Vec<TechniquePlan>, Vec<Steps>)> {
    let mut lowering = Lowering { layout, expander: Expander::new(layout), values: None };
    let (mut techniques, mut passes) = (Vec::new(), Vec::new());
    for technique in 0..layout.effect.techniques.len() {
        let (first, mut touched) = (passes.len(), StateSet::new());
        for nodes in lowering.expander.technique(technique)? {
            let steps = lowering.steps(nodes)?;
            overlap::insert_all(&steps.list, &mut touched);
            passes.push(steps);
        }
        techniques.push(TechniquePlan { passes: first..passes.len(), touched });
    }
    Ok((techniques, passes))
}

struct Lowering<'a> {
    layout: &'a Layout,
    expander: Expander<'a>,
    /// To evaluate constants with.
    values: Option<Values>,
}

impl Lowering<'_> {
    fn steps(&mut self, nodes: Vec<Node>) -> Result<Steps> {
        let mut steps = Vec::with_capacity(nodes.len());
        nodes.into_iter().try_for_each(|node| self.node(node, &mut steps))?;
        self.expander.spend(size_of::<Steps>() / 32)?;
        overlap::mark_overridden(&mut steps);
        Ok(Steps::new(steps))
    }

    fn push(
        &mut self,
        steps: &mut Vec<Step>,
        inputs: impl IntoIterator<Item = ParameterId>,
        action: Action,
    ) -> Result<()> {
        let inputs: Inputs = inputs.into_iter().collect();
        let registers = if let Action::Registers(registers) = &action { registers.count } else { 0 };
        self.expander.spend(inputs.iter().count() + registers)?;
        steps.push(Step { inputs, is_overridden: false, action });
        Ok(())
    }

    fn node(&mut self, node: Node, steps: &mut Vec<Step>) -> Result<()> {
        let layout = self.layout;
        match node {
            Node::Numbers { state, index, operand } => self.numbers(state, index, operand, steps),
            Node::Fields(fields) => {
                let inputs: Vec<_> = fields.assigned.iter().flat_map(|field| field.1.inputs(layout)).collect();
                let action = match inputs.is_empty() {
                    true => Action::Compound(Box::new(fields.compound(layout, self.values()))),
                    false => Action::Fields(fields),
                };
                self.push(steps, inputs, action)
            }
            Node::Texture { slot, texture } => {
                let object = texture.map(|(object, _)| object);
                let inputs = object.map(|object| layout.owner_of(object));
                self.push(steps, inputs, Action::Texture { position: slot.position(), object })
            }
            Node::Shader { stage, program } => {
                self.push(steps, [], Action::Shader { stage: stage_position(stage), program })?;
                program.map_or(Ok(()), |program| self.constants(program, steps))
            }
            Node::Choice(Choice { array, index, alternatives }) => {
                let alternatives =
                    alternatives.into_iter().map(|nodes| self.steps(nodes)).collect::<Result<Vec<_>>>()?;
                let inner = alternatives.iter().flat_map(|steps| &steps.list).map(|step| &step.inputs);
                let inputs: Vec<_> = inner.chain([&layout.formulas[index.0].inputs]).flat_map(Inputs::iter).collect();
                self.push(steps, inputs, Action::Choice(Choice { array, index, alternatives }))
            }
        }
    }

    fn constants(&mut self, id: ProgramId, steps: &mut Vec<Step>) -> Result<()> {
        let layout = self.layout;
        let program = &layout.effect.programs[id];
        let stage = program.profile.stage();
        for binding in &program.constants {
            self.push(steps, [binding.parameter], Action::Registers(Registers::of_binding(stage, binding, layout)?))?;
        }
        let Some((formula, function)) = layout.preshaders[id.index()].zip(program.preshader.as_ref()) else {
            return Ok(());
        };
        let register = |output: &Output| match output.port {
            Port::Register(register) => Ok(register),
            port => Err(invalid(format_args!("a preshader cannot give {port:?}"))),
        };
        let registers = function.outputs.iter().map(register).collect::<Result<Vec<_>>>()?;
        let follows = |a: &Register, b: &Register| a.bank == b.bank && a.index.checked_add(1) == Some(b.index);
        let mut output = 0;
        for run in registers.chunk_by(follows) {
            let registers = Registers::of_preshader(stage, run[0], formula, output, run.len())?;
            self.push(steps, layout.formulas[formula.0].inputs.iter(), Action::Registers(registers))?;
            output += run.len();
        }
        Ok(())
    }

    /// Adds a word, a matrix or constant registers.
    fn numbers(&mut self, state: State, index: u32, operand: Operand, steps: &mut Vec<Step>) -> Result<()> {
        let layout = self.layout;
        let mut inputs = operand.inputs(layout).peekable();
        let action = match (Transform::from_state(state, index), inputs.peek().is_none()) {
            _ if matches!(state.group(), Group::VertexConstant | Group::PixelConstant) => {
                Action::Registers(Registers::of_state(state, index, operand, layout)?)
            }
            (Some(which), true) => {
                Action::Compound(Box::new(Compound::Transform(which, operand.matrix(layout, self.values()))))
            }
            (Some(which), false) => Action::Transform(which, Box::new(operand)),
            (None, true) if state != State::LightEnable => {
                let word = operand.word(state, layout, self.values());
                WordChange::all(state, index, word).for_each(|change| add_word(change, steps));
                return Ok(());
            }
            (None, _) => Action::Word { state, index, operand: Box::new(operand) },
        };
        self.push(steps, inputs, action)
    }

    fn values(&mut self) -> &mut Values {
        self.values.get_or_insert_with(|| Values::new(self.layout))
    }
}

/// Adds to the last list of constant words, unless a step since then can set a word too.
fn add_word(change: WordChange, steps: &mut Vec<Step>) {
    /// Keeps the search short in a pass of any length.
    const MOST_STEPS_BACK: usize = 64;
    let sets_words =
        |step: &&mut Step| matches!(step.action, Action::Words { .. } | Action::Word { .. } | Action::Choice(_));
    match steps.iter_mut().rev().take(MOST_STEPS_BACK).find(sets_words) {
        Some(Step { action: Action::Words { changes, count }, .. }) => {
            change.merge_into(changes);
            *count += 1;
        }
        _ => {
            let action = Action::Words { changes: vec![change], count: 1 };
            steps.push(Step { inputs: Inputs::default(), is_overridden: false, action });
        }
    }
}
