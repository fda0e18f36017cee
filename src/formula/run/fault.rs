//! The error of a run, and its wording.

use crate::error::{Error, ErrorCode};
use crate::formula::ir::{Graph, Id, Op, Routine};

/// The error of a run, with the node at which it arose.
#[derive(Clone, Copy)]
pub struct Fault {
    pub code: ErrorCode,
    /// The node to blame, or 0 if there is none.
    pub node: Id,
    /// Whether the rows in the second variable were too short, so that longer ones may succeed.
    pub has_narrow_rows: bool,
}

impl From<ErrorCode> for Fault {
    fn from(code: ErrorCode) -> Self {
        Self::at(code, 0)
    }
}

impl Fault {
    /// A row of the result has fewer right terms than are wanted.
    pub const NARROW_ROWS: Self = Self { code: ErrorCode::Precision, node: 0, has_narrow_rows: true };

    /// Returns the fault with this code at a node.
    pub fn at(code: ErrorCode, node: Id) -> Self {
        Self { code, node, has_narrow_rows: false }
    }

    /// Whether the call has to end, whatever the work was for.
    pub fn ends_the_call(self) -> bool {
        matches!(self.code, ErrorCode::OutOfMemory | ErrorCode::Cancelled)
    }

    /// Puts the fault in words, at the place of its node in the text.
    #[cold]
    pub fn explain(self, graph: &Graph) -> Error {
        let node = graph[self.node];
        let divides_by_indices = matches!(
            node.op,
            Op::Routine(Routine::Exp | Routine::Euler | Routine::Log | Routine::Elementary(_), ..)
                | Op::OverIndices { .. }
        );
        let is_fixed_point = matches!(node.op, Op::FixedPoint(_));
        let is_row_operation = matches!(node.op, Op::Rows(..));
        let is_blamed = self.node != 0;

        let cause = match self.code {
            ErrorCode::NotInvertible if divides_by_indices => {
                "This divides by an index that is no unit: take a modulus whose prime factors are odd and at least n."
            }
            ErrorCode::NotInvertible => "This divides by a number that is no unit modulo the modulus.",
            ErrorCode::Undetermined if is_fixed_point => {
                "The equations leave a later term open, or contradict each other there."
            }
            ErrorCode::ConstantTerm if is_row_operation => {
                "This needs terms that are polynomials in the second variable, and that cannot be proven."
            }
            ErrorCode::ConstantTerm => {
                "This function has no finite value of this kind at the constant term of its argument."
            }
            ErrorCode::NoSeries if is_row_operation => {
                "This is no power series in the second variable: it has a pole or a logarithm."
            }
            ErrorCode::NoSeries => "This divides by a number that is zero.",
            ErrorCode::NotFinite => {
                "This is too large or too small for the range of numbers, even on the way to a rounded result."
            }
            ErrorCode::TooLong if is_blamed => "This number is too large: it has more than 2^24 bits.",
            ErrorCode::Precision if is_blamed => {
                "Terms cancel here, beyond what the limits on precision can make up for."
            }
            code => return code.into(),
        };
        node.place.refuse(self.code, format_args!("{cause}"))
    }
}
