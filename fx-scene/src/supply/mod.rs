//! Gives an effect its textures: from files, from functions, as targets, or as stand-ins.

mod declaration;
mod fill;
mod plan;
mod readback;
mod stand_in;
mod target;

use std::collections::BTreeMap;

use fx_ir::effect::{ParameterId, ProgramSerial};
use fx_parser::Report;
use fx_runtime::state::SamplerSlot;
use fx_runtime::{Device, Effect, ParameterHandle, TextureHandle};

pub(crate) use fill::CommonFills;
pub(crate) use readback::requests as texture_values;
pub(crate) use stand_in::Role;
pub(crate) use target::{Target, TargetSize};

use crate::budget::Budget;
use crate::script::Workload;
use crate::{Limits, Result};
use fill::Fill;
use readback::Readback;

/// The textures that an effect owns or is lent.
#[derive(Debug, Default)]
pub(crate) struct Supply {
    targets: Vec<OwnTarget>,
    fills: Vec<Fill>,
    loans: Vec<Loan>,
    readbacks: Vec<Readback>,
    /// The bytes in the textures whose size does not change.
    fixed_bytes: usize,
    /// Textures that the host has replaced, to be freed when there is a device at hand.
    discarded: Vec<TextureHandle>,
    /// Warnings by the index of their parameter. They lapse if the host sets it.
    warnings: BTreeMap<usize, Vec<Report>>,
}

#[derive(Debug)]
struct OwnTarget {
    handle: ParameterHandle,
    is_shared: bool,
    target: Target,
}

/// A texture for a sampler that the effect leaves to the host, in case the host has set none.
#[derive(Debug)]
pub(crate) struct Loan {
    program: ProgramSerial,
    pub(crate) slot: SamplerSlot,
    pub(crate) stand_in: TextureHandle,
    /// Whether the subject's texture suits it better.
    pub(crate) is_diffuse: bool,
}

impl Supply {
    /// Makes the textures that are missing or out of date, and says whether any target is new.
    pub(crate) fn refresh(
        &mut self,
        effect: &mut Effect,
        device: &mut Device,
        viewport: [u32; 2],
        budget: &Budget,
    ) -> Result<bool> {
        let limits = &budget.limits;
        self.discarded.drain(..).for_each(|texture| device.destroy_texture(texture));
        let sizes = self.targets.iter().map(|own| own.target.bytes(viewport, limits));
        check_total(self.fixed_bytes.saturating_add(sizes.sum::<Result<usize>>()?), limits)?;

        let mut any_is_new = false;
        for OwnTarget { handle, is_shared, target } in &mut self.targets {
            if *is_shared && target.texture().is_none() {
                // Of the effects in a pool, the first to get here makes it for all.
                let present = effect.get::<Option<TextureHandle>>(&*handle)?;
                if present
                    .and_then(|texture| device.state().resources().texture(texture))
                    .is_some_and(|it| it.is_target)
                {
                    continue;
                }
            }
            if target.fit(device, viewport, budget)? {
                effect.set(&*handle, target.texture())?;
                any_is_new = true;
            }
        }
        self.fills.iter_mut().try_for_each(|fill| fill.refresh(effect, device))?;
        Ok(any_is_new)
    }

    /// Copies textures to the arrays that ask for their texels.
    pub(crate) fn read_back(&self, effect: &mut Effect, device: &mut Device, workload: &Workload) -> Result<()> {
        self.readbacks.iter().try_for_each(|readback| readback.refresh(effect, device, workload))
    }

    /// Takes note that the host sets this part from now on.
    pub(crate) fn yield_to_host(&mut self, parameter: ParameterId, part: &ParameterHandle) {
        let targets = self.targets.extract_if(.., |own| own.handle.path() == part.path());
        self.discarded.extend(targets.filter_map(|own| own.target.texture()));
        self.readbacks.retain(|readback| readback.array.path() != part.path());
        let fills = self.fills.extract_if(.., |fill| fill.handle.path() == part.path());
        self.discarded.extend(fills.filter_map(Fill::into_texture));
        self.fills.iter_mut().for_each(|fill| fill.note_change(parameter));
        self.warnings.remove(&parameter.index());
    }

    pub(crate) fn targets(&self) -> impl Iterator<Item = &Target> {
        self.targets.iter().map(|own| &own.target)
    }

    pub(crate) fn loans(&self, program: ProgramSerial) -> impl Iterator<Item = &Loan> {
        self.loans.iter().filter(move |loan| loan.program == program)
    }

    pub(crate) fn take_warnings(&mut self) -> impl Iterator<Item = Report> {
        std::mem::take(&mut self.warnings).into_values().flatten()
    }

    pub(crate) fn destroy(self, device: &mut Device) {
        let targets = self.targets.iter().filter_map(|own| own.target.texture());
        let owned = targets.chain(self.fills.into_iter().filter_map(Fill::into_texture)).chain(self.discarded);
        owned.for_each(|texture| device.destroy_texture(texture));
    }
}

fn check_total(bytes: usize, limits: &Limits) -> Result<()> {
    let most = limits.effect_texture_size;
    let too_large = || Report::error(format!("the effect's textures and targets are past the limit of {most} bytes"));
    if bytes > most { Err(too_large().into()) } else { Ok(()) }
}
