//! Deciding how much of a pass a device needs to be sent.

use super::Effect;
use super::apply::Sender;
use super::plan::PassId;
use super::values::Tick;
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Begin,
    Commit,
}

impl Effect {
    /// Brings the device up to date with a pass. Where it was the last one applied, only what changed is sent: in a
    /// commit always, and at its beginning if nothing else has touched the device.
    #[inline(always)]
    pub(super) fn apply(&mut self, device: &mut Device, pass: PassId, occasion: Occasion) -> Result<()> {
        if let Some(pool) = &mut self.pool {
            pool.refresh(&self.plan.layout, &mut self.values);
        }
        let (last, now) = (self.applied, device.shadow.revision());
        let is_intact = last.revision == now;
        if last.pass != Some(pass)
            || !(is_intact || occasion == Occasion::Commit && last.revision.is_of_same_device(now))
        {
            return self.send_all(device, pass);
        } else if last.at == self.values.now {
            return Ok(());
        }
        let steps = self.plan.pass(pass).ok_or_else(replaced)?;
        let mut sender = Sender::new(&self.plan.layout, &mut self.values, &mut device.shadow);
        sender.send_changed(steps, last.at).inspect_err(|_| self.applied = Applied::NOTHING)?;
        // What the element chosen before has set is still there, though the pass from its start might undo it.
        match (is_intact && !sender.has_chosen, occasion) {
            (true, _) => self.note_sent(device.shadow.revision()),
            (false, Occasion::Commit) => self.note_sent(now.outdated()),
            (false, Occasion::Begin) => return self.send_all(device, pass),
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
