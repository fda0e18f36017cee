//! Crossovers between algorithms, measured on AVX2 by timing the methods on both sides of each.

pub struct Tuning {
    /// Up to this length, a series comes from its quadratic recurrence. At least one block.
    pub quadratic: usize,
    /// Up to this length, the relaxed exponential beats that by blocks.
    pub relaxed: usize,
    /// It also does for any length, if h has up to this many terms.
    pub relaxed_reach: usize,
    /// Up to this many non-zero terms, a recurrence over them beats any transform.
    pub sparse: usize,
    /// Up to this many consecutive terms, so does a dense recurrence.
    pub short: usize,
    /// Up to this length of the shorter factor, the schoolbook product wins.
    pub schoolbook: usize,
    /// The most blocks once their spectra outgrow the cache, and sums of them wait for memory.
    pub uncached_blocks: usize,
}

impl Tuning {
    pub const NARROW_DIRECT: Self = Self {
        quadratic: 320,
        relaxed: 640,
        relaxed_reach: 0,
        sparse: 14,
        short: 80,
        schoolbook: 64,
        uncached_blocks: 20,
    };
    pub const NARROW_REMAINDERS: Self = Self {
        quadratic: 768,
        relaxed: 4096,
        relaxed_reach: 1024,
        sparse: 40,
        short: 320,
        schoolbook: 192,
        uncached_blocks: 12,
    };
    pub const WIDE_DIRECT: Self = Self {
        quadratic: 80,
        relaxed: 192,
        relaxed_reach: 0,
        sparse: 26,
        short: 40,
        schoolbook: 32,
        uncached_blocks: 20,
    };
    pub const WIDE_REMAINDERS: Self = Self {
        quadratic: 192,
        relaxed: 2048,
        relaxed_reach: 1024,
        sparse: 56,
        short: 56,
        schoolbook: 48,
        uncached_blocks: 12,
    };
}
