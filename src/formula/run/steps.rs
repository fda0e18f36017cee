//! The steps of a linear recurrence, in any arithmetic.

use crate::error::Result;
use crate::formula::ir::Recurrence;
use crate::memory::{Budget, List};
use crate::series::generic::Arithmetic;

/// A number beyond a word is put together from digits of this many bits.
const DIGIT_BITS: u32 = 62;

/// Fills the `window` past its first terms by a recurrence. Those are as many as the rule's order, and the first
/// new term has the index `first`.
pub fn recur<K: Arithmetic + ?Sized>(
    kind: &K,
    rule: &Recurrence,
    window: &mut [K::Coef],
    first: u64,
    budget: &Budget,
) -> Result<()> {
    let count = rule.lags.len() - 1;
    let mut values = List::filled(0, count + 1, budget)?;
    let mut factors = List::filled(K::ZERO, count, budget)?;
    let mut earlier = List::filled(K::ZERO, count, budget)?;
    for (position, k) in (rule.order()..window.len()).zip(first..) {
        rule.evaluate(k, &mut values);
        let sign = values[0].signum();
        if let [divisor, factor] = values[..]
            && let Ok(above) = i64::try_from(sign * factor)
            && let Ok(below) = i64::try_from(sign * divisor)
        {
            window[position] = kind.times_fraction(window[position - rule.order()], above, below)?;
            continue;
        }
        for i in 0..count {
            factors[i] = wide(kind, sign * values[i + 1]);
            // A dot product reads its second operand backwards.
            earlier[count - 1 - i] = window[position - rule.lags[i + 1]];
        }
        let sum = kind.long_dot(K::ZERO, &factors, &earlier);
        window[position] = match i64::try_from(values[0].abs()) {
            Ok(1) => sum,
            Ok(divisor) => kind.over(sum, divisor)?,
            Err(_) => kind.mul(sum, kind.inverse(wide(kind, values[0].abs()))?),
        };
    }
    Ok(())
}

/// Returns a whole number of up to 126 bits in a kind.
fn wide<K: Arithmetic + ?Sized>(kind: &K, x: i128) -> K::Coef {
    let magnitude = x.unsigned_abs();
    let digit = |i: u32| kind.whole(((magnitude >> (i * DIGIT_BITS)) % (1 << DIGIT_BITS)) as i64);
    let top = magnitude.checked_ilog2().unwrap_or(0) / DIGIT_BITS;
    let mut number = digit(top);
    for i in (0..top).rev() {
        number = kind.add(digit(i), kind.mul(number, kind.whole(1 << DIGIT_BITS)));
    }
    if x < 0 { kind.neg(number) } else { number }
}
