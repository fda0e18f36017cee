//! The calls on short series, which need no scratch memory and no floating-point mode.
//!
//! Each `try_` method fills `out` and returns true, or leaves it untouched. It declines a longer series, and any
//! input that is to be refused: the function's job then computes the result, or finds the cause.

use super::Context;
use crate::memory::clip;
use crate::ring::short::{has_short_product, has_short_quotient, short_product, short_quotient};

impl Context {
    /// Does what `all_below` does, in a plain loop, since these calls enable no vector instructions.
    #[inline(always)]
    pub(super) fn is_reduced(&self, terms: &[u64]) -> bool {
        terms.iter().all(|&x| x < self.modulus.value)
    }

    /// Whether the memory limit has room for a result. A short exponential, logarithm or quotient counts
    /// against the limit as a long one does.
    #[inline(always)]
    pub(super) fn limit_allows(&self, out: &[u64]) -> bool {
        self.budget().limit().is_none_or(|limit| limit >= size_of_val(out))
    }

    #[inline(always)]
    pub(super) fn try_short_exp(&self, out: &mut [u64], h: &[u64]) -> bool {
        let h = clip(h, 0..out.len());
        let starts_with_zero = h.first().is_none_or(|&constant| constant == 0);
        let serves = self.short_indices.serve(out.len()) && starts_with_zero && self.is_reduced(h);
        if serves {
            self.short_indices.exp(&self.modulus, out, h);
        }
        serves
    }

    #[inline(always)]
    pub(super) fn try_short_log(&self, out: &mut [u64], a: &[u64]) -> bool {
        let a = clip(a, 0..out.len());
        let serves = self.short_indices.serve(out.len()) && a.first() == Some(&1) && self.is_reduced(a);
        if serves {
            self.short_indices.log(&self.modulus, out, a);
        }
        serves
    }

    #[inline(always)]
    pub(super) fn try_short_div(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        let m = &self.modulus;
        let a = clip(a, 0..out.len());
        let b = clip(b, 0..out.len());
        if !has_short_quotient(m, out.len()) || !self.is_reduced(a) || !self.is_reduced(b) {
            return false;
        }
        let Some(b0_inverse) = b.first().and_then(|&b0| m.inverse(b0)) else { return false };
        short_quotient(m, out, a, b, b0_inverse);
        true
    }

    #[inline(always)]
    pub(super) fn try_short_mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        let a = clip(a, 0..out.len());
        let b = clip(b, 0..out.len());
        let serves =
            has_short_product(&self.modulus, out.len(), a, b) && self.is_reduced(a) && self.is_reduced(b);
        if serves {
            short_product(&self.modulus, out, a, b);
        }
        serves
    }
}
