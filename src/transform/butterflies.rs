//! What the passes need: roots by their index, and the two butterflies.

use bytemuck::Pod;

use crate::lanes::Simd;

/// The register type of `B`.
pub type Points<B> = <B as Butterflies>::Points;

/// A block, cut in four.
pub type Quarters<'a, B> = [&'a mut [Points<B>]; 4];

/// One direction's roots, with the arithmetic that they belong to. Block j of any layer splits by
/// root j into the blocks 2j and 2j + 1 of the next.
pub trait Butterflies: Copy + Send + Sync {
    type Simd: Simd;
    /// A register, or two.
    type Points: Pod + Send + Sync;
    type Root: Copy;

    /// The number of points in a register.
    const WIDTH: usize;

    fn simd(self) -> Self::Simd;
    /// Returns `len` roots, with root j as the new root 0.
    fn window(self, j: usize, len: usize) -> Self;
    /// Returns the roots j, j + 1, …, each in `times` lanes.
    fn repeated(self, j: usize, times: usize) -> Self::Root;
    /// Returns the root that two layers of block j need beside roots j and 2j. The `inner` roots start with
    /// root 2j.
    fn third_root(self, j: usize, inner: Self) -> Self::Root;

    /// Does [`Simd::exchange`] on runs of `run` points.
    fn exchange(self, x: Points<Self>, y: Points<Self>, run: usize) -> [Points<Self>; 2];
    /// Does a forward butterfly: returns x + wy and x − wy. `must_tighten` is set once on the x path of every
    /// two layers, but for the last two.
    fn split(self, x: Points<Self>, y: Points<Self>, w: Self::Root, must_tighten: bool) -> [Points<Self>; 2];
    /// Does an inverse butterfly: returns x + y and w(x − y). `must_tighten` is set in every second layer and
    /// in the last.
    fn merge(self, x: Points<Self>, y: Points<Self>, w: Self::Root, must_tighten: bool) -> [Points<Self>; 2];
    /// Tightens, if the arithmetic needs it, a sum that an inverse pass between registers made without any
    /// product.
    fn tighten_sum(self, x: Points<Self>) -> Points<Self>;
    /// Does two layers of block j, by root j, root 2j and [`Self::third_root`]. Block 0 may go without
    /// `roots`, since most of them are 1.
    fn two_layers<const FORWARD: bool>(self, block: Quarters<Self>, roots: Option<[Self::Root; 3]>);
    /// Returns the form in which a spectrum is kept.
    fn reduce(self, x: Points<Self>) -> Points<Self>;

    /// Returns root j in every lane.
    #[inline(always)]
    fn at(self, j: usize) -> Self::Root {
        self.repeated(j, Self::WIDTH)
    }
}
