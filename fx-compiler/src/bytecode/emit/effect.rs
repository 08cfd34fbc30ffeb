//! Parameters, annotations and techniques.

use std::sync::Arc;

use fx_bytecode::effect::{self as file, EffectFile};
use fx_bytecode::shader::Shader;
use fx_ir::effect::{Annotation, Contents, Effect, Object, Parameter, Pass, Technique};

use super::{Result, Unwritable};
use crate::Limits;
use crate::bytecode::budget::Budget;

pub(super) struct Emitter<'a> {
    pub(super) effect: &'a Effect,
    /// One for each [`ProgramId`](fx_ir::effect::ProgramId).
    shaders: &'a [Shader],
    budget: Budget,
}

fn text(name: &Option<Arc<str>>) -> String {
    name.as_deref().unwrap_or_default().into()
}

/// The format has no state blocks. As in Microsoft's compiler, their states go to the passes that apply them.
fn is_stored(value: &Contents) -> bool {
    !value.objects.iter().any(|object| matches!(object, Object::StateBlock(_)))
}

impl<'a> Emitter<'a> {
    pub(super) fn new(effect: &'a Effect, shaders: &'a [Shader], limits: &Limits) -> Self {
        Self { effect, shaders, budget: Budget::new(limits) }
    }

    pub(super) fn file(mut self) -> Result<EffectFile> {
        let Effect { parameters, techniques, .. } = self.effect;
        let parameters = parameters.iter().filter(|parameter| is_stored(&parameter.initial));
        Ok(EffectFile {
            parameters: parameters.map(|parameter| self.parameter(parameter)).collect::<Result<_>>()?,
            techniques: techniques.iter().map(|technique| self.technique(technique)).collect::<Result<_>>()?,
        })
    }

    /// Counts the writing of this many states or instructions against the limit on an effect's size.
    pub(super) fn spend(&mut self, items: usize) -> Result<()> {
        self.budget.begin_shader();
        self.budget.spend(Budget::INSTRUCTION * items).map_err(|_| Unwritable::TooLarge)
    }

    fn parameter(&mut self, parameter: &Parameter) -> Result<file::Parameter> {
        let Parameter { name, semantic, ty, shared, annotations, initial, .. } = parameter;
        let value = self.contents(initial)?;
        let variable = file::Variable { name: name.to_string(), semantic: text(semantic), ty: ty.clone(), value };
        Ok(file::Parameter { variable, shared: *shared, annotations: self.annotations(annotations)? })
    }

    fn technique(&mut self, technique: &Technique) -> Result<file::Technique> {
        let Technique { name, annotations, passes, .. } = technique;
        let passes = passes.iter().map(|pass| self.pass(pass)).collect::<Result<_>>()?;
        Ok(file::Technique { name: text(name), annotations: self.annotations(annotations)?, passes })
    }

    fn pass(&mut self, pass: &Pass) -> Result<file::Pass> {
        let assignments = self.assignments(&pass.assignments)?;
        Ok(file::Pass { name: text(&pass.name), annotations: self.annotations(&pass.annotations)?, assignments })
    }

    fn annotations(&mut self, annotations: &[Annotation]) -> Result<Vec<file::Variable>> {
        let variable = |Annotation { name, ty, value, .. }: &Annotation| {
            let value = self.contents(value)?;
            Ok(file::Variable { name: name.to_string(), semantic: String::new(), ty: ty.clone(), value })
        };
        annotations.iter().filter(|annotation| is_stored(&annotation.value)).map(variable).collect()
    }

    fn contents(&mut self, contents: &Contents) -> Result<file::Contents> {
        let objects = contents.objects.iter().map(|object| self.object(object)).collect::<Result<_>>()?;
        Ok(file::Contents { cells: contents.cells.clone(), objects })
    }

    pub(super) fn object(&mut self, object: &Object) -> Result<file::Object> {
        Ok(match object {
            Object::String(text) => file::Object::String(text.as_bytes().into()),
            Object::Texture => file::Object::Texture,
            Object::Sampler(states) | Object::StateBlock(states) => file::Object::Sampler(self.assignments(states)?),
            Object::Shader(None) => file::Object::Shader(None),
            Object::Shader(Some(program)) => {
                let shader = &self.shaders[program.index()];
                let hoisted = shader.preshader.as_ref().map_or(0, |preshader| preshader.instructions.len());
                self.spend(shader.instructions.len() + hoisted)?;
                file::Object::Shader(Some(Box::new(shader.clone())))
            }
        })
    }
}
