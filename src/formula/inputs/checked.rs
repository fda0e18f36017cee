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

/// The bits of a term that is a word.
const WORD_BITS: f64 = u64::BITS as f64;
/// The bits of a double's mantissa.
const MANTISSA_BITS: f64 = f64::MANTISSA_DIGITS as f64;
/// Over a common denominator, no doubles need more bits than this. Their bits lie between 2^−1074 and 2^1024.
const JOINT_DOUBLE_BITS: f64 = 2200.0;

/// Inputs that a run modulo m can read.
pub trait Reducible: Inputs {
    /// Returns the terms of an input as they are, if they are known to be reduced modulo m.
    fn reduced(&self, input: usize, m: &Modulus) -> Option<&[u64]>;

    /// Fills `out` with the terms of an input at these indices, modulo m. The backend does the arithmetic.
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

/// Inputs that have passed their checks.
pub struct Checked<'a, T> {
    /// The name and the terms of each input.
    inputs: &'a [(&'a str, &'a [T])],
    /// If the terms are words, each is below this bound.
    bound: u64,
    are_real: bool,
}

impl<'a, T: InputTerm> Checked<'a, T> {
    /// Checks each term with `is_good`, and refuses the first bad one with the code `error`. The message says
    /// what a term `must` do, such as "be finite".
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
            // Unlike `all`, a fold has no early exit, so it vectorises.
            let are_good = terms.iter().fold(true, |all, &term| all & is_good(term));
            if !are_good {
                let k = terms.iter().take_while(|&&term| is_good(term)).count();
                let cause = format_args!("The coefficient of x^{k} in the input {name:.40} must {must}.");
                return Err(Error::new(error, 0..0, cause));
            }
        }
        let are_real = inputs.iter().all(|(_, terms)| terms.iter().all(|term| term.is_real()));
        Ok(Self { inputs, bound, are_real })
    }

    fn terms(&self, input: usize) -> &'a [T] {
        let (_, terms) = self.inputs[input];
        terms
    }

    /// Returns the bits of an input of doubles over a common denominator. Each term adds at most its own bits.
    fn joint_bits_of_doubles(&self, input: usize) -> f64 {
        let mut joint_bits: f64 = 0.0;
        for k in 0..self.terms(input).len() {
            let (own_bits, _) = self.size(input, k);
            joint_bits += own_bits;
            if joint_bits >= JOINT_DOUBLE_BITS {
                return JOINT_DOUBLE_BITS;
            }
        }
        joint_bits
    }

    /// Returns the [joint size](Inputs::joint_size) of an input of fractions.
    fn joint_size_of_fractions(&self, input: usize) -> (f64, bool) {
        let mut words = self.terms(input).iter().map(|term| term.word());
        if let Some(all_bits) = words.try_fold(0, |all, word| Some(all | word?.unsigned_abs())) {
            return (f64::from(u64::BITS - all_bits.leading_zeros()), true);
        }
        let mut joint_bits: f64 = 0.0;
        let mut are_whole = true;
        for k in 0..self.terms(input).len() {
            let (own_bits, is_whole) = self.size(input, k);
            are_whole &= is_whole;
            // A common denominator may be as large as the product of all denominators.
            joint_bits = if are_whole { own_bits.max(joint_bits) } else { own_bits + joint_bits };
        }
        (joint_bits, are_whole)
    }
}

impl<T: InputTerm> Inputs for Checked<'_, T> {
    fn count(&self) -> usize {
        self.inputs.len()
    }

    fn name(&self, input: usize) -> &str {
        let (name, _) = self.inputs[input];
        name
    }

    fn len(&self, input: usize) -> usize {
        self.terms(input).len()
    }

    fn is_zero(&self, input: usize, k: usize) -> bool {
        self.terms(input)[k].is_zero()
    }

    fn small(&self, input: usize, k: usize) -> Option<Ratio> {
        self.terms(input)[k].small()
    }

    fn are_rational(&self) -> bool {
        self.are_real
    }

    #[inline]
    fn size(&self, input: usize, k: usize) -> (f64, bool) {
        match self.exact(input, k) {
            Exact::Word(_) => (WORD_BITS, true),
            Exact::Doubles([re, im]) => (bits_of_double(re).max(bits_of_double(im)), false),
            Exact::Fraction([numerator, denominator]) => {
                let larger_bits = bits(numerator.limbs()).max(bits(denominator.limbs()));
                (larger_bits as f64, matches!(denominator.limbs(), [1]))
            }
        }
    }

    fn joint_size(&self, input: usize) -> (f64, bool) {
        // All terms have the type of the first.
        match self.exact(input, 0) {
            Exact::Word(_) => (WORD_BITS, true),
            Exact::Doubles(_) => (self.joint_bits_of_doubles(input), false),
            Exact::Fraction(_) => self.joint_size_of_fractions(input),
        }
    }
}

/// Returns an upper bound on the bits of a double's numerator and denominator.
fn bits_of_double(x: f64) -> f64 {
    let (_, exponent) = libm::frexp(x);
    MANTISSA_BITS + f64::from(exponent.abs())
}

impl<T: InputTerm> ExactInputs for Checked<'_, T> {
    #[inline]
    fn exact(&self, input: usize, k: usize) -> Exact<'_> {
        self.terms(input)[k].exact()
    }
}

impl<T: InputTerm> Reducible for Checked<'_, T> {
    fn reduced(&self, input: usize, m: &Modulus) -> Option<&[u64]> {
        if self.bound <= m.value { T::words(self.terms(input)) } else { None }
    }

    fn reduce(
        &self,
        input: usize,
        indices: StepBy<Range<usize>>,
        (m, backend): (&Modulus, Backend),
        out: &mut [u64],
        scratch: Scratch,
    ) -> Result<()> {
        let terms = self.terms(input);
        let term = |k: usize| {
            let index = indices.clone().nth(k).expect("there are enough");
            terms[index]
        };
        let mut pairs = out.iter_mut().zip(indices.clone());
        let are_small = pairs.all(|(out, index)| {
            let Some(word) = terms[index].word() else { return false };
            *out = if word < 0 { m.value.wrapping_add_signed(word) } else { word as u64 };
            word.unsigned_abs() < m.value
        });
        if are_small {
            return Ok(());
        }
        T::reduce(out, term, m, backend, scratch)
    }
}
