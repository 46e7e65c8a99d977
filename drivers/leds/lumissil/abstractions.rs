// SPDX-License-Identifier: GPL-2.0

//! Safe interfaces to the parts of the kernel that the `kernel` crate does not cover.
//!
//! They know nothing of these chips, and they hold all of the module's `unsafe` code.

use binding::WhileBound;
use core::{
    marker::PhantomData,
    ptr::{
        self,
        NonNull, //
    }, //
};
use device::{
    raw_device,
    raw_node, //
};
use kernel::{
    bindings,
    container_of,
    device::{
        property::FwNode,
        Bound,
        Device,
        DeviceContext, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    i2c::I2cClient,
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc,
        Mutex, //
    },
    types::Opaque, //
};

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
