//! The functions and sequences that random texts use, each by its definition.

use num_integer::gcd;
use num_traits::{One, Zero};

use crate::reference::{Q, Series, factorial, number, sign};

/// A sequence of numbers with the index k ≥ 1.
pub type Weight = fn(usize) -> Q;

/// Sequences without a zero, as texts in k and as functions.
pub const WEIGHTS: [(&str, Weight); 15] = [
    ("1", |_| Q::one()),
    ("k", number),
    ("phi(k)", totient),
    ("sigma(k)/k", |k| (1..=k).filter(|d| k % d == 0).map(|d| number(d).recip()).sum()),
    ("catalan(k)", catalan),
    ("floor(k/2) + gcd(k, 6)", |k| number(k / 2 + gcd(k, 6))),
    ("pochhammer(1/2, k)", |k| (0..k).map(|j| number(2 * j + 1) / number(2)).product()),
    ("(2k - 1)!!", |k| (0..k).map(|j| number(2 * j + 1)).product()),
    ("(-1)^k", sign),
    ("1/k!", |k| factorial(k).recip()),
    ("(k^2 + 1)/(2k - 1)", |k| number(k * k + 1) / number(2 * k - 1)),
    ("binomial(2k, k)", |k| factorial(2 * k) / factorial(k).pow(2)),
    ("2^binomial(k, 2)", |k| number(2).pow((k * k.saturating_sub(1) / 2) as i32)),
    ("k^3*(2/3)^k", |k| number(k).pow(3) * (number(2) / number(3)).pow(k as i32)),
    ("k^(k - 1)", |k| number(k).pow(k as i32 - 1)),
];

fn totient(k: usize) -> Q {
    number((1..=k).filter(|&j| gcd(j, k) == 1).count())
}

fn catalan(k: usize) -> Q {
    factorial(2 * k) / factorial(k) / factorial(k + 1)
}

/// Returns the series that has these terms at the odd indices, and zeros between.
fn odd_series(term: fn(usize) -> Q) -> Series {
    Series::of(move |j| if j % 2 == 1 { term(j) } else { Q::zero() })
}

/// Returns the series that has these terms from index 1 on, and no constant term.
fn series_from_one(term: fn(usize) -> Q) -> Series {
    Series::of(move |j| if j == 0 { Q::zero() } else { term(j) })
}

/// Returns x/(1 − x).
pub fn geometric() -> Series {
    series_from_one(|_| Q::one())
}

pub fn sin() -> Series {
    odd_series(|j| sign(j / 2) / factorial(j))
}

fn sinh() -> Series {
    odd_series(|j| factorial(j).recip())
}

pub fn cosh() -> Series {
    sinh().derivative()
}

pub fn atan() -> Series {
    odd_series(|j| sign(j / 2) / number(j))
}

pub fn tan() -> Series {
    atan().reverted()
}

pub fn asinh() -> Series {
    sinh().reverted()
}

/// Returns Lambert's W, which is the reversion of x·exp(x).
pub fn lambert_w() -> Series {
    Series::of(|j| number(j) / factorial(j)).reverted()
}

/// Returns the modified Bessel function I₀.
pub fn bessel_i0() -> Series {
    Series::of(|j| (number(2).pow(j as i32) * factorial(j)).pow(-2)).at_power(2)
}

/// Returns the hypergeometric function ₂F₁(1, 1/2; 2; x).
pub fn hypergeometric() -> Series {
    Series::of(|j| catalan(j) / number(4).pow(j as i32))
}

pub fn dilogarithm() -> Series {
    series_from_one(|j| number(j * j).recip())
}

/// Returns the continued fraction x/(1 + x/(1 + …)).
pub fn continued_fraction() -> Series {
    series_from_one(|j| -sign(j) * catalan(j - 1))
}

/// Counts the multisets of the objects that `a` counts.
pub fn multisets(a: &Series) -> Series {
    a.lambert_sum(|k| number(k).recip()).exp()
}

/// Counts the sets of distinct objects.
pub fn sets(a: &Series) -> Series {
    a.lambert_sum(|k| -sign(k) / number(k)).exp()
}

/// Counts the cycles of objects.
pub fn cycles(a: &Series) -> Series {
    let log_of_one_minus = a.negated().log_of_one_plus();
    log_of_one_minus.lambert_sum(|k| -totient(k) / number(k))
}

/// Counts the multisets of two objects.
pub fn pairs(a: &Series) -> Series {
    let twice = a.power(2).plus(&a.at_power(2));
    twice.scaled(number(2).recip())
}
