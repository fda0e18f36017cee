//! The Taylor series of log Γ and of ζ, by Euler and Maclaurin's formula: some terms of a sum, then Bernoulli numbers.

use crate::error::{ErrorCode, Result};
use crate::formula::ir::Special;
use crate::memory::{Generation, List};
use crate::precise::{Number, Precise};
use crate::series::generic::{Arithmetic, Collector};

/// Farther from 0, the sums would take too long.
const MAX_DISTANCE: f64 = 1e5;

/// A series at c + x under construction.
struct EulerMaclaurin<'k, 'a> {
    kind: &'k Precise<'a>,
    out: &'k mut [Number],
    /// The latest term of the second sum, as a series.
    term: List<Number>,
    generation: Generation,
}

pub fn taylor(kind: &Precise, function: Special, out: &mut [Number], c: Number) -> Result<()> {
    let [re, im] = kind.to_doubles(c);
    let bits = kind.reals.bits.get();
    let budget = kind.budget();
    // Past 2m + k, each Bernoulli number gains (2π)² on term k.
    let count = bits / 5 + 8;
    let distance = if function == Special::Zeta { im.abs() - re.min(0.0) } else { 0.0 };
    if distance > MAX_DISTANCE {
        return Err(ErrorCode::Precision);
    }
    let end = (2 * count + out.len()) as i64 + distance as i64;
    // Far to the right, a few terms of the first sum are all of ζ.
    let is_enough = |&end: &i64| {
        let log_end = (end as f64).log2();
        let lost_bits = out.len() as f64 * log_end.log2() + re.hypot(im).log2() + 16.0;
        function == Special::Zeta && re > 2.0 && (re - 1.0) * (log_end - 1.0) >= bits as f64 + lost_bits
    };
    let short_end = (3..end).find(is_enough);
    let count = if short_end.is_some() { 1 } else { count };
    let end = short_end.unwrap_or(end);
    let bernoulli = bernoulli_numbers(kind, count)?;
    let far = kind.add(c, kind.whole(end));
    let term = List::filled(Precise::ZERO, out.len(), budget)?;
    kind.reals.has_cancelled.set(true);
    out.fill(Precise::ZERO);
    let mut sum = EulerMaclaurin { kind, out, term, generation: kind.generation() };
    match function {
        Special::LogGamma => sum.log_gamma(c, (end, far), &bernoulli),
        Special::Zeta => sum.zeta(c, end, &bernoulli),
    }
}

/// B₂, B₄, …, from the tangent numbers, whose recurrence has no signs.
fn bernoulli_numbers(kind: &Precise, count: usize) -> Result<List<Number>> {
    let mut numbers = List::filled(kind.whole(1), count, kind.budget())?;
    let mut generation = kind.generation();
    (1..count).for_each(|k| numbers[k] = kind.mul(numbers[k - 1], kind.whole(k as i64)));
    for k in 1..count {
        for j in k..count {
            numbers[j] = kind.dot(
                Precise::ZERO,
                &numbers[j - 1..=j],
                &[2, 0].map(|more| kind.whole((j - k + more) as i64)),
            );
        }
        kind.collect(&mut generation, &mut [&mut numbers])
            .and_then(|()| kind.reals.multiplier.resources.reporter.report(0.0))?;
    }
    for (number, m) in numbers.iter_mut().zip(1..) {
        let power = kind.power(kind.whole(4), m as u64);
        let scale = kind.inverse(kind.mul(power, kind.sub(power, kind.whole(1))))?;
        *number = kind.mul(kind.mul(*number, scale), kind.whole(if m % 2 == 1 { 2 * m } else { -2 * m }));
    }
    Ok(numbers)
}

impl EulerMaclaurin<'_, '_> {
    /// Adds the series that starts with `first`, and whose term k is the one before times `ratio`·above(k)/k.
    fn add(&mut self, first: Number, ratio: Number, above: impl Fn(i64) -> i64) -> Result<()> {
        let kind = self.kind;
        let mut term = first;
        for (out, k) in self.out.iter_mut().zip(1..) {
            *out = kind.add(*out, term);
            term = kind.over(kind.mul(kind.mul(term, ratio), kind.whole(above(k))), k)?;
        }
        Ok(())
    }

    /// Adds `factor`·log(1 + x/z).
    fn add_logarithm(&mut self, factor: Number, z: Number) -> Result<()> {
        let kind = self.kind;
        let mut power = self.kind.neg(factor);
        let ratio = if self.out.len() > 1 { kind.neg(kind.inverse(z)?) } else { z };
        for (out, k) in self.out[1..].iter_mut().zip(1..) {
            power = kind.mul(power, ratio);
            *out = kind.add(*out, kind.over(power, k)?);
        }
        Ok(())
    }

    /// Nothing but the series and the `kept` numbers is needed of what has been made.
    fn tidy(&mut self, kept: &mut [Number]) -> Result<()> {
        self.kind.collect(&mut self.generation, &mut [self.out, &mut self.term, kept])?;
        self.kind.reals.multiplier.resources.reporter.report(0.0)
    }

    /// Multiplies a series by c + x.
    fn times_line(kind: &Precise, series: &mut [Number], c: Number) {
        for k in (0..series.len()).rev() {
            series[k] = kind.add(kind.mul(series[k], c), if k > 0 { series[k - 1] } else { Precise::ZERO });
        }
    }

    /// Stirling's series at z = c + `end`, less the logarithms of the steps to there.
    fn log_gamma(&mut self, c: Number, (end, z): (i64, Number), bernoulli: &[Number]) -> Result<()> {
        let kind = self.kind;
        let one = self.kind.whole(1);
        self.out[0] = kind.sub(kind.log(z)?, one);
        self.add_logarithm(one, z)?;
        Self::times_line(kind, self.out, kind.sub(z, kind.over(one, 2)?));
        let constant = kind.over(kind.sub(kind.log(kind.mul(kind.pi()?, kind.whole(2)))?, one), 2)?;
        self.out[0] = kind.add(self.out[0], constant);
        let mut kept = [kind.inverse(z)?; 2];
        for (&number, m) in bernoulli.iter().zip(1..) {
            let [inverse, power] = kept;
            self.add(kind.over(kind.mul(number, power), 2 * m * (2 * m - 1))?, kind.neg(inverse), |k| {
                2 * m - 2 + k
            })?;
            kept[1] = kind.mul(power, kind.mul(inverse, inverse));
            self.tidy(&mut kept)?;
        }
        // The logarithm of a product of real steps is theirs.
        let mut product = [one];
        for j in 0..end {
            let step = kind.add(c, kind.whole(j));
            self.add_logarithm(kind.whole(-1), step)?;
            product[0] = kind.mul(product[0], step);
            if !c[1].is_zero() || j + 1 == end {
                (self.out[0], product[0]) = (kind.sub(self.out[0], kind.log(product[0])?), one);
            }
            self.tidy(&mut product)?;
        }
        Ok(())
    }

    /// With s = c + x and N = `end`: (s − 1)·(Σ j^−s + N^−s/2 + Σ B₂ₘ/(2m)!·s(s + 1)…(s + 2m − 2)·N^(1 − s − 2m)) + N^(1 − s).
    fn zeta(&mut self, c: Number, end: i64, bernoulli: &[Number]) -> Result<()> {
        let kind = self.kind;
        let power_of = |j: i64| {
            kind.log(kind.whole(j))
                .map(|log| kind.neg(log))
                .and_then(|ratio| Ok([kind.exp(kind.mul(ratio, c))?, ratio]))
        };
        let mut last = power_of(end)?;
        self.add(last[0], last[1], |_| 1)?;
        self.term.copy_from_slice(self.out);
        self.out.iter_mut().try_for_each(|term| kind.over(*term, 2).map(|half| *term = half))?;
        for i in 0..2 * bernoulli.len() - 1 {
            Self::times_line(kind, &mut self.term, kind.add(c, kind.whole(i as i64)));
            for (term, out) in self.term.iter_mut().zip(self.out.iter_mut()) {
                *term = kind.over(*term, end * (i as i64 + 2))?;
                *out = if i % 2 == 0 { kind.dot(*out, &[*term], &[bernoulli[i / 2]]) } else { *out };
            }
            self.tidy(&mut last)?;
        }
        for j in 1..end {
            power_of(j)
                .and_then(|[first, ratio]| self.add(first, ratio, |_| 1))
                .and_then(|()| self.tidy(&mut last))?;
        }
        Self::times_line(kind, self.out, kind.sub(c, kind.whole(1)));
        self.add(kind.mul(last[0], kind.whole(end)), last[1], |_| 1)
    }
}
