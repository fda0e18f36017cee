//! A node with a factor, a shift and a stride, which cost nothing until they are needed.

use crate::formula::ratio::Ratio;

/// The position of a node in its graph. Node 0 is the number 1.
pub type Id = u32;

/// The degree of a series that is no polynomial, and the delay of one that depends on no unknown.
pub const ENDLESS: i64 = 1 << 61;
/// The largest power of x that an intermediate value may have.
pub const MAX_SHIFT: i64 = 1 << 60;

/// The series scale·x^shift·node(x^stride). The stride of a constant node is 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    pub scale: Ratio,
    pub shift: i64,
    pub stride: i64,
    pub node: Id,
}

impl Value {
    pub const ZERO: Self = Self::number(Ratio::ZERO);
    pub const ONE: Self = Self::number(Ratio::ONE);
    pub const X: Self = Self { shift: 1, ..Self::ONE };

    pub const fn number(scale: Ratio) -> Self {
        Self { scale, shift: 0, stride: 0, node: 0 }
    }

    pub const fn whole(k: i64) -> Self {
        Self::number(Ratio::whole(k))
    }

    pub fn is_zero(self) -> bool {
        self.scale.num == 0
    }

    pub fn is_constant(self) -> bool {
        self.shift == 0 && self.stride == 0
    }

    /// Returns the scale, if the value is only that number.
    pub fn as_ratio(self) -> Option<Ratio> {
        (self.node == 0 && self.shift == 0).then_some(self.scale)
    }

    pub fn negated(self) -> Self {
        Self { scale: -self.scale, ..self }
    }

    /// Multiplies by x^count, for a count that keeps it in range.
    pub fn shifted(self, count: i64) -> Self {
        if self.is_zero() { self } else { Self { shift: self.shift + count, ..self } }
    }

    /// Returns the power of x at which term k of the node lands.
    pub fn index(self, k: i64) -> i64 {
        self.stride.saturating_mul(k).saturating_add(self.shift).min(ENDLESS)
    }

    /// Returns how many terms of the node land before x^end. The count is not clamped at 0.
    #[inline]
    pub fn before(self, end: i64) -> i64 {
        let reach = end - self.shift;
        if self.stride <= 1 { reach } else { (reach + self.stride - 1).div_euclid(self.stride) }
    }
}
