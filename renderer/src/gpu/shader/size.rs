//! How much work a function is for a driver's compiler, whose time grows faster than the code.

use fx_ir::shader::{Function, Operation, Statement};

/// As deep as Direct3D 9 lets loops nest. Each further level doubles the time of Mesa's GLSL compiler.
const USUAL_LOOP_DEPTH: u32 = 4;

/// One for each operation, and more for what becomes many instructions or ends a basic block.
pub(super) fn size(function: &Function) -> u64 {
    size_within(&function.body, 0)
}

/// The size of a block that has so many loops around it.
fn size_within(block: &[Statement], loops: u32) -> u64 {
    let of_statement = |statement: &Statement| match statement {
        Statement::Let { operation: Operation::Sample(_) | Operation::Lookup(_), .. } => 8,
        Statement::Let { .. } => 1,
        Statement::If(branch) => {
            size_within(&branch.accept, loops).saturating_add(size_within(&branch.reject, loops)).saturating_add(8)
        }
        Statement::Repeat(repeat) => {
            let factor = if loops < USUAL_LOOP_DEPTH { 1 } else { 2 };
            size_within(&repeat.body, loops + 1).saturating_add(64).saturating_mul(factor)
        }
    };
    block.iter().map(of_statement).fold(0, u64::saturating_add)
}
