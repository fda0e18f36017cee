//! Series in which each term is the one before times a ratio of integers, by binary splitting.

use std::f64::consts::LN_2;

use super::number::{Number, Precise, real};
use super::real::Real;
use crate::error::Result;
use crate::memory::List;
use crate::series::generic::Arithmetic;

/// A series ends once its terms lie this many bits below the last right bit of 1, which leaves room for their weights.
const SPARE_BITS: f64 = 64.0;
/// Even the last terms of a series are joined with this many bits.
const MIN_BITS: i64 = 128;
/// A join of this many runs reports its progress.
const REPORTED_RUNS: usize = 256;

/// What one index adds to a series. Its term is `weight` times the product of `above`/`below` over all indices so far.
struct Step {
    above: i128,
    below: i128,
    weight: i128,
}

impl Step {
    /// Returns step k of Σ (6k)!/((3k)!·k!³·(−base)^k), for a `base` that is a multiple of 24.
    fn of_ramanujan(k: i128, base: i128) -> Self {
        Self { above: -(6 * k - 5) * (2 * k - 1) * (6 * k - 1), below: k * k * k * (base / 24), weight: 1 }
    }
}

/// Consecutive steps. Their ratios multiply to `above`/`below`, and their terms add up to `sum`/`below`.
#[derive(Clone, Copy)]
struct Run<T> {
    above: T,
    below: T,
    sum: T,
}

impl Run<i128> {
    const EMPTY: Self = Self { above: 1, below: 1, sum: 0 };

    /// Returns the run with one more step, unless it overflows.
    fn then(self, step: Step) -> Option<Self> {
        let above = self.above.checked_mul(step.above)?;
        let below = self.below.checked_mul(step.below)?;
        let sum = self.sum.checked_mul(step.below)?.checked_add(above.checked_mul(step.weight)?)?;
        Some(Self { above, below, sum })
    }
}

impl Precise<'_> {
    /// Returns π, by the series of the Chudnovskys.
    pub(super) fn pi_by_series(&self) -> Result<Real> {
        const FIRST_WEIGHT: i128 = 13_591_409;
        let step = |k: i128| Step {
            weight: FIRST_WEIGHT + 545_140_134 * k,
            ..Step::of_ramanujan(k, 640_320_i128.pow(3))
        };
        let [above, below] = self.series(FIRST_WEIGHT, &step)?;
        let [root, _] = self.sqrt(self.whole(10_005))?;
        let scaled = self.reals.times_ratio(self.reals.mul(root, below), 426_880, 1);
        self.quotient([scaled, above])
    }

    /// Returns exp(p/q), for p and q below 2^48.
    pub(super) fn exp_of_ratio(&self, p: i64, q: i64) -> Result<Real> {
        let step = |k: i128| Step { above: p.into(), below: k * i128::from(q), weight: 1 };
        self.quotient(self.series(1, &step)?)
    }

    /// Returns cos(p/q) and sin(p/q), for p and q below 2^32.
    pub(super) fn rotation_by_ratio(&self, p: i64, q: i64) -> Result<[Real; 2]> {
        let part = |first_power: i128| {
            let step = |k: i128| {
                let power = first_power + 2 * k;
                let below = i128::from(q).pow(2) * power * (power - 1);
                Step { above: -i128::from(p).pow(2), below, weight: 1 }
            };
            self.quotient(self.series(1, &step)?)
        };
        Ok([part(0)?, self.reals.times_ratio(part(1)?, p, q as u64)])
    }

    /// Returns log Γ(a) for a = p/q between 0 and 8, with q below 2^32. Its error is small beside 1. The value is that of
    /// the integral of t^(a − 1)·e^−t up to an N past which nothing shows: N^a·e^−N·Σ N^k/(a(a + 1)…(a + k)).
    pub fn log_gamma_of_ratio(&self, p: i64, q: i64) -> Result<Number> {
        self.guarded(0, || {
            if q == 3 && p % 3 == 1 {
                let factors = (1..p).step_by(3);
                let gamma = factors.fold(self.gamma_of_third()?, |gamma, j| self.times_ratio(gamma, j, 3));
                return self.log(gamma);
            }
            let bits = self.bits() as f64;
            let end = ((bits + 8.0 * bits.log2()) * LN_2) as i64;
            let step = |k: i128| Step {
                above: (end * q).into(),
                below: i128::from(p) + k * i128::from(q),
                weight: 1,
            };
            let sum = real(self.quotient(self.series(1, &step)?)?);
            let log_of_sum = self.log(self.times_ratio(sum, q, p as u64))?;
            let log_of_power = self.times_ratio(self.log(self.whole(end))?, p, q as u64);
            Ok(self.add(self.sub(log_of_sum, self.whole(end)), log_of_power))
        })
    }

    /// Returns Γ(1/3), which the Airy functions need. Its sixth power is 12π⁴/√10 times a series that gains 12 bits a term.
    fn gamma_of_third(&self) -> Result<Number> {
        let step = |k: i128| Step::of_ramanujan(k, 3 * 160_i128.pow(3));
        let sum = real(self.quotient(self.series(1, &step)?)?);
        let product = self.mul(sum, self.power(self.pi()?, 4));
        let twelfth_power = self.times_ratio(self.power(product, 2), 144, 10);
        self.rational_power(twelfth_power, 1, 12)
    }

    /// Returns log(p/q), which is 2·atanh((p − q)/(p + q)), for p and q below 2^32 and within a factor of 5 of each other.
    pub fn log_of_ratio(&self, p: i64, q: i64) -> Result<Real> {
        let step = |k: i128| Step {
            above: (2 * k - 1) * i128::from(p - q).pow(2),
            below: (2 * k + 1) * i128::from(p + q).pow(2),
            weight: 1,
        };
        let sum = self.quotient(self.series(1, &step)?)?;
        Ok(self.reals.times_ratio(sum, 2 * (p - q), (p + q) as u64))
    }

    fn quotient(&self, [above, below]: [Real; 2]) -> Result<Real> {
        // An operation that has failed gives zero, which must not become a divisor.
        self.check()?;
        Ok(self.reals.div(above, below))
    }

    /// Returns the numerator and the denominator of `first` plus the terms of all steps from 1 on. The terms must not
    /// grow again once they fall. Once they are tiny, they have to fall at least as fast as the powers of 1/2.
    fn series(&self, first: i128, step: &dyn Fn(i128) -> Step) -> Result<[Real; 2]> {
        let mut runs = List::new(self.budget());
        let mut k = 1;
        let mut log_of_term = 0.0;
        while log_of_term > -(self.bits() as f64) - SPARE_BITS {
            let mut run = Run::EMPTY.then(step(k)).expect("one step fits");
            k += 1;
            while let Some(longer) = run.then(step(k)) {
                run = longer;
                k += 1;
            }
            log_of_term += (run.above as f64 / run.below as f64).abs().log2();
            runs.push(run)?;
        }
        let Run { below, sum, .. } = self.join(&runs, false)?;
        let reals = &self.reals;
        Ok([reals.sum([[sum, reals.one], [reals.wide(first), below]].into_iter()), below])
    }

    /// Joins some runs by halves. Their `above` is computed only if a later run `is_next`.
    fn join(&self, runs: &[Run<i128>], is_next: bool) -> Result<Run<Real>> {
        let reals = &self.reals;
        if let [Run { above, below, sum }] = *runs {
            return Ok(Run { above: reals.wide(above), below: reals.wide(below), sum: reals.wide(sum) });
        }
        let (earlier, later) = runs.split_at(runs.len() / 2);
        let earlier = self.join(earlier, true)?;
        // The earlier ratios scale all later terms down, so those need as many bits fewer.
        let shrinkage = reals
            .size(earlier.below)
            .zip(reals.size(earlier.above))
            .map_or(0, |(below, above)| below - above);
        let later_bits = (self.bits() - shrinkage.max(0)).max(MIN_BITS);
        let later = self.at_precision(later_bits as usize, || self.join(later, is_next))?;
        if runs.len() >= REPORTED_RUNS {
            reals.report_progress()?;
        }
        Ok(Run {
            above: if is_next { reals.mul(earlier.above, later.above) } else { Real::ZERO },
            below: reals.mul(earlier.below, later.below),
            sum: reals.sum([[earlier.sum, later.below], [earlier.above, later.sum]].into_iter()),
        })
    }
}
