//! The product of two long series with few terms, such as theta series.

use crate::error::Result;
use crate::memory::{Budget, List};
use crate::ring::{ModularRing, Word};

/// Shorter factors are not searched for zeros.
const MIN_LEN: usize = 1 << 12;
/// Transforms cost about as much as this many pairs of terms, for each term of the result.
const PAIRS_PER_TERM: usize = 4;

/// Fills `out` with the first terms of a product if both factors are sparse enough, and returns whether it did.
pub fn product<R: ModularRing>(
    ring: &R,
    out: &mut [R::Coef],
    [a, b]: [&[R::Coef]; 2],
    budget: &Budget,
) -> Result<bool> {
    if a.len().min(b.len()) < MIN_LEN {
        return Ok(false);
    }
    let most = (PAIRS_PER_TERM * out.len()).isqrt();
    let Some(left) = few_terms(a, most, budget)? else { return Ok(false) };
    let Some(right) = few_terms(b, most, budget)? else { return Ok(false) };
    out.fill(Word::ZERO);
    let m = ring.modulus();
    for &(i, x) in left.iter() {
        let weight = u128::from(m.weight(x.into()));
        for &(j, y) in right.iter() {
            let Some(term) = out.get_mut(i + j) else { break };
            *term = ring.add(*term, Word::truncate(m.reduce_weighted(weight * u128::from(y.into()))));
        }
    }
    Ok(true)
}

/// Returns the terms that are not zero with their indices, unless they are more than `most`.
fn few_terms<C: Word>(series: &[C], most: usize, budget: &Budget) -> Result<Option<List<(usize, C)>>> {
    let terms = series.iter().copied().enumerate().filter(|&(_, term)| term != C::ZERO);
    if terms.clone().nth(most).is_some() {
        return Ok(None);
    }
    List::collect(terms, budget).map(Some)
}
