//! The name and the facts of each operation's result, from the facts of its operands.

use super::ConstantTerm::{self, NonZero, Unknown};
use super::{
    Constant, ENDLESS, Graph, Node, Op, Reads, Routine, RowOp, Sieved, Size, Termwise, Transcendent, Value,
};
use crate::elementary::Elementary::{Cos, Cosh};
use crate::formula::ratio::Ratio;

/// The method of an operation that goes over its terms once.
const ONE_PASS: &str = "one pass";
/// The method of an operation that the kind of number has a routine for.
const ARRAY_ROUTINE: &str = "the routine on arrays";
/// An upper bound on log₂ 10.
const BITS_PER_DIGIT: f64 = 3.33;
/// An upper bound on log₂ e.
const BITS_PER_NAT: f64 = 1.5;

/// What the rules say of one operation on given operands.
pub struct Rules {
    pub name: &'static str,
    /// How the node is computed outside a body. It is empty if there is nothing to say.
    pub method: &'static str,
    pub constant: ConstantTerm,
    /// An upper bound on the degree.
    pub degree: i64,
    pub size: Size,
    pub reads: Reads,
}

/// Returns the rules of an operation that reads as many terms as it makes.
fn rules(name: &'static str, method: &'static str, constant: ConstantTerm, degree: i64, size: Size) -> Rules {
    Rules { name, method, constant, degree: degree.min(ENDLESS), size, reads: Reads::Alike }
}

impl Rules {
    fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }
}

/// Returns an upper bound on log₂|k|.
fn bits_of(k: i64) -> f64 {
    Ratio::whole(k).bits()
}

/// Returns an upper bound on log₂ k!.
fn bits_of_factorial(k: i64) -> f64 {
    libm::lgamma(k as f64 + 1.0) * std::f64::consts::LOG2_E + 1.0
}

impl Graph<'_> {
    /// Returns the rules of an operation whose operands are in this graph.
    pub(super) fn rules(&self, op: Op) -> Rules {
        let [a, b] = op.ids().map(|id| &self[id.unwrap_or(0)]);
        match op {
            Op::One => rules("1", "", ConstantTerm::ONE, 0, Size::whole(0.0)),
            Op::Digits(digits) => {
                let bits = BITS_PER_DIGIT * digits.range().len() as f64;
                rules("digits", "", NonZero, 0, Size::whole(bits))
            }
            Op::Constant(Constant::Pi) => rules("pi", "", NonZero, 0, Size::whole(2.0).fraction()),
            Op::Constant(Constant::I) => rules("I", "", NonZero, 0, Size::whole(0.0).fraction()),
            Op::Constant(Constant::Double(_)) => {
                rules("double", "", Unknown, 0, Size::whole(64.0).fraction())
            }
            Op::Input { input, start, degree, .. } => {
                let first = self.inputs.small(input as usize, start).map_or(NonZero, ConstantTerm::Is);
                let size = self.input_size(input as usize, start, degree > 0);
                rules("input", "", first, degree.into(), size)
            }
            Op::Multinomial { above, below: [left, right] } => {
                let bits = if above == left + right {
                    above as f64
                } else {
                    bits_of_factorial(above.max(left + right))
                };
                let size = Size { is_whole: above >= left + right, ..Size::whole(bits) };
                rules("multinomial", "product of prime powers", NonZero, 0, size)
            }
            Op::Sieved(function) => {
                let sieved = |name: &'static str, growth: f64| {
                    rules(name, "sieve", ConstantTerm::ONE, ENDLESS, Size::whole(0.0).grown(growth))
                };
                match function {
                    Sieved::Power(e) => sieved("powers of indices", e as f64),
                    Sieved::Totient => sieved("totients", 1.0),
                    Sieved::Moebius => sieved("Moebius function", 0.0),
                }
            }
            Op::Theta { a, b, sign } => {
                let first = Ratio::whole(if a == b { 1 + i64::from(sign) } else { 1 });
                rules("theta series", ONE_PASS, ConstantTerm::Is(first), ENDLESS, Size::whole(1.0).grown(1.0))
            }

            Op::Linear(start, end) => self.rules_of_sum(&self.terms[start as usize..end as usize]),
            Op::Polya { sign, .. } => {
                let constant = a.constant.times(Ratio::whole(sign.into()));
                rules("Polya sum", "a pass for each k", constant, ENDLESS, a.size.grown(1.0))
                    .reading(Reads::Summands)
            }
            Op::Dirichlet(..) => {
                let constant = a.constant.with(b.constant, Ratio::times);
                let degree = (a.degree + 1).saturating_mul(b.degree + 1) - 1;
                let size = a.size.times(b.size).grown(1.0);
                rules("Dirichlet product", "a pass over the divisors", constant, degree, size)
            }
            Op::DivisorSums(_) => {
                rules("sums over divisors", "sieve", a.constant, ENDLESS, a.size.grown(1.0))
            }
            Op::Coefficient(_, k) => {
                let constant = if k == 0 { a.constant } else { Unknown };
                rules("coefficient", "", constant, 0, a.size.from(k))
                    .reading(Reads::Spread { first: k, step: 0 })
            }
            Op::Section { first, step, .. } => {
                let constant = if first == 0 { a.constant } else { Unknown };
                let degree = if a.degree == ENDLESS { ENDLESS } else { (a.degree - first).max(0) / step };
                let size = a.size.from(first);
                let size = size.grown(size.growth * step as f64 * (1.0 + bits_of(step)));
                rules("section", ONE_PASS, constant, degree, size).reading(Reads::Spread { first, step })
            }
            Op::Truncated(_, degree) => {
                rules("truncated", ONE_PASS, a.constant, a.degree.min(degree), a.size)
            }
            Op::From(..) => unknown_series("terms from", ""),
            Op::Product(..) => {
                let constant = a.constant.with(b.constant, Ratio::times);
                let size = a.size.times(b.size).grown(1.0);
                rules("product", "transforms", constant, a.degree + b.degree, size)
            }
            Op::Reciprocal(_) => {
                let constant = a.constant.with(a.constant, |a, _| a.inverse());
                rules("reciprocal", "", constant, 0, a.size.fraction())
            }
            Op::Hadamard(..) => {
                let constant = a.constant.with(b.constant, Ratio::times);
                rules("termwise product", ONE_PASS, constant, a.degree.min(b.degree), a.size.times(b.size))
            }
            Op::Termwise(_, function) => rules_of_termwise(function, a),
            Op::TimesIndices { first, step, .. } => {
                let constant = a.constant.times(Ratio::whole(first));
                let size = a.size.times(Size::whole(bits_of(first))).grown(1.0 + bits_of(step));
                rules("times indices", ONE_PASS, constant, a.degree, size)
            }
            Op::OverIndices { first, step, .. } => {
                let size = a.size.times(Size::whole(bits_of(first))).grown(1.0 + bits_of(first + step));
                let constant = a.constant.times(Ratio { num: 1, den: first });
                rules("over indices", ONE_PASS, constant, a.degree, size.fraction())
            }

            Op::Routine(routine, ..) => rules_of_routine(routine, a, b),
            Op::OnlineComposition(..) => {
                let composition = rules_of_routine(Routine::Compose(1), a, b);
                Rules { name: "online composition", reads: Reads::Alike, ..composition }
            }
            Op::LambertW { .. } => {
                let size = a.size.times(b.size).times(b.size).substituted(4.0);
                rules("lambertw", "", ConstantTerm::ZERO, ENDLESS, size)
            }
            Op::Transcendent(_, function) => rules_of_transcendent(function, a),
            Op::Special(..) => {
                rules("special function", "Euler and Maclaurin's sum", Unknown, ENDLESS, a.size.fraction())
                    .reading(Reads::Fixed(1))
            }
            Op::FarTerms { first, .. } => {
                let size = a.size.times(b.size.substituted(1.0)).from(first.min(ENDLESS as u64) as i64);
                rules("far terms", "Bostan and Mori's halving", Unknown, ENDLESS, size)
                    .reading(Reads::Fixed(ENDLESS))
            }
            Op::Recurrence { .. } => {
                unknown_series("recurrence", "a few products by words for each term").reading(Reads::Whole)
            }
            Op::Range { shape, .. } => {
                let degree = self.ranges[shape as usize].degree();
                rules("range", "a product tree", Unknown, degree, Size::UNKNOWN).reading(Reads::Whole)
            }
            Op::TaylorShift(..) => {
                rules("Taylor shift", ARRAY_ROUTINE, Unknown, a.degree, Size::UNKNOWN).reading(Reads::Whole)
            }
            Op::Values(..) => {
                unknown_series("values", "evaluation at all points at once").reading(Reads::Whole)
            }
            Op::Rows(op, ..) => rules_of_rows(op, a),

            Op::BigO { .. } => unknown_series("big O", ""),
            Op::Undefined => unknown_series("undefined", ""),
            Op::FixedPoint(_) => {
                unknown_series("fixed point", "a term at a time, over online products").reading(Reads::Body)
            }
            Op::Argument(_) => unknown_series("argument", ""),
            Op::Unknown(_) => unknown_series("unknown", ""),
            Op::BackEdge(_) => unknown_series("back edge", ""),
            Op::Recursion(_) => rules("recursion", "", a.constant, a.degree, a.size),
            Op::Guess(_) => rules("guess", "", Unknown, ENDLESS, a.size),
            Op::Limit { count, .. } => {
                rules("limit", "iteration", Unknown, i64::from(count) - 1, a.size).reading(Reads::Body)
            }
        }
    }

    /// Returns the size of an input's term `start` and, if it `is_series`, of the terms that follow.
    fn input_size(&self, input: usize, start: usize, is_series: bool) -> Size {
        let mut later = Size::whole(0.0);
        if is_series {
            let (bits, is_whole) = self.inputs.joint_size(input);
            later = Size { bits: 0.0, growth: bits, is_whole };
        }
        let (bits, is_whole) = self.inputs.size(input, start);
        Size { bits, growth: 0.0, is_whole }.times(later)
    }

    fn rules_of_sum(&self, terms: &[Value]) -> Rules {
        let mut constant = ConstantTerm::ZERO;
        let mut degree = 0;
        let mut size = Size::whole(0.0);
        for term in terms {
            let node = &self[term.node];
            let term_degree = if node.degree == ENDLESS { ENDLESS } else { term.index(node.degree) };
            degree = degree.max(term_degree);

            if term.shift == 0 {
                constant = constant.plus(node.constant.times(term.scale));
            } else if term.shift < 0 && node.degree > 0 {
                constant = Unknown;
            }

            let mut term_size = node.size.from(-term.shift).times(Size::of(term.scale));
            if term.shift > 0 {
                // The term has nothing at x^0, so the growth can cover its bits.
                term_size = Size { bits: 0.0, ..term_size.grown(term_size.bits) };
            }
            size = size.plus(term_size);
        }
        let carry = Size::whole(bits_of(terms.len() as i64)).grown(1.0);
        rules("sum", "a pass for each term", constant, degree, size.times(carry)).reading(Reads::Summands)
    }
}

/// Returns the rules of an operation of whose result nothing is known.
fn unknown_series(name: &'static str, method: &'static str) -> Rules {
    rules(name, method, Unknown, ENDLESS, Size::UNKNOWN)
}

fn rules_of_termwise(function: Termwise, a: &Node) -> Rules {
    match function {
        Termwise::Reciprocal => {
            let constant = a.constant.with(a.constant, |a, _| a.inverse());
            let size = Size { bits: a.size.bits, ..Size::UNKNOWN };
            rules("termwise reciprocal", "one inversion", constant, ENDLESS, size)
        }
        Termwise::Power(e) => {
            let constant = a.constant.with(a.constant, |a, _| a.pow(e as i64));
            let size = Size { bits: a.size.bits * e as f64, growth: a.size.growth * e as f64, ..a.size };
            rules("termwise power", "squaring", constant, a.degree, size)
        }
        Termwise::Products => {
            let size = Size { is_whole: a.size.is_whole, ..Size::UNKNOWN };
            rules("running products", ONE_PASS, ConstantTerm::ONE, a.degree + 1, size)
                .reading(Reads::Spread { first: -1, step: 1 })
        }
        Termwise::RealPart => rules("real parts", ONE_PASS, Unknown, a.degree, a.size),
    }
}

/// Returns the rules of a function of a constant. The result is no fraction, so its size only tells how far
/// it may be from 1.
fn rules_of_transcendent(function: Transcendent, a: &Node) -> Rules {
    let number = |constant: ConstantTerm, bits: f64| {
        rules("transcendental constant", "", constant, 0, Size::whole(bits).fraction())
    };
    match function {
        Transcendent::Exp => {
            let exponent = if let ConstantTerm::Is(c) = a.constant { c.to_double().abs() } else { 0.0 };
            number(NonZero, a.size.bits + BITS_PER_NAT * exponent)
        }
        Transcendent::Power(e) => number(NonZero, a.size.bits * e.to_double().abs().max(1.0)),
        Transcendent::Log
        | Transcendent::LambertW
        | Transcendent::Elementary(_)
        | Transcendent::OnSide(_) => number(Unknown, a.size.bits),
    }
}

fn rules_of_rows(op: RowOp, a: &Node) -> Rules {
    let by_rows = |name: &'static str| rules(name, "row by row", Unknown, a.degree, Size::UNKNOWN);
    match op {
        RowOp::Variable => rules("second variable", "", NonZero, 0, Size::UNKNOWN),
        RowOp::Derivative => by_rows("derivative of rows"),
        RowOp::Integral => by_rows("integral of rows"),
        RowOp::Spread(_) => Rules { constant: a.constant, ..by_rows("spread rows") },
        RowOp::From(_) => Rules { constant: a.constant, ..by_rows("rows from a power") },
        RowOp::At => by_rows("rows at a point"),
        RowOp::ToSeries => unknown_series("row as a series", ONE_PASS).reading(Reads::Fixed(1)),
        RowOp::ToRow(len) => {
            rules("series as a row", ONE_PASS, Unknown, 0, Size::UNKNOWN).reading(Reads::Fixed(len))
        }
    }
}

fn rules_of_routine(routine: Routine, a: &Node, b: &Node) -> Rules {
    let zero = ConstantTerm::ZERO;
    let one = ConstantTerm::ONE;
    match routine {
        Routine::Quotient => {
            let constant = a.constant.with(b.constant, |a, b| a.times(b.inverse()?));
            let is_monic = matches!(b.constant, ConstantTerm::Is(Ratio { num: 1 | -1, den: 1 }));
            let inverse =
                Size { bits: b.size.bits, is_whole: b.size.is_whole && is_monic, ..b.size.substituted(1.0) };
            rules("quotient", ARRAY_ROUTINE, constant, ENDLESS, a.size.times(inverse))
        }
        Routine::Exp => rules("exp", ARRAY_ROUTINE, one, ENDLESS, a.size.substituted(2.0)),
        Routine::Euler => rules("Euler product", "exp on arrays", one, ENDLESS, a.size.substituted(2.0)),
        Routine::Log => rules("log", ARRAY_ROUTINE, zero, ENDLESS, a.size.substituted(2.0)),
        Routine::Power(e) => {
            let is_whole = e.den == 1 && a.size.is_whole && a.constant == one;
            let size = Size { is_whole, ..a.size.substituted(2.0 + 2.0 * e.bits()) };
            rules("power", ARRAY_ROUTINE, one, ENDLESS, size)
        }
        Routine::WholePower(e) => {
            let constant = a.constant.with(one, |a, _| a.pow(e as i64));
            let degree = a.degree.saturating_mul(e as i64);
            let bits = if a.size.bits == 0.0 { 0.0 } else { a.size.bits * e as f64 };
            let size =
                Size { bits, is_whole: a.size.is_whole, ..a.size.substituted(2.0 + bits_of(e as i64)) };
            rules("power", ARRAY_ROUTINE, constant, degree, size)
        }
        Routine::Elementary(function) => {
            let constant = if matches!(function, Cos | Cosh) { one } else { zero };
            rules(function.name(), ARRAY_ROUTINE, constant, ENDLESS, a.size.substituted(6.0))
        }
        Routine::Revert => {
            let tail = a.size.from(1);
            rules("revert", ARRAY_ROUTINE, zero, ENDLESS, tail.times(tail).substituted(2.0))
        }
        Routine::Compose(order) => {
            let is_whole = a.size.is_whole && b.size.is_whole;
            let size = Size { is_whole, ..a.size.times(b.size.substituted(1.0)) };
            rules("compose", ARRAY_ROUTINE, a.constant, a.degree.saturating_mul(b.degree), size)
                .reading(Reads::Composition { order })
        }
    }
}
