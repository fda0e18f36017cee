//! The plain definitions of the functions on whole polynomials. They share nothing with the library.

use std::mem;

use super::oracle::{Oracle, padded, term};

/// A numerator and a denominator.
pub type Fraction = (Vec<u64>, Vec<u64>);

fn reversed(a: &[u64]) -> Vec<u64> {
    a.iter().rev().copied().collect()
}

fn without_trailing_zeros(mut a: Vec<u64>) -> Vec<u64> {
    while a.last() == Some(&0) {
        a.pop();
    }
    a
}

/// Returns the `len` digits of a number in base `m`, lowest first.
pub fn digits(mut number: u64, m: u64, len: usize) -> Vec<u64> {
    let mut digits = Vec::new();
    for _ in 0..len {
        digits.push(number % m);
        number /= m;
    }
    digits
}

/// Returns `n` terms of a − bc.
fn minus_product(ring: &Oracle, a: &[u64], b: &[u64], c: &[u64], n: usize) -> Vec<u64> {
    (0..n).map(|k| ring.sub(term(a, k), ring.coefficient(b, c, k))).collect()
}

/// Returns the quotient and the remainder, by long division from the highest term down.
pub fn divrem(ring: &Oracle, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let quotient_len = (a.len() + 1).saturating_sub(b.len());
    let quotient = reversed(&ring.div(&reversed(a), &reversed(b), quotient_len));
    let remainder = minus_product(ring, a, &quotient, b, b.len() - 1);
    (quotient, remainder)
}

/// Returns `n` terms of a(x + c), by Horner's rule.
pub fn taylor_shift(ring: &Oracle, a: &[u64], c: u64, n: usize) -> Vec<u64> {
    let mut sum: Vec<u64> = Vec::new();
    for &coefficient in a.iter().rev() {
        // The sum becomes coefficient + x·sum, and then gains c times the old sum.
        sum.insert(0, coefficient);
        for k in 1..sum.len() {
            sum[k - 1] = ring.add(sum[k - 1], ring.times(c, sum[k]));
        }
        sum.truncate(n);
    }
    padded(&sum, n)
}

/// Returns the whole product of factors that each have at least one term.
pub fn product(ring: &Oracle, factors: &[Vec<u64>]) -> Vec<u64> {
    let mut product = vec![1];
    for factor in factors {
        product = ring.mul(&product, factor, product.len() + factor.len() - 1);
    }
    product
}

pub fn values(ring: &Oracle, a: &[u64], points: &[u64]) -> Vec<u64> {
    points.iter().map(|&x| ring.evaluate(a, x)).collect()
}

/// Returns the order of the shortest recurrence, by the algorithm of Berlekamp and Massey.
pub fn least_order(ring: &Oracle, a: &[u64]) -> usize {
    let mut order = 0;
    let mut connection = vec![1];
    // These three describe the last step at which the order grew, which was `gap` steps ago.
    let mut old_connection = vec![1];
    let mut old_inverse = 1;
    let mut gap = 0;
    for k in 0..a.len() {
        gap += 1;
        let discrepancy = ring.coefficient(&connection, a, k);
        if discrepancy == 0 {
            continue;
        }
        let scale = ring.times(discrepancy, old_inverse);
        let mut corrected = padded(&connection, connection.len().max(gap + old_connection.len()));
        for (slot, &old) in corrected[gap..].iter_mut().zip(&old_connection) {
            *slot = ring.sub(*slot, ring.times(scale, old));
        }
        if 2 * order <= k {
            order = k + 1 - order;
            old_connection = connection;
            old_inverse = ring.inverse(discrepancy).unwrap();
            gap = 0;
        }
        connection = corrected;
    }
    order
}

/// Returns whether each term of `a` past the order follows from the terms before it by the `recurrence`.
pub fn recurrence_holds(ring: &Oracle, recurrence: &[u64], a: &[u64]) -> bool {
    let mut connection = ring.negated(recurrence);
    connection.insert(0, 1);
    (recurrence.len()..a.len()).all(|k| ring.coefficient(&connection, a, k) == 0)
}

/// Returns the Padé approximant if there is one, by the extended Euclidean algorithm on x^n and `a`.
pub fn pade(ring: &Oracle, a: &[u64], numerator_len: usize, denominator_len: usize) -> Option<Fraction> {
    if denominator_len == 0 {
        return None;
    }
    let n = numerator_len + denominator_len - 1;
    // Each remainder is its cofactor times a, modulo x^n.
    let mut old_remainder = vec![0; n];
    old_remainder.push(1);
    let mut old_cofactor = Vec::new();
    let mut remainder = without_trailing_zeros(padded(a, n));
    let mut cofactor = vec![1];
    while remainder.len() > numerator_len {
        let (quotient, next_remainder) = divrem(ring, &old_remainder, &remainder);
        let next_len = quotient.len() + cofactor.len() - 1;
        let next_cofactor = minus_product(ring, &old_cofactor, &quotient, &cofactor, next_len);
        old_remainder = mem::replace(&mut remainder, without_trailing_zeros(next_remainder));
        old_cofactor = mem::replace(&mut cofactor, next_cofactor);
    }
    // Only a power of x can divide both, so the fraction is in lowest terms if this inverse exists.
    let scale = ring.inverse(cofactor[0])?;
    Some((ring.mul(&remainder, &[scale], numerator_len), ring.mul(&cofactor, &[scale], denominator_len)))
}

/// Returns the Padé approximant if there is one, by trying every denominator of at least one term.
pub fn pade_by_search(
    ring: &Oracle,
    a: &[u64],
    numerator_len: usize,
    denominator_len: usize,
) -> Option<Fraction> {
    let n = numerator_len + denominator_len - 1;
    // The degrees rise, so the first fraction that fits is in lowest terms.
    for number in 0..ring.0.pow(denominator_len as u32 - 1) {
        let denominator = digits(1 + number * ring.0, ring.0, denominator_len);
        if (numerator_len..n).all(|k| ring.coefficient(&denominator, a, k) == 0) {
            return Some((ring.mul(&denominator, a, numerator_len), denominator));
        }
    }
    None
}
