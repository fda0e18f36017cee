//! The operations that take a series as a sequence of numbers.

use super::Kind;
use crate::error::Result;
use crate::formula::ir::{Op, Sieved, Termwise, Transcendent};
use crate::memory::{Budget, List, Scratch};
use crate::primes::primes_below;

/// From its decimal digits, by a tree.
pub fn number<K: Kind>(
    kind: &K,
    digits: impl DoubleEndedIterator<Item = u64>,
    budget: &Budget,
) -> Result<K::Coef> {
    const DIGITS: u32 = 15;
    let mut parts = List::new(budget);
    let mut digits = digits.rev().peekable();
    let mut base = kind.whole(10i64.pow(DIGITS));
    while digits.peek().is_some() {
        parts.push(
            kind.whole((0..DIGITS).zip(&mut digits).map(|(i, digit)| digit as i64 * 10i64.pow(i)).sum()),
        )?;
    }
    while parts.len() > 1 {
        let half = parts.len().div_ceil(2);
        for i in 0..half {
            parts[i] = parts
                .get(2 * i + 1)
                .map_or(parts[2 * i], |&high| kind.add(parts[2 * i], kind.mul(high, base)));
        }
        parts.truncate(half);
        base = if half > 1 { kind.mul(base, base) } else { base };
    }
    Ok(parts[0])
}

pub fn arithmetic<K: Kind>(
    kind: &K,
    function: Sieved,
    out: &mut [K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let e = match function {
        Sieved::Power(e @ 2..) => e,
        Sieved::Power(e) => {
            out.iter_mut().zip(1..).for_each(|(out, k)| *out = kind.whole(if e == 0 { 1 } else { k }));
            return Ok(());
        }
        Sieved::Totient | Sieved::Moebius => {
            // Each is what sums over divisors take to k, or to 1, 0, 0, ….
            let values = scratch.take::<i32>(n)?;
            values.iter_mut().zip(1..).for_each(|(value, k)| {
                *value = if function == Sieved::Totient { k } else { (k == 1).into() }
            });
            for p in primes_below(scratch.take(n + 1)?) {
                (1..=n / p).rev().for_each(|d| values[d * p - 1] -= values[d - 1]);
            }
            out.iter_mut().zip(values).for_each(|(out, value)| *out = kind.whole((*value).into()));
            return Ok(());
        }
    };
    // The last time that k is written, p is its largest prime factor, and k/p is complete.
    out.fill(kind.whole(1));
    for p in primes_below(scratch.take(n + 1)?) {
        let power = kind.power(kind.whole(p as i64), e);
        (1..=n / p).for_each(|d| out[d * p - 1] = kind.mul(out[d - 1], power));
    }
    Ok(())
}

pub fn theta<K: Kind>(kind: &K, out: &mut [K::Coef], [a, b]: [usize; 2], sign: i64) {
    out.fill(K::ZERO);
    for k in 0..=(2 * out.len()).isqrt() + 1 {
        for index in [a * k * k + b * k, a * k * k - b * k].into_iter().take(k.min(1) + 1) {
            if let Some(out) = out.get_mut(index / 2) {
                *out = kind.add(*out, kind.whole(sign.pow(k as u32 % 2)));
            }
        }
    }
}

pub fn termwise<K: Kind>(
    kind: &K,
    function: Termwise,
    out: &mut [K::Coef],
    a: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    match function {
        Termwise::Reciprocal => kind.invert_each(out, a)?,
        Termwise::Power(e) => out.iter_mut().zip(a).for_each(|(out, &x)| *out = kind.power(x, e)),
        Termwise::Products => {
            out[0] = kind.whole(1);
            (1..out.len()).for_each(|k| out[k] = kind.mul(out[k - 1], a[k - 1]));
        }
        Termwise::RealPart => {
            for (out, &term) in out.iter_mut().zip(a) {
                *out = kind.constant(Op::Transcendent(0, Transcendent::REAL_PART), term, scratch.nested())?;
            }
        }
    }
    Ok(())
}

/// One prime at a time, that takes n log log n additions.
pub fn divisor_sums<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    a: &[K::Coef],
    mut scratch: Scratch,
) -> Result<()> {
    out[..a.len()].copy_from_slice(a);
    out[a.len()..].fill(K::ZERO);
    crate::primes::sum_over_divisors(out, scratch.take(out.len() + 1)?, |x, y| kind.add(x, y));
    Ok(())
}

pub fn dirichlet<K: Kind>(
    kind: &K,
    out: &mut [K::Coef],
    [a, b]: [&[K::Coef]; 2],
    scratch: Scratch,
) -> Result<()> {
    let root = out.len().isqrt();
    let mut generation = kind.generation();
    out.fill(K::ZERO);
    // Each pair has an index up to the root, and the other runs in the inner loop.
    for (short, long, from) in [(a, b, 0), (b, a, root.min(a.len()))] {
        for (k, &x) in (1..=root).zip(short) {
            let places = out.iter_mut().skip(k * (from + 1) - 1).step_by(k);
            places.zip(&long[from..]).for_each(|(out, &y)| *out = kind.add(*out, kind.mul(x, y)));
            kind.collect(&mut generation, &mut [out]).and_then(|()| scratch.reporter().report(0.0))?;
        }
    }
    Ok(())
}
