//! Crossovers between algorithms, from `cargo bench --bench crossovers` with AVX2 on a Zen 3, and with AVX-512 on a
//! Zen 5. Narrower backends take the former. AVX-512's were measured with primes alone, and without products in bytes.
//! Those of narrow remainders, and the schoolbook product modulo 2 and 3, follow AVX2's.

use crate::ring::{Dot, Modulus};

#[derive(Clone)]
pub struct Tuning {
    /// Up to this length, a series comes from its quadratic recurrence. At least one block.
    pub quadratic: usize,
    /// Up to this length, an inverse comes from schoolbook products, if they are vectorised.
    pub doubling: usize,
    /// Up to this length, the relaxed exponential beats that by blocks.
    pub relaxed: usize,
    /// It also does for any length, if h has up to this many terms.
    pub relaxed_reach: usize,
    /// Up to this many non-zero terms, a recurrence over them beats any transform.
    pub sparse: usize,
    /// Up to this many consecutive terms, so does a dense recurrence.
    pub short: usize,
    /// Up to this length of the shorter factor, the schoolbook product wins; half of it if lopsided, and
    /// a third more for the low half alone.
    pub schoolbook: usize,
    /// Up to this length, baby steps and giant steps compose faster than Graeffe steps.
    pub composition: usize,
    /// The most blocks whose sums go one by one, once their spectra outgrow the cache.
    pub uncached_blocks: usize,
    /// The most there if sums go in tiles: for an exponential, whose sums are short, and for all else.
    pub tiled_blocks: [usize; 2],
}

impl Tuning {
    /// `is_direct` says that the modulus is a transform prime itself.
    pub fn of(modulus: &Modulus, is_direct: bool, register_bytes: usize) -> &'static Self {
        let class = match (modulus.dot, is_direct) {
            (Dot::Bits8, _) => 8,
            (Dot::Bits16, _) => 0,
            (_, true) if modulus.is_narrow() => 1,
            (_, true) => 2,
            (Dot::Bits32, _) if modulus.is_narrow() => 3,
            (Dot::Bits32 | Dot::Montgomery, _) => 4,
            (Dot::Doubles, _) => 5,
            (Dot::Bits64, _) => 6,
            (Dot::Limbs, _) => 7,
        };
        &BY_CLASS[class][usize::from(register_bytes >= 64)]
    }

    /// This, and the same with other crossovers in the order of the fields.
    const fn and(
        self,
        [quadratic, doubling, relaxed, relaxed_reach, sparse, short, schoolbook, composition]: [usize; 8],
    ) -> [Self; 2] {
        let uncached_blocks = self.uncached_blocks;
        [
            self,
            Self {
                quadratic,
                doubling,
                relaxed,
                relaxed_reach,
                sparse,
                short,
                schoolbook,
                composition,
                uncached_blocks,
                tiled_blocks: [32; 2],
            },
        ]
    }

    pub const NARROW_DIRECT: Self = Self {
        quadratic: 240,
        doubling: 290,
        relaxed: 550,
        relaxed_reach: 0,
        sparse: 11,
        short: 44,
        schoolbook: 88,
        composition: 140,
        uncached_blocks: 20,
        tiled_blocks: [32, 20],
    };
    const TINY: Self = Self {
        quadratic: 300,
        doubling: 850,
        short: 16,
        schoolbook: 220,
        composition: 200,
        ..Self::NARROW_DIRECT
    };
    const BYTES: Self = Self { doubling: 1200, schoolbook: 370, ..Self::TINY };
    const SMALL: Self =
        Self { doubling: 520, schoolbook: 176, composition: 180, short: 16, ..Self::NARROW_DIRECT };
    const WIDE_DIRECT: Self = Self {
        quadratic: 160,
        doubling: 220,
        relaxed: 400,
        sparse: 16,
        short: 20,
        composition: 100,
        ..Self::NARROW_DIRECT
    };
    const NARROW_REMAINDERS: Self = Self {
        quadratic: 400,
        doubling: 540,
        relaxed: 900,
        relaxed_reach: 90,
        sparse: 24,
        short: 144,
        schoolbook: 320,
        composition: 320,
        ..Self::NARROW_DIRECT
    };
    const MIDDLE_REMAINDERS: Self = Self {
        quadratic: 340,
        doubling: 490,
        relaxed: 1050,
        relaxed_reach: 0,
        sparse: 30,
        short: 100,
        schoolbook: 160,
        composition: 170,
        ..Self::NARROW_REMAINDERS
    };
    const WRAPPING: Self = Self {
        quadratic: 520,
        doubling: 650,
        sparse: 40,
        short: 140,
        schoolbook: 190,
        composition: 200,
        ..Self::WIDE_REMAINDERS
    };
    const WIDE_REMAINDERS: Self = Self {
        quadratic: 256,
        doubling: 300,
        relaxed: 1800,
        relaxed_reach: 0,
        sparse: 56,
        short: 88,
        schoolbook: 100,
        composition: 160,
        uncached_blocks: 12,
        tiled_blocks: [32; 2],
    };
}

/// For AVX2 and for AVX-512.
static BY_CLASS: [[Tuning; 2]; 9] = [
    Tuning::TINY.and([282, 954, 489, 0, 7, 0, 296, 202]),
    Tuning::NARROW_DIRECT.and([280, 392, 489, 0, 8, 0, 98, 101]),
    Tuning::WIDE_DIRECT.and([160, 282, 226, 0, 11, 18, 89, 89]),
    Tuning::SMALL.and([247, 463, 489, 0, 8, 14, 156, 180]),
    Tuning::NARROW_REMAINDERS.and([400, 610, 0, 100, 25, 144, 320, 327]),
    Tuning::MIDDLE_REMAINDERS.and([212, 490, 650, 0, 25, 55, 160, 151]),
    Tuning::WRAPPING.and([650, 729, 1571, 0, 44, 178, 296, 201]),
    Tuning::WIDE_REMAINDERS.and([287, 377, 1571, 0, 62, 121, 147, 142]),
    Tuning::BYTES.and([282, 954, 489, 0, 7, 0, 370, 202]),
];
