//! The primes of the Chinese remainders, and how many of them a product needs.

use std::ops::Range;

use super::planes::MAX_PLANES;

/// The primes by rising size: four roomy ones, whose butterflies are a third cheaper (`lanes/double50.rs`),
/// then the three largest below 2^50 that are 1 modulo 2^30. A plan takes consecutive ones.
pub const PRIMES: [u64; 7] = [
    15 << 38 | 1,
    3 << 41 | 1,
    9 << 42 | 1,
    9 << 43 | 1,
    0x3_ffee_c000_0001,
    0x3_fff3_0000_0001,
    0x3_fff3_4000_0001,
];

/// The three largest of [`PRIMES`].
pub const LARGEST_PRIMES: [u64; 3] = [PRIMES[4], PRIMES[5], PRIMES[6]];
/// The entry of [`COFACTOR_INVERSES`] for [`LARGEST_PRIMES`].
pub const LARGEST_COFACTOR_INVERSES: [u64; MAX_PLANES] = TABLES.cofactor_inverses[2][4];

/// Returns the fewest primes, and then the smallest, that determine a sum of `depth` products of two
/// residues modulo `m`.
///
/// `encode` centres each residue to at most (m/2)(1 + 2^−17) in size, so the sum is at most
/// depth·(m/2)²·(1 + 2^−15). With P ≥ (depth·m²/2)(1 + 2^−14), Σ y/p is then 2^−17 short of halfway
/// between two integers, and doubles compute it to 2^−49. The first four primes reach a depth of 2^48.
pub fn primes_needed(m: u64, depth: usize) -> Range<usize> {
    let bound = depth as f64 * (m as f64 * m as f64 / 2.0) * (1.0 + 1.0 / 16384.0);
    primes_reaching(bound, 1..MAX_PLANES).unwrap_or(0..MAX_PLANES)
}

/// Returns the fewest primes, and then the smallest, whose product is at least `bound`. Their number must be
/// one of `counts`.
pub fn primes_reaching(bound: f64, counts: Range<usize>) -> Option<Range<usize>> {
    let mut choices = counts.flat_map(|count| (0..=PRIMES.len() - count).map(move |i| i..i + count));
    choices.find(|choice| product(choice) >= bound)
}

/// Returns the product of these `primes`, rounded once for each after the first.
pub fn product(primes: &Range<usize>) -> f64 {
    primes.len().checked_sub(1).map_or(1.0, |row| PRODUCTS[row][primes.start])
}

/// A table with an entry for each choice of primes, by their count less one and then by the first of them.
type ByChoice<T> = [[T; PRIMES.len()]; MAX_PLANES];

/// What is known of each choice of primes at compile time.
struct ChoiceTables {
    products: ByChoice<f64>,
    cofactor_inverses: ByChoice<[u64; MAX_PLANES]>,
}

/// Each choice is built from the one that lacks its last prime.
const TABLES: ChoiceTables = {
    let mut products = [[0.0; PRIMES.len()]; MAX_PLANES];
    let mut inverses = [[[1; MAX_PLANES]; PRIMES.len()]; MAX_PLANES];
    let mut choice = 0;
    while choice < MAX_PLANES * PRIMES.len() {
        let row = choice / PRIMES.len();
        let first = choice % PRIMES.len();
        if first + row < PRIMES.len() {
            let last = PRIMES[first + row];
            let earlier = if row == 0 { 1.0 } else { products[row - 1][first] };
            products[row][first] = last as f64 * earlier;
            let mut i = 0;
            while i < row {
                let p = PRIMES[first + i];
                inverses[row][first][i] = quotient(inverses[row - 1][first][i], last, p);
                inverses[row][first][row] = quotient(inverses[row][first][row], p, last);
                i += 1;
            }
        }
        choice += 1;
    }
    ChoiceTables { products, cofactor_inverses: inverses }
};

/// The product of each choice of primes.
static PRODUCTS: ByChoice<f64> = TABLES.products;
/// The inverse of P/p modulo each prime p of a choice, whose product is P.
pub static COFACTOR_INVERSES: ByChoice<[u64; MAX_PLANES]> = TABLES.cofactor_inverses;

/// Returns x/y modulo the prime p, by Fermat's theorem.
pub const fn quotient(x: u64, y: u64, p: u64) -> u64 {
    let mut x = x as u128;
    let mut square = y as u128;
    let mut exponent = p - 2;
    while exponent > 0 {
        let factor = if exponent % 2 == 1 { square } else { 1 };
        x = x * factor % p as u128;
        square = square * square % p as u128;
        exponent /= 2;
    }
    x as u64
}

/// A roomy prime, whose transforms are cheaper than those of a 50-bit prime.
pub const ROOMY_PRIME: u64 = 9 << 43 | 1;
