//! Residues as a kind of number for formulas.

use std::hash::BuildHasher;

use bytemuck::Pod;
use rustc_hash::FxBuildHasher;

use super::inverses::invert_each;
use super::online::OnlineResidues;
use super::{recurrence, sparse};
use crate::engine::{Coef, Modular};
use crate::error::{ErrorCode, Result};
use crate::formula::inputs::Reducible;
use crate::formula::ir::{Entry, Op, RangeShape, Recurrence, Routine};
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, Summand, WatchesErrors, WithProducts, ranges};
use crate::lanes::Backend;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{GROUP, ModularRing, Ring, Word};
use crate::series::exp::{self, Algorithm};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};
use crate::series::polynomial::{self, Factorials};
use crate::series::power::{self, Exponent};
use crate::series::{compose, elementary, far_term, product, quotient};

/// A summand of this many terms is worth a vectorised call.
const LONG_SUMMAND: usize = 48;
/// Residues have every routine.
pub const CAPABILITIES: Capabilities = Capabilities {
    has: |_| true,
    rounds: false,
    composes_fast: true,
    shifts_fast: true,
    bounds_products: false,
    has_fixed_size: true,
};

/// What a run may do beyond arithmetic modulo its modulus.
#[derive(Clone, Copy, Default)]
pub enum Mode<'a> {
    /// The run only computes modulo its modulus.
    #[default]
    Plain,
    /// The modulus is a power of this prime, with digits to spare for exact divisions by it. For each index,
    /// `inverses` has the inverse of its largest factor that the prime does not divide.
    ExactDivisions { prime: u64, inverses: &'a [u64] },
    /// An irrational constant stands for an arbitrary residue, which is a hash of how it was made.
    AnyConstants,
}

/// The residues of an engine, as a kind of number.
pub struct OverResidues<'a, E> {
    pub engine: &'a E,
    pub algorithm: Algorithm,
    pub backend: Backend,
    pub inputs: &'a dyn Reducible,
    pub mode: Mode<'a>,
}

impl<E: Modular> OverResidues<'_, E> {
    /// Fails unless 1, …, n − 1 are units.
    fn check_indices(&self, n: usize) -> Result<()> {
        if self.engine.ring().divides_below(n) { Ok(()) } else { Err(ErrorCode::NotInvertible) }
    }

    /// Fails unless x is a unit.
    fn check_unit(&self, x: Coef<E>) -> Result<()> {
        self.inverse(x)?;
        Ok(())
    }

    /// Fills `out` with a/b.
    fn run_quotient(
        &self,
        out: &mut [Coef<E>],
        a: &[Coef<E>],
        b: &[Coef<E>],
        scratch: Scratch,
    ) -> Result<()> {
        if a == [E::Ring::ONE] {
            return quotient::inv(self.engine, out, b, self.inverse(b[0])?, scratch);
        }
        assign(out, a);
        quotient::div(self.engine, out, b, self.inverse(b[0])?, scratch)
    }

    /// Fills `out` with the Euler product f that has x·f′ = a·f.
    fn run_euler(&self, out: &mut [Coef<E>], a: &[Coef<E>], scratch: Scratch) -> Result<()> {
        if !matches!(self.mode, Mode::ExactDivisions { .. }) {
            self.check_indices(out.len())?;
            return exp::exp(self.engine, self.algorithm, out, a, scratch);
        }
        let divide_exactly = |terms: &mut [Coef<E>], first: usize| -> Result<()> {
            for (x, k) in terms.iter_mut().zip(first as i64..) {
                *x = self.over_index(*x, k, true)?;
            }
            Ok(())
        };
        exp::whole(self.engine, out, a, &divide_exactly, scratch)
    }

    /// Fills `out` with (a/a(0))^e.
    fn run_power(&self, out: &mut [Coef<E>], a: &[Coef<E>], e: Ratio, mut scratch: Scratch) -> Result<()> {
        self.check_unit(self.whole(e.den))?;
        let base = copy(trim(a, out.len().max(1)), &mut scratch)?;
        if a[0] != E::Ring::ONE {
            self.engine.ring().scale(base, self.inverse(a[0])?);
        }
        let exponent = Exponent::ratio(e.num, e.den as u64);
        power::pow(self.engine, self.algorithm, out, base, exponent, scratch)
    }
}

/// Returns a copy of the `terms` in scratch.
fn copy<'s, C: Pod>(terms: &[C], scratch: &mut Scratch<'s>) -> Result<&'s mut [C]> {
    let copy = scratch.take(terms.len())?;
    copy.copy_from_slice(terms);
    Ok(copy)
}

/// Adds what `map` makes of each term to every `stride`-th place of `out`.
#[inline(always)]
fn add_spread<R: Ring>(
    ring: &R,
    out: &mut [R::Coef],
    stride: usize,
    terms: &[R::Coef],
    map: impl Fn(R::Coef) -> R::Coef,
) {
    for (j, &x) in terms.iter().enumerate() {
        out[j * stride] = ring.add(out[j * stride], map(x));
    }
}

impl<E: Modular> Arithmetic for OverResidues<'_, E> {
    type Coef = Coef<E>;

    const ZERO: Coef<E> = <Coef<E> as Word>::ZERO;
    const NEAR: usize = GROUP;

    #[inline(always)]
    fn whole(&self, k: i64) -> Coef<E> {
        let ring = self.engine.ring();
        let word = k.unsigned_abs();
        let magnitude = if word < ring.modulus().value { Word::truncate(word) } else { ring.residue(word) };
        if k < 0 { ring.neg(magnitude) } else { magnitude }
    }

    #[inline(always)]
    fn add(&self, x: Coef<E>, y: Coef<E>) -> Coef<E> {
        self.engine.ring().add(x, y)
    }

    #[inline(always)]
    fn neg(&self, x: Coef<E>) -> Coef<E> {
        self.engine.ring().neg(x)
    }

    #[inline(always)]
    fn mul(&self, x: Coef<E>, y: Coef<E>) -> Coef<E> {
        let m = self.engine.ring().modulus();
        if size_of::<Coef<E>>() == size_of::<u64>() {
            return self.engine.ring().product(x, y);
        }
        // A product of narrow residues fits in a word.
        let rest = m.nearly_reduce(x.into() * y.into());
        Word::truncate(rest.min(rest.wrapping_sub(m.value)))
    }

    fn inverse(&self, x: Coef<E>) -> Result<Coef<E>> {
        self.engine.ring().inverse(x).ok_or(ErrorCode::NotInvertible)
    }

    #[inline(always)]
    fn over(&self, x: Coef<E>, k: i64) -> Result<Coef<E>> {
        let ring = self.engine.ring();
        let inverse = if ring.divides_below(k as usize + 1) {
            ring.reciprocal(k as usize)
        } else {
            self.inverse(self.whole(k))?
        };
        Ok(self.mul(x, inverse))
    }

    fn size(&self, x: Coef<E>) -> Option<i64> {
        (x != Self::ZERO).then_some(0)
    }

    #[inline(always)]
    fn dot(&self, start: Coef<E>, a: &[Coef<E>], b: &[Coef<E>]) -> Coef<E> {
        let ring = self.engine.ring();
        // The first arm differs only in its fixed length, which lets the loop unroll.
        let sum = match (a.first_chunk::<GROUP>(), b.first_chunk::<GROUP>()) {
            (Some(a), Some(b)) => ring.dot(start, b, a),
            _ => ring.dot(start, b, a),
        };
        ring.reduce(sum)
    }

    #[inline(always)]
    fn over_index(&self, x: Coef<E>, k: i64, is_exact: bool) -> Result<Coef<E>> {
        let Mode::ExactDivisions { prime, inverses } = self.mode else { return self.over(x, k) };
        if !is_exact {
            return self.over(x, k);
        }

        // The powers of the prime in k divide x as a whole number. What is left of k is a unit.
        let mut dividend: u64 = x.into();
        let mut unit = k as u64;
        while unit.is_multiple_of(prime) {
            if !dividend.is_multiple_of(prime) {
                return Err(ErrorCode::NotInvertible);
            }
            dividend /= prime;
            unit /= prime;
        }
        let inverse: Coef<E> = match inverses.get(k as usize) {
            Some(&inverse) => Word::truncate(inverse),
            None => self.inverse(self.whole(unit as i64))?,
        };
        Ok(self.mul(Word::truncate(dividend), inverse))
    }

    fn invert_each(&self, out: &mut [Coef<E>], terms: &[Coef<E>]) -> Result<()> {
        invert_each(self.engine.ring(), out, terms)
    }

    fn hadamard(&self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2]) {
        out.copy_from_slice(a);
        self.engine.ring().multiply(out, b);
    }
}

impl<E: Modular> Collector for OverResidues<'_, E> {}

impl<E: Modular> SeriesProduct for OverResidues<'_, E> {
    fn product(&self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2], scratch: Scratch) -> Result<()> {
        if sparse::product(self.engine.ring(), out, [a, b], scratch.budget())? {
            return Ok(());
        }
        product::mul(self.engine, out, a, b, scratch)
    }

    fn middle(
        &self,
        out: &mut [Coef<E>],
        first: usize,
        [a, b]: [&[Coef<E>]; 2],
        scratch: Scratch,
    ) -> Result<()> {
        product::middle(self.engine, out, first, a, b, scratch)
    }
}

impl<E: Modular> Routines for OverResidues<'_, E> {
    #[inline]
    fn add_part(&self, out: &mut [Coef<E>], part: Summand<Coef<E>>) -> Result<()> {
        let Summand { scale, start, stride, terms } = part;
        if terms.is_empty() {
            return Ok(());
        }
        let ring = self.engine.ring();
        let out = &mut out[start..];
        let is_long = stride == 1 && terms.len() >= LONG_SUMMAND;
        match (scale.num, scale.den, is_long) {
            (1, 1, true) => ring.add_assign(out, terms),
            (-1, 1, true) => ring.sub_assign(out, terms),
            (_, _, true) => ring.add_product(&mut out[..terms.len()], 0, &[self.ratio(scale)?], terms),
            (1, 1, false) => add_spread(ring, out, stride, terms, |x| x),
            (-1, 1, false) => add_spread(ring, out, stride, terms, |x| ring.neg(x)),
            _ => {
                let factor = self.ratio(scale)?;
                add_spread(ring, out, stride, terms, |x| self.mul(x, factor));
            }
        }
        Ok(())
    }

    fn input(
        &self,
        input: usize,
        start: usize,
        step: usize,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let ring = self.engine.ring();
        let len = out.len();
        if let Some(words) = self.inputs.reduced(input, ring.modulus()).filter(|_| step == 1) {
            return ring.import(out, &words[start..][..len]);
        }
        let indices = (start..usize::MAX).step_by(step);
        if let Ok(words) = bytemuck::try_cast_slice_mut(out)
            && words.len() == len
        {
            return self.inputs.reduce(input, indices, (ring.modulus(), self.backend), words, scratch);
        }
        let words = scratch.take(len)?;
        self.inputs.reduce(input, indices, (ring.modulus(), self.backend), words, scratch)?;
        ring.import(out, words)
    }

    fn constant(&self, op: Op, operand: Coef<E>, _: Scratch) -> Result<Coef<E>> {
        if !matches!(self.mode, Mode::AnyConstants) {
            return Err(ErrorCode::ConstantTerm);
        }
        let word: u64 = operand.into();
        let hash = FxBuildHasher.hash_one((op, word));
        Ok(self.engine.ring().residue(hash))
    }

    fn recur(&self, rule: &Recurrence, window: &mut [Coef<E>], first: u64, scratch: Scratch) -> Result<()> {
        recurrence::recur(self.engine.ring(), rule, window, first, scratch)
    }

    fn range(
        &self,
        out: &mut [Coef<E>],
        shape: &RangeShape,
        table: &[Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        if shape.wanted != [Entry::A] {
            return ranges::fill(self, out, shape, table, scratch);
        }
        let width = shape.columns.len();
        let len = shape.columns[width - 1].power + 1;
        let factors = scratch.take(shape.count * len)?;
        factors.fill(Self::ZERO);
        for (factor, row) in factors.chunks_mut(len).zip(table.chunks(width)) {
            for (column, &term) in shape.columns.iter().zip(row) {
                factor[column.power] = term;
            }
        }
        let lens = scratch.take(shape.count)?;
        lens.fill(len);
        polynomial::mul_many(self.engine, out, factors, lens, scratch)
    }

    fn taylor_shift(
        &self,
        out: &mut [Coef<E>],
        a: &[Coef<E>],
        c: Coef<E>,
        mut scratch: Scratch,
    ) -> Result<()> {
        let a = copy(a, &mut scratch)?;
        let table = scratch.take(2 * a.len())?;
        let has_factorials = Factorials::fill(self.engine.ring(), table);
        polynomial::taylor_shift(
            self.engine,
            out,
            a,
            c,
            has_factorials.then(|| Factorials::of(table)),
            scratch,
        )
    }

    fn values(&self, out: &mut [Coef<E>], a: &[Coef<E>], points: &[Coef<E>], scratch: Scratch) -> Result<()> {
        let (values, at_zero) = out.split_at_mut(points.len());
        at_zero.fill(a[0]);
        polynomial::evaluate(self.engine, values, a, points, scratch)
    }

    fn far_term(&self, [a, b]: [&[Coef<E>]; 2], index: u64, scratch: Scratch) -> Result<Option<Coef<E>>> {
        if !far_term::is_suited(self.engine, a, b) {
            return Ok(None);
        }
        let term = far_term::far_term(self.engine, [a, b], index, scratch)?;
        Ok(Some(term))
    }

    fn routine(
        &self,
        routine: Routine,
        out: &mut [Coef<E>],
        [a, b]: [&[Coef<E>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let engine = self.engine;
        let ring = self.engine.ring();
        let n = out.len();
        match routine {
            Routine::Quotient => self.run_quotient(out, a, b, scratch),
            Routine::Exp => {
                self.check_indices(n)?;
                let dh = copy(a, &mut scratch)?;
                ring.times_indices(dh, 0);
                exp::exp(engine, self.algorithm, out, dh, scratch)
            }
            Routine::Euler => self.run_euler(out, a, scratch),
            Routine::Log => {
                self.check_indices(n)?;
                quotient::derivative_over(engine, out, a, a, self.inverse(a[0])?, scratch)?;
                ring.over_indices(&mut out[1..], 1);
                Ok(())
            }
            Routine::Power(e) => self.run_power(out, a, e, scratch),
            Routine::WholePower(e) => power::pow(engine, self.algorithm, out, a, Exponent::whole(e), scratch),
            Routine::Elementary(function) => {
                self.check_indices(n)?;
                self.check_unit(self.whole(2))?;
                let argument = copy(a, &mut scratch)?;
                elementary::elementary(engine, self.algorithm, function, out, argument, scratch)
            }
            Routine::Revert => {
                if let Some(&slope) = a.get(1) {
                    self.check_unit(slope)?;
                }
                compose::revert(engine, self.algorithm, out, a, scratch)
            }
            Routine::Compose(_) => compose::compose(engine, out, a, b, scratch),
        }
    }

    fn with_products(
        &self,
        shapes: &[ProductShape],
        mut scratch: Scratch,
        work: &mut WithProducts<Coef<E>>,
    ) -> Result<()> {
        let mut products = OnlineResidues::new(self.engine, shapes, &mut scratch)?;
        work(&mut products)
    }
}

impl<E: Modular> WatchesErrors for OverResidues<'_, E> {}
