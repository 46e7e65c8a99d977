// SPDX-License-Identifier: GPL-2.0

//! This module hands values to the driver core as device resources.

use crate::{
    alloc::{
        allocate,
        free,
        Flags,
        Kmalloc, //
    },
    bindings,
    device::{
        Bound,
        Device, //
    },
    error::to_result,
    prelude::*, //
};
use core::ptr::NonNull;

/// Drops `data` when `device` is unbound, or at once if this fails.
pub fn register<T: Send + 'static>(device: &Device<Bound>, data: T, flags: Flags) -> Result {
    /// # Safety
    ///
    /// `data` must come from [`allocate`] and hold a valid `T`. It must not be used again.
    unsafe extern "C" fn release<T>(data: *mut c_void) {
        // SAFETY: By the safety requirements.
        unsafe {
            let data = NonNull::new_unchecked(data.cast::<T>());
            data.drop_in_place();
            free(data);
        }
    }

    let place = allocate::<T, Kmalloc>(1, flags)?;
    // SAFETY: The allocation is new, and `device` is bound. The driver core calls `release` exactly
    // once, in any thread, which `T: Send` allows.
    to_result(unsafe {
        place.write(data);
        bindings::devm_add_action_or_reset(device.as_raw(), release::<T>, place.as_ptr().cast())
    })
}
