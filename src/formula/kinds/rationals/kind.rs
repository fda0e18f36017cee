//! Fractions of any size as a kind of number, for programs with only a few numbers.

use std::cell::RefCell;

use bytemuck::{Pod, Zeroable};

use super::reconstruct::MAX_BITS;
use crate::error::{ErrorCode, Result};
use crate::formula::call::Call;
use crate::formula::capabilities::BASIC;
use crate::formula::inputs::Numbers;
use crate::formula::ir::{Op, Routine};
use crate::formula::kinds::generic;
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::integer::big::BigMultiplier;
use crate::integer::natural::{Natural, bits};
use crate::integer::{Euclid, Fractions, Int};
use crate::memory::{Budget, Generation, Handle, Heap, List, Scratch};
use crate::precise::Exact;
use crate::primes::primes_below;
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

/// Fractions have only the basic routines, and their sizes vary.
pub const CAPABILITIES: Capabilities = Capabilities { has_fixed_size: false, ..BASIC };

/// Limbs are no handles, so their heap is at the lowest level.
const HEAP_LEVEL: usize = 0;
/// The exponent of a prime in a multinomial coefficient has at most this many bits.
const EXPONENT_BITS: u32 = 32;

/// A fraction in lowest terms. Its limbs live in a heap, unless it is a ratio of words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Fraction {
    /// The numerator and the denominator less 1, if the heap has no limbs of this fraction.
    small: [i64; 2],
    numerator: Handle,
    /// A denominator of 1 is empty.
    denominator: Handle,
    /// This is 1 for a negative fraction, and otherwise 0. A `bool` would not be plain data.
    sign_bit: u64,
}

impl Fraction {
    fn of(ratio: Ratio) -> Self {
        Self { small: [ratio.num, ratio.den - 1], sign_bit: u64::from(ratio.num < 0), ..Rationals::ZERO }
    }

    /// Returns the fraction as a ratio of words, if it is kept as one.
    fn ratio(self) -> Option<Ratio> {
        (self.numerator.len == 0).then_some(Ratio { num: self.small[0], den: self.small[1] + 1 })
    }

    fn is_zero(self) -> bool {
        self.numerator.len == 0 && self.small[0] == 0
    }

    fn is_negative(self) -> bool {
        self.sign_bit == 1
    }
}

/// A prime with its exponent in a fraction.
#[derive(Clone, Copy)]
struct PrimeFactor {
    prime: i64,
    exponent: i64,
}

impl PrimeFactor {
    fn exponent_in_numerator(self) -> i64 {
        self.exponent.max(0)
    }

    fn exponent_in_denominator(self) -> i64 {
        (-self.exponent).max(0)
    }
}

/// The rational numbers.
pub struct Rationals<'a> {
    heap: Heap<u64>,
    multiplier: BigMultiplier<'a>,
    inputs: &'a dyn Numbers,
    euclid: RefCell<Euclid>,
}

impl<'a> Rationals<'a> {
    pub fn new(call: &Call<'a>) -> Result<Self> {
        let heap = Heap::new(HEAP_LEVEL, call.budget());
        let euclid = RefCell::new(Euclid::new(call.budget()));
        let multiplier = BigMultiplier::new(call.resources)?;
        Ok(Self { heap, multiplier, inputs: call.inputs, euclid })
    }

    /// Copies the `terms` out of the heap.
    pub fn export(&self, terms: &[Fraction]) -> Result<Fractions> {
        let mut fractions = Fractions::new(terms.len(), self.budget())?;
        for &x in terms {
            if let Some(Ratio { num, den }) = x.ratio() {
                fractions.push(Int::new(&[num.unsigned_abs()], num < 0), &[den as u64])?;
                continue;
            }
            let numerator = self.numerator(x)?;
            let denominator = self.denominator(x)?;
            fractions.push(Int::new(&numerator, x.is_negative()), &denominator)?;
        }
        Ok(fractions)
    }

    fn budget(&self) -> &Budget {
        self.multiplier.resources.workspaces.budget()
    }

    /// Returns a copy of the numerator, without its sign.
    fn numerator(&self, x: Fraction) -> Result<Natural> {
        if let Some(ratio) = x.ratio() {
            return self.multiplier.natural(&[ratio.num.unsigned_abs()]);
        }
        let limbs = self.heap.get(x.numerator);
        self.multiplier.natural(&limbs)
    }

    /// Returns a copy of the denominator.
    fn denominator(&self, x: Fraction) -> Result<Natural> {
        if let Some(ratio) = x.ratio() {
            return self.multiplier.natural(&[ratio.den as u64]);
        }
        let limbs = self.heap.get(x.denominator);
        if limbs.is_empty() { self.multiplier.natural(&[1]) } else { self.multiplier.natural(&limbs) }
    }

    /// Stores a fraction whose two parts have no common factor.
    fn store(&self, numerator: &[u64], denominator: &[u64], is_negative: bool) -> Result<Fraction> {
        if bits(numerator).max(bits(denominator)) as f64 > MAX_BITS {
            return Err(ErrorCode::TooLong);
        }
        if numerator.is_empty() {
            return Ok(Self::ZERO);
        }
        if bits(numerator).max(bits(denominator)) < i64::BITS as usize {
            let magnitude = Ratio { num: numerator[0] as i64, den: denominator[0] as i64 };
            return Ok(Fraction::of(if is_negative { -magnitude } else { magnitude }));
        }
        let denominator: &[u64] = if denominator == [1] { &[] } else { denominator };
        Ok(Fraction {
            small: [0; 2],
            numerator: self.heap.store(numerator)?,
            denominator: self.heap.store(denominator)?,
            sign_bit: u64::from(is_negative),
        })
    }

    /// Returns ab, unless it has more bits than two numbers of the largest size.
    fn times(&self, a: &[u64], b: &[u64]) -> Result<Natural> {
        if (bits(a) + bits(b)) as f64 > 2.0 * MAX_BITS {
            return Err(ErrorCode::TooLong);
        }
        self.multiplier.product(a, b)
    }

    /// Divides a and b by their greatest common divisor, and returns the divisor.
    fn cancel(&self, a: &mut Natural, b: &mut Natural) -> Result<Natural> {
        if a.is_one() || b.is_one() {
            return self.multiplier.natural(&[1]);
        }
        let mut euclid = self.euclid.borrow_mut();
        let gcd = euclid.gcd(&self.multiplier, a, b)?;
        let common = self.multiplier.natural(gcd)?;
        if !common.is_one() {
            for multiple in [a, b] {
                let mut quotient = Natural::new(self.budget());
                self.multiplier.divide(multiple, &common, &mut quotient)?;
                *multiple = quotient;
            }
        }
        Ok(common)
    }

    /// Stores any quotient of whole numbers in lowest terms.
    fn reduced(&self, numerator: Int, denominator: Int) -> Result<Fraction> {
        let mut a = self.multiplier.natural(numerator.limbs())?;
        let mut b = self.multiplier.natural(denominator.limbs())?;
        self.cancel(&mut a, &mut b)?;
        self.store(&a, &b, numerator.is_negative() != denominator.is_negative())
    }

    /// Returns x + y = ±a/b ± c/d by Henrici's rule: only the common factor of b and d can cancel in the sum, so
    /// the divisors are short.
    fn try_add(&self, x: Fraction, y: Fraction) -> Result<Fraction> {
        let a = self.numerator(x)?;
        let mut b = self.denominator(x)?;
        let c = self.numerator(y)?;
        let mut d = self.denominator(y)?;
        let mut common = self.cancel(&mut b, &mut d)?;

        let mut numerator = self.times(&a, &d)?;
        let summand = self.times(&c, &b)?;
        let mut is_negative = x.is_negative();
        if x.is_negative() == y.is_negative() {
            numerator.add_product(&summand, &[1])?;
        } else {
            let is_y_larger = numerator.set_distance(&summand)?;
            if is_y_larger {
                is_negative = y.is_negative();
            }
        }

        self.cancel(&mut numerator, &mut common)?;
        let coprime_parts = self.times(&b, &d)?;
        let denominator = self.times(&coprime_parts, &common)?;
        self.store(&numerator, &denominator, is_negative)
    }

    /// Returns xy = ±(a/b)·(c/d). Cancelling crosswise leaves the product in lowest terms.
    fn try_mul(&self, x: Fraction, y: Fraction) -> Result<Fraction> {
        let mut a = self.numerator(x)?;
        let mut b = self.denominator(x)?;
        let mut c = self.numerator(y)?;
        let mut d = self.denominator(y)?;
        // Nothing cancels in a square.
        let is_square = x.small == y.small && x.numerator == y.numerator && x.denominator == y.denominator;
        if !is_square {
            self.cancel(&mut a, &mut d)?;
            self.cancel(&mut c, &mut b)?;
        }
        let numerator = self.times(&a, &c)?;
        let denominator = self.times(&b, &d)?;
        self.store(&numerator, &denominator, x.is_negative() != y.is_negative())
    }

    /// Fills `out` with (a/a(0))^e, by Miller's recurrence k·a[0]·f[k] = Σ ((e + 1)·j − k)·a[j]·f[k − j]. It is quadratic,
    /// and only for a few terms.
    fn power_by_recurrence(&self, out: &mut [Fraction], a: &[Fraction], e: Ratio) -> Result<()> {
        let inverse = self.inverse(a[0])?;
        let rate = self.add(Fraction::of(e), self.whole(1));
        out[0] = self.whole(1);
        for k in 1..out.len() {
            let mut sum = Self::ZERO;
            for j in 1..a.len().min(k + 1) {
                let factor = self.add(self.mul(rate, self.whole(j as i64)), self.whole(-(k as i64)));
                sum = self.add(sum, self.mul(self.mul(factor, a[j]), out[k - j]));
            }
            out[k] = self.over(self.mul(sum, inverse), k as i64)?;
        }
        Ok(())
    }

    /// Returns n!/(j!·k!), from the exponents of its primes.
    fn multinomial(&self, n: i64, [j, k]: [i64; 2], mut scratch: Scratch) -> Result<Fraction> {
        let sieve = scratch.take::<u8>(n.max(j).max(k) as usize + 1)?;
        let factors = primes_below(sieve).map(|prime| {
            let prime = prime as i64;
            let exponent =
                factorial_exponent(n, prime) - factorial_exponent(j, prime) - factorial_exponent(k, prime);
            PrimeFactor { prime, exponent }
        });
        let factors = List::collect(factors, self.budget())?;

        let numerator_bits = product_bits(&factors, PrimeFactor::exponent_in_numerator);
        let denominator_bits = product_bits(&factors, PrimeFactor::exponent_in_denominator);
        if numerator_bits.max(denominator_bits) > MAX_BITS {
            return Err(ErrorCode::TooLong);
        }
        let numerator = self.product_of_powers(&factors, PrimeFactor::exponent_in_numerator)?;
        let denominator = self.product_of_powers(&factors, PrimeFactor::exponent_in_denominator)?;
        self.store(&numerator, &denominator, false)
    }

    /// Returns the product of each prime to its `exponent`. From the highest bit down, it squares the product and
    /// multiplies by the primes whose exponent has the bit.
    fn product_of_powers(
        &self,
        factors: &[PrimeFactor],
        exponent: impl Fn(PrimeFactor) -> i64,
    ) -> Result<Natural> {
        let mut product = self.multiplier.natural(&[1])?;
        for bit in (0..EXPONENT_BITS).rev() {
            let with_bit = factors.iter().filter(|&&factor| (exponent(factor) >> bit) & 1 == 1);
            let of_primes = self.product_of_words(with_bit.map(|factor| factor.prime as u64))?;
            let square = self.times(&product, &product)?;
            product = self.times(&square, &of_primes)?;
        }
        Ok(product)
    }

    /// Returns the product of some `words`, by a product tree.
    fn product_of_words(&self, words: impl Iterator<Item = u64>) -> Result<Natural> {
        let words = List::collect(words, self.budget())?;
        self.multiplier.product_of(&words[..], &|&word: &u64| word)
    }
}

/// Returns the exponent of a `prime` in n!, by Legendre's formula.
fn factorial_exponent(n: i64, prime: i64) -> i64 {
    let mut multiples = n / prime;
    let mut exponent = multiples;
    while multiples > 0 {
        multiples /= prime;
        exponent += multiples;
    }
    exponent
}

/// Returns the binary logarithm of the product of each prime to its `exponent`.
fn product_bits(factors: &[PrimeFactor], exponent: impl Fn(PrimeFactor) -> i64) -> f64 {
    factors.iter().map(|&factor| exponent(factor) as f64 * (factor.prime as f64).log2()).sum()
}

impl Multiplies for Rationals<'_> {
    fn add_product(
        &self,
        out: &mut [Fraction],
        skip: usize,
        [a, b]: [Block<Fraction>; 2],
        scratch: Scratch,
    ) -> Result<()> {
        let mut generation = self.generation();
        for (i, &x) in a.terms.iter().enumerate() {
            if x.is_zero() {
                continue;
            }
            self.add_row(out, skip, x, b.terms, i);
            self.collect(&mut generation, &mut [out])?;
            scratch.reporter().report(0.0)?;
        }
        Ok(())
    }
}

impl Arithmetic for Rationals<'_> {
    type Coef = Fraction;

    const ZERO: Fraction =
        Fraction { small: [0; 2], numerator: Handle::EMPTY, denominator: Handle::EMPTY, sign_bit: 0 };
    const NEAR: usize = 16;

    fn whole(&self, k: i64) -> Fraction {
        if k > i64::MIN {
            return Fraction::of(Ratio::whole(k));
        }
        self.heap.or_zero(|| self.store(&[k.unsigned_abs()], &[1], true))
    }

    fn add(&self, x: Fraction, y: Fraction) -> Fraction {
        if x.is_zero() {
            return y;
        }
        if y.is_zero() {
            return x;
        }
        let small = x.ratio().zip(y.ratio()).and_then(|(x, y)| x.plus(y));
        small.map_or_else(|| self.heap.or_zero(|| self.try_add(x, y)), Fraction::of)
    }

    fn neg(&self, x: Fraction) -> Fraction {
        x.ratio().map_or(Fraction { sign_bit: x.sign_bit ^ 1, ..x }, |ratio| Fraction::of(-ratio))
    }

    fn mul(&self, x: Fraction, y: Fraction) -> Fraction {
        if x.is_zero() || y.is_zero() {
            return Self::ZERO;
        }
        let small = x.ratio().zip(y.ratio()).and_then(|(x, y)| x.times(y));
        small.map_or_else(|| self.heap.or_zero(|| self.try_mul(x, y)), Fraction::of)
    }

    fn inverse(&self, x: Fraction) -> Result<Fraction> {
        // A zero may stand for arithmetic that has failed, whose error comes first.
        self.heap.check()?;
        if let Some(inverse) = x.ratio().and_then(Ratio::inverse) {
            return Ok(Fraction::of(inverse));
        }
        let numerator = self.numerator(x)?;
        let denominator = self.denominator(x)?;
        if x.is_zero() {
            return Err(ErrorCode::NoSeries);
        }
        self.store(&denominator, &numerator, x.is_negative())
    }

    fn over(&self, x: Fraction, k: i64) -> Result<Fraction> {
        Ok(self.mul(x, Fraction::of(Ratio { num: 1, den: k })))
    }

    fn size(&self, x: Fraction) -> Option<i64> {
        if x.is_zero() { None } else { Some(0) }
    }
}

impl Collector for Rationals<'_> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.heap.generation(Generation::default())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Fraction]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        let fractions = roots.iter_mut().flat_map(|roots| roots.iter_mut());
        let handles = fractions.flat_map(|x| [&mut x.numerator, &mut x.denominator]);
        self.heap.collect(generation, count, handles)
    }
}

impl SeriesProduct for Rationals<'_> {
    fn product(&self, out: &mut [Fraction], factors: [&[Fraction]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }
}

impl Routines for Rationals<'_> {
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Fraction], _: Scratch) -> Result<()> {
        for (out, k) in out.iter_mut().zip((start..).step_by(step)) {
            *out = match self.inputs.exact(input, k) {
                Exact::Fraction([numerator, denominator]) => self.reduced(numerator, denominator)?,
                Exact::Word(_) | Exact::Doubles(_) => unreachable!("an exact call has fractions"),
            };
        }
        Ok(())
    }

    fn constant(&self, op: Op, _: Fraction, scratch: Scratch) -> Result<Fraction> {
        if let Op::Multinomial { above, below } = op {
            self.multinomial(above, below, scratch)
        } else {
            Err(ErrorCode::ConstantTerm)
        }
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Fraction],
        operands: [&[Fraction]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        if let Routine::Power(e) = routine {
            return self.power_by_recurrence(out, operands[0], e);
        }
        generic::routine(self, routine, out, operands, scratch)
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        scratch: Scratch,
        work: &mut WithProducts<Fraction>,
    ) -> Result<()> {
        work(&mut generic::OnlineGeneric { kind: self, shapes, scratch })
    }
}

impl WatchesErrors for Rationals<'_> {}
