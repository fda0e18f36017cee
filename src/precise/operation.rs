//! One operation on arrays of doubles: its run at any precision, and its run modulo a prime.

use bytemuck::fill_zeroes;
use num_complex::Complex64;

use super::inputs::{Exact, ExactInputs};
use super::number::{Number, Precise};
use super::zeros::DoubleResidues;
use crate::engine::Modular;
use crate::error::Result;
use crate::float::Scalar;
use crate::memory::{List, Scratch, assign, clip};
use crate::ring::{ModularRing, Ring};
use crate::series::exp::{self, Algorithm};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct, solvers};
use crate::series::{product, quotient};
use crate::verdict::{LOG_OF_ZERO, TermEstimate};

/// A power of a series with up to this many terms goes by its recurrence, term by term.
const SHORT_BASE: usize = 17;
/// The logarithm of a double has at most this many bits before the point.
const LOG_BITS: i64 = 11;

/// An operation whose inputs meet its conditions. No input is empty, longer than the result, or ends in
/// zeros.
#[derive(Clone, Copy)]
pub enum Operation<'a, T> {
    Exp(&'a [T]),
    Mul(&'a [T], &'a [T]),
    Div(&'a [T], &'a [T]),
    Log(&'a [T]),
    /// The base has a constant term that is not zero.
    Pow(&'a [T], f64),
}

impl<T: Scalar> ExactInputs for Operation<'_, T> {
    fn exact(&self, input: usize, k: usize) -> Exact<'_> {
        let term = self.inputs()[input][k].to_complex();
        Exact::Doubles([term.re, term.im])
    }
}

impl<'a, T: Scalar> Operation<'a, T> {
    /// Returns both operands. A function of one series has an empty second one.
    fn inputs(self) -> [&'a [T]; 2] {
        match self {
            Self::Mul(a, b) | Self::Div(a, b) => [a, b],
            Self::Exp(a) | Self::Log(a) | Self::Pow(a, _) => [a, &[]],
        }
    }

    /// Returns `n` terms of the result, without the function of the constant term that [`Self::finish`]
    /// brings. This takes only sums, products and quotients.
    pub fn run(self, kind: &Precise, n: usize, scratch: Scratch) -> Result<List<Number>> {
        let read = |input: usize| -> Result<List<Number>> {
            let mut terms = List::filled(Precise::ZERO, self.inputs()[input].len(), kind.budget())?;
            kind.read_input(input, 0, 1, &mut terms)?;
            Ok(terms)
        };
        let a = read(0)?;
        let b = read(1)?;
        let mut out = List::filled(Precise::ZERO, n, kind.budget())?;
        match self {
            Self::Exp(_) => solvers::exp(kind, &mut out, &a, scratch)?,
            Self::Mul(..) => kind.product(&mut out, [&a, &b], scratch)?,
            Self::Div(..) => solvers::quotient(kind, &mut out, [&a, &b], scratch)?,
            Self::Log(_) => {
                logarithmic_derivative(kind, &mut out[1..], &a, scratch)?;
                for (term, k) in out[1..].iter_mut().zip(1..) {
                    *term = kind.over(*term, k)?;
                }
            }
            Self::Pow(_, e) => match whole_exponent(e) {
                Some(e) if e > 0 => whole_power(kind, &mut out, &a, e as u64, scratch)?,
                _ if a.len() <= SHORT_BASE => power_of_short(kind, &mut out, &a, e, scratch)?,
                _ => power_by_logarithm(kind, &mut out, &a, e, scratch)?,
            },
        }
        Ok(out)
    }

    /// Completes the `terms` of a [run](Self::run), and their `estimates`, with the function of the constant
    /// term. Its value has far more right bits than a double, and no later step magnifies its error.
    pub fn finish(self, kind: &Precise, terms: &mut [Number], estimates: &mut [TermEstimate]) -> Result<()> {
        let [a, _] = self.inputs();
        let constant = a[0].to_complex();
        let factor = match self {
            Self::Mul(..) | Self::Div(..) => return Ok(()),
            Self::Log(_) => {
                terms[0] = log_of_constant(kind, constant)?;
                estimates[0] = TermEstimate::new(kind.size(terms[0]), None);
                return Ok(());
            }
            Self::Exp(_) => kind.exp(kind.of_complex(constant))?,
            Self::Pow(_, e) => match whole_exponent(e) {
                Some(1..) => return Ok(()),
                _ => power_of_constant(kind, constant, e)?,
            },
        };
        let shift = kind.size(factor).unwrap_or(0);
        let shifted = |exponent: i64| (exponent != LOG_OF_ZERO).then(|| exponent + shift);
        for (term, estimate) in terms.iter_mut().zip(estimates) {
            *term = kind.mul(*term, factor);
            *estimate = TermEstimate::new(shifted(estimate.size), shifted(estimate.error));
        }
        Ok(())
    }

    /// Whether [`Self::run_modulo`] can reduce all the terms that it reads.
    pub fn is_real(self) -> bool {
        // The constant term of an exponent only scales the result, so it moves no zero.
        let skipped = usize::from(matches!(self, Self::Exp(_)));
        self.inputs().into_iter().flatten().skip(skipped).all(|term| term.to_complex().im == 0.0)
    }

    /// Fills `out` with residues that are zero where the terms of a [run](Self::run) are, modulo a large
    /// prime.
    pub fn run_modulo<E>(self, engine: &E, out: &mut [u64], mut scratch: Scratch) -> Result<()>
    where
        E: Modular<Ring: Ring<Coef = u64>>,
    {
        let ring = engine.ring();
        let residues = DoubleResidues::new(ring.modulus());
        let reduce = |terms: &[T]| {
            List::collect(terms.iter().map(|term| residues.of(term.to_complex().re)), scratch.budget())
        };
        let [a, b] = self.inputs();
        let mut a = reduce(a)?;
        let b = reduce(b)?;
        match self {
            Self::Exp(_) => {
                ring.times_indices(&mut a, 0);
                exp::exp(engine, Algorithm::Auto, out, &a, scratch)
            }
            Self::Mul(..) => {
                fill_zeroes(out);
                product::mul(engine, out, &a, &b, scratch)
            }
            Self::Div(..) => {
                assign(out, &a);
                quotient::div(engine, out, &b, ring.unit_inverse(b[0]), scratch)
            }
            Self::Log(_) => quotient::derivative_over(engine, out, &a, &a, ring.unit_inverse(a[0]), scratch),
            Self::Pow(_, e) => {
                let slope = scratch.take(out.len())?;
                quotient::derivative_over(engine, slope, &a, &a, ring.unit_inverse(a[0]), scratch.nested())?;
                ring.scale(slope, residues.of(e));
                exp::exp(engine, Algorithm::Auto, out, slope, scratch)
            }
        }
    }
}

/// Returns an exponent as a word, if it is whole and fits.
fn whole_exponent(e: f64) -> Option<i64> {
    (e.fract() == 0.0 && e.abs() < i64::MAX as f64).then_some(e as i64)
}

/// Fills `out` with a′/a.
fn logarithmic_derivative(kind: &Precise, out: &mut [Number], a: &[Number], scratch: Scratch) -> Result<()> {
    if a.len() == 1 {
        out.fill(Precise::ZERO);
        return Ok(());
    }
    let slope = solvers::derivative(kind, a, &scratch)?;
    solvers::quotient(kind, out, [&slope, a], scratch)
}

/// Fills `out` with a^e for e ≥ 1, by squaring. `out` starts as zeros.
fn whole_power(kind: &Precise, out: &mut [Number], a: &[Number], e: u64, mut scratch: Scratch) -> Result<()> {
    let mut next = List::filled(Precise::ZERO, out.len(), kind.budget())?;
    let mut len = a.len();
    out[..len].copy_from_slice(a);
    let mut generation = kind.generation();
    for bit in (0..e.ilog2()).rev() {
        let square_len = out.len().min(2 * len - 1);
        kind.product(&mut next[..square_len], [&out[..len]; 2], scratch.nested())?;
        len = square_len;
        if e >> bit & 1 == 1 {
            len = out.len().min(square_len + a.len() - 1);
            kind.product(&mut out[..len], [&next[..square_len], a], scratch.nested())?;
        } else {
            out[..len].copy_from_slice(&next[..len]);
        }
        kind.collect(&mut generation, &mut [&mut out[..len]])?;
    }
    Ok(())
}

/// Fills `f` with (a/a(0))^e, by the recurrence `k·a[0]·f[k] = Σ (e·j − (k − j))·a[j]·f[k − j]` over j ≥ 1.
fn power_of_short(kind: &Precise, f: &mut [Number], a: &[Number], e: f64, scratch: Scratch) -> Result<()> {
    let inverse = kind.inverse(a[0])?;
    let e = kind.of_complex(e.into());
    let slope = solvers::derivative(kind, a, &scratch)?;
    let scaled_slope = List::collect(slope.iter().map(|&term| kind.mul(term, e)), kind.budget())?;
    let mut weights = [Precise::ZERO; SHORT_BASE];
    f[0] = kind.whole(1);
    let mut generation = kind.generation();
    for k in 1..f.len() {
        let lags = slope.len().min(k);
        for j in 1..=lags {
            weights[j - 1] = kind.dot(scaled_slope[j - 1], &[a[j]], &[kind.whole(j as i64 - k as i64)]);
        }
        let sum = kind.long_dot(Precise::ZERO, &weights[..lags], &f[k - lags..k]);
        f[k] = kind.over(kind.mul(sum, inverse), k as i64)?;
        if k.is_multiple_of(Precise::NEAR) {
            kind.collect(&mut generation, &mut [f])?;
            scratch.reporter().report(0.0)?;
        }
    }
    Ok(())
}

/// Fills `f` with (a/a(0))^e, as exp(∫e·a′/a).
fn power_by_logarithm(
    kind: &Precise,
    f: &mut [Number],
    a: &[Number],
    e: f64,
    mut scratch: Scratch,
) -> Result<()> {
    let mut slope = List::filled(Precise::ZERO, f.len() - 1, kind.budget())?;
    logarithmic_derivative(kind, &mut slope, clip(a, 0..f.len()), scratch.nested())?;
    let e = kind.of_complex(e.into());
    for term in slope.iter_mut() {
        *term = kind.mul(*term, e);
    }
    solvers::exp_of_integral(kind, f, &slope, scratch)
}

/// Returns log z on the principal branch. An imaginary part of −0 puts a negative z below the cut.
fn log_of_constant(kind: &Precise, z: Complex64) -> Result<Number> {
    let [re, im] = kind.log(kind.of_complex(z))?;
    let is_below_cut = z.re < 0.0 && z.im == 0.0 && z.im.is_sign_negative();
    Ok([re, if is_below_cut { -im } else { im }])
}

/// Returns z^e on the principal branch, for an e that is not a positive whole word.
fn power_of_constant(kind: &Precise, z: Complex64, e: f64) -> Result<Number> {
    // The error of the base is multiplied by e, and so is the error of its logarithm.
    let (_, exponent_bits) = libm::frexp(e);
    let guard_bits = i64::from(exponent_bits.max(0)) + LOG_BITS;
    kind.guarded(guard_bits, || {
        if let Some(e) = whole_exponent(e) {
            return kind.inverse(kind.power(kind.of_complex(z), e.unsigned_abs()));
        }
        // A whole double that is too large for a word is even, so the sign of a real base does not count.
        let base = if e.fract() == 0.0 && z.im == 0.0 { z.re.abs().into() } else { z };
        let log = log_of_constant(kind, base)?;
        kind.exp(kind.mul(log, kind.of_complex(e.into())))
    })
}
