//! The little arithmetic on 64-bit limbs that reconstruction needs, in slices that are never resized.
//! Big-number crates would abort when memory runs out.

use bytemuck::cast_slice;

/// The digits of a limb in a product by transforms.
pub const DIGITS: usize = 4;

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
pub fn distance(out: &mut [u64], x: &[u64], t: u64, y: &[u64]) -> bool {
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

/// Spreads x over the front of `digits`, and returns that.
#[inline(always)]
pub fn to_digits<'d>(digits: &'d mut [u64], x: &[u64]) -> &'d [u64] {
    let digits = &mut digits[..DIGITS * x.len()];
    digits.iter_mut().zip(cast_slice::<u64, u16>(x)).for_each(|(digit, &part)| *digit = part.into());
    digits
}

/// Sets x from digits of any size.
pub fn from_digits(x: &mut [u64], digits: &[u64]) {
    let mut carry = 0u128;
    for (limb, digits) in x.iter_mut().zip(digits.as_chunks::<DIGITS>().0) {
        carry += digits.iter().zip(0..).map(|(&digit, i)| u128::from(digit) << (16 * i)).sum::<u128>();
        (*limb, carry) = (carry as u64, carry >> 64);
    }
}
