//! Crossovers between algorithms, from `cargo bench --bench crossovers` with AVX2 on a Zen 3, and with
//! AVX-512 on a Zen 4. Narrower backends take the values for AVX2. Those of `FULL_WORDS` are both from the
//! Zen 4.

use crate::ring::{Dot, Modulus};

/// The size of an AVX-512 register.
const AVX512_BYTES: usize = 64;

/// The crossovers for one class of moduli on one backend.
#[derive(Clone)]
pub struct Tuning {
    /// Up to this length, a series comes from its quadratic recurrence. It is at least one block.
    pub quadratic: usize,
    /// Up to this length, an inverse comes from schoolbook products, if they are vectorised.
    pub doubling: usize,
    /// Up to this length, the relaxed exponential beats the exponential by blocks.
    pub relaxed: usize,
    /// Up to this many non-zero terms, a recurrence over them beats any transform.
    pub sparse: usize,
    /// Up to this many consecutive terms, a dense recurrence beats any transform.
    pub short: usize,
    /// Up to this length of the shorter factor, the schoolbook product wins. The limit is half as much for a
    /// lopsided product, and a third more for the low half alone. It leaves the rounded product out of account.
    pub schoolbook: usize,
    /// Up to this length, baby steps and giant steps compose faster than Graeffe steps.
    pub composition: usize,
    /// The most blocks whose sums go one by one, once their spectra outgrow the cache.
    pub uncached_blocks: usize,
    /// The most blocks out of the cache, if their sums go in tiles.
    pub tiled_blocks: usize,
    /// The value of `tiled_blocks` for the exponential of a long h, whose sums are short.
    pub tiled_exp_blocks: usize,
}

impl Tuning {
    /// Returns the crossovers for this `modulus`. `is_direct` says that it is a transform prime itself.
    pub fn of(modulus: &Modulus, is_direct: bool, register_bytes: usize) -> &'static Self {
        let class = match modulus.dot {
            Dot::Bits8 => &BYTES,
            Dot::Bits16 => &TINY,
            _ if is_direct && modulus.is_narrow() => &NARROW_DIRECT,
            _ if is_direct && modulus.value < 1 << 31 => &FULL_WORDS,
            _ if is_direct => &WIDE_DIRECT,
            Dot::Bits32 if modulus.is_narrow() => &SMALL,
            Dot::Bits32 | Dot::Montgomery => &NARROW_REMAINDERS,
            Dot::Doubles => &MIDDLE_REMAINDERS,
            Dot::Bits64 => &WRAPPING,
            Dot::Limbs => &WIDE_REMAINDERS,
        };
        if register_bytes >= AVX512_BYTES { &class.avx512 } else { &class.avx2 }
    }

    // These constants are the values for AVX2. The statics of the same names say which moduli take them.
    pub const NARROW_DIRECT: Self = Self {
        quadratic: 240,
        doubling: 290,
        relaxed: 550,
        sparse: 11,
        short: 44,
        schoolbook: 88,
        composition: 140,
        uncached_blocks: 20,
        tiled_blocks: 20,
        tiled_exp_blocks: 32,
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
    const FULL_WORDS: Self = Self {
        doubling: 195,
        relaxed: 282,
        sparse: 7,
        short: 7,
        schoolbook: 49,
        composition: 79,
        ..Self::WIDE_DIRECT
    };
    const NARROW_REMAINDERS: Self = Self {
        quadratic: 400,
        doubling: 540,
        relaxed: 900,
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
        sparse: 56,
        short: 88,
        schoolbook: 100,
        composition: 160,
        uncached_blocks: 12,
        tiled_blocks: 32,
        tiled_exp_blocks: 32,
    };
}

/// The crossovers of one class of moduli, for each width of register.
struct ByWidth {
    avx2: Tuning,
    avx512: Tuning,
}

/// Moduli whose schoolbook sums go in 16 bits.
static TINY: ByWidth = ByWidth {
    avx2: Tuning::TINY,
    avx512: Tuning {
        quadratic: 223,
        doubling: 600,
        relaxed: 489,
        sparse: 6,
        short: 0,
        schoolbook: 209,
        composition: 202,
        tiled_blocks: 32,
        ..Tuning::TINY
    },
};

/// Transform primes below 2^30.
static NARROW_DIRECT: ByWidth = ByWidth {
    avx2: Tuning::NARROW_DIRECT,
    avx512: Tuning {
        quadratic: 222,
        doubling: 277,
        relaxed: 690,
        sparse: 6,
        short: 0,
        schoolbook: 87,
        composition: 113,
        tiled_blocks: 32,
        ..Tuning::NARROW_DIRECT
    },
};

/// Transform primes between 2^30 and 2^31, whose transforms go in 32-bit lanes and whose sums go in doubles.
static FULL_WORDS: ByWidth = ByWidth {
    avx2: Tuning::FULL_WORDS,
    avx512: Tuning {
        quadratic: 100,
        doubling: 158,
        relaxed: 226,
        sparse: 8,
        short: 8,
        schoolbook: 49,
        composition: 79,
        tiled_blocks: 32,
        ..Tuning::FULL_WORDS
    },
};

/// Transform primes from 2^31 up.
static WIDE_DIRECT: ByWidth = ByWidth {
    avx2: Tuning::WIDE_DIRECT,
    avx512: Tuning {
        quadratic: 100,
        doubling: 177,
        relaxed: 284,
        sparse: 13,
        short: 9,
        schoolbook: 70,
        composition: 89,
        tiled_blocks: 32,
        ..Tuning::WIDE_DIRECT
    },
};

/// Other moduli below 2^30 whose schoolbook sums go in 32 bits.
static SMALL: ByWidth = ByWidth {
    avx2: Tuning::SMALL,
    avx512: Tuning {
        quadratic: 196,
        doubling: 367,
        relaxed: 489,
        sparse: 6,
        short: 7,
        schoolbook: 98,
        composition: 160,
        tiled_blocks: 32,
        ..Tuning::SMALL
    },
};

/// Other moduli whose schoolbook sums go in 32 bits, or by Montgomery's reduction.
static NARROW_REMAINDERS: ByWidth = ByWidth {
    avx2: Tuning::NARROW_REMAINDERS,
    avx512: Tuning {
        quadratic: 448,
        doubling: 484,
        relaxed: 634,
        sparse: 19,
        short: 128,
        schoolbook: 320,
        composition: 327,
        tiled_blocks: 32,
        ..Tuning::NARROW_REMAINDERS
    },
};

/// Other moduli whose schoolbook sums go in doubles.
static MIDDLE_REMAINDERS: ByWidth = ByWidth {
    avx2: Tuning::MIDDLE_REMAINDERS,
    avx512: Tuning {
        quadratic: 188,
        doubling: 490,
        relaxed: 650,
        sparse: 25,
        short: 55,
        schoolbook: 160,
        composition: 169,
        tiled_blocks: 32,
        ..Tuning::MIDDLE_REMAINDERS
    },
};

/// Other moduli whose schoolbook sums go in 64 bits.
static WRAPPING: ByWidth = ByWidth {
    avx2: Tuning::WRAPPING,
    avx512: Tuning {
        quadratic: 459,
        doubling: 649,
        relaxed: 1571,
        sparse: 27,
        short: 99,
        schoolbook: 166,
        composition: 201,
        tiled_blocks: 32,
        ..Tuning::WRAPPING
    },
};

/// Other moduli, whose schoolbook sums go in limbs.
static WIDE_REMAINDERS: ByWidth = ByWidth {
    avx2: Tuning::WIDE_REMAINDERS,
    avx512: Tuning {
        quadratic: 202,
        doubling: 266,
        relaxed: 1571,
        sparse: 43,
        short: 60,
        schoolbook: 73,
        composition: 159,
        tiled_blocks: 32,
        ..Tuning::WIDE_REMAINDERS
    },
};

/// The moduli 2 and 3, whose long schoolbook products go in bytes.
static BYTES: ByWidth = ByWidth {
    avx2: Tuning::BYTES,
    avx512: Tuning {
        quadratic: 223,
        doubling: 954,
        relaxed: 489,
        sparse: 6,
        short: 0,
        schoolbook: 329,
        composition: 320,
        tiled_blocks: 32,
        ..Tuning::BYTES
    },
};
