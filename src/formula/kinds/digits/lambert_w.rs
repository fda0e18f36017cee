//! Lambert's W on its principal branch at any precision, by Newton's iteration.

use num_complex::Complex64;

use crate::error::{ErrorCode, Result};
use crate::formula::kinds::doubles;
use crate::precise::{Number, Precise};
use crate::series::generic::Arithmetic;

/// Where 2(e·z + 1) has a smaller size, z is too near the branch point of W for a start from doubles.
const BRANCH_POINT_SIZE: i64 = -20;
/// Doubles give the start for W only if the size of its argument is within this many bits of 0.
const MAX_DOUBLE_SIZE: i64 = 900;
/// Beyond this many bits, the iteration starts from a value with half as many.
const FEW_BITS: i64 = 512;
/// That half has this many bits more. They make up for a large W, and for a small slope.
const START_BITS: i64 = 96;
/// The iteration ends after a step whose square lies twice this many bits below the last right bit.
const SETTLED_BITS: i64 = 16;

/// Returns W(z).
pub fn at(kind: &Precise, z: Number) -> Result<Number> {
    let rough_gap = kind.at_precision(START_BITS as usize, || gap(kind, z))?;
    let w = if kind.size(rough_gap).is_none_or(|size| size < BRANCH_POINT_SIZE) {
        // A square root halves the bits there.
        kind.guarded(kind.bits(), || near_branch_point(kind, z))?
    } else {
        kind.guarded(0, || elsewhere(kind, z))?
    };
    // Two runs have to agree on the distance to the branch point, which decides whether W is real.
    let slope = kind.add(w, kind.whole(1));
    if kind.size(slope).is_some() {
        kind.note_argument(slope, true);
    }
    Ok(w)
}

/// Returns 2(e·z + 1), which is about (W + 1)² near the branch point.
fn gap(kind: &Precise, z: Number) -> Result<Number> {
    let one = kind.whole(1);
    let scaled = kind.mul(z, kind.exp(one)?);
    Ok(kind.times_two_to(kind.add(scaled, one), 1))
}

fn near_branch_point(kind: &Precise, z: Number) -> Result<Number> {
    let mut w = kind.sub(kind.sqrt(gap(kind, z)?)?, kind.whole(1));
    for _ in 0..max_steps(kind) {
        w = kind.sub(w, newton_step(kind, w, z)?);
    }
    Ok(w)
}

fn elsewhere(kind: &Precise, z: Number) -> Result<Number> {
    let mut w = if kind.bits() > FEW_BITS {
        kind.at_precision((kind.bits() / 2 + START_BITS) as usize, || elsewhere(kind, z))?
    } else {
        first_bits(kind, z)?
    };
    for _ in 0..max_steps(kind) {
        let step = newton_step(kind, w, z)?;
        w = kind.sub(w, step);
        let settled_size = kind.size(w).unwrap_or(0).min(0) - kind.bits() / 2 - SETTLED_BITS;
        if kind.size(step).is_none_or(|size| size < settled_size) {
            break;
        }
    }
    Ok(w)
}

/// Returns the number of steps that any start needs, since each doubles the bits that are right.
fn max_steps(kind: &Precise) -> u32 {
    kind.bits().ilog2() + 2
}

/// Returns what a step subtracts from w.
fn newton_step(kind: &Precise, w: Number, z: Number) -> Result<Number> {
    let error = kind.sub(w, kind.mul(z, kind.exp(kind.neg(w))?));
    let slope = kind.add(w, kind.whole(1));
    // The slope is zero at the branch point, where the start is already right.
    if kind.size(slope).is_none() {
        return Ok(Precise::ZERO);
    }
    Ok(kind.mul(error, kind.reciprocal(slope)?))
}

/// Returns the first bits of W(z), away from the branch point. They come from doubles where those can tell, and else
/// from the series at 0 or at infinity.
fn first_bits(kind: &Precise, z: Number) -> Result<Number> {
    let Some(size) = kind.size(z) else { return Ok(z) };
    if size < -MAX_DOUBLE_SIZE {
        return Ok(z);
    }
    if size >= MAX_DOUBLE_SIZE {
        let log = kind.log(z)?;
        return Ok(kind.sub(log, kind.log(log)?));
    }
    // The sign of a tiny imaginary part picks the side of the cut.
    let [re, im] = z;
    let rounded = Complex64::new(kind.reals.to_double(re, 0), kind.reals.to_signed_double(im, 0));
    let start = doubles::transcendent::lambert_w(rounded).ok_or(ErrorCode::ConstantTerm)?;
    Ok(kind.of_complex(start))
}
