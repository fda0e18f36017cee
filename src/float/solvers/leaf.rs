//! The near lags of a recurrence, term by term: in plain doubles while they hold the terms, and in
//! wide ones where they do not.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::float::Scalar;
use crate::float::numbers::sums::Sums;
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT, weight};
use crate::float::products::direct::{CEILING, GROUP, power_recurrence, recurrence};

/// A leaf finishes this many terms at a time. Lags of at least this size are far.
pub const LEAF: usize = 128;
/// A kernel with this few terms that are not zero has no far lags, however long it is.
const SPARSE: usize = 24;
/// Where plain doubles fail, they are tried again after this many wide terms.
const DETOUR: usize = 8;
/// The weights of a power with a larger exponent could make the terms matter that plain doubles drop.
const MAX_PLAIN_EXPONENT: f64 = 64.0;
/// This many partial sums are kept side by side.
const LANES: usize = 8;

/// The equation d(k)·f[k] = r[k] + Σ w(j, k)·b[j]·f[k − j] over j ≥ 1, for a kernel b.
#[derive(Clone, Copy)]
pub enum RecurrenceForm<T> {
    /// d = k and w = 1.
    Exp,
    /// d is fixed and w = 1.
    Quotient(T),
    /// d = k·`constant` and w = ej − (k − j), from a·δf = e·δa·f.
    Power { constant: T, e: f64 },
}

impl<T: Scalar> RecurrenceForm<T> {
    /// Returns d(k). At k = 0 the equation of an exponential or a power says nothing, so d is 1 and r is the
    /// initial value.
    #[inline(always)]
    pub fn divisor(self, k: usize) -> T {
        let (index, constant) = self.divisor_parts(k);
        constant * index
    }

    /// Returns the two factors of d(k): k or 1, and a constant.
    #[inline(always)]
    pub fn divisor_parts(self, k: usize) -> (f64, T) {
        let index = f64::from(k.max(1) as i32);
        match self {
            Self::Exp => (index, T::ONE),
            Self::Quotient(constant) => (1.0, constant),
            Self::Power { constant, .. } => (index, if k > 0 { constant } else { T::ONE }),
        }
    }

    /// Whether the terms of a sum may differ in sign although the terms of f do not. The equation's constant
    /// must be positive.
    pub fn is_signed(self, b: Terms<T>) -> bool {
        match self {
            Self::Power { e, .. } => e > 0.0 || b.has_sign(1.0),
            Self::Exp | Self::Quotient(_) => b.has_sign(-1.0),
        }
    }

    /// Whether the kernel is so small that later terms magnify no error more than about ten times.
    pub fn damps_errors(self, b: Terms<T>) -> bool {
        let size = |x: Wide<T>| x.narrow().to_complex().l1_norm();
        match self {
            Self::Exp => b.support().map(|(j, x)| size(x) / j as f64).sum::<f64>() <= 1.2,
            Self::Quotient(constant) => b.iter().map(size).sum::<f64>() <= 0.9 * constant.size(),
            Self::Power { constant, e } => {
                b.iter().map(size).sum::<f64>() * e.abs().max(1.0) <= 0.6 * constant.size()
            }
        }
    }

    /// Returns w(j, k) times the kernel's term `b`. The mantissa is not normalized.
    #[inline(always)]
    fn weighted(self, b: Wide<T>, j: usize, k: usize) -> Wide<T> {
        let Self::Power { e, .. } = self else { return b };
        // A large e is scaled down, so that no product overflows.
        let is_large = e.abs() > 1.0;
        let unit = if is_large { weight(-64) } else { 1.0 };
        let shift = if is_large { 64 } else { 0 };
        // The difference may cancel, so the product in it is not rounded.
        let w = (e * unit).mul_add(f64::from(j as i32), -unit * f64::from((k - j) as i32));
        let w = Wide::of(T::from_real(w));
        Wide { mantissa: b.mantissa * w.mantissa, exponent: b.exponent + w.exponent + shift }
    }
}

/// The tilt of a leaf's kernel in plain doubles.
#[derive(Clone, Copy)]
struct KernelTilt {
    slope: i64,
    /// Whether all tilted terms are below 2^CEILING.
    fits: bool,
}

/// A solver for up to [`LEAF`] terms at a time, given what the far lags add to them.
pub struct Leaf<'a, T> {
    equation: RecurrenceForm<T>,
    /// The kernel's terms at the near lags.
    near: Terms<'a, T>,
    /// The near terms that are not zero, with their lags.
    support: ArrayVec<(usize, Wide<T>), LEAF>,
    /// The near terms under the latest tilt, from lag 1 on and padded with zeros.
    plain: [T; LEAF + GROUP],
    /// The tilt of `plain`, once it has been filled.
    tilt: Option<KernelTilt>,
    /// Room for the mantissas and the exponents of the products in one term.
    product_mantissas: [T; LEAF],
    product_exponents: [i64; LEAF],
    /// Whether the leaf multiplies by reciprocals, so that no term waits for a division.
    takes_reciprocals: bool,
}

impl<'a, T: Scalar> Leaf<'a, T> {
    /// Returns the least lag of the kernel `b` that a leaf leaves out.
    pub fn reach(b: Terms<T>) -> usize {
        if b.has_at_most(SPARSE) { b.end() } else { LEAF }
    }

    /// Returns a leaf for the kernel `b`. A leaf that `is_rough` may round once more in each step.
    pub fn new(equation: RecurrenceForm<T>, b: Terms<'a, T>, is_rough: bool) -> Self {
        let near = b.clip(1..Self::reach(b)).trim();
        let is_monic = matches!(equation, RecurrenceForm::Quotient(constant) if constant == T::ONE);
        let takes_reciprocals = is_rough || is_monic;
        Self {
            equation,
            near,
            support: near.support().collect(),
            plain: [T::zero(); _],
            tilt: None,
            product_mantissas: [T::ZERO; _],
            product_exponents: [0; _],
            takes_reciprocals,
        }
    }

    /// Finishes the terms of `f` for which `far` holds r and what the far lags add.
    #[inline(always)]
    pub fn solve(&mut self, f: &mut Series<T>, far: &mut Sums<T>) {
        let Range { start: mut k, end } = far.range();
        let is_dense = (2..=LEAF.min(16 * self.support.len())).contains(&self.near.end());
        let has_large_weights =
            matches!(self.equation, RecurrenceForm::Power { e, .. } if e.abs() > MAX_PLAIN_EXPONENT);
        while k < end {
            if is_dense && !has_large_weights {
                k = self.solve_in_plain(f, &far.part(k..end));
            }
            for k in k..end.min(k + DETOUR) {
                let r = far.at(k);
                let r = Wide::new(r.value, r.exponent);
                let term = match self.equation {
                    RecurrenceForm::Power { .. } if is_dense => self.dense_wide_term(f.terms(), k, r),
                    _ => self.wide_term(f.terms(), k, r),
                };
                f.set(k, term);
            }
            k += DETOUR;
        }
    }

    /// Returns term `k` in wide numbers, from the earlier terms of `f`. `r` includes what the far lags add.
    #[inline(always)]
    fn wide_term(&self, f: Terms<T>, k: usize, r: Wide<T>) -> Wide<T> {
        let active = &self.support[..self.support.partition_point(|&(j, _)| j <= k)];
        let products = active.iter().map(|&(j, b)| (self.equation.weighted(b, j, k), f.at(k - j)));
        let top = products.clone().fold(r.exponent, |top, (b, f)| top.max(b.exponent + f.exponent));
        let mut sum = r.mantissa * weight(r.exponent - top);
        for (b, f) in products {
            sum += b.mantissa * f.mantissa * weight(b.exponent + f.exponent - top);
        }
        Wide::new(sum / self.equation.divisor(k), top)
    }

    /// Returns term `k` in wide numbers, with the lags side by side. Unlike [`Self::wide_term`], it also
    /// takes the lags whose terms are zero.
    #[inline(always)]
    fn dense_wide_term(&mut self, f: Terms<T>, k: usize, r: Wide<T>) -> Wide<T> {
        let lags = self.near.clip(1..k + 1);
        let earlier = f.clip((k + 1).saturating_sub(lags.end())..k);
        let len = lags.len();
        let lag_mantissas = &lags.mantissas[..len];
        let mantissas = &earlier.mantissas[..len];
        let lag_exponents = &lags.exponents[..len];
        let exponents = &earlier.exponents[..len];
        let products = &mut self.product_mantissas[..len];
        let shifts = &mut self.product_exponents[..len];
        let mut top = r.exponent;
        for i in 0..len {
            let b = Wide { mantissa: lag_mantissas[i], exponent: lag_exponents[i] };
            let b = self.equation.weighted(b, lags.start + i, k);
            products[i] = b.mantissa * mantissas[len - 1 - i];
            shifts[i] = b.exponent + exponents[len - 1 - i];
            top = top.max(shifts[i]);
        }
        for (product, &shift) in products.iter_mut().zip(&*shifts) {
            *product = *product * weight(shift - top);
        }

        let (chunks, rest) = products.as_chunks::<LANES>();
        let mut lanes = [T::ZERO; LANES];
        for chunk in chunks {
            for (lane, &product) in lanes.iter_mut().zip(chunk) {
                *lane += product;
            }
        }
        let first = r.mantissa * weight(r.exponent - top);
        let used_lanes = if chunks.is_empty() { &[] } else { &lanes[..] };
        let sum = used_lanes.iter().chain(rest).fold(first, |sum, &product| sum + product);
        Wide::new(sum / self.equation.divisor(k), top)
    }

    /// Finishes terms of `f` in tilted plain doubles while they stay in range. Returns the index of the first
    /// term that is left.
    #[inline(always)]
    fn solve_in_plain(&mut self, f: &mut Series<T>, far: &Sums<T>) -> usize {
        let start = far.start;
        let reach = self.near.end() - 1;
        let equation = self.equation;
        let slope = whole_slope(f.terms().clip(start.saturating_sub(2 * GROUP)..start));
        if !self.tilt_kernel(slope) {
            return start;
        }

        // The earlier terms and the right sides are tilted, and brought to one exponent.
        let history = f.terms().clip(start.saturating_sub(reach)..start);
        let known = history.len();
        let mut plain = [T::zero(); 2 * LEAF];
        let mut exponents = [0; 2 * LEAF];
        let len = known + far.range().len();
        let mut local = Series { mantissas: &mut plain[..len], exponents: &mut exponents[..len] };
        local.assign(history.iter());
        local.part(known..len).assign(far.iter().map(|sum| Wide::new(sum.value, sum.exponent)));
        local.update(|i, x| Wide {
            exponent: x.exponent + i64::from(i as i32) * i64::from(slope as i32),
            ..x
        });
        let top = local.terms().largest_exponent();
        local.update(|_, x| Wide { mantissa: x.mantissa * weight(x.exponent - top), ..x });

        let kernel = &self.plain[..reach + GROUP];
        let divisor = |i: usize| equation.divisor(start + i - known);
        let good = if let RecurrenceForm::Power { e, .. } = equation {
            let divide = |sum: T, i: usize| sum / divisor(i);
            power_recurrence::<T, LEAF>(&mut plain[..len], known, &kernel[..reach], e, start - known, divide)
        } else if self.takes_reciprocals {
            recurrence(&mut plain[..len], known, kernel, |sum, i| sum * (T::ONE / divisor(i)))
        } else {
            recurrence(&mut plain[..len], known, kernel, |sum, i| sum / divisor(i))
        };

        let terms = plain[known..good].iter().zip(known as i32..good as i32);
        f.part(start..far.range().end)
            .assign(terms.map(|(&x, i)| Wide::new(x, top - i64::from(i) * i64::from(slope as i32))));
        start + good - known
    }

    /// Tilts the near terms by this `slope`, and returns whether they fit plain doubles.
    #[inline(always)]
    fn tilt_kernel(&mut self, slope: i64) -> bool {
        if self.tilt.is_none_or(|latest| latest.slope != slope) {
            let mut fits = true;
            for (j, b) in &self.support {
                let exponent = b.exponent + slope * *j as i64;
                fits &= exponent < CEILING;
                self.plain[j - 1] = b.mantissa * weight(exponent.min(CEILING));
            }
            self.tilt = Some(KernelTilt { slope, fits });
        }
        self.tilt.is_some_and(|tilt| tilt.fits)
    }
}

/// Returns the whole slope, in bits per term, that levels the `latest` terms.
#[inline(always)]
fn whole_slope<T: Scalar>(latest: Terms<T>) -> i64 {
    let half = latest.len() / 2;
    let middle = latest.end() - half;
    let older = latest.clip(middle - half..middle).largest_exponent();
    let newer = latest.clip(middle..latest.end()).largest_exponent();
    if older == ZERO_EXPONENT || newer == ZERO_EXPONENT {
        return 0;
    }
    ((older - newer) as f64 / half as f64).round().clamp(-1e6, 1e6) as i64
}
