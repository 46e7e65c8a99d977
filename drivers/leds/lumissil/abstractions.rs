// SPDX-License-Identifier: GPL-2.0

//! This module has safe interfaces to the parts of the kernel that the `kernel` crate does not
//! cover.
//!
//! They are not specific to these chips, and they hold all of the module's `unsafe` code.
//!
//! They access no field of a kernel structure whose layout differs between releases or
//! configurations. `helpers.c` does that for them. So their compiled code does not depend on the
//! kernel.

mod binding;
pub(crate) mod debug;
pub(crate) mod device;
pub(crate) mod driver;
pub(crate) mod gpio;
pub(crate) mod heap;
mod helpers;
pub(crate) mod i2c;
pub(crate) mod irq;
pub(crate) mod led;
pub(crate) mod peers;
pub(crate) mod progress;
pub(crate) mod runtime_pm;
pub(crate) mod sysfs;
pub(crate) mod work;
