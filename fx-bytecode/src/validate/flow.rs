//! Branches, loops and subroutines.

use std::collections::HashMap;

use super::{Checker, require};
use crate::shader::{Instruction, Opcode, RegisterKind};

/// Calls nested deeper than this are refused outright, so that following them by recursion is safe.
const MOST_CALLS: u32 = 8;
/// The same for loops and branches.
const MOST_LOOPS: u32 = 16;
const MOST_BRANCHES: u32 = 64;

/// How deep each kind of construct nests.
#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    pub(super) branches: u32,
    pub(super) loops: u32,
    pub(super) calls: u32,
    /// Whether `aL` is read outside every `loop`.
    needs_counter: bool,
}

/// The main program or a subroutine.
#[derive(Default)]
struct Routine {
    depth: Nesting,
    /// Each call: the label, the depth around it, and whether it is inside a `loop`.
    calls: Vec<(u16, Nesting, bool)>,
}

#[derive(Default)]
struct Walk {
    /// By label; the main program has none.
    routines: HashMap<Option<u16>, Routine>,
    current: Option<u16>,
    open: Vec<Opcode>,
    around: Nesting,
    open_counters: u32,
    has_returned: bool,
}

impl Nesting {
    fn include(&mut self, around: Self, inner: Self) {
        self.branches = self.branches.max(around.branches + inner.branches);
        self.loops = self.loops.max(around.loops + inner.loops);
        self.calls = self.calls.max(around.calls + inner.calls);
    }
}

impl Checker<'_> {
    pub(super) fn structure(&mut self) {
        let mut walk = Walk::default();
        self.each_instruction(|checker, instruction| checker.step(&mut walk, instruction));
        if let Some(opcode) = walk.open.last() {
            require!(self, false, Structure, "`{}` is never closed", opcode.info().mnemonic);
        }
        require!(
            self,
            walk.current.is_none() || walk.has_returned,
            Structure,
            "the last subroutine does not end in `ret`"
        );
        self.each_instruction(|checker, instruction| {
            if let Opcode::Call | Opcode::CallIf = instruction.opcode {
                let label = instruction.sources[0].register;
                require!(
                    checker,
                    walk.routines.contains_key(&Some(label.index)),
                    Structure,
                    "there is no `label {label}`"
                );
            }
        });

        match total_depth(&walk.routines, None, 0, &mut HashMap::new()).filter(|depth| depth.calls <= MOST_CALLS) {
            Some(depth) => self.depth = depth,
            None => {
                require!(self, false, Structure, "a subroutine calls itself, or calls nest more than {MOST_CALLS} deep")
            }
        }
        require!(self, self.depth.loops <= MOST_LOOPS, Structure, "loops nest more than {MOST_LOOPS} deep");
        require!(self, self.depth.branches <= MOST_BRANCHES, Structure, "branches nest more than {MOST_BRANCHES} deep");
        require!(self, !self.depth.needs_counter, Structure, "`aL` is used outside a `loop`");
    }

    fn step(&mut self, walk: &mut Walk, instruction: &Instruction) {
        use Opcode::*;
        let (opcode, name) = (instruction.opcode, instruction.opcode.info().mnemonic);
        let is_label = opcode == Label;
        require!(self, is_label || !walk.has_returned, Structure, "only a `label` can follow `ret`");
        require!(self, !is_label || walk.has_returned, Structure, "`label` must follow a `ret`");
        walk.has_returned = opcode == Return;

        let openers: &[_] = match opcode {
            Else => &[If, IfCompare],
            EndIf => &[If, IfCompare, Else],
            EndLoop => &[Loop],
            EndRepeat => &[Repeat],
            _ => &[],
        };
        if !openers.is_empty() {
            let Some(closed) = walk.open.pop_if(|open| openers.contains(open)) else {
                return require!(
                    self,
                    false,
                    Structure,
                    "`{name}` has no `{}` to belong to",
                    openers[0].info().mnemonic
                );
            };
            *walk.counter_of(closed) -= 1;
            walk.open_counters -= u32::from(closed == Loop);
        }
        match opcode {
            If | IfCompare | Else | Loop | Repeat => {
                walk.open.push(opcode);
                *walk.counter_of(opcode) += 1;
                walk.open_counters += u32::from(opcode == Loop);
            }
            Break | BreakCompare | BreakIf => {
                require!(self, walk.around.loops > 0, Structure, "`{name}` is outside a loop")
            }
            Return => require!(self, walk.open.is_empty(), Structure, "`ret` cannot be inside a branch or a loop"),
            Label => {
                let label = instruction.sources[0].register;
                walk.current = Some(label.index);
                require!(
                    self,
                    !walk.routines.contains_key(&walk.current),
                    Structure,
                    "there are two of `label {label}`"
                );
            }
            _ => {}
        }

        let routine = walk.routines.entry(walk.current).or_default();
        routine.depth.include(walk.around, Nesting::default());
        let has_counter = walk.open_counters > 0;
        routine.depth.needs_counter |= !has_counter
            && self.shader.reads(instruction).any(|(register, _)| register.kind == RegisterKind::LoopCounter);
        if let Call | CallIf = opcode {
            routine.calls.push((
                instruction.sources[0].register.index,
                Nesting { calls: 1, ..walk.around },
                has_counter,
            ));
        }
    }
}

impl Walk {
    fn counter_of(&mut self, opener: Opcode) -> &mut u32 {
        if matches!(opener, Opcode::Loop | Opcode::Repeat) { &mut self.around.loops } else { &mut self.around.branches }
    }
}

/// The depth of a routine together with all that it calls, unless calls nest without end.
fn total_depth(
    routines: &HashMap<Option<u16>, Routine>,
    label: Option<u16>,
    callers: u32,
    known: &mut HashMap<Option<u16>, Nesting>,
) -> Option<Nesting> {
    let Some(routine) = routines.get(&label).filter(|_| !known.contains_key(&label)) else {
        return Some(known.get(&label).copied().unwrap_or_default());
    };
    if callers > MOST_CALLS {
        return None;
    }
    let mut depth = routine.depth;
    for &(callee, around, has_counter) in &routine.calls {
        let inner = total_depth(routines, Some(callee), callers + 1, known)?;
        depth.include(around, inner);
        depth.needs_counter |= inner.needs_counter && !has_counter;
    }
    known.insert(label, depth);
    Some(depth)
}
