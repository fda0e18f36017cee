//! A caller's inputs once they have been checked, and the ways in which a run reads them.

use std::iter::StepBy;
use std::ops::Range;

use super::term::InputTerm;
use crate::error::{Error, ErrorCode, Result};
use crate::formula::ratio::Ratio;
use crate::formula::request::Inputs;
use crate::integer::natural::bits;
use crate::lanes::Backend;
use crate::memory::{MAX_LEN, Scratch};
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
