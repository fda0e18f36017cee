//! Products of long numbers, and of polynomials of them, as polynomials in a small power of two.

use std::cell::RefCell;

use super::Team;
use crate::engine::{RootTables, Transforms};
use crate::error::Result;
use crate::memory::{Lease, Scratch};
use crate::ring::{Modulus, Residues};
use crate::series::product;
use crate::threads::Threads;

/// A Fourier prime just below 2^50.
const PRIME: u64 = 0x3_fff3_4000_0001;
/// From this many limbs in the shorter factor on, transforms are faster.
pub const TRANSFORM_LIMBS: usize = 128;

/// Adds x·`factor` to the front of `sum`, which has room for the carry.
#[inline]
pub fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64) {
    let ((row, above), mut carry) = (sum.split_at_mut(x.len()), 0);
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

/// Sets x to |x − y|, for equally long ones. Says whether y was larger.
#[inline]
pub fn distance(x: &mut [u64], y: &[u64]) -> bool {
    let (is_below, mut borrow) = (x.iter().rev().lt(y.iter().rev()), false);
    for (x, &y) in x.iter_mut().zip(y) {
        let (larger, smaller) = if is_below { (y, *x) } else { (*x, y) };
        let (rest, wraps) = larger.overflowing_sub(smaller);
        (*x, borrow) = (rest.wrapping_sub(borrow.into()), wraps || rest == 0 && borrow);
    }
    is_below
}

/// The bits in a digit, such that sums of `count` products of numbers of so many `bits` fit the prime with a sign.
pub fn digit_bits(count: usize, bits: usize) -> usize {
    (2..=23).rev().find(|&size| (count * bits.div_ceil(size)) < 1 << (48 - 2 * size)).unwrap_or(1)
}

/// Fills `digits` with those of ±x·2^shift, as residues.
pub fn to_digits(digits: &mut [u64], size: usize, (x, is_negative): (&[u64], bool), shift: i64) {
    for (i, digit) in digits.iter_mut().enumerate() {
        let end = (i * size) as i64 - shift + 64;
        let own = if end <= 0 { 0 } else { super::natural::window(x, end as usize) } & ((1 << size) - 1);
        *digit = if is_negative && own != 0 { PRIME - own } else { own };
    }
}

/// Sets x, which is zero and has room, to the size of the number with these residues for digits, times 2^shift for a
/// shift below 64. Says whether it is negative.
pub fn from_digits(x: &mut [u64], size: usize, digits: &[u64], shift: usize) -> bool {
    let (mut carry, mut place, mut limbs) = (0i128, shift, x.iter_mut());
    for &digit in digits {
        carry +=
            i128::from(if digit > PRIME / 2 { digit as i64 - PRIME as i64 } else { digit as i64 }) << place;
        place += size;
        if place >= 64 {
            *limbs.next().expect("it has room") = carry as u64;
            (carry, place) = (carry >> 64, place - 64);
        }
    }
    limbs.for_each(|limb| (*limb, carry) = (carry as u64, carry >> 64));
    if carry < 0 {
        let mut is_carrying = true;
        x.iter_mut().for_each(|limb| (*limb, is_carrying) = (!*limb).overflowing_add(is_carrying.into()));
    }
    carry < 0
}

pub struct Multiplier<'a> {
    pub team: Team<'a>,
    pub modulus: Modulus,
    roots: RootTables,
    /// For arithmetic that is lent no scratch.
    lease: RefCell<Lease<'a>>,
}

impl<'a> Multiplier<'a> {
    pub fn new(team: Team<'a>) -> Result<Self> {
        Self::modulo(PRIME, team)
    }

    /// One that can only convolve, modulo another prime.
    pub fn modulo(prime: u64, team: Team<'a>) -> Result<Self> {
        Ok(Self {
            team,
            modulus: Modulus::of_prime(prime),
            roots: RootTables::default(),
            lease: RefCell::new(team.workspaces.lease()?),
        })
    }

    /// The low terms of a product of polynomials of digits.
    pub fn convolve(&self, out: &mut [u64], [a, b]: [&[u64]; 2], scratch: Scratch) -> Result<()> {
        self.team.pulse.beat(0.0)?;
        let engine = Transforms {
            ring: Residues::new(self.team.backend, &self.modulus, Threads::ONE),
            roots: &self.roots,
        };
        product::mul(&engine, out, a, b, scratch)
    }

    /// Sets `out`, which is zero and as long as both factors, to their product.
    pub fn multiply(&self, out: &mut [u64], [a, b]: [&[u64]; 2]) -> Result<()> {
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if short.len() < TRANSFORM_LIMBS {
            short.iter().enumerate().for_each(|(i, &factor)| add_multiple(&mut out[i..], long, factor));
            return Ok(());
        }
        let (mut lease, size) = (self.lease.borrow_mut(), digit_bits(1, 64 * short.len()));
        let (mut scratch, [x, y]) =
            (lease.scratch(), [a, b].map(|factor| (64 * factor.len()).div_ceil(size)));
        let (of_a, of_b, product) = (
            scratch.take(x)?,
            scratch.take(y)?,
            scratch.take((x + y - 1).min((64 * out.len()).div_ceil(size)))?,
        );
        to_digits(of_a, size, (a, false), 0);
        to_digits(of_b, size, (b, false), 0);
        self.convolve(product, [of_a, of_b], scratch)?;
        from_digits(out, size, product, 0);
        Ok(())
    }
}
