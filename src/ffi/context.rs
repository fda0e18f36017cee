//! The handle for one modulus.

use super::causes::{Causes, KeepsCauses};
use super::pointers::{free_handle, new_handle};
use super::status::{fastexp_status, guard};
use crate::context::Context;
use crate::memory::MAX_LEN;

/// The largest n and reserve_len that any function takes: 2^28.
pub const FASTEXP_MAX_LEN: usize = 268_435_456;
const _: () = assert!(FASTEXP_MAX_LEN == MAX_LEN);

/// A modulus, with the tables and scratch memory that calls share.
pub struct fastexp_ctx {
    pub(super) context: Context,
    pub(super) causes: Causes,
}

impl KeepsCauses for fastexp_ctx {
    fn causes(&self) -> &Causes {
        &self.causes
    }
}

/// Makes a context for any modulus from 2 to 2^64 - 1, prime or not, and stores it in *ctx. Tables and
/// scratch grow on demand, so reserve_len may be 0. A reserve_len above 0 builds the tables and scratch for
/// an exponential of that length now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_new(
    ctx: *mut *mut fastexp_ctx,
    modulus: u64,
    reserve_len: usize,
) -> fastexp_status {
    let make = || {
        let context = Context::new(modulus)?;
        context.reserve(reserve_len)?;
        Ok(fastexp_ctx { context, causes: Causes::default() })
    };
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { new_handle(ctx, make) })
}

/// Frees a context and stops its threads. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastexp_ctx_free(ctx: *mut fastexp_ctx) {
    // SAFETY: the caller keeps the header's rules.
    guard(|| unsafe { free_handle(ctx) });
}
