//! The sieve of Eratosthenes, and sums over divisors.

/// Yields the primes below the length of the `sieve`, in rising order. It overwrites the sieve.
pub fn primes_below(sieve: &mut [u8]) -> impl Iterator<Item = usize> {
    sieve.fill(0);
    let two = 2..sieve.len().min(3);
    let odd = (3..sieve.len()).step_by(2);
    two.chain(odd.filter(|&p| {
        let is_prime = sieve[p] == 0;
        if is_prime {
            for mark in sieve.iter_mut().skip(p * p).step_by(2 * p) {
                *mark = 1;
            }
        }
        is_prime
    }))
}

/// Turns c[k − 1] into the sum of c[d − 1] over the divisors d of k. One prime at a time, that takes
/// n log log n additions. The `sieve` is one longer than c.
#[inline]
pub fn sum_over_divisors<C: Copy>(c: &mut [C], sieve: &mut [u8], add: impl Fn(C, C) -> C) {
    for p in primes_below(sieve) {
        for (divisor, multiple) in (p - 1..c.len()).step_by(p).enumerate() {
            c[multiple] = add(c[multiple], c[divisor]);
        }
    }
}
