//! The product of series of p-adic numbers.

use num_modular::ModularPow;

use super::number::{Adic, Adics, MAX_SHIFT, MAX_STRIDE};
use crate::engine::LARGEST_PRIMES;
use crate::error::{ErrorCode, Result};
use crate::integer::convolution::PrimeConvolver;
use crate::memory::Scratch;
use crate::ring::{ModularRing, Ring};
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, SeriesProduct};

/// A bound for some terms from index `first` on: term k is a multiple of p^scale/(stride·k + shift)!, and known to
/// `len` more digits.
#[derive(Clone, Copy)]
struct Profile {
    stride: usize,
    shift: usize,
    scale: i64,
    len: i64,
    /// How far the terms are from it, in all.
    slack: i64,
}

impl Adics<'_> {
    /// For the terms that have these indices.
    fn exponents(&self, first: usize, stride: usize, shift: usize) -> impl Iterator<Item = i64> + Clone {
        self.in_factorials[stride * first + shift..].iter().step_by(stride).map(|&exponent| exponent.into())
    }

    /// The closest with this stride.
    fn profile(&self, terms: &[Adic], first: usize, stride: usize) -> Profile {
        let mut best: Option<Profile> = None;
        for shift in 0..=MAX_SHIFT {
            let bounds = terms.iter().zip(self.exponents(first, stride, shift)).filter(|(x, _)| !x.is_zero());
            let bounds = bounds.map(|(x, exponent)| (x.start + exponent, x.len));
            let scale = bounds.clone().map(|(start, _)| start).min().unwrap_or(0);
            let add = |(len, slack): (i64, i64), (start, own)| {
                (len.min(start - scale + own), slack.saturating_add(start - scale))
            };
            let (len, slack) = bounds.fold((self.width(), 0), add);
            best = best.filter(|best| best.slack <= slack).or(Some(Profile {
                stride,
                shift,
                scale,
                len,
                slack,
            }));
            if slack == 0 {
                break;
            }
        }
        best.expect("there is a shift")
    }

    /// Multiplies each number by the power of `base` that its exponent says.
    fn weigh(
        numbers: &mut [u64],
        mut exponents: impl Iterator<Item = i64>,
        base: u64,
        convolver: &PrimeConvolver,
    ) {
        let q = &convolver.modulus;
        let mut weights = [0; 256];
        let mut weight = 1;
        let mut reached = 0;
        let mut powers = [1; 32];
        (1..powers.len()).for_each(|e| powers[e] = q.mul(powers[e - 1], base));
        for chunk in numbers.chunks_mut(weights.len()) {
            for (slot, exponent) in weights.iter_mut().zip(exponents.by_ref()) {
                *slot = match std::mem::replace(&mut reached, exponent).abs_diff(exponent) {
                    0 => weight,
                    steps @ ..32 => q.mul(weight, powers[steps as usize]),
                    steps => q.mul(weight, base.powm(steps, &q.value)),
                };
                weight = *slot;
            }
            convolver.ring().multiply(chunk, &weights);
        }
    }
}

impl Multiplies for Adics<'_> {
    fn add_product(
        &self,
        out: &mut [Adic],
        skip: usize,
        blocks: [Block<Adic>; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let factors = blocks.map(|block| block.terms);
        let firsts = blocks.map(|block| block.first);
        let len = out.len();
        let first = firsts[0] + firsts[1] + skip;
        if let Some([short, long]) =
            [factors, [factors[1], factors[0]]].into_iter().find(|pair| pair[0].len() < Self::NEAR)
        {
            for (i, &x) in short.iter().enumerate() {
                self.add_row(out, skip, x, long, i);
            }
            return Ok(());
        }
        if MAX_STRIDE * (first + len) + 2 * MAX_SHIFT >= self.in_factorials.len() {
            return Err(ErrorCode::NotInvertible);
        }
        let with = |stride| [0, 1].map(|side| self.profile(factors[side], firsts[side], stride));
        let slack = |pair: &[Profile; 2]| pair[0].slack.saturating_add(pair[1].slack);
        let profiles = (2..=MAX_STRIDE).fold(with(1), |best, stride| {
            if slack(&best) == 0 { best } else { std::cmp::min_by_key(best, with(stride), slack) }
        });
        let [a, b] = profiles;
        let exponents = self.exponents(first, a.stride, a.shift + b.shift);

        // Garner's digits of the whole numbers, a prime at a time.
        let mut parts = [scratch.take(factors[0].len())?, scratch.take(factors[1].len())?];
        let count = self.convolvers.len();
        let digits = scratch.take::<u64>(count * len)?;
        let product = scratch.take(len)?;
        for (i, convolver) in self.convolvers.iter().enumerate() {
            let q = &convolver.modulus;
            let inverse = |x: u64| q.inverse(x % q.value).ok_or(ErrorCode::NotInvertible);
            for (side, part) in parts.iter_mut().enumerate() {
                let Profile { stride, shift, scale, .. } = profiles[side];
                let own = self.exponents(firsts[side], stride, shift);
                for ((part, x), exponent) in part.iter_mut().zip(factors[side]).zip(own.clone()) {
                    let digits = self.raised(x.digits, x.start + exponent - scale);
                    *part = if digits < q.value { digits } else { digits % q.value };
                }
                Self::weigh(part, own, inverse(self.prime)?, convolver);
            }
            convolver.convolve(product, skip, [parts[0], parts[1]], scratch.nested())?;
            Self::weigh(product, exponents.clone(), self.prime, convolver);
            for (earlier, &radix) in digits.chunks(len).zip(&LARGEST_PRIMES[..i]) {
                // The primes rise, so an earlier digit is reduced.
                convolver.ring().sub_assign(product, earlier);
                convolver.ring().scale(product, inverse(radix)?);
            }
            digits[i * len..][..len].copy_from_slice(product);
        }
        for (k, (out, exponent)) in out[..len].iter_mut().zip(exponents).enumerate() {
            let horner = |sum: u64, i: usize| {
                self.modulus.reduce_wide(
                    u128::from(sum) * u128::from(LARGEST_PRIMES[i]) + u128::from(digits[i * len + k]),
                )
            };
            *out = self.add(
                *out,
                Adic::new((0..count).rfold(0, horner), a.scale + b.scale - exponent, a.len.min(b.len)),
            );
        }
        Ok(())
    }
}

impl SeriesProduct for Adics<'_> {
    fn product(&self, out: &mut [Adic], factors: [&[Adic]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }
}
