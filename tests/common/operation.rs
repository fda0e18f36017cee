//! The functions on arrays of doubles, as values that a test can draw.

use fastexp::{Error, FloatContext};

/// An operation on two series a and b. Only a product and a quotient read b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Mul,
    /// The quotient a/b.
    Div,
    Exp,
    Log,
    /// The power with this exponent.
    Pow(f64),
}

impl Operation {
    /// Calls the function for real series.
    pub fn on_reals(
        self,
        context: &FloatContext,
        out: &mut [f64],
        a: &[f64],
        b: &[f64],
    ) -> Result<(), Error> {
        match self {
            Self::Mul => context.mul(out, a, b),
            Self::Div => context.div(out, a, b),
            Self::Exp => context.exp(out, a),
            Self::Log => context.log(out, a),
            Self::Pow(e) => context.pow(out, a, e),
        }
    }

    /// Calls the function for complex series.
    pub fn on_complexes(
        self,
        context: &FloatContext,
        out: &mut [[f64; 2]],
        a: &[[f64; 2]],
        b: &[[f64; 2]],
    ) -> Result<(), Error> {
        match self {
            Self::Mul => context.mul_complex(out, a, b),
            Self::Div => context.div_complex(out, a, b),
            Self::Exp => context.exp_complex(out, a),
            Self::Log => context.log_complex(out, a),
            Self::Pow(e) => context.pow_complex(out, a, e),
        }
    }
}
