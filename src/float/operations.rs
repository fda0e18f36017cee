//! Each operation on wide series, as the product or recurrence that it is.
//!
//! An operand starts at index 0 unless it says otherwise. A result fills its series, which is not empty.

use crate::error::Result;
use crate::float::checks::{self, recurrence::Problem};
use crate::float::numbers::sums::pairs;
use crate::float::numbers::wide::{Series, Terms, Wide, ZERO_EXPONENT, weight};
use crate::float::products::product::TiltingMultiplier;
use crate::float::solvers::leaf::RecurrenceForm;
use crate::float::solvers::relaxed::Fading;
use crate::float::solvers::{power, recurrence};
use crate::float::{Accuracy, Scalar, Tools};
use crate::lanes::vectorized;
use crate::memory::Scratch;

/// A signed product is held to the largest coefficient of the sizes, less this many bits.
const NORM_BITS: i64 = 43;

/// Sets `out` to the product of the two `factors`, to within 2^floor.
pub fn mul<T: Scalar>(
    tools: Tools,
    out: &mut Series<T>,
    factors: [Terms<T>; 2],
    floor: i64,
    mut scratch: Scratch,
) -> Result<()> {
    let n = out.len();
    let [a, b] = factors.map(|terms| terms.clip(0..out.len()));
    let len = TiltingMultiplier::<T>::len_for(a.len(), b.len());
    let is_signed = a.has_both_signs() || b.has_both_signs();
    if is_signed && tools.accuracy == Accuracy::Checked {
        return checks::product::mul(tools, out, [a, b], floor, scratch);
    }
    let mut multiplier = TiltingMultiplier::new(tools, len, n, is_signed, &mut scratch)?;
    let margins = scratch.take(n)?;
    // Where only the norm is promised, each coefficient is still as good as a little effort makes it.
    let tolerance = power::tolerance(1.0, is_signed);
    let has_limit = is_signed && tools.accuracy == Accuracy::InNorm;
    multiplier.limit_effort(has_limit.then_some(2 * len + 3 * n));
    multiplier.multiply(out, margins, &[[a, b]], tolerance, floor, floor);
    if multiplier.is_spent() {
        multiplier.limit_effort(None);
        let slack = floor.max(largest_size(a, b, n) - NORM_BITS);
        multiplier.multiply(out, margins, &[[a, b]], tolerance, floor, slack);
    }
    Ok(())
}

/// An exponent with its index. Peaks are ordered by their exponents first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Peak {
    exponent: i64,
    index: usize,
}

/// Returns at most the exponent of the largest of the first `n` coefficients of |a|·|b|.
fn largest_size<T: Scalar>(a: Terms<T>, b: Terms<T>, n: usize) -> i64 {
    // Term i of a meets the terms of b up to j = n − 1 − i. This loop finds the largest such product.
    let mut of_b = Peak { exponent: ZERO_EXPONENT, index: 0 };
    let mut best = Peak { exponent: ZERO_EXPONENT, index: 0 };
    for j in b.start..n.saturating_sub(a.start) {
        let exponent = if j < b.end() { b.at(j).exponent } else { ZERO_EXPONENT };
        of_b = of_b.max(Peak { exponent, index: j });
        let i = n - 1 - j;
        if i < a.end() {
            best = best.max(Peak { exponent: a.at(i).exponent + of_b.exponent, index: i + of_b.index });
        }
    }

    let size = |k: usize| {
        let (pairs, top) = pairs(k, a, b);
        let sizes =
            pairs.map(|(x, y)| x.mantissa.size() * y.mantissa.size() * weight(x.exponent + y.exponent - top));
        Wide::new(sizes.sum::<f64>(), top).exponent
    };
    let middle = (n - 1).min(a.end().midpoint(b.end()));
    size(best.index).max(size(middle))
}

/// Multiplies the constant in `f` by exp(h − h(0)). `h` may be overwritten. Terms below 2^floor may be left
/// out.
pub fn exp<T: Scalar>(
    tools: Tools,
    f: &mut Series<T>,
    h: &mut Series<T>,
    floor: i64,
    scratch: Scratch,
) -> Result<()> {
    // From the index Σ j·|h[j]| on, each term is at most the largest one before it.
    let fading = |total: f64| Fading { from: (total * 1.001) as usize, floor };
    let problem = Problem {
        equation: RecurrenceForm::Exp,
        b: h.terms(),
        r_has_indices: false,
        fading: Fading::NEVER,
        floor,
    };
    if needs_check(tools, problem, f) {
        let total = h.terms().support().map(|(j, x)| x.times(j as f64).narrow().to_complex().l1_norm()).sum();
        return Problem { fading: fading(total), ..problem }.solve(tools, f, scratch);
    }
    times_indices(tools, h);
    let fading = fading(h.terms().total_size(tools.backend));
    recurrence::solve(tools, RecurrenceForm::Exp, f, h.terms(), fading, scratch)
}

/// Whether the solution for the right side in `f` has to be checked.
fn needs_check<T: Scalar>(tools: Tools, problem: Problem<T>, f: &Series<T>) -> bool {
    tools.accuracy == Accuracy::Checked && !problem.is_proven(tools, f.terms())
}

/// Solves for `f`, which holds the right side.
fn solve<T: Scalar>(tools: Tools, problem: Problem<T>, f: &mut Series<T>, scratch: Scratch) -> Result<()> {
    if needs_check(tools, problem, f) {
        return problem.solve(tools, f, scratch);
    }
    if problem.r_has_indices {
        times_indices(tools, f);
    }
    recurrence::solve(tools, problem.equation, f, problem.b, problem.fading, scratch)
}

/// A divisor, as the recurrence that divides by it.
pub struct Divisor<'a, T> {
    problem: Problem<'a, T>,
    /// Both sides are multiplied by this unit, so that the constant term has a size near 1 and no negative
    /// real part.
    unit: Wide<T>,
}

impl<'a, T: Scalar> Divisor<'a, T> {
    /// Prepares quotients by `b` of up to `n` terms. Terms below 2^floor may be left out. `b` is overwritten.
    pub fn new(tools: Tools, b: &'a mut Series<T>, n: usize, floor: i64) -> Self {
        let b0 = b.terms().at(0);
        let sign = T::from_real(1f64.copysign(b0.mantissa.parts()[0]));
        let unit = Wide { mantissa: sign, exponent: -b0.exponent };
        let terms = &mut *b;
        vectorized!(tools.backend, terms.update(|j, term| if j == 0 { Wide::ZERO } else { term * -unit }));
        // Rounding may leave a sum of probabilities a little above 1, which n steps do not make much of.
        let is_bounded = b.terms().total_size(tools.backend) <= b0.mantissa.size() * (1.0 + 1.0 / n as f64);
        let fading = if is_bounded { Fading { from: 0, floor } } else { Fading::NEVER };
        let equation = RecurrenceForm::Quotient(b0.mantissa * sign);
        Self { problem: Problem { equation, b: b.terms(), r_has_indices: false, fading, floor }, unit }
    }

    /// Divides `q` in place.
    pub fn divide(&self, tools: Tools, q: &mut Series<T>, scratch: Scratch) -> Result<()> {
        self.solve(tools, self.problem, q, scratch)
    }

    /// Replaces q by δ⁻¹(δq/b), where δ multiplies each term by its index. For q = b the result is
    /// log(b/b(0)).
    pub fn log(&self, tools: Tools, q: &mut Series<T>, scratch: Scratch) -> Result<()> {
        q.set(0, Wide::ZERO);
        self.solve(tools, Problem { r_has_indices: true, ..self.problem }, q, scratch)?;
        let over_index =
            |k: usize, x: Wide<T>| Wide::new(x.mantissa / f64::from(k.max(1) as i32), x.exponent);
        vectorized!(tools.backend, q.update(over_index));
        Ok(())
    }

    /// Multiplies the right side `q` by the unit, and solves the `problem` in place.
    fn solve(&self, tools: Tools, problem: Problem<T>, q: &mut Series<T>, scratch: Scratch) -> Result<()> {
        let unit = self.unit;
        let terms = &mut *q;
        vectorized!(tools.backend, terms.update(|_, term| term * unit));
        solve(tools, problem, q, scratch)
    }
}

/// Multiplies the constant in `f` by (a/a(0))^e, by J. C. P. Miller's recurrence. `a` is overwritten. Errors
/// below 2^floor do not show.
pub fn power_of_rest<T: Scalar>(
    tools: Tools,
    f: &mut Series<T>,
    a: &mut Series<T>,
    e: f64,
    floor: i64,
    scratch: Scratch,
) -> Result<()> {
    let first = a.terms().at(0);
    let sign = 1f64.copysign(first.mantissa.parts()[0]);
    a.update(|_, term| Wide::new(term.mantissa * sign, term.exponent - first.exponent));
    let equation = RecurrenceForm::Power { constant: first.mantissa * sign, e };
    // No weight exceeds k·max(|e|, 1). So under a small kernel, no term exceeds all those that it reads.
    let kernel_size = a.terms().clip(1..a.len()).total_size(tools.backend) * e.abs().max(1.0);
    let fading = if kernel_size <= first.mantissa.size() { Fading { from: 0, floor } } else { Fading::NEVER };
    solve(tools, Problem { equation, b: a.terms(), r_has_indices: false, fading, floor }, f, scratch)
}

/// Multiplies each term by its index.
fn times_indices<T: Scalar>(tools: Tools, series: &mut Series<T>) {
    vectorized!(tools.backend, series.update(|k, x| x.times(f64::from(k as i32))));
}
