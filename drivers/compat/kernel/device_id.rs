// SPDX-License-Identifier: GPL-2.0

//! This module defines the tables of the devices that a driver binds.

use crate::prelude::*;
use core::marker::PhantomData;

/// A row of a bus's table, in C's layout `Raw`.
///
/// # Invariants
///
/// The row is all zeros, or its data points to a static `T`.
#[repr(transparent)]
pub struct Row<Raw, T: 'static>(pub(crate) Raw, pub(crate) PhantomData<&'static T>);

// SAFETY: A row is constant, and gives only a `&T`.
unsafe impl<Raw, T: Sync> Sync for Row<Raw, T> {}

/// Rows for C to search.
///
/// # Invariants
///
/// The last row is all zeros.
pub struct Table<Raw: 'static, T: 'static>(&'static [Row<Raw, T>]);

impl<Raw: pin_init::Zeroable, T> Table<Raw, T> {
    #[doc(hidden)]
    pub const END: Row<Raw, T> = Row(pin_init::zeroed(), PhantomData);

    /// # Safety
    ///
    /// The last row must be [`Self::END`].
    #[doc(hidden)]
    pub const unsafe fn new(rows: &'static [Row<Raw, T>]) -> Self {
        Self(rows)
    }

    pub(crate) fn as_ptr(&self) -> *const Raw {
        self.0.as_ptr().cast()
    }
}

/// Returns `name` as the C array of a row. The build fails if it does not fit.
pub(crate) const fn padded<const N: usize>(name: &CStr) -> [c_char; N] {
    assert!(name.count_bytes() < N);
    crate::module::join(&[name.to_bytes()])
}

/// Defines a table, with an alias for each row and suffix.
///
/// modpost would make the aliases from a symbol whose name differs between releases. Their own form
/// is fixed, as user space matches it.
#[doc(hidden)]
#[macro_export]
macro_rules! device_table {
    (
        $bus:ident, $prefix:literal, $suffixes:tt,
        $name:ident, $type:ty, [$(($id:expr, $info:expr)),* $(,)?]
    ) => {
        static $name: $crate::device_id::Table<$crate::$bus::RawId, $type> = {
            const ROWS: &[$crate::device_id::Row<$crate::$bus::RawId, $type>] =
                &[$($id.row(&$info),)* $crate::device_id::Table::END];
            // SAFETY: The last row is the terminator.
            unsafe { $crate::device_id::Table::new(ROWS) }
        };
        $($crate::device_table!(@aliases $prefix, $id, $suffixes);)*
    };
    (@aliases $prefix:literal, $id:expr, [$($suffix:literal),*]) => {
        $($crate::modinfo!(b"alias=", $prefix, $id.0.to_bytes(), $suffix);)*
    };
}
