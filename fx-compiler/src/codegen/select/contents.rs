//! What decides the form of a branch or a loop.

use fx_ir::shader::{Operation, Statement};

/// What a block holds, at any depth.
#[derive(Default)]
pub(crate) struct Contents {
    pub statements: usize,
    /// How deeply loops nest in it.
    pub loops: u32,
    pub has_lookup: bool,
    pub has_branch: bool,
    pub takes_derivative: bool,
}

impl Contents {
    pub(crate) fn of(block: &[Statement]) -> Self {
        let mut contents = Self::default();
        contents.add(block, 0);
        contents
    }

    fn add(&mut self, block: &[Statement], loops: u32) {
        self.statements += block.len();
        self.loops = self.loops.max(loops);
        for statement in block {
            match statement {
                Statement::Let { operation, .. } => {
                    self.has_lookup |= matches!(operation, Operation::Lookup(_));
                    self.takes_derivative |= operation.takes_derivative();
                }
                Statement::If(branch) => {
                    self.has_branch = true;
                    self.add(&branch.accept, loops);
                    self.add(&branch.reject, loops);
                }
                Statement::Repeat(repeat) => self.add(&repeat.body, loops + 1),
            }
        }
    }
}
