//! An instance's values, with a record of when each changed.

use std::ops::Range;
use std::sync::Arc;

use fx_ir::effect::{Cell, Object, ParameterId};

use super::plan::{FormulaId, Layout, Scratch};
use crate::resource::TextureHandle;

/// An instance's side of an [`Object`].
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Held {
    Texture(Option<TextureHandle>),
    String(Arc<str>),
    /// A sampler, shader or state block, which the host cannot set.
    Fixed,
}

impl From<&Object> for Held {
    fn from(object: &Object) -> Self {
        match object {
            Object::Texture => Self::Texture(None),
            Object::String(text) => Self::String(text.clone()),
            _ => Self::Fixed,
        }
    }
}

/// Numbers and objects in reading order.
#[derive(Clone, Debug, Default)]
pub(super) struct Data {
    pub cells: Vec<Cell>,
    pub objects: Vec<Held>,
}

/// A part of some [`Data`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Extent {
    pub cells: Range<usize>,
    pub objects: Range<usize>,
}

impl Extent {
    /// This part of `outer`, counted from where `outer` is.
    #[inline]
    pub(super) fn within(&self, outer: &Self) -> Self {
        let shift = |range: &Range<usize>, by: usize| range.start + by..range.end + by;
        Self { cells: shift(&self.cells, outer.cells.start), objects: shift(&self.objects, outer.objects.start) }
    }

    /// As much as this, from the start.
    pub(super) fn at_start(&self) -> Self {
        Self { cells: 0..self.cells.len(), objects: 0..self.objects.len() }
    }
}

impl Data {
    pub(super) fn part(&self, extent: &Extent) -> Self {
        Self { cells: self.cells[extent.cells.clone()].into(), objects: self.objects[extent.objects.clone()].into() }
    }

    /// Copies a part of `source` to a part of this that has the same type.
    pub(super) fn copy(&mut self, to: &Extent, source: &Self, from: &Extent) {
        self.cells[to.cells.clone()].copy_from_slice(&source.cells[from.cells.clone()]);
        self.objects[to.objects.clone()].clone_from_slice(&source.objects[from.objects.clone()]);
    }
}

/// A time on an instance's clock, which ticks with each change of a value.
pub(super) type Tick = u64;

/// The time of the initial values. Nothing has been computed at any earlier one.
const START: Tick = 1;

/// The parameters that something is computed from.
#[derive(Clone, Debug, Default)]
pub(super) struct Inputs {
    /// The [`bit`] of each, to rule most changes out at once.
    mask: u64,
    parameters: Vec<ParameterId>,
}

#[inline]
fn bit(parameter: ParameterId) -> u64 {
    1 << (parameter.index() % Inputs::MASK_BITS)
}

impl Inputs {
    /// Up to this many parameters, each has a bit of its own.
    pub(super) const MASK_BITS: usize = u64::BITS as usize;

    pub(super) fn is_empty(&self) -> bool {
        self.parameters.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = ParameterId> {
        self.parameters.iter().copied()
    }

    #[inline]
    pub(super) fn mask(&self) -> u64 {
        self.mask
    }
}

impl FromIterator<ParameterId> for Inputs {
    fn from_iter<I: IntoIterator<Item = ParameterId>>(parameters: I) -> Self {
        let mut parameters = Vec::from_iter(parameters);
        parameters.sort_unstable();
        parameters.dedup();
        Self { mask: parameters.iter().fold(0, |mask, &parameter| mask | bit(parameter)), parameters }
    }
}

#[derive(Clone, Copy)]
struct History {
    changed: Tick,
    /// Whether the host ever set the parameter, if only to the value that it had.
    is_set: bool,
}

#[derive(Clone)]
pub(super) struct Values {
    /// Every parameter, placed as the [`Layout`] says.
    pub data: Data,
    pub now: Tick,
    /// The bits of the parameters that changed since a pass was last applied.
    pub unsent: u64,
    histories: Vec<History>,
    /// What the formulas gave, and when.
    results: Vec<f64>,
    computed: Vec<Tick>,
    scratch: Scratch,
}

impl Values {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut data = Data { cells: Vec::with_capacity(layout.scalars.len()), objects: Vec::new() };
        data.cells.push(Cell(0));
        for parameter in &layout.effect.parameters {
            data.cells.extend_from_slice(&parameter.initial.cells);
            data.objects.extend(parameter.initial.objects.iter().map(Held::from));
        }
        Self {
            data,
            now: START,
            unsent: 0,
            histories: vec![History { changed: START, is_set: false }; layout.extents.len()],
            results: vec![0.0; layout.formulas.last().map_or(0, |formula| formula.results.end)],
            computed: vec![0; layout.formulas.len()],
            scratch: Scratch::default(),
        }
    }

    /// Notes that a parameter was written.
    #[inline]
    pub(super) fn note_set(&mut self, parameter: ParameterId, is_changed: bool) {
        let history = &mut self.histories[parameter.index()];
        history.is_set = true;
        if is_changed {
            self.now += 1;
            history.changed = self.now;
            self.unsent |= bit(parameter);
        }
    }

    pub(super) fn is_set(&self, parameter: ParameterId) -> bool {
        self.histories[parameter.index()].is_set
    }

    #[inline]
    pub(super) fn changed_since(&self, inputs: &Inputs, then: Tick) -> bool {
        inputs.iter().any(|parameter| self.histories[parameter.index()].changed > then)
    }

    #[inline]
    pub(super) fn texture(&self, object: usize) -> Option<TextureHandle> {
        if let Held::Texture(texture) = self.data.objects[object] { texture } else { None }
    }
}

/// What states are computed from.
pub(super) trait Numbers {
    /// The cells of all parameters.
    fn cells(&self) -> &[Cell];

    /// What a formula gives.
    fn results(&mut self, layout: &Layout, id: FormulaId) -> &[f64];
}

impl Numbers for Values {
    #[inline]
    fn cells(&self) -> &[Cell] {
        &self.data.cells
    }

    /// A formula runs only if an input changed.
    #[inline]
    fn results(&mut self, layout: &Layout, id: FormulaId) -> &[f64] {
        let (formula, computed) = (&layout.formulas[id.0], self.computed[id.0]);
        if computed != self.now {
            if computed < START || self.changed_since(&formula.inputs, computed) {
                let results = &mut self.results[formula.results.clone()];
                formula.run(layout, &self.data.cells, &mut self.scratch, results);
            }
            self.computed[id.0] = self.now;
        }
        &self.results[formula.results.clone()]
    }
}
