//! Runs the passes for one profile, and tries other choices where the shader does not fit.

use fx_bytecode::shader::{Models, Opcode, Shader};
use fx_ir::shader::Source;

use super::code::{Cell, Code, Home};
use super::encode::encode;
use super::legalise::{fold_copies, fuse, legalise};
use super::registers::{Spread, allocate, coalesce, load_addresses, schedule};
use super::select::{Contents, Plan, Selection, Unrolls, select};
use super::simplify::{Borrowing, borrow, simplify};
use super::target::{Swizzles, Target};
use super::vectorise::vectorise;
use super::{Job, Unfit};

/// No profile has room for more, and so this bounds the time that a hopeless shader takes.
const MOST_STEPS: usize = 1 << 16;

/// The choices that are made after selection.
#[derive(Clone, Copy)]
struct Tactic {
    merges: bool,
    /// Whether steps are reordered, and copies are short-lived, to need fewer temporaries.
    saves_temporaries: bool,
    /// What the preshader gathers, at the cost of constant registers. With `None`, ones and zeros are not added either.
    borrowing: Option<Borrowing>,
}

impl Tactic {
    const USUAL: Self = Self { merges: true, saves_temporaries: false, borrowing: Some(Borrowing::Operands) };
    const UNMERGED: Self = Self { merges: false, ..Self::USUAL };

    const FALLBACKS: [Self; 7] = [
        Self { borrowing: Some(Borrowing::Instructions), ..Self::USUAL },
        Self { saves_temporaries: true, ..Self::USUAL },
        Self { saves_temporaries: true, ..Self::UNMERGED },
        Self { borrowing: Some(Borrowing::Instructions), ..Self::UNMERGED },
        Self { borrowing: None, ..Self::USUAL },
        Self { borrowing: None, ..Self::UNMERGED },
        Self { borrowing: None, saves_temporaries: true, merges: false },
    ];
}

type Outcome = Result<Shader, Unfit>;

/// The one with fewer slots. If neither fits, the first tells why.
fn shorter(first: Outcome, second: Outcome) -> Outcome {
    match (first, second) {
        (Ok(first), Ok(second)) if second.slots().total() < first.slots().total() => Ok(second),
        (Err(_), Ok(second)) => Ok(second),
        (first, _) => first,
    }
}

fn or_first_that_fits(outcome: Outcome, mut others: impl Iterator<Item = Outcome>) -> Outcome {
    outcome.or_else(|unfit| others.find(Result::is_ok).unwrap_or(Err(unfit)))
}

/// How many slots a faster form of a shader may take in place of this one.
fn allowance(shader: &Shader) -> u32 {
    shader.slots().total() * 9 / 8
}

pub(super) fn generate(job: &Job<'_>, target: Target) -> Outcome {
    let contents = Contents::of(&job.shader.function.body);
    let preshades = job.settings.preshaders;
    let mut plan = Plan { preshades, unrolls: Unrolls::Tiny, flattens: false, avoids_sincos: false };
    let mut outcome = follow(job, target, plan, u32::MAX);

    let chooses = contents.has_lookup && target.is(Models::PS);
    let room = outcome.as_ref().map_or(u32::MAX, allowance);
    for (unrolls, applies) in [(Unrolls::Indexing, chooses), (Unrolls::All, true)] {
        let room = room.min(outcome.as_ref().map_or(u32::MAX, allowance));
        if applies
            && contents.loops > 0
            && let Ok(unrolled) = follow(job, target, Plan { unrolls, ..plan }, room)
        {
            (plan.unrolls, outcome) = (unrolls, Ok(unrolled));
        }
    }
    if contents.has_branch
        && let Ok(flat) = follow(job, target, Plan { flattens: true, ..plan }, u32::MAX)
        && outcome.as_ref().ok().is_none_or(|branched| branched.slots().total() > allowance(&flat))
    {
        outcome = Ok(flat);
    }
    let fallbacks = [
        (target.has(Opcode::SinCosSeries), Plan { flattens: true, avoids_sincos: true, ..plan }),
        (preshades, Plan { preshades: false, ..plan }),
    ];
    let fallbacks = fallbacks.into_iter().filter(|entry| entry.0).map(|(_, plan)| follow(job, target, plan, u32::MAX));
    or_first_that_fits(outcome, fallbacks)
}

/// A shader of at most `room` slots.
fn follow(job: &Job<'_>, target: Target, plan: Plan, room: u32) -> Outcome {
    let mut selection = select(&job.shader.function, job.settings.parameters, job.shader.profile, target, plan)?;
    simplify(&mut selection.code, target);
    let (steps, profile) = (selection.code.steps.len(), target.limits.profile);
    let too_long = || Unfit::new(format!("the shader has about {steps} instructions, which is too many for {profile}"));
    // Merging can make one step of four at best.
    if steps > MOST_STEPS.min((room.min(target.limits.slots) as usize).saturating_mul(4)) {
        return Err(too_long());
    }
    let finish = |tactic| finish(job, &selection, target, plan, tactic);
    let mut outcome = finish(Tactic::USUAL);
    // Where swizzles are few, merging can cost more than it saves.
    if outcome.is_err() || target.swizzles() == Swizzles::Few {
        outcome = shorter(outcome, finish(Tactic::UNMERGED));
    }
    let shader = or_first_that_fits(outcome, Tactic::FALLBACKS.into_iter().map(finish))?;
    if shader.slots().total() <= room { Ok(shader) } else { Err(too_long()) }
}

fn finish(job: &Job<'_>, selection: &Selection, target: Target, plan: Plan, tactic: Tactic) -> Outcome {
    /// How many steps a copy serves when temporaries are short.
    const SHORT_REACH: usize = 8;

    let mut code = selection.code.clone();
    if let Some(extent) = tactic.borrowing.filter(|_| plan.preshades) {
        borrow(&mut code, target, extent, |cell| {
            selection.parameter_cells.get(&cell).copied().filter(|_| !is_bound(job, selection, cell))
        });
    }
    vectorise(&mut code, target, tactic.merges);
    if tactic.saves_temporaries {
        schedule(&mut code);
    }
    legalise(&mut code, target, if tactic.saves_temporaries { SHORT_REACH } else { usize::MAX });
    fold_copies(&mut code, target);
    coalesce(&mut code, target)?;
    fuse(&mut code, target, tactic.borrowing.is_some());
    load_addresses(&mut code, target);

    let allocated = |spread| {
        let mut code: Code = code.clone();
        allocate(&mut code, target, spread)?;
        encode(job, selection, &code.steps, target)
    };
    let limits_depth = target.limits.dependent_reads < target.limits.slots;
    or_first_that_fits(allocated(Spread::Narrow), limits_depth.then_some(Spread::Shallow).into_iter().map(allocated))
}

/// Whether the source binds a cell's parameter to a register. The host may set that itself, unseen by any preshader.
fn is_bound(job: &Job<'_>, selection: &Selection, cell: Cell) -> bool {
    let Home::Uniform { uniform, .. } = cell.home else { return true };
    let source = &selection.function.uniforms[uniform].source;
    job.shader.placements.iter().any(|placement| *source == Source::Parameter(placement.0))
}
