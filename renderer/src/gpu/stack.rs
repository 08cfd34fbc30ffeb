//! Room on the stack for naga, which takes about 37 KiB for each level of branches and loops in a debug build.

use std::thread;

use fx_ir::shader::Statement;
use fx_runtime::BackendError;

use super::Result;
use crate::pipeline::LinkedShaders;

const MOST_NESTING_IN_PLACE: usize = 16;
const DEEP_STACK_SIZE: usize = 8 << 20;

/// Runs `work`, which compiles `shaders`. If they nest deeply, it runs on a thread that has the stack for that.
pub(super) fn with_room_for<T: Send>(shaders: &LinkedShaders, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if nesting(&shaders.vertex.body).max(nesting(&shaders.pixel.body)) <= MOST_NESTING_IN_PLACE {
        return work();
    }
    thread::scope(|scope| match thread::Builder::new().stack_size(DEEP_STACK_SIZE).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(BackendError::Failed(format!("no thread can compile a deeply nested shader: {error}"))),
    })
}

fn nesting(block: &[Statement]) -> usize {
    let of_statement = |statement: &Statement| match statement {
        Statement::Let { .. } => 0,
        Statement::If(branch) => 1 + nesting(&branch.accept).max(nesting(&branch.reject)),
        Statement::Repeat(repeat) => 1 + nesting(&repeat.body),
    };
    block.iter().map(of_statement).max().unwrap_or(0)
}
