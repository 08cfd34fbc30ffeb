//! Values that a scene gives to its effects' parameters: at once, from frame to frame, or as its targets change.

use std::collections::HashMap;
use std::path::Path;

use fx_parser::Report;
use fx_runtime::Device;

use super::animation::value_at;
use super::{Scene, preview};
use crate::annotation::texture_type;
use crate::asset::beside;
use crate::error::Wording;
use crate::supply::Target;
use crate::{Result, Value};

/// A parameter or a part of one, after the place of its effect.
pub(super) type Part = (usize, String);

impl Scene {
    /// Sets a parameter in each effect that has it, as [`HostedEffect::set_value`](crate::HostedEffect::set_value) does.
    ///
    /// Text for a texture is the name of a target, the scene's or an effect's, or else the path of a file.
    ///
    /// # Errors
    /// If no effect has the parameter, the value does not suit it, or the file does not load.
    pub fn set_value(&mut self, device: &mut Device, name: &str, value: &Value) -> Result<()> {
        let owners: Vec<_> =
            (0..self.effects.len()).filter(|&index| self.effects[index].parameter_of(name).is_some()).collect();
        if owners.is_empty() {
            let parameters = self.effects.iter().flat_map(|effect| &effect.effect().compiled().parameters);
            let report = Report::error(format!("there is no parameter `{name}`"));
            return Err(report.suggest(name, parameters.map(|parameter| &*parameter.name)).into());
        }
        self.assets.begin_loading();
        owners.into_iter().try_for_each(|effect| self.give(device, effect, name, value, Path::new("")))?;
        let is_setting = preview::SETTINGS.iter().any(|setting| setting.eq_ignore_ascii_case(name));
        if is_setting { self.update_preview(device) } else { Ok(()) }
    }

    /// Files are looked for beside `origin`.
    pub(super) fn give(
        &mut self,
        device: &mut Device,
        effect: usize,
        name: &str,
        value: &Value,
        origin: &Path,
    ) -> Result<()> {
        let is_texture = texture_type(self.effects[effect].part(name)?.1.ty()).is_some();
        let mut link = None;
        match value {
            Value::Text(target) if is_texture && self.target_names().any(|known| known == target) => {
                self.effects[effect].leave(name)?;
                link = Some(target.clone());
            }
            Value::Text(file) if is_texture && !file.contains('.') => {
                return Err(Report::error(format!("there is no target `{file}`"))
                    .suggest(file, self.target_names())
                    .into());
            }
            Value::Text(file) if is_texture => {
                let texture = self.assets.whole_texture(device, beside(origin, file))?;
                self.effects[effect].set_value(name, &Value::Texture(texture))?;
            }
            _ => self.effects[effect].set_value(name, value)?,
        }
        let part = (effect, name.to_owned());
        self.tracks.remove(&part);
        self.links.remove(&part);
        self.links.extend(link.map(|target| (part, target)));
        Ok(())
    }

    pub(super) fn all_targets(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().chain(self.effects.iter().flat_map(|effect| effect.supply().targets()))
    }

    fn target_names(&self) -> impl Iterator<Item = &str> {
        self.all_targets().map(|target| &*target.name)
    }

    /// A parameter that a new version of its effect has lost is passed over: it may come back with the next.
    pub(super) fn update_values(&mut self, time: f32) {
        let mut targets = HashMap::new();
        for (name, texture) in self.all_targets().filter(|_| !self.links.is_empty()).filter_map(Target::listing) {
            targets.entry(name).or_insert(texture);
        }
        for ((effect, parameter), target) in &self.links {
            let texture = targets.get(&**target).copied();
            let effect = &mut self.effects[*effect];
            if let Some(texture) = texture.filter(|_| effect.effect().get(parameter) != Ok(texture)) {
                drop(effect.set_value(parameter, &Value::Texture(texture)));
            }
        }
        for ((effect, parameter), keys) in &self.tracks {
            drop(self.effects[*effect].set_value(parameter, &value_at(keys, time)));
        }
    }
}
