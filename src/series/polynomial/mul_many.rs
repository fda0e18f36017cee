//! The product of many polynomials, by halves that have about as many terms.

use bytemuck::Zeroable;

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign};
use crate::ring::{ModularRing, Ring};
use crate::series::product;

/// Factors of up to this many terms are multiplied without lanes.
const MAX_SCALAR_LEN: usize = 6;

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
    // The cut falls at the border that is nearest to the middle, so the depth is logarithmic.
    let mut count = 1;
    let mut cut = lens[0];
    while count + 1 < lens.len() && 2 * cut + lens[count] <= factors.len() {
        cut += lens[count];
        count += 1;
    }
    let (left, right) = factors.split_at_mut(cut);
    let left_len = multiply_in_place(engine, left, &lens[..count], spare, scratch)?;
    let right_len = multiply_in_place(engine, right, &lens[count..], spare, scratch)?;

    let len = spare.len().min(left_len + right_len - 1);
    let a = &left[..left_len];
    let b = &right[..right_len];
    if left_len.max(right_len) <= MAX_SCALAR_LEN {
        scalar_product(engine.ring(), &mut spare[..len], a, b);
    } else {
        product::mul(engine, &mut spare[..len], a, b, scratch.nested())?;
    }
    factors[..len].copy_from_slice(&spare[..len]);
    Ok(len)
}

/// Fills `out` with the low terms of ab, and is no longer than that product.
#[inline(always)]
fn scalar_product<R: ModularRing>(ring: &R, out: &mut [R::Coef], a: &[R::Coef], b: &[R::Coef]) {
    for (k, out) in out.iter_mut().enumerate() {
        let mut sum = ring.sum_of(Zeroable::zeroed());
        for i in 0..MAX_SCALAR_LEN {
            if let Some((&x, &y)) = a.get(i).zip(b.get(k.wrapping_sub(i))) {
                sum = ring.mul_add(sum, x, y);
            }
        }
        *out = ring.reduce(sum);
    }
}
