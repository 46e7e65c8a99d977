// SPDX-License-Identifier: GPL-2.0

//! This module writes lines to the kernel's log, and handles a panic.

use crate::{
    bindings,
    device::{
        Device,
        DeviceContext, //
    },
    str::Formatter, //
};
use core::{
    fmt::{
        self,
        Write, //
    },
    panic::PanicInfo,
    ptr, //
};

/// Without `CONFIG_RUST`, `printk` cannot call Rust's formatting. So a line passes through the
/// stack, and is cut at this length.
const LINE_SIZE: usize = 512;

/// # Safety
///
/// `device` must be valid or null.
#[inline(never)]
unsafe fn print(device: *const bindings::device, level: u8, text: fmt::Arguments<'_>) {
    let mut line = [0; LINE_SIZE];
    let _ = Formatter::new(&mut line[..LINE_SIZE - 1]).write_fmt(text);
    // What `KERN_ERR` and its like expand to.
    let level = [1, b'0' + level, 0];
    // SAFETY: `device` is valid or null, and both arrays end in a zero.
    unsafe { bindings::shim_dev_print(level.as_ptr(), device, line.as_ptr()) }
}

impl<Ctx: DeviceContext> Device<Ctx> {
    #[doc(hidden)]
    pub fn print(&self, level: u8, text: fmt::Arguments<'_>) {
        // SAFETY: `self` is a valid device.
        unsafe { print(self.as_raw(), level, text) }
    }
}

/// Logs an error about a device.
#[macro_export]
macro_rules! dev_err {
    ($device:expr, $($text:tt)*) => { $device.print(3, format_args!($($text)*)) };
}

/// Logs a warning about a device.
#[macro_export]
macro_rules! dev_warn {
    ($device:expr, $($text:tt)*) => { $device.print(4, format_args!($($text)*)) };
}

/// Logs an informational line about a device.
#[macro_export]
macro_rules! dev_info {
    ($device:expr, $($text:tt)*) => { $device.print(6, format_args!($($text)*)) };
}

/// Ends in an oops, as a panic in the real crate does. A trap serves in place of a call to `BUG()`,
/// because objtool cannot know that such a function of ours does not return.
#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    // SAFETY: The device may be null.
    unsafe { print(ptr::null(), 0, format_args!("rust_kernel: {info}\n")) };
    core::intrinsics::abort()
}
