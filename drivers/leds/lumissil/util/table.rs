// SPDX-License-Identifier: GPL-2.0

//! This module provides an array whose length is set at probe, and whose indexing cannot panic.

use super::Key;
use crate::abstractions::heap;
use core::{
    marker::PhantomData,
    ops::{
        Index,
        IndexMut, //
    }, //
};

/// An allocation has failed.
#[derive(Debug)]
pub(crate) struct NoMemory;

/// Holds a value for each key below its length. All higher keys share one spare value, so they
/// cannot change another key's value. Writing the spare is a bug in the driver, and logs a warning.
pub(crate) struct Table<K, T> {
    values: heap::Array<T>,
    spare: T,
    _key: PhantomData<K>,
}

impl<K, T: Default> Table<K, T> {
    pub(crate) fn new(len: impl Into<usize>) -> Result<Self, NoMemory> {
        Ok(Self {
            values: heap::array(len.into()).ok_or(NoMemory)?,
            spare: T::default(),
            _key: PhantomData,
        })
    }

    /// Returns `len` values from `first` on, or none if there are fewer.
    pub(crate) fn run(&self, first: usize, len: u8) -> &[T] {
        self.values
            .get(first..first + usize::from(len))
            .unwrap_or_default()
    }

    /// Overwrites the values from `first` on.
    pub(crate) fn copy_run(&mut self, first: usize, values: &[T])
    where
        T: Copy,
    {
        match self.values.get_mut(first..first + values.len()) {
            Some(run) => run.copy_from_slice(values),
            None => heap::warn_of_write_out_of_bounds(),
        }
    }

    pub(crate) fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    fn index(&self, key: K) -> &T {
        self.values.get(key.index()).unwrap_or(&self.spare)
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    fn index_mut(&mut self, key: K) -> &mut T {
        self.values.get_mut(key.index()).unwrap_or_else(|| {
            heap::warn_of_write_out_of_bounds();
            &mut self.spare
        })
    }
}
