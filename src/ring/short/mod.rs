//! Series so short that scratch memory, tables and lanes would cost more than the arithmetic.
//!
//! These kernels work in the caller's arrays, in integers alone. Each term of a quotient or an exponential waits
//! for the one before. So all constant factors go into the multipliers, where nothing waits, and the sums are as
//! narrow as the modulus allows. R is 2^64, which each step of Montgomery's reduction divides by.

mod product;

pub use product::{has_short_product, short_product};

use super::quadratic::triangle;
use super::wide::over_two_words;
use super::{Modulus, Word};

/// The most terms of a short series.
pub const SHORT_LEN: usize = 40;
/// Up to this many terms take a copy of each kernel whose arrays are small enough to stay in registers.
const TINY_LEN: usize = 8;

/// Whether a sum of [`SHORT_LEN`] products may reach mR, and so needs two steps of reduction.
#[inline(always)]
fn is_wide(m: &Modulus) -> bool {
    m.value > u64::MAX / SHORT_LEN as u64
}

#[inline(always)]
fn mul_add_in_word(sum: u64, x: u64, y: u64) -> u64 {
    sum.wrapping_add(x.wrapping_mul(y))
}

#[inline(always)]
fn mul_add_in_two_words(sum: u128, x: u64, y: u64) -> u128 {
    sum + u128::from(x) * u128::from(y)
}

/// Returns xy/R modulo an odd m, for a reduced x and any y.
#[inline(always)]
fn product_over_word(m: &Modulus, x: u64, y: u64) -> u64 {
    m.over_word(u128::from(x) * u128::from(y))
}

/// The inverses of the first indices, for short exponentials and logarithms.
pub struct ShortIndices {
    /// Entry k is 1/k times the power of R that a term has been divided by: R² for a narrow modulus, R⁴ for a
    /// [wide](is_wide) one, and R³ between.
    inverses: [u64; SHORT_LEN],
    /// The most terms that the entries serve. It is 0 for an even modulus.
    max_len: usize,
}

impl ShortIndices {
    /// Inverts the indices below `unit_len`, which must be units.
    pub fn new(m: &Modulus, unit_len: usize) -> Self {
        let max_len = if m.value % 2 == 1 { unit_len.min(SHORT_LEN) } else { 0 };
        let power_of_r = if m.is_narrow() {
            m.word_squared
        } else if is_wide(m) {
            m.word_fourth
        } else {
            m.word_cubed
        };

        // Montgomery's trick takes one inversion: 1/k is (k − 1)!/k!.
        let mut inverses = [0; SHORT_LEN];
        let mut factorial = 1;
        for (entry, k) in inverses[..max_len].iter_mut().zip(0..).skip(1) {
            *entry = factorial;
            factorial = m.mul(factorial, k);
        }
        let inverse = m.inverse(factorial).expect("the indices are units");
        let mut over_factorial = m.mul(inverse, power_of_r);
        for k in (1..max_len).rev() {
            inverses[k] = m.mul(inverses[k], over_factorial);
            over_factorial = m.mul(over_factorial, k as u64);
        }
        Self { inverses, max_len }
    }

    /// Whether [`Self::exp`] and [`Self::log`] serve `n` terms.
    #[inline(always)]
    pub fn serve(&self, n: usize) -> bool {
        (1..=self.max_len).contains(&n)
    }

    /// Fills `f` with exp(h), by k·f[k] = Σ j·h[j]·f[k − j]. `h` is no longer than `f`.
    #[inline(always)]
    pub fn exp(&self, m: &Modulus, f: &mut [u64], h: &[u64]) {
        if f.len() <= TINY_LEN {
            self.exp_up_to::<TINY_LEN>(m, f, h)
        } else {
            self.exp_up_to::<SHORT_LEN>(m, f, h)
        }
    }

    /// Does [`Self::exp`] for up to `LEN` terms.
    #[inline(always)]
    fn exp_up_to<const LEN: usize>(&self, m: &Modulus, f: &mut [u64], h: &[u64]) {
        let h = h.get(1..).unwrap_or(&[]);
        let mut dh = [0; LEN];
        for ((slot, &x), j) in dh.iter_mut().zip(h).zip(1..) {
            *slot = product_over_word(m, x, j);
        }

        // The first term is 1, so it starts each later sum with a term of δh.
        let (first, f) = f.split_first_mut().expect("the series has a term");
        *first = 1;
        let inverses = &self.inverses[1..][..f.len()];
        if m.is_narrow() {
            in_words(m, f, &dh, h.len(), |k| dh[k], |sum, k| product_over_word(m, inverses[k], sum));
        } else if is_wide(m) {
            let finish = |sum, k: usize| product_over_word(m, inverses[k], over_two_words(m, sum));
            triangle(f, &dh[..h.len()], |_, k| u64::sum_of(dh[k]), u64::mul_add, finish);
        } else {
            let finish = |sum, k: usize| product_over_word(m, inverses[k], m.over_word(sum));
            triangle(f, &dh[..h.len()], |_, k| dh[k].into(), mul_add_in_two_words, finish);
        }
    }

    /// Fills `out` with log(a), as the integral of δa/a. `a` starts with 1, and is no longer than `out`.
    #[inline(always)]
    pub fn log(&self, m: &Modulus, out: &mut [u64], a: &[u64]) {
        let (first, out) = out.split_first_mut().expect("the series has a term");
        *first = 0;
        let da = |k: usize| {
            let term = a.get(k + 1).copied().unwrap_or(0);
            let index = k as u64 + 1;
            if m.is_narrow() { term * index } else { product_over_word(m, term, index) }
        };
        divide(m, out, None, da, &a[1..], m.neg(quotient_weight(m)));
        for (term, &inverse) in out.iter_mut().zip(&self.inverses[1..]) {
            *term = product_over_word(m, inverse, *term);
        }
    }
}

/// Does what [`triangle`] does, for a narrow modulus and the first `reach` of the `weights`. Its sums take one
/// register each, so four terms share a pass over the earlier ones.
#[inline(always)]
fn in_words<const LEN: usize>(
    m: &Modulus,
    f: &mut [u64],
    weights: &[u64; LEN],
    reach: usize,
    start: impl Fn(usize) -> u64,
    finish: impl Fn(u64, usize) -> u64,
) {
    const ROUND: usize = 4;
    // A word holds 16 products, and the terms of a round add up to three to each other.
    const ROUNDS_PER_FOLD: usize = 3;

    for round in 0..f.len().div_ceil(ROUND).min(LEN / ROUND) {
        let first = round * ROUND;
        let (earlier, later) = f.split_at_mut(first);
        let mut sums = [start(first), start(first + 1), start(first + 2), start(first + 3)];
        // The latest terms go last, so that the others need not wait for them.
        for back in (1..=round.min(reach.div_ceil(ROUND))).rev() {
            let terms = &earlier[first - back * ROUND..][..ROUND];
            let weights = &weights[(back - 1) * ROUND..][..2 * ROUND - 1];
            for (j, &term) in terms.iter().enumerate() {
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum += term * weights[ROUND - 1 + i - j];
                }
            }
            if back > 1 && back % ROUNDS_PER_FOLD == 1 {
                for sum in &mut sums {
                    *sum = m.nearly_reduce(*sum);
                }
            }
        }
        for i in 0..ROUND {
            let Some(term) = later.get_mut(i) else { return };
            *term = finish(sums[i], first + i);
            for k in i + 1..ROUND {
                sums[k] += *term * weights[k - i - 1];
            }
        }
    }
}

/// Returns R times the power of R that [`divide`] divides each sum by.
#[inline(always)]
fn quotient_weight(m: &Modulus) -> u64 {
    if is_wide(m) { m.word_cubed } else { m.word_squared }
}

/// Sets each `q[k]` to `start(k)` + Σ `later[j]`·`factor`/R·q[k − 1 − j], divided by R, or by R² for a wide
/// modulus. The modulus is odd. If the `first` term is given, the others need not wait for it.
#[inline(always)]
fn divide(
    m: &Modulus,
    q: &mut [u64],
    first: Option<u64>,
    start: impl Fn(usize) -> u64,
    later: &[u64],
    factor: u64,
) {
    if later.len().max(q.len()) <= TINY_LEN {
        divide_up_to::<TINY_LEN>(m, q, first, start, later, factor);
    } else {
        divide_up_to::<SHORT_LEN>(m, q, first, start, later, factor);
    }
}

/// Does [`divide`] for up to `LEN` terms.
#[inline(always)]
fn divide_up_to<const LEN: usize>(
    m: &Modulus,
    q: &mut [u64],
    first: Option<u64>,
    start: impl Fn(usize) -> u64,
    later: &[u64],
    factor: u64,
) {
    let mut weights = [0; LEN];
    for (slot, &x) in weights.iter_mut().zip(later) {
        *slot = product_over_word(m, x, factor);
    }
    let known = |k: usize| first.filter(|_| k == 0);
    if m.is_narrow() {
        let finish = |sum: u64, k| known(k).unwrap_or_else(|| m.over_word(sum.into()));
        in_words(m, q, &weights, later.len(), start, finish);
    } else if is_wide(m) {
        let finish = |sum, k| known(k).unwrap_or_else(|| over_two_words(m, sum));
        triangle(q, &weights[..later.len()], |_, k| u64::sum_of(start(k)), u64::mul_add, finish);
    } else {
        let finish = |sum, k| known(k).unwrap_or_else(|| m.over_word(sum));
        triangle(q, &weights[..later.len()], |_, k| start(k).into(), mul_add_in_two_words, finish);
    }
}

/// Whether [`short_quotient`] serves `n` terms modulo m.
#[inline(always)]
pub fn has_short_quotient(m: &Modulus, n: usize) -> bool {
    (1..=SHORT_LEN).contains(&n) && (m.value % 2 == 1 || m.value.is_power_of_two())
}

/// Fills `q` with a/b, if [`has_short_quotient`] holds. `b` is no longer than `q`.
#[inline(always)]
pub fn short_quotient(m: &Modulus, q: &mut [u64], a: &[u64], b: &[u64], b0_inverse: u64) {
    if m.value.is_multiple_of(2) {
        let mut weights = [0; SHORT_LEN];
        let weights = &mut weights[..b.len() - 1];
        for (slot, x) in weights.iter_mut().zip(&b[1..]) {
            *slot = x.wrapping_mul(b0_inverse).wrapping_neg();
        }
        let start = |_, k: usize| a.get(k).map_or(0, |x| x.wrapping_mul(b0_inverse));
        return triangle(q, weights, start, mul_add_in_word, |sum, _| sum & (m.value - 1));
    }
    let factor = if b0_inverse == 1 { quotient_weight(m) } else { m.mul(b0_inverse, quotient_weight(m)) };
    let start = |k: usize| a.get(k).map_or(0, |&x| product_over_word(m, x, factor));
    let first = (a == [1]).then_some(b0_inverse);
    divide(m, q, first, start, &b[1..], m.value - factor);
}
