//! The render scripts of SAS 0.8: reading them, checking them and running them.

mod check;
mod command;
mod keywords;
mod machine;
mod operands;
mod syntax;
mod targets;
mod workload;

use std::path::Path;

use fx_ir::effect::{Annotation, Effect, ParameterId};
use fx_parser::Report;

pub(crate) use command::Command;
pub use command::{DrawOrder, Geometry};
pub(crate) use machine::{Choice, Machine, Memory, Stop};
pub(crate) use targets::Destination;
pub(crate) use workload::Workload;

use crate::annotation::{Annotations, keyword};
use crate::{Limits, Result};
use check::{Checker, Owner};

/// `ScriptClass`: what an effect is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScriptClass {
    /// It is a material.
    #[default]
    Object,
    /// It works on the whole picture.
    Scene,
    /// It can do either.
    SceneOrObject,
}

/// `ScriptOrder`: when an effect runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScriptOrder {
    /// With the objects.
    #[default]
    Standard,
    /// Before them.
    Preprocess,
    /// Around them.
    Postprocess,
}

/// All the scripts of an effect, with the default ones in place of those that it lacks.
#[derive(Clone, Debug)]
pub(crate) struct Scripts {
    pub(crate) class: ScriptClass,
    pub(crate) order: ScriptOrder,
    /// It has exactly one main [`Command::Technique`].
    global: Vec<Command>,
    techniques: Vec<TechniqueScripts>,
}

#[derive(Clone, Debug)]
struct TechniqueScripts {
    own: Vec<Command>,
    passes: Vec<Vec<Command>>,
}

/// The annotations of the parameter that stands for the whole effect.
fn global_annotations(effect: &Effect) -> &[Annotation] {
    let is_global = |semantic: &str| semantic.eq_ignore_ascii_case("StandardsGlobal");
    let global = effect.parameters.iter().find(|parameter| parameter.semantic.as_deref().is_some_and(is_global));
    global.map_or(&[], |parameter| &parameter.annotations)
}

impl Scripts {
    /// Reads and checks the scripts of the effect from `path`.
    pub(crate) fn new(effect: &Effect, path: &Path, limits: &Limits, warnings: &mut Vec<Report>) -> Result<Self> {
        let annotations = global_annotations(effect);
        let mut checker = Checker::new(effect, path, limits, warnings);
        let mut global = checker.script(Owner::Effect, annotations)?.unwrap_or_default();
        let last_choice = global.iter_mut().rev().find_map(|command| match command {
            Command::Technique { is_main, .. } => Some(is_main),
            _ => None,
        });
        match last_choice {
            Some(is_main) => *is_main = true,
            None => global.push(Command::Technique { selector: None, options: Vec::new(), is_main: true }),
        }

        let mut techniques = Vec::new();
        for (index, technique) in effect.techniques.iter().enumerate() {
            let own = checker.script(Owner::Technique(index), &technique.annotations)?;
            let own = own.unwrap_or_else(|| (0..technique.passes.len()).map(Command::Pass).collect());
            // Authors leave passes that no longer run, with scripts that name what is gone. Those are not read.
            let mut passes = vec![None; technique.passes.len()];
            for command in own.iter().flat_map(Command::alternatives) {
                if let Command::Pass(pass) = *command
                    && passes[pass].is_none()
                {
                    let script = checker.script(Owner::Pass(index, pass), &technique.passes[pass].annotations)?;
                    passes[pass] = Some(script.unwrap_or_else(|| vec![Command::Draw(Geometry::Own)]));
                }
            }
            let passes = passes.into_iter().map(Option::unwrap_or_default).collect();
            techniques.push(TechniqueScripts { own, passes });
        }

        // Some effects say these on a technique alone.
        let owners = || effect.techniques.iter().map(|technique| &*technique.annotations);
        let said = |name| std::iter::once(annotations).chain(owners()).find_map(|list| list.text(&[name]));
        let classes = [("scene", ScriptClass::Scene), ("sceneorobject", ScriptClass::SceneOrObject)];
        let orders = [("preprocess", ScriptOrder::Preprocess), ("postprocess", ScriptOrder::Postprocess)];
        let class = said("ScriptClass").and_then(|word| keyword(word, &classes)).unwrap_or_default();
        let order = said("ScriptOrder").and_then(|word| keyword(word, &orders)).unwrap_or_default();
        Ok(Self { class, order, global, techniques })
    }

    /// The techniques that the global script lists, in its order. With none, any will do.
    pub(crate) fn preferred_techniques(&self) -> &[usize] {
        let listed = self.global.iter().find_map(|command| match command {
            Command::Technique { options, is_main: true, .. } => Some(options),
            _ => None,
        });
        listed.map_or(&[], |options| options)
    }

    /// The commands that may run with a technique, or with any.
    pub(crate) fn commands(&self, technique: Option<usize>) -> impl Iterator<Item = &Command> {
        let techniques = technique.map_or(&self.techniques[..], |index| &self.techniques[index..=index]);
        let local = techniques.iter().flat_map(|scripts| scripts.own.iter().chain(scripts.passes.iter().flatten()));
        self.global.iter().chain(local).flat_map(Command::alternatives)
    }

    /// The textures that are drawn to, each with whether that is as depth.
    pub(crate) fn targets(&self) -> impl Iterator<Item = (ParameterId, bool)> {
        self.commands(None).filter_map(|command| match *command {
            Command::ColorTarget(_, texture) => Some((texture?, false)),
            Command::DepthTarget(texture) => Some((texture?, true)),
            _ => None,
        })
    }

    /// The numbers that scripts clear with or write to. They are no material's, whatever their semantics and names.
    pub(crate) fn own_numbers(&self) -> impl Iterator<Item = ParameterId> {
        self.commands(None).filter_map(|command| match *command {
            Command::ClearValue(_, parameter) => parameter,
            Command::LoopIndex(parameter) | Command::LoopCount(parameter) => Some(parameter),
            _ => None,
        })
    }
}

/// What to call a technique or a pass.
pub(crate) fn label(name: Option<&str>, index: usize) -> String {
    name.map_or_else(|| format!("#{index}"), str::to_owned)
}
