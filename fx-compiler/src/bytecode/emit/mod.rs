//! Effects and stand-alone shaders to their binary forms. The code of HLSL shaders comes from [`crate::codegen`].

mod effect;
mod numbers;
mod preshader;
mod states;
mod table;
mod weight;

use fx_bytecode::shader::Shader;
use fx_bytecode::{Binary, WriteError};
use fx_ir::state::State;
use fx_parser::{Diagnostic, Diagnostics};

use super::{Meter, TooLarge};
use crate::effect::{ShaderCode, Unlinked};
use crate::{Options, codegen};
pub(crate) use preshader::preshader;
pub(crate) use table::{constant_table, table_entry};
pub(crate) use weight::{COPIED_VALUE, spend_on_uniforms};

/// Why something that fxkit can run has no binary form.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unwritable {
    #[error("a preshader cannot sample a texture")]
    Sample,
    #[error("a preshader cannot loop, and a loop is too long to unroll or has no constant count")]
    Loop,
    #[error("fx_2_0 cannot choose the value of `{0}` at run time")]
    Choice(State),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error(transparent)]
    Format(#[from] WriteError),
}

type Result<T> = std::result::Result<T, Unwritable>;

/// The bytes of an effect, or of the one shader of a file that is no effect. It gives `None` after reporting an error.
pub(crate) fn emit(unlinked: Unlinked, options: &Options, diagnostics: &mut Diagnostics) -> Option<Vec<u8>> {
    let Unlinked { effect, shaders, stands_alone } = unlinked;
    let meter = Meter::for_writing(&options.limits);
    let settings = codegen::Settings {
        meter: &meter,
        parameters: &effect.parameters,
        // Only an effect's runtime runs preshaders.
        preshaders: options.preshaders && !stands_alone,
        strict_profile: options.strict_profile,
    };
    let shaders: Vec<_> = (shaders.into_iter())
        .map(|shader| match shader.code {
            _ if meter.check().is_err() || diagnostics.is_full() => None,
            ShaderCode::Hlsl(code) => codegen::generate(&code, shader.span, &settings, diagnostics),
            ShaderCode::Assembly(assembled) => Some(assembled.shader),
        })
        .collect();
    let mut shaders: Vec<Shader> = shaders.into_iter().collect::<Option<_>>()?;
    let binary = match effect.texture_shaders.first() {
        Some(shader) if stands_alone => {
            preshader(&shader.function, &effect.parameters, &meter).map(Binary::TextureShader)
        }
        None if stands_alone => Ok(Binary::Shader(Box::new(shaders.pop()?))),
        _ => effect::Emitter::new(&effect, &shaders, &meter).file().map(Binary::Effect),
    };
    let bytes = binary.and_then(|binary| Ok(binary.to_bytes()?));
    bytes.map_err(|error| diagnostics.push(Diagnostic::error(error.to_string()))).ok()
}
