//! Arithmetic on slices of 64-bit limbs, least significant first. Nothing here allocates.

use num_modular::Normalized2by1Divisor;

use crate::lanes::word_inverse;
use crate::ring::Word;

/// A product by up to this many limbs is faster by rows than by columns.
const MAX_ROWS: usize = 4;

/// Returns how many limbs hold `count` times the product of `count` primes of up to 50 bits, and a sign.
#[inline]
pub fn for_primes(count: usize) -> usize {
    (50 * count + count.ilog2() as usize + 2).div_ceil(64)
}

/// Returns x without its leading zeros.
#[inline]
pub fn trimmed(x: &[u64]) -> &[u64] {
    let len = x.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
    &x[..len]
}

/// Negates x modulo the power of 2 that it has room for.
pub fn negate(x: &mut [u64]) {
    let mut is_carrying = true;
    for limb in x {
        (*limb, is_carrying) = (!*limb).overflowing_add(is_carrying.into());
    }
}

/// Multiplies x, which has room for the product, by a factor.
pub fn multiply(x: &mut [u64], factor: u64) {
    let mut carry = 0;
    for limb in x {
        let product = u128::from(*limb) * u128::from(factor) + carry;
        *limb = product as u64;
        carry = product >> 64;
    }
}

/// Divides x by a word that is not zero, and returns the remainder.
#[inline]
pub fn divide(x: &mut [u64], divisor: u64) -> u64 {
    let shift = divisor.leading_zeros();
    let by_top = Normalized2by1Divisor::<u64>::new(divisor << shift);
    let mut rest = 0u64;
    for limb in x.iter_mut().rev() {
        (*limb, rest) = by_top.div_rem_2by1((u128::from(rest) << 64) | (u128::from(*limb) << shift));
    }
    rest >> shift
}

/// Subtracts a number from x, which is no smaller.
pub fn subtract(x: &mut [u64], mut amount: u128) {
    for limb in x {
        let (rest, wraps) = limb.overflowing_sub(amount as u64);
        *limb = rest;
        amount = (amount >> 64) + u128::from(wraps);
        if amount == 0 {
            break;
        }
    }
}

/// Adds x·`factor` to the front of `sum`, which has room for the carry.
#[inline]
pub fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64) {
    let (row, above) = sum.split_at_mut(x.len());
    let mut carry = 0u64;
    for (limb, &x) in row.iter_mut().zip(x) {
        let total = u128::from(x) * u128::from(factor) + u128::from(*limb) + u128::from(carry);
        *limb = total as u64;
        carry = (total >> 64) as u64;
    }
    for limb in above {
        let (total, wraps) = limb.overflowing_add(carry);
        *limb = total;
        if !wraps {
            break;
        }
        carry = 1;
    }
}

/// Adds ab to `sum`, which has room for the result, by the schoolbook method.
#[inline]
pub fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    for (i, &factor) in short.iter().enumerate() {
        add_multiple(&mut sum[i..], long, factor);
    }
}

/// Adds the columns of ab from `first` on to `sum`, which has room for the carry. The carries of earlier
/// columns are left out. b is no longer than a.
#[inline(always)]
pub fn add_columns(sum: &mut [u64], a: &[u64], b: &[u64], first: usize) {
    if b.len() <= MAX_ROWS {
        for (i, &factor) in b.iter().enumerate() {
            let skipped = first.saturating_sub(i);
            if skipped < a.len() {
                add_multiple(&mut sum[i + skipped - first..], &a[skipped..], factor);
            }
        }
        return;
    }
    let (columns, above) = sum.split_at_mut((a.len() + b.len() - 1).saturating_sub(first));
    let mut carry = 0u128;
    for (limb, k) in columns.iter_mut().zip(first..) {
        let from = (k + 1).saturating_sub(b.len());
        let to = a.len().min(k + 1);
        let pairs = a[from..to].iter().zip(b[k + 1 - to..][..to - from].iter().rev());
        let (low, high) = pairs.fold((carry + u128::from(*limb), 0), |sum, (&x, &y)| u64::mul_add(sum, x, y));
        *limb = low as u64;
        carry = u128::from(high) << 64 | low >> 64;
    }
    for limb in above {
        if carry == 0 {
            break;
        }
        carry += u128::from(*limb);
        *limb = carry as u64;
        carry >>= 64;
    }
}

/// Sets x to |x − y|, and returns whether y was larger. Both are equally long.
#[inline]
pub fn distance(x: &mut [u64], y: &[u64]) -> bool {
    let is_below = x.iter().rev().lt(y.iter().rev());
    let mut borrow = false;
    for (x, &y) in x.iter_mut().zip(y) {
        let (larger, smaller) = if is_below { (y, *x) } else { (*x, y) };
        let (rest, wraps) = larger.overflowing_sub(smaller);
        *x = rest.wrapping_sub(borrow.into());
        borrow = wraps || (rest == 0 && borrow);
    }
    is_below
}

/// Sets `out` to |x − t·y|, and returns whether x − t·y is negative. It reads as many limbs as `out` has.
#[inline]
pub fn distance_to_multiple(out: &mut [u64], x: &[u64], t: u64, y: &[u64]) -> bool {
    let mut carry = 0i128;
    for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        carry += i128::from(x) - i128::from(t) * i128::from(y);
        *out = carry as u64;
        carry >>= 64;
    }
    if carry < 0 {
        negate(out);
    }
    carry < 0
}

/// Fills `out` with the limbs of x/`divisor`, for an odd divisor. Returns whether the division is exact, and
/// otherwise `out` has no meaning. The limbs of x come least first.
#[inline]
pub fn divide_exactly<'o>(
    out: impl IntoIterator<Item = &'o mut u64>,
    x: impl Iterator<Item = u64>,
    divisor: u64,
) -> bool {
    let inverse = word_inverse(divisor);
    let mut borrow = 0u64;
    for (digit, limb) in out.into_iter().zip(x) {
        let (rest, wraps) = limb.overflowing_sub(borrow);
        *digit = rest.wrapping_mul(inverse);
        borrow = ((u128::from(*digit) * u128::from(divisor)) >> 64) as u64 + u64::from(wraps);
    }
    borrow == 0
}
