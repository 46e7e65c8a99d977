// SPDX-License-Identifier: GPL-2.0

//! Safe interfaces to the parts of the kernel that the `kernel` crate does not cover.
//!
//! They know nothing of these chips, and they hold all of the module's `unsafe` code.
//!
//! They touch no field of a kernel structure that differs between releases or configurations, and
//! leave that to `helpers.c`. So what they compile to need not depend on the kernel.

mod binding;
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
