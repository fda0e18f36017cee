//! Proofs that an operation on arrays needs no check: no terms of opposite sign meet, and too few roundings
//! add up to matter.

use crate::float::Scalar;
use crate::float::numbers::wide::{Terms, two_to};
use crate::float::solvers::leaf::{Leaf, RecurrenceForm};
use crate::lanes::Backend;

/// The roundings of so many steps in a row stay within the promise.
const MAX_STEPS: f64 = (1 << 18) as f64;
/// The terms of a long series are bounded by its value at e^(−DECAY/n).
const DECAY: f64 = 4000.0;
/// A sum of products this many bits below the floor does not matter, however wrong it is.
const SPARE_BITS: f64 = 64.0;

/// Whether real terms have one sign once x is replaced by −x.
fn alternates<T: Scalar>(terms: Terms<T>) -> bool {
    has_alternating_sign(terms, 1.0) || has_alternating_sign(terms, -1.0)
}

/// Whether each term is real, and is zero or has the given `sign` times (−1)^k.
fn has_alternating_sign<T: Scalar>(terms: Terms<T>, sign: f64) -> bool {
    let sign_at = |k: usize| if k.is_multiple_of(2) { sign } else { -sign };
    T::PARTS == 1 && (terms.start..).zip(terms.mantissas).all(|(k, x)| x.parts()[0] * sign_at(k) >= 0.0)
}

/// Whether the terms of each sum in a recurrence have one sign. Its kernel is `b`, and its right side is `r`.
pub fn has_one_sign<T: Scalar>(equation: RecurrenceForm<T>, b: Terms<T>, r: Terms<T>) -> bool {
    if b.len() == 0 || !equation.is_signed(b) && !r.has_both_signs() {
        return true;
    }
    // A transform loses a sign that alternates, so the rest holds only for a kernel that takes none.
    if Leaf::reach(b) < b.end() {
        return false;
    }
    let has_single_terms = b.end() == 2 && r.trim().len() <= 1;
    let kernel_alternates = match equation {
        RecurrenceForm::Power { e, .. } => e < 0.0 && has_alternating_sign(b, -1.0),
        RecurrenceForm::Exp | RecurrenceForm::Quotient(_) => has_alternating_sign(b, 1.0),
    };
    has_single_terms || kernel_alternates && alternates(r)
}

/// Whether a recurrence without signs reaches each term above 2^floor in few enough steps. The kernel of an
/// exponential is h here, and not δh.
///
/// Term k is a sum of products, each of N terms of the kernel. The products with a large N are too small to
/// matter.
pub fn is_shallow<T: Scalar>(
    backend: Backend,
    equation: RecurrenceForm<T>,
    b: Terms<T>,
    r: Terms<T>,
    floor: i64,
) -> bool {
    let max_steps = MAX_STEPS / T::PARTS as f64;
    let n = r.len() as f64;
    if b.len() == 0 || n <= max_steps * b.start as f64 {
        return true;
    }
    let bits = r.largest_exponent() as f64 + n.log2() - floor as f64 + SPARE_BITS;
    let (constant, bits) = match equation {
        RecurrenceForm::Exp => return poisson_steps(b.total_size(backend), bits) <= max_steps,
        RecurrenceForm::Quotient(constant) => (constant, bits),
        // A product of N terms comes with a binomial coefficient.
        RecurrenceForm::Power { constant, e } => (constant, bits + e.abs() * (n + e.abs()).log2()),
    };

    // The sizes of the kernel are evaluated at e^(−DECAY/n).
    let ratio = (-DECAY / n).exp();
    let mut power = ratio.powf(b.start as f64);
    let mut value = 0.0;
    for term in b.iter() {
        value += term.narrow().to_complex().l1_norm() * power;
        power = (power * ratio).max(two_to(-500));
    }
    let bits_per_step = -(value / constant.size()).log2();
    bits + DECAY * std::f64::consts::LOG2_E <= max_steps * bits_per_step
}

/// Returns an N from which on total^N/N! is below 2^−bits.
fn poisson_steps(total: f64, bits: f64) -> f64 {
    bits.max(2.0 * std::f64::consts::E * total)
}

/// Whether `n` terms of a whole power have so many factors other than a(0) that their roundings may add up
/// too far.
pub fn is_deep_power<T: Scalar>(backend: Backend, a: Terms<T>, e: f64, n: usize, floor: i64) -> bool {
    if e.min(n as f64) <= MAX_STEPS {
        return false;
    }
    let first = a.at(0).narrow().size();
    let rest = a.clip(1..a.end()).total_size(backend);
    poisson_steps(e * rest / first, e * first.log2() - floor as f64 + SPARE_BITS) > MAX_STEPS
}

/// Whether the terms of each sum in a whole power of `a` have one sign.
pub fn power_has_one_sign<T: Scalar>(a: Terms<T>) -> bool {
    !a.has_both_signs() || alternates(a)
}
