//! A scene's effects: adding them, replacing them, and what they share.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use fx_ir::effect as ir;
use fx_ir::shader::{Port, Stage};
use fx_runtime::{Device, Effect};

use super::Scene;
use crate::{HostedEffect, Result};

impl Scene {
    /// Gives the place of the new effect.
    pub(super) fn add_effect(&mut self, device: &mut Device, mut effect: Effect, path: &Path) -> Result<usize> {
        effect.join(&self.pool)?;
        self.note_inputs(device, effect.compiled());
        self.effects.push(HostedEffect::load(device, effect, path, &mut self.assets)?);
        Ok(self.effects.len() - 1)
    }

    fn note_inputs(&mut self, device: &mut Device, effect: &ir::Effect) {
        let before = self.inputs.len();
        let shaders = effect.programs.iter().filter(|program| program.profile.stage() == Stage::Vertex);
        self.inputs.extend(shaders.flat_map(|program| &program.function.inputs).filter_map(|input| match input.port {
            Port::Semantic(semantic) => Some(semantic),
            _ => None,
        }));
        if self.inputs.len() > before {
            self.stage.models.iter_mut().for_each(|model| model.unload(device));
        }
    }

    /// Puts a new version in the place of each effect from `path`: see [`HostedEffect::successor`].
    ///
    /// # Errors
    /// If it cannot be hosted. The old version then stays.
    pub fn replace_effect(
        &mut self,
        device: &mut Device,
        path: impl AsRef<Path>,
        compiled: Arc<ir::Effect>,
    ) -> Result<()> {
        let (path, effect) = (path.as_ref(), Effect::new(compiled)?);
        let mut successors = Vec::new();
        let made =
            self.effects.iter().enumerate().filter(|(_, old)| old.path() == path).try_for_each(|(index, old)| {
                let mut instance = effect.clone();
                // A pool would hold a lone effect's shared parameters to their old types and values.
                if self.effects.len() > 1 {
                    instance.join(&self.pool)?;
                }
                old.successor(device, instance, &mut self.assets).map(|new| successors.push((index, new)))
            });
        for (index, new) in successors {
            if made.is_ok() { std::mem::replace(&mut self.effects[index], new) } else { new }.destroy(device);
        }
        made?;
        self.note_inputs(device, effect.compiled());
        self.assign_shared_targets()?;
        self.update_preview(device)
    }

    /// Its effects: one for each object that has one, and then one for each pass that has one.
    pub fn effects(&self) -> &[HostedEffect] {
        &self.effects
    }

    /// Its effects, to change their values and techniques.
    pub fn effects_mut(&mut self) -> &mut [HostedEffect] {
        &mut self.effects
    }

    /// Leaves each `shared` target to one effect: the first that describes it in annotations, or else the first.
    pub(super) fn assign_shared_targets(&mut self) -> Result<()> {
        let shared = |effect: &HostedEffect| -> Vec<_> {
            let parameters = effect.effect().compiled().parameters.iter().filter(|parameter| parameter.shared);
            parameters.map(|parameter| (parameter.name.clone(), parameter.annotations.is_empty())).collect()
        };
        let mut owners = HashMap::new();
        for (index, effect) in self.effects.iter().enumerate() {
            let targets: HashSet<_> = effect.supply().targets().map(|target| &target.name).collect();
            for (name, is_bare) in shared(effect) {
                if targets.contains(&name) {
                    let owner = owners.entry(name).or_insert((is_bare, index));
                    *owner = (is_bare, index).min(*owner);
                }
            }
        }
        for (index, effect) in self.effects.iter_mut().enumerate() {
            let mut others =
                shared(effect).into_iter().filter(|(name, _)| owners.get(name).is_some_and(|it| it.1 != index));
            others.try_for_each(|(name, _)| effect.leave(&name))?;
        }
        Ok(())
    }
}
