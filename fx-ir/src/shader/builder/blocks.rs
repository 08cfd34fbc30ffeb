//! The blocks of a function under construction, and which of them are in scope.

use std::cell::Cell;

use crate::shader::{Block, Operation, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BlockId(u32);

impl BlockId {
    pub(super) const ROOT: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Status {
    Open,
    Closed,
    /// Its statements were moved into this other block.
    Flattened(BlockId),
}

/// A block, with what decides whether a branch around it is kept.
pub(super) struct Draft {
    id: BlockId,
    pub(super) statements: Block,
    pub(super) summary: Summary,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// Roughly the instructions that it takes.
    pub(super) cost: u32,
    /// How deeply branches and loops nest in it.
    pub(super) height: usize,
    pub(super) takes_derivative: bool,
}

impl Summary {
    /// The cost of a texture read or a loop: either alone is worth a branch.
    pub(super) const COSTLY: u32 = 12;

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            cost: self.cost.saturating_add(other.cost),
            height: self.height.max(other.height),
            takes_derivative: self.takes_derivative || other.takes_derivative,
        }
    }

    /// The summary of a branch or loop around this.
    pub(super) fn nested(self) -> Self {
        Self { cost: self.cost.saturating_add(Self::COSTLY), height: self.height + 1, ..self }
    }

    pub(super) fn of(operation: &Operation) -> Self {
        let cost = if matches!(operation, Operation::Sample(_)) { Self::COSTLY } else { 1 };
        Self { cost, height: 0, takes_derivative: operation.takes_derivative() }
    }
}

pub(super) struct Blocks {
    statuses: Vec<Cell<Status>>,
    root: Draft,
    inner: Vec<Draft>,
}

impl Blocks {
    pub(super) fn new() -> Self {
        let root = Draft { id: BlockId::ROOT, statements: Block::new(), summary: Summary::default() };
        Self { statuses: vec![Cell::new(Status::Open)], root, inner: Vec::new() }
    }

    #[inline]
    pub(super) fn current(&self) -> BlockId {
        self.inner.last().map_or(BlockId::ROOT, |draft| draft.id)
    }

    #[inline]
    pub(super) fn is_open(&self, mut block: BlockId) -> bool {
        loop {
            let status = &self.statuses[block.0 as usize];
            match status.get() {
                Status::Open => return true,
                Status::Closed => return false,
                Status::Flattened(into) => {
                    // Skipping a link keeps the chains short that many early exits make.
                    if let further @ Status::Flattened(_) = self.statuses[into.0 as usize].get() {
                        status.set(further);
                    }
                    block = into;
                }
            }
        }
    }

    pub(super) fn open(&mut self) {
        let id = BlockId(self.statuses.len() as u32);
        self.statuses.push(Cell::new(Status::Open));
        self.inner.push(Draft { id, statements: Block::new(), summary: Summary::default() });
    }

    pub(super) fn close(&mut self) -> Draft {
        let draft = self.inner.pop().expect("each block is opened before it is closed");
        self.statuses[draft.id.0 as usize].set(Status::Closed);
        draft
    }

    /// Moves a closed block's statements to the end of the current block.
    pub(super) fn flatten(&mut self, mut draft: Draft) {
        let current = self.inner.last_mut().unwrap_or(&mut self.root);
        self.statuses[draft.id.0 as usize].set(Status::Flattened(current.id));
        current.statements.append(&mut draft.statements);
        current.summary = current.summary.and(draft.summary);
    }

    #[inline]
    pub(super) fn push(&mut self, statement: Statement, summary: Summary) {
        let current = self.inner.last_mut().unwrap_or(&mut self.root);
        current.statements.push(statement);
        current.summary = current.summary.and(summary);
    }

    /// An open branch or loop joins the root only as it ends, so this lands before it.
    #[inline]
    pub(super) fn push_to_root(&mut self, statement: Statement) {
        self.root.statements.push(statement);
    }

    pub(super) fn into_root(self) -> Block {
        self.root.statements
    }
}
