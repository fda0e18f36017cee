//! The invariants of a graph. Tests check them after each pass.

use super::{FixedPoint, Graph, Id, Op};

impl Graph<'_> {
    /// Panics unless all that a `root` reaches is well formed.
    pub fn verify(&self, root: Id) {
        for &id in self.reachable([root], |_| true).unwrap().iter() {
            assert!(!self[id].is_open, "%{id} has an unknown outside a body");
            assert!(!matches!(self[id].op, Op::Argument(_)), "%{id} is an argument outside a body");
            self.verify_node(id);
            if let Some(fixed_point) = self.fixed_point(id) {
                fixed_point.verify();
            }
        }
    }

    /// Checks the invariants that hold both in a body and outside.
    fn verify_node(&self, id: Id) {
        assert!(self.operands(id).all(|operand| operand < id), "%{id} comes before an operand");
        assert!(self.terms(id).is_sorted_by_key(|term| term.shift), "the terms of %{id} are out of order");
        assert!(self[id].size.bits >= 0.0 && self[id].size.growth >= 0.0, "%{id} has no size");
        if let Op::Reciprocal(a) | Op::Transcendent(a, _) = self[id].op {
            assert_eq!(self[a].degree, 0, "the operand of %{id} is no constant");
        }
    }
}

impl FixedPoint<'_> {
    /// Panics unless the body and the equations are well formed.
    fn verify(&self) {
        let body = &self.body;
        let unknowns = self.equations.len() as u32;
        for id in 1..body.nodes.len() as Id {
            body.verify_node(id);
            match body[id].op {
                Op::Argument(i) => assert!((i as usize) < self.arguments.len(), "%{id} is no argument"),
                Op::Unknown(i) => assert!(i < unknowns && id == i + 1, "%{id} is out of place"),
                Op::BackEdge(_) => assert!(body.storage(id) > id, "%{id} leads nowhere"),
                Op::One
                | Op::Digits(_)
                | Op::Constant(_)
                | Op::Input { .. }
                | Op::Multinomial { .. }
                | Op::Sieved(_)
                | Op::Theta { .. }
                | Op::Linear(..)
                | Op::Polya { .. }
                | Op::Dirichlet(..)
                | Op::DivisorSums(_)
                | Op::Coefficient(..)
                | Op::Section { .. }
                | Op::Truncated(..)
                | Op::From(..)
                | Op::Product(..)
                | Op::Reciprocal(_)
                | Op::Hadamard(..)
                | Op::Termwise(..)
                | Op::TimesIndices { .. }
                | Op::OverIndices { .. }
                | Op::Routine(..)
                | Op::OnlineComposition(..)
                | Op::LambertW { .. }
                | Op::Transcendent(..)
                | Op::Special(..)
                | Op::FarTerms { .. }
                | Op::Rows(..)
                | Op::BigO { .. }
                | Op::Undefined
                | Op::FixedPoint(_)
                | Op::Recursion(_)
                | Op::Guess(_)
                | Op::Recurrence { .. }
                | Op::Range { .. }
                | Op::TaylorShift(..)
                | Op::Values(..)
                | Op::Limit { .. } => assert!(body[id].is_open, "%{id} belongs outside its body"),
            }
        }
        for equation in self.equations.iter() {
            assert!(body[equation.node()].delay >= equation.offset(), "an equation reads a later term");
        }
    }
}
