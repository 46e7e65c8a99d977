// SPDX-License-Identifier: GPL-2.0

//! This module provides a wrapper for memory that belongs to C.

use core::{
    cell::UnsafeCell,
    marker::PhantomPinned,
    mem::MaybeUninit, //
};

/// A `T` that C may leave uninitialised, change at any time, and keep pointers to.
#[repr(transparent)]
pub struct Opaque<T>(UnsafeCell<MaybeUninit<T>>, PhantomPinned);

impl<T> Opaque<T> {
    /// Starts out with `value`, which is never dropped.
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(MaybeUninit::new(value)), PhantomPinned)
    }

    /// Leaves the contents to C.
    pub const fn uninit() -> Self {
        Self(UnsafeCell::new(MaybeUninit::uninit()), PhantomPinned)
    }

    /// Returns the pointer to pass to C.
    pub const fn get(&self) -> *mut T {
        self.0.get().cast()
    }
}
