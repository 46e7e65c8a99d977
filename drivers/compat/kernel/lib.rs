// SPDX-License-Identifier: GPL-2.0

//! This crate provides the items of Linux 7.3's `kernel` crate that the driver uses, for kernels
//! without that crate.
//!
//! The items have the same names and the same behaviour, and are built on the kernel's C interface.
//! The real crate is the reference. An item is added here when the driver needs it, and is removed
//! when the driver no longer does.

#![no_std]
#![allow(internal_features)]
#![feature(cfi_encoding, core_intrinsics, derive_coerce_pointee)]

pub mod alloc;
pub mod bindings;
pub mod device;
pub mod device_id;
pub mod devres;
pub mod driver;
pub mod error;
pub mod ffi;
pub mod i2c;
pub mod module;
pub mod of;
pub mod prelude;
mod print;
pub mod regulator;
pub mod str;
pub mod sync;
pub mod time;
pub mod types;

pub use core::fmt;

/// Fails the build unless a constant condition holds.
#[macro_export]
macro_rules! const_assert {
    ($condition:expr) => {
        const { assert!($condition) }
    };
}
