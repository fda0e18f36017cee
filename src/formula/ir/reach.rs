//! How far out the first term of a series may lie, by the powers that its formula names.

use super::{ENDLESS, Graph, Id, Op, Routine, RowOp, Sieved};
use crate::error::Result;
use crate::memory::List;

/// A function of a row may start this many times as far out as the row does, once its first terms have cancelled.
const FUNCTION_REACH: f32 = 8.0;

/// The highest power of x that goes into a series.
#[derive(Clone, Copy)]
pub struct Reach {
    pub degree: i64,
    /// Whether the series is a quotient of polynomials of at most that degree. It is then zero if its terms up to
    /// that degree are.
    pub is_rational_function: bool,
}

impl Graph<'_> {
    pub fn reach(&self, root: Id) -> Result<Reach> {
        let nodes = self.reachable([root], |id| self[id].degree == ENDLESS)?;
        let mut reaches = List::<Reach>::new(self.budget());
        let reach_of = |reaches: &[Reach], id: Id| match nodes.binary_search(&id) {
            Ok(position) => reaches[position],
            Err(_) => Reach { degree: self[id].degree, is_rational_function: true },
        };
        for &id in nodes.iter() {
            let degree_of = |operand: Id| reach_of(&reaches, operand).degree;
            let total = self.operands(id).map(degree_of).fold(0, i64::saturating_add);
            let (degree, keeps_quotients) = match self[id].op {
                Op::Sieved(Sieved::Power(e)) => ((e as i64).saturating_add(1), true),
                Op::Product(..) | Op::Routine(Routine::Quotient, ..) => (total, true),
                Op::Routine(Routine::WholePower(e), ..) => (total.saturating_mul(e as i64), true),
                Op::Routine(Routine::Power(e), ..) if e.den == 1 => (total.saturating_mul(e.num.abs()), true),
                Op::TimesIndices { .. } => (total.saturating_mul(2), true),
                Op::Linear(..) => {
                    let terms = self.terms(id).iter();
                    let spread = terms.clone().map(|term| degree_of(term.node).saturating_mul(term.stride));
                    let shift = terms.map(|term| term.shift).fold(0, i64::max);
                    (spread.fold(shift, i64::saturating_add), true)
                }
                _ => (total, false),
            };
            let are_quotients =
                self.operands(id).all(|operand| reach_of(&reaches, operand).is_rational_function);
            reaches.push(Reach { degree, is_rational_function: keeps_quotients && are_quotients })?;
        }
        Ok(reach_of(&reaches, root))
    }

    /// The highest power of the second variable that goes into a node, from those of its operands.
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
            _ => largest,
        };
        reach.min(f32::MAX)
    }
}
