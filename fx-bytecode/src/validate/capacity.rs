//! Whether the shader fits: slots, nesting and dependent reads.

use std::collections::HashMap;

use super::{Checker, require};
use crate::shader::{Category, Destination, Limits, Models, Opcode, Register, RegisterKind, Slots};

impl Checker<'_> {
    pub(super) fn capacity(&mut self) {
        let (shader, limits, profile) = (self.shader, self.limits, self.shader.profile);
        for phase in shader.instructions.split(|instruction| instruction.opcode == Opcode::Phase) {
            let slots: Slots = phase.iter().map(|instruction| instruction.slots(limits)).sum();
            let kinds = [
                ("texture", slots.texture, limits.texture_slots),
                ("arithmetic", slots.arithmetic, limits.arithmetic_slots),
                ("instruction", slots.total(), limits.slots),
            ];
            if let Some((kind, used, most)) = kinds.into_iter().find(|(_, used, most)| used > most) {
                require!(self, false, Slots, "the shader takes {used} {kind} slots, and {profile} has {most}");
            }
        }

        for (opcode, most) in [(Opcode::ChooseNotNegative, 3), (Opcode::Dot4, 4)] {
            let used = shader.instructions.iter().filter(|instruction| instruction.opcode == opcode).count();
            let (fits, name) = (used <= most || !limits.is(Models::PS_1_2_TO_3), opcode.info().mnemonic);
            require!(self, fits, Slots, "the shader has {used} of `{name}`, and {profile} allows {most}");
        }

        let static_flow = shader.instructions.iter().filter(|instruction| match instruction.opcode {
            Opcode::Else | Opcode::Loop | Opcode::Repeat | Opcode::Call => true,
            _ => instruction.sources.iter().any(|source| source.register.kind == RegisterKind::Boolean),
        });
        for (what, used, most) in [
            ("nested branches", self.depth.branches, Limits::BRANCH_NESTING),
            ("nested loops", self.depth.loops, limits.nesting),
            ("nested calls", self.depth.calls, limits.nesting),
            ("static branches, loops and calls", static_flow.count() as u32, limits.static_flow),
        ] {
            require!(self, used <= most, Nesting, "the shader has {used} {what}, and {profile} allows {most}");
        }
        if limits.dependent_reads < limits.slots {
            self.dependent_reads();
        }
    }

    /// A texture instruction depends on the temporaries that it reads, and on the one that it names as its destination.
    /// As Direct3D counts, a register never loses its depth, even when it is written anew.
    fn dependent_reads(&mut self) {
        // For each register that has been written, the deepest texture instruction that anything in it came from.
        let mut depths = HashMap::<Register, u32>::new();
        self.each_instruction(|checker, instruction| {
            let Some(Destination { register, .. }) = instruction.destination else { return };
            let involved = checker.shader.reads(instruction).map(|read| read.0).chain([register]);
            let mut depth = involved.filter_map(|register| depths.get(&register).copied()).max();
            if instruction.opcode.info().category == Category::Texture {
                depth = depth.map(|depth| depth + 1);
                let (most, profile) = (checker.limits.dependent_reads, checker.shader.profile);
                require!(
                    checker,
                    depth != Some(most + 1),
                    DependentReads,
                    "texture reads depend on each other more than {most} deep, which {profile} does not allow"
                );
            }
            if register.kind == RegisterKind::Temporary {
                depths.insert(register, depth.unwrap_or(0));
            }
        });
    }
}
