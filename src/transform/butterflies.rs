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

    /// The points in a register.
    const WIDTH: usize;

    fn simd(self) -> Self::Simd;
    /// `len` roots, with root j as the new root 0.
    fn window(self, j: usize, len: usize) -> Self;
    /// Roots j, j + 1, …, each in `times` lanes.
    fn repeated(self, j: usize, times: usize) -> Self::Root;
    /// What two layers of block j need beside roots j and 2j. The `inner` roots start with root 2j.
    fn third(self, j: usize, inner: Self) -> Self::Root;

    /// As [`Simd::exchange`], for runs of this many points.
    fn exchange(self, x: Points<Self>, y: Points<Self>, run: usize) -> [Points<Self>; 2];
    /// (x + wy, x − wy). `due` is set once on the x path of every two layers, but for the last two.
    fn split(self, x: Points<Self>, y: Points<Self>, w: Self::Root, due: bool) -> [Points<Self>; 2];
    /// (x + y, w(x − y)). `due` is set in every second layer and in the last.
    fn merge(self, x: Points<Self>, y: Points<Self>, w: Self::Root, due: bool) -> [Points<Self>; 2];
    /// Meets each sum that an inverse pass between registers made without any product.
    fn settle(self, x: Points<Self>) -> Points<Self>;
    /// Two layers of a block, by its root j, root 2j and [`Self::third`]. Block 0 goes without, since most of its roots are 1.
    fn two_layers<const FORWARD: bool>(self, block: Quarters<Self>, roots: Option<[Self::Root; 3]>);
    /// The form in which a spectrum is kept.
    fn reduce(self, x: Points<Self>) -> Points<Self>;

    /// Root j in every lane.
    #[inline(always)]
    fn at(self, j: usize) -> Self::Root {
        self.repeated(j, Self::WIDTH)
    }
}
