//! The pairs of terms that an online product leaves to dot products.

use crate::formula::run::Kind;

/// Returns `sum` + Σ a[i]·b[k − i], over the pairs that have an index below `K::NEAR`.
#[inline(always)]
pub fn near_pairs<K: Kind>(kind: &K, sum: K::Coef, a: &[K::Coef], b: &[K::Coef], k: usize) -> K::Coef {
    if k < 2 * K::NEAR || k >= a.len().min(b.len()) {
        // The two groups of pairs may overlap, or run past the end of a factor.
        let sum = one_sided_pairs(kind, sum, a, b, k, 0);
        return one_sided_pairs(kind, sum, b, a, k, K::NEAR);
    }
    let first = ..K::NEAR;
    let last = k + 1 - K::NEAR..k + 1;
    if std::ptr::eq(a, b) {
        let half = kind.dot(K::ZERO, &a[first], &b[last]);
        return kind.add(sum, kind.add(half, half));
    }
    // The second dot product starts from zero, so that it need not wait for the first.
    let with_first_of_a = kind.dot(sum, &a[first], &b[last.clone()]);
    let with_first_of_b = kind.dot(K::ZERO, &b[first], &a[last]);
    kind.add(with_first_of_a, with_first_of_b)
}

/// Returns `sum` + Σ a[i]·b[k − i], over the pairs with i < `K::NEAR` and k − i ≥ `least`.
fn one_sided_pairs<K: Kind>(
    kind: &K,
    sum: K::Coef,
    a: &[K::Coef],
    b: &[K::Coef],
    k: usize,
    least: usize,
) -> K::Coef {
    let from = (k + 1).saturating_sub(b.len());
    let to = a.len().min(K::NEAR).min((k + 1).saturating_sub(least));
    if from < to { kind.dot(sum, &a[from..to], &b[k + 1 - to..=k - from]) } else { sum }
}
