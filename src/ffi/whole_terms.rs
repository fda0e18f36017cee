//! Inputs of whole numbers, which are read where the caller keeps them.

use std::slice;

use super::integer::fastexp_int;
use crate::error::Result;
use crate::formula::Ratio;
use crate::formula::inputs::InputTerm;
use crate::integer::{Input, Int, reduce};
use crate::lanes::Backend;
use crate::memory::Scratch;
use crate::precise::Exact;
use crate::ring::Modulus;

/// A caller's integer that [`fastexp_int::read`] has accepted. None outlives the call that it was given to.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct WholeTerm(fastexp_int);

impl WholeTerm {
    /// Returns the limbs, which may have leading zeros.
    #[inline]
    fn limbs<'a>(self) -> &'a [u64] {
        let fastexp_int { limbs, size } = self.0;
        // SAFETY: `read` has found these limbs to be aligned and not null unless there are none. The caller promises
        // that they are readable and unchanged during the call.
        if size == 0 { &[] } else { unsafe { slice::from_raw_parts(limbs, size.unsigned_abs() as usize) } }
    }

    fn fraction<'a>(self) -> [Int<'a>; 2] {
        [Int::new(self.limbs(), self.0.size < 0), Int::new(&[1], false)]
    }
}

impl InputTerm for WholeTerm {
    #[inline]
    fn exact(&self) -> Exact<'_> {
        Exact::Fraction(self.fraction())
    }

    #[inline]
    fn word(self) -> Option<i64> {
        match *self.limbs() {
            [] => Some(0),
            [limb] => Some(i64::try_from(limb).ok()? * self.0.size),
            _ => None,
        }
    }

    fn is_zero(self) -> bool {
        self.fraction().is_zero()
    }

    fn small(self) -> Option<Ratio> {
        self.fraction().small()
    }

    fn reduce(
        out: &mut [u64],
        term: impl Fn(usize) -> Self + Sync,
        m: &Modulus,
        backend: Backend,
        _: Scratch,
    ) -> Result<()> {
        let input = Input { len: out.len(), term: &|k| term(k).fraction()[0] };
        reduce(backend, m, out, input);
        Ok(())
    }
}
