// SPDX-License-Identifier: GPL-2.0

//! A list on which the module's devices find one another.

use core::{
    any::Any,
    marker::PhantomData,
    ptr, //
};
use kernel::{
    prelude::*,
    sync::{
        Arc,
        GlobalGuard, //
    }, //
};

kernel::sync::global_lock! {
    // SAFETY: `driver::Adapter` initialises it, before the driver can be called.
    pub(super) unsafe(uninit) static PEERS: Mutex<KVec<Arc<dyn Any + Send + Sync>>> = KVec::new();
}

/// Sole access to the list, and to its entries of type `T`.
pub(crate) struct Peers<T>(GlobalGuard<PEERS>, PhantomData<T>);

impl<T: Any + Send + Sync> Peers<T> {
    pub(crate) fn lock() -> Self {
        Self(PEERS.lock(), PhantomData)
    }

    pub(crate) fn add(&mut self, peer: Arc<T>) -> Result {
        Ok(self.0.push(peer, GFP_KERNEL)?)
    }

    pub(crate) fn remove(&mut self, peer: &T) {
        remove_from(&mut self.0, |other| ptr::addr_eq(&**other, peer));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().filter_map(|peer| peer.downcast_ref())
    }
}

/// Takes entries off a static list. An empty one holds no memory, which would leak at unloading.
pub(super) fn remove_from<T>(list: &mut KVec<T>, mut is_gone: impl FnMut(&mut T) -> bool) {
    list.retain(|entry| !is_gone(entry));
    if list.is_empty() {
        *list = KVec::new();
    }
}
