// SPDX-License-Identifier: GPL-2.0

//! This module exports what every file of the driver imports.

pub use crate::{
    alloc::{
        KBox,
        KVVec,
        KVec,
        VVec,
        GFP_KERNEL,
        __GFP_NOWARN, //
    },
    const_assert,
    dev_err,
    dev_info,
    dev_warn,
    error::{
        code::*,
        Error,
        Result, //
    },
    ffi::*,
    module::ThisModule,
    str::CStrExt as _, //
};
pub use core::{
    ffi::CStr,
    pin::Pin, //
};
pub use macros::pin_data;
pub use pin_init::{
    pin_init,
    PinInit, //
};
