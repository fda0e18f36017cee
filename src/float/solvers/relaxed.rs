//! Recurrences in n log² n time, with every coefficient good.
//!
//! The lags from s to 2s form a *band*, for s = 128, 256, …, so the large early terms of a kernel
//! never share a transform with the small late ones. A band adds to s terms of f at a time, in one
//! try. Only when a leaf has finished its terms is it known whether that was good enough. If not, the
//! band that is most at fault computes the rest of its block again, carefully. Without signs, two bands
//! mostly go as one of three [ways](crate::float::products::ways).
//!
//! Newton iteration would go through 1/f, whose coefficients can dwarf those of f.

use std::iter::successors;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::leaf::{LEAF, Leaf, RecurrenceForm};
use crate::error::Result;
use crate::float::numbers::sums::{Sum, Sums};
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT, two_to};
use crate::float::products::convolver::FloatSpectrum;
use crate::float::products::product::{FEW_TERMS, TiltingMultiplier};
use crate::float::products::ways::{WAYS, Ways};
use crate::float::{Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::{Reporter, Scratch};

/// There are at most two bands for each power of two from [`LEAF`] to the longest series.
const MAX_BANDS: usize = 2 * 21;
/// [`Ways`] pay for a series of at least this many blocks.
const WAYS_BLOCKS: usize = 16;
/// Below the floor, the end of a series is looked for this many times in the length of its kernel.
const LOOKS: usize = 16;
/// Where sums cancel, later terms may magnify an error without limit. So transforms may only lose
/// about what the plain recurrence does: a few units in the last place of the sum of the sizes.
pub const SIGNED_TOLERANCE: f64 = two_to(-46);

/// Returns the error that lags from `lag` on may add to a term, relative to their share of it. A term of the
/// result descends from at most n/lag others that way. Their errors add up in line on periodic input, since a
/// kept spectrum has the same error in every block.
pub fn tolerance(lag: usize, n: usize, is_signed: bool) -> f64 {
    if is_signed { SIGNED_TOLERANCE } else { (1e-10 * lag as f64 / n as f64).min(3e-12) }
}

/// A promise that lets a solver stop once a series has died away. From the index `from` on, no term exceeds
/// all the terms that it reads, and terms below 2^floor do not matter.
#[derive(Clone, Copy)]
pub struct Fading {
    pub from: usize,
    pub floor: i64,
}

impl Fading {
    /// The series is solved to its end.
    pub const NEVER: Self = Self { from: usize::MAX, floor: ZERO_EXPONENT };

    /// Whether `known`, the terms so far of `n`, keep all later ones below the floor. A kernel with a long
    /// tail shows that long before it ends: each step adds at most the largest product that is still to come,
    /// for each lag.
    fn is_over<T: Scalar>(self, known: Terms<T>, b: Terms<T>, n: usize) -> bool {
        let mut from_here = ZERO_EXPONENT;
        let mut largest = 2 * ZERO_EXPONENT;
        for lag in (1..b.end()).rev() {
            from_here = from_here.max(if lag < b.start { ZERO_EXPONENT } else { b.exponents[lag - b.start] });
            if let Some(i) = known.end().checked_sub(lag) {
                largest = largest.max(known.exponents[i] + from_here);
            }
        }
        largest - from_here + 2 * i64::from(n.ilog2()) + 12 < self.floor
    }
}

/// The products of one range of far lags with the terms that are already known.
struct Band<'s, T> {
    /// The least lag.
    size: usize,
    /// The number of terms that the band adds to at a time. It is `size`, unless the kernel ends early in the
    /// band.
    block: usize,
    /// The index of the band's kernel: 0 for b, and 1 for e·δb.
    source: usize,
    /// The lags from the band's first nonzero term to its last.
    lags: Range<usize>,
    tolerance: f64,
    /// The band's contribution to the current block.
    sums: Sums<'s, T>,
    kept: Kept<'s>,
}

impl<'s, T: Scalar> Band<'s, T> {
    /// Returns the series and the part of the kernel that the band multiplies. `df` is empty except for a
    /// power, where −δf goes with b, and f with e·δb.
    fn factors<'t>(
        &self,
        f: Terms<'t, T>,
        df: Terms<'t, T>,
        kernels: [Terms<'t, T>; 2],
    ) -> [Terms<'t, T>; 2] {
        let series = if self.source == 0 && df.len() > 0 { df } else { f };
        [series, kernels[self.source].clip(self.lags.clone())]
    }

    /// Fills the band's sums for the block at `start` of `n` terms, in one try.
    fn try_block(
        &mut self,
        multiplier: &mut TiltingMultiplier<'s, T>,
        start: usize,
        n: usize,
        factors: [Terms<T>; 2],
        whole_kernel: Terms<T>,
    ) {
        self.sums.start = start;
        let sums = &mut self.sums.part(start..n.min(start + self.block));
        match &mut self.kept {
            Kept::Kernel(kept) => multiplier.try_once(sums, factors, kept.as_mut(), self.tolerance),
            Kept::Ways(ways) if start <= WAYS * self.size => {
                ways.forget();
                multiplier.try_once(sums, factors, None, self.tolerance);
            }
            Kept::Ways(ways) => {
                let [series, band] = factors;
                multiplier.try_by_ways(sums, [series, whole_kernel], band, ways, self.tolerance);
            }
        }
    }

    /// Returns the exponent of the margin of sum `k`, if that margin is negative.
    fn debt(&self, k: usize) -> Option<i64> {
        let sum = self.sums.at(k).normalized();
        (sum.margin < 0.0).then(|| Wide::new(sum.margin, sum.exponent).exponent)
    }
}

/// The spectra that a band keeps from one block to the next.
#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
enum Kept<'s> {
    Kernel(Option<FloatSpectrum<'s>>),
    Ways(Ways<'s>),
}

/// The division of a kernel's far lags into bands. Its methods name a band by its least lag, `size`.
#[derive(Clone, Copy)]
struct BandLayout<'a, T> {
    b: Terms<'a, T>,
    /// The number of terms to solve for.
    n: usize,
    /// The end of the far lags, or 0 if there are none.
    reach: usize,
    is_signed: bool,
}

impl<T: Scalar> BandLayout<'_, T> {
    /// Whether the band goes by [`Ways`], as a dense band of many blocks without signs does.
    fn has_ways(self, size: usize) -> bool {
        !self.is_signed
            && WAYS_BLOCKS * size <= self.n
            && (WAYS + 1) * size <= self.reach
            && self.b.start <= size
            && !self.b.clip(size..(WAYS + 1) * size).has_at_most(FEW_TERMS)
    }

    /// Returns the least lag of the next band.
    fn end(self, size: usize) -> usize {
        if self.has_ways(size) { (WAYS + 1) * size } else { 2 * size }
    }

    /// Yields the least lag of each band.
    fn sizes(self) -> impl Iterator<Item = usize> {
        successors(Some(LEAF), move |&size| Some(self.end(size))).take_while(move |&size| size < self.reach)
    }

    /// Returns the length of the band's blocks.
    fn block(self, size: usize) -> usize {
        size.min((2 * (self.reach - size)).next_power_of_two().max(8 * LEAF))
    }

    /// Returns the most sums that the band fills at a time.
    fn outputs(self, size: usize) -> usize {
        self.block(size).min(self.n - size)
    }

    /// Returns the length of a transform for one block of the band.
    fn transform_len(self, size: usize) -> usize {
        (self.outputs(size) + self.end(size).min(self.reach) - size - 1).next_power_of_two()
    }

    /// Returns the number of points in the band's kept spectra. They only pay for a band of several blocks.
    fn kept_points(self, size: usize) -> usize {
        if self.has_ways(size) {
            Ways::size::<T>(size)
        } else if size + 3 * self.block(size) < self.n {
            FloatSpectrum::size::<T>(self.transform_len(size), self.is_signed)
        } else {
            0
        }
    }
}

/// A solver for one equation and kernel, which can run on several right sides.
pub struct RelaxedRecurrence<'a, 's, T> {
    tools: Tools<'a>,
    equation: RecurrenceForm<T>,
    b: Terms<'a, T>,
    /// The far lags of a power add e·δb·f − b·δf. `db` holds e·δb and `df` holds −δf. Both are empty for
    /// other equations.
    db: Series<'s, T>,
    df: Series<'s, T>,
    multiplier: TiltingMultiplier<'s, T>,
    bands: ArrayVec<Band<'s, T>, MAX_BANDS>,
    /// The tolerance of the lags that a leaf takes.
    near_tolerance: f64,
    reporter: Reporter<'s>,
}

impl<'a, 's, T: Scalar> RelaxedRecurrence<'a, 's, T> {
    /// Prepares to solve for `n` terms. The kernel `b` has no constant term.
    pub fn new(
        tools: Tools<'a>,
        equation: RecurrenceForm<T>,
        n: usize,
        b: Terms<'a, T>,
        is_signed: bool,
        scratch: &mut Scratch<'s>,
    ) -> Result<Self> {
        let reach = if Leaf::reach(b) < b.end() { b.end() } else { 0 };
        let is_power = matches!(equation, RecurrenceForm::Power { .. }) && reach > 0;
        let mut db = Series::new(if is_power { reach } else { 0 }, scratch)?;
        let df = Series::new(if is_power { n } else { 0 }, scratch)?;
        if is_power && let RecurrenceForm::Power { e, .. } = equation {
            db.clear();
            db.part(b.start..reach).assign(b.iter());
            db.update(|j, b| b.times(j as f64) * Wide::of(T::from_real(e)));
        }

        let layout = BandLayout { b, n, reach, is_signed };
        let sources = 1 + usize::from(is_power);
        let longest = layout.sizes().map(|size| layout.transform_len(size)).max().unwrap_or(0);
        let most_outputs = layout.sizes().map(|size| layout.outputs(size)).max().unwrap_or(0);
        let all_outputs: usize = layout.sizes().map(|size| layout.outputs(size)).sum();
        let all_points: usize = layout.sizes().map(|size| layout.kept_points(size)).sum();
        let multiplier = TiltingMultiplier::new(tools, longest, most_outputs, is_signed, scratch)?;
        let mut sums = Sums::new(sources * all_outputs, scratch)?;
        let mut points = scratch.take(sources * all_points)?;

        let mut bands = ArrayVec::new();
        for size in layout.sizes() {
            let kernel = b.clip(size..layout.end(size)).trim();
            for source in 0..sources {
                let sums = sums.split_off(layout.outputs(size));
                let kept = match points.split_off_mut(..layout.kept_points(size)) {
                    Some(points) if layout.has_ways(size) => Kept::Ways(Ways::over(size, points)),
                    points => {
                        Kept::Kernel(points.filter(|points| !points.is_empty()).map(FloatSpectrum::over))
                    }
                };
                if kernel.len() > 0 {
                    bands.push(Band {
                        size,
                        block: layout.block(size),
                        source,
                        lags: kernel.start..kernel.end(),
                        tolerance: tolerance(size, n, is_signed),
                        sums,
                        kept,
                    });
                }
            }
        }
        Ok(Self {
            tools,
            equation,
            b,
            db,
            df,
            multiplier,
            bands,
            near_tolerance: tolerance(1, n, is_signed),
            reporter: scratch.reporter(),
        })
    }

    /// Solves for `f`, which holds the right side r. Given an `effort`, the solver stops trying again once
    /// that has taken this many times the first tries. Returns whether no margin is negative.
    pub fn run(&mut self, f: &mut Series<T>, fading: Fading, effort: Option<usize>) -> Result<bool> {
        let n = f.len();
        let mut leaf = Leaf::new(self.equation, self.b, effort == Some(0));
        self.multiplier.limit_effort(effort.map(|times| times * n * self.bands.len()));

        // From `live_end` on, r is zero and the finished terms are below the floor.
        let mut live_end = f.terms().trim().end();
        let mut next_look = fading.from;
        for start in (0..n).step_by(LEAF) {
            let looks = start >= next_look.max(live_end + LEAF);
            if looks {
                next_look = start + self.b.end() / LOOKS;
            }
            let is_out_of_reach = start >= fading.from.max(live_end + self.b.end());
            if is_out_of_reach || looks && fading.is_over(f.terms().clip(0..start), self.b, n) {
                f.part(start..n).clear();
                break;
            }

            self.reporter.report(0.0)?;
            let range = start..n.min(start + LEAF);
            self.finish(&mut leaf, f, range.clone());
            let exponents = f.terms().clip(range.clone()).exponents;
            if exponents.iter().rev().any(|&exponent| exponent >= fading.floor) {
                live_end = live_end.max(range.end);
            }
            if self.df.len() > 0 {
                for k in range {
                    self.df.set(k, f.terms().at(k).times(-(k as f64)));
                }
            }
        }
        Ok(!self.multiplier.is_spent())
    }

    /// Finishes the terms of one leaf.
    fn finish(&mut self, leaf: &mut Leaf<T>, f: &mut Series<T>, range: Range<usize>) {
        let equation = self.equation;
        let kernels = [self.b, self.db.terms()];
        let df = self.df.terms();
        let start = range.start;
        let n = f.len();
        let active = self.bands.partition_point(|band| band.size <= start);
        let bands = &mut self.bands[..active];
        for band in bands.iter_mut().filter(|band| start.is_multiple_of(band.block)) {
            let factors = band.factors(f.terms(), df, kernels);
            let whole_kernel = kernels[band.source];
            band.try_block(&mut self.multiplier, start, n, factors, whole_kernel);
        }

        // The leaf overwrites the right side, and may have to run again.
        let mut mantissas = [T::zero(); LEAF];
        let mut exponents = [ZERO_EXPONENT; LEAF];
        let mut r = Series { mantissas: &mut mantissas, exponents: &mut exponents };
        r.assign(f.terms().clip(range.clone()).iter());
        let r = Terms { start, ..r.terms() };
        let mut rest = range;
        loop {
            let tolerance = self.near_tolerance;
            // `vectorized!` moves what it uses, so it gets borrows of its own.
            let failure = {
                let leaf = &mut *leaf;
                let f = &mut *f;
                let bands = &mut *bands;
                let rest = rest.clone();
                vectorized!(self.tools.backend, solve_leaf(leaf, equation, f, r, bands, rest, tolerance))
            };
            let Some(k) = failure else { return };
            if self.multiplier.is_spent() {
                return;
            }

            // The band with the largest debt computes the rest of its block again.
            let band = bands.iter_mut().max_by_key(|band| band.debt(k)).expect("a band is in debt");
            let out = k..n.min(band.sums.start + band.block);
            let factors = band.factors(f.terms(), df, kernels);
            let sums = &mut band.sums.part(out);
            sums.fill(Sum::zero(ZERO_EXPONENT));
            self.multiplier.add(sums, factors, band.tolerance);
            if self.multiplier.is_spent() {
                self.multiplier.try_once(sums, factors, None, band.tolerance);
            }
            rest.start = k;
        }
    }
}

/// Solves for the terms in `range`, and returns the index of the first whose margin is negative.
#[inline(always)]
fn solve_leaf<T: Scalar>(
    leaf: &mut Leaf<T>,
    equation: RecurrenceForm<T>,
    f: &mut Series<T>,
    r: Terms<T>,
    bands: &mut [Band<T>],
    range: Range<usize>,
    tolerance: f64,
) -> Option<usize> {
    let mut values = [T::zero(); LEAF];
    let mut margins = [0.0; LEAF];
    let mut exponents = [0; LEAF];
    let mut far = Sums::over(&mut values, &mut margins, &mut exponents);
    let far = &mut far.lend(range.clone());
    far.update(r.clip(range.clone()).iter(), |_, r| Sum {
        value: r.mantissa,
        margin: 0.0,
        exponent: r.exponent,
    });
    for band in bands {
        far.update(band.sums.part(range.clone()).iter(), Sum::plus);
    }
    leaf.solve(f, far);

    if far.iter().fold(true, |all, sum| all & (sum.margin >= 0.0)) {
        return None;
    }
    range.into_iter().find(|&k| {
        let sum = far.at(k).normalized();
        let term = f.terms().at(k);
        let margin = tolerance * (term.mantissa * equation.divisor(k)).size();
        sum.margin < 0.0 && sum.plus(Sum { value: T::zero(), margin, exponent: term.exponent }).margin <= 0.0
    })
}
