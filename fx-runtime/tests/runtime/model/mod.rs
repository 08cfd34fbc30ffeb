//! Random effects, nested and mixed with the host's changes, leave a device as a model with no cache says.

mod naive;
mod plans;

use fx_ir::shader::{Bank, Register, Stage};
use fx_runtime::state::{Material, Transform};
use fx_runtime::{Device, DeviceState, Dirty, Effect, EffectPool, RecordingBackend, TextureHandle};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{device, effect, texture, triangle};
use naive::{Model, Slot};
use plans::{Action, Description, PARAMETERS, Run};

/// What is not borrowed by a guard.
struct World {
    /// An effect is out of the list while it is active.
    effects: Vec<Option<Effect>>,
    textures: [TextureHandle; 3],
    /// The programs of all effects, as the model numbers them.
    programs: Vec<fx_ir::effect::ProgramSerial>,
    model: Model,
    /// The state as a back end knows it that believes the dirty mask.
    seen: [u32; Slot::ALL.len()],
}

impl World {
    fn read(&self, state: &DeviceState, slot: Slot) -> u32 {
        let number = |position: Option<usize>| position.map_or(0, |position| position as u32 + 1);
        match slot {
            Slot::Word(word, index) => state.word(word, index).unwrap(),
            Slot::Texture(index) => {
                let bound = state.texture(fx_runtime::state::SamplerSlot::from_index(index).unwrap());
                number(self.textures.iter().position(|&it| Some(it) == bound.map(|bound| bound.0)))
            }
            Slot::Constant(index) => {
                state.constants(Stage::Pixel, Bank::Float).get(index as usize).map_or(0, |it| it[0] as u32)
            }
            Slot::Shader => {
                number(self.programs.iter().position(|&it| Some(it) == state.program(Stage::Pixel).map(|it| it.serial)))
            }
            Slot::World => state.transform(Transform::World(0))[3][0] as u32,
            Slot::Power => state.material().power as u32,
        }
    }

    fn write(&mut self, device: &mut Device, slot: Slot, value: u32) {
        match slot {
            Slot::Word(state, index) => device.set_state(state, index, value).unwrap(),
            Slot::Texture(index) => device.set_texture(index, self.texture(value)).unwrap(),
            Slot::Constant(index) => {
                device
                    .set_constants(Stage::Pixel, Register { bank: Bank::Float, index }, &[[value as f32; 4]])
                    .unwrap();
            }
            Slot::Shader => return,
            Slot::World => device.set_transform(Transform::World(0), &[[value as f32; 4]; 4]),
            Slot::Power => device.set_material(&Material { power: value as f32, ..Material::default() }),
        }
        self.model.state.insert(slot, value);
    }

    fn texture(&self, value: u32) -> Option<TextureHandle> {
        self.textures.get((value as usize).checked_sub(1)?).copied()
    }

    fn set(&mut self, effect: &mut Effect, which: usize, parameter: usize, value: u32) {
        let name = PARAMETERS[parameter];
        match name {
            "Map0" | "Map1" => effect.set(name, self.texture(value)),
            _ => effect.set(name, vec![value; effect.parameter(name).unwrap().ty().cell_count() as usize]),
        }
        .unwrap();
        self.model.set(which, parameter, value);
    }

    fn check(&self, device: &Device) {
        assert_eq!(Slot::ALL.map(|slot| self.read(device.state(), slot)), self.model.values());
    }

    fn check_draw(&mut self, device: &mut Device) {
        let backend = device.backend_mut::<RecordingBackend>().unwrap();
        let draw = backend.draws().next().unwrap();
        for (index, slot) in Slot::ALL.into_iter().enumerate().filter(|(_, slot)| draw.dirty.contains(dirty(*slot))) {
            self.seen[index] = self.read(&draw.state, slot);
        }
        assert_eq!(self.seen, self.model.values());
        backend.take_commands();
    }

    /// Takes any action but a draw.
    fn act(&mut self, (effect, device): (&mut Effect, &mut Device), which: usize, action: &Action) {
        match *action {
            Action::Set(parameter, value) => self.set(effect, which, parameter, value),
            Action::Host(slot, value) => self.write(device, slot, value),
            Action::Invalidate => device.invalidate(),
            Action::Nested(ref run) => self.run(device, run),
            Action::Draw => {}
        }
    }

    fn run(&mut self, device: &mut Device, run: &Run) {
        let Some(mut effect) = self.effects[run.effect].take() else { return };
        effect.set_technique(run.technique).unwrap();
        let mut technique = effect.begin_saving(device, run.save).unwrap();
        let saved = self.model.save(run);
        for (index, before, within) in &run.passes {
            before.iter().for_each(|action| self.act(technique.parts(), run.effect, action));
            let mut pass = technique.pass(*index).unwrap();
            self.model.apply(run, *index);
            self.check(pass.device());
            for action in within {
                match action {
                    Action::Draw => {
                        pass.draw(&triangle()).unwrap();
                        self.model.apply(run, *index);
                        self.check_draw(pass.device());
                    }
                    // The model commits by applying the whole pass, which would undo these.
                    Action::Host(slot, _) if self.model.touched(run, *index).contains(slot) => {}
                    Action::Nested(nested) if !nested.restores_all() => {}
                    _ => self.act(pass.parts(), run.effect, action),
                }
            }
        }
        drop(technique);
        self.model.state.extend(saved);
        self.check(device);
        self.effects[run.effect] = Some(effect);
    }
}

fn dirty(slot: Slot) -> Dirty {
    match slot {
        Slot::Word(fx_ir::state::State::MaxAnisotropy, _) => Dirty::SAMPLERS,
        Slot::Word(..) => Dirty::FACTORS,
        Slot::Texture(_) => Dirty::TEXTURES,
        Slot::Constant(_) => Dirty::PIXEL_CONSTANTS,
        Slot::Shader => Dirty::PIXEL_PROGRAM,
        Slot::World => Dirty::TRANSFORMS,
        Slot::Power => Dirty::MATERIAL,
    }
}

fn world(descriptions: Vec<Description>, device: &mut Device) -> World {
    let (pool, mut effects, mut programs) = (EffectPool::new(), Vec::new(), Vec::new());
    for description in &descriptions {
        let mut effect = effect(&description.source());
        effect.join(&pool).unwrap();
        programs.extend(effect.compiled().programs.iter().map(|program| program.serial));
        effects.push(Some(effect));
    }
    let textures = [(); 3].map(|()| texture(device));
    World { effects, textures, programs, model: Model::new(descriptions), seen: [0; _] }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), cases: 192, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_state_at_every_draw_and_end_is_the_model_s(descriptions in plans::descriptions(), runs in plans::runs()) {
        let mut device = device(RecordingBackend::default());
        let mut world = world(descriptions, &mut device);
        for run in &runs {
            world.run(&mut device, run);
        }
        device.draw(&triangle()).unwrap();
        world.check_draw(&mut device);
    }
}
