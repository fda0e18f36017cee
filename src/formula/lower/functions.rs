//! The functions and constants that a formula can name. Each is one row of [`FUNCTIONS`], which serves every
//! kind of number.

use super::compose::{at_second, compose, revert};
use super::counting::{cycles, multisets, multisets_of};
use super::elementary::{derivative, elementary, from_above, integral, lambert_w};
use super::planner::Planner;
use super::powers::{div, exp, log, pow, transcendent};
use super::{Field, sides, special, whole_numbers as whole};
use crate::elementary::Elementary::{self, *};
use crate::formula::analysis::Shape::{self, *};
use crate::formula::ir::{Constant, ENDLESS, Op, Transcendent, Value};
use crate::formula::ratio::Ratio;
use crate::formula::source::{Result, refuse};
use crate::formula::syntax::{Item, Spelling};

use Definition::{Code, Text};

/// The way that a function gets its value.
pub enum Definition {
    /// A formula in the arguments a and b.
    Text(&'static str),
    /// Code that builds the value from the arguments.
    Code(fn(&mut Planner, &[Value]) -> Result<Value>),
}

/// A row of the table of functions.
pub struct Function {
    /// A name matches in any letter case, unless an equals sign comes first.
    names: &'static [&'static str],
    /// The least and the greatest number of arguments.
    arities: [u32; 2],
    /// The shape bounds the function's first term in an infinite sum.
    pub shape: Shape,
    pub definition: Definition,
}

const fn row(
    names: &'static [&'static str],
    arities: [u32; 2],
    shape: Shape,
    definition: Definition,
) -> Function {
    Function { names, arities, shape, definition }
}

// These are the usual ranges for the number of arguments.
const NONE: [u32; 2] = [0, 0];
const ONE: [u32; 2] = [1, 1];
const TWO: [u32; 2] = [2, 2];
/// No function takes more arguments than this.
pub const MAX_ARGUMENTS: usize = 24;
const MANY: u32 = MAX_ARGUMENTS as u32;
/// The names of the rows before this one are reserved.
const RESERVED: usize = 31;

/// The table of functions. An `Item::Function` holds an index into it.
#[rustfmt::skip]
pub static FUNCTIONS: &[Function] = &[
    row(&["exp"], ONE, Cosine, Code(|p, a| exp(p, a[0]))),
    row(&["log", "ln"], ONE, Log, Code(|p, a| log(p, a[0]))),
    row(&["sqrt"], ONE, Sqrt, Code(|p, a| pow(p, a[0], Ratio::HALF))),
    row(&["lambertw", "productlog"], ONE, Sine, Code(|p, a| lambert_w(p, a[0]))),
    row(&["sin"], ONE, Sine, Code(|p, a| elementary(p, Sin, a[0]))),
    row(&["cos"], ONE, Cosine, Code(|p, a| elementary(p, Cos, a[0]))),
    row(&["tan"], ONE, Tangent, Code(|p, a| elementary(p, Tan, a[0]))),
    row(&["cot"], ONE, Cotangent, Text("cos(a)/sin(a)")),
    row(&["sec"], ONE, Secant, Text("1/cos(a)")),
    row(&["csc"], ONE, Cotangent, Text("1/sin(a)")),
    row(&["sinh"], ONE, Sine, Code(|p, a| elementary(p, Sinh, a[0]))),
    row(&["cosh"], ONE, Cosine, Code(|p, a| elementary(p, Cosh, a[0]))),
    row(&["tanh"], ONE, Tangent, Code(|p, a| elementary(p, Tanh, a[0]))),
    row(&["coth"], ONE, Cotangent, Text("cosh(a)/sinh(a)")),
    row(&["sech"], ONE, Secant, Text("1/cosh(a)")),
    row(&["csch"], ONE, Cotangent, Text("1/sinh(a)")),
    row(&["asin", "arcsin"], ONE, Sine, Code(|p, a| elementary(p, Asin, a[0]))),
    row(&["atan", "arctan"], ONE, Sine, Code(|p, a| elementary(p, Atan, a[0]))),
    row(&["asinh", "arcsinh"], ONE, Sine, Code(|p, a| elementary(p, Asinh, a[0]))),
    row(&["atanh", "arctanh"], ONE, Sine, Code(|p, a| elementary(p, Atanh, a[0]))),
    row(&["derivative"], [1, MANY], Derivative, Code(derivative)),
    row(&["integral"], [1, 2], Integral, Code(integral)),
    row(&["revert", "series_reversion", "serreverse"], ONE, Linear, Code(|p, a| revert(p, a[0]))),
    row(&["mset"], [1, 2], Multisets, Code(mset)),
    row(&["pset"], ONE, Cosine, Code(|p, a| multisets(p, a[0], -1))),
    row(&["cyc"], ONE, Sine, Code(|p, a| cycles(p, a[0]))),
    row(&["factorial"], ONE, Factorial, Code(|p, a| special::factorial(p, a[0]))),
    row(&["binomial"], TWO, Binomial, Code(|p, a| special::binomial(p, a[0], a[1]))),
    row(&["e"], NONE, Number, Code(|p, _| eulers_number(p))),
    row(&["pi", "π"], NONE, Number, Code(|p, _| constant(p, Field::Real, Constant::Pi))),
    row(&["=I"], NONE, Number, Code(|p, _| constant(p, Field::Complex, Constant::I))),

    row(&["acos", "arccos"], ONE, Number, Text("pi/2 - asin(a)")),
    row(&["=arccot"], ONE, Number, Text("pi/2 - atan(a)")),
    row(&["acot", "arccot"], ONE, Number, Code(|p, a| of_reciprocal(p, Atan, a[0]))),
    row(&["asec", "arcsec"], ONE, Number, Text("acos(1/a)")),
    row(&["acsc", "arccsc"], ONE, Number, Text("asin(1/a)")),
    row(&["acosh", "arccosh"], ONE, Number, Text("log(a + sqrt(a + 1)*sqrt(a - 1))")),
    row(&["acoth", "arccoth"], ONE, Number, Code(|p, a| of_reciprocal(p, Atanh, a[0]))),
    row(&["asech", "arcsech"], ONE, Number, Text("acosh(1/a)")),
    row(&["acsch", "arccsch"], ONE, Number, Text("asinh(1/a)")),
    row(&["cotan"], ONE, Cotangent, Text("cot(a)")),
    row(&["cotanh"], ONE, Cotangent, Text("coth(a)")),
    row(&["sinc"], ONE, Cosine, Code(|p, a| sinc(p, a[0]))),

    row(&["diff", "deriv", "=D"], [1, MANY], Derivative, Code(derivative)),
    row(&["d/d"], TWO, Any, Code(|p, a| derivative(p, &[a[1], a[0]]))),
    row(&["intformal"], [1, 2], Integral, Code(integral)),
    row(&["InverseSeries"], ONE, Linear, Text("revert(a)")),
    row(&["subst"], [3, 3], Any, Code(substitute)),
    row(&["=O"], ONE, Any, Code(big_o)),

    row(&["=C"], TWO, Binomial, Text("binomial(a, b)")),
    row(&["floor"], ONE, Rounded, Code(|p, a| whole::floor(p, a[0]))),
    row(&["ceiling", "ceil"], ONE, Rounded, Code(|p, a| whole::ceiling(p, a[0]))),
    row(&["abs"], ONE, Abs, Code(|p, a| sides::abs(p, a[0]))),
    row(&["sign"], ONE, Number, Code(|p, a| sides::sign(p, a[0]))),
    row(&["mod", "modp"], TWO, Number, Code(|p, a| whole::modulo(p, a[0], a[1]))),
    row(&["gcd", "igcd"], [1, MANY], Number, Code(whole::gcd)),
    row(&["lcm", "ilcm"], [1, MANY], Number, Code(whole::lcm)),
    row(&["factorial2", "doublefactorial"], ONE, Growing, Code(|p, a| whole::double_factorial(p, a[0]))),
    row(&["phi", "totient", "EulerPhi"], ONE, Totient, Code(|p, a| by_factoring(p, whole::totient, a[0]))),
    row(&["mu", "moebius", "mobius", "MoebiusMu"], ONE, Moebius,
        Code(|p, a| by_factoring(p, whole::moebius, a[0]))),
    row(&["sigma", "divisor_sigma"], [1, 2], Sigma, Code(sigma)),
    row(&["numdiv", "divisor_count"], ONE, Number, Text("sigma(a, 0)")),
    row(&["fibonacci"], ONE, Growing, Code(|p, a| whole::fibonacci(p, a[0]))),
    row(&["catalan", "CatalanNumber"], ONE, Growing, Text("binomial(2*a, a)/(a + 1)")),
    row(&["bernoulli"], ONE, Number, Code(bernoulli)),
    row(&["BernoulliB", "bernfrac"], ONE, Number, Code(bernoulli_b)),
    row(&["pochhammer", "RisingFactorial", "rf"], TWO, Number,
        Code(|p, a| special::pochhammer(p, a[0], a[1]))),

    row(&["eta"], ONE, Secant, Code(|p, a| special::eta(p, a[0]))),
    row(&["theta_2"], ONE, Any, Code(|p, a| special::theta_2(p, a[0]))),
    row(&["theta_3"], ONE, Secant, Code(|p, a| special::theta_3(p, a[0]))),
    row(&["theta_4"], ONE, Secant, Code(|p, a| special::theta_4(p, a[0]))),
    row(&["JacobiTheta2"], TWO, Any, Code(|p, a| with_first_zero(p, special::theta_2, a))),
    row(&["JacobiTheta3"], TWO, Any, Code(|p, a| with_first_zero(p, special::theta_3, a))),
    row(&["JacobiTheta4"], TWO, Any, Code(|p, a| with_first_zero(p, special::theta_4, a))),
    row(&["qpochhammer"], [1, 3], QPochhammer, Code(special::q_pochhammer)),

    row(&["p F q"], [2, MANY], Hypergeometric, Code(special::hypergeometric)),
    row(&["erf"], ONE, Number, Text("2*a/sqrt(pi)*hypergeom([1/2], [3/2], -a^2)")),
    row(&["erfc"], ONE, Number, Text("1 - erf(a)")),
    row(&["erfi"], ONE, Number, Text("2*a/sqrt(pi)*hypergeom([1/2], [3/2], a^2)")),
    row(&["besselj"], TWO, Number, Code(|p, a| special::bessel(p, a[0], a[1], -1))),
    row(&["besseli"], TWO, Number, Code(|p, a| special::bessel(p, a[0], a[1], 1))),
    row(&["airyai"], ONE, Number,
        Text("hypergeom([], [2/3], a^3/9)*gamma(1/3)/(2*pi*3^(1/6)) \
              - a*hypergeom([], [4/3], a^3/9)/(3^(1/3)*gamma(1/3))")),
    row(&["airybi"], ONE, Number,
        Text("hypergeom([], [2/3], a^3/9)*gamma(1/3)*3^(1/3)/(2*pi) \
              + a*hypergeom([], [4/3], a^3/9)*3^(1/6)/gamma(1/3)")),
    row(&["fresnels"], ONE, Number, Text("pi*a^3/6*hypergeom([3/4], [3/2, 7/4], -pi^2*a^4/16)")),
    row(&["fresnelc"], ONE, Number, Text("a*hypergeom([1/4], [1/2, 5/4], -pi^2*a^4/16)")),
    row(&["si", "SinIntegral"], ONE, Sine, Text("a*hypergeom([1/2], [3/2, 3/2], -a^2/4)")),
    row(&["polylog"], TWO, Number, Text("sum(k>=1, b^k/k^a)")),
    row(&["elliptic_k"], ONE, Number, Text("pi/2*hypergeom([1/2, 1/2], [1], a)")),
    row(&["elliptic_e"], ONE, Number, Text("pi/2*hypergeom([-1/2, 1/2], [1], a)")),
    row(&["EllipticK", "ellK"], ONE, Number, Text("elliptic_k(a^2)")),
    row(&["EllipticE", "ellE"], ONE, Number, Text("elliptic_e(a^2)")),

    row(&["gamma"], ONE, Number, Code(|p, a| special::gamma(p, a[0]))),
    row(&["loggamma", "lngamma"], ONE, Number, Code(|p, a| special::log_gamma(p, a[0]))),
    row(&["digamma", "psi", "PolyGamma"], [1, 2], Number, Code(digamma)),
    row(&["zeta"], ONE, Number, Code(|p, a| special::zeta(p, a[0]))),
    row(&["EulerGamma", "=Euler"], NONE, Number, Text("-digamma(1)")),
];

/// Looks a word up in the table of functions.
pub fn spelling(word: &str) -> Option<Spelling> {
    let is_word = |name: &&str| match name.strip_prefix('=') {
        Some(exact) => exact == word,
        None => name.eq_ignore_ascii_case(word),
    };
    let function = FUNCTIONS.iter().position(|function| function.names.iter().any(is_word))?;
    Some(Spelling {
        function: function as u8,
        arities: FUNCTIONS[function].arities,
        is_reserved: function < RESERVED,
    })
}

/// Returns the item of a branch that calls the function with this name.
pub fn item_of(word: &str) -> Option<Item> {
    spelling(word).map(|row| Item::Function(row.function))
}

/// Refuses a constant that needs a larger `field` than the planner has.
fn require_field(p: &Planner, field: Field) -> Result<()> {
    if p.has(field) {
        return Ok(());
    }
    if field == Field::Complex {
        refuse!(p.place, ConstantTerm, "The constant I is for complex numbers only.");
    }
    refuse!(p.place, ConstantTerm, "This is not rational, and is for doubles and digits only.")
}

/// Returns a named constant, which lies in this `field`.
fn constant(p: &mut Planner, field: Field, constant: Constant) -> Result<Value> {
    require_field(p, field)?;
    Ok(p.node(Op::Constant(constant))?)
}

/// Returns e.
fn eulers_number(p: &mut Planner) -> Result<Value> {
    require_field(p, Field::Real)?;
    transcendent(p, Transcendent::Exp, Value::ONE)
}

/// Counts multisets. A second argument fixes their number of parts.
fn mset(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    match *arguments {
        [a, count] => multisets_of(p, a, count),
        _ => multisets(p, arguments[0], 1),
    }
}

/// Returns sin(a)/a, which is 1 at 0.
fn sinc(p: &mut Planner, a: Value) -> Result<Value> {
    if a.is_zero() {
        return Ok(Value::ONE);
    }
    let sine = elementary(p, Sin, a)?;
    div(p, sine, a)
}

/// Applies a `function` that factors the whole number k.
fn by_factoring(p: &mut Planner, function: fn(i64) -> i64, k: Value) -> Result<Value> {
    let k = whole::factorable(p, k)?;
    Ok(Value::whole(function(k)))
}

/// Returns the sum of the divisors of the first argument, each to the power of the second if there is one.
fn sigma(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let exponent = arguments.get(1).copied().unwrap_or(Value::ONE);
    whole::sigma(p, arguments[0], exponent)
}

/// Returns atan(1/a) or atanh(1/a).
fn of_reciprocal(p: &mut Planner, function: Elementary, a: Value) -> Result<Value> {
    let reciprocal = div(p, Value::ONE, a)?;
    from_above(p, function, reciprocal)
}

/// Applies a `function` to the second of two arguments, and refuses unless the first is 0.
fn with_first_zero(
    p: &mut Planner,
    function: fn(&mut Planner, Value) -> Result<Value>,
    arguments: &[Value],
) -> Result<Value> {
    if !arguments[0].is_zero() {
        refuse!(p.place, Syntax, "The first argument of this function must be 0.");
    }
    function(p, arguments[1])
}

/// Returns ψ(a), which may also be written as the polygamma function of order 0.
fn digamma(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    match *arguments {
        [a] => special::digamma(p, a),
        _ => with_first_zero(p, special::digamma, arguments),
    }
}

/// Returns terms that are not known, from the first power of the argument on.
fn big_o(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let power = p.tighten(arguments[0], ENDLESS)?;
    if power.is_zero() || p[power.node].has_rows {
        refuse!(p.place, Syntax, "A big O takes a power of the first variable.");
    }
    p.big_o(power.shift, true)
}

/// Returns `subst(a, variable, b)`, which is a with b for one of the two variables.
fn substitute(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    match *arguments {
        [a, Value::X, b] if p.variable == Value::X => compose(p, a, b),
        [a, y, b] if p.is_second_variable(y) => at_second(p, a, b),
        _ => refuse!(
            p.place,
            Syntax,
            "The second argument of subst must be a variable, and the series must be at 0."
        ),
    }
}

/// Returns a Bernoulli number, with −1/2 at the index 1.
fn bernoulli_b(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    let k = p.whole(arguments[0], "The index")?;
    whole::bernoulli(p, k)
}

/// Returns a Bernoulli number, and refuses the index 1, on which systems differ.
fn bernoulli(p: &mut Planner, arguments: &[Value]) -> Result<Value> {
    match p.whole(arguments[0], "The index of a Bernoulli number")? {
        1 => refuse!(
            p.place,
            Syntax,
            "Systems differ on the sign of bernoulli(1): write BernoulliB(k) for -1/2, or \
             (-1)^k*BernoulliB(k) for 1/2."
        ),
        k => whole::bernoulli(p, k),
    }
}
