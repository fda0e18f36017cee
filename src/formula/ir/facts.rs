//! What can be known of a node without computing it.

use crate::formula::ratio::Ratio;

/// What is known of the constant term of a series.
#[derive(Clone, Copy, PartialEq)]
pub enum ConstantTerm {
    Unknown,
    NonZero,
    Is(Ratio),
}

impl ConstantTerm {
    pub const ZERO: Self = Self::Is(Ratio::ZERO);
    pub const ONE: Self = Self::Is(Ratio::ONE);

    pub fn is_non_zero(self) -> bool {
        self != Self::Unknown && self != Self::ZERO
    }

    /// Applies an operation that takes no non-zero numbers to zero. `op` returns `None` if it overflows.
    pub fn with(self, other: Self, op: impl Fn(Ratio, Ratio) -> Option<Ratio>) -> Self {
        match (self, other) {
            (Self::Is(a), Self::Is(b)) => op(a, b).map_or(Self::NonZero, Self::Is),
            _ if self.is_non_zero() && other.is_non_zero() => Self::NonZero,
            _ => Self::Unknown,
        }
    }

    pub fn times(self, factor: Ratio) -> Self {
        self.with(Self::Is(factor), Ratio::times)
    }

    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::ZERO, sum) | (sum, Self::ZERO) => sum,
            (Self::Is(a), Self::Is(b)) => a.plus(b).map_or(Self::Unknown, Self::Is),
            _ => Self::Unknown,
        }
    }
}

/// An upper bound on the bits of a series' terms, in the form of Eisenstein's theorem: there are whole
/// numbers d, q and c such that each d·q^k·k!^c·a[k] is whole. That factor, and its product with a[k], have
/// at most `bits` + `growth`·k·log₂(k + 2) bits. Either number is infinite where no bound is known.
#[derive(Clone, Copy)]
pub struct Size {
    pub bits: f64,
    pub growth: f64,
    /// Whether the factor is 1.
    pub is_whole: bool,
}

impl Size {
    pub const UNKNOWN: Self = Self { bits: f64::INFINITY, growth: f64::INFINITY, is_whole: false };

    /// Returns the size of whole terms with at most this many bits.
    pub fn whole(bits: f64) -> Self {
        Self { bits, growth: 0.0, is_whole: true }
    }

    pub fn of(ratio: Ratio) -> Self {
        Self { is_whole: ratio.den == 1, ..Self::whole(ratio.bits()) }
    }

    /// Returns this size for terms that need not be whole.
    pub fn fraction(self) -> Self {
        Self { is_whole: false, ..self }
    }

    /// Returns this size with `growth` added to its own.
    pub fn grown(self, growth: f64) -> Self {
        Self { growth: self.growth + growth, ..self }
    }

    /// Returns the size of the product term by term.
    pub fn times(self, other: Self) -> Self {
        Self {
            bits: self.bits + other.bits,
            growth: self.growth + other.growth,
            is_whole: self.is_whole && other.is_whole,
        }
    }

    /// Returns the size of a sum, without the carry.
    pub fn plus(self, other: Self) -> Self {
        if self.is_whole && other.is_whole {
            Self { bits: self.bits.max(other.bits), growth: self.growth.max(other.growth), ..self }
        } else {
            self.times(other)
        }
    }

    /// Returns the size of the terms from k on.
    pub fn from(self, k: i64) -> Self {
        /// Bounds on late terms are loose, so one with this many more bits is as good as none.
        const USELESS_BITS: f64 = 1e9;

        if k <= 0 || self.growth == 0.0 {
            return self;
        }
        let extra_bits = self.growth * k as f64 * (k as f64 + 2.0).log2();
        if extra_bits < USELESS_BITS {
            let bits = self.bits + 2.0 * extra_bits;
            let growth = 3.0 * self.growth + extra_bits / k as f64;
            Self { bits, growth, ..self }
        } else {
            Self { is_whole: self.is_whole, ..Self::UNKNOWN }
        }
    }

    /// Returns the size of f(a), where a is this series less its constant term or over it, and f is a series
    /// like the exponential, which adds this `growth`.
    pub fn substituted(self, growth: f64) -> Self {
        Self { bits: 0.0, growth: self.growth + 2.0 * self.bits + growth + 1.0, is_whole: false }
    }
}

/// Which terms of its operands a node reads for its own first n.
#[derive(Clone, Copy, PartialEq)]
pub enum Reads {
    /// It reads the first n.
    Alike,
    /// It reads the terms that its summands place below x^n.
    Summands,
    /// It reads the terms up to `first + (n − 1)·step`.
    Spread { first: i64, step: i64 },
    /// It reads n/`order` terms of the first operand, and n of the second.
    Composition { order: i64 },
    /// It reads this many terms, whatever n is.
    Fixed(i64),
    /// It reads all terms of the first operand, which is a polynomial, and n of the second.
    Whole,
    /// It reads the terms that its body reads.
    Body,
}

/// Where in the complex plane all terms of a series lie.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Real,
    Imaginary,
    Unknown,
}

impl Axis {
    /// Returns the axis of a product or a quotient.
    pub(super) fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ if self == other => Self::Real,
            _ => Self::Imaginary,
        }
    }

    /// Returns the axis of a sum.
    pub(super) fn plus(self, other: Self) -> Self {
        if self == other { self } else { Self::Unknown }
    }
}
