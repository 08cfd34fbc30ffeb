//! Packs the nodes of programs and passes into steps.

use fx_ir::effect::{ParameterId, Program};
use fx_ir::shader::{Output, Port, Register};
use fx_ir::state::{State, ValueKind};

use super::registers::Registers;
use super::{Action, Choice, Expander, FormulaId, Layout, Node, Operand, Step, TechniquePlan, invalid, overlap};
use crate::device::{Compound, StateSet};
use crate::effect::values::{Inputs, Values};
use crate::error::Result;
use crate::state::{Transform, WordChange, stage_position};

/// The steps of each program and technique.
pub(super) fn lower(layout: &Layout) -> Result<(Vec<Vec<Step>>, Vec<TechniquePlan>)> {
    let mut lowering = Lowering { layout, expander: Expander::new(layout), values: None, programs: Vec::new() };
    for (program, &preshader) in layout.effect.programs.iter().zip(&layout.preshaders) {
        let steps = lowering.program(program, preshader)?;
        lowering.programs.push(steps);
    }
    let techniques = (0..layout.effect.techniques.len()).map(|index| lowering.technique(index));
    let techniques = techniques.collect::<Result<_>>()?;
    Ok((lowering.programs, techniques))
}

struct Lowering<'a> {
    layout: &'a Layout,
    expander: Expander<'a>,
    /// To evaluate constants with.
    values: Option<Values>,
    programs: Vec<Vec<Step>>,
}

fn step(inputs: impl IntoIterator<Item = ParameterId>, action: Action) -> Step {
    Step { inputs: inputs.into_iter().collect(), is_overridden: false, action }
}

fn inputs_of(steps: &[Step]) -> impl Iterator<Item = ParameterId> {
    steps.iter().flat_map(|step| step.inputs.iter())
}

impl Lowering<'_> {
    fn technique(&mut self, technique: usize) -> Result<TechniquePlan> {
        let mut plan = TechniquePlan { passes: Vec::new(), touched: StateSet::new() };
        for nodes in self.expander.technique(technique)? {
            let steps = self.steps(nodes)?;
            let steps = self.finish(steps)?;
            overlap::insert_all(&steps, &self.programs, &mut plan.touched);
            plan.passes.push(steps);
        }
        Ok(plan)
    }

    fn program(&mut self, program: &Program, preshader: Option<FormulaId>) -> Result<Vec<Step>> {
        let (layout, stage) = (self.layout, program.profile.stage());
        let samplers = self.expander.samplers(program)?;
        let mut steps = self.steps(samplers)?;
        for binding in program.constants.iter().filter(|binding| !binding.registers.is_empty()) {
            steps.push(step([binding.parameter], Action::Registers(Registers::of_binding(stage, binding, layout)?)));
        }
        if let Some((formula, function)) = preshader.zip(program.preshader.as_ref()) {
            let register = |output: &Output| match output.port {
                Port::Register(register) => Ok(register),
                port => Err(invalid(format_args!("a preshader cannot give {port:?}"))),
            };
            let registers = function.outputs.iter().map(register).collect::<Result<Vec<_>>>()?;
            let follows = |a: &Register, b: &Register| a.bank == b.bank && a.index.checked_add(1) == Some(b.index);
            let mut output = 0;
            for run in registers.chunk_by(follows) {
                let registers = Registers::of_preshader(stage, run[0], formula, output, run.len())?;
                let inputs = &layout.formulas[formula.0].inputs;
                self.expander.spend(inputs.iter().count())?;
                steps.push(step(inputs.iter(), Action::Registers(registers)));
                output += run.len();
            }
        }
        self.finish(steps)
    }

    fn finish(&mut self, mut steps: Vec<Step>) -> Result<Vec<Step>> {
        self.expander.spend(overlap::weight(&steps, &self.programs))?;
        overlap::mark_overridden(&mut steps, &self.programs);
        Ok(steps)
    }

    fn steps(&mut self, nodes: Vec<Node>) -> Result<Vec<Step>> {
        let (layout, mut steps) = (self.layout, Vec::new());
        for node in nodes {
            let next = match node {
                Node::Numbers { state, index, operand } => match self.numbers(state, index, operand, &mut steps)? {
                    Some(next) => next,
                    None => continue,
                },
                Node::Fields(fields) => {
                    let inputs: Inputs = fields.assigned.iter().flat_map(|field| field.1.inputs(layout)).collect();
                    match inputs.is_empty() {
                        true => step([], Action::Compound(Box::new(fields.compound(layout, self.values())))),
                        false => step(inputs.iter(), Action::Fields(fields)),
                    }
                }
                Node::Texture { slot, texture } => {
                    let object = texture.map(|(object, _)| object);
                    let inputs = object.map(|object| layout.owner_of(object));
                    step(inputs, Action::Texture { position: slot.position(), object })
                }
                Node::Shader { stage, program } => {
                    let inner = program.map_or(&[][..], |program| &self.programs[program.index()]);
                    step(inputs_of(inner), Action::Shader { stage: stage_position(stage), program })
                }
                Node::Choice(Choice { array, index, alternatives }) => {
                    let lower = |nodes| self.steps(nodes).and_then(|steps| self.finish(steps));
                    let alternatives = alternatives.into_iter().map(lower).collect::<Result<Vec<_>>>()?;
                    let inputs = alternatives.iter().flat_map(|steps| inputs_of(steps));
                    let inputs = inputs.chain(layout.formulas[index.0].inputs.iter()).collect();
                    Step { inputs, is_overridden: false, action: Action::Choice(Choice { array, index, alternatives }) }
                }
            };
            self.expander.spend(next.inputs.iter().count())?;
            steps.push(next);
        }
        Ok(steps)
    }

    /// The step for a word, a matrix or constant registers. A constant word joins those in `steps` if it can.
    fn numbers(&mut self, state: State, index: u32, operand: Operand, steps: &mut Vec<Step>) -> Result<Option<Step>> {
        let layout = self.layout;
        let inputs: Inputs = operand.inputs(layout).collect();
        let action = match (Transform::from_state(state, index), inputs.is_empty()) {
            (Some(which), true) => {
                Action::Compound(Box::new(Compound::Transform(which, operand.matrix(layout, self.values()))))
            }
            (Some(which), false) => Action::Transform(which, operand),
            _ if matches!(
                state.kind(),
                ValueKind::FloatConstants | ValueKind::IntConstants | ValueKind::BoolConstants
            ) =>
            {
                Action::Registers(Registers::of_state(state, index, operand, layout)?)
            }
            (None, true) if state != State::LightEnable => {
                let word = operand.word(state, layout, self.values());
                WordChange::all(state, index, word).for_each(|change| add_word(change, steps));
                return Ok(None);
            }
            (None, _) => Action::Word { state, index, operand },
        };
        Ok(Some(Step { inputs, is_overridden: false, action }))
    }

    fn values(&mut self) -> &mut Values {
        self.values.get_or_insert_with(|| Values::new(self.layout))
    }
}

/// Adds to the last list of constant words, unless a step since then can set a word too.
fn add_word(change: WordChange, steps: &mut Vec<Step>) {
    /// Keeps the search short in a pass of any length.
    const MOST_STEPS_BACK: usize = 64;
    let sets_words = |step: &&mut Step| {
        matches!(step.action, Action::Words { .. } | Action::Word { .. } | Action::Shader { .. } | Action::Choice(_))
    };
    match steps.iter_mut().rev().take(MOST_STEPS_BACK).find(sets_words) {
        Some(Step { action: Action::Words { changes, count }, .. }) => {
            change.merge_into(changes);
            *count += 1;
        }
        _ => steps.push(step([], Action::Words { changes: vec![change], count: 1 })),
    }
}
