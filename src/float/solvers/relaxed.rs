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

/// Two for each power of two from [`LEAF`] to the longest series.
const MAX_BANDS: usize = 2 * 21;
/// The fewest blocks for which [`Ways`] pay.
const WAYS_BLOCKS: usize = 16;
/// Below the floor, the end of a series is looked for this many times in the length of its kernel.
const LOOKS: usize = 16;
/// Where sums cancel, later terms may magnify an error without limit. So transforms may only lose
/// about what the plain recurrence does: a few units in the last place of the sum of the sizes.
pub const SIGNED_TOLERANCE: f64 = two_to(-46);

/// The error that lags from `lag` on may add to a term, relative to their share of it. A term of the
/// result descends from at most n/lag others that way. Their errors add up in line on periodic input,
/// since a kept spectrum has the same error in every block.
pub fn tolerance(lag: usize, n: usize, is_signed: bool) -> f64 {
    if is_signed { SIGNED_TOLERANCE } else { (1e-10 * lag as f64 / n as f64).min(3e-12) }
}

/// When a series has died away: from the index `from` on, no term exceeds all those that it reads, and
/// those below 2^floor do not matter.
#[derive(Clone, Copy)]
pub struct Fading {
    pub from: usize,
    pub floor: i64,
}

impl Fading {
    pub const NEVER: Self = Self { from: usize::MAX, floor: ZERO_EXPONENT };

    /// Whether `known`, the terms so far of `n`, keep all later ones below the floor. A kernel with a long tail shows
    /// that long before it ends: each step adds at most the largest product that is still to come, for each lag.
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

struct Band<'s, T> {
    /// The least lag.
    size: usize,
    /// The terms that it adds to at a time: as many, unless the kernel ends early in the band.
    block: usize,
    /// 0 for a part of b, and 1 for one of δb.
    source: usize,
    lags: Range<usize>,
    tolerance: f64,
    /// What it adds to the current block.
    sums: Sums<'s, T>,
    kept: Kept<'s>,
}

#[allow(clippy::large_enum_variant, reason = "a box could fail to allocate")]
enum Kept<'s> {
    Kernel(Option<FloatSpectrum<'s>>),
    Ways(Ways<'s>),
}

pub struct RelaxedRecurrence<'a, 's, T> {
    tools: Tools<'a>,
    equation: RecurrenceForm<T>,
    b: Terms<'a, T>,
    /// The far lags of a power are e·δb·f − b·δf. These are e·δb and −δf, and empty for other equations.
    db: Series<'s, T>,
    df: Series<'s, T>,
    multiplier: TiltingMultiplier<'s, T>,
    bands: ArrayVec<Band<'s, T>, MAX_BANDS>,
    near_tolerance: f64,
    reporter: Reporter<'s>,
}

impl<'a, 's, T: Scalar> RelaxedRecurrence<'a, 's, T> {
    /// For `n` terms, and a kernel without a constant term.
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
        let extra = if is_power { [reach, n] } else { [0, 0] };
        let mut db = Series::new(extra[0], scratch)?;
        let df = Series::new(extra[1], scratch)?;
        if let (RecurrenceForm::Power { e, .. }, true) = (equation, is_power) {
            db.clear();
            db.part(b.start..reach).assign(b.iter());
            db.update(|j, b| b.times(j as f64) * Wide::of(T::from_real(e)));
        }

        let sources = 0..1 + usize::from(is_power);
        // Without signs, a dense band of many blocks goes several ways.
        let has_ways = |size: usize| {
            !is_signed
                && WAYS_BLOCKS * size <= n
                && (WAYS + 1) * size <= reach
                && b.start <= size
                && !b.clip(size..(WAYS + 1) * size).has_at_most(FEW_TERMS)
        };
        let end = |size: usize| if has_ways(size) { (WAYS + 1) * size } else { 2 * size };
        let sizes = successors(Some(LEAF), |&size| Some(end(size))).take_while(|&size| size < reach);
        let block = |size: usize| size.min((2 * (reach - size)).next_power_of_two().max(8 * LEAF));
        let outputs = |size: usize| block(size).min(n - size);
        let len = |size: usize| (outputs(size) + end(size).min(reach) - size - 1).next_power_of_two();
        // A spectrum is worth keeping for a band of several blocks.
        let kept = |size: usize| match () {
            () if has_ways(size) => Ways::size::<T>(size),
            () if size + 3 * block(size) < n => FloatSpectrum::size::<T>(len(size), is_signed),
            () => 0,
        };
        let most = |of: &dyn Fn(usize) -> usize| sizes.clone().map(of).max().unwrap_or(0);
        let all = |of: &dyn Fn(usize) -> usize| sources.len() * sizes.clone().map(of).sum::<usize>();

        let multiplier = TiltingMultiplier::new(tools, most(&len), most(&outputs), is_signed, scratch)?;
        let mut sums = Sums::new(all(&outputs), scratch)?;
        let mut points = scratch.take(all(&kept))?;
        let mut bands = ArrayVec::new();
        for (size, source) in sizes.flat_map(|size| sources.clone().map(move |source| (size, source))) {
            let kernel = b.clip(size..end(size)).trim();
            let sums = sums.split_off(outputs(size));
            let kept = match points.split_off_mut(..kept(size)) {
                Some(points) if has_ways(size) => Kept::Ways(Ways::over(size, points)),
                points => Kept::Kernel(points.filter(|points| !points.is_empty()).map(FloatSpectrum::over)),
            };
            if kernel.len() > 0 {
                bands.push(Band {
                    size,
                    block: block(size),
                    source,
                    lags: kernel.start..kernel.end(),
                    tolerance: tolerance(size, n, is_signed),
                    sums,
                    kept,
                });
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

    /// Solves for `f`, which holds r. Given an `effort`, it stops trying again once that has taken this many
    /// times the first tries. Says whether no margin is negative.
    pub fn run(&mut self, f: &mut Series<T>, fading: Fading, effort: Option<usize>) -> Result<bool> {
        let n = f.len();
        let mut leaf = Leaf::new(self.equation, self.b, effort == Some(0));
        let mut live = f.terms().trim().end();
        let mut look = fading.from;
        self.multiplier.allow(effort.map(|times| times * n * self.bands.len()));
        for start in (0..n).step_by(LEAF) {
            let looks = start >= look.max(live + LEAF);
            look = if looks { start + self.b.end() / LOOKS } else { look };
            if start >= fading.from.max(live + self.b.end())
                || looks && fading.is_over(f.terms().clip(0..start), self.b, n)
            {
                f.part(start..n).clear();
                break;
            }
            self.reporter.report(0.0)?;
            let range = start..n.min(start + LEAF);
            self.finish(&mut leaf, f, range.clone());
            if f.terms().clip(range.clone()).exponents.iter().rev().any(|&exponent| exponent >= fading.floor)
            {
                live = live.max(range.end);
            }
            if self.df.len() > 0 {
                range.for_each(|k| self.df.set(k, f.terms().at(k).times(-(k as f64))));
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
            band.sums.start = start;
            let out = start..n.min(start + band.block);
            let factors = factors(band, f.terms(), df, kernels);
            let sums = &mut band.sums.part(out);
            let tolerance = band.tolerance;
            match &mut band.kept {
                Kept::Kernel(kept) => self.multiplier.try_once(sums, factors, kept.as_mut(), tolerance),
                Kept::Ways(ways) if start <= WAYS * band.size => {
                    ways.forget();
                    self.multiplier.try_once(sums, factors, None, tolerance);
                }
                Kept::Ways(ways) => self.multiplier.try_by_ways(
                    sums,
                    [factors[0], kernels[band.source]],
                    factors[1],
                    ways,
                    tolerance,
                ),
            }
        }

        let mut mantissas = [T::zero(); LEAF];
        let mut exponents = [ZERO_EXPONENT; LEAF];
        let mut r = Series { mantissas: &mut mantissas, exponents: &mut exponents };
        r.assign(f.terms().clip(range.clone()).iter());
        let r = Terms { start, ..r.terms() };
        let mut rest = range;
        loop {
            let tolerance = self.near_tolerance;
            let tried = (&mut *leaf, &mut *f, &mut *bands, rest.clone());
            let failure = vectorized!(self.tools.backend, {
                let (leaf, f, bands, rest) = tried;
                solve_leaf(leaf, equation, f, r, bands, rest, tolerance)
            });
            let Some(k) = failure.filter(|_| !self.multiplier.is_spent()) else { return };
            let debt = |band: &Band<T>| Some(band.sums.at(k).normalized()).filter(|sum| sum.margin < 0.0);
            let rank = |sum: Sum<T>| Wide::new(sum.margin, sum.exponent).exponent;
            let band = bands.iter_mut().max_by_key(|band| debt(band).map(rank)).expect("a band is in debt");
            let out = k..n.min(band.sums.start + band.block);
            let factors = factors(band, f.terms(), df, kernels);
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

/// What a band multiplies, of f or −δf and of b or e·δb.
fn factors<'t, T: Scalar>(
    band: &Band<T>,
    f: Terms<'t, T>,
    df: Terms<'t, T>,
    kernels: [Terms<'t, T>; 2],
) -> [Terms<'t, T>; 2] {
    [if band.source == 0 && df.len() > 0 { df } else { f }, kernels[band.source].clip(band.lags.clone())]
}

/// Solves for the terms in `range`, and returns the first whose margin is negative.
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
