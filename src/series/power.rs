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

/// The cost of a quotient and an exponential. All costs are in transforms of the result's length.
const LOG_EXP_COST: usize = 21;
/// The cost of an inverse.
const INVERSE_COST: usize = 9;
/// The cost of a square root.
const SQRT_COST: usize = 8;
/// The cost of an inverse square root.
const INVERSE_SQRT_COST: usize = 10;
/// The cost that each non-zero term of a adds to a recurrence.
const TERM_COST: usize = 1;

/// The exponent ±`size`/`den`, in lowest terms. It is not negative if it is zero.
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

    /// Returns `num`/`den`, for `den` ≥ 1.
    pub fn ratio(num: i64, den: u64) -> Self {
        let common = num_integer::gcd(num.unsigned_abs(), den);
        Self { is_negative: num < 0, size: num.unsigned_abs() / common, den: den / common }
    }

    /// Returns the exponent modulo m. Below the least prime factor of m, binomial coefficients depend only on
    /// that residue.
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

/// A way to compute a power.
#[derive(PartialEq)]
enum PowerMethod {
    /// Miller's recurrence, for a base with few terms.
    Recurrence,
    /// The exponential of e·log a.
    LogExp,
    /// Roots and squaring. It is the only method that does not divide by indices.
    Products,
}

/// Returns the cheapest method for `len` terms of a^e, for an `a` without leading zeros.
fn cheapest<C: Pod + PartialEq>(a: &[C], e: Exponent, len: usize) -> PowerMethod {
    let terms = a.iter().filter(|&&x| x != C::zeroed()).take(sparse_power::MAX_TERMS + 1).count();
    let is_sparse = terms <= sparse_power::MAX_TERMS;
    let dividing_method = if is_sparse { PowerMethod::Recurrence } else { PowerMethod::LogExp };
    let dividing_cost = if is_sparse { (terms + 2) * TERM_COST } else { LOG_EXP_COST };

    // The products start from a^(±1/den). A recurrence does as well as they do at an inverse, and better at a
    // root.
    let root_cost = match e.den {
        1 if e.is_negative => INVERSE_COST.min(terms * TERM_COST),
        1 => 0,
        2 if is_sparse => return dividing_method,
        2 if e.is_negative => INVERSE_SQRT_COST,
        2 => SQRT_COST,
        _ => return dividing_method,
    };
    let base_len = if e.den == 1 && !e.is_negative { a.len() } else { len };
    let products_cost = root_cost * len + squaring::cost(base_len, e.size, len);
    if products_cost > dividing_cost * len { dividing_method } else { PowerMethod::Products }
}

/// Returns the length below which [`pow`] would like to divide by indices.
pub fn dividing_len<C: Pod + PartialEq>(a: &[C], e: Exponent, n: usize) -> usize {
    let (a, len) = strip(a, e, n);
    if e.size > 0 && len > 0 && cheapest(a, e, len) != PowerMethod::Products { len } else { 0 }
}

/// Fills `out` with a^e. A negative e needs a unit a(0), and a fraction needs a(0) = 1 and a unit `den`.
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
        let constant: Coef<E> = if e.size == 0 { E::Ring::ONE } else { Zeroable::zeroed() };
        assign(out, &[constant]);
        return Ok(());
    }
    let (leading, out) = out.split_at_mut(out.len() - len);
    fill_zeroes(leading);

    let method = if ring.divides_below(len) { cheapest(a, e, len) } else { PowerMethod::Products };
    if method == PowerMethod::Products {
        return by_products(engine, out, a, e, scratch);
    }
    let Some(a0_inverse) = ring.inverse(a[0]) else {
        return by_products(engine, out, a, e, scratch);
    };
    let first = if e.is_negative { a0_inverse } else { a[0] };
    let first = Word::truncate(first.into().powm(e.size, &ring.modulus().value));
    if method == PowerMethod::Recurrence {
        out[0] = first;
        sparse_power::pow(ring, out, a, a0_inverse, e.residue(ring));
        return Ok(());
    }
    quotient::derivative_over(engine, out, a, a, a0_inverse, scratch.nested())?;
    ring.scale(out, e.residue(ring));
    exp::of_own_terms(engine, algorithm, out, scratch)?;
    if first != E::Ring::ONE {
        ring.scale(out, first);
    }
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

/// Fills `out` with a^e by a root and squaring, which divide by no index.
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
