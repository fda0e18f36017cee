//! A plan that is one of two kinds.

use super::{Grid, Part, Plan, Spectrum};
use crate::error::Result;

pub enum Either<A, B> {
    Left(A),
    Right(B),
}

macro_rules! either {
    ($self:expr, $plan:ident => $call:expr) => {
        match $self {
            Either::Left($plan) => {
                if A::IS_USED {
                    $call
                } else {
                    unreachable!()
                }
            }
            Either::Right($plan) => {
                if B::IS_USED {
                    $call
                } else {
                    unreachable!()
                }
            }
        }
    };
}

impl<A: Plan, B: Plan<Coef = A::Coef>> Plan for Either<A, B> {
    type Coef = A::Coef;

    fn lines(&self, len: usize) -> usize {
        either!(self, plan => plan.lines(len))
    }

    fn forward(&mut self, spectrum: &mut Spectrum, part: Part, coefs: &[A::Coef]) {
        either!(self, plan => plan.forward(spectrum, part, coefs));
    }

    fn multiply(&mut self, coefs: &mut [A::Coef], used: usize, other: &Spectrum) {
        either!(self, plan => plan.multiply(coefs, used, other));
    }

    fn spare_lines(&self, len: usize) -> usize {
        either!(self, plan => plan.spare_lines(len))
    }

    fn product(
        &mut self,
        out: &mut [A::Coef],
        factors: [&[A::Coef]; 2],
        len: usize,
        spare: &mut Spectrum,
    ) -> Result<()> {
        either!(self, plan => plan.product(out, factors, len, spare))
    }

    fn sum(&mut self, out: &mut [A::Coef], part: Part, terms: &[[&Spectrum; 2]]) {
        either!(self, plan => plan.sum(out, part, terms));
    }

    fn forward_grid(&mut self, spectrum: &mut Spectrum, grid: Grid, coefs: &[A::Coef], columns: usize) {
        either!(self, plan => plan.forward_grid(spectrum, grid, coefs, columns));
    }

    fn sum_grid(&mut self, out: &mut [A::Coef], grid: Grid, terms: &[[&Spectrum; 2]]) {
        either!(self, plan => plan.sum_grid(out, grid, terms));
    }

    fn times_minus_x(&mut self, out: &mut Spectrum, grid: Grid, spectrum: &Spectrum) {
        either!(self, plan => plan.times_minus_x(out, grid, spectrum));
    }

    fn add_shifted(&mut self, spectrum: &mut Spectrum, other: &Spectrum) {
        either!(self, plan => plan.add_shifted(spectrum, other));
    }

    fn halve(&mut self, short: &mut Spectrum, long: &Spectrum) {
        either!(self, plan => plan.halve(short, long));
    }

    fn extend(&mut self, long: &mut Spectrum, short: &Spectrum, coefs: &[A::Coef]) {
        either!(self, plan => plan.extend(long, short, coefs));
    }

    fn has_triple(&self) -> bool {
        either!(self, plan => plan.has_triple())
    }

    fn triple(&mut self, out: &mut [A::Coef], a: &Spectrum, b: &Spectrum) {
        either!(self, plan => plan.triple(out, a, b));
    }
}
