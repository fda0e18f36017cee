//! Tests that need the inside of the crate: every backend, the counting engine, and internal bounds.

mod complex;
mod counts;
mod estimated;
mod exp;
mod functions;
mod known;
#[allow(dead_code)]
#[path = "../../tests/common/oracle.rs"]
mod oracle;
mod product;
mod rounded;

use crate::lanes::Backend;
use crate::{Algorithm, Context, Error};

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Auto, Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed];

/// One modulus for each way to multiply: directly in 32-bit lanes, by remainders from 32-bit words,
/// directly in doubles, and by remainders from 64-bit words, reconstructed in doubles and in integers.
const CLASSES: [u64; 5] = [998_244_353, 1_000_000_007, 1_108_307_720_798_209, (1 << 31) - 1, u64::MAX - 58];

/// Moduli that people bring, and primes on both sides of each boundary between kernels.
const MODULI: [u64; 24] = [
    2,
    3,
    101,
    257,
    7681,
    65537,
    7_340_033,
    1_073_707_009,  // the largest prime below 2^30 that is 1 modulo 2^11
    (1 << 30) - 35, // the largest prime below 2^30
    (1 << 30) + 3,  // the least above
    1_073_750_017,  // the least above that is 1 modulo 2^11
    2_013_265_921,
    1 << 32,
    1_000_003 * 1_000_033,
    1_125_899_906_826_241, // the largest prime below 2^50 that is 1 modulo 2^11
    (1 << 50) - 27,        // the largest prime below 2^50
    (1 << 50) - 17,        // the largest modulus that doubles hold
    (1 << 50) - 16,
    (1 << 50) + 55,        // the least prime above 2^50
    1_125_899_906_856_961, // the least above that is 1 modulo 2^11
    1_000_000_000_000_000_000,
    (1 << 61) - 1,
    0xffff_ffff_0000_0001,
    u64::MAX,
];

fn contexts(m: u64) -> impl Iterator<Item = Context> {
    Backend::available().map(move |backend| Context::on(backend, m).unwrap())
}

/// What a function writes over a dirty buffer.
fn output(n: usize, function: impl FnOnce(&mut [u64]) -> Result<(), Error>) -> Vec<u64> {
    let mut out = vec![u64::MAX; n];
    function(&mut out).unwrap();
    out
}

/// Series with every term at an extreme, of the residues or of their centred forms.
fn extremes(m: u64, len: usize) -> [Vec<u64>; 3] {
    [m - 1, m / 2, (m / 2 + 1) % m].map(|x| vec![x; len])
}
