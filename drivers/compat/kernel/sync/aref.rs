// SPDX-License-Identifier: GPL-2.0

//! This module provides references to C objects that have a reference count of their own.

use core::{
    ops::Deref,
    ptr::NonNull, //
};

/// An object that lives until its count falls to zero.
///
/// # Safety
///
/// The object must stay valid from each [`Self::inc_ref`] to the matching [`Self::dec_ref`].
pub unsafe trait AlwaysRefCounted {
    /// Increments the reference count.
    fn inc_ref(&self);

    /// Decrements the reference count.
    ///
    /// # Safety
    ///
    /// The caller must be counted, and must not use the object again.
    unsafe fn dec_ref(this: NonNull<Self>);
}

/// A counted reference to an object.
///
/// # Invariants
///
/// The object's count includes `self`.
pub struct ARef<T: AlwaysRefCounted>(NonNull<T>);

// SAFETY: Any user's thread may use the object, and the last one releases it.
unsafe impl<T: AlwaysRefCounted + Send + Sync> Send for ARef<T> {}

// SAFETY: As for `Send`, since a `&T` can be made into a new user.
unsafe impl<T: AlwaysRefCounted + Send + Sync> Sync for ARef<T> {}

impl<T: AlwaysRefCounted> ARef<T> {
    /// Takes over a reference from C.
    ///
    /// # Safety
    ///
    /// The caller must hand over one count of the object.
    pub unsafe fn from_raw(object: NonNull<T>) -> Self {
        Self(object)
    }
}

impl<T: AlwaysRefCounted> From<&T> for ARef<T> {
    fn from(object: &T) -> Self {
        object.inc_ref();
        Self(object.into())
    }
}

impl<T: AlwaysRefCounted> Deref for ARef<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { self.0.as_ref() }
    }
}

impl<T: AlwaysRefCounted> Drop for ARef<T> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { T::dec_ref(self.0) }
    }
}
