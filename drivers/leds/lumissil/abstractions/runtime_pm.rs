// SPDX-License-Identifier: GPL-2.0

//! Runtime power management, with autosuspend. Without `CONFIG_PM`, a device never sleeps.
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

/// What sleeps. Its methods take turns, and run in a kernel thread.
pub(crate) trait Sleeper: Send + Sync + 'static {
    /// Returns `false` to stay awake, after it has taken a [`Need`].
    fn sleep(&self) -> bool;

    fn wake(&self);

    /// Returns where they run if it is a user's task that asks.
    fn queue(&self) -> &work::Queue;
}

/// Lets a device that is awake sleep after `delay_ms` without a [`Need`], until it is unbound.
pub(crate) fn enable<T: Sleeper>(device: &Device<Bound>, sleeper: Arc<T>, delay_ms: u16) -> Result {
    /// # Safety
    ///
    /// `sleeper` must point to a live `T`.
    unsafe extern "C" fn change<T: Sleeper>(sleeper: *mut c_void, is_to_sleep: bool) -> bool {
        // SAFETY: By the safety requirements.
        let sleeper = unsafe { &*sleeper.cast::<T>() };
        let change = || {
            if is_to_sleep {
                return sleeper.sleep();
            }
            sleeper.wake();
            true
        };
        // SAFETY: The helper has no requirements.
        if unsafe { helpers::lumissil_is_worker() } {
            change()
        } else {
            sleeper.queue().run(change)
        }
    }

    let raw = ptr::from_ref::<T>(&sleeper).cast_mut().cast();
    binding::hold(device, new_mutex!(Some(sleeper), "runtime_pm::enable"))?;
    // SAFETY: `device` is bound. Unbinding releases the later resource first, and so the calls have
    // ended before `sleeper` is dropped.
    to_result(unsafe {
        helpers::lumissil_pm_enable(raw_device(device), change::<T>, raw, delay_ms.into())
    })
}

/// Wakes a sleeping device, and waits for that. The caller must hold no lock of its [`Sleeper`].
pub(crate) fn wake(device: &Device) {
    // SAFETY: `device` is valid.
    unsafe { helpers::lumissil_pm_wake(raw_device(device)) }
}

/// Keeps a device from falling asleep. Neither taking nor dropping one waits.
pub(crate) struct Need(ARef<Device>);

impl Need {
    pub(crate) fn new(device: &Device) -> Self {
        // SAFETY: `device` is valid.
        unsafe { helpers::lumissil_pm_get(raw_device(device)) };
        Self(device.into())
    }
}

impl Drop for Need {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and `new` has counted this use.
        unsafe { helpers::lumissil_pm_put(raw_device(&self.0)) }
    }
}
