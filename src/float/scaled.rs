//! The exponential in floating point: the relaxed method, with a scale carried beside the doubles.
//!
//! At a Poisson rate of 10,000 the coefficients climb through 4,000 orders of magnitude. So f is
//! computed in stretches. When a term outgrows the working range, the terms before it are kept, scaled
//! down, and fed into the next stretch. No term depends on a later one, so those kept are sound.

use std::f64::consts::LN_2;

use bytemuck::{cast_slice, fill_zeroes};

use super::{Fft, FloatEngine, Floats, Scalar};
use crate::engine::{Coef, Engine};
use crate::error::{Error, Result};
use crate::lanes::Simd;
use crate::memory::Scratch;
use crate::ring::{GROUP, Ring};
use crate::series::recurrence::Recurrence;
use crate::series::{assign, product, relaxed, trim};

/// ln 2 − `LN_2`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// f starts at 2^START, and is scaled down by 2^GROWTH whenever a term passes 2^(START + GROWTH).
/// That leaves room above for the sums of a transform, and a double's whole range below.
const START: i32 = 550;
const GROWTH: i32 = 350;
/// If Σ |h[j]| is below this, f grows by less than `GROWTH` and needs one stretch.
const CALM: f64 = 200.0;
const FIRST_STRETCH: usize = 256;
/// A transform spreads the rounding error of its largest input over all its outputs. A term of h above
/// `STEEP_FAR`, at a lag beyond `NEAR`, would swamp the terms of f before it, so such an h gets none.
/// At a near lag its own effect follows too soon for that, until it is far larger.
const STEEP_FAR: f64 = two_to(14);
const STEEP_NEAR: f64 = two_to(30);
const NEAR: usize = 32;
/// History below this is under the noise of a transform.
const FORGOTTEN: f64 = two_to(START - 160);

pub fn exp<S: Simd, T: Scalar, F: Fft<Coef = T>>(
    mut engine: FloatEngine<S, F>,
    out: &mut [T],
    h: &[T],
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let (h0, h) = h.split_first().map_or((T::zero(), h), |(&h0, rest)| (h0, rest));
    let total = total_size(h);
    if total + size(h0) < CALM && n <= engine.tuning().quadratic {
        return exp_short(&engine.ring, out, h0, h, scratch);
    }
    let (near, far) = h.split_at(h.len().min(NEAR));
    let (near, far) = (largest_size(near), largest_size(far));
    let largest = near.max(far);
    if !largest.max(size(h0)).is_finite() {
        return Err(Error::NotFinite);
    }

    engine.ring.unit = if largest > two_to(900) { two_to(-64) } else { 1.0 };
    let (ring, dh) = (&engine.ring, scratch.take(h.len() + 1)?);
    delta(ring, dh, h, largest.min(1.0) * Floats::<S, T>::NEGLIGIBLE);
    let dh = trim(dh, n);

    let (f, mut scale) = (scratch.take(n)?, Scale::exp(h0, -START));
    let recurrence = match Recurrence::if_fastest(engine.tuning(), n, dh, &mut scratch)? {
        None if far > STEEP_FAR || near > STEEP_NEAR => {
            Recurrence::sparse(dh, dh.len() / 8, &mut scratch)?.or(Some(Recurrence::Dense(dh)))
        }
        fastest => fastest,
    };
    let floor = if recurrence.is_some() { Floats::<S, T>::NEGLIGIBLE / largest.max(1.0) } else { FORGOTTEN };

    // `f[live..done]` is the history that still counts.
    let (mut live, mut done) = (0, 0);
    let mut stretch = if total < CALM { n } else { FIRST_STRETCH };
    while done < n {
        let end = n.min(done + stretch);
        fill_zeroes(&mut f[done..end]);
        if done == 0 {
            f[0] = T::ONE * two_to(START);
        }
        if let Some(recurrence) = &recurrence {
            recurrence.run(ring, &mut f[live..end], done.max(1) - live, |k| ring.reciprocal(live + k));
        } else {
            let (history, new) = f[live..end].split_at_mut(done - live);
            add_history(&engine, new, history, dh, scratch.nested())?;
            relaxed::integrate(&engine, new, done, dh, scratch.nested())?;
        }

        let kept = f[done..end].iter().take_while(|&&x| size(x) <= two_to(START + GROWTH)).count();
        scale.apply(&mut out[done..done + kept], &f[done..done + kept])?;
        done += kept;
        stretch = if done == end { 4 * kept } else { kept + kept / 2 + GROUP };
        if done < end {
            live = live.max(done.saturating_sub(dh.len()));
            f[live..done].iter_mut().for_each(|x| *x = (*x * two_to(-GROWTH)).flushed(floor));
            live += f[live..done].iter().take_while(|x| x.is_zero()).count();
            scale.exponent += i64::from(GROWTH);
        }
    }
    Ok(())
}

/// For a few terms that stay in range, where setting up a stretch would be much of the work.
fn exp_short<S: Simd, T: Scalar>(
    ring: &Floats<S, T>,
    f: &mut [T],
    h0: T,
    h: &[T],
    mut scratch: Scratch,
) -> Result<()> {
    let dh = scratch.take(h.len() + 1)?;
    delta(ring, dh, h, f64::MIN_POSITIVE);
    assign(f, &[T::ONE * two_to(2 * GROWTH)]);
    Recurrence::Dense(dh).integrate(ring, f, 0);
    let scale = h0.phase() * (h0.parts()[0].exp() * two_to(-2 * GROWTH));
    f.iter_mut().for_each(|x| *x *= scale);
    Ok(())
}

/// δh from the terms of h after the first, without those below `negligible`.
fn delta<S: Simd, T: Scalar>(ring: &Floats<S, T>, dh: &mut [T], h: &[T], negligible: f64) {
    dh[0] = T::zero();
    dh[1..].iter_mut().zip(h).for_each(|(dh, &h)| *dh = h.flushed(negligible));
    ring.times_indices(dh, 0);
}

/// Takes the memory and plans that [`exp`] would for one stretch of a dense h.
pub fn reserve<E: Engine>(engine: &E, n: usize, mut scratch: Scratch) -> Result<()> {
    let (dh, _f) = (scratch.take(n)?, scratch.take::<Coef<E>>(n)?);
    relaxed::reserve(engine, dh, scratch)
}

/// Adds what `history` contributes to the terms of f·δh that follow it.
fn add_history<E: Engine<Ring: Ring<Coef = T>>, T: Scalar>(
    engine: &E,
    new: &mut [T],
    history: &[T],
    dh: &[T],
    mut scratch: Scratch,
) -> Result<()> {
    if !history.is_empty() {
        let all = scratch.take(history.len() + new.len())?;
        product::mul(engine, all, history, dh, scratch)?;
        engine.ring().add_assign(new, &all[history.len()..]);
    }
    Ok(())
}

/// The larger of the absolute values of the parts, and infinite for a NaN.
#[inline(always)]
fn size<T: Scalar>(x: T) -> f64 {
    let bits = x.parts().iter().fold(0, |largest, part| part.abs().to_bits().max(largest));
    f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

/// For an exponent from −1022 to 1023.
const fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

fn largest_size<T: Scalar>(series: &[T]) -> f64 {
    f64::from_bits(series.iter().map(|&x| size(x).to_bits()).max().unwrap_or(0))
}

/// At least Σ |x|, or a NaN. Four partial sums need not wait for each other.
fn total_size<T: Scalar>(series: &[T]) -> f64 {
    let (quadruples, rest) = cast_slice::<T, f64>(series).as_chunks::<4>();
    let sums =
        quadruples.iter().fold([0.0; 4], |sums: [f64; 4], x| std::array::from_fn(|i| sums[i] + x[i].abs()));
    sums.iter().chain(rest).map(|x| x.abs()).sum()
}

/// mantissa·2^exponent, where the mantissa is between 1/2 and 2 in modulus.
struct Scale<T> {
    mantissa: T,
    exponent: i64,
}

impl<T: Scalar> Scale<T> {
    /// e^z·2^shift.
    fn exp(z: T, shift: i32) -> Self {
        // No series that fits in memory climbs back from beyond this.
        let x = z.parts()[0].clamp(-1e12, 1e12);
        let (mantissa, exponent) = if x.abs() < 700.0 {
            let (mantissa, exponent) = libm::frexp(x.exp());
            (mantissa, f64::from(exponent))
        } else {
            let q = (x / LN_2).round();
            (q.mul_add(-LN_2_REST, q.mul_add(-LN_2, x)).exp(), q)
        };
        Self { mantissa: z.phase() * mantissa, exponent: exponent as i64 + i64::from(shift) }
    }

    /// The power of two goes in two steps, since it may be no double itself.
    fn apply(&self, out: &mut [T], f: &[T]) -> Result<()> {
        let exponent = self.exponent.clamp(-2040, 2040) as i32;
        let first = self.mantissa * if self.exponent < -2040 { 0.0 } else { two_to(exponent / 2) };
        let mut is_finite = true;
        for (out, &x) in out.iter_mut().zip(f) {
            *out = x * first * two_to(exponent - exponent / 2);
            is_finite &= size(*out).is_finite();
        }
        is_finite.then_some(()).ok_or(Error::NotFinite)
    }
}
