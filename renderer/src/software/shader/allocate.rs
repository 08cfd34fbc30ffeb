//! Lets values share rows, so that a batch stays in the processor's first cache.

use fx_ir::shader::Port;

use super::{Operand, Slot, Step};

/// The first and the last step during which a row must keep its contents.
#[derive(Clone, Copy)]
struct Life {
    first: usize,
    last: usize,
}

/// Renumbers the slots, and gives how many rows they then need.
pub(super) fn allocate(steps: &mut [Step], outputs: &mut [(Port, [Slot; 4])], slot_count: u32) -> usize {
    let mut lives = lives(steps, slot_count);
    for slot in outputs.iter().flat_map(|output| output.1) {
        lives[slot.index()].iter_mut().for_each(|life| life.last = usize::MAX);
    }

    // A step reads each block before it writes it, so a row that it reads for the last time can take its result.
    let mut events = Vec::new();
    for (slot, life) in lives.iter().enumerate().skip(Slot::RESERVED as usize) {
        let Some(Life { first, last }) = *life else { continue };
        events.extend([(first, true, slot), (last.max(first + 1), false, slot)]);
    }
    events.sort_unstable();
    let (mut rows, mut free, mut row_count): (Vec<_>, _, _) =
        ((0..slot_count).map(Slot).collect(), Vec::new(), Slot::RESERVED);
    for (_, begins, slot) in events {
        if begins {
            rows[slot] = free.pop().unwrap_or_else(|| {
                row_count += 1;
                Slot(row_count - 1)
            });
        } else {
            free.push(rows[slot]);
        }
    }

    let mut rename = |slot: &mut Slot| *slot = rows[slot.index()];
    steps.iter_mut().for_each(|step| step.for_each_slot(&mut rename));
    outputs.iter_mut().flat_map(|output| &mut output.1).for_each(rename);
    row_count as usize
}

fn lives(steps: &mut [Step], slot_count: u32) -> Vec<Option<Life>> {
    let mut lives: Vec<Option<Life>> = vec![None; slot_count as usize];
    // The first and last steps of the loops around this one, outermost first.
    let mut loops: Vec<Life> = Vec::new();
    for (at, step) in steps.iter_mut().enumerate() {
        loops.pop_if(|innermost| innermost.last < at);
        if let Step::Round { exit, .. } = *step {
            loops.push(Life { first: at, last: exit - 1 });
        }
        step.for_each_slot(&mut |slot| {
            let life = lives[slot.index()].get_or_insert(Life { first: at, last: at });
            // What comes from outside a loop is needed again in its next round.
            let entered = loops.iter().find(|around| around.first > life.first);
            life.last = life.last.max(entered.map_or(at, |around| around.last));
        });
    }
    lives
}

impl Step {
    fn for_each_slot(&mut self, visit: &mut dyn FnMut(&mut Slot)) {
        let mut each = |slots: &mut [&mut Slot], operands: &mut [&mut Operand]| {
            slots.iter_mut().for_each(|slot| visit(slot));
            for operand in operands {
                if let Operand::Row(slot) = operand {
                    visit(slot);
                }
            }
        };
        match self {
            Self::Input { to, .. } => each(&mut [to], &mut []),
            Self::Copy { to, from } => each(&mut [to], &mut [from]),
            Self::Scaled { to, addend, factors } => {
                each(&mut [to], &mut [addend]);
                factors.pairs.iter_mut().for_each(|(x, _)| each(&mut [x], &mut []));
            }
            Self::Products { to, addend, factors } => {
                each(&mut [to], &mut [addend]);
                factors.pairs.iter_mut().for_each(|(x, y)| each(&mut [x, y], &mut []));
            }
            Self::Unary { to, x, .. } | Self::Lookup { to, index: x, .. } => each(&mut [to, x], &mut []),
            Self::Binary { to, x, y, .. } => each(&mut [to, x], &mut [y]),
            Self::Select { to, condition, x, y } => each(&mut [to, condition], &mut [x, y]),
            Self::Sample(sample) => {
                let slots =
                    sample.to.iter_mut().flatten().chain(&mut sample.coordinates).chain(sample.mip.operands_mut());
                slots.for_each(|slot| each(&mut [slot], &mut []));
            }
            Self::SkipUnless { condition, .. } => each(&mut [], &mut [condition]),
            Self::Round { active, remaining, .. } => each(&mut [active, remaining], &mut []),
            Self::Again { .. } => {}
        }
    }
}
