// SPDX-License-Identifier: GPL-2.0

//! This module defines C's types as the kernel compiles them: `char` is unsigned, and `long` is as
//! wide as a pointer.

#![allow(missing_docs, non_camel_case_types)]

pub use core::ffi::{
    c_int,
    c_uint,
    c_void, //
};

pub type c_char = u8;
pub type c_ulong = usize;
