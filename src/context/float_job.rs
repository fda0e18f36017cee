//! A function of doubles with its inputs.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::error::{ErrorCode, Result};
use crate::float::functions::{self, check_finite};
use crate::float::{Scalar, Tools};
use crate::integer::Resources;
use crate::lanes::vectorized;
use crate::memory::{Scratch, clip, trim};
use crate::precise::{Operation, arrays};

/// A function of real or complex doubles, with its inputs in the order of its arguments.
#[derive(Clone, Copy)]
pub enum FloatJob<'a, T> {
    Exp(&'a [T]),
    /// The logarithms of the coefficients of exp(h). `T` must be real.
    ExpLn(&'a [T]),
    Mul(&'a [T], &'a [T]),
    Inv(&'a [T]),
    Div(&'a [T], &'a [T]),
    Log(&'a [T]),
    Pow(&'a [T], f64),
}

impl<'a, T: Scalar> FloatJob<'a, T> {
    /// Fills `out` with the result, in doubles. Fails with `Precision` if doubles cannot settle each term.
    #[inline]
    pub(super) fn run(self, tools: Tools, out: &mut [T], scratch: Scratch) -> Result<()> {
        let n = out.len();
        let read = |input: &'a [T]| -> Result<&'a [T]> {
            let terms = clip(input, 0..n);
            vectorized!(tools.backend, check_finite(terms))?;
            Ok(terms)
        };
        match self {
            Self::Exp(h) => functions::exp(tools, out, read(h)?, scratch),
            Self::ExpLn(h) => {
                let h = read(h)?;
                functions::exp_ln(tools, cast_slice_mut(out), cast_slice(h), scratch)
            }
            Self::Mul(a, b) if functions::try_filter(tools, out, clip(a, 0..n), clip(b, 0..n)) => Ok(()),
            Self::Mul(a, b) => functions::mul(tools, out, read(a)?, read(b)?, scratch),
            Self::Inv(a) => functions::div(tools, out, &[T::ONE], read(a)?, scratch),
            Self::Div(a, b) => functions::div(tools, out, read(a)?, read(b)?, scratch),
            Self::Log(a) => functions::log(tools, out, read(a)?, scratch),
            Self::Pow(a, e) => functions::pow(tools, out, read(a)?, e, scratch),
        }
    }

    /// Runs a job that has met its conditions, and that doubles cannot settle, at any precision.
    #[cold]
    pub(super) fn run_precisely(self, resources: Resources, out: &mut [T], scratch: Scratch) -> Result<()> {
        let n = out.len();
        let zero = [T::ZERO];
        let one = [T::ONE];
        // An operation takes no empty input.
        let read = |input: &'a [T]| match trim(input, n) {
            [] => &zero[..],
            terms => terms,
        };
        let mut leading_zeros = 0;
        let operation = match self {
            Self::Exp(h) => Operation::Exp(read(h)),
            Self::ExpLn(_) => return Err(ErrorCode::Precision),
            Self::Mul(a, b) => Operation::Mul(read(a), read(b)),
            Self::Inv(a) => Operation::Div(&one, read(a)),
            Self::Div(a, b) => Operation::Div(read(a), read(b)),
            Self::Log(a) => Operation::Log(read(a)),
            Self::Pow(a, e) => {
                // A base starts with zeros only if e is whole and positive, and if its power has terms below x^n.
                let valuation = a.iter().take_while(|term| term.is_zero()).count();
                leading_zeros = valuation * e as usize;
                Operation::Pow(trim(&a[valuation..], n - leading_zeros), e)
            }
        };
        out.fill(T::ZERO);
        match arrays::fill(resources, &mut out[leading_zeros..], operation, scratch) {
            Ok(()) => check_finite(out),
            Err(code @ (ErrorCode::OutOfMemory | ErrorCode::NotFinite)) => Err(code),
            // The job has met its own conditions, so only a limit can be left.
            Err(_) => Err(ErrorCode::Precision),
        }
    }
}
