//! Floats of any precision from and to doubles, and as the caller gets them.

use num_traits::float::FloatCore;

use super::real::{Real, Reals};
use crate::error::Result;
use crate::integer::Int;
use crate::integer::natural::{bits, window};

/// A binary exponent beyond this is far outside the range of doubles.
const MAX_DOUBLE_SHIFT: i64 = 9999;

impl Reals<'_> {
    /// Returns the exact value of a finite double.
    pub fn of_double(&self, x: f64) -> Real {
        let (mantissa, exponent, sign) = FloatCore::integer_decode(x);
        self.scaled_word(mantissa, exponent.into(), sign < 0)
    }

    /// Returns the nearest double to x/2^exponent, or an infinity.
    pub fn to_double(&self, x: Real, exponent: i64) -> f64 {
        let limbs = self.heap.get(x.limbs);
        let Some(size) = self.size(x) else { return 0.0 };
        // A sticky bit stands for all bits below the leading 64.
        let is_cut = bits(&limbs) > 64 + limbs[0].trailing_zeros() as usize;
        let magnitude = (window(&limbs, bits(&limbs)) | u64::from(is_cut)) as f64;
        let mantissa = if x.is_negative() { -magnitude } else { magnitude };
        let shift = (size - 64 - exponent).clamp(-MAX_DOUBLE_SHIFT, MAX_DOUBLE_SHIFT);
        // Adding zero turns −0 into +0.
        libm::scalbn(mantissa, shift as i32) + 0.0
    }

    /// Returns the double of [`Self::to_double`], except that a negative number keeps its sign if it
    /// underflows. On a branch cut, the sign picks the side.
    pub fn to_signed_double(&self, x: Real, exponent: i64) -> f64 {
        let sign = if x.is_negative() { -1.0 } else { 1.0 };
        self.to_double(x, exponent).copysign(sign)
    }

    /// Rounds x to so many `bits`, and lends it to `read` as a whole mantissa and an exponent of 2. The
    /// mantissa is odd or zero.
    pub fn read_rounded<R>(
        &self,
        x: Real,
        bits: usize,
        read: impl FnOnce(Int, i64) -> Result<R>,
    ) -> Result<R> {
        let Some(size) = self.size(x) else { return read(Int::default(), 0) };
        let limbs = self.heap.get(x.limbs);
        // A word holds the 64 bits of x from the bit of 2^place up.
        let word_at = |place: i64| {
            let end = place + 64 - 64 * x.exponent();
            usize::try_from(end).map_or(0, |end| window(&limbs, end))
        };
        // The mantissa ends at its lowest one. Rounding up clears a run of ones, and sets the zero above them.
        let last_place = size - bits as i64;
        let rounds_up = word_at(last_place - 1) % 2 == 1;
        let skipped_word = if rounds_up { u64::MAX } else { 0 };
        let mut exponent = last_place;
        while word_at(exponent) == skipped_word {
            exponent += 64;
        }
        exponent += i64::from((word_at(exponent) ^ skipped_word).trailing_zeros());

        let mut mantissa = self.zeros((size - exponent) as usize / 64 + 1)?;
        for (limb, place) in mantissa.iter_mut().zip((exponent..).step_by(64)) {
            *limb = word_at(place);
        }
        mantissa[0] |= 1;
        read(Int::new(&mantissa, x.is_negative()), exponent)
    }
}
