//! Deciding how much of a pass a device needs to be sent.

use super::Effect;
use super::apply::Sender;
use super::plan::{Action, PassId};
use super::shortcut::Shortcut;
use super::values::{Inputs, Tick};
use crate::device::{Device, Revision};
use crate::error::{Error, Result, invalid_call};

/// The pass that an instance applied last, and how the instance and the device stood just after.
#[derive(Clone, Copy)]
pub(super) struct Applied {
    pass: Option<PassId>,
    at: Tick,
    revision: Revision,
}

impl Applied {
    pub(super) const NOTHING: Self = Self { pass: None, at: 0, revision: Revision::NONE };
}

#[derive(Clone, Copy)]
enum Occasion {
    /// The device is as the pass left it, so sending what changed comes to the same as sending everything.
    Begin,
    /// The same, within the pass.
    Commit,
    /// Within the pass, after the host or another effect has changed the device.
    CommitOverChanges,
}

impl Occasion {
    #[inline(always)]
    fn allows_shortcut(self) -> bool {
        !matches!(self, Self::CommitOverChanges)
    }
}

impl Effect {
    #[inline(always)]
    pub(super) fn begin_pass(&mut self, device: &mut Device, pass: PassId) -> Result<()> {
        self.refresh();
        match self.applied.pass == Some(pass) && self.applied.revision == device.shadow.revision() {
            true if self.values.unsent == 0 => Ok(()),
            true => self.send_changed(device, pass, Occasion::Begin),
            false => self.send_all(device, pass),
        }
    }

    #[inline(always)]
    pub(super) fn commit(&mut self, device: &mut Device, pass: PassId) -> Result<()> {
        self.refresh();
        let (then, now) = (self.applied.revision, device.shadow.revision());
        match self.applied.pass == Some(pass) && then.is_of_same_device(now) {
            true if self.values.unsent == 0 => Ok(()),
            true => self.send_changed(
                device,
                pass,
                if then == now { Occasion::Commit } else { Occasion::CommitOverChanges },
            ),
            false => self.send_all(device, pass),
        }
    }

    #[inline(always)]
    fn refresh(&mut self) {
        if let Some(pool) = &mut self.pool {
            pool.refresh(&self.plan.layout, &mut self.values);
        }
    }

    #[inline(always)]
    fn send_changed(&mut self, device: &mut Device, pass: PassId, occasion: Occasion) -> Result<()> {
        if occasion.allows_shortcut() && self.shortcut.take(pass, &self.values, &mut device.shadow) {
            self.note_sent(device.shadow.revision());
            return Ok(());
        }
        if self.send_registers(device, pass, occasion) { Ok(()) } else { self.send_steps(device, pass, occasion) }
    }

    /// The short way, which serves if the parameters that changed only go to registers.
    fn send_registers(&mut self, device: &mut Device, pass: PassId, occasion: Occasion) -> bool {
        let Some(steps) = self.plan.pass(pass).and_then(|steps| steps.plain_reading(self.values.unsent)) else {
            return false;
        };
        if occasion.allows_shortcut() {
            self.shortcut = Shortcut::new(pass, self.values.unsent, steps.clone()).unwrap_or(self.shortcut);
        }
        let layout = &self.plan.layout;
        for step in steps {
            if let Action::Registers(registers) = &step.action
                && (layout.extents.len() <= Inputs::MASK_BITS
                    || self.values.changed_since(&step.inputs, self.applied.at))
            {
                registers.send(layout, &mut self.values, &mut device.shadow);
            }
        }
        let revision = device.shadow.revision();
        self.note_sent(if let Occasion::CommitOverChanges = occasion { revision.outdated() } else { revision });
        true
    }

    #[inline(never)]
    fn send_steps(&mut self, device: &mut Device, pass: PassId, occasion: Occasion) -> Result<()> {
        let steps = self.plan.pass(pass).ok_or_else(replaced)?;
        let mut sender = Sender::new(&self.plan.layout, &mut self.values, &mut device.shadow);
        sender.send_changed(steps, self.applied.at).inspect_err(|_| self.applied = Applied::NOTHING)?;
        // What an element chosen before has set is still there, though the pass from its start might undo it.
        match (occasion, sender.has_chosen) {
            (Occasion::Begin, true) => return self.send_all(device, pass),
            (Occasion::Begin | Occasion::Commit, false) => self.note_sent(device.shadow.revision()),
            _ => self.note_sent(device.shadow.revision().outdated()),
        }
        Ok(())
    }

    #[inline(never)]
    fn send_all(&mut self, device: &mut Device, pass: PassId) -> Result<()> {
        let steps = self.plan.pass(pass).ok_or_else(replaced)?;
        self.applied = Applied::NOTHING;
        Sender::new(&self.plan.layout, &mut self.values, &mut device.shadow).send_all(&steps.list)?;
        self.applied.pass = Some(pass);
        self.note_sent(device.shadow.revision());
        Ok(())
    }

    #[inline]
    fn note_sent(&mut self, revision: Revision) {
        self.values.unsent = 0;
        (self.applied.at, self.applied.revision) = (self.values.now, revision);
    }
}

#[cold]
fn replaced() -> Error {
    invalid_call(format_args!("the effect was replaced after its technique began"))
}
