// SPDX-License-Identifier: GPL-2.0

//! This module provides runtime power management with autosuspend. Without `CONFIG_PM`, a device
//! never sleeps.
//!
//! C header: [`include/linux/pm_runtime.h`](srctree/include/linux/pm_runtime.h)

use super::{
    device::raw_device,
    helpers, //
};
use core::ptr;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    devres,
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    }, //
};

/// The runtime PM callbacks of a device. They are serialised, and may run in any task.
pub(crate) trait Callbacks: Send + Sync + 'static {
    /// Suspends the device, or returns `false` to keep it awake. In that case, runtime PM tries
    /// again only after the next [`PmRef`] has been dropped.
    fn runtime_suspend(&self) -> bool;

    fn runtime_resume(&self);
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
        if is_to_sleep {
            return callbacks.runtime_suspend();
        }
        callbacks.runtime_resume();
        true
    }

    let raw = ptr::from_ref::<T>(&callbacks).cast_mut().cast();
    devres::register(device, callbacks, GFP_KERNEL)?;
    // SAFETY: `device` is bound. Unbinding releases device resources in reverse order. So runtime
    // PM is disabled, and the last call of `change` has ended, before `callbacks` is dropped.
    to_result(unsafe {
        helpers::lumissil_pm_enable(raw_device(device), change::<T>, raw, delay_ms.into())
    })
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

    /// Resumes the device if it is suspended, and waits for that. This runs one of the
    /// [`Callbacks`] in the caller's task, or waits for one that is running in another task.
    pub(crate) fn resume(&self) -> Result {
        // SAFETY: The device is valid.
        to_result(unsafe { helpers::lumissil_pm_resume(raw_device(&self.0)) })
    }
}

impl Drop for PmRef {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and `new` has counted this use.
        unsafe { helpers::lumissil_pm_put(raw_device(&self.0)) }
    }
}
