//! The loops over a batch that do a shader's arithmetic.

use std::ops::Range;

use fx_ir::shader::Op;

use super::{Constant, Factors, Operand, Slot};
use crate::software::math;
use crate::software::simd::*;

/// The loops are unrolled by this many blocks. What they compute past the end of a batch is never read.
pub(super) const UNROLL: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Batch<'a, S> {
    pub(super) simd: S,
    pub(super) rows: &'a [Row],
    pub(super) constants: &'a [f32],
    pub(super) blocks: usize,
}

/// What gives a vector for each block.
pub(super) trait Source<S: Simd>: Copy {
    fn at(self, simd: S, block: usize) -> Floats<S>;
}

impl<S: Simd> Source<S> for &Row {
    #[inline(always)]
    fn at(self, simd: S, block: usize) -> Floats<S> {
        self.get(simd, block)
    }
}

impl<S: Simd> Source<S> for Floats<S> {
    #[inline(always)]
    fn at(self, _: S, _: usize) -> Floats<S> {
        self
    }
}

/// Turns the variable `$operand` into a [`Source`], with a copy of `$body` for each kind.
macro_rules! with_operand {
    ($batch:expr, $operand:ident, $body:expr) => {
        match $operand {
            Operand::Row(slot) => {
                let $operand = $batch.row(slot);
                $body
            }
            Operand::Constant(constant) => {
                let $operand = Floats::splat($batch.simd, $batch.constant(constant));
                $body
            }
        }
    };
}

/// Fills a row block by block. In `$value`, the named [`Source`]s stand for their vectors.
macro_rules! fill {
    ($batch:expr, $to:expr, |$($source:ident),+| $value:expr) => {
        fill!($batch, $to, block => {
            $(let $source = $crate::software::shader::arithmetic::Source::at($source, $batch.simd, block);)+
            $value
        })
    };
    ($batch:expr, $to:expr, $block:ident => $value:expr) => {{
        use $crate::software::shader::arithmetic::UNROLL;
        let to = $batch.row($to);
        for group in 0..$batch.groups() {
            for member in 0..UNROLL {
                let $block = group * UNROLL + member;
                to.set($block, $value);
            }
        }
    }};
}

pub(super) use {fill, with_operand};

impl<'a, S: Simd> Batch<'a, S> {
    #[inline(always)]
    pub(super) fn row(self, slot: Slot) -> &'a Row {
        &self.rows[slot.index()]
    }

    #[inline(always)]
    pub(super) fn groups(self) -> usize {
        self.blocks.div_ceil(UNROLL).min(BLOCKS / UNROLL)
    }

    #[inline(always)]
    pub(super) fn constant(self, constant: Constant) -> f32 {
        self.constants[constant.0 as usize]
    }

    #[inline(always)]
    pub(super) fn scaled(self, to: Slot, addend: Operand, factors: &Factors<Constant>) {
        match factors.count {
            1 => self.scaled_by::<1>(to, addend, factors),
            2 => self.scaled_by::<2>(to, addend, factors),
            3 => self.scaled_by::<3>(to, addend, factors),
            _ => self.scaled_by::<4>(to, addend, factors),
        }
    }

    /// Zero times anything is zero. With one factor known, that needs no work for each lane.
    #[inline(always)]
    fn scaled_by<const N: usize>(self, to: Slot, addend: Operand, factors: &Factors<Constant>) {
        let mut pairs = [(self.row(Slot::ZERO), Floats::splat(self.simd, 0.0)); N];
        for (pair, &(x, scale)) in pairs.iter_mut().zip(&factors.pairs) {
            let scale = self.constant(scale);
            if !scale.is_finite() {
                let pairs = factors.pairs.map(|(x, scale)| (x, Operand::Constant(scale)));
                return careful_sum(self.rows, self.constants, 0..self.blocks, to, addend, &pairs[..N]);
            } else if scale != 0.0 {
                *pair = (self.row(x), Floats::splat(self.simd, scale));
            }
        }
        with_operand!(
            self,
            addend,
            fill!(self, to, block => {
                let mut sum = addend.at(self.simd, block);
                for &(x, scale) in &pairs {
                    sum = x.get(self.simd, block).mul_add(scale, sum);
                }
                sum
            })
        );
    }

    #[inline(always)]
    pub(super) fn products(self, to: Slot, addend: Operand, factors: &Factors<Slot>) {
        match factors.count {
            1 => self.products_of::<1>(to, addend, factors),
            2 => self.products_of::<2>(to, addend, factors),
            3 => self.products_of::<3>(to, addend, factors),
            _ => self.products_of::<4>(to, addend, factors),
        }
    }

    /// Plain products are right unless one is zero times infinity, and then the sum is NaN.
    #[inline(always)]
    fn products_of<const N: usize>(self, to: Slot, addend: Operand, factors: &Factors<Slot>) {
        let mut pairs = [(self.row(to), self.row(to)); N];
        for (pair, &(x, y)) in pairs.iter_mut().zip(&factors.pairs) {
            *pair = (self.row(x), self.row(y));
        }
        let (simd, results, groups, mut done) = (self.simd, self.row(to), self.groups(), 0);
        with_operand!(
            self,
            addend,
            while done < groups {
                let mut sums = [Floats::splat(simd, 0.0); UNROLL];
                for (block, sum) in (done * UNROLL..).zip(&mut sums) {
                    *sum = addend.at(simd, block);
                    for &(x, y) in &pairs {
                        *sum = x.get(simd, block).mul_add(y.get(simd, block), *sum);
                    }
                }
                if ((sums[0] + sums[1]) + (sums[2] + sums[3])).is_nan().any_true() {
                    break;
                }
                for (block, &sum) in (done * UNROLL..).zip(&sums) {
                    results.set(block, sum);
                }
                done += 1;
            }
        );
        if done < groups {
            let pairs = factors.pairs.map(|(x, y)| (x, Operand::Row(y)));
            careful_sum(self.rows, self.constants, done * UNROLL..self.blocks, to, addend, &pairs[..N]);
        }
    }

    #[inline(always)]
    pub(super) fn unary(self, to: Slot, op: Op, x: Slot) {
        let x = self.row(x);
        match op {
            Op::Abs => fill!(self, to, |x| x.abs()),
            Op::Saturate => fill!(self, to, |x| math::saturate(x)),
            Op::Floor => fill!(self, to, |x| x.floor()),
            Op::Fract => fill!(self, to, |x| x - x.floor()),
            Op::Truncate => fill!(self, to, |x| x.trunc()),
            Op::Reciprocal => fill!(self, to, |x| x.recip()),
            Op::InverseSqrt => fill!(self, to, |x| x.abs().sqrt().recip()),
            Op::Sqrt => fill!(self, to, |x| x.abs().sqrt()),
            Op::Exp2 => fill!(self, to, |x| math::exp2(x)),
            Op::Log2 => fill!(self, to, |x| math::log2(x)),
            Op::Sin => fill!(self, to, |x| math::sin(x)),
            Op::Cos => fill!(self, to, |x| math::cos(x)),
            Op::Asin | Op::Acos | Op::Atan => fill!(self, to, |x| {
                let other = if op == Op::Atan { Floats::splat(self.simd, 1.0) } else { math::other_leg(x) };
                let (up, across) = if op == Op::Acos { (other, x) } else { (x, other) };
                math::atan2(up, across)
            }),
            Op::Ddx => fill!(self, to, |x| ddx(x)),
            Op::Ddy => fill!(self, to, |x| ddy(x)),
            Op::Not => fill!(self, to, |x| mask_bits(!as_mask(x))),
            _ => unreachable!("{op:?} is not compiled to a unary step"),
        }
    }

    #[inline(always)]
    pub(super) fn binary(self, to: Slot, op: Op, x: Slot, y: Operand) {
        let x = self.row(x);
        with_operand!(
            self,
            y,
            match op {
                Op::Divide => fill!(self, to, |x, y| only(x.simd_ne(0.0), x / y)),
                Op::Min => fill!(self, to, |x, y| x.min_precise(y)),
                Op::Max => fill!(self, to, |x, y| x.max_precise(y)),
                Op::Pow => fill!(self, to, |x, y| math::pow(x, y)),
                Op::Atan2 => fill!(self, to, |x, y| math::atan2(x, y)),
                Op::Less => fill!(self, to, |x, y| mask_bits(x.simd_lt(y))),
                Op::GreaterEqual => fill!(self, to, |x, y| mask_bits(x.simd_ge(y))),
                Op::Equal => fill!(self, to, |x, y| mask_bits(x.simd_eq(y))),
                Op::NotEqual => fill!(self, to, |x, y| mask_bits(x.simd_ne(y))),
                Op::And => fill!(self, to, |x, y| mask_bits(as_mask(x) & as_mask(y))),
                Op::Or => fill!(self, to, |x, y| mask_bits(as_mask(x) | as_mask(y))),
                _ => unreachable!("{op:?} is not compiled to a binary step"),
            }
        );
    }

    #[inline(always)]
    pub(super) fn select(self, to: Slot, condition: Slot, x: Operand, y: Operand) {
        let holds = self.row(condition);
        with_operand!(self, x, with_operand!(self, y, fill!(self, to, |holds, x, y| as_mask(holds).select(x, y))));
    }
}

/// A sum of products in which zero times infinity may come up.
#[cold]
#[inline(never)]
fn careful_sum(
    rows: &[Row],
    constants: &[f32],
    blocks: Range<usize>,
    to: Slot,
    addend: Operand,
    pairs: &[(Slot, Operand)],
) {
    vectorize!(|simd| for block in blocks {
        let batch = Batch { simd, rows, constants, blocks: 0 };
        let mut sum = with_operand!(batch, addend, addend.at(simd, block));
        for &(x, y) in pairs {
            sum = math::add_product(batch.row(x).get(simd, block), with_operand!(batch, y, y.at(simd, block)), sum);
        }
        batch.row(to).set(block, sum);
    });
}
