//! Where the fields of a token lie.

/// A run of bits in a token.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    first: u32,
    count: u32,
}

impl Bits {
    const fn new(first: u32, count: u32) -> Self {
        Self { first, count }
    }

    pub(super) fn get(self, token: u32) -> u32 {
        (token >> self.first) & ((1 << self.count) - 1)
    }

    pub(super) fn put(self, value: impl Into<u32>) -> u32 {
        (value.into() & ((1 << self.count) - 1)) << self.first
    }
}

// An instruction token.
pub(super) const OPCODE: Bits = Bits::new(0, 16);
pub(super) const CONTROL: Bits = Bits::new(16, 8);
pub(super) const LENGTH: Bits = Bits::new(24, 4);
pub(super) const PREDICATED: Bits = Bits::new(28, 1);
pub(super) const COISSUED: Bits = Bits::new(30, 1);

// The opcodes that are not instructions.
pub(super) const DECLARE: u32 = 31;
pub(super) const DEFINE_BOOLEAN: u32 = 47;
pub(super) const DEFINE_INTEGERS: u32 = 48;
pub(super) const DEFINE_FLOATS: u32 = 81;

// Every operand token.
pub(super) const OPERAND: u32 = 1 << 31;
pub(super) const INDEX: Bits = Bits::new(0, 11);
pub(super) const TYPE_HIGH: Bits = Bits::new(11, 2);
pub(super) const RELATIVE: Bits = Bits::new(13, 1);
pub(super) const TYPE_LOW: Bits = Bits::new(28, 3);

// A destination token.
pub(super) const MASK: Bits = Bits::new(16, 4);
pub(super) const RESULT_MODIFIERS: Bits = Bits::new(20, 4);
pub(super) const SCALE: Bits = Bits::new(24, 4);

// A source token.
pub(super) const SWIZZLE: Bits = Bits::new(16, 8);
pub(super) const SOURCE_MODIFIER: Bits = Bits::new(24, 4);

// The token after `dcl`.
pub(super) const USAGE: Bits = Bits::new(0, 5);
pub(super) const USAGE_INDEX: Bits = Bits::new(16, 4);
pub(super) const SAMPLER_KIND: Bits = Bits::new(27, 4);
