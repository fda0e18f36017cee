//! The pairs of terms that an online product leaves to dot products.

use crate::formula::run::Kind;

/// `sum` + Σ a[i]·b[k − i], over the pairs that have an index below [`Kind::NEAR`].
#[inline(always)]
pub fn near_pairs<K: Kind>(kind: &K, sum: K::Coef, a: &[K::Coef], b: &[K::Coef], k: usize) -> K::Coef {
    if k < 2 * K::NEAR || k >= a.len().min(b.len()) {
        return some_pairs(kind, some_pairs(kind, sum, a, b, k, 0), b, a, k, K::NEAR);
    }
    let first = ..K::NEAR;
    let last = k + 1 - K::NEAR..k + 1;
    if std::ptr::eq(a, b) {
        let half = kind.dot(K::ZERO, &a[first], &b[last]);
        return kind.add(sum, kind.add(half, half));
    }
    // Neither waits for the other.
    kind.add(kind.dot(sum, &a[first], &b[last.clone()]), kind.dot(K::ZERO, &b[first], &a[last]))
}

/// Those with one of the first terms of a, and a term of b from `least` on.
fn some_pairs<K: Kind>(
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
