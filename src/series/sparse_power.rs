//! Any power of a series with few terms, in linear time.
//!
//! f = a^e solves a·δf = e·δa·f. With b = a/a(0), that is J. C. P. Miller's recurrence
//! f[k] = Σ (e + 1)·j·b[j]·f[k − j]/k − Σ b[j]·f[k − j] over j ≥ 1.

use arrayvec::ArrayVec;
use bytemuck::Zeroable;

use crate::lanes::vectorized;
use crate::ring::{GROUP, ModularRing};

/// The most terms that are not zero. One sum holds them, and one more product.
pub const MAX_TERMS: usize = GROUP;

/// Finishes f from its first term.
pub fn pow<R: ModularRing>(ring: &R, f: &mut [R::Coef], a: &[R::Coef], a0_inverse: R::Coef, e: R::Coef) {
    let zero = R::Coef::zeroed();
    let support = a.iter().enumerate().skip(1).filter(|(_, term)| **term != zero);
    let terms: ArrayVec<_, MAX_TERMS> = support
        .map(|(j, &term)| {
            let b = ring.product(term, a0_inverse);
            (j, ring.product(b, ring.product(ring.add(e, R::ONE), ring.residue(j as u64))), ring.neg(b))
        })
        .collect();
    let terms = &terms[..];
    let mut active = 0;
    vectorized!(ring.backend(), {
        for k in 1..f.len() {
            active += usize::from(terms.get(active).is_some_and(|&(j, ..)| j == k));
            let [mut weighted, mut plain] = [ring.sum_of(zero); 2];
            // The latest term goes last, so that the rest need not wait for it.
            for &(j, of_weighted, of_plain) in terms[..active].iter().rev() {
                (weighted, plain) =
                    (ring.mul_add(weighted, of_weighted, f[k - j]), ring.mul_add(plain, of_plain, f[k - j]));
            }
            f[k] = ring.add(ring.times(weighted, ring.reciprocal(k)), ring.reduce(plain));
        }
    });
}
