//! The modular functions: what each demands of its input, and which algorithm serves it.

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::lanes::Simd;
use crate::memory::Scratch;
use crate::ring::{Modulus, Residues, Ring, Units, Word};
use crate::series::exp::{self, Algorithm};
use crate::series::{clip, power, product, quotient, symmetric};

/// A function with its inputs.
#[derive(Clone, Copy)]
pub enum Job<'a> {
    Exp(&'a [u64]),
    /// Its result is exp(h), then exp(−h).
    ExpExpinv(&'a [u64]),
    Mul(&'a [u64], &'a [u64]),
    Inv(&'a [u64]),
    Div(&'a [u64], &'a [u64]),
    Log(&'a [u64]),
    Pow(&'a [u64], u64),
    SolveOde(&'a [u64], &'a [u64], u64),
    EulerTransform(&'a [u64]),
    PolyFromPowerSums(&'a [u64]),
    PowerSums(&'a [u64]),
    /// Builds the tables and scratch of a dense exponential.
    Reserve,
}

impl Job<'_> {
    /// The words in the result, for `n` coefficients.
    pub(super) fn result_len(self, n: usize) -> usize {
        if matches!(self, Self::ExpExpinv(_)) { 2 * n } else { n }
    }

    /// The checks that need no memory. Returns how many inverses of indices the job takes.
    #[inline]
    pub(super) fn check(self, n: usize, m: &Modulus, units: &Units) -> Result<usize> {
        let reduced =
            |x: Option<&u64>| x.map_or(Ok(0), |&x| if x < m.value { Ok(x) } else { Err(Error::Unreduced) });
        let require = |holds: bool, error: Error| if holds { Ok(()) } else { Err(error) };
        match self {
            Self::Exp(h) | Self::ExpExpinv(h) | Self::EulerTransform(h) => {
                require(reduced(h.first())? == 0, Error::ConstantTerm)?;
            }
            Self::Log(a) => require(reduced(a.first())? == 1, Error::ConstantTerm)?,
            Self::Inv(b) | Self::Div(_, b) => {
                require(m.inverse(reduced(b.first())?).is_some(), Error::ConstantTerm)?
            }
            Self::PowerSums(a) => require(m.inverse(reduced(a.last())?).is_some(), Error::NotInvertible)?,
            Self::SolveOde(_, _, y0) => require(y0 < m.value, Error::Unreduced)?,
            Self::Mul(..) | Self::Pow(..) | Self::PolyFromPowerSums(_) | Self::Reserve => {}
        }
        match self {
            Self::Mul(..) | Self::Inv(_) | Self::Div(..) | Self::PowerSums(_) => Ok(0),
            Self::Pow(a, e) => {
                let len = power::log_route_len(clip(a, 0..n), e, n);
                Ok(if units.longest(m, len) == len { len.saturating_sub(1) } else { 0 })
            }
            _ => require(units.longest(m, n) == n, Error::NotInvertible).map(|()| n - 1),
        }
    }

    /// Fills `out` with the result of a job that passed [`Self::check`].
    pub(super) fn run<'r, S: Simd, W: Word, E: Engine<Ring = Residues<'r, S, W>>>(
        self,
        engine: &E,
        algorithm: Algorithm,
        out: &mut [W],
        mut scratch: Scratch,
    ) -> Result<()> {
        let (ring, n) =
            (engine.ring(), if matches!(self, Self::ExpExpinv(_)) { out.len() / 2 } else { out.len() });
        let unit_inverse = |x: W| ring.inverse(x).expect("`check` found a unit");
        // A view may be of an input or of scratch, so the scratch must not outlive the inputs.
        let mut scratch = scratch.nested();
        let mut view = |input| ring.view(clip(input, 0..n), &mut scratch);
        match self {
            Self::Exp(h) | Self::ExpExpinv(h) => {
                let dh = scratch.take(h.len().min(n))?;
                ring.import(dh, h)?;
                ring.times_indices(dh, 0);
                match out.split_at_mut(n) {
                    (f, []) => exp::exp(engine, algorithm, f, dh, scratch),
                    (f, g) => exp::both(engine, algorithm, f, g, dh, scratch),
                }
            }
            Self::Mul(a, b) => {
                let (is_square, a) = (std::ptr::eq(a, b), view(a)?);
                product::mul(engine, out, a, if is_square { a } else { view(b)? }, scratch)
            }
            Self::Inv(b) => {
                let b = view(b)?;
                quotient::inv(engine, out, b, unit_inverse(b[0]), scratch)
            }
            Self::Div(a, b) => {
                let b = view(b)?;
                ring.import(out, a)?;
                quotient::div(engine, out, b, unit_inverse(b[0]), scratch)
            }
            Self::Log(a) => quotient::log(engine, out, view(a)?, scratch),
            Self::Pow(a, e) => power::pow(engine, algorithm, out, view(a)?, e, scratch),
            Self::SolveOde(a, b, y0) => {
                // Times x, the equation reads δy = (xa)·y + xb.
                ring.check(a.get(n - 1..n).unwrap_or(&[]))?;
                ring.check(b.get(n - 1..n).unwrap_or(&[]))?;
                let xa = scratch.take(n.min(a.len() + 1))?;
                (xa[0], out[0]) = (W::zero(), W::truncate(y0));
                ring.import(&mut xa[1..], a)?;
                ring.import(&mut out[1..], b)?;
                exp::integrate(engine, algorithm, out, xa, scratch)
            }
            Self::EulerTransform(c) => {
                let padded = scratch.take(n)?;
                ring.import(padded, c)?;
                symmetric::euler_transform(engine, algorithm, out, padded, scratch)
            }
            Self::PolyFromPowerSums(p) => {
                let sums = scratch.take(p.len().clamp(1, n))?;
                sums[0] = W::zero();
                ring.import(&mut sums[1..], p.get(1..).unwrap_or(&[]))?;
                symmetric::poly_from_power_sums(engine, algorithm, out, sums, scratch)
            }
            Self::PowerSums(a) => {
                let (lower, upper) = a.split_at(a.len().saturating_sub(n));
                let reverse = scratch.take(upper.len())?;
                ring.import(reverse, upper)?;
                ring.check(lower)?;
                reverse.reverse();
                symmetric::power_sums(engine, out, reverse, unit_inverse(reverse[0]), scratch)?;
                out[0] = ring.residue(a.len() as u64 - 1);
                Ok(())
            }
            Self::Reserve => {
                let dh = scratch.take(n)?;
                dh.fill(W::ONE);
                dh[0] = W::zero();
                exp::reserve(engine, out, dh, scratch)
            }
        }
    }
}
