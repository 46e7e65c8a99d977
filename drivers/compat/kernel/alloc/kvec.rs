// SPDX-License-Identifier: GPL-2.0

//! This module provides arrays that grow.

use super::{
    allocate,
    free,
    AllocError,
    Allocator,
    Flags,
    KVmalloc,
    Kmalloc,
    Vmalloc, //
};
use core::{
    marker::PhantomData,
    ops::{
        Deref,
        DerefMut, //
    },
    ptr::{
        self,
        NonNull, //
    },
    slice, //
};

/// An array in memory from `A`.
///
/// # Invariants
///
/// Unless `capacity` is 0, `self` owns an allocation for that many values at `start`. The first
/// `len` of them are valid.
pub struct Vec<T, A: Allocator> {
    start: NonNull<T>,
    len: usize,
    capacity: usize,
    _owns: PhantomData<(T, A)>,
}

/// A [`Vec`] from `kmalloc`.
pub type KVec<T> = Vec<T, Kmalloc>;

/// A [`Vec`] from `vmalloc`.
pub type VVec<T> = Vec<T, Vmalloc>;

/// A [`Vec`] from `kvmalloc`.
pub type KVVec<T> = Vec<T, KVmalloc>;

/// The array was full. This holds the value that did not fit.
pub struct PushError<T>(pub T);

// SAFETY: An array owns its values, and can be freed from any thread.
unsafe impl<T: Send, A: Allocator> Send for Vec<T, A> {}

// SAFETY: A shared array gives only `&T`.
unsafe impl<T: Sync, A: Allocator> Sync for Vec<T, A> {}

impl<T, A: Allocator> Unpin for Vec<T, A> {}

impl<T, A: Allocator> Vec<T, A> {
    /// Returns an empty array, which holds no memory.
    pub const fn new() -> Self {
        Self {
            start: NonNull::dangling(),
            len: 0,
            capacity: 0,
            _owns: PhantomData,
        }
    }

    /// Returns an empty array with room for `capacity` values.
    pub fn with_capacity(capacity: usize, flags: Flags) -> Result<Self, AllocError> {
        let mut this = Self::new();
        if capacity != 0 {
            this.start = allocate::<T, A>(capacity, flags)?;
            this.capacity = capacity;
        }
        Ok(this)
    }

    /// Appends `value`, and grows the array if it is full.
    pub fn push(&mut self, value: T, flags: Flags) -> Result<(), AllocError> {
        if self.len == self.capacity {
            let mut larger = Self::with_capacity((2 * self.capacity).max(1), flags)?;
            // SAFETY: `larger` is new and large enough. The values are moved and not copied,
            // because `self.len` becomes 0.
            unsafe { larger.start.copy_from_nonoverlapping(self.start, self.len) };
            larger.len = core::mem::take(&mut self.len);
            *self = larger;
        }
        self.push_within_capacity(value).map_err(|_| AllocError)
    }

    /// Appends `value` if there is room.
    pub fn push_within_capacity(&mut self, value: T) -> Result<(), PushError<T>> {
        if self.len == self.capacity {
            return Err(PushError(value));
        }
        // SAFETY: The place after the last value lies within the allocation.
        unsafe { self.start.add(self.len).write(value) };
        self.len += 1;
        Ok(())
    }

    /// Drops the values that `keep` rejects. The others keep their order.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut T) -> bool) {
        let mut kept = 0;
        for index in 0..self.len {
            if keep(&mut self[index]) {
                self.swap(kept, index);
                kept += 1;
            }
        }
        let rejected = ptr::from_mut(&mut self[kept..]);
        self.len = kept;
        // SAFETY: These values are valid, and the array no longer counts them.
        unsafe { rejected.drop_in_place() };
    }
}

impl<T, A: Allocator> Default for Vec<T, A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, A: Allocator> Deref for Vec<T, A> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: By the type invariant.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T, A: Allocator> DerefMut for Vec<T, A> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: By the type invariant.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<'a, T, A: Allocator> IntoIterator for &'a Vec<T, A> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T, A: Allocator> Drop for Vec<T, A> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, and neither the values nor the memory are used again.
        unsafe {
            ptr::drop_in_place::<[T]>(&mut **self);
            if self.capacity != 0 {
                free(self.start);
            }
        }
    }
}
