//! The operations that take a series as a sequence of numbers.

use super::Kind;
use crate::error::Result;
use crate::formula::ir::{Op, Sieved, Termwise, Transcendent};
use crate::memory::{Budget, List, Scratch};
use crate::primes::{primes_below, sum_over_divisors};

/// A long number is read in groups of this many decimal digits.
const GROUP_DIGITS: u32 = 15;

/// Returns the number with these decimal digits, the most significant first. It joins their groups by a tree.
pub fn number<K: Kind>(
    kind: &K,
    digits: impl DoubleEndedIterator<Item = u64>,
    budget: &Budget,
) -> Result<K::Coef> {
    let mut parts = List::<K::Coef>::new(budget);
    let mut digits = digits.rev().peekable();
    let mut base = kind.whole(10i64.pow(GROUP_DIGITS));
    while digits.peek().is_some() {
        let group = (0..GROUP_DIGITS).zip(&mut digits);
        let value: i64 = group.map(|(i, digit)| digit as i64 * 10i64.pow(i)).sum();
        parts.push(kind.whole(value))?;
    }

    while parts.len() > 1 {
        let half = parts.len().div_ceil(2);
        for i in 0..half {
            let low = parts[2 * i];
            parts[i] = match parts.get(2 * i + 1) {
                Some(&high) => kind.add(low, kind.mul(high, base)),
                None => low,
            };
        }
        parts.truncate(half);
        if half > 1 {
            base = kind.mul(base, base);
        }
    }
    Ok(parts[0])
}

/// Fills `out` with the values of an arithmetic function at 1, 2, 3, ….
pub fn arithmetic<K: Kind>(kind: &K, function: Sieved, out: &mut [K::Coef], scratch: Scratch) -> Result<()> {
    match function {
        Sieved::Power(e @ (0 | 1)) => {
            for (out, k) in out.iter_mut().zip(1..) {
                *out = kind.whole(if e == 0 { 1 } else { k });
            }
            Ok(())
        }
        Sieved::Power(e) => powers_of_indices(kind, out, e, scratch),
        // The sums of these functions over the divisors of k are k, and 1, 0, 0, ….
        Sieved::Totient => moebius_inversion(kind, out, |k| k, scratch),
        Sieved::Moebius => moebius_inversion(kind, out, |k| i32::from(k == 1), scratch),
    }
}

/// Fills `out` with k^e for k = 1, 2, 3, …. Only the primes are raised to the power.
fn powers_of_indices<K: Kind>(kind: &K, out: &mut [K::Coef], e: u64, mut scratch: Scratch) -> Result<()> {
    let n = out.len();
    // The last time that k is written, p is its largest prime factor, and k/p is complete.
    out.fill(kind.whole(1));
    for p in primes_below(scratch.take(n + 1)?) {
        let power = kind.power(kind.whole(p as i64), e);
        for d in 1..=n / p {
            out[d * p - 1] = kind.mul(out[d - 1], power);
        }
    }
    Ok(())
}

/// Fills `out` with the function whose sum over the divisors of k is `divisor_sum(k)`.
fn moebius_inversion<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    divisor_sum: impl Fn(i32) -> i32,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let values = scratch.take::<i32>(n)?;
    for (value, k) in values.iter_mut().zip(1..) {
        *value = divisor_sum(k);
    }
    for p in primes_below(scratch.take(n + 1)?) {
        for d in (1..=n / p).rev() {
            values[d * p - 1] -= values[d - 1];
        }
    }
    for (out, &value) in out.iter_mut().zip(values.iter()) {
        *out = kind.whole(value.into());
    }
    Ok(())
}

/// Fills `out` with Σ sign^k·x^((a·k² + b·k)/2) over all whole k, for b ≤ a.
pub fn theta<K: Kind>(kind: &K, out: &mut [K::Coef], a: usize, b: usize, sign: i64) {
    out.fill(K::ZERO);
    let last = (2 * out.len()).isqrt() + 1;
    for k in 0..=last {
        let mut add_at = |power: usize| {
            if let Some(term) = out.get_mut(power) {
                *term = kind.add(*term, kind.whole(sign.pow(k as u32 % 2)));
            }
        };
        add_at((a * k * k + b * k) / 2);
        if k > 0 {
            add_at((a * k * k - b * k) / 2);
        }
    }
}

/// Fills `out` with the result of an operation on the sequence a.
pub fn termwise<K: Kind>(
    kind: &K,
    function: Termwise,
    out: &mut [K::Coef],
    a: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    match function {
        Termwise::Reciprocal => kind.invert_each(out, a)?,
        Termwise::Power(e) => {
            for (out, &x) in out.iter_mut().zip(a) {
                *out = kind.power(x, e);
            }
        }
        Termwise::Products => {
            out[0] = kind.whole(1);
            for k in 1..out.len() {
                out[k] = kind.mul(out[k - 1], a[k - 1]);
            }
        }
        Termwise::RealPart => {
            for (out, &term) in out.iter_mut().zip(a) {
                *out = kind.constant(Op::Transcendent(0, Transcendent::REAL_PART), term, scratch.nested())?;
            }
        }
    }
    Ok(())
}

/// Fills `out` with the sums of a over the divisors of each index. Going one prime at a time takes
/// n log log n additions.
pub fn divisor_sums<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    out[..a.len()].copy_from_slice(a);
    out[a.len()..].fill(K::ZERO);
    let sieve = scratch.take(out.len() + 1)?;
    sum_over_divisors(out, sieve, |x, y| kind.add(x, y));
    Ok(())
}

/// Fills `out` with Dirichlet's product of a and b, where term k of each sequence has the index k + 1.
pub fn dirichlet<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    b: &[K::Coef],
    scratch: Scratch,
) -> Result<()> {
    let root = out.len().isqrt();
    let mut generation = kind.generation();
    out.fill(K::ZERO);

    // Adds the pairs of an index of `outer` up to the root with the terms of `inner` from `from` on.
    let mut add_pairs = |outer: &[K::Coef], inner: &[K::Coef], from: usize| -> Result<()> {
        for (k, &x) in (1..=root).zip(outer) {
            let places = out.iter_mut().skip(k * (from + 1) - 1).step_by(k);
            for (place, &y) in places.zip(&inner[from..]) {
                *place = kind.add(*place, kind.mul(x, y));
            }
            kind.collect(&mut generation, &mut [&mut *out])?;
            scratch.reporter().report(0.0)?;
        }
        Ok(())
    };
    // Each pair has an index up to the root. The second round skips the pairs that the first has taken.
    add_pairs(a, b, 0)?;
    add_pairs(b, a, root.min(a.len()))
}
