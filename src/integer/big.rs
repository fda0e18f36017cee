//! Products of long numbers.

use std::cell::RefCell;

use super::Resources;
use super::convolution::{Convolution, PrimeConvolver, SIZE, to_digits};
use crate::error::Result;
use crate::memory::Lease;
use crate::ring::Word;

/// From this many limbs in the shorter factor on, transforms are faster.
pub const TRANSFORM_LIMBS: usize = 128;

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

pub struct BigMultiplier<'a> {
    pub resources: Resources<'a>,
    pub convolvers: [PrimeConvolver<'a>; 3],
    /// For arithmetic that is lent no scratch.
    lease: RefCell<Lease<'a>>,
}

impl<'a> BigMultiplier<'a> {
    pub fn new(resources: Resources<'a>) -> Result<Self> {
        Ok(Self {
            resources,
            convolvers: Convolution::convolvers(resources),
            lease: RefCell::new(resources.workspaces.lease()?),
        })
    }

    /// Sets `out`, which is zero and as long as both factors, to their product.
    pub fn multiply(&self, out: &mut [u64], [a, b]: [&[u64]; 2]) -> Result<()> {
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if short.len() < TRANSFORM_LIMBS {
            short.iter().enumerate().for_each(|(i, &factor)| add_multiple(&mut out[i..], long, factor));
            return Ok(());
        }
        let mut lease = self.lease.borrow_mut();
        let mut scratch = lease.scratch();
        let [x, y] = [a, b].map(|factor| (64 * factor.len()).div_ceil(SIZE));
        let of_a = scratch.take(x)?;
        let of_b = scratch.take(y)?;
        to_digits(of_a, (a, false), 0);
        to_digits(of_b, (b, false), 0);
        Convolution::new(&self.convolvers, [0, x + y - 1], [of_a, of_b], &mut scratch)?.read(
            out,
            0..x + y - 1,
            0,
        );
        Ok(())
    }
}
