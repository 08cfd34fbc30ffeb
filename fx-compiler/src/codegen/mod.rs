//! Shader IR to Direct3D 9 bytecode. `docs/code-generation.md` describes the passes, and [`search`] runs them.

mod code;
mod encode;
mod legalise;
mod pool;
mod registers;
mod search;
mod select;
mod simplify;
mod target;
mod vectorise;

use std::cell::Cell;

use fx_bytecode::shader::Shader;
use fx_ir::effect::Parameter;
use fx_ir::shader::{Profile, Source, Uniform};
use fx_parser::{Diagnostic, Diagnostics, Span};

use crate::lower::LoweredShader;
use target::Target;

pub(crate) struct Settings<'a> {
    /// The effect's parameters.
    pub parameters: &'a [Parameter],
    /// Whether work on parameters alone goes to a preshader.
    pub preshaders: bool,
    /// Whether a shader that does not fit its profile is an error, and not built for a later one.
    pub strict_profile: bool,
}

struct Job<'a> {
    shader: &'a LoweredShader,
    settings: &'a Settings<'a>,
    /// The steps of all attempts so far.
    work: Cell<usize>,
}

impl Job<'_> {
    /// Whether another attempt may be made for the same profile.
    fn is_patient(&self) -> bool {
        self.work.get() < 1 << 17
    }

    /// Whether the source binds a uniform to a register. The host may then set that itself, unseen by any preshader.
    fn binds(&self, uniform: &Uniform) -> bool {
        self.shader.placements.iter().any(|placement| uniform.source == Source::Parameter(placement.0))
    }
}

/// Why a shader does not fit a profile.
struct Unfit {
    reason: String,
    /// Whether it is so far off that no other choice of registers can help.
    is_hopeless: bool,
}

impl Unfit {
    fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_hopeless: false }
    }

    fn too_long(steps: usize, target: Target) -> Self {
        let (slots, profile) = (target.limits.slots, target.limits.profile);
        Self {
            reason: format!("the shader has about {steps} instructions, and {profile} has {slots} slots"),
            is_hopeless: true,
        }
    }
}

/// A shader that has passed the validator, with its constant table and its preshader. `None` follows an error at `span`.
pub(crate) fn generate(
    shader: &LoweredShader,
    span: Span,
    settings: &Settings<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Shader> {
    let job = Job { shader, settings, work: Cell::new(0) };
    let [profile, later @ ..] = profiles(shader.profile) else {
        diagnostics
            .push(Diagnostic::error(format!("{} is no profile of a vertex or pixel shader", shader.profile)).at(span));
        return None;
    };
    let Unfit { reason, .. } = match search::generate(&job, Target::new(*profile)) {
        Ok(shader) => return Some(shader),
        Err(unfit) => unfit,
    };
    let mut error = Diagnostic::error(format!("this shader does not fit {profile}")).at(span).note(reason.clone());
    for &raised in later {
        match search::generate(&job, Target::new(raised)) {
            Ok(_) if settings.strict_profile => {
                error = error.help(format!("it fits {raised}"));
                break;
            }
            Ok(shader) => {
                let warning =
                    Diagnostic::warning(format!("this shader does not fit {profile}, and is built for {raised}"));
                diagnostics.push(warning.at(span).note(reason));
                return Some(shader);
            }
            Err(Unfit { reason, .. }) if Some(&raised) == later.last() => {
                error = error.note(format!("nor does it fit {raised}: {reason}"))
            }
            Err(_) => {}
        }
    }
    diagnostics.push(error);
    None
}

/// The profile that a shader is built for, then those that are tried if it does not fit.
fn profiles(written: Profile) -> &'static [Profile] {
    use Profile::*;
    match written {
        Vs1_1 => &[Vs1_1, Vs2_0, Vs2A, Vs3_0],
        Vs2_0 => &[Vs2_0, Vs2A, Vs3_0],
        Vs2A => &[Vs2A, Vs3_0],
        Vs2X => &[Vs2X, Vs3_0],
        Vs2Sw => &[Vs2Sw, Vs3Sw],
        Vs3_0 => &[Vs3_0],
        Vs3Sw => &[Vs3Sw],
        Ps1_1 | Ps1_2 | Ps1_3 | Ps1_4 | Ps2_0 => &[Ps2_0, Ps2B, Ps2A, Ps3_0],
        Ps2A => &[Ps2A, Ps3_0],
        Ps2B => &[Ps2B, Ps2A, Ps3_0],
        Ps2X => &[Ps2X, Ps3_0],
        Ps2Sw => &[Ps2Sw, Ps3Sw],
        Ps3_0 => &[Ps3_0],
        Ps3Sw => &[Ps3Sw],
        Tx1_0 => &[],
    }
}
