//! The floating-point mode that the arithmetic assumes.
//!
//! A C caller may round upwards, flush subnormal numbers or trap on inexact results. Modular
//! products in doubles are exact only under rounding to nearest, and no trap may reach the caller.

/// Holds the default mode, and gives the thread its own mode and flags back when dropped.
pub struct DefaultFloatMode {
    saved: control::Word,
}

impl DefaultFloatMode {
    /// Saves the thread's mode and flags, and switches to the default mode if they differ from it.
    #[inline]
    pub fn enter() -> Self {
        let saved = control::read();
        if saved & !control::FLAGS != control::DEFAULT {
            control::write(control::DEFAULT);
        }
        Self { saved }
    }
}

impl Drop for DefaultFloatMode {
    #[inline]
    fn drop(&mut self) {
        if control::read() != self.saved {
            control::write(self.saved);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    /// The register MXCSR.
    pub type Word = u32;
    /// The default mode masks all traps, rounds to nearest and keeps subnormal numbers.
    pub const DEFAULT: Word = 0x1f80;
    /// The bits that record exceptions, and are no part of the mode.
    pub const FLAGS: Word = 0x3f;

    pub fn read() -> Word {
        let mut word: Word = 0;
        // SAFETY: the instruction only stores four bytes into `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: this loads the mode that Rust assumes, or the one that the caller ran under.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    /// FPCR in the low half, and FPSR, which holds the flags, in the high one.
    pub type Word = u64;
    pub const DEFAULT: Word = 0;
    pub const FLAGS: Word = !0 << 32;

    pub fn read() -> Word {
        let mode: Word;
        let flags: Word;
        // SAFETY: this reads two registers that every program may read.
        unsafe {
            asm!(
                "mrs {}, fpcr",
                "mrs {}, fpsr",
                out(reg) mode,
                out(reg) flags,
                options(nostack, preserves_flags),
            )
        };
        mode | flags << 32
    }

    pub fn write(word: Word) {
        // SAFETY: this loads the mode that Rust assumes, or the one that the caller ran under.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) word & !FLAGS, in(reg) word >> 32, options(nostack))
        };
    }
}

/// Elsewhere the caller has to keep the default mode.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u32;
    pub const DEFAULT: Word = 0;
    pub const FLAGS: Word = 0;

    pub fn read() -> Word {
        DEFAULT
    }

    pub fn write(_: Word) {}
}
