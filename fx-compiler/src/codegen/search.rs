//! Runs the passes for one profile, and tries other choices where the shader does not fit.

use fx_bytecode::shader::{Opcode, Shader};
use fx_ir::shader::{Source, Statement};

use super::code::{Cell, Code, Home};
use super::encode::encode;
use super::legalise::{fold_copies, fuse, legalise};
use super::registers::{Spread, allocate, coalesce, load_addresses, schedule};
use super::select::{Plan, Selection, select};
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

pub(super) fn generate(job: &Job<'_>, target: Target) -> Outcome {
    let (mut has_counted_loop, mut has_branch) = (false, false);
    let function = &job.shader.function;
    function.for_each_statement(|statement| match statement {
        Statement::Repeat(repeat) => has_counted_loop |= function.number(repeat.count).is_some(),
        Statement::If(_) => has_branch = true,
        Statement::Let { .. } => {}
    });
    let usual = Plan { preshades: job.settings.preshaders, unrolls: false, flattens: false, avoids_sincos: false };
    let mut outcome = follow(job, target, usual);
    if has_counted_loop {
        outcome = shorter(outcome, follow(job, target, Plan { unrolls: true, ..usual }));
    }
    let fallbacks = [
        (has_branch, Plan { flattens: true, ..usual }),
        (target.has(Opcode::SinCosSeries), Plan { flattens: true, avoids_sincos: true, ..usual }),
        (usual.preshades, Plan { preshades: false, ..usual }),
    ];
    or_first_that_fits(
        outcome,
        fallbacks.into_iter().filter(|entry| entry.0).map(|(_, plan)| follow(job, target, plan)),
    )
}

fn follow(job: &Job<'_>, target: Target, plan: Plan) -> Outcome {
    let mut selection = select(&job.shader.function, job.settings.parameters, job.shader.profile, target, plan)?;
    simplify(&mut selection.code, target);
    let (steps, profile) = (selection.code.steps.len(), target.limits.profile);
    // Merging can make one step of four at best.
    if steps > MOST_STEPS.min((target.limits.slots as usize).saturating_mul(4)) {
        return Err(Unfit::new(format!("the shader has about {steps} instructions, which is too many for {profile}")));
    }
    let finish = |tactic| finish(job, &selection, target, plan, tactic);
    let mut outcome = finish(Tactic::USUAL);
    // Where swizzles are few, merging can cost more than it saves.
    if outcome.is_err() || target.swizzles() == Swizzles::Few {
        outcome = shorter(outcome, finish(Tactic::UNMERGED));
    }
    or_first_that_fits(outcome, Tactic::FALLBACKS.into_iter().map(finish))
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
