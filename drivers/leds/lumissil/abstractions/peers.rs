// SPDX-License-Identifier: GPL-2.0

//! This module has the lists on which the module's devices find one another.
//!
//! There are two, so that a device that waits for a stalled bus holds up only the devices that
//! depend on it.

use core::{
    any::Any,
    marker::PhantomData,
    ops::DerefMut,
    ptr, //
};
use kernel::{
    prelude::*,
    sync::{
        Arc,
        GlobalGuard, //
    }, //
};

type List = KVec<Arc<dyn Any + Send + Sync>>;

kernel::sync::global_lock! {
    // SAFETY: `driver::Adapter` initialises it, before the driver can be called.
    pub(crate) unsafe(uninit) static SLOW: Mutex<List> = KVec::new();
}

kernel::sync::global_lock! {
    // SAFETY: `driver::Adapter` initialises it, before the driver can be called.
    pub(crate) unsafe(uninit) static FAST: Mutex<List> = KVec::new();
}

/// One of the lists.
pub(crate) trait PeerList {
    type Guard: DerefMut<Target = List>;

    fn lock() -> Self::Guard;
}

/// The list whose holder may wait for a bus.
pub(crate) enum Slow {}

impl PeerList for Slow {
    type Guard = GlobalGuard<SLOW>;

    fn lock() -> Self::Guard {
        SLOW.lock()
    }
}

/// The list whose holder must not wait for a bus, nor for a lock that is held across a transfer.
pub(crate) enum Fast {}

impl PeerList for Fast {
    type Guard = GlobalGuard<FAST>;

    fn lock() -> Self::Guard {
        FAST.lock()
    }
}

/// Exclusive access to the list `L`, and to its entries of type `T`.
pub(crate) struct Peers<L: PeerList, T>(L::Guard, PhantomData<T>);

impl<L: PeerList, T: Any + Send + Sync> Peers<L, T> {
    pub(crate) fn lock() -> Self {
        Self(L::lock(), PhantomData)
    }

    pub(crate) fn add(&mut self, peer: Arc<T>) -> Result {
        Ok(self.0.push(peer, GFP_KERNEL)?)
    }

    pub(crate) fn remove(&mut self, peer: &T) {
        remove_from(&mut self.0, |other| ptr::addr_eq(&**other, peer));
    }

    pub(crate) fn remove_where(&mut self, is_gone: impl Fn(&T) -> bool) {
        remove_from(&mut self.0, |peer| {
            peer.downcast_ref().is_some_and(&is_gone)
        });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().filter_map(|peer| peer.downcast_ref())
    }
}

/// Removes entries from a static list. It frees the buffer of an empty list, which would otherwise
/// leak when the module is unloaded.
pub(super) fn remove_from<T>(list: &mut KVec<T>, mut is_gone: impl FnMut(&mut T) -> bool) {
    list.retain(|entry| !is_gone(entry));
    if list.is_empty() {
        *list = KVec::new();
    }
}
