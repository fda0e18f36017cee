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

impl Elementary {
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
