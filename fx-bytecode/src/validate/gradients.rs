//! A gradient of a temporary needs all four pixels of a quad to have run the same code.

use super::{Checker, Place, require};
use crate::shader::{Instruction, Opcode, RegisterKind};

/// A branch or a loop that is open.
struct Construct {
    is_loop: bool,
    /// Whether pixels can part ways in it.
    is_dynamic: bool,
    /// The instructions in it that take gradients.
    gradients: Vec<usize>,
}

fn takes_gradient(instruction: &Instruction) -> bool {
    use Opcode::*;
    matches!(instruction.opcode, Sample | SampleBiased | SampleProjected | DerivativeX | DerivativeY)
        && instruction.sources[0].register.kind == RegisterKind::Temporary
}

impl Checker<'_> {
    pub(super) fn gradients(&mut self) {
        use Opcode::*;
        let (mut open, mut misplaced) = (Vec::<Construct>::new(), Vec::new());
        for (index, instruction) in self.shader.instructions.iter().enumerate() {
            match instruction.opcode {
                opcode @ (If | IfCompare | Loop | Repeat) => open.push(Construct {
                    is_loop: matches!(opcode, Loop | Repeat),
                    is_dynamic: opcode == IfCompare || instruction.sources[0].register.kind == RegisterKind::Predicate,
                    gradients: Vec::new(),
                }),
                Break | BreakCompare | BreakIf => {
                    open.iter_mut().rfind(|each| each.is_loop).into_iter().for_each(|each| each.is_dynamic = true);
                }
                EndIf | EndLoop | EndRepeat => match (open.pop(), open.last_mut()) {
                    (Some(closed), _) if closed.is_dynamic => misplaced.extend(closed.gradients),
                    // Direct3D does not look into a loop for the sake of the breaks around it.
                    (Some(closed), Some(outer)) if !(closed.is_loop && outer.is_loop) => {
                        outer.gradients.extend(closed.gradients);
                    }
                    _ => {}
                },
                _ if !takes_gradient(instruction) => {}
                _ if instruction.predicate.is_some() => misplaced.push(index),
                _ => open.last_mut().into_iter().for_each(|innermost| innermost.gradients.push(index)),
            }
        }
        for index in misplaced {
            self.place = Place::Instruction(index);
            require!(
                self,
                false,
                Gradients,
                "`{}` of a temporary cannot be predicated, in a dynamic branch, or in a loop that breaks",
                self.shader.instructions[index].opcode.info().mnemonic
            );
        }
        self.place = Place::Shader;
    }
}
