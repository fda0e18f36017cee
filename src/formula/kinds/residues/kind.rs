//! Residues as a kind of number for formulas.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::online::OnlineResidues;
use crate::engine::{Coef, Modular};
use crate::error::{ErrorCode, Result};
use crate::formula::inputs::Reducible;
use crate::formula::ir::{Op, Routine};
use crate::formula::passes::Capabilities;
use crate::formula::ratio::Ratio;
use crate::formula::run::{ProductShape, Routines, Summand, WatchesErrors, WithProducts};
use crate::lanes::Backend;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{GROUP, ModularRing, Ring, Word};
use crate::series::exp::{self, Algorithm};
use crate::series::generic::{Arithmetic, Collector, SeriesProduct};
use crate::series::power::{self, Exponent};
use crate::series::{compose, elementary, far_term, product, quotient};

/// A part of a sum this long is worth a vectorised call.
const LONG: usize = 48;
/// The terms that are inverted side by side.
const ROW: usize = 64;

pub const CAPABILITIES: Capabilities =
    Capabilities { has: |_| true, rounds: false, composes_fast: true, has_fixed_size: true };

/// What a run may do beyond arithmetic modulo its modulus.
#[derive(Clone, Copy, Default)]
pub enum Mode<'a> {
    /// The run only computes modulo its modulus.
    #[default]
    Plain,
    /// The modulus is a power of this prime, with digits to spare for exact divisions by it. The table has the
    /// inverse of each index's part that is prime to it.
    ExactDivisions { prime: u64, inverses: &'a [u64] },
    /// An irrational constant stands for any number.
    AnyConstants,
}

pub struct OverResidues<'a, E> {
    pub engine: &'a E,
    pub algorithm: Algorithm,
    pub backend: Backend,
    pub inputs: &'a dyn Reducible,
    pub mode: Mode<'a>,
}

impl<E: Modular> OverResidues<'_, E> {
    fn check_indices(&self, n: usize) -> Result<()> {
        self.engine.ring().divides_below(n).then_some(()).ok_or(ErrorCode::NotInvertible)
    }
}

fn copy<'s, C: bytemuck::Pod>(terms: &[C], scratch: &mut Scratch<'s>) -> Result<&'s mut [C]> {
    let copy = scratch.take(terms.len())?;
    copy.copy_from_slice(terms);
    Ok(copy)
}

/// Adds what `map` makes of the terms at every `stride`-th place.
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
        let size = k.unsigned_abs();
        let size = if size < ring.modulus().value { Word::truncate(size) } else { ring.residue(size) };
        if k < 0 { ring.neg(size) } else { size }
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
        // A fixed length unrolls.
        ring.reduce(match (a.first_chunk::<GROUP>(), b.first_chunk::<GROUP>()) {
            (Some(a), Some(b)) => ring.dot(start, b, a),
            _ => ring.dot(start, b, a),
        })
    }

    #[inline(always)]
    fn over_index(&self, x: Coef<E>, k: i64, is_exact: bool) -> Result<Coef<E>> {
        let (true, Mode::ExactDivisions { prime, inverses }) = (is_exact, self.mode) else {
            return self.over(x, k);
        };
        let (mut x, mut unit): (u64, u64) = (x.into(), k as u64);
        while unit.is_multiple_of(prime) {
            (x, unit) =
                (x.is_multiple_of(prime).then(|| x / prime).ok_or(ErrorCode::NotInvertible)?, unit / prime);
        }
        let inverse = inverses
            .get(k as usize)
            .map_or_else(|| self.inverse(self.whole(unit as i64)), |&inverse| Ok(Word::truncate(inverse)))?;
        Ok(self.mul(Word::truncate(x), inverse))
    }

    /// Montgomery's trick, down the columns of a table so that its products are whole rows.
    fn invert_each(&self, out: &mut [Coef<E>], terms: &[Coef<E>]) -> Result<()> {
        let ring = self.engine.ring();
        let mut running = [E::Ring::ONE; ROW];
        for (out, row) in out.chunks_mut(ROW).zip(terms.chunks(ROW)) {
            out.copy_from_slice(&running[..out.len()]);
            ring.multiply(&mut running[..out.len()], row);
        }
        running[..out.len().min(ROW)]
            .iter_mut()
            .try_for_each(|total| self.inverse(*total).map(|inverse| *total = inverse))?;
        let terms = &terms[..out.len()];
        for (out, row) in out.chunks_mut(ROW).zip(terms.chunks(ROW)).rev() {
            ring.multiply(out, &running);
            ring.multiply(&mut running[..row.len()], row);
        }
        Ok(())
    }

    fn hadamard(&self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2]) {
        out.copy_from_slice(a);
        self.engine.ring().multiply(out, b);
    }
}

impl<E: Modular> Collector for OverResidues<'_, E> {}

impl<E: Modular> SeriesProduct for OverResidues<'_, E> {
    fn product(&self, out: &mut [Coef<E>], [a, b]: [&[Coef<E>]; 2], scratch: Scratch) -> Result<()> {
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
    fn add_part(
        &self,
        out: &mut [Coef<E>],
        Summand { scale, start, stride, terms }: Summand<Coef<E>>,
    ) -> Result<()> {
        if terms.is_empty() {
            return Ok(());
        }
        let ring = self.engine.ring();
        let out = &mut out[start..];
        let is_long = stride == 1 && terms.len() >= LONG;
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
        let words = scratch.take(len)?;
        self.inputs.reduce(
            input,
            (start..usize::MAX).step_by(step),
            (ring.modulus(), self.backend),
            words,
            scratch,
        )?;
        ring.import(out, words)
    }

    fn constant(&self, op: Op, operand: Coef<E>, _: Scratch) -> Result<Coef<E>> {
        let word: u64 = operand.into();
        let any = self.engine.ring().residue(FxBuildHasher.hash_one((op, word)));
        matches!(self.mode, Mode::AnyConstants).then_some(any).ok_or(ErrorCode::ConstantTerm)
    }

    fn far_term(&self, [a, b]: [&[Coef<E>]; 2], index: u64, scratch: Scratch) -> Result<Option<Coef<E>>> {
        far_term::is_suited(self.engine, a, b)
            .then(|| far_term::far_term(self.engine, [a, b], index, scratch))
            .transpose()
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
            Routine::Quotient if a == [E::Ring::ONE] => {
                quotient::inv(engine, out, b, self.inverse(b[0])?, scratch)
            }
            Routine::Quotient => {
                assign(out, a);
                quotient::div(engine, out, b, self.inverse(b[0])?, scratch)
            }
            Routine::Exp => {
                self.check_indices(n)?;
                let dh = copy(a, &mut scratch)?;
                ring.times_indices(dh, 0);
                exp::exp(engine, self.algorithm, out, dh, scratch)
            }
            Routine::Euler if matches!(self.mode, Mode::ExactDivisions { .. }) => {
                let divide = |terms: &mut [Coef<E>], first: usize| {
                    terms
                        .iter_mut()
                        .zip(first as i64..)
                        .try_for_each(|(x, k)| self.over_index(*x, k, true).map(|quotient| *x = quotient))
                };
                exp::whole(engine, out, a, &divide, scratch)
            }
            Routine::Euler => {
                self.check_indices(n).and_then(|()| exp::exp(engine, self.algorithm, out, a, scratch))
            }
            Routine::Log => {
                self.check_indices(n)?;
                quotient::derivative_over(engine, out, a, a, self.inverse(a[0])?, scratch)?;
                ring.over_indices(&mut out[1..], 1);
                Ok(())
            }
            Routine::Power(Ratio { num, den }) => {
                self.inverse(self.whole(den))?;
                let unit = copy(trim(a, n.max(1)), &mut scratch)?;
                if a[0] != E::Ring::ONE {
                    ring.scale(unit, self.inverse(a[0])?);
                }
                power::pow(engine, self.algorithm, out, unit, Exponent::ratio(num, den as u64), scratch)
            }
            Routine::WholePower(e) => power::pow(engine, self.algorithm, out, a, Exponent::whole(e), scratch),
            Routine::Elementary(function) => {
                self.check_indices(n).and_then(|()| self.inverse(self.whole(2)))?;
                elementary::elementary(engine, self.algorithm, function, out, copy(a, &mut scratch)?, scratch)
            }
            Routine::Revert => {
                a.get(1).map(|&slope| self.inverse(slope)).transpose()?;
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
        work(&mut OnlineResidues::new(self.engine, shapes, &mut scratch)?)
    }
}

impl<E: Modular> WatchesErrors for OverResidues<'_, E> {}
