//! The inputs of a formula, in each kind of number.

use std::iter::StepBy;
use std::ops::Range;

use num_complex::Complex64;

use super::ratio::Ratio;
use super::request::Inputs;
use crate::error::{Error, ErrorCode, Result};
use crate::integer::natural::bits;
use crate::integer::{Input, Int, reduce};
use crate::lanes::Backend;
use crate::memory::{MAX_LEN, Scratch};
use crate::precise::zeros::residue_of_double;
use crate::precise::{Exact, ExactInputs};
use crate::ring::Modulus;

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

/// Inputs that any kind can read.
pub trait Numbers: Reducible + ExactInputs {}

impl<T: InputTerm> Numbers for Checked<'_, T> {}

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

/// Inputs that have passed their checks. Residues are below the `bound`.
pub struct Checked<'a, T> {
    inputs: &'a [(&'a str, &'a [T])],
    bound: u64,
    are_real: bool,
}

impl<'a, T: InputTerm> Checked<'a, T> {
    /// Refuses the first term that `is_good` does not take, since it `must` be otherwise.
    pub fn new(
        inputs: &'a [(&'a str, &'a [T])],
        bound: u64,
        error: ErrorCode,
        must: &str,
        is_good: impl Fn(T) -> bool,
    ) -> std::result::Result<Self, Error> {
        for &(name, terms) in inputs {
            if terms.len() > MAX_LEN {
                return Err(ErrorCode::TooLong.into());
            }
            if !terms.iter().fold(true, |all, &term| all & is_good(term)) {
                let k = terms.iter().take_while(|&&term| is_good(term)).count();
                return Err(Error::new(
                    error,
                    0..0,
                    format_args!("The coefficient of x^{k} in the input {name:.40} must {must}."),
                ));
            }
        }
        let are_real = inputs.iter().all(|(_, terms)| terms.iter().all(|term| term.is_real()));
        Ok(Self { inputs, bound, are_real })
    }
}

impl<T: InputTerm> Inputs for Checked<'_, T> {
    fn count(&self) -> usize {
        self.inputs.len()
    }

    fn name(&self, input: usize) -> &str {
        self.inputs[input].0
    }

    fn len(&self, input: usize) -> usize {
        self.inputs[input].1.len()
    }

    fn is_zero(&self, input: usize, k: usize) -> bool {
        self.inputs[input].1[k].is_zero()
    }

    fn small(&self, input: usize, k: usize) -> Option<Ratio> {
        self.inputs[input].1[k].small()
    }

    fn are_rational(&self) -> bool {
        self.are_real
    }

    fn size(&self, input: usize, k: usize) -> (f64, bool) {
        match self.exact(input, k) {
            Exact::Word(_) => (64.0, true),
            Exact::Doubles(parts) => (
                53.0 + parts.iter().map(|&part| libm::frexp(part).1.abs()).max().map_or(0.0, f64::from),
                false,
            ),
            Exact::Fraction([above, below]) => {
                (bits(above.limbs()).max(bits(below.limbs())) as f64, below.limbs() == [1])
            }
        }
    }

    fn joint_size(&self, input: usize) -> (f64, bool) {
        let sizes = (0..self.len(input)).map(|k| self.size(input, k));
        match self.exact(input, 0) {
            Exact::Word(_) => (64.0, true),
            Exact::Doubles(_) => (2200.0, false),
            Exact::Fraction(_) => sizes.fold((0.0, true), |(all, are_whole), (own, is_whole)| {
                if are_whole && is_whole { (own.max(all), true) } else { (own + all, false) }
            }),
        }
    }
}

impl<T: InputTerm> ExactInputs for Checked<'_, T> {
    fn exact(&self, input: usize, k: usize) -> Exact<'_> {
        self.inputs[input].1[k].exact()
    }
}

impl<T: InputTerm> Reducible for Checked<'_, T> {
    fn reduced(&self, input: usize, m: &Modulus) -> Option<&[u64]> {
        T::words(self.inputs[input].1).filter(|_| self.bound <= m.value)
    }

    fn reduce(
        &self,
        input: usize,
        indices: StepBy<Range<usize>>,
        m: (&Modulus, Backend),
        out: &mut [u64],
        scratch: Scratch,
    ) -> Result<()> {
        T::reduce(
            out,
            &|k| self.inputs[input].1[indices.clone().nth(k).expect("there are enough")],
            m,
            scratch,
        )
    }
}
