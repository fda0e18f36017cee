//! The types that the coefficients of an input may have.

use num_complex::Complex64;

use crate::error::{ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::integer::{Input, Int, reduce};
use crate::lanes::Backend;
use crate::memory::Scratch;
use crate::precise::Exact;
use crate::precise::zeros::residue_of_double;
use crate::ring::Modulus;

/// A coefficient of an input.
pub trait InputTerm: Copy + Sync {
    fn is_real(self) -> bool {
        true
    }

    fn exact(&self) -> Exact<'_>;
    fn is_zero(self) -> bool;
    fn small(self) -> Option<Ratio>;
    /// Sets each `out[k]` to `term(k)` modulo m.
    fn reduce(
        out: &mut [u64],
        term: &(dyn Fn(usize) -> Self + Sync),
        m: (&Modulus, Backend),
        scratch: Scratch,
    ) -> Result<()>;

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
        term: &(dyn Fn(usize) -> Self + Sync),
        (m, _): (&Modulus, Backend),
        _: Scratch,
    ) -> Result<()> {
        (0..out.len()).for_each(|k| out[k] = m.reduce_wide(term(k).into()));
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
        term: &(dyn Fn(usize) -> Self + Sync),
        (m, _): (&Modulus, Backend),
        _: Scratch,
    ) -> Result<()> {
        for (k, out) in out.iter_mut().enumerate() {
            *out = residue_of_double(m, term(k));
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
        self.re.small().filter(|_| self.im == 0.0)
    }

    fn reduce(
        out: &mut [u64],
        term: &(dyn Fn(usize) -> Self + Sync),
        m: (&Modulus, Backend),
        scratch: Scratch,
    ) -> Result<()> {
        let are_real = (0..out.len()).all(|k| term(k).is_real());
        if are_real { f64::reduce(out, &|k| term(k).re, m, scratch) } else { Err(ErrorCode::ConstantTerm) }
    }
}

/// A numerator and a denominator.
impl InputTerm for [Int<'_>; 2] {
    fn exact(&self) -> Exact<'_> {
        Exact::Fraction(*self)
    }

    fn is_zero(self) -> bool {
        self[0].limbs().is_empty()
    }

    fn small(self) -> Option<Ratio> {
        let [num, den] = self.map(|x| match *x.limbs() {
            [] => Some(0),
            [size] => i64::try_from(size).ok().map(|size| if x.is_negative() { -size } else { size }),
            _ => None,
        });
        if num == Some(0) { Some(Ratio::ZERO) } else { Ratio::new(num?, den?) }
    }

    fn reduce(
        out: &mut [u64],
        term: &(dyn Fn(usize) -> Self + Sync),
        (m, backend): (&Modulus, Backend),
        mut scratch: Scratch,
    ) -> Result<()> {
        let len = out.len();
        let denominators = scratch.take(out.len())?;
        reduce(backend, m, out, Input { len, term: &|k| term(k)[0] });
        reduce(backend, m, denominators, Input { len, term: &|k| term(k)[1] });
        // Montgomery's trick: each numerator takes the denominators before it, and then the inverse of those up to it.
        let mut product = 1;
        for (out, &denominator) in out.iter_mut().zip(&*denominators) {
            (*out, product) = (m.mul(*out, product), m.mul(product, denominator));
        }
        let mut inverse = m.inverse(product).ok_or(ErrorCode::NotInvertible)?;
        for (out, &denominator) in out.iter_mut().zip(&*denominators).rev() {
            (*out, inverse) = (m.mul(*out, inverse), m.mul(inverse, denominator));
        }
        Ok(())
    }
}
