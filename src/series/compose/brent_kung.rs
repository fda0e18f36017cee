//! The modular engines' part in [Brent and Kung's composition](generic::compose::compose).

use bytemuck::Zeroable;

use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::memory::Scratch;
use crate::ring::{GROUP, ModularRing, Ring};
use crate::series::generic::compose::Composes;
use crate::series::{generic, product};

/// Fills `out` with a(b), for a b that starts at x^order.
pub fn compose<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    b: &[Coef<E>],
    order: usize,
    scratch: Scratch,
) -> Result<()> {
    generic::compose::compose(&OnEngine(engine), out, a, b, order, scratch)
}

struct OnEngine<'a, E>(&'a E);

impl<E: Modular> Composes for OnEngine<'_, E> {
    type Term = Coef<E>;

    /// A sum of this many products needs only one reduction.
    const MAX_STEPS: usize = GROUP;

    fn zero_and_one(&self) -> [Coef<E>; 2] {
        [Zeroable::zeroed(), E::Ring::ONE]
    }

    fn multiply(&self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2], scratch: Scratch) -> Result<()> {
        product::mul(self.0, out, a, b, scratch)
    }

    fn add_combination(
        &self,
        out: &mut [Coef<E>],
        weights: &[Coef<E>],
        table: &[Coef<E>],
        steps: usize,
        _: Scratch,
    ) -> Result<()> {
        let ring = self.0.ring();
        vectorized!(ring.backend(), {
            for (out, row) in out.iter_mut().zip(table.chunks_exact(steps)) {
                let pairs = weights.iter().zip(row);
                let sum = pairs.fold(ring.sum_of(*out), |sum, (&x, &y)| ring.mul_add(sum, x, y));
                *out = ring.reduce(sum);
            }
        });
        Ok(())
    }
}
