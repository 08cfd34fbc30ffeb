//! Saving parts of the device's state, and putting them back.

use std::ops::Range;
use std::sync::Arc;

use fx_ir::effect::Program;
use fx_ir::shader::{Bank, Stage};
use fx_ir::state::{CONSTANT_REGISTERS, Group, State, TEXTURE_STAGES};

use super::shadow::set_bits;
use super::{Compound, Device, Shadow};
use crate::error::{Error, Result};
use crate::resource::TextureHandle;
use crate::state::{
    CLIP_PLANES, DeviceState, Dirty, Light, Material, Matrix, Rectangle, RegisterFile, SamplerSlot, Transform,
    WORD_COUNT, WordChange, word_info,
};

bitflags::bitflags! {
    /// Which of the states that a technique touches are restored when it ends.
    ///
    /// | D3DX | Here |
    /// | --- | --- |
    /// | no flag | `Save::all()` |
    /// | `D3DXFX_DONOTSAVESTATE` | `Save::empty()` |
    /// | `D3DXFX_DONOTSAVESHADERSTATE` | `!Save::SHADERS` |
    /// | `D3DXFX_DONOTSAVESAMPLERSTATE` | `!Save::SAMPLERS` |
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Save: u8 {
        /// Shaders and their constant registers.
        const SHADERS = 1;
        /// Sampler states and textures.
        const SAMPLERS = 2;
        /// Render and stage states, transforms, lights and the material.
        const OTHERS = 4;
    }
}

/// A choice of states, without values: what a [`StateBlock`] captures.
#[derive(Clone, Debug, Default)]
pub struct StateSet {
    /// The bits of each word; their values mean nothing.
    words: Vec<WordChange>,
    /// A bit for each sampler.
    textures: u32,
    programs: [bool; 2],
    /// In order, and no two touch.
    registers: Vec<(RegisterFile, Range<u32>)>,
    /// Their values mean nothing.
    compounds: Vec<Compound>,
}

impl StateSet {
    /// No state.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every state apart from the targets, as `D3DSBT_ALL`.
    pub fn all() -> Self {
        let textures = (0..TEXTURE_STAGES as u8).map(Transform::Texture);
        let transforms = [Transform::View, Transform::Projection].into_iter().chain(textures);
        let transforms = transforms.chain((0..=u8::MAX).map(Transform::World));
        let mut compounds: Vec<_> = transforms.map(|which| Compound::Transform(which, Matrix::default())).collect();
        compounds
            .extend((0..=u8::MAX).flat_map(|n| [Compound::Light(n, Light::ZERO), Compound::LightEnable(n, false)]));
        compounds.extend((0..CLIP_PLANES as u8).map(|index| Compound::ClipPlane(index, [0.0; 4])));
        let nowhere = Rectangle::default();
        compounds.push(Compound::Material(Material::default()));
        compounds.extend([Compound::Viewport(nowhere.into()), Compound::Scissor(nowhere)]);
        Self {
            words: (0..WORD_COUNT as u32).map(|word| WordChange { word, mask: u32::MAX, bits: 0 }).collect(),
            textures: (1 << SamplerSlot::COUNT) - 1,
            programs: [true; 2],
            registers: RegisterFile::ALL.map(|file| (file, 0..CONSTANT_REGISTERS)).into(),
            compounds,
        }
    }

    /// The same with what an effect would set by assigning `state[index]`: a word, a texture, a shader, a matrix, a
    /// whole light or the whole material.
    pub fn with(mut self, state: State, index: u32) -> Result<Self> {
        if self.insert(state, index) { Ok(self) } else { Err(Error::InvalidState { state, index }) }
    }

    /// The same with these constant registers.
    #[must_use]
    pub fn with_constants(mut self, stage: Stage, bank: Bank, registers: Range<u32>) -> Self {
        self.insert_registers(RegisterFile::new(stage, bank), registers);
        self
    }

    /// Whether the state and index name something to add.
    pub(crate) fn insert(&mut self, state: State, index: u32) -> bool {
        if !state.indices().contains(index) {
            return false;
        }
        let compound = match (state, state.group()) {
            (State::LightEnable, _) => Some(Compound::LightEnable(index as u8, false)),
            (_, Group::Light) => Some(Compound::Light(index as u8, Light::ZERO)),
            (_, Group::Material) => Some(Compound::Material(Material::default())),
            _ => Transform::from_state(state, index).map(|which| Compound::Transform(which, Matrix::default())),
        };
        match (state, compound) {
            (_, Some(compound)) if self.compounds.contains(&compound) => {}
            (_, Some(compound)) => self.compounds.push(compound),
            (State::Texture, _) => {
                self.textures |= SamplerSlot::from_index(index).map_or(0, |slot| 1 << slot.position())
            }
            (State::VertexShader, _) => self.programs[0] = true,
            (State::PixelShader, _) => self.programs[1] = true,
            _ if !state.kind().is_word() => return false,
            _ => {
                let changes = state.stands_for(0).filter_map(|(state, _)| WordChange::new(state, index, 0));
                changes.for_each(|change| change.merge_into(&mut self.words));
            }
        }
        true
    }

    pub(crate) fn insert_registers(&mut self, file: RegisterFile, mut range: Range<u32>) {
        range.end = range.end.min(CONSTANT_REGISTERS);
        if range.is_empty() {
            return;
        }
        let start = self.registers.partition_point(|(other, known)| (*other, known.end) < (file, range.start));
        let end = self.registers.partition_point(|(other, known)| (*other, known.start) <= (file, range.end));
        for (_, known) in self.registers.drain(start..end) {
            range = range.start.min(known.start)..range.end.max(known.end);
        }
        self.registers.insert(start, (file, range));
    }
}

/// Values for some states. Filling it again reuses its memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    words: Vec<WordChange>,
    textures: Vec<(usize, Option<TextureHandle>)>,
    programs: [Option<Option<Arc<Program>>>; 2],
    /// Each range, and how many of its registers existed. Their values follow each other in `registers`.
    ranges: Vec<(RegisterFile, Range<usize>, usize)>,
    registers: Vec<[f32; 4]>,
    compounds: Vec<Compound>,
    changes: u64,
}

impl Snapshot {
    pub(crate) fn capture(&mut self, state: &DeviceState, set: &StateSet, save: Save) {
        self.words.clear();
        self.textures.clear();
        self.ranges.clear();
        self.registers.clear();
        self.compounds.clear();
        self.programs = [None, None];
        let mut changes = 0;
        for &change in &set.words {
            let info = word_info(change.word as usize);
            if save.contains(if info.dirty == Dirty::SAMPLERS { Save::SAMPLERS } else { Save::OTHERS }) {
                self.words.push(WordChange { bits: state.words()[change.word as usize] & change.mask, ..change });
                changes += info.states_among(change.mask) as usize;
            }
        }
        if save.contains(Save::SAMPLERS) {
            self.textures.extend(set_bits(set.textures).map(|position| (position, state.textures[position])));
        }
        if save.contains(Save::SHADERS) {
            self.programs = [0, 1].map(|stage| set.programs[stage].then(|| state.programs[stage].clone()));
            for (file, range) in &set.registers {
                let range = range.start as usize..range.end as usize;
                let existing = existing(&state.constants[file.position()], &range);
                self.registers.extend_from_slice(existing);
                self.ranges.push((*file, range, existing.len()));
            }
        }
        if save.contains(Save::OTHERS) {
            self.compounds.extend(set.compounds.iter().map(|compound| compound.read(state)));
        }
        changes += self.textures.len() + self.programs.iter().flatten().count();
        self.changes = (changes + self.registers.len() + self.compounds.len()) as u64;
    }

    /// Applies the values and gives up its hold on programs.
    pub(crate) fn restore(&mut self, shadow: &mut Shadow) {
        let programs = std::mem::take(&mut self.programs);
        self.apply(shadow);
        for (stage, program) in programs.into_iter().enumerate() {
            if let Some(program) = program {
                shadow.move_program(stage, program);
            }
        }
    }

    fn apply(&self, shadow: &mut Shadow) {
        shadow.edit(self.changes);
        self.words.iter().for_each(|&change| shadow.set_word(change));
        self.textures.iter().for_each(|&(position, texture)| shadow.set_texture(position, texture));
        self.compounds.iter().for_each(|compound| shadow.set_compound(compound));
        for (stage, program) in self.programs.iter().enumerate() {
            if let Some(program) = program {
                shadow.set_program(stage, program.as_ref());
            }
        }
        let mut registers = &self.registers[..];
        for (file, range, saved) in &self.ranges {
            let values;
            (values, registers) = registers.split_at(*saved);
            let now = existing(&shadow.state.constants[file.position()], range).len();
            if *saved > 0 {
                shadow.set_registers(*file, range.start, values.iter().copied());
            }
            if now > *saved {
                shadow.set_registers(*file, range.start + saved, std::iter::repeat_n([0.0; 4], now - saved));
            }
        }
    }
}

/// The registers of `range` that the file has grown to hold.
fn existing<'a>(file: &'a [[f32; 4]], range: &Range<usize>) -> &'a [[f32; 4]] {
    file.get(range.start..range.end.min(file.len())).unwrap_or(&[])
}

/// The values that some states had, to be put back any number of times (`IDirect3DStateBlock9`).
///
/// ```
/// use fx_ir::state::State;
/// use fx_runtime::{Device, NullBackend, StateSet};
///
/// let mut device = Device::new(NullBackend);
/// let block = device.capture(&StateSet::new().with(State::FogEnable, 0)?);
/// device.set_state(State::FogEnable, 0, true)?;
/// device.apply(&block);
/// assert!(!device.state().fog.enabled());
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StateBlock(Snapshot);

impl Device {
    /// The present values of the states in `set`.
    pub fn capture(&self, set: &StateSet) -> StateBlock {
        let mut snapshot = Snapshot::default();
        snapshot.capture(self.state(), set, Save::all());
        StateBlock(snapshot)
    }

    /// Gives the states of a block the values that they had when it was captured.
    pub fn apply(&mut self, block: &StateBlock) {
        block.0.apply(&mut self.shadow);
    }
}
