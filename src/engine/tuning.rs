//! Crossovers between algorithms, measured with `cargo bench --bench crossovers` on AVX2.

pub struct Tuning {
    /// Up to this length, a series comes from its quadratic recurrence.
    pub quadratic: usize,
    /// Up to this length, the relaxed exponential beats that by blocks.
    pub relaxed: usize,
    /// Up to this many non-zero terms, a recurrence over them beats any transform.
    pub sparse: usize,
    /// Up to this many consecutive terms, so does a dense recurrence.
    pub short: usize,
    /// Up to this length of the shorter factor, the schoolbook product wins.
    pub schoolbook: usize,
    /// The most blocks to cut a series into, and the most ways to split at a relaxed level.
    pub blocks: usize,
}

impl Tuning {
    pub const NARROW_DIRECT: Self =
        Self { quadratic: 128, relaxed: 256, sparse: 12, short: 64, schoolbook: 32, blocks: 16 };
    pub const NARROW_REMAINDERS: Self =
        Self { quadratic: 512, relaxed: 1024, sparse: 40, short: 256, schoolbook: 96, blocks: 16 };
    pub const WIDE_DIRECT: Self =
        Self { quadratic: 64, relaxed: 256, sparse: 24, short: 24, schoolbook: 12, blocks: 16 };
    pub const WIDE_REMAINDERS: Self =
        Self { quadratic: 192, relaxed: 1024, sparse: 80, short: 96, schoolbook: 40, blocks: 16 };
    pub const FLOAT: Self =
        Self { quadratic: 256, relaxed: usize::MAX, sparse: 16, short: 128, schoolbook: 96, blocks: 16 };
}
