//! What a profile allows of each instruction: registers, ports, swizzles, masks and modifiers.

use super::{Checker, require};
use crate::shader::{
    Category, Destination, Features, Instruction, Limits, Mask, Models, Opcode, Register, RegisterKind,
    ResultModifiers, Role, Scale, Source, SourceModifier, Swizzle,
};

/// What `ps_2_0` has beside the identity and the replicating swizzles.
const ROTATIONS: [Swizzle; 3] = [Swizzle::new([1, 2, 0, 3]), Swizzle::new([2, 0, 1, 3]), Swizzle::new([3, 2, 1, 0])];

impl Limits {
    /// Whether arithmetic of model 2 or 3, or of a vertex shader, can have this swizzle on a source.
    pub fn allows_swizzle(&self, swizzle: Swizzle) -> bool {
        self.features.contains(Features::SWIZZLES)
            || swizzle == Swizzle::IDENTITY
            || swizzle.is_replicate()
            || ROTATIONS.contains(&swizzle)
    }

    /// How many different registers of `kind` one instruction can read.
    pub fn read_ports(&self, kind: RegisterKind) -> usize {
        match kind {
            RegisterKind::Temporary if self.is(Models::PS_1_1_TO_3) => 2,
            RegisterKind::Temporary => 3,
            RegisterKind::Texture if self.is(Models::PS_1_2_TO_3) => 3,
            _ if self.is(Models::PS_1) => 2,
            _ => 1,
        }
    }
}

impl Checker<'_> {
    pub(super) fn restrictions(&mut self, instruction: &Instruction) {
        self.features(instruction);
        let registers = self.shader.reads(instruction).map(|(register, _)| register);
        let named = instruction.sources.iter().map(|source| source.register);
        for register in registers.chain(named).chain(instruction.destination.map(|destination| destination.register)) {
            self.in_range(register);
        }
        self.ports(instruction);
        if self.limits.is(Models::PS_1) {
            return;
        }
        for (source, &role) in instruction.sources.iter().zip(instruction.opcode.info().sources) {
            self.source(instruction, source, role);
        }
        if let Some(destination) = &instruction.destination {
            self.result_modifiers(instruction, destination);
            self.mask(instruction, destination);
            self.destination(instruction, destination);
        }
        if let Some(predicate) = instruction.predicate {
            let fits = predicate.swizzle == Swizzle::IDENTITY || predicate.swizzle.is_replicate();
            require!(self, fits, Swizzle, "a predicate is whole or one component");
            require!(self, instruction.opcode != Opcode::SetPredicate, Usage, "`setp` cannot be predicated");
        }
    }

    pub(super) fn in_range(&mut self, register: Register) {
        let (count, profile) = (self.limits.registers(register.kind), self.shader.profile);
        let last = register.kind.at(count.saturating_sub(1));
        let is_vertex_constant = register.kind == RegisterKind::Constant && self.limits.is(Models::VS);
        if is_vertex_constant && register.index < Limits::SOFTWARE_CONSTANTS {
            require!(
                self,
                register.index < count,
                HardwareConstants,
                "`{register}` is past `{last}`, the last that hardware has"
            );
        } else {
            require!(
                self,
                register.index < count,
                Registers,
                "`{register}` is past `{last}`, the last that {profile} has"
            );
        }
    }

    fn features(&mut self, instruction: &Instruction) {
        use Opcode::*;
        let is_dynamic = instruction.sources.iter().any(|source| source.register.kind == RegisterKind::Predicate);
        let needed = match instruction.opcode {
            DerivativeX | DerivativeY | SampleGradients => Features::GRADIENTS,
            IfCompare | Break | BreakCompare => Features::DYNAMIC_FLOW,
            _ if is_dynamic => Features::DYNAMIC_FLOW,
            If | Repeat | Loop | Call | CallIf => Features::STATIC_FLOW,
            _ => Features::empty(),
        };
        let name = instruction.opcode.info().mnemonic;
        require!(self, self.limits.features.contains(needed), Feature, "{} has no `{name}`", self.shader.profile);
    }

    fn ports(&mut self, instruction: &Instruction) {
        // The constants of the series are read one after the other.
        if instruction.opcode == Opcode::SinCosSeries {
            return;
        }
        let sources = &instruction.sources;
        let is_same =
            |left: &Source, right: &Source| (left.register, left.relative) == (right.register, right.relative);
        for (position, source) in sources.iter().enumerate() {
            let kind = source.register.kind;
            let is_first = |&(at, other): &(usize, &Source)| {
                other.register.kind == kind && !sources[..at].iter().any(|earlier| is_same(earlier, other))
            };
            let (count, ports) =
                (sources[..=position].iter().enumerate().filter(is_first).count(), self.limits.read_ports(kind));
            require!(
                self,
                count <= ports,
                ReadPorts,
                "one instruction can read only {ports} of the `{}` registers",
                kind.name()
            );
        }
    }

    fn source(&mut self, instruction: &Instruction, source: &Source, role: Role) {
        use SourceModifier::*;
        let (opcode, profile, limits) = (instruction.opcode, self.shader.profile, self.limits);
        let (name, is_plain) = (opcode.info().mnemonic, source.swizzle == Swizzle::IDENTITY);
        let is_texture = opcode.info().category == Category::Texture;
        let is_series = opcode == Opcode::SinCosSeries && role != Role::One;
        let fits = match role {
            Role::One => source.swizzle.is_replicate(),
            Role::Condition if source.register.kind == RegisterKind::Predicate => source.swizzle.is_replicate(),
            Role::Condition | Role::Count | Role::Counter | Role::Label | Role::Rows(..) | Role::Scratch => is_plain,
            _ if is_series || opcode == Opcode::Cross => is_plain,
            _ if is_texture => {
                is_plain
                    || limits.is(Models::MODEL_3)
                    || limits.features.contains(Features::SWIZZLES) && role != Role::Sampler
            }
            _ => limits.allows_swizzle(source.swizzle),
        };
        let wanted = if role == Role::One { "needs one component of" } else { "cannot have this swizzle on" };
        require!(self, fits, Swizzle, "`{name}` in {profile} {wanted} `{}`", source.register);

        let fits = match source.modifier {
            None | Not => true,
            _ if is_series || matches!(role, Role::Rows(..)) || is_texture && limits.is(Models::PS_2) => false,
            Negate => true,
            Absolute | NegatedAbsolute => limits.is(Models::MODEL_3),
            _ => false,
        };
        require!(self, fits, Modifier, "`{name}` in {profile} cannot have the modifier of `{source}`");

        let kind = source.register.kind;
        let fits = match role {
            _ if is_series => {
                kind == RegisterKind::Constant && instruction.sources[1].register != instruction.sources[2].register
            }
            Role::Coordinates if limits.is(Models::PS_2) => {
                matches!(kind, RegisterKind::Temporary | RegisterKind::Texture)
            }
            Role::Scratch => instruction.sources.iter().filter(|other| other.register == source.register).count() == 1,
            _ => true,
        };
        require!(self, fits, Usage, "`{name}` in {profile} cannot take `{}` here", source.register);
    }

    fn result_modifiers(&mut self, instruction: &Instruction, destination: &Destination) {
        use Opcode::*;
        let (opcode, limits) = (instruction.opcode, self.limits);
        let mut allowed = ResultModifiers::empty();
        let is_number = !matches!(opcode, Kill | SetPredicate | MoveAddress);
        allowed.set(ResultModifiers::PARTIAL_PRECISION, limits.is(Models::PS) && opcode != Kill);
        let can_saturate =
            !matches!(opcode, Fraction | SinCos | SinCosSeries) && opcode.info().category == Category::Arithmetic;
        allowed.set(
            ResultModifiers::SATURATE,
            is_number && (limits.is(Models::MODEL_3) || limits.is(Models::PS) && can_saturate),
        );
        let fits = allowed.contains(destination.modifiers) && destination.scale == Scale::One;
        require!(
            self,
            fits,
            Modifier,
            "`{}` in {} cannot have this modifier",
            opcode.info().mnemonic,
            self.shader.profile
        );
    }

    fn mask(&mut self, instruction: &Instruction, destination: &Destination) {
        let (opcode, mask, limits) = (instruction.opcode, destination.mask, self.limits);
        let fits = match opcode {
            _ if mask.is_empty() => false,
            _ if destination.register.kind.is_scalar() => mask == Mask::XYZW,
            _ if opcode.matrix_mask().is_some() => opcode.matrix_mask() == Some(mask),
            Opcode::Move if destination.register.kind == RegisterKind::Address => mask == Mask::X,
            Opcode::Fraction if limits.is(Models::VS_1_1) => mask == Mask::XY || mask == Mask::Y,
            Opcode::SinCos | Opcode::SinCosSeries => Mask::XY.contains(mask),
            Opcode::Cross => Mask::XYZ.contains(mask),
            Opcode::Kill => mask == Mask::XYZW,
            _ if limits.is(Models::PS_2) && destination.register.kind == RegisterKind::Color => mask == Mask::XYZW,
            _ if limits.is(Models::PS_2_0) && opcode.info().category == Category::Texture => mask == Mask::XYZW,
            _ => true,
        };
        require!(
            self,
            fits,
            WriteMask,
            "`{}` in {} cannot write `{destination}`",
            opcode.info().mnemonic,
            self.shader.profile
        );
    }

    fn destination(&mut self, instruction: &Instruction, destination: &Destination) {
        use Opcode::*;
        let (opcode, register, sources) = (instruction.opcode, destination.register, &instruction.sources);
        let (name, profile) = (opcode.info().mnemonic, self.shader.profile);
        let is_macro = matches!(opcode, Cross | Normalize | SinCos | SinCosSeries | Power | Lerp);
        let needs_temporary = is_macro && opcode != Lerp || self.limits.is(Models::PS_2) && opcode != Move;
        require!(
            self,
            !(needs_temporary && register.kind.is_output()),
            Usage,
            "`{name}` in {profile} cannot write `{register}`"
        );

        // A macro writes its destination before it has read these for the last time.
        let still_needed: &[usize] = match opcode {
            Cross => &[0, 1],
            Normalize | SinCosSeries => &[0],
            Power => &[1],
            Lerp => &[0, 2],
            _ => &[],
        };
        let overlaps = still_needed.iter().any(|&position| sources[position].register == register)
            || opcode.matrix_mask().is_some() && self.shader.reads(instruction).any(|(read, _)| read == register);
        require!(self, !overlaps, Usage, "`{name}` cannot write `{register}`, which it also reads");

        if register.kind.is_scalar() {
            let mut roles = sources.iter().zip(opcode.info().sources);
            let fits = roles.all(|(source, role)| *role != Role::Each || source.swizzle.is_replicate());
            require!(self, fits, Swizzle, "`{register}` holds one number, so each source needs one component");
        }
        if self.limits.is(Models::PS_2) && register.kind.is_output() {
            let is_plain = |source: &Source| {
                source.modifier == SourceModifier::None
                    && (register.kind.is_scalar() || source.swizzle == Swizzle::IDENTITY)
            };
            let fits = sources.iter().all(is_plain) && !destination.modifiers.contains(ResultModifiers::SATURATE);
            require!(
                self,
                fits,
                Modifier,
                "{profile} writes `{register}` by a plain `mov`, with no swizzle or modifier"
            );
        }
    }
}
