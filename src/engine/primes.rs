//! The primes of the Chinese remainders, and how many of them a product needs.

use std::ops::Range;

use super::planes::MAX_PLANES;

/// By rising size: four roomy primes, whose butterflies are a third cheaper, then the three largest
/// below 2^50 that are 1 modulo 2^30. A plan takes consecutive ones.
pub const PRIMES: [u64; 7] = [
    15 << 38 | 1,
    3 << 41 | 1,
    9 << 42 | 1,
    9 << 43 | 1,
    0x3_ffee_c000_0001,
    0x3_fff3_0000_0001,
    0x3_fff3_4000_0001,
];

pub const LARGEST_PRIMES: [u64; 3] = [PRIMES[4], PRIMES[5], PRIMES[6]];
/// Their row of [`COFACTOR_INVERSES`].
pub const LARGEST_COFACTOR_INVERSES: [u64; MAX_PLANES] = TABLES.1[2][4];

/// The fewest primes, and then the smallest, that determine a sum of `depth` products of two residues
/// modulo `m`.
///
/// `encode` centres each residue to at most (m/2)(1 + 2^−17) in size, so the sum is at most
/// depth·(m/2)²·(1 + 2^−15). With P ≥ (depth·m²/2)(1 + 2^−14), Σ y/p is then 2^−17 short of halfway
/// between two integers, and doubles compute it to 2^−49. The first four primes reach a depth of 2^48.
pub fn primes_needed(m: u64, depth: usize) -> Range<usize> {
    let bound = depth as f64 * (m as f64 * m as f64 / 2.0) * (1.0 + 1.0 / 16384.0);
    primes_reaching(bound, 1..MAX_PLANES).unwrap_or(0..MAX_PLANES)
}

/// The fewest, and then the smallest, whose product is at least `bound`, if any of those `counts` have one.
pub fn primes_reaching(bound: f64, counts: Range<usize>) -> Option<Range<usize>> {
    let mut choices = counts.flat_map(|count| (0..=PRIMES.len() - count).map(move |i| i..i + count));
    choices.find(|choice| product(choice) >= bound)
}

/// It is rounded once for each prime after the first.
pub fn product(primes: &Range<usize>) -> f64 {
    primes.len().checked_sub(1).map_or(1.0, |row| PRODUCTS[row][primes.start])
}

/// By the count less one and the first prime.
type ByChoice<T> = [[T; PRIMES.len()]; MAX_PLANES];

const TABLES: (ByChoice<f64>, ByChoice<[u64; MAX_PLANES]>) = {
    let mut products = [[0.0; PRIMES.len()]; MAX_PLANES];
    let mut inverses = [[[1; MAX_PLANES]; PRIMES.len()]; MAX_PLANES];
    let mut choice = 0;
    while choice < MAX_PLANES * PRIMES.len() {
        let row = choice / PRIMES.len();
        let first = choice % PRIMES.len();
        if first + row < PRIMES.len() {
            let last = PRIMES[first + row];
            let mut i = 0;
            products[row][first] = last as f64 * if row == 0 { 1.0 } else { products[row - 1][first] };
            while i < row {
                let p = PRIMES[first + i];
                inverses[row][first][i] = quotient(inverses[row - 1][first][i], last, p);
                inverses[row][first][row] = quotient(inverses[row][first][row], p, last);
                i += 1;
            }
        }
        choice += 1;
    }
    (products, inverses)
};
static PRODUCTS: ByChoice<f64> = TABLES.0;
/// (P/p)⁻¹ modulo each prime p of a choice, whose product is P.
pub static COFACTOR_INVERSES: ByChoice<[u64; MAX_PLANES]> = TABLES.1;

/// x/y modulo p, by Fermat's theorem.
pub const fn quotient(x: u64, y: u64, p: u64) -> u64 {
    let mut x = x as u128;
    let mut square = y as u128;
    let mut exponent = p - 2;
    while exponent > 0 {
        x = x * if exponent % 2 == 1 { square } else { 1 } % p as u128;
        (square, exponent) = (square * square % p as u128, exponent / 2);
    }
    x as u64
}
