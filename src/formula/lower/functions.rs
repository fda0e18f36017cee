//! The functions that a formula can call. A new one is a line in [`FUNCTIONS`].

use std::ops::RangeInclusive;

use super::builder::{Builder, Result};
use crate::elementary::Elementary::{self, *};
use crate::error::Error;
use crate::formula::Ratio;
use crate::formula::ir::graph::{Lead, Op, Transcendent, Value};

/// How a function starts, for an argument a without a constant term.
#[derive(Clone, Copy)]
pub enum Start {
    /// a + O(a²)
    Odd,
    /// 1 + O(a)
    Even,
    /// 1/a + O(1)
    Pole,
    Log,
    Sqrt,
    Derivative,
    Integral,
    /// With a multiple of x.
    Linear,
    Factorial,
    Binomial,
}

pub struct Function {
    names: &'static [&'static str],
    pub start: Start,
    pub apply: fn(&mut Builder, Value) -> Result<Value>,
}

const fn function(
    names: &'static [&'static str],
    start: Start,
    apply: fn(&mut Builder, Value) -> Result<Value>,
) -> Function {
    Function { names, start, apply }
}

pub static FUNCTIONS: &[Function] = &[
    function(&["mset"], Start::Even, |b, a| b.multisets(a, 1)),
    function(&["binomial"], Start::Binomial, |_, a| Ok(a)),
    function(&["exp"], Start::Even, |b, a| b.exp(a)),
    function(&["log", "ln"], Start::Log, |b, a| b.log(a)),
    function(&["sqrt"], Start::Sqrt, |b, a| b.pow(a, Ratio::HALF)),
    function(&["lambertw", "productlog"], Start::Odd, |b, a| b.lambert_w(a)),
    function(&["sin"], Start::Odd, |b, a| b.elementary(Sin, a)),
    function(&["cos"], Start::Even, |b, a| b.elementary(Cos, a)),
    function(&["tan"], Start::Odd, |b, a| b.elementary(Tan, a)),
    function(&["cot"], Start::Pole, |b, a| b.cotangent([Cos, Sin], a)),
    function(&["sec"], Start::Even, |b, a| b.reciprocal(Cos, a)),
    function(&["csc"], Start::Pole, |b, a| b.reciprocal(Sin, a)),
    function(&["sinh"], Start::Odd, |b, a| b.elementary(Sinh, a)),
    function(&["cosh"], Start::Even, |b, a| b.elementary(Cosh, a)),
    function(&["tanh"], Start::Odd, |b, a| b.elementary(Tanh, a)),
    function(&["coth"], Start::Pole, |b, a| b.cotangent([Cosh, Sinh], a)),
    function(&["sech"], Start::Even, |b, a| b.reciprocal(Cosh, a)),
    function(&["csch"], Start::Pole, |b, a| b.reciprocal(Sinh, a)),
    function(&["asin", "arcsin"], Start::Odd, |b, a| b.elementary(Asin, a)),
    function(&["atan", "arctan"], Start::Odd, |b, a| b.elementary(Atan, a)),
    function(&["asinh", "arcsinh"], Start::Odd, |b, a| b.elementary(Asinh, a)),
    function(&["atanh", "arctanh"], Start::Odd, |b, a| b.elementary(Atanh, a)),
    function(&["derivative"], Start::Derivative, |b, a| b.derivative(a)),
    function(&["integral"], Start::Integral, |b, a| b.integral(a)),
    function(&["revert", "series_reversion", "serreverse"], Start::Linear, |b, a| b.revert(a)),
    function(&["pset"], Start::Even, |b, a| b.multisets(a, -1)),
    function(&["cyc"], Start::Odd, |b, a| b.cycles(a)),
    function(&["factorial"], Start::Factorial, |b, a| b.factorial(a)),
];

/// The places of the functions that take a second argument, which is whole.
pub const MSET: u8 = 0;
pub const BINOMIAL: u8 = 1;
/// That of the function that `e^` stands for.
pub const EXP: u8 = 2;

pub fn function_named(word: &str) -> Option<u8> {
    let is_named = |function: &Function| function.names.iter().any(|name| name.eq_ignore_ascii_case(word));
    FUNCTIONS.iter().position(is_named).map(|place| place as u8)
}

pub fn arities(function: u8) -> RangeInclusive<u32> {
    1 + u32::from(function == BINOMIAL)..=1 + u32::from(function <= BINOMIAL)
}

impl Builder<'_> {
    fn reciprocal(&mut self, function: Elementary, a: Value) -> Result<Value> {
        self.elementary(function, a).and_then(|f| self.div(Value::ONE, f))
    }

    fn cotangent(&mut self, [cos, sin]: [Elementary; 2], a: Value) -> Result<Value> {
        let (cos, sin) = (self.elementary(cos, a)?, self.elementary(sin, a)?);
        self.div(cos, sin)
    }

    /// Residues have a routine for each. In doubles and in loops, each comes from its differential equation.
    fn elementary(&mut self, function: Elementary, a: Value) -> Result<Value> {
        let (c, rest) = self.split(a)?;
        let mut at_constant = |function| {
            let at_zero = Value::whole(matches!(function, Cos | Cosh).into());
            self.at_constant(Transcendent::Elementary(function), c, at_zero)
        };
        let (start, sign) = (
            at_constant(function)?,
            Ratio::whole(if matches!(function, Sinh | Cosh | Tan | Atan | Asinh) { 1 } else { -1 }),
        );
        let slope = match function {
            Sin => at_constant(Cos)?,
            Cos => at_constant(Sin)?.negated(),
            Sinh => at_constant(Cosh)?,
            Cosh => at_constant(Sinh)?,
            _ => Value::ZERO,
        };
        let one_plus_square = |builder: &mut Self, a: Value| {
            let square = builder.mul(a, a).and_then(|square| builder.scaled(square, sign))?;
            builder.add(Value::ONE, square)
        };
        if rest.is_zero() {
            return Ok(start);
        }
        self.deflated(rest, |builder, rest| match function {
            _ if !builder.is_floating() && !builder.is_in_loop(rest) => {
                let f = builder.plain(rest, 1).and_then(|a| builder.node(Op::Elementary(a, function)))?;
                let lead = if start.is_zero() {
                    builder.graph[rest.node].lead.times(rest.scale)
                } else {
                    Lead::Unknown
                };
                builder.tail(f, if start.is_zero() { rest.shift } else { 0 }, lead)
            }
            Sin | Cos | Sinh | Cosh => builder.recursive(rest, start, &|builder, a, f| {
                let (da, f) = (builder.derivative(a)?, builder.scaled(f, sign)?);
                builder.integral_from(slope, da, f).and_then(|df| builder.integral_from(start, da, df))
            }),
            Tan | Tanh => builder.recursive(rest, start, &|builder, a, f| {
                let (da, df) = (builder.derivative(a)?, one_plus_square(builder, f)?);
                builder.integral_from(start, da, df)
            }),
            Asin | Atan | Asinh | Atanh => {
                let mut divisor = builder.add(c, rest).and_then(|a| one_plus_square(builder, a))?;
                if matches!(function, Asin | Asinh) {
                    divisor = builder.pow(divisor, Ratio::HALF)?;
                }
                let df = builder.derivative(rest).and_then(|da| builder.div(da, divisor))?;
                builder.integral_from(start, df, Value::ONE)
            }
        })
    }

    /// W′ = a′·exp(−W)/(1 + W)
    fn lambert_w(&mut self, a: Value) -> Result<Value> {
        let (c, rest) = self.split(a)?;
        let start = self.at_constant(Transcendent::LambertW, c, Value::ZERO)?;
        if rest.is_zero() {
            return Ok(start);
        }
        let define = |builder: &mut Self, a: Value, w: Value| {
            let (exp, divisor) = (builder.exp(w.negated())?, builder.add(Value::ONE, w)?);
            if builder.tighten(divisor, 1)?.shift > 0 {
                let cause = format_args!("This is no power series: Lambert's W has a branch point at -1/e.");
                return Err(builder.refuse(Error::NoSeries, cause));
            }
            let (da, dw) = (builder.derivative(a)?, builder.div(exp, divisor)?);
            builder.integral_from(start, da, dw)
        };
        self.deflated(rest, |builder, rest| builder.recursive(rest, start, &define))
    }
}
