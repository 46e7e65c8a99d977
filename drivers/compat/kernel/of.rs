// SPDX-License-Identifier: GPL-2.0

//! This module defines the tables that match devices by `compatible`.

use crate::{
    device_id::{
        padded,
        Row,
        Table, //
    },
    prelude::*, //
};
use core::marker::PhantomData;

#[doc(hidden)]
pub type RawId = crate::bindings::of_device_id;

/// What [`of_device_table!`](crate::of_device_table) defines.
pub type IdTable<T> = &'static Table<RawId, T>;

/// A `compatible` string.
pub struct DeviceId(#[doc(hidden)] pub &'static CStr);

impl DeviceId {
    /// Names a device.
    pub const fn new(compatible: &'static CStr) -> Self {
        Self(compatible)
    }

    #[doc(hidden)]
    pub const fn row<T>(self, info: &'static T) -> Row<RawId, T> {
        let raw = RawId {
            compatible: padded(self.0),
            data: core::ptr::from_ref(info).cast(),
            ..pin_init::zeroed()
        };
        Row(raw, PhantomData)
    }
}

/// Defines an [`IdTable`], and the aliases that load the module for it.
#[macro_export]
macro_rules! of_device_table {
    ($($table:tt)*) => { $crate::device_table!(of, b"of:N*T*C", [b"", b"C*"], $($table)*); };
}
