//! The moduli: the primes that are 1 modulo 2^22, downward from the largest that doubles hold.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{ErrorCode, Result};
use crate::lanes::DOUBLE_LIMIT;
use crate::memory::lock;
use crate::system::fill_randomly;

/// Each prime is 1 modulo this step. Transforms of this length serve blocks of any series that fits in
/// memory.
const STEP: u64 = 1 << 22;
/// Each of the first [`MAX_PRIMES`] has more bits than this, and at most 50.
pub const PRIME_BITS: f64 = 49.8;
/// The most primes that a result may take. One candidate in 18 is prime, and 2^25 candidates exceed
/// 2^`PRIME_BITS`.
pub const MAX_PRIMES: usize = 1_800_000;
/// This many primes are sought between two chances to cancel.
const BATCH: usize = 1024;
/// The number of random primes that a process keeps.
const KEPT_PRIMES: usize = 5;

/// The primes that a context has found so far, in falling order.
#[derive(Default)]
pub struct Primes(Mutex<Vec<u64>>);

impl Primes {
    /// Fills `out` with the first primes. Calls `report` at the start, and now and then.
    pub fn fill(&self, out: &mut [u64], report: impl Fn() -> Result<()>) -> Result<()> {
        for (batch, start) in out.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            report()?;
            let mut known = lock(&self.0);
            let end = start + batch.len();
            let missing = end.saturating_sub(known.len());
            let above = known.last().map_or(DOUBLE_LIMIT, |p| p - 2);
            known.try_reserve(missing).map_err(|_| ErrorCode::OutOfMemory)?;
            let candidates = (1..=above / STEP).rev().map(|k| k * STEP + 1);
            known.extend(candidates.filter(|&p| is_prime(p)).take(missing));
            batch.copy_from_slice(&known[start..end]);
            assert!(batch.last().is_none_or(|&p| (p as f64).log2() > PRIME_BITS));
        }
        Ok(())
    }
}

/// Returns whether an odd candidate above 31 is prime.
fn is_prime(candidate: u64) -> bool {
    [3, 5, 7, 11, 13, 17, 19, 23, 29, 31].iter().all(|&p| !candidate.is_multiple_of(p))
        && primal_check::miller_rabin(candidate)
}

/// Returns one of the primes of 64 bits, each as likely as another.
pub fn random_prime() -> u64 {
    let mut words = [0u64; 32];
    loop {
        fill_randomly(&mut words);
        for word in words {
            let candidate = word | 1 << 63 | 1;
            if is_prime(candidate) {
                return candidate;
            }
        }
    }
}

/// Returns random prime number i of this process, for i below [`KEPT_PRIMES`]. The search for one would be most of a
/// short call. No result shows the primes, so a later input can no more have chosen them than the first.
pub fn kept_prime(i: usize) -> u64 {
    static KEPT: [AtomicU64; KEPT_PRIMES] = [const { AtomicU64::new(0) }; _];
    let mut prime = KEPT[i].load(Relaxed);
    if prime == 0 {
        prime = random_prime();
        KEPT[i].store(prime, Relaxed);
    }
    prime
}
