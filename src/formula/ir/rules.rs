//! Each operation's rules, in one arm.

use super::ConstantTerm::{self, NonZero, Unknown};
use super::{
    Constant, ENDLESS, Graph, Node, Op, Reads, Routine, RowOp, Sieved, Size, Termwise, Transcendent, Value,
};
use crate::elementary::Elementary::{Cos, Cosh};
use crate::formula::ratio::Ratio;

pub struct Rules {
    pub name: &'static str,
    /// How it is computed, outside a body.
    pub method: &'static str,
    pub constant: ConstantTerm,
    /// At least its degree.
    pub degree: i64,
    pub size: Size,
    pub reads: Reads,
}

fn rules(name: &'static str, method: &'static str, constant: ConstantTerm, degree: i64, size: Size) -> Rules {
    Rules { name, method, constant, degree: degree.min(ENDLESS), size, reads: Reads::Alike }
}

impl Rules {
    fn reading(self, reads: Reads) -> Self {
        Self { reads, ..self }
    }
}

fn bits_of(k: i64) -> f64 {
    Ratio::whole(k).bits()
}

fn bits_of_factorial(k: i64) -> f64 {
    libm::lgamma(k as f64 + 1.0) * std::f64::consts::LOG2_E + 1.0
}

impl Graph<'_> {
    pub(super) fn rules(&self, op: Op) -> Rules {
        let [a, b] = op.ids().map(|id| &self[id.unwrap_or(0)]);
        let unknown = Size::UNKNOWN;
        let linear = "one pass";
        match op {
            Op::One => rules("1", "", ConstantTerm::ONE, 0, Size::whole(0.0)),
            Op::Digits(digits) => {
                rules("digits", "", NonZero, 0, Size::whole(3.33 * digits.range().len() as f64))
            }
            Op::Constant(Constant::Pi) => rules("pi", "", NonZero, 0, Size::whole(2.0).fraction()),
            Op::Constant(Constant::I) => rules("I", "", NonZero, 0, Size::whole(0.0).fraction()),
            Op::Constant(Constant::Double(_)) => {
                rules("double", "", Unknown, 0, Size::whole(64.0).fraction())
            }
            Op::Input { input, start, degree, .. } => {
                let first = self.inputs.small(input as usize, start).map_or(NonZero, ConstantTerm::Is);
                rules("input", "", first, degree.into(), self.input_size(input as usize, start, degree > 0))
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
                let (name, e) = match function {
                    Sieved::Power(e) => ("powers of indices", e),
                    Sieved::Totient => ("totients", 1),
                    Sieved::Moebius => ("Moebius function", 0),
                };
                rules(name, "sieve", ConstantTerm::ONE, ENDLESS, Size::whole(0.0).grown(e as f64))
            }
            Op::Theta { a, b, sign } => {
                let first = Ratio::whole(if a == b { 1 + i64::from(sign) } else { 1 });
                rules("theta series", linear, ConstantTerm::Is(first), ENDLESS, Size::whole(1.0).grown(1.0))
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
                rules(
                    "Dirichlet product",
                    "a pass over the divisors",
                    constant,
                    degree,
                    a.size.times(b.size).grown(1.0),
                )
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
                rules("section", linear, constant, degree, size).reading(Reads::Spread { first, step })
            }
            Op::Truncated(_, degree) => rules("truncated", linear, a.constant, a.degree.min(degree), a.size),
            Op::From(..) => rules("terms from", "", Unknown, ENDLESS, unknown),
            Op::Product(..) => {
                let constant = a.constant.with(b.constant, Ratio::times);
                rules("product", "transforms", constant, a.degree + b.degree, a.size.times(b.size).grown(1.0))
            }
            Op::Reciprocal(_) => {
                rules("reciprocal", "", a.constant.with(a.constant, |a, _| a.inverse()), 0, a.size.fraction())
            }
            Op::Hadamard(..) => {
                let constant = a.constant.with(b.constant, Ratio::times);
                rules("termwise product", linear, constant, a.degree.min(b.degree), a.size.times(b.size))
            }
            Op::Termwise(_, Termwise::Reciprocal) => {
                let constant = a.constant.with(a.constant, |a, _| a.inverse());
                rules(
                    "termwise reciprocal",
                    "one inversion",
                    constant,
                    ENDLESS,
                    Size { bits: a.size.bits, ..unknown },
                )
            }
            Op::Termwise(_, Termwise::Power(e)) => {
                let size = Size { bits: a.size.bits * e as f64, growth: a.size.growth * e as f64, ..a.size };
                rules(
                    "termwise power",
                    "squaring",
                    a.constant.with(a.constant, |a, _| a.pow(e as i64)),
                    a.degree,
                    size,
                )
            }
            Op::Termwise(_, Termwise::Products) => {
                let size = Size { is_whole: a.size.is_whole, ..unknown };
                rules("running products", linear, ConstantTerm::ONE, a.degree + 1, size)
                    .reading(Reads::Spread { first: -1, step: 1 })
            }
            Op::Termwise(_, Termwise::RealPart) => rules("real parts", linear, Unknown, a.degree, a.size),
            Op::TimesIndices { first, step, .. } => {
                let size = a.size.times(Size::whole(bits_of(first))).grown(1.0 + bits_of(step));
                rules("times indices", linear, a.constant.times(Ratio::whole(first)), a.degree, size)
            }
            Op::OverIndices { first, step, .. } => {
                let size =
                    a.size.times(Size::whole(bits_of(first))).grown(1.0 + bits_of(first + step)).fraction();
                rules("over indices", linear, a.constant.times(Ratio { num: 1, den: first }), a.degree, size)
            }

            Op::Routine(routine, ..) => rules_of_routine(routine, a, b),
            Op::OnlineComposition(..) => {
                Rules { name: "online composition", ..rules_of_routine(Routine::Compose(1), a, b) }
                    .reading(Reads::Alike)
            }
            Op::LambertW { .. } => {
                let size = a.size.times(b.size).times(b.size).substituted(4.0);
                rules("lambertw", "", ConstantTerm::ZERO, ENDLESS, size)
            }
            Op::Transcendent(_, function) => {
                // No fraction is meant: the size tells how far the number may be from 1.
                let (constant, bits) = match function {
                    Transcendent::Exp => (
                        NonZero,
                        a.size.bits
                            + if let ConstantTerm::Is(c) = a.constant {
                                1.5 * c.to_double().abs()
                            } else {
                                0.0
                            },
                    ),
                    Transcendent::Power(e) => (NonZero, a.size.bits * e.to_double().abs().max(1.0)),
                    Transcendent::Log
                    | Transcendent::LambertW
                    | Transcendent::Elementary(_)
                    | Transcendent::OnSide(_) => (Unknown, a.size.bits),
                };
                rules("transcendental constant", "", constant, 0, Size::whole(bits).fraction())
            }
            Op::Special(..) => {
                rules("special function", "Euler and Maclaurin's sum", Unknown, ENDLESS, a.size.fraction())
                    .reading(Reads::Fixed(1))
            }
            Op::FarTerms { first, .. } => {
                let size = a.size.times(b.size.substituted(1.0)).from(first.min(ENDLESS as u64) as i64);
                rules("far terms", "Bostan and Mori's halving", Unknown, ENDLESS, size)
                    .reading(Reads::Fixed(ENDLESS))
            }
            Op::Rows(op, ..) => {
                let by_rows = |name| rules(name, "row by row", Unknown, a.degree, unknown);
                match op {
                    RowOp::Variable => rules("second variable", "", NonZero, 0, unknown),
                    RowOp::Derivative => by_rows("derivative of rows"),
                    RowOp::Integral => by_rows("integral of rows"),
                    RowOp::Spread(_) => Rules { constant: a.constant, ..by_rows("spread rows") },
                    RowOp::From(_) => Rules { constant: a.constant, ..by_rows("rows from a power") },
                    RowOp::At => by_rows("rows at a point"),
                    RowOp::ToSeries => {
                        rules("row as a series", linear, Unknown, ENDLESS, unknown).reading(Reads::Fixed(1))
                    }
                    RowOp::ToRow(len) => {
                        rules("series as a row", linear, Unknown, 0, unknown).reading(Reads::Fixed(len))
                    }
                }
            }

            Op::BigO { .. } => rules("big O", "", Unknown, ENDLESS, unknown),
            Op::Undefined => rules("undefined", "", Unknown, ENDLESS, unknown),
            Op::FixedPoint(_) => {
                rules("fixed point", "a term at a time, over online products", Unknown, ENDLESS, unknown)
                    .reading(Reads::Body)
            }
            Op::Argument(_) => rules("argument", "", Unknown, ENDLESS, unknown),
            Op::Unknown(_) => rules("unknown", "", Unknown, ENDLESS, unknown),
            Op::BackEdge(_) => rules("back edge", "", Unknown, ENDLESS, unknown),
            Op::Recursion(_) => rules("recursion", "", a.constant, a.degree, a.size),
            Op::Guess(_) => rules("guess", "", Unknown, ENDLESS, a.size),
            Op::Limit { count, .. } => {
                rules("limit", "iteration", Unknown, i64::from(count) - 1, a.size).reading(Reads::Body)
            }
        }
    }

    fn input_size(&self, input: usize, start: usize, is_series: bool) -> Size {
        let size = |k: usize| {
            let (bits, is_whole) = self.inputs.size(input, k);
            Size { is_whole, ..Size::whole(bits) }
        };
        let (bits, is_whole) = if is_series { self.inputs.joint_size(input) } else { (0.0, true) };
        size(start).times(Size { bits: 0.0, growth: bits, is_whole })
    }

    fn rules_of_sum(&self, terms: &[Value]) -> Rules {
        let mut constant = ConstantTerm::ZERO;
        let mut degree = 0;
        let mut size = Size::whole(0.0);
        for term in terms {
            let node = &self[term.node];
            degree = degree.max(if node.degree == ENDLESS { ENDLESS } else { term.index(node.degree) });
            constant = match term.shift {
                0 => constant.plus(node.constant.times(term.scale)),
                ..0 if node.degree > 0 => Unknown,
                _ => constant,
            };
            let own = node.size.from(-term.shift).times(Size::of(term.scale));
            size = size.plus(if term.shift > 0 { Size { bits: 0.0, ..own.grown(own.bits) } } else { own });
        }
        let carry = Size::whole(bits_of(terms.len() as i64)).grown(1.0);
        rules("sum", "a pass for each term", constant, degree, size.times(carry)).reading(Reads::Summands)
    }
}

fn rules_of_routine(routine: Routine, a: &Node, b: &Node) -> Rules {
    let zero = ConstantTerm::ZERO;
    let one = ConstantTerm::ONE;
    let newton = "the routine on arrays";
    match routine {
        Routine::Quotient => {
            let constant = a.constant.with(b.constant, |a, b| a.times(b.inverse()?));
            let is_monic = matches!(b.constant, ConstantTerm::Is(Ratio { num: 1 | -1, den: 1 }));
            let inverse =
                Size { bits: b.size.bits, is_whole: b.size.is_whole && is_monic, ..b.size.substituted(1.0) };
            rules("quotient", newton, constant, ENDLESS, a.size.times(inverse))
        }
        Routine::Exp => rules("exp", newton, one, ENDLESS, a.size.substituted(2.0)),
        Routine::Euler => rules("Euler product", "exp on arrays", one, ENDLESS, a.size.substituted(2.0)),
        Routine::Log => rules("log", newton, zero, ENDLESS, a.size.substituted(2.0)),
        Routine::Power(e) => {
            let is_whole = e.den == 1 && a.size.is_whole && a.constant == one;
            rules(
                "power",
                newton,
                one,
                ENDLESS,
                Size { is_whole, ..a.size.substituted(2.0 + 2.0 * e.bits()) },
            )
        }
        Routine::WholePower(e) => {
            let bits = if a.size.bits == 0.0 { 0.0 } else { a.size.bits * e as f64 };
            let size =
                Size { bits, is_whole: a.size.is_whole, ..a.size.substituted(2.0 + bits_of(e as i64)) };
            rules(
                "power",
                newton,
                a.constant.with(one, |a, _| a.pow(e as i64)),
                a.degree.saturating_mul(e as i64),
                size,
            )
        }
        Routine::Elementary(function) => {
            let constant = if matches!(function, Cos | Cosh) { one } else { zero };
            rules(function.name(), newton, constant, ENDLESS, a.size.substituted(6.0))
        }
        Routine::Revert => {
            rules("revert", newton, zero, ENDLESS, a.size.from(1).times(a.size.from(1)).substituted(2.0))
        }
        Routine::Compose(order) => {
            let size = Size {
                is_whole: a.size.is_whole && b.size.is_whole,
                ..a.size.times(b.size.substituted(1.0))
            };
            rules("compose", newton, a.constant, a.degree.saturating_mul(b.degree), size)
                .reading(Reads::Composition { order })
        }
    }
}
