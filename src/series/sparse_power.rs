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

/// A non-zero term b[j], as the factors of f[k − j] in the two sums of the recurrence.
#[derive(Clone, Copy)]
struct MillerTerm<C> {
    /// The index j.
    lag: usize,
    /// The factor (e + 1)·j·b[j], in the sum that is divided by k.
    weighted: C,
    /// The factor −b[j].
    plain: C,
}

/// Finishes f = a^e from its first term, for an `a` of at most [`MAX_TERMS`] non-zero terms.
pub fn pow<R: ModularRing>(ring: &R, f: &mut [R::Coef], a: &[R::Coef], a0_inverse: R::Coef, e: R::Coef) {
    let zero = R::Coef::zeroed();
    let support = a.iter().enumerate().skip(1).filter(|(_, term)| **term != zero);
    let terms: ArrayVec<MillerTerm<R::Coef>, MAX_TERMS> = support
        .map(|(j, &term)| {
            let b = ring.product(term, a0_inverse);
            let weight = ring.product(ring.add(e, R::ONE), ring.residue(j as u64));
            MillerTerm { lag: j, weighted: ring.product(b, weight), plain: ring.neg(b) }
        })
        .collect();
    let terms = &terms[..];
    let mut active = 0;
    vectorized!(ring.backend(), {
        for k in 1..f.len() {
            active += usize::from(terms.get(active).is_some_and(|term| term.lag == k));
            let mut weighted = ring.sum_of(zero);
            let mut plain = weighted;
            // The latest term goes last, so that the rest need not wait for it.
            for term in terms[..active].iter().rev() {
                weighted = ring.mul_add(weighted, term.weighted, f[k - term.lag]);
                plain = ring.mul_add(plain, term.plain, f[k - term.lag]);
            }
            f[k] = ring.add(ring.times(weighted, ring.reciprocal(k)), ring.reduce(plain));
        }
    });
}
