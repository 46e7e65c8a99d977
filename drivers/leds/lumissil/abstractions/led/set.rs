// SPDX-License-Identifier: GPL-2.0

//! This module owns the LEDs of one device.

use super::{
    Config,
    Operations,
    Pool,
    Registration, //
};
use crate::abstractions::binding::{
    self,
    WhileBound, //
};
use core::ptr;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex, //
    }, //
};

/// Owns the registered LEDs of a device, and unregisters them at unbind if not before.
pub(crate) struct Leds<T: Operations> {
    parent: ARef<Device>,
    list: WhileBound<KVec<Registration<T>>>,
}

impl<T: Operations> Leds<T> {
    /// Makes room for `count` LEDs.
    pub(crate) fn new(parent: &Device<Bound>, count: usize) -> Result<Self> {
        let list = KVec::with_capacity(count, GFP_KERNEL)?;
        Ok(Self {
            parent: (&**parent).into(),
            list: binding::hold(parent, new_mutex!(Some(list), "Leds"))?,
        })
    }

    /// Registers an LED of the same `parent`. Its operations can be called before this returns.
    pub(crate) fn register(
        &self,
        parent: &Device<Bound>,
        pool: &mut Pool<T>,
        config: &Config<'_>,
        data: T,
    ) -> Result {
        if !ptr::eq::<Device>(&**parent, &*self.parent) {
            return Err(EINVAL);
        }
        let led = Registration::new(parent, pool, config, data)
            .inspect_err(|&error| log_failure(parent, config.name, error))?;
        // If the LED cannot be stored, it is unregistered after the lock has been released.
        let pushed = match &mut *self.list.lock() {
            Some(list) => list.push_within_capacity(led).map_err(|full| full.0),
            None => Err(led),
        };
        pushed.map_err(|_| ENOSPC)
    }

    pub(crate) fn parent(&self) -> &Device {
        &self.parent
    }

    /// Calls `visit` with the LEDs in the order of their registration. They stay registered
    /// meanwhile.
    pub(crate) fn with(&self, visit: impl FnOnce(&[Registration<T>])) {
        visit(self.list.lock().as_deref().unwrap_or_default());
    }

    /// Unregisters all LEDs permanently. It waits for their callbacks, which may take the lock.
    pub(crate) fn unregister(&self) {
        let list = self.list.lock().take();
        drop(list);
    }
}

fn log_failure(parent: &Device, name: &CStr, error: Error) {
    let name = name.to_bytes().escape_ascii();
    dev_err!(
        parent,
        "cannot register {}\n",
        format_args!("{name}: {error:?}")
    );
}
