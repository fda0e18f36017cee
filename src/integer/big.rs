//! Products of long numbers.

use std::cell::RefCell;

use super::convolution::{Convolution, DIGIT_BITS, PrimeConvolver, to_digits};
use super::{Resources, limbs};
use crate::error::Result;
use crate::memory::Lease;

/// From this many limbs in the shorter factor on, transforms are faster than the schoolbook method.
pub const TRANSFORM_LIMBS: usize = 128;

/// The tables and the scratch that products of long numbers need.
pub struct BigMultiplier<'a> {
    pub resources: Resources<'a>,
    pub convolvers: [PrimeConvolver<'a>; 3],
    /// The multiplier has scratch of its own, since its callers may have none to lend.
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

    /// Sets `out` to ab. It must be zero, and as long as both factors together.
    pub fn multiply(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<()> {
        if a.len().min(b.len()) < TRANSFORM_LIMBS {
            limbs::add_product(out, a, b);
            return Ok(());
        }
        let mut lease = self.lease.borrow_mut();
        let mut scratch = lease.scratch();
        let a_digits = scratch.take::<i64>((64 * a.len()).div_ceil(DIGIT_BITS))?;
        let b_digits = scratch.take::<i64>((64 * b.len()).div_ceil(DIGIT_BITS))?;
        to_digits(a_digits, a, false, 0);
        to_digits(b_digits, b, false, 0);

        let len = a_digits.len() + b_digits.len() - 1;
        let product = Convolution::new(&self.convolvers, 0..len, [a_digits, b_digits], &mut scratch)?;
        product.read(out, 0..len, 0);
        Ok(())
    }
}
