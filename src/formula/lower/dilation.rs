//! Parts of a range's body in which x and the index k occur only as x^k. They are one series at x^k, and are
//! lowered only once.

use super::builder::Result;
use super::lowering::Lowering;
use crate::formula::Ratio;
use crate::formula::ir::graph::Value;
use crate::formula::syntax::Item;

impl Lowering<'_, '_> {
    /// The value of a branch at k = 1, if that at every k ≥ 1 is the same at x^k.
    pub fn dilated(&mut self, root: usize, depth: u8) -> Result<Option<Value>> {
        let branches = &self.tree.branches;
        let is_whole = |position: usize| matches!(branches[position].item, Item::Small(Ratio { den: 1, .. }));
        let (first, mut end) = (branches[root].first as usize, root + 1);
        while end > first {
            end -= match branches[first..end] {
                [.., x, k, power]
                    if [x, k, power].map(|branch| branch.item)
                        == [Item::Variable, Item::Index(depth), Item::Power] =>
                {
                    3
                }
                [.., last] => match last.item {
                    Item::Small(_) | Item::Negative | Item::Divisor | Item::Sum | Item::Product => 1,
                    Item::Power if is_whole(end - 2) => 1,
                    _ => return Ok(None),
                },
                [] => unreachable!("a branch is left"),
            };
        }
        self.set_index(depth, 1)?;
        self.lower(root).map(Some)
    }
}
