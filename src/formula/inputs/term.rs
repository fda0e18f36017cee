//! The types that the coefficients of an input may have.

use num_complex::Complex64;

use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::integer::{Input, Int, reduce};
use crate::lanes::Backend;
use crate::memory::Scratch;
use crate::precise::Exact;
use crate::precise::zeros::DoubleResidues;
use crate::ring::Modulus;

/// A coefficient of an input.
pub trait InputTerm: Copy + Sync {
    /// Whether the term has no imaginary part.
    fn is_real(self) -> bool {
        true
    }

    /// Whether the term is no fraction with the denominator 0.
    fn has_denominator(self) -> bool {
        true
    }

    /// Returns the term if it is plainly a whole number of one signed word. Loops over such terms are several times
    /// as fast.
    fn word(self) -> Option<i64> {
        None
    }

    /// Returns the exact number that the term is.
    fn exact(&self) -> Exact<'_>;

    fn is_zero(self) -> bool;

    /// Returns the term as a ratio of words, if it is one.
    fn small(self) -> Option<Ratio>;

    /// Sets each `out[k]` to `term(k)` modulo m.
    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        backend: Backend,
        scratch: Scratch,
    ) -> Result<()>;

    /// Returns the terms as words, if they have this type.
    fn words(_terms: &[Self]) -> Option<&[u64]> {
        None
    }
}

impl InputTerm for u64 {
    fn exact(&self) -> Exact<'_> {
        Exact::Word(*self)
    }

    fn is_zero(self) -> bool {
        self == 0
    }

    fn small(self) -> Option<Ratio> {
        self.try_into().ok().map(Ratio::whole)
    }

    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        _: Backend,
        _: Scratch,
    ) -> Result<()> {
        for (k, out) in out.iter_mut().enumerate() {
            *out = m.reduce_wide(term(k).into());
        }
        Ok(())
    }

    fn words(terms: &[Self]) -> Option<&[u64]> {
        Some(terms)
    }
}

/// A double is the fraction that its bits spell.
impl InputTerm for f64 {
    fn exact(&self) -> Exact<'_> {
        Exact::Doubles([*self, 0.0])
    }

    fn is_zero(self) -> bool {
        self == 0.0
    }

    fn small(self) -> Option<Ratio> {
        Ratio::of_double(self)
    }

    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        _: Backend,
        _: Scratch,
    ) -> Result<()> {
        let residues = DoubleResidues::new(m);
        for (k, out) in out.iter_mut().enumerate() {
            *out = residues.of(term(k));
        }
        Ok(())
    }
}

impl InputTerm for Complex64 {
    fn is_real(self) -> bool {
        self.im == 0.0
    }

    fn exact(&self) -> Exact<'_> {
        Exact::Doubles([self.re, self.im])
    }

    fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    fn small(self) -> Option<Ratio> {
        if self.is_real() { self.re.small() } else { None }
    }

    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        backend: Backend,
        scratch: Scratch,
    ) -> Result<()> {
        let are_real = (0..out.len()).all(|k| term(k).is_real());
        if !are_real {
            return Err(ErrorCode::ConstantTerm);
        }
        f64::reduce(out, |k| term(k).re, m, backend, scratch)
    }
}

/// The index of the numerator in a fraction.
const NUMERATOR: usize = 0;
/// The index of the denominator in a fraction.
const DENOMINATOR: usize = 1;

/// A fraction is a numerator and a denominator.
impl InputTerm for [Int<'_>; 2] {
    #[inline]
    fn word(self) -> Option<i64> {
        to_word(self[NUMERATOR]).filter(|_| to_word(self[DENOMINATOR]) == Some(1))
    }

    fn has_denominator(self) -> bool {
        !self[DENOMINATOR].limbs().is_empty()
    }

    fn exact(&self) -> Exact<'_> {
        Exact::Fraction(*self)
    }

    fn is_zero(self) -> bool {
        self[NUMERATOR].limbs().is_empty()
    }

    fn small(self) -> Option<Ratio> {
        let numerator = to_word(self[NUMERATOR])?;
        // Zero is small whatever its denominator is.
        if numerator == 0 {
            return Some(Ratio::ZERO);
        }
        Ratio::new(numerator, to_word(self[DENOMINATOR])?)
    }

    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        backend: Backend,
        mut scratch: Scratch,
    ) -> Result<()> {
        let len = out.len();
        reduce(backend, m, out, Input { len, term: &|k| term(k)[NUMERATOR] });
        if (0..len).all(|k| to_word(term(k)[DENOMINATOR]) == Some(1)) {
            return Ok(());
        }
        let denominators = scratch.take(len)?;
        reduce(backend, m, denominators, Input { len, term: &|k| term(k)[DENOMINATOR] });
        divide_each(m, out, denominators)
    }
}

/// Returns an integer as a signed word, if its absolute value fits in one.
#[inline]
fn to_word(x: Int) -> Option<i64> {
    match *x.limbs() {
        [] => Some(0),
        [limb] => {
            let magnitude = i64::try_from(limb).ok()?;
            Some(if x.is_negative() { -magnitude } else { magnitude })
        }
        _ => None,
    }
}

/// Divides each numerator by its denominator modulo m, with only one inversion. This is Montgomery's trick.
fn divide_each(m: &Modulus, numerators: &mut [u64], denominators: &[u64]) -> Result<()> {
    // Each numerator is multiplied by all earlier denominators.
    let mut product = 1;
    for (numerator, &denominator) in numerators.iter_mut().zip(denominators) {
        *numerator = m.mul(*numerator, product);
        product = m.mul(product, denominator);
    }
    // Then it is divided by all denominators up to its own.
    let mut inverse = m.inverse(product).ok_or(ErrorCode::NotInvertible)?;
    for (numerator, &denominator) in numerators.iter_mut().zip(denominators).rev() {
        *numerator = m.mul(*numerator, inverse);
        inverse = m.mul(inverse, denominator);
    }
    Ok(())
}
