//! HLSL shaders to Direct3D 9 bytecode.

use fx_bytecode::shader::Shader;
use fx_ir::effect::Parameter;
use fx_parser::{Diagnostic, Diagnostics, Span};

use crate::lower::LoweredShader;

pub(crate) struct Settings<'a> {
    pub parameters: &'a [Parameter],
    pub preshaders: bool,
    pub strict_profile: bool,
}

pub(crate) fn generate(
    _: &LoweredShader,
    span: Span,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Option<Shader> {
    let _ = (settings.parameters, settings.preshaders, settings.strict_profile, crate::bytecode::emit::can_preshade);
    diagnostics.push(Diagnostic::error("HLSL shaders cannot be written as bytecode yet").at(span));
    None
}
