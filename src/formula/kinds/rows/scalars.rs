//! A kind of number behind a pointer, with what rows need of it. The code of rows is thus compiled once for each
//! type of coefficient, and not for each engine.

use crate::error::Result;
use crate::formula::ir::{Op, Routine, Special};
use crate::formula::ratio::Ratio;
use crate::formula::run::{Kind, Summand};
use crate::memory::{Generation, Scratch, clip};

/// A product of up to this many terms is not worth a kernel.
const FEW_TERMS: usize = 8;

/// The numbers in a row. A method without a comment does what its namesake in a [`Kind`] does.
pub trait Scalars<C> {
    /// Whether results are rounded.
    fn rounds(&self) -> bool;
    /// Whether a long product costs so many passes that rows do well to avoid one. Rows may then divide more often, so
    /// no rounding may change which of them are zero.
    fn avoids_products(&self) -> bool {
        false
    }
    fn zero(&self) -> C;
    fn whole(&self, k: i64) -> C;
    /// Whether x is zero.
    fn is_zero(&self, x: C) -> bool;
    /// Adds `scale` times the `terms` to the front of `out`.
    fn add_scaled(&self, out: &mut [C], terms: &[C], scale: Ratio) -> Result<()>;
    /// Multiplies term k by `first + k`.
    fn times_indices(&self, terms: &mut [C], first: i64);
    /// Divides term k by `first + k`. A term whose divisor is 0 becomes zero.
    fn over_indices(&self, terms: &mut [C], first: i64) -> Result<()>;
    /// Fills `out` with the first terms of a product. The factors may be longer than `out`.
    fn product(&self, out: &mut [C], factors: [&[C]; 2], scratch: Scratch) -> Result<()>;
    fn middle(&self, out: &mut [C], first: usize, factors: [&[C]; 2], scratch: Scratch) -> Result<()>;
    /// Fills `out` with the first terms of a/b. The operands may be longer than `out`.
    fn quotient(&self, out: &mut [C], operands: [&[C]; 2], scratch: Scratch) -> Result<()>;
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [C], scratch: Scratch) -> Result<()>;
    fn constant(&self, op: Op, operand: C, scratch: Scratch) -> Result<C>;
    fn special(&self, function: Special, out: &mut [C], point: C, scratch: Scratch) -> Result<()>;
    fn generation(&self) -> Generation;
    fn collect(&self, generation: &mut Generation, roots: &mut [C]) -> Result<()>;
}

/// Any kind of number as the [`Scalars`] of rows.
pub struct AsScalars<'a, K>(pub &'a K);

impl<K> AsScalars<'_, K> {
    #[inline]
    fn kind(&self) -> &K {
        self.0
    }
}

impl<K: Kind> Scalars<K::Coef> for AsScalars<'_, K> {
    fn rounds(&self) -> bool {
        K::ROUNDS
    }

    fn zero(&self) -> K::Coef {
        K::ZERO
    }

    fn whole(&self, k: i64) -> K::Coef {
        self.kind().whole(k)
    }

    fn is_zero(&self, x: K::Coef) -> bool {
        self.kind().size(x).is_none()
    }

    fn add_scaled(&self, out: &mut [K::Coef], terms: &[K::Coef], scale: Ratio) -> Result<()> {
        let terms = clip(terms, 0..out.len());
        self.kind().add_part(out, Summand { scale, start: 0, stride: 1, terms })
    }

    fn times_indices(&self, terms: &mut [K::Coef], first: i64) {
        let kind = self.kind();
        for (x, k) in terms.iter_mut().zip(first..) {
            *x = kind.mul(*x, kind.whole(k));
        }
    }

    fn over_indices(&self, terms: &mut [K::Coef], first: i64) -> Result<()> {
        let kind = self.kind();
        for (x, k) in terms.iter_mut().zip(first..) {
            let signed = if k < 0 { kind.neg(*x) } else { *x };
            *x = if k == 0 { K::ZERO } else { kind.over(signed, k.abs())? };
        }
        Ok(())
    }

    fn product(&self, out: &mut [K::Coef], [a, b]: [&[K::Coef]; 2], scratch: Scratch) -> Result<()> {
        let kind = self.kind();
        let len = out.len();
        if len > K::NEAR.min(FEW_TERMS) {
            return kind.product(out, [clip(a, 0..len), clip(b, 0..len)], scratch);
        }
        for (k, out) in out.iter_mut().enumerate() {
            // The terms of a from `from` up to `to` have a partner in b.
            let from = (k + 1).saturating_sub(b.len());
            let to = a.len().min(k + 1);
            *out =
                if from < to { kind.dot(K::ZERO, &a[from..to], &b[k + 1 - to..=k - from]) } else { K::ZERO };
        }
        Ok(())
    }

    fn middle(
        &self,
        out: &mut [K::Coef],
        first: usize,
        factors: [&[K::Coef]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.kind().middle(out, first, factors, scratch)
    }

    fn quotient(&self, out: &mut [K::Coef], operands: [&[K::Coef]; 2], scratch: Scratch) -> Result<()> {
        let operands = operands.map(|operand| clip(operand, 0..out.len()));
        self.kind().routine(Routine::Quotient, out, operands, scratch)
    }

    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [K::Coef],
        scratch: Scratch,
    ) -> Result<()> {
        self.kind().input(input, start, step, out, scratch)
    }

    fn constant(&self, op: Op, operand: K::Coef, scratch: Scratch) -> Result<K::Coef> {
        self.kind().constant(op, operand, scratch)
    }

    fn special(
        &self,
        function: Special,
        out: &mut [K::Coef],
        point: K::Coef,
        scratch: Scratch,
    ) -> Result<()> {
        self.kind().special(function, out, point, scratch)
    }

    fn generation(&self) -> Generation {
        self.kind().generation()
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [K::Coef]) -> Result<()> {
        self.kind().collect(generation, &mut [roots])
    }
}
