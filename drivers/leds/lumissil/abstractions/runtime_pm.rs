// SPDX-License-Identifier: GPL-2.0

//! This module provides runtime power management with autosuspend. Without `CONFIG_PM`, a device
//! never sleeps.
//!
//! C header: [`include/linux/pm_runtime.h`](srctree/include/linux/pm_runtime.h)

use super::{
    binding,
    device::raw_device,
    helpers,
    work, //
};
use core::ptr;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc, //
    }, //
};

/// The runtime PM callbacks of a device. They are serialised, and run in a kernel thread.
pub(crate) trait Callbacks: Send + Sync + 'static {
    /// Suspends the device. To stay awake instead, it must take a [`PmRef`] and return `false`.
    fn sleep(&self) -> bool;

    fn wake(&self);

    /// Returns the queue on which the callbacks run if a user task has caused them.
    fn queue(&self) -> &work::Queue;
}

/// Lets a device that is awake sleep after `delay_ms` without a [`PmRef`], until it is unbound.
pub(crate) fn enable<T: Callbacks>(
    device: &Device<Bound>,
    callbacks: Arc<T>,
    delay_ms: u16,
) -> Result {
    /// # Safety
    ///
    /// `callbacks` must point to a live `T`.
    unsafe extern "C" fn change<T: Callbacks>(callbacks: *mut c_void, is_to_sleep: bool) -> bool {
        // SAFETY: By the safety requirements.
        let callbacks = unsafe { &*callbacks.cast::<T>() };
        let change = || {
            if is_to_sleep {
                return callbacks.sleep();
            }
            callbacks.wake();
            true
        };
        // SAFETY: The helper has no requirements.
        if unsafe { helpers::lumissil_is_worker() } {
            change()
        } else {
            callbacks.queue().run(change)
        }
    }

    let raw = ptr::from_ref::<T>(&callbacks).cast_mut().cast();
    binding::hold(device, new_mutex!(Some(callbacks), "runtime_pm::enable"))?;
    // SAFETY: `device` is bound. Unbinding releases the later resource first, and so the calls have
    // ended before `callbacks` is dropped.
    to_result(unsafe {
        helpers::lumissil_pm_enable(raw_device(device), change::<T>, raw, delay_ms.into())
    })
}

/// Wakes a sleeping device, and waits for that. The caller must hold no lock that the [`Callbacks`]
/// take.
pub(crate) fn wake(device: &Device) {
    // SAFETY: `device` is valid.
    unsafe { helpers::lumissil_pm_wake(raw_device(device)) }
}

/// A runtime PM reference, which keeps a device from going to sleep. Taking or dropping one does
/// not wait.
pub(crate) struct PmRef(ARef<Device>);

impl PmRef {
    pub(crate) fn new(device: &Device) -> Self {
        // SAFETY: `device` is valid.
        unsafe { helpers::lumissil_pm_get(raw_device(device)) };
        Self(device.into())
    }
}

impl Drop for PmRef {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and `new` has counted this use.
        unsafe { helpers::lumissil_pm_put(raw_device(&self.0)) }
    }
}
