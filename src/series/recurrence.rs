//! f[k] = factor(k)·(f[k] + Σ a[j]·f[k − j]) over j ≥ 1, term by term.
//!
//! With the factor 1/k this is δf = af + r, and with a fixed factor it is a quotient. It is the base
//! case of every algorithm, and the whole of it when a has few terms.

use bytemuck::{Pod, Zeroable};

use crate::engine::Tuning;
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::{Scratch, assign};
use crate::ring::quadratic::triangle;
use crate::ring::{GROUP, Ring, convert};

/// Looking for zeros pays if there are this many terms to compute for each that is not zero.
const MIN_SPARSE_LEN: usize = 32;

/// The series a of a recurrence.
pub enum Recurrence<'a, C> {
    /// All terms. The constant term is not read.
    Dense(&'a [C]),
    /// The non-zero terms, by rising lag.
    Sparse { lags: &'a [usize], coefs: &'a [C] },
}

impl<'a, C: Pod + PartialEq> Recurrence<'a, C> {
    /// Returns the recurrence for `n` terms, if it beats transforms.
    #[inline(always)]
    pub fn if_fastest(
        tuning: &Tuning,
        n: usize,
        a: &'a [C],
        scratch: &mut Scratch<'a>,
    ) -> Result<Option<Self>> {
        let dense = (n <= tuning.quadratic || a.len() <= tuning.short).then_some(Self::Dense(a));
        if n < MIN_SPARSE_LEN {
            return Ok(dense);
        }
        let limit = tuning.sparse.min(n / MIN_SPARSE_LEN);
        let sparse = Self::sparse(a, limit, scratch)?;
        Ok(sparse.or(dense))
    }

    /// Returns the sparse form, if `a` has at most `limit` non-zero terms after its constant term.
    pub fn sparse(a: &[C], limit: usize, scratch: &mut Scratch<'a>) -> Result<Option<Self>> {
        let terms = a.iter().enumerate().skip(1).filter(|&(_, &coef)| coef != C::zeroed());
        let count = terms.clone().take(limit + 1).count();
        if count > limit {
            return Ok(None);
        }
        let lags = scratch.take(count)?;
        let coefs = scratch.take(count)?;
        for (i, (lag, &coef)) in terms.take(count).enumerate() {
            lags[i] = lag;
            coefs[i] = coef;
        }
        Ok(Some(Self::Sparse { lags, coefs }))
    }

    /// Finishes `f[known..]`.
    pub fn run<R: Ring<Coef = C>>(&self, ring: &R, f: &mut [C], known: usize, factor: impl Fn(usize) -> C) {
        match *self {
            Self::Dense(a) => dense(ring, f, known, a.get(1..).unwrap_or(&[]), factor),
            Self::Sparse { lags, coefs } => {
                let mut active = 0;
                for k in known..f.len() {
                    active += lags[active..].iter().take_while(|&&lag| lag <= k).count();
                    // The latest term goes last, so that the rest need not wait for it.
                    let mut sum = ring.sum_of(f[k]);
                    for i in (0..active).rev() {
                        sum = if i % GROUP == GROUP - 1 { ring.fold(sum) } else { sum };
                        sum = ring.mul_add(sum, coefs[i], f[k - lags[i]]);
                    }
                    f[k] = ring.times(sum, factor(k));
                }
            }
        }
    }

    /// Fills `f` with exp(h) and `g` with exp(−h), where a is δh.
    pub fn both<R: Ring<Coef = C>>(&self, ring: &R, f: &mut [C], g: &mut [C]) {
        assign(f, &[R::ONE]);
        assign(g, &[R::ONE]);
        self.integrate(ring, f, 0);
        self.run(ring, g, 1, |k| ring.neg(ring.reciprocal(k)));
    }

    /// Solves δf = af + r, where `f` holds r and its first term has the index `first`. The term of
    /// index 0 is the initial value, and stays.
    pub fn integrate<R: Ring<Coef = C>>(&self, ring: &R, f: &mut [C], first: usize) {
        self.run(ring, f, 0, |k| if first + k == 0 { R::ONE } else { ring.reciprocal(first + k) });
    }
}

/// Finishes `f[known..]` a group at a time, where `a[j]` has lag j + 1. What earlier groups add to a group is
/// one vectorised middle product.
fn dense<R: Ring>(
    ring: &R,
    f: &mut [R::Coef],
    known: usize,
    a: &[R::Coef],
    factor: impl Fn(usize) -> R::Coef,
) {
    let mut start = known;
    let step = ring.group(f.len());
    while start < f.len() {
        let (earlier, later) = f.split_at_mut(start);
        let len = later.len().min(step);
        let group = &mut later[..len];
        if start > 0 {
            ring.add_product(group, start - 1, earlier, a);
        }
        let factor = &factor;
        if size_of::<R::Sum>() <= size_of::<u64>() {
            let mut factors = [R::ONE; GROUP];
            for (k, slot) in (start..start + len).zip(&mut factors) {
                *slot = factor(k);
            }
            small_triangle(ring, group, a, &factors);
        } else {
            let sum_of = |x, _| ring.sum_of(x);
            let mul_add = |sum, x, y| ring.mul_add(sum, x, y);
            vectorized!(
                ring.backend(),
                triangle(
                    group,
                    a,
                    sum_of,
                    mul_add,
                    #[inline(always)]
                    |sum, k| ring.times(sum, factor(start + k))
                )
            );
        }
        start += len;
    }
}

/// Does what [`triangle`] does for at most [`GROUP`] terms, four at a time, where sums take one register
/// each.
#[inline(never)]
fn small_triangle<R: Ring>(ring: &R, group: &mut [R::Coef], a: &[R::Coef], factors: &[R::Coef; GROUP]) {
    let mut near = [R::Coef::zeroed(); GROUP];
    convert(&mut near, a, |x| x);
    for first in (0..group.len()).step_by(4) {
        let (earlier, later) = group.split_at_mut(first);
        let mut sums: [_; 4] = std::array::from_fn(|i| ring.sum_of(*later.get(i).unwrap_or(&later[0])));
        for (&x, a) in earlier.iter().zip(near[..first + 3].windows(4).rev()) {
            sums = std::array::from_fn(|i| ring.mul_add(sums[i], x, a[i]));
        }
        for i in 0..4 {
            let Some(term) = later.get_mut(i) else { return };
            *term = ring.times(sums[i], factors[first + i]);
            for k in i + 1..4 {
                sums[k] = ring.mul_add(sums[k], *term, near[k - i - 1]);
            }
        }
    }
}
