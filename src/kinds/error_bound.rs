//! How far the errors of a formula grow if no terms cancel.

use crate::formula::{Arithmetic, Graph, Op, Routine, Termwise};

/// The bits by which powers may magnify the errors of a graph's numbers, even if no terms cancel.
pub fn gain(graph: &Graph, len: usize) -> Result<i64, crate::error::Error> {
    let mut gains = crate::memory::List::<f32>::new(graph.budget());
    for (node, id) in graph.nodes().iter().zip(0..) {
        let operands = graph.operands(id).map(|operand| gains[operand as usize]).fold(0.0, f32::max);
        let factor = match node.op {
            Op::Routine(Routine::WholePower(e), ..)
            | Op::Termwise(_, Termwise::Power(e))
            | Op::Arithmetic(Arithmetic::Power(e)) => e as f32,
            Op::Routine(Routine::Power(e), ..) => e.to_double().abs() as f32,
            Op::Product(a, b) if a == b => 2.0,
            Op::Termwise(_, Termwise::Products) => len as f32,
            Op::FarTerms { first, .. } => first as f32,
            _ => 1.0,
        };
        gains.push(operands + factor.max(1.0).log2())?;
    }
    Ok(gains.iter().copied().fold(0.0, f32::max).ceil() as i64)
}
