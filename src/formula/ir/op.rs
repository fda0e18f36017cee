//! The operations that every formula comes down to. `rules.rs` says what is known of each.

use std::cmp::Ordering;

use super::Id;
use crate::elementary::Elementary;
use crate::formula::ratio::Ratio;
use crate::formula::source::Place;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    One,
    /// The whole number that these bytes of the text spell, leaving out a point.
    Digits(Place),
    Constant(Constant),
    /// Every `step`-th term of an input from `start` on, up to its `degree`. The first is not zero.
    Input {
        input: u32,
        start: usize,
        step: usize,
        degree: u32,
    },
    /// above!/(below[0]!·below[1]!)
    Multinomial {
        above: i64,
        below: [i64; 2],
    },
    /// Σ f(k + 1)·x^k
    Sieved(Sieved),
    /// Σ sign^k·x^((a·k² + b·k)/2) over all whole k, for 0 ≤ b ≤ a.
    Theta {
        a: u8,
        b: u8,
        sign: i8,
    },

    /// The sum of this range of the graph's terms, without its negative powers.
    Linear(u32, u32),
    /// Σ ±x^((k − 2)·shift)·a(x^(k·stride)) over all k ≥ 2, with this `sign` for an even k.
    Polya {
        a: Id,
        shift: i64,
        stride: i64,
        sign: i8,
    },
    /// Dirichlet's product, of sequences whose term k has the index k + 1.
    Dirichlet(Id, Id),
    /// The same with 1, 1, 1, ….
    DivisorSums(Id),
    Coefficient(Id, i64),
    /// Every `step`-th term from `first` on.
    Section {
        a: Id,
        first: i64,
        step: i64,
    },
    /// The terms up to this degree.
    Truncated(Id, i64),
    /// The terms from this one on, however far that is.
    From(Id, u64),
    Product(Id, Id),
    /// Of a constant that is not zero.
    Reciprocal(Id),
    /// The product term by term.
    Hadamard(Id, Id),
    Termwise(Id, Termwise),
    /// Term k times `first + k·step`.
    TimesIndices {
        a: Id,
        first: i64,
        step: i64,
    },
    /// If it `is_exact`, the result is as whole as all else, although the indices are no units.
    OverIndices {
        a: Id,
        first: i64,
        step: i64,
        is_exact: bool,
    },

    /// Of one operand or two. An unused one is the node 1.
    Routine(Routine, Id, Id),
    /// In a body, a(b) for b(0) = 0. Each term reads both up to its own index.
    OnlineComposition(Id, Id),
    /// The v with (w + v)·exp(v) = w + a, for a constant w and a(0) = 0.
    LambertW {
        a: Id,
        w: Id,
    },
    /// Of a constant.
    Transcendent(Id, Transcendent),
    /// Its Taylor series at a constant.
    Special(Id, Special),
    /// The terms of a/b from `first` on, for polynomials.
    FarTerms {
        a: Id,
        b: Id,
        first: u64,
    },
    /// What concerns the second variable.
    Rows(RowOp, Id, Id),

    /// The terms that are not known from some power on. Each is unlike all others. Unless the text has it, more precision
    /// moves it on.
    BigO {
        serial: u32,
        is_written: bool,
    },
    /// What has no value while a starting value is sought.
    Undefined,

    /// The terms of the unknowns of this [`FixedPoint`](super::FixedPoint), in turn.
    FixedPoint(u32),
    /// In a body, what its fixed point reads from outside.
    Argument(u32),
    Unknown(u32),
    /// In a body, the earlier terms of the `Recursion` that stands for this node.
    BackEdge(Id),
    /// The same as its operand, which reads it through a `BackEdge`.
    Recursion(Id),
    /// In an iteration of constants, their latest values. They start as this polynomial's terms.
    Guess(Id),
    /// Where this many constants settle, if the `next` ones replace their `guess` again and again.
    Limit {
        guess: Id,
        next: Id,
        count: u32,
    },
}

/// What a kind of number may have its own algorithm for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Routine {
    /// For b(0) ≠ 0.
    Quotient,
    /// For a(0) = 0.
    Exp,
    /// The f with x·f′ = a·f and f(0) = 1, where that is an Euler product: as whole as its exponents.
    Euler,
    /// log(a/a(0))
    Log,
    /// (a/a(0))^e
    Power(Ratio),
    WholePower(u64),
    /// For a(0) = 0.
    Elementary(Elementary),
    Revert,
    /// a(b), for a b that starts at this power or later.
    Compose(i64),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constant {
    Pi,
    I,
    /// The bits of a real and an imaginary part.
    Double([u64; 2]),
}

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
    pub const REAL_PART: Self = Self::OnSide(Ordering::Equal);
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
    /// k^e
    Power(u64),
    Totient,
    Moebius,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Termwise {
    /// Of terms that are not zero.
    Reciprocal,
    Power(u64),
    /// Term k is the product of those before it.
    Products,
    RealPart,
}

/// Each term of a series is a *row*: a Laurent series in the second variable y.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RowOp {
    /// The constant y.
    Variable,
    Derivative,
    Integral,
    /// At y^k.
    Spread(i64),
    /// Without the powers of y below this one, which are known to be zero but for rounding.
    From(i64),
    /// At the constant that is the second operand.
    At,
    /// The first row, as a series in x.
    ToSeries,
    /// The inverse of `ToSeries`, for this many terms.
    ToRow(i64),
}

impl Op {
    /// The operands, but for the terms of `Linear` and the arguments of `FixedPoint`.
    pub fn operands(&mut self) -> [Option<&mut Id>; 2] {
        use Op::*;
        match self {
            Product(a, b)
            | Hadamard(a, b)
            | OnlineComposition(a, b)
            | Dirichlet(a, b)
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
            | Recursion(a)
            | Guess(a) => [Some(a), None],
            One | Digits(_) | Constant(_) | Input { .. } | Multinomial { .. } | Sieved(_) | Linear(..) => {
                [None, None]
            }
            Theta { .. }
            | BigO { .. }
            | Undefined
            | FixedPoint(_)
            | Argument(_)
            | Unknown(_)
            | BackEdge(_) => [None, None],
        }
    }

    pub fn ids(mut self) -> [Option<Id>; 2] {
        self.operands().map(|id| id.copied())
    }
}
