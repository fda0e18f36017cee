//! The little arithmetic on 64-bit limbs that reconstruction needs, in slices that are never resized.
//! Big-number crates would abort when memory runs out.

use crate::ring::Word;

/// The limbs that hold `count` times the product of `count` primes, and a sign.
pub fn for_primes(count: usize) -> usize {
    (50 * count + count.ilog2() as usize + 2).div_ceil(64)
}

/// Multiplies x, which has room, by a factor.
pub fn multiply(x: &mut [u64], factor: u64) {
    let mut carry = 0;
    for limb in x {
        let product = u128::from(*limb) * u128::from(factor) + carry;
        (*limb, carry) = (product as u64, product >> 64);
    }
}

/// The limbs of x over an odd divisor that divides it, least first, given the divisor's inverse modulo 2^64.
pub fn exact_quotient(x: &[u64], divisor: u64, inverse: u64) -> impl Iterator<Item = u64> {
    x.iter().scan(0, move |borrow: &mut u64, &limb| {
        let (rest, wraps) = limb.overflowing_sub(*borrow);
        let digit = rest.wrapping_mul(inverse);
        *borrow = ((u128::from(digit) * u128::from(divisor)) >> 64) as u64 + u64::from(wraps);
        Some(digit)
    })
}

/// Sets `out` to |x − t·y|, and says whether that is negative. All three are equally long.
pub fn distance_to_multiple(out: &mut [u64], x: &[u64], t: u64, y: &[u64]) -> bool {
    let mut carry = 0i128;
    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        carry += i128::from(x) - i128::from(t) * i128::from(y);
        (*out, carry) = (carry as u64, carry >> 64);
    }
    if carry < 0 {
        negate(out);
    }
    carry < 0
}

/// Modulo the power of 2 that x has room for.
pub fn negate(x: &mut [u64]) {
    let mut is_carrying = true;
    x.iter_mut().for_each(|limb| (*limb, is_carrying) = (!*limb).overflowing_add(is_carrying.into()));
}

/// Adds x·`factor` to the front of `sum`, which has room for the carry.
#[inline]
pub fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64) {
    let (row, above) = sum.split_at_mut(x.len());
    let mut carry = 0;
    for (limb, &x) in row.iter_mut().zip(x) {
        let total = u128::from(x) * u128::from(factor) + u128::from(*limb) + u128::from(carry);
        (*limb, carry) = (total as u64, (total >> 64) as u64);
    }
    for limb in above {
        let wraps;
        (*limb, wraps) = limb.overflowing_add(carry);
        if !wraps {
            break;
        }
        carry = 1;
    }
}

/// Adds the columns of ab from `first` on to `sum`, which has room for the carry. It lacks the carries of earlier columns.
#[inline(always)]
pub fn add_columns(sum: &mut [u64], [a, b]: [&[u64]; 2], first: usize) {
    let (columns, above) = sum.split_at_mut((a.len() + b.len() - 1).saturating_sub(first));
    let mut carry = 0;
    for (limb, k) in columns.iter_mut().zip(first..) {
        let from = (k + 1).saturating_sub(b.len());
        let to = a.len().min(k + 1);
        let pairs = a[from..to].iter().zip(b[k + 1 - to..][..to - from].iter().rev());
        let (low, high) = pairs.fold((carry + u128::from(*limb), 0), |sum, (&x, &y)| u64::mul_add(sum, x, y));
        (*limb, carry) = (low as u64, u128::from(high) << 64 | low >> 64);
    }
    for limb in above {
        if carry == 0 {
            break;
        }
        carry += u128::from(*limb);
        (*limb, carry) = (carry as u64, carry >> 64);
    }
}

/// Sets x to |x − y|, for equally long ones. Says whether y was larger.
#[inline]
pub fn distance(x: &mut [u64], y: &[u64]) -> bool {
    let is_below = x.iter().rev().lt(y.iter().rev());
    let mut borrow = false;
    for (x, &y) in x.iter_mut().zip(y) {
        let (larger, smaller) = if is_below { (y, *x) } else { (*x, y) };
        let (rest, wraps) = larger.overflowing_sub(smaller);
        (*x, borrow) = (rest.wrapping_sub(borrow.into()), wraps || rest == 0 && borrow);
    }
    is_below
}
