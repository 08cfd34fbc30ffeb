//! Whether a technique depends on a parameter.

use fx_ir::effect::{self as ir, Assignment, Object, ParameterId, Setting};
use fx_ir::shader::{Function, Source};

use super::{Effect, ParameterKey, Selector};
use crate::error::Result;

impl Effect {
    /// Whether a technique can read any part of a parameter: in a state, a shader, a preshader or a sampler
    /// (`IsParameterUsed`). Every element that a pass can choose from an array counts.
    pub fn uses<'s>(&self, technique: impl Into<Selector<'s>>, parameter: impl ParameterKey) -> Result<bool> {
        let effect = &**self.compiled();
        let (technique, spot) = (&effect.techniques[self.technique_index(technique)?], parameter.locate(self)?);
        let (used, seen_programs) = (vec![false; effect.parameters.len()], vec![false; effect.programs.len()]);
        let mut usage = Usage { effect, used, seen_programs, pending: Vec::new() };
        technique.passes.iter().for_each(|pass| usage.assignments(&pass.assignments));
        while let Some(object) = usage.pending.pop() {
            usage.object(object);
        }
        Ok(spot.annotation.is_none() && usage.used[spot.parameter.index()])
    }
}

struct Usage<'a> {
    effect: &'a ir::Effect,
    used: Vec<bool>,
    seen_programs: Vec<bool>,
    /// The objects still to look into.
    pending: Vec<&'a Object>,
}

impl<'a> Usage<'a> {
    fn assignments(&mut self, assignments: &'a [Assignment]) {
        for assignment in assignments {
            let (place, expression) = match &assignment.value {
                Setting::Numbers { .. } => (None, None),
                Setting::Object(object) => {
                    self.pending.push(object);
                    continue;
                }
                Setting::Parameter(place) => (Some(place), None),
                Setting::Element { array, index } => (Some(array), Some(index)),
                Setting::Expression { expression, .. } => (None, Some(expression)),
            };
            if let Some(place) = place {
                self.parameter(place.parameter, place.object, place.ty.object_count());
            }
            if let Some(function) = expression.and_then(|id| self.effect.expressions.get(id.index())) {
                self.function(function);
            }
        }
    }

    /// Marks a parameter, of which `count` objects from `first` on are read.
    fn parameter(&mut self, id: ParameterId, first: u32, count: u32) {
        if let Some(parameter) = self.effect.parameters.get(id.index()) {
            self.used[id.index()] = true;
            self.pending.extend(parameter.initial.objects.iter().skip(first as usize).take(count as usize));
        }
    }

    fn function(&mut self, function: &Function) {
        for uniform in &function.uniforms {
            if let Source::Parameter(id) = uniform.source {
                self.parameter(id, 0, 0);
            }
        }
    }

    fn object(&mut self, object: &'a Object) {
        match object {
            Object::Sampler(assignments) | Object::StateBlock(assignments) => self.assignments(assignments),
            Object::Shader(Some(id)) if self.seen_programs.get(id.index()) == Some(&false) => {
                self.seen_programs[id.index()] = true;
                let program = &self.effect.programs[*id];
                program.constants.iter().for_each(|binding| self.parameter(binding.parameter, 0, 0));
                program.samplers.iter().for_each(|binding| self.parameter(binding.parameter, binding.object, 1));
                program.preshader.iter().for_each(|function| self.function(function));
            }
            _ => {}
        }
    }
}
