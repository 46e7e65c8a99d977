// SPDX-License-Identifier: GPL-2.0

//! This module provides a box, which holds one value on the heap.

use super::{
    allocate,
    free,
    AllocError,
    Flags,
    Kmalloc, //
};
use core::{
    marker::PhantomData,
    ops::{
        Deref,
        DerefMut, //
    },
    ptr::NonNull, //
};

/// A value in memory from `kmalloc`.
///
/// # Invariants
///
/// `self` owns the allocation, and the valid `T` in it.
pub struct KBox<T>(NonNull<T>, PhantomData<T>);

// SAFETY: A box owns its `T`, and can be freed from any thread.
unsafe impl<T: Send> Send for KBox<T> {}

// SAFETY: A shared box gives only `&T`.
unsafe impl<T: Sync> Sync for KBox<T> {}

impl<T> KBox<T> {
    /// Moves `value` to the heap.
    pub fn new(value: T, flags: Flags) -> Result<Self, AllocError> {
        let room = allocate::<T, Kmalloc>(1, flags)?;
        // SAFETY: The allocation is new, and has the size and the alignment of a `T`.
        unsafe { room.write(value) };
        Ok(Self(room, PhantomData))
    }
}

impl<T> Deref for KBox<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { self.0.as_ref() }
    }
}

impl<T> DerefMut for KBox<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: By the type invariant.
        unsafe { self.0.as_mut() }
    }
}

impl<T> Drop for KBox<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, and neither is used again.
        unsafe {
            self.0.drop_in_place();
            free(self.0);
        }
    }
}
