//! The names of the circular and hyperbolic functions.

/// A function for [`Context::elementary`](crate::Context::elementary).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Elementary {
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Atan,
    Asinh,
    Atanh,
}

/// The derivative of an inverse function at a: 1/(1 ± a²), or its square root.
#[derive(Clone, Copy)]
pub(crate) struct InverseDerivative {
    /// Whether the divisor is 1 − a².
    pub subtracts_square: bool,
    pub has_root: bool,
}

impl Elementary {
    /// Returns the derivative of asin, atan, asinh or atanh, which are computed as its integral.
    pub(crate) fn inverse_derivative(self) -> InverseDerivative {
        debug_assert!(matches!(self, Self::Asin | Self::Atan | Self::Asinh | Self::Atanh));
        InverseDerivative {
            subtracts_square: matches!(self, Self::Asin | Self::Atanh),
            has_root: matches!(self, Self::Asin | Self::Asinh),
        }
    }

    /// Returns the name that messages use.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Asin => "asin",
            Self::Atan => "atan",
            Self::Asinh => "asinh",
            Self::Atanh => "atanh",
        }
    }
}
