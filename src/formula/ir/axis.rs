//! Which nodes are real or imaginary by the way they are made. This knowledge is exact, whereas a computed
//! real or imaginary part is only an estimate.

use super::{Axis, Constant, ConstantTerm, Graph, Id, Op, Routine, Termwise, Transcendent};
use crate::elementary::Elementary::{Asin, Atanh};

impl Graph<'_> {
    /// Returns the axis of a node, from the axes of its operands.
    pub(super) fn axis(&self, id: Id) -> Axis {
        let axes = || self.operands(id).map(|operand| self[operand].axis);
        let first = axes().next().unwrap_or(Axis::Real);
        let if_real = axes().fold(Axis::Real, Axis::plus);
        match self[id].op {
            Op::Constant(Constant::I) => Axis::Imaginary,
            Op::Constant(Constant::Double(_)) | Op::Unknown(_) | Op::Undefined => Axis::Unknown,
            Op::Input { .. } if !self.inputs.are_rational() => Axis::Unknown,
            Op::Linear(..) => axes().fold(first, Axis::plus),
            Op::Product(..) | Op::Hadamard(..) | Op::Routine(Routine::Quotient, ..) => {
                axes().fold(Axis::Real, Axis::times)
            }
            Op::Routine(Routine::WholePower(e), ..) if e % 2 == 1 => first,
            // These routines see only a square of the operand, or the operand over its constant term.
            Op::Routine(Routine::WholePower(_) | Routine::Log | Routine::Power(_), ..) => first.times(first),
            Op::Coefficient(..)
            | Op::Section { .. }
            | Op::Truncated(..)
            | Op::Reciprocal(_)
            | Op::TimesIndices { .. }
            | Op::OverIndices { .. } => first,
            Op::Termwise(_, Termwise::RealPart) => Axis::Real,
            Op::Transcendent(operand, function) => self.axis_of_function(function, operand),
            // Every other operation takes real operands to a real result.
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
            | Op::From(..)
            | Op::Termwise(..)
            | Op::Routine(
                Routine::Exp
                | Routine::Euler
                | Routine::Elementary(_)
                | Routine::Revert
                | Routine::Compose(_),
                ..,
            )
            | Op::OnlineComposition(..)
            | Op::LambertW { .. }
            | Op::Special(..)
            | Op::FarTerms { .. }
            | Op::Rows(..)
            | Op::BigO { .. }
            | Op::FixedPoint(_)
            | Op::Argument(_)
            | Op::BackEdge(_)
            | Op::Recursion(_)
            | Op::Guess(_)
            | Op::Recurrence { .. }
            | Op::Range { .. }
            | Op::TaylorShift(..)
            | Op::Values(..)
            | Op::Limit { .. } => if_real,
        }
    }

    /// Returns the axis of a function's value at a constant.
    fn axis_of_function(&self, function: Transcendent, operand: Id) -> Axis {
        // The sign is 0 unless the operand is a known fraction.
        let sign = if let ConstantTerm::Is(ratio) = self[operand].constant { ratio.num.signum() } else { 0 };
        match function {
            Transcendent::REAL_PART => Axis::Real,
            Transcendent::Log | Transcendent::Power(_) | Transcendent::LambertW if sign > 0 => Axis::Real,
            Transcendent::Power(e) if sign < 0 && e.den == 2 => Axis::Imaginary,
            Transcendent::Log
            | Transcendent::Power(_)
            | Transcendent::LambertW
            | Transcendent::Elementary(Asin | Atanh)
            | Transcendent::OnSide(_) => Axis::Unknown,
            Transcendent::Exp | Transcendent::Elementary(_) => self[operand].axis.plus(Axis::Real),
        }
    }
}
