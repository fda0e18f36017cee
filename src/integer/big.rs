//! Products of long numbers.

use std::cell::RefCell;

use super::Resources;
use super::convolution::{Convolution, PrimeConvolver, SIZE, to_digits};
use super::limbs::add_multiple;
use crate::error::Result;
use crate::memory::Lease;

/// From this many limbs in the shorter factor on, transforms are faster.
pub const TRANSFORM_LIMBS: usize = 128;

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
