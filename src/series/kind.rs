//! Residues as a kind of number for formulas.

use std::iter::StepBy;
use std::ops::Range;

use super::exp::{self, Algorithm};
use super::online::Online;
use super::power::{self, Exponent};
use super::{assign, compose, elementary, product, quotient, symmetric, trim};
use crate::engine::{Coef, Modular};
use crate::error::{Error, Result};
use crate::formula::{Id, Inputs, Kind, Op, Part, Ratio, Shape, WithProducts};
use crate::lanes::Backend;
use crate::memory::Scratch;
use crate::ring::{GROUP, ModularRing, Modulus, Ring, Word};

/// A part of a sum this long is worth a vectorised call.
const LONG: usize = 48;

/// Inputs that are rational numbers.
pub trait Reducible: Inputs {
    /// An input as it is, if it is known to be reduced modulo m.
    fn reduced(&self, input: usize, m: &Modulus) -> Option<&[u64]>;
    /// Fills `out` with the terms of an input at these indices, modulo m.
    fn reduce(
        &self,
        input: usize,
        indices: StepBy<Range<usize>>,
        m: (&Modulus, Backend),
        out: &mut [u64],
        scratch: Scratch,
    ) -> Result<()>;
}

pub struct OverResidues<'a, E> {
    pub engine: &'a E,
    pub algorithm: Algorithm,
    pub backend: Backend,
    pub inputs: &'a dyn Reducible,
}

impl<E: Modular> OverResidues<'_, E> {
    fn load(
        &self,
        input: usize,
        indices: StepBy<Range<usize>>,
        out: &mut [Coef<E>],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (ring, (first, last)) =
            (self.engine.ring(), (indices.clone().next(), indices.clone().nth(out.len() - 1)));
        match (self.inputs.reduced(input, ring.modulus()), first.zip(last)) {
            (Some(words), Some((first, last))) if last - first < out.len() => {
                ring.import(out, &words[first..=last])
            }
            _ => {
                let words = scratch.take(out.len())?;
                self.inputs.reduce(input, indices, (ring.modulus(), self.backend), words, scratch)?;
                ring.import(out, words)
            }
        }
    }

    fn check_indices(&self, n: usize) -> Result<()> {
        self.engine.ring().divides_below(n).then_some(()).ok_or(Error::NotInvertible)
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

impl<E: Modular> Kind for OverResidues<'_, E> {
    type Coef = Coef<E>;

    const ZERO: Coef<E> = <Coef<E> as Word>::ZERO;
    const NEAR: usize = GROUP;

    #[inline(always)]
    fn whole(&self, k: i64) -> Coef<E> {
        let (ring, size) = (self.engine.ring(), k.unsigned_abs());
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
        self.engine.ring().inverse(x).ok_or(Error::NotInvertible)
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

    #[inline]
    fn add_part(
        &self,
        out: &mut [Coef<E>],
        Part { scale, start, stride, terms }: Part<Coef<E>>,
    ) -> Result<()> {
        if terms.is_empty() {
            return Ok(());
        }
        let (ring, out, is_long) =
            (self.engine.ring(), &mut out[start..], stride == 1 && terms.len() >= LONG);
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

    fn lambert_sum<'p>(
        &self,
        node: Id,
        out: &mut [Coef<E>],
        parts: impl Iterator<Item = Part<'p, Coef<E>>> + Clone,
        mut scratch: Scratch,
    ) -> Result<()> {
        self.sum(node, out, parts.take(1), scratch.nested())?;
        symmetric::sum_over_divisors(self.engine.ring(), out, scratch)
    }

    fn apply(
        &self,
        op: Op,
        out: &mut [Coef<E>],
        [a, b]: [&[Coef<E>]; 2],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (engine, ring, n) = (self.engine, self.engine.ring(), out.len());
        match op {
            Op::Input { input, start, step } => {
                self.load(input as usize, (start..usize::MAX).step_by(step.max(1)), out, scratch)
            }
            Op::Product(..) => product::mul(engine, out, a, b, scratch),
            Op::Quotient(0, _) => quotient::inv(engine, out, b, self.inverse(b[0])?, scratch),
            Op::Quotient(..) => {
                assign(out, a);
                quotient::div(engine, out, b, self.inverse(b[0])?, scratch)
            }
            Op::Exp(_) => {
                self.check_indices(n)?;
                let dh = copy(a, &mut scratch)?;
                ring.times_indices(dh, 0);
                exp::exp(engine, self.algorithm, out, dh, scratch)
            }
            Op::Log(_) => {
                self.check_indices(n)?;
                quotient::derivative_over(engine, out, a, a, self.inverse(a[0])?, scratch)?;
                ring.over_indices(&mut out[1..], 1);
                Ok(())
            }
            Op::Power(_, Ratio { num, den }) => {
                self.inverse(self.whole(den))?;
                let unit = copy(trim(a, n.max(1)), &mut scratch)?;
                if a[0] != E::Ring::ONE {
                    ring.scale(unit, self.inverse(a[0])?);
                }
                power::pow(engine, self.algorithm, out, unit, Exponent::ratio(num, den as u64), scratch)
            }
            Op::WholePower(_, e) => power::pow(engine, self.algorithm, out, a, Exponent::whole(e), scratch),
            Op::Elementary(_, function) => {
                self.check_indices(n).and_then(|()| self.inverse(self.whole(2)))?;
                elementary::elementary(engine, self.algorithm, function, out, copy(a, &mut scratch)?, scratch)
            }
            Op::Revert(_) => {
                a.get(1).map(|&slope| self.inverse(slope)).transpose()?;
                compose::revert(engine, self.algorithm, out, a, scratch)
            }
            Op::Compose(..) => compose::compose(engine, out, a, b, scratch),
            _ => unreachable!("only doubles have irrational constants"),
        }
    }

    fn with_products(
        &self,
        shapes: &[Shape],
        mut scratch: Scratch,
        work: &mut WithProducts<Coef<E>>,
    ) -> Result<()> {
        work(&mut Online::new(self.engine, shapes, &mut scratch)?)
    }
}
