//! The tests that need the inside of the crate: every backend, the counting engine, and internal bounds.

mod complex;
mod counts;
mod estimated;
mod exp;
mod functions;
mod known;
#[allow(dead_code)]
#[path = "../../tests/common/oracle.rs"]
mod oracle;
mod polynomial_oracle;
mod polynomials;
mod product;
mod rounded;
mod short;

use crate::lanes::Backend;
use crate::{Algorithm, Context, Error, ErrorCode};

const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Auto, Algorithm::BostanSchost, Algorithm::Block, Algorithm::Relaxed];

/// One modulus for each way to multiply: directly in 32-bit lanes with and without spare bits, by remainders from
/// 32-bit words, directly in doubles, and by remainders from 64-bit words, reconstructed in doubles and in integers.
const CLASSES: [u64; 6] =
    [998_244_353, 2_130_706_433, 1_000_000_007, 1_108_307_720_798_209, (1 << 31) - 1, u64::MAX - 58];

/// Moduli that people bring, and primes on both sides of each boundary between kernels.
const MODULI: [u64; 25] = [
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
    2_147_473_409, // the largest prime below 2^31 that is 1 modulo 2^11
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

/// Yields a context for each backend that this processor can run, slowest first.
fn contexts(m: u64) -> impl Iterator<Item = Context> {
    Backend::available().map(move |backend| Context::on(backend, m).unwrap())
}

/// Returns a context on the fastest backend, for tests that are too long to run on all.
fn fastest_context(m: u64) -> Context {
    contexts(m).last().unwrap()
}

/// Returns whether a backend is the software copy of AVX-512, which is so slow that it gets fewer cases.
fn is_emulated(backend: Backend) -> bool {
    backend.name() == c"portable16"
}

/// Returns the `n` terms that a function writes. They start unreduced, so that a term left out shows.
#[track_caller]
fn output(n: usize, function: impl FnOnce(&mut [u64]) -> Result<(), Error>) -> Vec<u64> {
    let mut out = vec![u64::MAX; n];
    function(&mut out).unwrap();
    out
}

/// Returns the code with which a call was refused, or `None` if it succeeded.
fn refusal(result: Result<(), Error>) -> Option<ErrorCode> {
    result.err().map(|error| error.code())
}

/// Returns three constant series: of the largest residue, and of the largest and the least centred residue.
fn extremes(m: u64, len: usize) -> [Vec<u64>; 3] {
    [m - 1, m / 2, (m / 2 + 1) % m].map(|x| vec![x; len])
}

/// Returns `len` terms that repeat a `period`.
fn periodic<T: Copy>(period: &[T], len: usize) -> Vec<T> {
    period.iter().copied().cycle().take(len).collect()
}

/// Returns x^`shift` times a series.
fn shifted(a: &[u64], shift: usize) -> Vec<u64> {
    let mut terms = vec![0; shift];
    terms.extend_from_slice(a);
    terms
}

/// Multiplies `q` by a copy of itself that starts with 1, and returns whether dividing by the copy gives `q`.
fn divides_back(context: &Context, q: &[u64]) -> bool {
    let mut divisor = q.to_vec();
    divisor[0] = 1;
    let product = output(q.len(), |out| context.mul(out, q, &divisor));
    let quotient = output(q.len(), |out| context.div(out, &product, &divisor));
    quotient == q
}
