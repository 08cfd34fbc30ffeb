//! Guards for a technique and a pass that have begun.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::apply::Sender;
use super::values::Tick;
use super::{Effect, Selector};
use crate::device::{Device, Revision, Save, Snapshot};
use crate::draw::Draw;
use crate::error::{Result, require};

/// Names a pass of one version of an effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct PassId {
    plan: u64,
    technique: usize,
    pass: usize,
}

/// The pass that an instance applied last, and how the instance and the device stood just after.
#[derive(Clone, Copy)]
pub(super) struct Applied {
    pass: PassId,
    at: Tick,
    revision: Revision,
}

impl Effect {
    /// Begins the [current technique](Self::technique). When the guard is dropped, all that it touched is restored.
    #[inline]
    pub fn begin<'a>(&'a mut self, device: &'a mut Device) -> Result<ActiveTechnique<'a>> {
        self.begin_saving(device, Save::all())
    }

    /// As [`begin`](Self::begin), but only the states that `save` names are restored.
    #[inline]
    pub fn begin_saving<'a>(&'a mut self, device: &'a mut Device, save: Save) -> Result<ActiveTechnique<'a>> {
        let index = self.technique_index(self.technique)?;
        let technique = &self.plan.techniques[index];
        tracing::trace!(technique = index, "begin");
        let saved = (!save.is_empty()).then(|| device.save(&technique.touched, save));
        let (plan, pass_count) = (self.plan.serial, technique.passes.len());
        Ok(ActiveTechnique { effect: self, device, saved, plan, index, pass_count })
    }

    /// Draws once with each pass of the current technique, and restores the device's state.
    pub fn draw(&mut self, device: &mut Device, draw: &Draw<'_>) -> Result<()> {
        let mut technique = self.begin(device)?;
        (0..technique.pass_count()).try_for_each(|pass| technique.pass(pass)?.draw(draw))
    }

    /// Sets the states of one pass of the current technique, and leaves them set (XNA's `EffectPass.Apply`).
    ///
    /// For a stand-alone shader, pass 0 binds the shader, its constants and its samplers.
    #[inline]
    pub fn apply_pass<'s>(&mut self, device: &mut Device, pass: impl Into<Selector<'s>>) -> Result<()> {
        self.begin_saving(device, Save::empty())?.pass(pass).map(drop)
    }

    /// Brings the device up to date with a pass. Where it was the last one applied, only what changed is sent: in a
    /// commit always, and at its beginning if nothing else has touched the device.
    #[inline]
    fn apply(&mut self, device: &mut Device, pass: PassId, occasion: Occasion) -> Result<()> {
        if let Some(pool) = &mut self.pool {
            pool.refresh(&self.plan.layout, &mut self.values);
        }
        let now = device.shadow.revision();
        match &self.applied {
            Some(last) if last.pass == pass && occasion.builds_on(last.revision, now) => {
                let (then, is_intact) = (last.at, last.revision == now);
                if then == self.values.now {
                    Ok(())
                } else {
                    self.send_changed(device, pass, then, is_intact, occasion)
                }
            }
            _ => self.send_all(device, pass),
        }
    }

    fn send_all(&mut self, device: &mut Device, pass: PassId) -> Result<()> {
        require!(pass.plan == self.plan.serial, "the effect was replaced after its technique began");
        let _span = tracing::trace_span!("apply_pass", pass.technique, pass.pass).entered();
        self.applied = None;
        let steps = &self.plan.techniques[pass.technique].passes[pass.pass];
        Sender::new(&self.plan, &mut self.values, &mut device.shadow).send_all(steps)?;
        self.note_applied(pass, device.shadow.revision());
        Ok(())
    }

    fn send_changed(
        &mut self,
        device: &mut Device,
        pass: PassId,
        then: Tick,
        is_intact: bool,
        occasion: Occasion,
    ) -> Result<()> {
        self.applied = None;
        let steps = &self.plan.techniques[pass.technique].passes[pass.pass];
        let mut sender = Sender::new(&self.plan, &mut self.values, &mut device.shadow);
        sender.send_changed(steps, then)?;
        // What the element chosen before has set is still there, though the pass from its start might undo it.
        match (is_intact && !sender.has_chosen_again, occasion) {
            (true, _) => self.note_applied(pass, device.shadow.revision()),
            (false, Occasion::Commit) => self.note_applied(pass, device.shadow.revision().outdated()),
            (false, Occasion::Begin) => return self.send_all(device, pass),
        }
        Ok(())
    }

    #[inline]
    fn note_applied(&mut self, pass: PassId, revision: Revision) {
        self.values.unsent = 0;
        self.applied = Some(Applied { pass, at: self.values.now, revision });
    }
}

#[derive(Clone, Copy)]
enum Occasion {
    Begin,
    Commit,
}

impl Occasion {
    #[inline]
    fn builds_on(self, then: Revision, now: Revision) -> bool {
        match self {
            Self::Begin => then == now,
            Self::Commit => then.is_of_same_device(now),
        }
    }
}

/// A technique that has begun. Dropping it ends the technique, and restores the device's state.
///
/// It dereferences to its [`Effect`], so parameters can be set through it.
#[must_use = "dropping it ends the technique"]
pub struct ActiveTechnique<'a> {
    effect: &'a mut Effect,
    device: &'a mut Device,
    saved: Option<Box<Snapshot>>,
    plan: u64,
    index: usize,
    pass_count: usize,
}

impl ActiveTechnique<'_> {
    /// How many passes the technique has.
    #[inline]
    pub fn pass_count(&self) -> usize {
        self.pass_count
    }

    /// Begins a pass, by index or name: sets all its states, on top of those that earlier passes left.
    ///
    /// If it fails, some of them may have been set.
    #[inline]
    pub fn pass<'s>(&mut self, pass: impl Into<Selector<'s>>) -> Result<ActivePass<'_>> {
        let pass = match pass.into() {
            Selector::Index(index) if index < self.pass_count => index,
            other => self.effect.pass_index(self.index, other)?,
        };
        let id = PassId { plan: self.plan, technique: self.index, pass };
        self.effect.apply(self.device, id, Occasion::Begin)?;
        Ok(ActivePass { effect: self.effect, device: self.device, id })
    }
}

impl Drop for ActiveTechnique<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(saved) = self.saved.take() {
            self.effect.applied = None;
            self.device.restore(saved);
        }
    }
}

/// A pass whose states are set. Ending it, by dropping it, changes no state.
///
/// It dereferences to its [`Effect`], so parameters can be set through it.
pub struct ActivePass<'a> {
    effect: &'a mut Effect,
    device: &'a mut Device,
    id: PassId,
}

impl ActivePass<'_> {
    /// Sets those states and constants of the pass that depend on parameters which have changed (`CommitChanges`).
    #[inline]
    pub fn commit(&mut self) -> Result<()> {
        self.effect.apply(self.device, self.id, Occasion::Commit)
    }

    /// Commits, and draws.
    #[inline]
    pub fn draw(&mut self, draw: &Draw<'_>) -> Result<()> {
        self.commit()?;
        self.device.draw(draw)
    }
}

macro_rules! guards {
    ($($guard:ident)*) => {$(
        impl $guard<'_> {
            /// The device, to change its state, to draw, or to begin another effect within this one.
            #[inline]
            pub fn device(&mut self) -> &mut Device {
                self.device
            }

            /// The effect and the device at once.
            #[inline]
            pub fn parts(&mut self) -> (&mut Effect, &mut Device) {
                (self.effect, self.device)
            }
        }

        impl Deref for $guard<'_> {
            type Target = Effect;

            #[inline]
            fn deref(&self) -> &Effect {
                self.effect
            }
        }

        impl DerefMut for $guard<'_> {
            #[inline]
            fn deref_mut(&mut self) -> &mut Effect {
                self.effect
            }
        }

        impl fmt::Debug for $guard<'_> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.debug_struct(stringify!($guard)).field("effect", &self.effect).finish_non_exhaustive()
            }
        }
    )*};
}

guards!(ActiveTechnique ActivePass);
