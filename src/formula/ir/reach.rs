//! How far out the first term of a series may lie, by the powers that its formula names.

use super::{ENDLESS, Graph, Id, Op, Routine, RowOp, Sieved};
use crate::error::Result;
use crate::memory::List;

/// Once its first terms have cancelled, a function of a row may start this many times as far out as the row.
const FUNCTION_REACH: f32 = 8.0;

/// The highest power of x that goes into a series.
#[derive(Clone, Copy)]
pub struct Reach {
    pub degree: i64,
    /// Whether the series is a quotient of polynomials of at most that degree. It is then zero if its terms
    /// up to that degree are.
    pub is_rational_function: bool,
}

impl Graph<'_> {
    /// Returns the reach of a node. The reach of a polynomial is its degree.
    pub fn reach(&self, root: Id) -> Result<Reach> {
        let nodes = self.reachable([root], |id| self[id].degree == ENDLESS)?;
        let mut reaches = List::<Reach>::new(self.budget());
        let reach_of = |reaches: &[Reach], id: Id| match nodes.binary_search(&id) {
            Ok(position) => reaches[position],
            Err(_) => Reach { degree: self[id].degree, is_rational_function: true },
        };
        for &id in nodes.iter() {
            let mut reach = self.own_reach(id, |operand| reach_of(&reaches, operand).degree);
            reach.is_rational_function &=
                self.operands(id).all(|operand| reach_of(&reaches, operand).is_rational_function);
            reaches.push(reach)?;
        }
        Ok(reach_of(&reaches, root))
    }

    /// Returns the reach that a node has if its operands are rational functions of the given degrees.
    fn own_reach(&self, id: Id, degree_of: impl Fn(Id) -> i64) -> Reach {
        let rational = |degree: i64| Reach { degree, is_rational_function: true };
        let total = self.operands(id).map(&degree_of).fold(0, i64::saturating_add);
        match self[id].op {
            Op::Sieved(Sieved::Power(e)) => rational((e as i64).saturating_add(1)),
            Op::Product(..) | Op::Routine(Routine::Quotient, ..) => rational(total),
            Op::Routine(Routine::WholePower(e), ..) => rational(total.saturating_mul(e as i64)),
            Op::Routine(Routine::Power(e), ..) if e.den == 1 => rational(total.saturating_mul(e.num.abs())),
            Op::TimesIndices { .. } => rational(total.saturating_mul(2)),
            Op::Linear(..) => {
                let terms = self.terms(id);
                let largest_shift = terms.iter().map(|term| term.shift).fold(0, i64::max);
                let degrees = terms.iter().map(|term| degree_of(term.node).saturating_mul(term.stride));
                rational(degrees.fold(largest_shift, i64::saturating_add))
            }
            Op::One
            | Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Reciprocal(_)
            | Op::Hadamard(..)
            | Op::Termwise(..)
            | Op::OverIndices { .. }
            | Op::Routine(
                Routine::Exp
                | Routine::Euler
                | Routine::Log
                | Routine::Power(_)
                | Routine::Elementary(_)
                | Routine::Revert
                | Routine::Compose(_),
                ..,
            )
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Transcendent(..)
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => Reach { degree: total, is_rational_function: false },
        }
    }

    /// Estimates the highest power of the second variable that goes into a node, from its operands.
    pub(super) fn reach_in_rows(&self, id: Id) -> f32 {
        let reaches = || self.operands(id).map(|operand| self[operand].row_reach);
        let largest = reaches().fold(0.0, f32::max);
        let reach = match self[id].op {
            Op::Rows(RowOp::Variable, ..) => 1.0,
            Op::Rows(RowOp::Spread(k), ..) => largest * k as f32,
            Op::Rows(RowOp::At, ..) => reaches().map(|reach| reach.max(1.0)).product(),
            Op::Rows(RowOp::Derivative | RowOp::Integral, ..) => largest + 1.0,
            Op::Rows(RowOp::ToRow(_), ..) => largest * FUNCTION_REACH,
            Op::Product(..) | Op::Hadamard(..) | Op::Routine(Routine::Quotient, ..) => reaches().sum(),
            Op::Routine(Routine::WholePower(e), ..) => largest * e as f32,
            Op::Routine(Routine::Power(e), ..) => largest * e.to_double().abs().max(1.0) as f32,
            Op::Coefficient(_, k) => largest * k.max(1) as f32,
            Op::One
            | Op::Digits(_)
            | Op::Constant(_)
            | Op::Input { .. }
            | Op::Multinomial { .. }
            | Op::Sieved(_)
            | Op::Theta { .. }
            | Op::Linear(..)
            | Op::Polya { .. }
            | Op::Dirichlet(..)
            | Op::DivisorSums(_)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::From(..)
            | Op::Reciprocal(_)
            | Op::Termwise(..)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. }
            | Op::Routine(
                Routine::Exp
                | Routine::Euler
                | Routine::Log
                | Routine::Elementary(_)
                | Routine::Revert
                | Routine::Compose(_),
                ..,
            )
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Transcendent(..)
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::Undefined
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::Unknown(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => largest,
        };
        reach.min(f32::MAX)
    }
}
