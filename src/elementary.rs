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
    pub(crate) fn name(self) -> &'static str {
        ["sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "atan", "asinh", "atanh"][self as usize]
    }
}
