//! Huge pages, and what a new thread needs.

use std::ffi::{CStr, c_int, c_void};
use std::mem;
use std::ptr::{self, NonNull};

/// The size of a huge page, in bytes.
const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory on huge pages, which spare a first call nearly all its page faults. The advice
/// would stay on memory from `malloc` after it is freed, so this is a mapping of our own.
pub struct Mapping {
    start: *mut c_void,
    len: usize,
}

impl Mapping {
    /// Returns the size to map for `bytes`, if they fill a huge page. The last page is made whole if that
    /// wastes less than half of it, and less than a quarter of the bytes.
    pub fn suited_size(bytes: usize) -> Option<usize> {
        let padded = bytes.checked_next_multiple_of(HUGE_PAGE)?;
        let tolerated_waste = bytes.min(2 * HUGE_PAGE) / 4;
        let size = if padded - bytes < tolerated_waste { padded } else { bytes };
        (size >= HUGE_PAGE).then_some(size)
    }

    /// Maps `bytes`, and returns the mapping with their start, which is aligned to a huge page.
    pub fn new(bytes: usize) -> Option<(Self, NonNull<u8>)> {
        let len = bytes.checked_add(HUGE_PAGE)?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the kernel chooses the address, so nothing is replaced.
        let start = unsafe { libc::mmap(ptr::null_mut(), len, access, kind, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        let aligned = start.map_addr(|address| address.next_multiple_of(HUGE_PAGE));
        // SAFETY: the range lies in the new mapping, and the advice changes no contents. A refusal is
        // harmless.
        unsafe { libc::madvise(aligned, bytes / HUGE_PAGE * HUGE_PAGE, libc::MADV_HUGEPAGE) };
        Some((Self { start, len }, NonNull::new(aligned.cast())?))
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `new` mapped exactly this range.
        unsafe { libc::munmap(self.start, self.len) };
    }
}

/// Names a new thread, and lets it run wherever the main thread may: it would otherwise share the
/// one core of a pinned creator.
pub fn set_up_thread(name: &CStr) {
    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: the sets are plain bits of the size given, and the name is a short C string. Only this
    // thread is changed, and a refusal leaves it as it was.
    unsafe {
        libc::pthread_setname_np(libc::pthread_self(), name.as_ptr());
        let mut own: libc::cpu_set_t = mem::zeroed();
        let mut main: libc::cpu_set_t = mem::zeroed();
        if libc::sched_getaffinity(0, size, &mut own) == 0
            && libc::sched_getaffinity(libc::getpid(), size, &mut main) == 0
        {
            for cpu in 0..8 * size {
                if libc::CPU_ISSET(cpu, &main) {
                    libc::CPU_SET(cpu, &mut own);
                }
            }
            libc::sched_setaffinity(0, size, &own);
        }
    }
}

/// Returns the size of the thread-local storage of the program and its libraries, which glibc takes out of a
/// new thread's stack.
pub fn thread_local_bytes() -> usize {
    /// Adds the thread-local storage of one loaded object to `total`.
    unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _size: usize, total: *mut c_void) -> c_int {
        // SAFETY: the loader passes an object with that many headers, and our own counter.
        unsafe {
            for header in (0..(*object).dlpi_phnum.into()).map(|i| *(*object).dlpi_phdr.add(i)) {
                if header.p_type == libc::PT_TLS {
                    *total.cast::<usize>() += (header.p_memsz + 2 * header.p_align) as usize;
                }
            }
        }
        0
    }

    let mut total = 0usize;
    // SAFETY: `add` has the signature that the loader calls, and `total` outlives the walk.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut total).cast()) };
    total
}
