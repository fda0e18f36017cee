//! The product of many polynomials, by parts of about the same degree.

use bytemuck::Zeroable;

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring, Word};
use crate::series::product;

/// The highest degree of a product that [`short_product_of_many`] takes.
const MAX_SHORT_DEGREE: usize = 16;
/// Short factors are gathered into groups of up to this degree, which share a pass over the product.
const GROUP_DEGREE: usize = 4;
/// Parts have this degree times a power of two, so that the product of two just fits a transform.
const PART_DEGREE: usize = 31;

/// Fills `out` with the first terms of a product, and spoils the `factors`. They lie back to back, and have these
/// `lens`.
pub fn mul_many<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    factors: &mut [Coef<E>],
    lens: &[usize],
    mut scratch: Scratch,
) -> Result<()> {
    if lens.is_empty() {
        assign(out, &[E::Ring::ONE]);
    } else if lens.contains(&0) {
        assign(out, &[]);
    } else {
        let len = multiply_in_place(engine, factors, lens, out, &mut scratch)?;
        assign(out, &factors[..len]);
    }
    Ok(())
}

/// Replaces the first terms of `factors` by their product, cut to the length of `spare`. Returns its length.
fn multiply_in_place<E: Modular>(
    engine: &E,
    factors: &mut [Coef<E>],
    lens: &[usize],
    spare: &mut [Coef<E>],
    scratch: &mut Scratch,
) -> Result<usize> {
    if lens.len() == 1 {
        return Ok(factors.len().min(spare.len()));
    }
    if is_short_product_of_many(factors.len(), lens) {
        return Ok(short_product_of_many(engine.ring(), factors, lens).min(spare.len()));
    }

    let count = first_part(factors.len(), lens);
    let cut = lens[..count].iter().sum();
    let (left, right) = factors.split_at_mut(cut);
    let left_len = multiply_in_place(engine, left, &lens[..count], spare, scratch)?;
    let right_len = multiply_in_place(engine, right, &lens[count..], spare, scratch)?;

    let len = spare.len().min(left_len + right_len - 1);
    product::mul(engine, &mut spare[..len], &left[..left_len], &right[..right_len], scratch.nested())?;
    factors[..len].copy_from_slice(&spare[..len]);
    Ok(len)
}

/// Returns how many factors go into the first part. It has at least one, and leaves at least one. Any two cuts in a
/// row take away half the degree, so the depth of the recursion is logarithmic.
fn first_part(total_len: usize, lens: &[usize]) -> usize {
    let degree = total_len - lens.len();
    let mut room = if degree > PART_DEGREE {
        PART_DEGREE << ((degree - 1) / PART_DEGREE).ilog2()
    } else {
        degree.div_ceil(2)
    };
    let mut count = 0;
    // Whole runs go first, since their sums are vectorised.
    for run_len in [64, 8, 1] {
        for run in lens[count..lens.len() - 1].chunks_exact(run_len) {
            let run_degree = run.iter().sum::<usize>() - run_len;
            let Some(rest) = room.checked_sub(run_degree) else { break };
            room = rest;
            count += run_len;
        }
    }
    count.max(1)
}

/// Whether [`short_product_of_many`] takes factors of these `lens`, which add up to `total_len`.
pub fn is_short_product_of_many(total_len: usize, lens: &[usize]) -> bool {
    let is_short = |len: &usize| (1..=GROUP_DEGREE + 1).contains(len);
    total_len <= lens.len() + MAX_SHORT_DEGREE && !lens.is_empty() && lens.iter().all(is_short)
}

/// Replaces the first terms of `factors` by their product, without lanes. Returns its length.
pub fn short_product_of_many<R: ModularRing>(ring: &R, factors: &mut [R::Coef], lens: &[usize]) -> usize {
    let mut product = Partial::default();
    let mut group = Partial::default();
    let mut rest = &*factors;
    for &len in lens {
        let factor = rest.split_off(..len).expect("the lengths add up");
        // A sum of wide products takes three times as long to reduce as one product, so groups would not pay.
        if let [c, top] = *factor
            && top == R::ONE
            && !ring.modulus().is_narrow()
        {
            product.multiply_by_monic(ring, c);
            continue;
        }
        if group.len + len - 1 > GROUP_DEGREE + 1 {
            product.multiply::<R, { GROUP_DEGREE + 1 }>(ring, group.terms());
            group.len = 0;
        }
        if len == 2 {
            group.multiply::<R, 2>(ring, factor);
        } else {
            group.multiply::<R, { GROUP_DEGREE + 1 }>(ring, factor);
        }
    }
    if group.len > 0 {
        product.multiply::<R, { GROUP_DEGREE + 1 }>(ring, group.terms());
    }
    factors[..product.len].copy_from_slice(product.terms());
    product.len
}

/// The product of the factors so far. It has no terms before the first factor.
struct Partial<C> {
    /// Term k is at index k + [`GROUP_DEGREE`], behind zeros.
    padded: [C; GROUP_DEGREE + MAX_SHORT_DEGREE + 1],
    len: usize,
}

impl<C: Copy + Zeroable> Default for Partial<C> {
    fn default() -> Self {
        Self { padded: [C::zeroed(); _], len: 0 }
    }
}

impl<C: Word> Partial<C> {
    fn terms(&self) -> &[C] {
        &self.padded[GROUP_DEGREE..][..self.len]
    }

    /// Multiplies by x + c.
    #[inline(always)]
    fn multiply_by_monic<R: ModularRing<Coef = C>>(&mut self, ring: &R, c: C) {
        if self.len == 0 {
            return self.multiply::<R, 2>(ring, &[c, C::ONE]);
        }
        let m = ring.modulus();
        let weight = u128::from(m.weight(c.into()));
        let terms = &mut self.padded[GROUP_DEGREE..][..=self.len];
        let mut before = C::ZERO;
        for term in &mut terms[..self.len] {
            let times_c = m.reduce_weighted(weight * u128::from((*term).into()));
            before = std::mem::replace(term, ring.add(before, C::truncate(times_c)));
        }
        terms[self.len] = before;
        self.len += 1;
    }

    /// Multiplies by a `factor` of up to `N` terms.
    #[inline(always)]
    fn multiply<R: ModularRing<Coef = C>, const N: usize>(&mut self, ring: &R, factor: &[C]) {
        let mut weights = [C::zeroed(); N];
        for (j, weight) in weights.iter_mut().enumerate() {
            *weight = factor.get(j).copied().unwrap_or(C::zeroed());
        }
        if self.len == 0 {
            self.padded[GROUP_DEGREE..=2 * GROUP_DEGREE].fill(C::zeroed());
            self.padded[GROUP_DEGREE..][..N].copy_from_slice(&weights);
            self.len = factor.len();
            return;
        }

        // Most factors are monic, which spares the reduction of the top term.
        let top = self.padded[GROUP_DEGREE + self.len - 1];
        let is_monic = factor.last() == Some(&R::ONE);
        self.len += factor.len() - 1;
        for k in (0..self.len - usize::from(is_monic)).rev() {
            let window = &mut self.padded[GROUP_DEGREE + k + 1 - N..][..N];
            let mut sum = ring.sum_of(C::zeroed());
            for (&term, &weight) in window.iter().rev().zip(&weights) {
                sum = ring.mul_add(sum, term, weight);
            }
            window[N - 1] = ring.reduce(sum);
        }
        if is_monic {
            self.padded[GROUP_DEGREE + self.len - 1] = top;
        }
    }
}
