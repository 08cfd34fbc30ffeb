//! An effect whose shaders still read parameters. Linking them makes it ready to run; the bytecode writer starts here too.

use std::sync::Arc;

use fx_ir::effect::{Effect, Linkage, Program};
use fx_ir::shader::Profile;
use fx_parser::Span;

use crate::Options;
use crate::bytecode::Assembled;
use crate::lower::LoweredShader;

pub(crate) struct Unlinked {
    /// All but its programs.
    pub effect: Effect,
    /// One for each [`ProgramId`](fx_ir::effect::ProgramId).
    pub shaders: Vec<UnlinkedShader>,
    /// Whether it only wraps one shader, from a file that is no effect.
    pub stands_alone: bool,
}

pub(crate) struct UnlinkedShader {
    pub code: ShaderCode,
    /// Its `compile` expression or `asm` block.
    pub span: Span,
}

#[expect(clippy::large_enum_variant, reason = "there are few, and each is moved once")]
pub(crate) enum ShaderCode {
    Hlsl(LoweredShader),
    Assembly(Assembled),
}

impl UnlinkedShader {
    pub(crate) fn profile(&self) -> Profile {
        match &self.code {
            ShaderCode::Hlsl(shader) => shader.profile,
            ShaderCode::Assembly(assembled) => assembled.program.profile,
        }
    }
}

impl Unlinked {
    pub(crate) fn link(self, options: &Options) -> Effect {
        let Self { mut effect, shaders, .. } = self;
        let link = |shader: UnlinkedShader| match shader.code {
            ShaderCode::Hlsl(LoweredShader { profile, function, ref samplers, ref placements }) => {
                let linkage =
                    Linkage { parameters: &effect.parameters, placements, samplers, hoist: options.preshaders };
                Program::link(profile, function, linkage)
            }
            ShaderCode::Assembly(assembled) => assembled.program,
        };
        effect.programs = shaders.into_iter().map(link).map(Arc::new).collect();
        effect
    }
}
