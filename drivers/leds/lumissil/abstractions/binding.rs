// SPDX-License-Identifier: GPL-2.0

//! This module drops values when a device is unbound, even if their owner lives longer.

use super::{
    device::raw_device,
    helpers, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::to_result,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    }, //
};

/// Holds `None` from the time that the device is unbound.
pub(super) type WhileBound<T> = Arc<Mutex<Option<T>>>;

/// Makes the driver core empty `place` when `device` is unbound, or when its probe fails.
pub(super) fn hold<T: Send + Unpin + 'static>(
    device: &Device<Bound>,
    place: impl PinInit<Mutex<Option<T>>>,
) -> Result<WhileBound<T>> {
    /// # Safety
    ///
    /// `place` must come from `into_raw` of a `WhileBound<T>`, and must not be used again.
    unsafe extern "C" fn empty<T: Unpin>(place: *mut c_void) {
        // SAFETY: By the safety requirements.
        let place: WhileBound<T> = unsafe { Arc::from_raw(place.cast()) };
        let value = place.lock().take();
        drop(value);
    }

    let place: WhileBound<T> = Arc::pin_init(place, GFP_KERNEL)?;
    let owner = Arc::into_raw(place.clone()).cast_mut().cast();
    // SAFETY: `device` is bound. The helper calls `empty` once: at unbind, or now if it fails.
    to_result(unsafe { helpers::lumissil_at_unbind(raw_device(device), empty::<T>, owner) })?;
    Ok(place)
}
