// SPDX-License-Identifier: GPL-2.0

//! This module drops values when a device is unbound, even if their owner lives longer.
//!
//! `kernel::devres::Devres` does that too. But without a bound device at hand, it gives access only
//! under RCU, and the users of this module must be able to sleep.

use kernel::{
    device::{
        Bound,
        Device, //
    },
    devres,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    }, //
};

/// Holds `None` from the time that the device is unbound.
pub(super) type WhileBound<T> = Arc<Mutex<Option<T>>>;

struct EmptyOnDrop<T: Unpin>(WhileBound<T>);

impl<T: Unpin> Drop for EmptyOnDrop<T> {
    fn drop(&mut self) {
        let value = self.0.lock().take();
        drop(value);
    }
}

/// Makes the driver core empty `place` when `device` is unbound, or when its probe fails.
pub(super) fn hold<T: Send + Unpin + 'static>(
    device: &Device<Bound>,
    place: impl PinInit<Mutex<Option<T>>>,
) -> Result<WhileBound<T>> {
    let place: WhileBound<T> = Arc::pin_init(place, GFP_KERNEL)?;
    devres::register(device, EmptyOnDrop(place.clone()), GFP_KERNEL)?;
    Ok(place)
}
