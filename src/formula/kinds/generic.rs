//! The routines and online products of a kind that has only a product of its own.

use crate::error::{ErrorCode, Result};
use crate::formula::ir::Routine;
use crate::formula::run::{OnlineProducts, ProductShape};
use crate::memory::{List, Scratch, clip};
use crate::series::generic::product::{Block, Multiplies, add_terms};
use crate::series::generic::{SeriesProduct, compose, solvers};

/// Online products by doubling blocks. The pairs of terms whose smaller index is from s up to 2s are multiplied
/// in blocks of s terms.
pub struct OnlineGeneric<'a, 's, K> {
    pub kind: &'a K,
    pub shapes: &'a [ProductShape],
    pub scratch: Scratch<'s>,
}

impl<K: Multiplies> OnlineGeneric<'_, '_, K> {
    /// Adds the product of two blocks to `out`, which starts at the index k. The `early` block starts at the
    /// index `size`, and the `late` one at k − `size`.
    fn add_blocks(
        &mut self,
        out: &mut [K::Coef],
        k: usize,
        size: usize,
        early: &[K::Coef],
        late: &[K::Coef],
    ) -> Result<()> {
        let blocks = [Block { first: size, terms: early }, Block { first: k - size, terms: late }];
        add_terms(self.kind, out, k, blocks, self.scratch.nested())
    }
}

impl<K: Multiplies> OnlineProducts<K::Coef> for OnlineGeneric<'_, '_, K> {
    fn advance(
        &mut self,
        product: usize,
        out: &mut [K::Coef],
        [a, b]: [&[K::Coef]; 2],
        k: usize,
    ) -> Result<()> {
        let kind = self.kind;
        let mut size = K::NEAR;
        while k.is_multiple_of(size) && k >= 2 * size {
            let len = (out.len() - k).min(2 * size - 1);
            let out = &mut out[k..k + len];
            let early = |factor| clip(clip(factor, size..2 * size), 0..len);
            let late = |factor| clip(clip(factor, k - size..k), 0..len);
            if k == 2 * size {
                // The early block is the late one, so this pair has no mirror image.
                self.add_blocks(out, k, size, early(a), late(b))?;
            } else if self.shapes[product].is_square {
                // A pair and its mirror image are equal, so one product with a doubled factor serves both.
                let doubled = List::collect(early(a).iter().map(|&x| kind.add(x, x)), self.scratch.budget())?;
                self.add_blocks(out, k, size, &doubled, late(b))?;
            } else {
                self.add_blocks(out, k, size, early(a), late(b))?;
                self.add_blocks(out, k, size, early(b), late(a))?;
            }
            size *= 2;
        }
        Ok(())
    }
}

/// Runs one of the routines of [`SOLVING`](crate::formula::capabilities::SOLVING).
pub fn routine<K: Multiplies>(
    kind: &K,
    routine: Routine,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    match routine {
        Routine::Quotient => solvers::quotient(kind, out, [a, b], scratch),
        Routine::Euler => solvers::exp_of_integral(kind, out, &a[1..], scratch),
        Routine::Exp => solvers::exp(kind, out, a, scratch),
        Routine::Compose(_) => compose::compose(kind, out, a, b, 1, scratch),
        Routine::Revert => {
            let divide = |q: &mut [K::Coef], operands: [&[K::Coef]; 2], scratch: Scratch| {
                solvers::quotient(kind, q, operands, scratch)
            };
            revert(kind, out, a, divide, scratch)
        }
        Routine::Log | Routine::Power(_) | Routine::WholePower(_) | Routine::Elementary(_) => {
            Err(ErrorCode::Argument)
        }
    }
}

/// Fills `out` with the reversion of a, given the kind's way to `divide` series.
pub fn revert<K: SeriesProduct>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    divide: impl FnOnce(&mut [K::Coef], [&[K::Coef]; 2], Scratch) -> Result<()>,
    mut scratch: Scratch,
) -> Result<()> {
    if out.len() == 1 {
        out[0] = K::ZERO;
        return Ok(());
    }
    let mut x_over_a = List::filled(K::ZERO, out.len() - 1, scratch.budget())?;
    let one = [kind.whole(1)];
    let a_over_x = &a[1..];
    divide(&mut x_over_a, [&one[..], a_over_x], scratch.nested())?;
    compose::revert(kind, out, &x_over_a, scratch)
}
