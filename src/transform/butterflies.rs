//! What the passes need: roots by their index, and the two butterflies.

use bytemuck::Pod;

use crate::lanes::Simd;

/// The register type of `B`.
pub type Points<B> = <B as Butterflies>::Points;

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

    /// As [`Simd::exchange`], for runs of this many points.
    fn exchange(self, x: Points<Self>, y: Points<Self>, run: usize) -> [Points<Self>; 2];
    /// wy, where a w that is absent is 1.
    fn twist(self, y: Points<Self>, w: Option<Self::Root>) -> Points<Self>;
    /// (x + y, x − y), for a twisted y. `due` is set once on the x path of every two layers, but for the last two.
    fn cross(self, x: Points<Self>, y: Points<Self>, due: bool) -> [Points<Self>; 2];
    /// (x + y, w(x − y)). `due` is set in every second layer and in the last.
    fn merge(self, x: Points<Self>, y: Points<Self>, w: Option<Self::Root>, due: bool) -> [Points<Self>; 2];
    /// Meets each sum that an inverse pass between registers made without any product.
    fn settle(self, x: Points<Self>) -> Points<Self>;
    /// The form in which a spectrum is kept.
    fn reduce(self, x: Points<Self>) -> Points<Self>;

    /// The forward butterfly.
    #[inline(always)]
    fn split(self, x: Points<Self>, y: Points<Self>, w: Option<Self::Root>, due: bool) -> [Points<Self>; 2] {
        self.cross(x, self.twist(y, w), due)
    }

    /// Root j in every lane.
    #[inline(always)]
    fn at(self, j: usize) -> Self::Root {
        self.repeated(j, Self::WIDTH)
    }
}
