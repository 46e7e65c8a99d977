// SPDX-License-Identifier: GPL-2.0

//! This module provides shared ownership, counted by a `refcount_t`.

use crate::{
    alloc::{
        allocate,
        free,
        AllocError,
        Flags,
        Kmalloc, //
    },
    bindings,
    prelude::*,
    types::Opaque, //
};
use core::{
    marker::PhantomData,
    ops::Deref,
    ptr::NonNull, //
};

struct Shared<T: ?Sized> {
    owners: Opaque<bindings::refcount_t>,
    value: T,
}

/// One of the owners of a value, which never moves.
///
/// # Invariants
///
/// The pointer leads to a valid allocation, whose `owners` counts `self`.
#[derive(core::marker::CoercePointee)]
#[repr(transparent)]
pub struct Arc<T: ?Sized>(NonNull<Shared<T>>, PhantomData<Shared<T>>);

// SAFETY: Any owner's thread may use the value, and the last one drops it.
unsafe impl<T: ?Sized + Send + Sync> Send for Arc<T> {}

// SAFETY: As for `Send`, since a shared owner can be cloned.
unsafe impl<T: ?Sized + Send + Sync> Sync for Arc<T> {}

impl<T: ?Sized> Unpin for Arc<T> {}

impl<T> Arc<T> {
    /// Moves `value` to the heap.
    pub fn new(value: T, flags: Flags) -> Result<Self, AllocError> {
        Self::pin_init(Ok(value), flags).map_err(|_| AllocError)
    }

    /// Builds a value on the heap.
    pub fn pin_init(init: impl PinInit<T>, flags: Flags) -> Result<Self> {
        let room = allocate::<Shared<T>, Kmalloc>(1, flags)?;
        let shared = room.as_ptr();
        // SAFETY: The allocation is new. The value stays in it until the last owner drops it.
        unsafe {
            bindings::refcount_set((&raw mut (*shared).owners).cast(), 1);
            pin_init::raw_init(&raw mut (*shared).value, init);
        }
        // INVARIANT: Both fields are set, and the count is 1.
        Ok(Self(room, PhantomData))
    }
}

impl<T: ?Sized> Arc<T> {
    fn owners(&self) -> *mut bindings::refcount_t {
        // SAFETY: By the type invariant.
        unsafe { (&raw mut (*self.0.as_ptr()).owners).cast() }
    }
}

impl<T: ?Sized> Deref for Arc<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { &self.0.as_ref().value }
    }
}

impl<T: ?Sized> Clone for Arc<T> {
    fn clone(&self) -> Self {
        // SAFETY: `self` keeps the count above 0. It saturates, and so cannot wrap.
        unsafe { bindings::refcount_inc(self.owners()) };
        Self(self.0, PhantomData)
    }
}

impl<T: ?Sized> Drop for Arc<T> {
    fn drop(&mut self) {
        // SAFETY: `self` owns a reference. If that was the last one, no one else can reach the
        // allocation, and the decrement orders all earlier uses before this one.
        unsafe {
            if bindings::refcount_dec_and_test(self.owners()) {
                self.0.drop_in_place();
                free(self.0);
            }
        }
    }
}
