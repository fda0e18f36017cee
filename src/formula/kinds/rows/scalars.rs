//! A kind of number behind a pointer, with what rows need of it. So their code is compiled once for each type of
//! coefficient, and not for each engine.

use crate::error::Result;
use crate::formula::ir::{Op, Routine, Special};
use crate::formula::ratio::Ratio;
use crate::formula::run::{Kind, Summand};
use crate::memory::{Generation, Scratch};

/// A product of up to this many terms is not worth a kernel.
const FEW: usize = 8;

pub trait Scalars<C> {
    fn rounds(&self) -> bool;
    fn whole(&self, k: i64) -> C;
    fn is_zero(&self, x: C) -> bool;
    /// Adds `scale` times the `terms` to the front of `out`.
    fn add_scaled(&self, out: &mut [C], terms: &[C], scale: Ratio) -> Result<()>;
    /// Term k times, or over, `first + k`.
    fn by_indices(&self, terms: &mut [C], first: i64, divides: bool) -> Result<()>;
    fn product(&self, out: &mut [C], factors: [&[C]; 2], scratch: Scratch) -> Result<()>;
    fn middle(&self, out: &mut [C], first: usize, factors: [&[C]; 2], scratch: Scratch) -> Result<()>;
    fn inverse(&self, out: &mut [C], b: &[C], scratch: Scratch) -> Result<()>;
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [C], scratch: Scratch) -> Result<()>;
    fn constant(&self, op: Op, operand: C, scratch: Scratch) -> Result<C>;
    fn special(&self, function: Special, out: &mut [C], point: C, scratch: Scratch) -> Result<()>;
    fn generation(&self) -> Generation;
    fn collect(&self, generation: &mut Generation, roots: &mut [C]) -> Result<()>;
}

/// Gives a kind that interface.
pub struct AsScalars<'a, K>(pub &'a K);

impl<K: Kind> Scalars<K::Coef> for AsScalars<'_, K> {
    fn rounds(&self) -> bool {
        K::ROUNDS
    }

    fn whole(&self, k: i64) -> K::Coef {
        self.0.whole(k)
    }

    fn is_zero(&self, x: K::Coef) -> bool {
        self.0.size(x).is_none()
    }

    fn add_scaled(&self, out: &mut [K::Coef], terms: &[K::Coef], scale: Ratio) -> Result<()> {
        self.0.add_part(
            out,
            Summand { scale, start: 0, stride: 1, terms: &terms[..terms.len().min(out.len())] },
        )
    }

    fn by_indices(&self, terms: &mut [K::Coef], first: i64, divides: bool) -> Result<()> {
        for (x, k) in terms.iter_mut().zip(first..) {
            *x = match (divides, k) {
                (true, 0) => K::ZERO,
                (true, _) => self.0.over(if k < 0 { self.0.neg(*x) } else { *x }, k.abs())?,
                (false, _) => self.0.mul(*x, self.0.whole(k)),
            };
        }
        Ok(())
    }

    fn product(&self, out: &mut [K::Coef], factors: [&[K::Coef]; 2], scratch: Scratch) -> Result<()> {
        let [a, b] = factors;
        if out.len() <= K::NEAR.min(FEW) {
            for (k, out) in out.iter_mut().enumerate() {
                let from = (k + 1).saturating_sub(b.len());
                let to = a.len().min(k + 1);
                *out = if from < to {
                    self.0.dot(K::ZERO, &a[from..to], &b[k + 1 - to..=k - from])
                } else {
                    K::ZERO
                };
            }
            return Ok(());
        }
        self.0.product(out, factors.map(|factor| &factor[..factor.len().min(out.len())]), scratch)
    }

    fn middle(
        &self,
        out: &mut [K::Coef],
        first: usize,
        factors: [&[K::Coef]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        self.0.middle(out, first, factors, scratch)
    }

    fn inverse(&self, out: &mut [K::Coef], b: &[K::Coef], scratch: Scratch) -> Result<()> {
        let operands = [&[self.0.whole(1)][..], &b[..b.len().min(out.len())]];
        self.0.routine(Routine::Quotient, out, operands, scratch)
    }

    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [K::Coef],
        scratch: Scratch,
    ) -> Result<()> {
        self.0.input(input, start, step, out, scratch)
    }

    fn constant(&self, op: Op, operand: K::Coef, scratch: Scratch) -> Result<K::Coef> {
        self.0.constant(op, operand, scratch)
    }

    fn special(
        &self,
        function: Special,
        out: &mut [K::Coef],
        point: K::Coef,
        scratch: Scratch,
    ) -> Result<()> {
        self.0.special(function, out, point, scratch)
    }

    fn generation(&self) -> Generation {
        self.0.generation()
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [K::Coef]) -> Result<()> {
        self.0.collect(generation, &mut [roots])
    }
}
