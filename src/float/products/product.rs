//! Products in which every coefficient is good.
//!
//! Each try keeps the coefficients whose margins allow it, and the others are tried again in shorter
//! runs, each with a tilt of its own and only the terms that reach it. What is too small to matter is
//! paid for out of the margin and skipped. The last resort is a sum of wide numbers, which cannot fail.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::classes::{self, Classes};
use super::convolver::{Convolver, DIRECT_OUTPUTS, DIRECT_TERMS, FloatSpectrum, transform_len};
use super::outline::{Level, Outline};
use super::tilt::{MAX_SLOPE, Slope, Tilt};
use super::ways::Ways;
use crate::error::Result;
use crate::float::numbers::sums::{Margins, Sum, Sums};
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT};
use crate::float::{Scalar, Tools};
use crate::lanes::{Backend, vectorized};
use crate::memory::Scratch;

/// A factor with this few terms that are not zero goes term by term.
pub const FEW_TERMS: usize = 8;
/// This few coefficients go one by one.
const FEW_OUTPUTS: usize = 6;
/// Up to this many terms in the shorter factor, a direct product beats a transform at any length.
const SHORT: usize = 64;
/// A lopsided product takes transforms at most this many times as long as its short factor.
const PIECE_RATIO: usize = 8;
/// Failures that are less than this share of a try apart are tried again together.
const RUNS: usize = 16;
/// This effort, of some milliseconds, is allowed however short the series is.
const FREE_EFFORT: isize = 1 << 16;

/// Multiplies wide series, with as many tries and tilts as the margins of the coefficients need.
pub struct TiltingMultiplier<'s, T> {
    convolver: Convolver<'s, T>,
    /// Room for the spectrum of a factor that the caller does not keep.
    spare: FloatSpectrum<'s>,
    /// The result of the latest try.
    tried: Sums<'s, T>,
    /// Room for products by classes. It is `None` while such a product runs.
    classes: Option<Classes<'s, T>>,
    /// The work that [`Self::add`] may still do, in points of a transform.
    effort: isize,
}

impl<'s, T: Scalar> TiltingMultiplier<'s, T> {
    /// Returns the transform length that suits factors of these lengths, or 0 if they need no transform.
    pub fn len_for(a_len: usize, b_len: usize) -> usize {
        let short = a_len.min(b_len);
        if short <= SHORT { 0 } else { (a_len + b_len - 1).min(PIECE_RATIO * short).next_power_of_two() }
    }

    /// Prepares transforms up to length `len`, and up to this many `outputs` at a time.
    pub fn new(
        tools: Tools,
        len: usize,
        outputs: usize,
        is_signed: bool,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        Ok(Self {
            convolver: Convolver::new(tools, len, is_signed, scratch)?,
            spare: FloatSpectrum::over(scratch.take(FloatSpectrum::size::<T>(len, is_signed))?),
            tried: Sums::new(outputs.min(len.max(DIRECT_OUTPUTS)), scratch)?,
            classes: Some(Classes::new(len, scratch)?),
            effort: isize::MAX,
        })
    }

    /// Sets whether sums may cancel. Only a multiplier that was made with `is_signed` may be set to true.
    pub fn set_signed(&mut self, is_signed: bool) {
        self.convolver.is_signed = is_signed;
    }

    /// Makes [`Self::add`] leave a bound on each sum's error as its margin. The multiplier must have been
    /// made with `is_signed`.
    pub fn count_errors(&mut self) {
        self.convolver.margins = Margins::Errors;
    }

    /// Makes [`Self::add`] give up after transforms of this many `points`. `None` lifts the limit.
    pub fn limit_effort(&mut self, points: Option<usize>) {
        self.effort = points.map_or(isize::MAX, |points| points as isize + FREE_EFFORT);
    }

    /// Whether [`Self::add`] has given up, and left its sums unfinished.
    pub fn is_spent(&self) -> bool {
        self.effort < 0
    }

    /// Sets `out` to a sum of products, each coefficient within `tolerance` of its size, or else within
    /// 2^slack. Coefficients below 2^floor become zero.
    pub fn multiply(
        &mut self,
        out: &mut Series<T>,
        margins: &mut [f64],
        products: &[[Terms<T>; 2]],
        tolerance: f64,
        floor: i64,
        slack: i64,
    ) {
        let len = out.len();
        let backend = self.convolver.backend;
        let mut sums = Sums::over(out.mantissas, &mut margins[..len], out.exponents);
        sums.fill(Sum::zero(slack));
        for &factors in products {
            self.add(&mut sums, factors, tolerance);
        }
        vectorized!(backend, {
            out.update(|_, sum| {
                let term = Wide::new(sum.mantissa, sum.exponent);
                if term.exponent > floor { term } else { Wide::new(T::zero(), 0) }
            })
        });
    }

    /// Sets `out` to its coefficients of ab in one try, which may leave margins negative. `kept` is empty, or
    /// was last used for this b.
    pub fn try_once(
        &mut self,
        out: &mut Sums<T>,
        [a, b]: [Terms<T>; 2],
        kept: Option<&mut FloatSpectrum<'s>>,
        tolerance: f64,
    ) {
        let wanted = out.range();
        let a = a.reaching(&wanted, b).trim();
        let is_whole = a.start + b.start <= wanted.start && wanted.end < a.end() + b.end();
        let is_direct = b.len() <= SHORT;
        if !is_whole
            || is_direct && wanted.len() > DIRECT_OUTPUTS
            || a.has_at_most(FEW_TERMS)
            || b.has_at_most(FEW_TERMS)
        {
            out.fill(Sum::zero(ZERO_EXPONENT));
            let effort = std::mem::replace(&mut self.effort, isize::MAX);
            self.add(out, [a, b], tolerance);
            self.effort = effort;
            return;
        }
        if is_direct {
            // The terms only have to stay in range, and mostly do under the tilt that levels the ends of a.
            let slope = (a.exponents[0] - a.exponents[a.len() - 1]) as Slope / a.len() as Slope;
            self.convolver.directly(out, [a, b], slope.clamp(-MAX_SLOPE, MAX_SLOPE), tolerance);
            vectorized!(self.convolver.backend, out.update(0..wanted.len(), |sum, _| sum.normalized()));
            return;
        }
        self.spare.forget();
        let slope = level(self.convolver.backend, [a, b], &wanted).slope;
        self.convolver.by_transform(out, [a, b], kept.unwrap_or(&mut self.spare), slope, tolerance);
    }

    /// Sets `out` to what a band of [`Ways`] adds to it, in one try. `a` is the series, `b` is the whole
    /// kernel, and `band` holds the kernel's terms in the band.
    pub fn try_by_ways(
        &mut self,
        out: &mut Sums<T>,
        [a, b]: [Terms<T>; 2],
        band: Terms<T>,
        ways: &mut Ways,
        tolerance: f64,
    ) {
        let wanted = out.range();
        let backend = self.convolver.backend;
        let reaching = a.reaching(&wanted, band).trim();
        if reaching.has_at_most(FEW_TERMS) {
            self.try_once(out, [a, band], None, tolerance);
            return;
        }
        let best = || level(backend, [reaching, band], &wanted).slope;
        ways.try_once(&mut self.convolver, out, [a, b], best, tolerance);
    }

    /// Adds its coefficients of ab to `out`. No margin is left negative, unless the effort runs out.
    pub fn add(&mut self, out: &mut Sums<T>, factors: [Terms<T>; 2], tolerance: f64) {
        if self.is_spent() {
            return;
        }
        let Some((wanted, [a, b])) = narrow(out.range(), factors) else { return };
        let out = &mut out.part(wanted.clone());
        if let Some([few, other]) = [[b, a], [a, b]].into_iter().find(|[x, _]| x.has_at_most(FEW_TERMS)) {
            self.add_term_by_term(out, few, other, tolerance);
            return;
        }
        if wanted.len() <= FEW_OUTPUTS {
            self.add_one_by_one(out, wanted, [a, b], tolerance);
            return;
        }

        let is_direct = b.len() <= SHORT || b.len() <= DIRECT_TERMS && wanted.len() <= DIRECT_TERMS;
        let longest = self.convolver.longest().min(PIECE_RATIO * b.len().next_power_of_two());
        // A tall product has far more terms than outputs, so its factor is split and not its outputs.
        let is_tall = !is_direct && b.len() > 2 * wanted.len();
        let fits =
            if is_direct { wanted.len() <= DIRECT_OUTPUTS } else { transform_len(&wanted, a, b) <= longest };
        if !is_tall && (!fits || wanted.len() > self.tried.range().len()) {
            self.add_in_halves(out, [a, b], tolerance);
            return;
        }

        let Level { slope, centre } = level(self.convolver.backend, [a, b], &wanted);
        if self.absorb(out, [a, b], slope) {
            return;
        }
        if is_tall {
            // The heavier half goes first, to earn the margin that the other may need.
            let middle = b.start + b.len() / 2;
            let low = b.clip(0..middle);
            let high = b.clip(middle..b.end());
            let halves = if centre < middle { [low, high] } else { [high, low] };
            for half in halves {
                self.add(out, [a, half], tolerance);
            }
            return;
        }

        if is_direct {
            self.try_directly(&wanted, [a, b], slope, tolerance);
        } else {
            self.try_by_transform(&wanted, [a, b], slope, tolerance);
        }
        for run in self.keep(out) {
            let out = &mut out.part(run.clone());
            if 4 * run.len() <= 3 * wanted.len() {
                self.add(out, [a, b], tolerance);
            } else if is_direct || !self.add_by_classes(out, [a, b], tolerance) {
                self.add_in_halves(out, [a, b], tolerance);
            }
        }
    }

    /// Fills `self.tried` with the coefficients `wanted` of ab by a direct product, and counts the effort.
    fn try_directly(&mut self, wanted: &Range<usize>, [a, b]: [Terms<T>; 2], slope: Slope, tolerance: f64) {
        let tried = &mut self.tried.lend(wanted.clone());
        self.effort -= (64 + wanted.len() * b.len() / 128) as isize;
        self.convolver.directly(tried, [a, b], slope, tolerance);
    }

    /// Fills `self.tried` with the coefficients `wanted` of ab by a transform, and counts the effort.
    fn try_by_transform(
        &mut self,
        wanted: &Range<usize>,
        [a, b]: [Terms<T>; 2],
        slope: Slope,
        tolerance: f64,
    ) {
        let tried = &mut self.tried.lend(wanted.clone());
        self.spare.forget();
        self.convolver.by_transform(tried, [a, b], &mut self.spare, slope, tolerance);
        self.effort -= transform_len(wanted, a, b) as isize;

        let has_zeros = |terms: Terms<T>| terms.exponents.contains(&ZERO_EXPONENT);
        if has_zeros(b) && has_zeros(a) && tried.iter().any(|sum| sum.margin < 0.0) {
            self.convolver.clear_zeros(tried, [a, b], &mut self.spare);
        }
    }

    /// Adds a multiple of `other` for each nonzero term of `few`, which has at most [`FEW_TERMS`].
    fn add_term_by_term(&self, out: &mut Sums<T>, few: Terms<T>, other: Terms<T>, tolerance: f64) {
        let share = self.convolver.margins.of_plain_sum::<T>(FEW_TERMS, tolerance);
        vectorized!(self.convolver.backend, {
            for (shift, factor) in few.support() {
                out.add_multiple(factor, shift, other, share);
            }
        });
    }

    /// Adds the product class by class, if a factor has a period and the room is free. Returns whether it
    /// did.
    fn add_by_classes(&mut self, out: &mut Sums<T>, factors: [Terms<T>; 2], tolerance: f64) -> bool {
        let Some(periodic) = classes::period(factors) else { return false };
        let Some(mut classes) = self.classes.take() else { return false };
        classes.for_each(out, periodic, |sums, factors| self.add(sums, factors, tolerance));
        self.classes = Some(classes);
        true
    }

    /// Adds the product to two parts of `out` in turn. The first part's length is a power of two, so that its
    /// transform is full.
    fn add_in_halves(&mut self, out: &mut Sums<T>, factors: [Terms<T>; 2], tolerance: f64) {
        let Range { start, end } = out.range();
        let middle = start + ((end - start) / 3).max(1).next_power_of_two();
        self.add(&mut out.part(start..middle), factors, tolerance);
        self.add(&mut out.part(middle..end), factors, tolerance);
    }

    /// Adds each coefficient `wanted` of ab as a sum of wide numbers.
    fn add_one_by_one(
        &mut self,
        out: &mut Sums<T>,
        wanted: Range<usize>,
        [a, b]: [Terms<T>; 2],
        tolerance: f64,
    ) {
        self.effort -= (wanted.len() * b.len() / 16) as isize;
        let share = self.convolver.margins.of_plain_sum::<T>(b.len(), tolerance);
        vectorized!(self.convolver.backend, {
            for k in wanted {
                out.add_coefficient(k, a, b, share);
            }
        });
    }

    /// Counts all of ab as error if the margins allow it, and returns whether they did.
    fn absorb(&self, out: &mut Sums<T>, [a, b]: [Terms<T>; 2], slope: Slope) -> bool {
        let margins = self.convolver.margins;
        out.at(out.start).margin > 0.0
            && vectorized!(self.convolver.backend, {
                // A tilted coefficient is below 72 for each term of b.
                let tilt = Tilt::new(slope);
                let top = tilt.top(a) + tilt.top(b) + i64::from(b.len().ilog2()) + 8;
                let first = out.start - a.start - b.start;
                Tilt::new(-slope).absorb(out, first, top, margins)
            })
    }

    /// Adds what it can of the latest try to `out`, and returns the runs that are left.
    fn keep(&mut self, out: &mut Sums<T>) -> ArrayVec<Range<usize>, { RUNS + 1 }> {
        let Range { start, end } = out.range();
        let mut tried = self.tried.lend(out.range());
        let margins = self.convolver.margins;
        vectorized!(self.convolver.backend, {
            // The sums that cannot afford the try are found 64 at a time, as the bits of a word.
            let mut runs = ArrayVec::<Range<usize>, _>::new();
            for first in (start..end).step_by(u64::BITS as usize) {
                let row = first..end.min(first + u64::BITS as usize);
                let sums = out.part(row.clone());
                let new = tried.part(row);
                let bits = sums.iter().zip(new.iter()).zip(0..64u64);
                let failed = bits.fold(0, |all, ((sum, new), i)| all | u64::from(!sum.affords(new)) << i);
                if failed != 0 {
                    let run = first + failed.trailing_zeros() as usize..first + failed.ilog2() as usize + 1;
                    match runs.last_mut() {
                        Some(last) if (run.start - last.end) * RUNS <= end - start => last.end = run.end,
                        _ => runs.push(run),
                    }
                }
            }

            // The try is added between the runs.
            let mut from = start;
            for run in runs.iter().chain([&(end..end)]) {
                let new = tried.part(from..run.start);
                out.part(from..run.start).update(new.iter(), |sum, new| {
                    sum.plus(Sum { margin: margins.kept(new.margin), ..new }.normalized())
                });
                from = run.end;
            }
            runs
        })
    }
}

/// Returns the tilt for the coefficients `wanted` of ab.
fn level<T: Scalar>(backend: Backend, [a, b]: [Terms<T>; 2], wanted: &Range<usize>) -> Level {
    vectorized!(backend, Outline::new(a).level(&Outline::new(b), wanted))
}

/// Returns the part of `wanted` that the factors reach, and the terms that reach it, with the shorter factor
/// last. Returns `None` if nothing is left.
fn narrow<T: Scalar>(
    mut wanted: Range<usize>,
    [mut a, mut b]: [Terms<T>; 2],
) -> Option<(Range<usize>, [Terms<T>; 2])> {
    loop {
        let before = a.len() + b.len();
        a = a.reaching(&wanted, b).trim();
        b = b.reaching(&wanted, a).trim();
        if a.len() == 0 || b.len() == 0 || wanted.is_empty() {
            return None;
        }
        if a.len() + b.len() == before {
            wanted = wanted.start.max(a.start + b.start)..wanted.end.min(a.end() + b.end() - 1);
            return Some((wanted, if a.len() < b.len() { [b, a] } else { [a, b] }));
        }
    }
}
