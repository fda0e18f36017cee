//! The operations that every formula comes down to. `rules.rs` says what is known of each.

use std::cmp::Ordering;

use super::Id;
use crate::elementary::Elementary;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;

/// An operation on power series, with the nodes that are its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    One,
    /// The whole number that these bytes of the text spell, leaving out a point.
    Digits(Place),
    Constant(Constant),
    /// Every `step`-th term of an input from `start` on, up to its `degree`. The first term is not zero.
    Input {
        input: u32,
        start: usize,
        step: usize,
        degree: u32,
    },
    /// The number above!/(below[0]!·below[1]!).
    Multinomial {
        above: i64,
        below: [i64; 2],
    },
    /// The series Σ f(k + 1)·x^k of an arithmetic function f.
    Sieved(Sieved),
    /// The series Σ sign^k·x^((a·k² + b·k)/2) over all whole k, for 0 ≤ b ≤ a.
    Theta {
        a: u8,
        b: u8,
        sign: i8,
    },

    /// The sum of this range of the graph's terms, without its negative powers.
    Linear(u32, u32),
    /// The series Σ ±x^((k − 2)·shift)·a(x^(k·stride)) over all k ≥ 2, with this `sign` for an even k.
    Polya {
        a: Id,
        shift: i64,
        stride: i64,
        sign: i8,
    },
    /// Dirichlet's product of two sequences whose term k has the index k + 1.
    Dirichlet(Id, Id),
    /// Dirichlet's product of the operand with 1, 1, 1, ….
    DivisorSums(Id),
    /// The operand's term with this index, as a constant.
    Coefficient(Id, i64),
    /// Every `step`-th term from `first` on.
    Section {
        a: Id,
        first: i64,
        step: i64,
    },
    /// The terms up to this degree.
    Truncated(Id, i64),
    /// The terms from this index on, however large it is.
    From(Id, u64),
    Product(Id, Id),
    /// The reciprocal of a constant that is not zero.
    Reciprocal(Id),
    /// The product term by term.
    Hadamard(Id, Id),
    Termwise(Id, Termwise),
    /// Multiplies term k by `first + k·step`.
    TimesIndices {
        a: Id,
        first: i64,
        step: i64,
    },
    /// Divides term k by `first + k·step`. If the division `is_exact`, each term is known to be a multiple of
    /// its divisor, so the divisors need not be units.
    OverIndices {
        a: Id,
        first: i64,
        step: i64,
        is_exact: bool,
    },

    /// A routine of the operands a and b. An unused operand is node 0, the number 1.
    Routine(Routine, Id, Id),
    /// In a body, a(b) for b(0) = 0. Each term reads both operands up to its own index.
    OnlineComposition(Id, Id),
    /// The v with (w + v)·exp(v) = w + a, for a constant w and a(0) = 0.
    LambertW {
        a: Id,
        w: Id,
    },
    /// The value of a function at a constant.
    Transcendent(Id, Transcendent),
    /// The Taylor series of a special function at a constant.
    Special(Id, Special),
    /// The terms of a/b from `first` on, for polynomials a and b.
    FarTerms {
        a: Id,
        b: Id,
        first: u64,
    },
    /// The terms from `first` on of the series that begins with the polynomial `start`, and goes on by the
    /// graph's [`Recurrence`](super::Recurrence) with this number.
    Recurrence {
        start: Id,
        rule: u32,
        first: u64,
    },
    /// A product of matrices of polynomials, one for each index of a range. The polynomial `table` has their
    /// coefficients, and the graph's [`RangeShape`](super::RangeShape) with this number says where they belong.
    Range {
        table: Id,
        shape: u32,
    },
    /// The polynomial a(x + c), for a polynomial a and a constant c.
    TaylorShift(Id, Id),
    /// Term k is the value of a polynomial at term k of the second operand.
    Values(Id, Id),
    /// An operation in the second variable.
    Rows(RowOp, Id, Id),

    /// The terms that are not known from some power on. The `serial` makes each big O unlike all others.
    /// Unless it `is_written` in the text, more precision moves it to a higher power.
    BigO {
        serial: u32,
        is_written: bool,
    },
    /// A series that has no value while a starting value is sought.
    Undefined,

    /// The terms of the unknowns of this [`FixedPoint`](super::FixedPoint), interleaved.
    FixedPoint(u32),
    /// In a body, a series that the fixed point reads from outside.
    Argument(u32),
    /// The unknown with this number.
    Unknown(u32),
    /// In a body, the earlier terms of the `Recursion` that stands for this node.
    BackEdge(Id),
    /// A series that equals its operand, which in turn reads it through a `BackEdge`.
    Recursion(Id),
    /// In an iteration of constants, their latest values. They start as this polynomial's terms.
    Guess(Id),
    /// The values at which `count` constants settle, if the `next` ones keep replacing their `guess`.
    Limit {
        guess: Id,
        next: Id,
        count: u32,
    },
}

/// A function of the series a and b, for which a kind of number may have its own algorithm.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Routine {
    /// The quotient a/b, for b(0) ≠ 0.
    Quotient,
    /// The exponential of a, for a(0) = 0.
    Exp,
    /// The f with x·f′ = a·f and f(0) = 1, where f is an Euler product. It is whole if its exponents are.
    Euler,
    /// The logarithm of a/a(0).
    Log,
    /// The power (a/a(0))^e.
    Power(Ratio),
    /// The power a^e.
    WholePower(u64),
    /// An elementary function of a, for a(0) = 0.
    Elementary(Elementary),
    /// The compositional inverse of a.
    Revert,
    /// The composition a(b), for a b that starts at this power or later.
    Compose(i64),
}

/// A number that is not kept as a fraction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Pi,
    I,
    /// The bits of a real and an imaginary part.
    Double([u64; 2]),
}

/// A function of one number whose value need not be rational.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transcendent {
    Exp,
    Log,
    LambertW,
    Elementary(Elementary),
    Power(Ratio),
    /// The number itself, whose imaginary part is known to have this sign. Rounding cannot take the result to
    /// another side of the real axis. With `Equal` it is the real part of any number.
    OnSide(Ordering),
}

impl Transcendent {
    /// The function that drops the imaginary part.
    pub const REAL_PART: Self = Self::OnSide(Ordering::Equal);

    /// Says whether the function has a branch point at 0, so that the size and the sign of a tiny argument matter.
    pub fn is_singular_at_zero(self) -> bool {
        match self {
            Self::Log | Self::Power(_) => true,
            Self::Exp | Self::LambertW | Self::Elementary(_) | Self::OnSide(_) => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Special {
    /// At a constant with a positive real part.
    LogGamma,
    /// (s − 1)·ζ(s)
    Zeta,
}

/// A function of the whole numbers from 1 on that a sieve finds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sieved {
    /// The power k^e.
    Power(u64),
    Totient,
    Moebius,
}

/// An operation that takes a series as a sequence of numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Termwise {
    /// The reciprocal of each term. No term is zero.
    Reciprocal,
    Power(u64),
    /// Term k is the product of the operand's first k terms.
    Products,
    RealPart,
}

/// An operation on a series whose terms are *rows*: Laurent series in the second variable y.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RowOp {
    /// The constant y.
    Variable,
    Derivative,
    Integral,
    /// Substitutes y^k for y.
    Spread(i64),
    /// Drops the powers of y below this one, which are known to be zero but for rounding.
    From(i64),
    /// Evaluates each row at the constant that is the second operand.
    At,
    /// The first row, as a series in x.
    ToSeries,
    /// The inverse of `ToSeries`, for this many terms.
    ToRow(i64),
}

impl Op {
    /// Returns the operands, except for the terms of `Linear` and the arguments of `FixedPoint`.
    pub fn operands(&mut self) -> [Option<&mut Id>; 2] {
        use Op::*;
        match self {
            Product(a, b)
            | Hadamard(a, b)
            | OnlineComposition(a, b)
            | Dirichlet(a, b)
            | TaylorShift(a, b)
            | Values(a, b)
            | Routine(_, a, b)
            | Rows(_, a, b)
            | LambertW { a, w: b }
            | FarTerms { a, b, .. }
            | Limit { guess: a, next: b, .. } => [Some(a), Some(b)],
            Coefficient(a, _)
            | Section { a, .. }
            | Polya { a, .. }
            | Reciprocal(a)
            | DivisorSums(a)
            | Termwise(a, _)
            | TimesIndices { a, .. }
            | OverIndices { a, .. }
            | Transcendent(a, _)
            | Special(a, _)
            | Truncated(a, _)
            | From(a, _)
            | Recurrence { start: a, .. }
            | Range { table: a, .. }
            | Recursion(a)
            | Guess(a) => [Some(a), None],
            One
            | Digits(_)
            | Constant(_)
            | Input { .. }
            | Multinomial { .. }
            | Sieved(_)
            | Linear(..)
            | Theta { .. }
            | BigO { .. }
            | Undefined
            | FixedPoint(_)
            | Argument(_)
            | Unknown(_)
            | BackEdge(_) => [None, None],
        }
    }

    /// Returns copies of the [`Self::operands`].
    pub fn ids(mut self) -> [Option<Id>; 2] {
        self.operands().map(|id| id.copied())
    }
}
