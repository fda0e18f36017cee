//! Fractions of any size as a kind of number, for a few that are huge.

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
use crate::formula::run::{ProductShape, Routines, WatchesErrors, WithProducts};
use crate::integer::big::BigMultiplier;
use crate::integer::natural::{Natural, bits};
use crate::integer::{Euclid, Fractions, Int};
use crate::memory::{Budget, Generation, Handle, Heap, List, Scratch};
use crate::precise::Exact;
use crate::primes::primes_below;
use crate::series::generic::product::{Block, Multiplies, fill_terms};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};

pub const CAPABILITIES: Capabilities = Capabilities { has_fixed_size: false, ..BASIC };

/// In lowest terms. A denominator of 1 is empty.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Fraction {
    parts: [Handle; 2],
    is_negative: u64,
}

pub struct Rationals<'a> {
    heap: Heap<u64>,
    multiplier: BigMultiplier<'a>,
    inputs: &'a dyn Numbers,
    euclid: RefCell<Euclid>,
}

impl<'a> Rationals<'a> {
    pub fn new(call: &Call<'a>) -> Result<Self> {
        let heap = Heap::new(0, call.budget());
        let euclid = Euclid::new(call.budget()).into();
        Ok(Self { heap, multiplier: BigMultiplier::new(call.resources)?, inputs: call.inputs, euclid })
    }

    pub fn export(&self, terms: &[Fraction]) -> Result<Fractions> {
        let mut fractions = Fractions::new(self.budget());
        for x in terms {
            let [above, below] = self.parts(*x)?;
            fractions.push(Int::new(&above, x.is_negative == 1), &below)?;
        }
        Ok(fractions)
    }

    fn budget(&self) -> &Budget {
        self.multiplier.resources.workspaces.budget()
    }

    fn parts(&self, x: Fraction) -> Result<[Natural; 2]> {
        let [above, below] = x.parts.map(|part| self.heap.get(part));
        Ok([
            self.multiplier.natural(&above)?,
            self.multiplier.natural(if below.is_empty() { &[1] } else { &below })?,
        ])
    }

    /// For parts without a common factor.
    fn store(&self, [above, below]: [&[u64]; 2], is_negative: bool) -> Result<Fraction> {
        if bits(above).max(bits(below)) as f64 > MAX_BITS {
            return Err(ErrorCode::TooLong);
        }
        let below = if below == [1] || above.is_empty() { &[] } else { below };
        Ok(Fraction {
            parts: [self.heap.store(above)?, self.heap.store(below)?],
            is_negative: (is_negative && !above.is_empty()).into(),
        })
    }

    fn times(&self, a: &[u64], b: &[u64]) -> Result<Natural> {
        if (bits(a) + bits(b)) as f64 > 2.0 * MAX_BITS {
            return Err(ErrorCode::TooLong);
        }
        self.multiplier.product(a, b)
    }

    /// Divides both by their greatest common divisor, and returns that.
    fn cancel(&self, pair: [&mut Natural; 2]) -> Result<Natural> {
        if pair.iter().any(|part| part.is_one()) {
            return self.multiplier.natural(&[1]);
        }
        let common =
            self.multiplier.natural(self.euclid.borrow_mut().gcd(&self.multiplier, pair[0], pair[1])?)?;
        for part in pair.into_iter().filter(|_| !common.is_one()) {
            let mut quotient = Natural::new(self.budget());
            self.multiplier.divide(part, &common, &mut quotient).map(|()| *part = quotient)?;
        }
        Ok(common)
    }

    fn reduced(&self, [above, below]: [Int; 2]) -> Result<Fraction> {
        let [mut a, mut b] =
            [self.multiplier.natural(above.limbs())?, self.multiplier.natural(below.limbs())?];
        self.cancel([&mut a, &mut b])
            .and_then(|_| self.store([&a, &b], above.is_negative() != below.is_negative()))
    }

    /// By Henrici's rule, whose divisors are short.
    fn sum(&self, x: Fraction, y: Fraction) -> Result<Fraction> {
        let [a, mut b] = self.parts(x)?;
        let [c, mut d] = self.parts(y)?;
        let mut common = self.cancel([&mut b, &mut d])?;
        let mut sum = self.times(&a, &d)?;
        let right = self.times(&c, &b)?;
        let turns = if x.is_negative == y.is_negative {
            sum.add_product(&right, &[1]).map(|()| false)
        } else {
            sum.set_distance(&right)
        }?;
        self.cancel([&mut sum, &mut common])?;
        self.store([&sum, &self.times(&self.times(&b, &d)?, &common)?], (x.is_negative == 1) != turns)
    }

    /// From the exponents of its primes, by Legendre's formula, with a tree for the primes that have each bit.
    fn multinomial(&self, above: i64, below: [i64; 2], mut scratch: Scratch) -> Result<Fraction> {
        let legendre =
            |k: i64, p: i64| std::iter::successors(Some(k / p), |&k| (k > 0).then(|| k / p)).sum::<i64>();
        let primes =
            primes_below(scratch.take(above.max(below[0]).max(below[1]) as usize + 1)?).map(|p| p as i64);
        let powers = List::collect(
            primes.map(|p| (p, legendre(above, p) - legendre(below[0], p) - legendre(below[1], p))),
            self.budget(),
        )?;
        let part = |sign: i64| {
            (0..32).rev().try_fold(self.multiplier.natural(&[1])?, |power, bit| {
                let factors = powers
                    .iter()
                    .filter(|&&(_, e)| (sign * e).max(0) >> bit & 1 == 1)
                    .map(|&(p, _)| p as u64);
                let product = self.multiplier.product_of(&List::collect(factors, self.budget())?, &|&p| p)?;
                self.times(&self.times(&power, &power)?, &product)
            })
        };
        let size = |sign: i64| {
            powers.iter().map(|&(p, e)| (sign * e).max(0) as f64 * (p as f64).log2()).sum::<f64>()
        };
        if size(1).max(size(-1)) > MAX_BITS {
            Err(ErrorCode::TooLong)
        } else {
            self.store([&part(1)?, &part(-1)?], false)
        }
    }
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
        for (i, &x) in a.terms.iter().enumerate().filter(|&(_, &x)| self.size(x).is_some()) {
            self.add_row(out, skip, x, b.terms, i);
            self.collect(&mut generation, &mut [out]).and_then(|()| scratch.reporter().report(0.0))?;
        }
        Ok(())
    }
}

impl Arithmetic for Rationals<'_> {
    type Coef = Fraction;

    const ZERO: Fraction = Fraction { parts: [Handle::EMPTY; 2], is_negative: 0 };
    const NEAR: usize = 16;

    fn whole(&self, k: i64) -> Fraction {
        self.heap.or_zero(|| self.store([Int::new(&[k.unsigned_abs()], false).limbs(), &[1]], k < 0))
    }

    fn add(&self, x: Fraction, y: Fraction) -> Fraction {
        match (self.size(x), self.size(y)) {
            (None, _) => y,
            (_, None) => x,
            _ => self.heap.or_zero(|| self.sum(x, y)),
        }
    }

    fn neg(&self, x: Fraction) -> Fraction {
        self.size(x).map_or(x, |_| Fraction { is_negative: x.is_negative ^ 1, ..x })
    }

    fn mul(&self, x: Fraction, y: Fraction) -> Fraction {
        if self.size(x).and(self.size(y)).is_none() {
            return Self::ZERO;
        }
        self.heap.or_zero(|| {
            let [mut a, mut b] = self.parts(x)?;
            let [mut c, mut d] = self.parts(y)?;
            if x.parts != y.parts {
                self.cancel([&mut a, &mut d]).and_then(|_| self.cancel([&mut c, &mut b]))?;
            }
            self.store([&self.times(&a, &c)?, &self.times(&b, &d)?], x.is_negative != y.is_negative)
        })
    }

    fn inverse(&self, x: Fraction) -> Result<Fraction> {
        let [above, below] = self.heap.check().and_then(|()| self.parts(x))?;
        self.size(x).map_or(Err(ErrorCode::NoSeries), |_| self.store([&below, &above], x.is_negative == 1))
    }

    fn over(&self, x: Fraction, k: i64) -> Result<Fraction> {
        Ok(self.mul(x, self.store([&[1], &[k as u64]], false)?))
    }

    fn size(&self, x: Fraction) -> Option<i64> {
        (x.parts[0].len > 0).then_some(0)
    }
}

impl Collector for Rationals<'_> {
    const HAS_HEAP: bool = true;

    fn generation(&self) -> Generation {
        self.heap.generation(Generation::default())
    }

    fn collect(&self, generation: &mut Generation, roots: &mut [&mut [Fraction]]) -> Result<()> {
        let count = roots.iter().map(|roots| roots.len()).sum();
        self.heap.collect(
            generation,
            count,
            roots.iter_mut().flat_map(|roots| roots.iter_mut()).flat_map(|x| &mut x.parts),
        )
    }
}

impl SeriesProduct for Rationals<'_> {
    fn product(&self, out: &mut [Fraction], factors: [&[Fraction]; 2], scratch: Scratch) -> Result<()> {
        fill_terms(self, out, 0, factors, scratch)
    }
}

impl Routines for Rationals<'_> {
    fn input(&self, input: usize, start: usize, step: usize, out: &mut [Fraction], _: Scratch) -> Result<()> {
        out.iter_mut().zip((start..).step_by(step)).try_for_each(|(out, k)| {
            match self.inputs.exact(input, k) {
                Exact::Fraction(parts) => self.reduced(parts).map(|x| *out = x),
                Exact::Word(_) | Exact::Doubles(_) => unreachable!("an exact call has fractions"),
            }
        })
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
