//! The choice of instruction set, made once when the library is loaded.

use std::ffi::CStr;
use std::sync::OnceLock;

#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::portable::Portable;
use super::{Kernel, Simd};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::error::{ErrorCode, Result};

/// The backend of every context. It is `None` if the environment names one that this processor lacks.
static CHOSEN: OnceLock<Option<Backend>> = OnceLock::new();

// SAFETY: each of these sections is a list of such functions, and this one needs nothing but the C library.
/// The loader runs this hook. A later `getenv` would race with a `setenv` on another thread of the host.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
#[cfg_attr(all(unix, not(target_vendor = "apple")), unsafe(link_section = ".init_array"))]
static ON_LOAD: extern "C" fn() = {
    extern "C" fn choose() {
        CHOSEN.get_or_init(Backend::read_environment);
    }
    choose
};

/// A type that has a form for each instruction set.
pub trait PerBackend {
    type On<S: Simd>;
}

/// The form of `T` for one instruction set, which is chosen at run time.
pub enum OnBackend<T: PerBackend> {
    Portable(T::On<Portable<4, 2>>),
    /// The width of AVX-512 in software, so that every machine tests it.
    #[cfg(test)]
    Portable16(T::On<Portable<16, 8>>),
    #[cfg(target_arch = "x86_64")]
    Avx2(T::On<Avx2>),
    #[cfg(target_arch = "x86_64")]
    Avx512(T::On<Avx512>),
    #[cfg(target_arch = "aarch64")]
    Neon(T::On<Neon>),
}

/// The [`PerBackend`] whose form for an instruction set is that instruction set.
pub enum Itself {}

impl PerBackend for Itself {
    type On<S: Simd> = S;
}

/// An instruction set that this processor has.
pub type Backend = OnBackend<Itself>;

impl Clone for Backend {
    fn clone(&self) -> Self {
        *self
    }
}

impl Copy for Backend {}

impl Backend {
    /// Lists the backends that this processor can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let backends = [
            #[cfg(test)]
            Some(Self::Portable16(Portable)),
            Some(Self::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            Some(Self::Neon(Neon)),
        ];
        backends.into_iter().flatten()
    }

    /// Returns the backend that `FASTEXP_BACKEND` named when the library was loaded, or the best one if the
    /// variable was unset or empty.
    pub fn from_environment() -> Result<Self> {
        // The linker keeps the hook only if something refers to it.
        std::hint::black_box(&ON_LOAD);
        CHOSEN.get_or_init(Self::read_environment).ok_or(ErrorCode::Argument)
    }

    /// Returns the fastest available backend that `FASTEXP_BACKEND` allows.
    fn read_environment() -> Option<Self> {
        // `std::env::var_os` allocates, and would abort if that failed.
        // SAFETY: `getenv` returns null or a C string that lives until the environment changes,
        // which no program may do while it loads a library.
        let name = unsafe {
            let name = libc::getenv(c"FASTEXP_BACKEND".as_ptr());
            (!name.is_null()).then(|| CStr::from_ptr(name))
        };
        let name = name.filter(|name| !name.is_empty());
        Self::available().filter(|backend| name.is_none_or(|name| name == backend.name())).last()
    }

    /// Runs `work` with the instruction set enabled, for plain loops that the compiler vectorises.
    #[inline(always)]
    pub fn vectorize<K: Kernel, R>(self, work: impl FnOnce() -> R) -> R {
        with_simd!(self, simd => simd.vectorize::<K, R>(work))
    }

    /// Returns the instruction set's [`Simd::IS_FUSED`].
    #[inline]
    pub fn is_fused(self) -> bool {
        fn is_fused<S: Simd>(_: S) -> bool {
            S::IS_FUSED
        }
        with_simd!(self, simd => is_fused(simd))
    }

    #[inline]
    pub fn register_bytes(self) -> usize {
        fn bytes<S: Simd>(_: S) -> usize {
            size_of::<S::Reg>()
        }
        with_simd!(self, simd => bytes(simd))
    }

    /// Returns the name by which `FASTEXP_BACKEND` chooses this backend.
    pub fn name(self) -> &'static CStr {
        match self {
            Self::Portable(_) => c"portable",
            #[cfg(test)]
            Self::Portable16(_) => c"portable16",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => c"avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => c"avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => c"neon",
        }
    }
}

/// Evaluates an expression that is generic in `$simd`, the content of an [`OnBackend`]. It may use
/// `$wrap` to make another for the same instruction set.
macro_rules! with_simd {
    ($backend:expr, $simd:ident $(, $wrap:ident)? => $body:expr) => {
        match $backend {
            $crate::lanes::OnBackend::Portable($simd) => {
                $(let $wrap = $crate::lanes::OnBackend::Portable;)?
                $body
            }
            #[cfg(test)]
            $crate::lanes::OnBackend::Portable16($simd) => {
                $(let $wrap = $crate::lanes::OnBackend::Portable16;)?
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::OnBackend::Avx2($simd) => {
                $(let $wrap = $crate::lanes::OnBackend::Avx2;)?
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::OnBackend::Avx512($simd) => {
                $(let $wrap = $crate::lanes::OnBackend::Avx512;)?
                $body
            }
            #[cfg(target_arch = "aarch64")]
            $crate::lanes::OnBackend::Neon($simd) => {
                $(let $wrap = $crate::lanes::OnBackend::Neon;)?
                $body
            }
        }
    };
}
pub(crate) use with_simd;
