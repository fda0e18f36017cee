//! Integers as callers pass and get them.

use std::fmt;

use bytemuck::{Pod, Zeroable};

use super::limbs::trimmed;
use crate::error::Result;
use crate::memory::{Budget, Buffer, List};

/// A result is copied to a smaller buffer if its room exceeds twice its limbs by more than this many.
const MAX_WASTED_LIMBS: usize = 4096;
/// A result that grows starts with room for at least this many limbs.
const MIN_LIMBS: usize = 32;
/// Each further buffer of such a result has at least this many limbs.
const GROWN_LIMBS: usize = 1 << 10;

/// A borrowed integer of any size. The default is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Int<'a> {
    limbs: &'a [u64],
    is_negative: bool,
}

impl<'a> Int<'a> {
    /// Makes an integer from the digits of its absolute value in base 2^64, least first. Leading zeros are
    /// allowed.
    pub fn new(limbs: &'a [u64], is_negative: bool) -> Self {
        let limbs = trimmed(limbs);
        Self { limbs, is_negative: is_negative && !limbs.is_empty() }
    }

    /// Returns the digits of its absolute value in base 2^64, least first, without leading zeros.
    pub fn limbs(self) -> &'a [u64] {
        self.limbs
    }

    /// Returns whether the integer is below zero.
    pub fn is_negative(self) -> bool {
        self.is_negative
    }
}

/// Points to the limbs of an integer. It has the layout of the C interface's `fastexp_int`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct IntHeader {
    address: usize,
    /// The number of limbs, negated for a negative integer.
    size: i64,
}

impl IntHeader {
    /// Returns a header that points to the limbs of x.
    pub fn of(x: Int) -> Self {
        let len = x.limbs.len() as i64;
        let size = if x.is_negative { -len } else { len };
        Self { address: x.limbs.as_ptr().expose_provenance(), size }
    }
}

/// The coefficients of an exact result. It may outlive its context.
pub struct Ints {
    len: usize,
    /// Each coefficient has an [`IntHeader`], which points into `limbs` or into one of the `full` buffers.
    headers: Buffer,
    limbs: Buffer,
    /// The number of `limbs` that [`Self::store`] has taken.
    used: usize,
    /// The earlier buffers of limbs. A result that grows takes a new buffer, so that no limb moves.
    full: List<Buffer>,
}

impl Ints {
    /// Allocates room for `len` coefficients with so many `limbs` in all.
    pub(crate) fn new(len: usize, limbs: usize, budget: &Budget) -> Result<Self> {
        Ok(Self {
            len,
            headers: Buffer::new::<IntHeader>(len, budget)?,
            limbs: Buffer::new::<u64>(limbs, budget)?,
            used: 0,
            full: List::new(budget),
        })
    }

    /// Returns no coefficients, with room for `capacity` of them and for about so many `limbs`.
    pub(super) fn with_capacity(capacity: usize, limbs: usize, budget: &Budget) -> Result<Self> {
        Ok(Self { len: 0, ..Self::new(capacity, limbs.max(MIN_LIMBS), budget)? })
    }

    /// Copies the limbs of x into the result, and returns a header for them.
    #[inline]
    pub(super) fn store(&mut self, x: Int) -> Result<IntHeader> {
        let len = x.limbs.len();
        if self.used + len > self.limbs.as_slice::<u64>().len() {
            self.grow(len)?;
        }
        let limbs = &mut self.limbs.as_mut_slice()[self.used..][..len];
        match *x.limbs {
            [only] => limbs[0] = only,
            _ => limbs.copy_from_slice(x.limbs),
        }
        self.used += len;
        Ok(IntHeader::of(Int { limbs, ..x }))
    }

    /// Fills an empty result that has room for these `words`.
    pub(super) fn fill_with_words(&mut self, words: impl ExactSizeIterator<Item = i64>) {
        self.len = words.len();
        self.used = words.len();
        let (headers, limbs) = self.parts();
        for ((header, limb), word) in headers.iter_mut().zip(limbs).zip(words) {
            *limb = word.unsigned_abs();
            *header =
                IntHeader { address: std::ptr::from_ref(limb).expose_provenance(), size: word.signum() };
        }
    }

    /// Takes a new buffer with room for `len` limbs at least, and for half of all so far.
    #[cold]
    fn grow(&mut self, len: usize) -> Result<()> {
        let total: usize = self.buffers().map(<[u64]>::len).sum();
        let buffer = Buffer::new::<u64>((total / 2).max(len).max(GROWN_LIMBS), self.limbs.budget())?;
        self.full.reserve(1)?;
        self.full.push(std::mem::replace(&mut self.limbs, buffer))?;
        self.used = 0;
        Ok(())
    }

    /// Appends `count` coefficients with a `header` that [`Self::store`] has returned.
    #[inline(always)]
    pub(super) fn push(&mut self, header: IntHeader, count: usize) -> Result<()> {
        let end = self.len + count;
        if end > self.headers.as_slice::<IntHeader>().len() {
            self.lengthen(end)?;
        }
        self.headers.as_mut_slice()[self.len..end].fill(header);
        self.len = end;
        Ok(())
    }

    /// Moves the headers to a buffer with room for `len` at least.
    #[cold]
    fn lengthen(&mut self, len: usize) -> Result<()> {
        let mut longer = Buffer::new::<IntHeader>(len.max(2 * self.len), self.headers.budget())?;
        longer.as_mut_slice()[..self.len].copy_from_slice(self.headers());
        self.headers = longer;
        Ok(())
    }

    /// Yields all buffers of limbs, the latest first.
    fn buffers(&self) -> impl Iterator<Item = &[u64]> {
        [&self.limbs].into_iter().chain(self.full.iter().rev()).map(Buffer::as_slice)
    }

    /// Returns the number of coefficients.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Returns whether there are no coefficients.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Yields the coefficients, lowest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Int<'_>> + ExactSizeIterator {
        self.headers().iter().map(|&header| self.int(header))
    }

    /// Returns coefficient `k`, if there is one.
    pub fn get(&self, k: usize) -> Option<Int<'_>> {
        self.headers().get(k).map(|&header| self.int(header))
    }

    pub(crate) fn headers(&self) -> &[IntHeader] {
        &self.headers.as_slice()[..self.len]
    }

    /// Returns the headers and the limbs, for the caller to fill.
    pub(super) fn parts(&mut self) -> (&mut [IntHeader], &mut [u64]) {
        (&mut self.headers.as_mut_slice()[..self.len], self.limbs.as_mut_slice())
    }

    /// Returns the integer that a header points to.
    fn int<'i>(&'i self, IntHeader { address, size }: IntHeader) -> Int<'i> {
        let within = |buffer: &'i [u64]| {
            let start = address.checked_sub(buffer.as_ptr().addr())? / size_of::<u64>();
            buffer.get(start..)?.get(..size.unsigned_abs() as usize)
        };
        let limbs = self.buffers().find_map(within).expect("a header points into its result");
        Int { limbs, is_negative: size < 0 }
    }

    /// Gives back the room that a loose bound left unused, and stops counting against the limit.
    pub(super) fn finish(mut self) -> Self {
        let used = self.iter().map(|x| x.limbs.len()).sum();
        let room = self.limbs.as_slice::<u64>().len();
        if 2 * used + MAX_WASTED_LIMBS < room
            && let Ok(mut compact) = Self::new(self.len, used, self.limbs.budget())
        {
            let (headers, mut free) = compact.parts();
            for (header, x) in headers.iter_mut().zip(self.iter()) {
                let limbs = free.split_off_mut(..x.limbs.len()).expect("they were counted");
                limbs.copy_from_slice(x.limbs);
                *header = IntHeader::of(Int { limbs, ..x });
            }
            self = compact;
        }
        self.refunded()
    }

    /// Stops counting against the limit.
    pub(super) fn refunded(mut self) -> Self {
        for buffer in self.full.iter_mut().chain([&mut self.headers, &mut self.limbs]) {
            buffer.refund();
        }
        self.full.refund();
        self
    }
}

impl fmt::Debug for Ints {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}
