//! Complex numbers of any precision. A real one has a zero for its imaginary part, which costs nothing.

use std::cell::{Cell, RefCell};
use std::f64::consts::LN_2;

use super::inputs::{Exact, ExactInputs};
use super::product;
use super::real::{Real, Reals};
use crate::divisors::DivisorLogs;
use crate::error::{ErrorCode, Result};
use crate::float::numbers::wide::two_to;
use crate::integer::natural::Natural;
use crate::integer::{Int, Resources};
use crate::memory::{Budget, Generation, List, Scratch};
use crate::noise::Noise;
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

/// A real and an imaginary part.
pub type Number = [Real; 2];

/// The index of the real part in a [`Number`].
const RE: usize = 0;
/// The index of the imaginary part in a [`Number`].
pub const IM: usize = 1;

/// The most sizes that a run notes.
const MAX_NOTED: usize = 1 << 16;
/// A function that magnifies errors by more bits than this counts as a cancellation.
const MAX_GAIN_BITS: i64 = 12;

/// Arithmetic on [`Number`]s at some precision, with the notes that the check of a run needs.
pub struct Precise<'a> {
    pub reals: Reals<'a>,
    /// Whether a result may have an imaginary part.
    pub is_complex: bool,
    inputs: &'a dyn ExactInputs,
    pub divisor_logs: DivisorLogs,
    /// The most bits by which one function of a constant may have magnified errors.
    gain_bits: Cell<i64>,
    /// The binary logarithms of the intermediate numbers, in the order in which they came.
    sizes: RefCell<List<f64>>,
    /// The tangent numbers that have been computed. They are exact, so both runs of a check share them.
    pub(super) tangent_numbers: RefCell<List<Natural>>,
}

/// Returns x as a complex number.
pub fn real(x: Real) -> Number {
    [x, Real::ZERO]
}

impl<'a> Precise<'a> {
    /// Returns the arithmetic of so many `bits`, without noise and without a limit on its work.
    pub fn new(
        resources: Resources<'a>,
        inputs: &'a dyn ExactInputs,
        bits: usize,
        is_complex: bool,
    ) -> Result<Self> {
        Ok(Self {
            reals: Reals::new(resources, bits)?,
            is_complex,
            inputs,
            divisor_logs: DivisorLogs::default(),
            gain_bits: Cell::new(0),
            sizes: RefCell::new(List::new(resources.workspaces.budget())),
            tangent_numbers: RefCell::new(List::new(resources.workspaces.budget())),
        })
    }

    pub fn budget(&self) -> &Budget {
        self.reals.multiplier.resources.workspaces.budget()
    }

    /// Returns the error of the first operation that has failed, and has given zero.
    pub fn check(&self) -> Result<()> {
        self.reals.heap.check()
    }

    /// Returns the work so far, roughly in cycles.
    pub fn effort(&self) -> u64 {
        self.reals.effort.get()
    }

    /// Makes arithmetic fail with [`ErrorCode::Precision`] beyond this much work in all.
    pub fn limit_effort(&self, cycles: u64) {
        self.reals.max_effort.set(cycles);
    }

    /// Sets the precision to so many `bits`, and makes the last bits of each inexact result random.
    pub fn add_noise(&self, bits: usize) {
        self.reals.bits.set(bits);
        self.reals.noise.replace(Some(Noise::new(bits as u64)));
        self.reals.is_checking.set(true);
    }

    /// Sets the precision to so many `bits`, and ends the noise.
    pub fn remove_noise(&self, bits: usize) {
        self.reals.bits.set(bits);
        self.reals.noise.replace(None);
        self.reals.is_checking.set(false);
    }

    /// Returns the factor by which a function of a constant may have magnified errors, or `None` if terms may have
    /// cancelled or a number has been below the range.
    pub fn gain(&self) -> Option<f64> {
        let is_unbounded = self.reals.has_cancelled.get() || self.reals.has_underflowed();
        if is_unbounded { None } else { Some(two_to(self.gain_bits.get())) }
    }

    /// Notes that a function has magnified errors by at most so many `bits`. `None` stands for no bound.
    pub fn note_gain(&self, bits: Option<i64>) {
        match bits {
            Some(bits @ ..=MAX_GAIN_BITS) => self.gain_bits.set(self.gain_bits.get().max(bits)),
            _ => self.reals.note_cancellation(true),
        }
    }

    /// Computes a function whose guard bits cover its own sums, so that those do not count as cancellations. If it has an
    /// argument, the caller has to [note its gain](Self::note_gain).
    pub fn unwatched<R>(&self, work: impl FnOnce() -> R) -> R {
        let had_cancelled = self.reals.has_cancelled.get();
        let result = work();
        self.reals.has_cancelled.set(had_cancelled);
        result
    }

    /// Returns ⌊log₂|x|⌋ for a real x that is not zero.
    pub fn real_exponent(&self, [re, im]: Number) -> Option<i64> {
        let size = self.reals.size(re).filter(|_| im.is_zero())?;
        Some(size - 1)
    }

    /// Returns the binary logarithms that have been noted since the last call. The logarithm of zero is −∞.
    pub fn take_sizes(&self) -> List<f64> {
        self.sizes.replace(List::new(self.budget()))
    }

    /// Notes the binary logarithms of some intermediate numbers, unless enough have been noted.
    pub fn note_sizes(&self, sizes: impl IntoIterator<Item = f64>) -> Result<()> {
        let mut noted = self.sizes.borrow_mut();
        if noted.len() < MAX_NOTED { noted.extend(sizes) } else { Ok(()) }
    }

    /// Notes the binary logarithm of each part of some intermediate numbers.
    pub fn note_numbers(&self, numbers: &[Number]) -> Result<()> {
        let part_count: usize = if self.is_complex { 2 } else { 1 };
        let parts = numbers.iter().flat_map(|number| &number[..part_count]);
        self.note_sizes(parts.map(|&part| self.log_2(part)))
    }

    /// Notes the size of a divisor, on which two runs have to agree.
    pub fn note_divisor(&self, x: Number) {
        self.divisor_logs.add_divisor(self.complex_log_2(x));
    }

    /// Notes the size of a function's argument likewise. A tiny argument does no harm unless the function
    /// `is_singular_at_zero`, so otherwise 1 + |x| is noted.
    pub fn note_argument(&self, x: Number, is_singular_at_zero: bool) {
        let noted = if is_singular_at_zero {
            x
        } else {
            let [re, im] = x.map(|part| if part.is_negative() { -part } else { part });
            real(self.reals.add(self.reals.add(re, im), self.reals.one))
        };
        self.divisor_logs.add_argument(self.complex_log_2(noted));
    }

    /// Returns log₂|x| for a complex x.
    fn complex_log_2(&self, x: Number) -> f64 {
        let [re_log, im_log] = x.map(|part| self.log_2(part));
        let larger = re_log.max(im_log);
        larger + (2.0 * (re_log.min(im_log) - larger)).exp2().ln_1p() / (2.0 * LN_2)
    }

    /// Returns log₂|x|.
    fn log_2(&self, x: Real) -> f64 {
        let size = self.reals.size(x).unwrap_or(0);
        size as f64 + self.reals.to_double(x, size).abs().log2()
    }

    /// Returns x·above/below, for a divisor that is not zero.
    pub fn times_ratio(&self, x: Number, above: i64, below: u64) -> Number {
        x.map(|part| self.reals.times_ratio(part, above, below))
    }

    /// Returns 1/x, and does not note the divisor. It serves steps that two runs need not share.
    pub fn reciprocal(&self, [re, im]: Number) -> Result<Number> {
        let reals = &self.reals;
        // The inverse of a complex number is its conjugate over the square of its absolute value.
        let divisor = if im.is_zero() { re } else { reals.sum([[re, re], [im, im]].into_iter()) };
        if divisor.is_zero() {
            // An operation that has failed gives zero too, and is then the true cause.
            self.check()?;
            return Err(ErrorCode::NoSeries);
        }
        if im.is_zero() {
            Ok(real(reals.div(reals.one, re)))
        } else {
            Ok([reals.div(re, divisor), reals.div(-im, divisor)])
        }
    }

    /// Returns the size of x − y, which is at least log₂|x − y| − 1, or `None` if x equals y.
    pub fn distance(&self, x: Number, y: Number) -> Option<i64> {
        self.size(self.sub(x, y))
    }

    /// Returns the nearest double to each part, or an infinity.
    pub fn to_doubles(&self, x: Number) -> [f64; 2] {
        x.map(|part| self.reals.to_double(part, 0))
    }

    /// Fills `out` with every `step`-th term of an input from `start` on.
    pub fn read_input(&self, input: usize, start: usize, step: usize, out: &mut [Number]) -> Result<()> {
        for (k, out) in out.iter_mut().enumerate() {
            *out = match self.inputs.exact(input, start + k * step) {
                Exact::Word(word) => real(self.reals.exact(&[word], 0, false)?),
                Exact::Doubles(parts) => parts.map(|part| self.reals.of_double(part)),
                Exact::Fraction([numerator, denominator]) => {
                    real(self.reals.div(self.of_int(numerator)?, self.of_int(denominator)?))
                }
            };
        }
        Ok(())
    }

    /// Returns the exact value of an integer.
    fn of_int(&self, x: Int) -> Result<Real> {
        self.reals.exact(x.limbs(), 0, x.is_negative())
    }

    /// Returns `start` + Σ xy, with each part rounded once.
    fn sum_of(&self, start: Number, pairs: impl Iterator<Item = (Number, Number)> + Clone) -> Number {
        let reals = &self.reals;
        let re_re = pairs.clone().map(|(x, y)| [x[RE], y[RE]]);
        let re = re_re.chain([[start[RE], reals.one]]);
        if start[IM].is_zero() && pairs.clone().all(|(x, y)| x[IM].is_zero() && y[IM].is_zero()) {
            return real(reals.sum(re));
        }
        let minus_im_im = pairs.clone().map(|(x, y)| [-x[IM], y[IM]]);
        let re_im = pairs.clone().map(|(x, y)| [x[RE], y[IM]]);
        let im_re = pairs.map(|(x, y)| [x[IM], y[RE]]);
        let im = re_im.chain(im_re).chain([[start[IM], reals.one]]);
        [reals.sum(re.chain(minus_im_im)), reals.sum(im)]
    }
}

impl Multiplies for Precise<'_> {
    fn add_product(
        &self,
        out: &mut [Number],
        skip: usize,
        blocks: [Block<Number>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let [a, b] = blocks.map(|block| block.terms);
        let budget = scratch.budget().clone();
        let has_part = |terms: &[Number], part: usize| terms.iter().any(|x| !x[part].is_zero());
        // A complex product is four real ones, of which real factors need only the first.
        for [a_part, b_part] in [[RE, RE], [IM, IM], [RE, IM], [IM, RE]] {
            if !has_part(a, a_part) || !has_part(b, b_part) {
                continue;
            }
            let is_negated = a_part == IM && b_part == IM;
            let out_part = if a_part == b_part { RE } else { IM };
            let left =
                List::collect(a.iter().map(|x| if is_negated { -x[a_part] } else { x[a_part] }), &budget)?;
            let right = List::collect(b.iter().map(|y| y[b_part]), &budget)?;
            let mut sums = List::collect(out.iter().map(|sum| sum[out_part]), &budget)?;
            product::add_product(&self.reals, &mut sums, skip, [&left, &right], scratch.nested())?;
            for (out, &sum) in out.iter_mut().zip(sums.iter()) {
                out[out_part] = sum;
            }
        }
        Ok(())
    }
}

impl Arithmetic for Precise<'_> {
    type Coef = Number;

    const ZERO: Number = [Real::ZERO; 2];
    const NEAR: usize = 16;
    const ROUNDS: bool = true;

    fn whole(&self, k: i64) -> Number {
        real(if k == 1 { self.reals.one } else { self.reals.whole(k) })
    }

    fn add(&self, x: Number, y: Number) -> Number {
        [RE, IM].map(|part| self.reals.add(x[part], y[part]))
    }

    fn neg(&self, x: Number) -> Number {
        x.map(|part| -part)
    }

    fn mul(&self, x: Number, y: Number) -> Number {
        match [x, y] {
            [[factor, im], other] | [other, [factor, im]] if im.is_zero() => {
                other.map(|part| if part.is_zero() { part } else { self.reals.mul(part, factor) })
            }
            _ => self.sum_of(Self::ZERO, [(x, y)].into_iter()),
        }
    }

    fn dot(&self, start: Number, a: &[Number], b: &[Number]) -> Number {
        self.sum_of(start, a.iter().copied().zip(b.iter().rev().copied()))
    }

    fn inverse(&self, x: Number) -> Result<Number> {
        let inverse = self.reciprocal(x)?;
        self.note_divisor(x);
        Ok(inverse)
    }

    fn over(&self, x: Number, k: i64) -> Result<Number> {
        Ok(self.times_ratio(x, 1, k as u64))
    }

    fn times_fraction(&self, x: Number, above: i64, below: i64) -> Result<Number> {
        Ok(self.times_ratio(x, above, below as u64))
    }

    fn size(&self, [re, im]: Number) -> Option<i64> {
        self.reals.size(re).max(self.reals.size(im))
    }
}

impl Collector for Precise<'_> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.reals.heap.generation(Generation::default())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Number]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        let parts = roots.iter_mut().flat_map(|roots| roots.as_flattened_mut());
        let handles = parts.map(|part| &mut part.limbs);
        self.reals.heap.collect(generation, count, handles)
    }
}

impl SeriesProduct for Precise<'_> {
    fn product(&self, out: &mut [Number], factors: [&[Number]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }

    fn middle(
        &self,
        out: &mut [Number],
        first: usize,
        factors: [&[Number]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        fill_terms(self, out, first, factors, scratch)
    }
}
