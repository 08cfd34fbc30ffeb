//! Builds a scene from its file. Each fault is reported at its line, under the path of its field.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use fx_ir::resource::TextureFormat;
use fx_parser::Report;
use fx_runtime::{Device, Effect};
use glam::{EulerRot, Mat4, Quat, Vec3};

use super::Scene;
use super::animation::Animation;
use super::format::{CameraText, LightText, ObjectText, SceneText, TargetText, Values};
use super::model::Model;
use super::parse::{at_field, parse};
use super::stage::Object;
use crate::asset::beside;
use crate::error::{Wording, refusal};
use crate::supply::{Target, TargetSize};
use crate::{Camera, Error, Light, Result, Shape, text};

pub(super) struct Reader<'a> {
    pub(super) scene: &'a mut Scene,
    device: &'a mut Device,
    path: &'a Path,
    text: &'a str,
    load_effect: &'a mut dyn FnMut(&Path) -> Result<Effect>,
    effects: HashMap<PathBuf, Effect>,
    models: HashMap<(&'a str, bool), usize>,
    /// They wait until every effect is there, since a value can name any effect's target.
    settings: Vec<Settings<'a>>,
}

/// What an object or a pass says about its effect.
pub(super) struct Settings<'a> {
    pub(super) field: String,
    pub(super) effect: Option<usize>,
    pub(super) technique: Option<&'a str>,
    pub(super) values: &'a Values,
    pub(super) animation: &'a [Animation],
}

pub(super) fn read(
    scene: &mut Scene,
    device: &mut Device,
    path: &Path,
    load_effect: &mut dyn FnMut(&Path) -> Result<Effect>,
) -> Result<()> {
    let bytes = scene.assets.files().source.read(path, scene.assets.limits().scene_size);
    let bytes = bytes.map_err(|error| Error::in_asset(path)(error.into()))?;
    let text = &text::decode(&bytes);
    let written = parse(path, text)?;
    let (effects, models, settings) = Default::default();
    Reader { scene, device, path, text, load_effect, effects, models, settings }.read(&written)
}

/// A guess at the work that the host's loader did, so that a scene cannot have it compile for hours.
fn compiling_steps(effect: &fx_ir::effect::Effect) -> usize {
    const FOR_A_FILE: usize = 1 << 20;
    const FOR_A_VALUE: usize = 512;
    let functions = effect.programs.iter().map(|program| &program.function).chain(&effect.expressions);
    functions.map(|function| function.values.len().saturating_mul(FOR_A_VALUE)).fold(FOR_A_FILE, usize::saturating_add)
}

impl<'a> Reader<'a> {
    fn read(&mut self, written: &'a SceneText) -> Result<()> {
        let most = self.scene.assets.limits().scene_parts;
        for (field, count) in [
            ("objects", written.objects.len()),
            ("lights", written.lights.as_ref().map_or(0, Vec::len)),
            ("targets", written.targets.0.len()),
            ("passes", written.passes.as_ref().map_or(0, Vec::len)),
        ] {
            self.require(count <= most, field, format_args!("there are more than the limit of {most}"))?;
        }
        self.scene.stage.background = written.background.map(|color| color.0);
        self.scene.frame.ambient = written.ambient.map_or(self.scene.frame.ambient, |color| color.0.truncate());
        self.camera(&written.camera)?;
        if let Some(lights) = &written.lights {
            self.scene.lights.clear();
            lights.iter().enumerate().try_for_each(|(index, light)| self.light(&format!("lights[{index}]"), light))?;
        }
        written.targets.0.iter().try_for_each(|(name, target)| self.target(name, target))?;
        for (index, object) in written.objects.iter().enumerate() {
            self.object(format!("objects[{index}]"), object)?;
        }
        self.passes(written)?;
        self.scene.assign_shared_targets()?;
        std::mem::take(&mut self.settings).iter().try_for_each(|settings| self.settle(settings))
    }

    pub(super) fn fault(&self, field: &str, report: Report) -> Error {
        at_field(self.path, self.text, field, None, report).into()
    }

    /// Places an error that has no place of its own.
    fn blame(&self, field: &str, error: Error) -> Error {
        match error {
            Error::Invalid(report) if report.location().is_none() => self.fault(field, *report),
            Error::Runtime(_) | Error::Asset { .. } => self.fault(field, Report::error(error.to_string())),
            placed => placed,
        }
    }

    fn warn(&mut self, field: &str, warning: Report) {
        // Finding a field takes a reading of the whole file.
        const MOST_PLACED: usize = 16;
        let text = if self.scene.messages.len() < MOST_PLACED { self.text } else { "" };
        self.scene.messages.push(at_field(self.path, text, field, None, warning));
    }

    pub(super) fn require(&self, holds: bool, field: &str, message: impl std::fmt::Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.fault(field, Report::error(message.to_string()))) }
    }

    /// Checks an angle or a distance, if it is given.
    fn between(&self, field: &str, name: &str, number: Option<f32>, least: f32, most: f32) -> Result<Option<f32>> {
        let bounds =
            if most.is_finite() { format!("between {least} and {most}") } else { format!("more than {least}") };
        let is_inside = number.is_none_or(|number| least < number && number < most);
        self.require(is_inside, &format!("{field}.{name}"), format_args!("it must be {bounds}")).map(|()| number)
    }

    fn animation(&self, field: &str, animations: &[Animation], takes_values: bool) -> Result<Vec<Animation>> {
        for (index, animation) in animations.iter().enumerate() {
            let is_misplaced = !takes_values && matches!(animation, Animation::Value { .. });
            let fault = animation.fault().or(is_misplaced.then_some("there is no effect here to take a value"));
            self.require(fault.is_none(), &format!("{field}.animation[{index}]"), fault.unwrap_or_default())?;
        }
        Ok(animations.to_vec())
    }

    fn camera(&mut self, written: &CameraText) -> Result<()> {
        let usual = Camera::default();
        let near = self
            .between("camera", "near", written.near, 0.0, written.far.unwrap_or(usual.far).max(0.0))?
            .unwrap_or(usual.near);
        self.scene.camera = Camera {
            position: written.position.map_or(usual.position, |it| it.0),
            target: written.target.map_or(usual.target, |it| it.0),
            up: written.up.map_or(usual.up, |it| it.0),
            field_of_view: self
                .between("camera", "field_of_view", written.field_of_view, 0.0, 180.0)?
                .unwrap_or(usual.field_of_view),
            near,
            far: self.between("camera", "far", written.far, near, f32::INFINITY)?.unwrap_or(usual.far),
        };
        self.scene.camera_animation = self.animation("camera", &written.animation, false)?;
        Ok(())
    }

    fn light(&mut self, field: &str, written: &LightText) -> Result<()> {
        let usual = Light::default();
        let light = Light {
            name: written.name.clone(),
            kind: written.kind,
            position: written.position.map_or(usual.position, |it| it.0),
            target: written.target.map_or(usual.target, |it| it.0),
            color: written.color.map_or(usual.color, |it| it.0.truncate()),
            range: self.between(field, "range", written.range, 0.0, f32::INFINITY)?.unwrap_or(usual.range),
            inner_angle: self
                .between(field, "inner_angle", written.inner_angle, 0.0, 180.0)?
                .unwrap_or(usual.inner_angle),
            outer_angle: self
                .between(field, "outer_angle", written.outer_angle, 0.0, 180.0)?
                .unwrap_or(usual.outer_angle),
        };
        let animation = self.animation(field, &written.animation, false)?;
        self.scene.lights.push(Light { inner_angle: light.inner_angle.min(light.outer_angle), ..light });
        self.scene.light_animations.push(animation);
        Ok(())
    }

    fn target(&mut self, name: &str, written: &TargetText) -> Result<()> {
        let field = format!("targets.{name}");
        self.require(self.scene.targets.iter().all(|known| *known.name != *name), &field, "this name is taken")?;
        let format = written.format.as_deref().map_or(Ok(Target::COLOR), |name| {
            TextureFormat::from_name(name).filter(|format| !format.is_compressed()).ok_or_else(|| {
                let report = Report::error(format!("`{name}` is not a format that can be drawn to"));
                self.fault(
                    &format!("{field}.format"),
                    report.suggest(name, TextureFormat::ALL.iter().map(|it| it.name())),
                )
            })
        })?;
        let mut target = Target::new(name, written.size, format);
        target.has_mipmaps = written.mipmaps;
        let size = format!("{field}.size");
        let is_positive = match written.size {
            TargetSize::Pixels(width, height) => width.min(height) > 0,
            TargetSize::Viewport(across, down) => across > 0.0 && down > 0.0,
        };
        self.require(is_positive, &size, "it must be more than 0")?;
        target.bytes([1, 1], self.scene.assets.limits()).map_err(|error| self.blame(&size, error))?;
        target.settle_format(self.device.caps()).into_iter().for_each(|warning| self.warn(&field, warning));
        self.scene.targets.push(target);
        Ok(())
    }

    fn object(&mut self, field: String, written: &'a ObjectText) -> Result<()> {
        let model = self.model(
            &format!("{field}.mesh"),
            written.mesh.as_deref().unwrap_or(Shape::default().name()),
            written.fit,
        )?;
        let Vec3 { x: pitch, y: yaw, z: roll } = written.rotation.0.map(f32::to_radians);
        let (scale, rotation) =
            (written.scale.map_or(Vec3::ONE, |it| it.0), Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll));
        let rest = Mat4::from_scale_rotation_translation(scale, rotation, written.position.0);
        let ObjectText { effect, technique, values, animation, .. } = written;
        let effect = self.effect(
            effect.as_deref(),
            Settings { field, effect: None, technique: technique.as_deref(), values, animation },
        )?;
        let object = Object::new(model, rest, written.color.map(|color| color.0));
        self.scene.stage.objects.push(Object { effect, animation: animation.clone(), ..object });
        Ok(())
    }

    fn model(&mut self, field: &str, name: &'a str, fit: bool) -> Result<usize> {
        if let Some(&known) = self.models.get(&(name, fit)) {
            return Ok(known);
        }
        let Scene { assets, messages, .. } = &mut *self.scene;
        let model = match Model::load(name, self.path, fit, self.device, assets, messages) {
            Err(error @ Error::Asset { .. }) if !error.is_past_limit() => {
                self.warn(field, Report::warning(format!("{error}; a {} stands in", Shape::default().name())));
                let stand_in = self.model(field, Shape::default().name(), false)?;
                return Ok(*self.models.entry((name, fit)).or_insert(stand_in));
            }
            loaded => loaded.map_err(|error| self.blame(field, error))?,
        };
        self.scene.stage.models.push(model);
        Ok(*self.models.entry((name, fit)).or_insert(self.scene.stage.models.len() - 1))
    }

    /// Adds an instance of the effect in `file`, if there is one, and gives its place.
    pub(super) fn effect(&mut self, file: Option<&str>, settings: Settings<'a>) -> Result<Option<usize>> {
        let field = &settings.field;
        self.animation(field, settings.animation, file.is_some())?;
        let Some(path) = file.map(|file| beside(self.path, file)) else {
            self.require(
                settings.values.0.is_empty(),
                &format!("{field}.values"),
                "there is no effect here to take them",
            )?;
            self.require(
                settings.technique.is_none(),
                &format!("{field}.technique"),
                "there is no effect here to have it",
            )?;
            return Ok(None);
        };
        let instance = match self.effects.entry(path.clone()) {
            Entry::Occupied(known) => Ok(known.get().clone()),
            Entry::Vacant(place) => (self.load_effect)(&path).and_then(|effect| {
                let spent = self.scene.assets.load_steps.spend(1, compiling_steps(effect.compiled()));
                spent.map(|()| place.insert(effect).clone()).map_err(refusal("the effect cannot be loaded"))
            }),
        };
        let added = instance.and_then(|instance| self.scene.add_effect(self.device, instance, &path));
        let effect = Some(added.map_err(|error| match error {
            // The loader cannot know which line asked for a file that is not there.
            Error::Effect { path, .. } if self.is_missing(&path) => {
                self.fault(&format!("{field}.effect"), Report::error(format!("there is no file `{}`", path.display())))
            }
            other => self.blame(&format!("{field}.effect"), other),
        })?);
        self.settings.push(Settings { effect, ..settings });
        Ok(effect)
    }

    fn is_missing(&self, path: &Path) -> bool {
        self.scene.assets.files().source.read(path, 0).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound)
    }

    fn settle(&mut self, settings: &Settings) -> Result<()> {
        let Settings { ref field, effect: Some(effect), technique, values, animation } = *settings else {
            return Ok(());
        };
        if let Some(name) = technique {
            let hosted = &mut self.scene.effects[effect];
            let chosen = hosted.find_technique(name).and_then(|index| hosted.set_technique(self.device, Some(index)));
            chosen.map_err(|error| self.blame(&format!("{field}.technique"), error))?;
        }
        for (name, value) in &values.0 {
            let field = format!("{field}.values.{name}");
            match self.scene.give(self.device, effect, name, value, self.path) {
                Err(error @ Error::Asset { .. }) if !error.is_past_limit() => {
                    self.warn(&field, Report::warning(error.to_string()))
                }
                given => given.map_err(|error| self.blame(&field, error))?,
            }
        }
        for (index, animation) in animation.iter().enumerate() {
            let Animation::Value { name, keys } = animation else { continue };
            let given = self.scene.give(self.device, effect, name, &keys[0].1, self.path);
            given.map_err(|error| self.blame(&format!("{field}.animation[{index}]"), error))?;
            self.scene.tracks.insert((effect, name.clone()), keys.clone());
        }
        Ok(())
    }
}
