// SPDX-License-Identifier: GPL-2.0

//! This module logs debug lines while the module parameter `debug` is set.
//!
//! Rust's `dev_dbg!` cannot serve users, because it has no dynamic debug and prints only in a
//! kernel with `CONFIG_RUST_DEBUG_ASSERTIONS`. The parameter also works on kernels that are built
//! without `CONFIG_DYNAMIC_DEBUG`.

use super::{
    device::raw_device,
    helpers, //
};
use core::fmt::{
    Arguments,
    Write, //
};
use kernel::{
    device::Device,
    str::Formatter, //
};

/// A longer line is cut.
const LINE_SIZE: usize = 192;

/// Logs `text` about `device` at the level `KERN_DEBUG`.
pub(crate) fn log(device: &Device, text: Arguments<'_>) {
    // SAFETY: The helper has no requirements.
    if !unsafe { helpers::lumissil_is_debugging() } {
        return;
    }
    let mut line = [0; LINE_SIZE];
    let _ = Formatter::new(&mut line[..LINE_SIZE - 1]).write_fmt(text);
    // SAFETY: `device` is valid, and the last byte of `line` is still zero.
    unsafe { helpers::lumissil_log_debug(raw_device(device), line.as_ptr()) }
}
