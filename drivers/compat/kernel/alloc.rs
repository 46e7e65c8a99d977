// SPDX-License-Identifier: GPL-2.0

//! This module allocates heap memory from the kernel's allocators. Every allocation can fail.

use crate::{
    bindings,
    prelude::*, //
};
use core::{
    alloc::Layout,
    ops::BitOr,
    ptr::NonNull, //
};

mod kbox;
mod kvec;
pub use kbox::KBox;
pub use kvec::{
    KVVec,
    KVec,
    PushError,
    VVec,
    Vec, //
};

/// There was no memory.
pub struct AllocError;

/// How an allocation may be met. The bits of `gfp_t` differ between kernels, and so stay in C.
#[derive(Clone, Copy)]
pub struct Flags {
    is_quiet: bool,
}

/// It may sleep.
pub const GFP_KERNEL: Flags = Flags { is_quiet: false };

/// A failure is not logged.
pub const __GFP_NOWARN: Flags = Flags { is_quiet: true };

impl BitOr for Flags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            is_quiet: self.is_quiet || other.is_quiet,
        }
    }
}

/// One of the kernel's allocators.
///
/// # Safety
///
/// `ALLOCATE` must take any arguments. It must return null, or that many new bytes that are
/// aligned for a `u64` and that `kvfree` takes back.
pub unsafe trait Allocator {
    /// The C function.
    const ALLOCATE: unsafe extern "C" fn(usize, bool) -> *mut c_void;
}

macro_rules! allocator {
    ($(#[$doc:meta])* $name:ident = $function:path) => {
        $(#[$doc])*
        pub struct $name;

        // SAFETY: The kernel's allocators all keep that promise.
        unsafe impl Allocator for $name {
            const ALLOCATE: unsafe extern "C" fn(usize, bool) -> *mut c_void = $function;
        }
    };
}
allocator! {
    /// Physically contiguous memory, which suits DMA.
    Kmalloc = bindings::shim_kmalloc
}
allocator! {
    /// Whole pages.
    Vmalloc = bindings::shim_vmalloc
}
allocator! {
    /// [`Kmalloc`], or failing that [`Vmalloc`].
    KVmalloc = bindings::shim_kvmalloc
}

/// Returns room for `count` values, to be given to [`free`]. `count` must not be 0.
pub(crate) fn allocate<T, A: Allocator>(
    count: usize,
    flags: Flags,
) -> Result<NonNull<T>, AllocError> {
    const_assert!(size_of::<T>() != 0 && align_of::<T>() <= align_of::<u64>());

    let layout = Layout::array::<T>(count).map_err(|_| AllocError)?;
    // SAFETY: By the promise of `Allocator`.
    NonNull::new(unsafe { A::ALLOCATE(layout.size(), flags.is_quiet) }.cast()).ok_or(AllocError)
}

/// # Safety
///
/// `room` must come from [`allocate`], and must not be used again.
pub(crate) unsafe fn free<T: ?Sized>(room: NonNull<T>) {
    // SAFETY: By the safety requirements.
    unsafe { bindings::kvfree(room.as_ptr().cast()) }
}
