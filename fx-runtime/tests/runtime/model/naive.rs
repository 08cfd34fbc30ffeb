//! A device that is a map, on which a pass makes every one of its assignments every time.

use std::collections::BTreeMap;

use fx_ir::state::State;
use fx_runtime::Save;

use super::plans::{Assignment, Description, EFFECTS, PARAMETERS, Run, Term};

/// A part of the state, whose value is one small number. Textures and shaders count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Word(State, u32),
    Texture(u32),
    Constant(u32),
    Shader,
    World,
    Power,
}

impl Slot {
    pub(super) const ALL: [Self; 12] = [
        Self::Word(State::AlphaRef, 0),
        Self::Word(State::StencilRef, 0),
        Self::Word(State::MaxAnisotropy, 0),
        Self::Word(State::MaxAnisotropy, 1),
        Self::Texture(0),
        Self::Texture(1),
        Self::Constant(0),
        Self::Constant(1),
        Self::Constant(2),
        Self::Shader,
        Self::World,
        Self::Power,
    ];

    fn kind(self) -> Save {
        match self {
            Self::Word(State::MaxAnisotropy, _) | Self::Texture(_) => Save::SAMPLERS,
            Self::Constant(_) | Self::Shader => Save::SHADERS,
            _ => Save::OTHERS,
        }
    }
}

pub(super) struct Model {
    pub state: BTreeMap<Slot, u32>,
    descriptions: Vec<Description>,
    parameters: [[u32; PARAMETERS.len()]; EFFECTS],
}

impl Model {
    pub(super) fn new(descriptions: Vec<Description>) -> Self {
        let state = Slot::ALL.map(|slot| (slot, u32::from(matches!(slot, Slot::Word(State::MaxAnisotropy, _)))));
        Self { state: state.into(), descriptions, parameters: Default::default() }
    }

    pub(super) fn values(&self) -> [u32; Slot::ALL.len()] {
        Slot::ALL.map(|slot| self.state[&slot])
    }

    pub(super) fn set(&mut self, effect: usize, parameter: usize, value: u32) {
        let effects = if PARAMETERS[parameter] == "Common" { 0..EFFECTS } else { effect..effect + 1 };
        self.parameters[effects].iter_mut().for_each(|values| values[parameter] = value);
    }

    fn changes(&self, run: &Run, pass: usize) -> Vec<(Slot, u32)> {
        let values @ [own, common, _, vector0, vector1, _, map0, map1] = self.parameters[run.effect];
        let changes = |&(slot, term): &Assignment| {
            let value = match term {
                Term::Literal(number) => number,
                Term::Parameter(index) => values[index],
                Term::Sum => own + common,
            };
            if slot != Slot::Shader {
                return vec![(slot, value)];
            }
            vec![
                (slot, 2 * run.effect as u32 + value + 1),
                (Slot::Texture(0), [map0, map1][value as usize]),
                (Slot::Word(State::MaxAnisotropy, 0), [own, 7][value as usize]),
                (Slot::Constant(0), vector0),
                (Slot::Constant(1), vector1),
            ]
        };
        self.descriptions[run.effect].techniques[run.technique][pass].iter().flat_map(changes).collect()
    }

    pub(super) fn apply(&mut self, run: &Run, pass: usize) {
        let changes = self.changes(run, pass);
        self.state.extend(changes);
    }

    pub(super) fn touched(&self, run: &Run, pass: usize) -> Vec<Slot> {
        self.changes(run, pass).into_iter().map(|(slot, _)| slot).collect()
    }

    /// What the end of a run must put back.
    pub(super) fn save(&self, run: &Run) -> Vec<(Slot, u32)> {
        let passes = 0..self.descriptions[run.effect].techniques[run.technique].len();
        let touched = passes.flat_map(|pass| self.touched(run, pass));
        touched.filter(|slot| run.save.contains(slot.kind())).map(|slot| (slot, self.state[&slot])).collect()
    }
}
