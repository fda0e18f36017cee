//! Powers: by a recurrence or through log and exp where the modulus allows and that is faster, and by
//! roots and squaring elsewhere.

use bytemuck::{Pod, Zeroable, fill_zeroes};
use num_modular::ModularPow;

use super::exp::{self, Algorithm};
use super::{quotient, root, sparse_power, sqrt, squaring};
use crate::engine::{Coef, Modular};
use crate::error::Result;
use crate::memory::{Scratch, assign, trim};
use crate::ring::{ModularRing, Ring, Word};

/// Costs in transforms of the result's length: a quotient and an exponential, an inverse, a square
/// root, its inverse, and a term of a recurrence.
const LOG_EXP_COST: usize = 21;
const INVERSE_COST: usize = 9;
const SQRT_COST: usize = 8;
const INVERSE_SQRT_COST: usize = 10;
const TERM_COST: usize = 1;

/// ±`size`/`den`, in lowest terms. It is not negative if it is zero.
#[derive(Clone, Copy)]
pub struct Exponent {
    pub is_negative: bool,
    pub size: u64,
    pub den: u64,
}

impl Exponent {
    pub const HALF: Self = Self { is_negative: false, size: 1, den: 2 };

    pub fn whole(size: u64) -> Self {
        Self { is_negative: false, size, den: 1 }
    }

    /// For `den` ≥ 1.
    pub fn ratio(num: i64, den: u64) -> Self {
        let common = num_integer::gcd(num.unsigned_abs(), den);
        Self { is_negative: num < 0, size: num.unsigned_abs() / common, den: den / common }
    }

    /// Below the least prime factor of m, binomial coefficients depend only on this.
    fn residue<R: ModularRing>(self, ring: &R) -> R::Coef {
        let size = ring.product(ring.residue(self.size), ring.unit_inverse(ring.residue(self.den)));
        if self.is_negative { ring.neg(size) } else { size }
    }
}

/// Strips a of its leading zeros. Returns the rest, and how many terms of its power fall below x^n.
fn strip<C: Pod + PartialEq>(a: &[C], e: Exponent, n: usize) -> (&[C], usize) {
    let Some(zeros) = a.iter().position(|&x| x != C::zeroed()) else { return (&[], 0) };
    let len = n.saturating_sub(zeros.saturating_mul(e.size as usize));
    (trim(&a[zeros..], len), len)
}

#[derive(PartialEq)]
enum PowerMethod {
    Recurrence,
    LogExp,
    /// The only one that does not divide by indices.
    Products,
}

/// For a stripped `a`.
fn cheapest<C: Pod + PartialEq>(a: &[C], e: Exponent, len: usize) -> PowerMethod {
    let terms = a.iter().filter(|&&x| x != C::zeroed()).take(sparse_power::MAX_TERMS + 1).count();
    let (route, cost) = match terms {
        ..=sparse_power::MAX_TERMS => (PowerMethod::Recurrence, (terms + 2) * TERM_COST),
        _ => (PowerMethod::LogExp, LOG_EXP_COST),
    };
    // A recurrence does as well as the products at an inverse, and better at a root.
    let (base_len, start) = match (e.den, e.is_negative) {
        (1, false) => (a.len(), 0),
        (1, true) => (len, INVERSE_COST.min(terms * TERM_COST)),
        (2, _) if route == PowerMethod::LogExp => {
            (len, if e.is_negative { INVERSE_SQRT_COST } else { SQRT_COST })
        }
        _ => return route,
    };
    if start * len + squaring::cost(base_len, e.size, len) > cost * len {
        route
    } else {
        PowerMethod::Products
    }
}

/// The length below which [`pow`] would like to divide by indices.
pub fn dividing_len<C: Pod + PartialEq>(a: &[C], e: Exponent, n: usize) -> usize {
    let (a, len) = strip(a, e, n);
    if e.size > 0 && len > 0 && cheapest(a, e, len) != PowerMethod::Products { len } else { 0 }
}

/// `out` = a^e. A negative e needs a unit a(0), and a fraction needs a(0) = 1 and a unit `den`.
pub fn pow<E: Modular>(
    engine: &E,
    algorithm: Algorithm,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    e: Exponent,
    mut scratch: Scratch,
) -> Result<()> {
    let ring = engine.ring();
    let (a, len) = strip(a, e, out.len());
    if e.size == 0 || len == 0 {
        assign(out, &[if e.size == 0 { E::Ring::ONE } else { Zeroable::zeroed() }]);
        return Ok(());
    }
    let (leading, out) = out.split_at_mut(out.len() - len);
    fill_zeroes(leading);

    let route = if ring.divides_below(len) { cheapest(a, e, len) } else { PowerMethod::Products };
    let Some(a0_inverse) = (route != PowerMethod::Products).then(|| ring.inverse(a[0])).flatten() else {
        return by_products(engine, out, a, e, scratch);
    };
    let first = if e.is_negative { a0_inverse } else { a[0] };
    let first = Word::truncate(first.into().powm(e.size, &ring.modulus().value));
    if route == PowerMethod::Recurrence {
        out[0] = first;
        sparse_power::pow(ring, out, a, a0_inverse, e.residue(ring));
        return Ok(());
    }
    let dh = scratch.take(len)?;
    quotient::derivative_over(engine, dh, a, a, a0_inverse, scratch.nested())?;
    ring.scale(dh, e.residue(ring));
    exp::exp(engine, algorithm, out, dh, scratch)?;
    ring.scale(out, first);
    Ok(())
}

/// Finishes the square root of a from its first term, a unit.
pub fn sqrt<E: Modular>(engine: &E, out: &mut [Coef<E>], a: &[Coef<E>], scratch: Scratch) -> Result<()> {
    let ring = engine.ring();
    let a = trim(a, out.len());
    if ring.divides_below(out.len()) && cheapest(a, Exponent::HALF, out.len()) == PowerMethod::Recurrence {
        sparse_power::pow(ring, out, a, ring.unit_inverse(a[0]), ring.half());
        return Ok(());
    }
    sqrt::sqrt(engine, out, a, out[0], scratch)
}

fn by_products<E: Modular>(
    engine: &E,
    out: &mut [Coef<E>],
    a: &[Coef<E>],
    e: Exponent,
    mut scratch: Scratch,
) -> Result<()> {
    if e.size == 1 {
        return root::root(engine, out, a, e.den, e.is_negative, scratch);
    }
    if e.den == 1 && !e.is_negative {
        return squaring::pow(engine, out, a, e.size, scratch);
    }
    let base = scratch.take(out.len())?;
    root::root(engine, base, a, e.den, e.is_negative, scratch.nested())?;
    squaring::pow(engine, out, base, e.size, scratch)
}
