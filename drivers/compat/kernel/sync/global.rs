// SPDX-License-Identifier: GPL-2.0

//! This module provides mutexes in a `static`.

use super::{
    LockClassKey,
    Mutex,
    MutexGuard, //
};
use crate::prelude::*;

/// Links the name of a global lock to its data.
pub trait Protects {
    /// The type of the data.
    type Item: 'static;
}

/// A held [`GlobalLock`].
pub type GlobalGuard<N> = MutexGuard<'static, <N as Protects>::Item>;

/// What [`global_lock!`](crate::global_lock) defines.
pub struct GlobalLock<N: Protects> {
    mutex: Mutex<N::Item>,
    name: &'static CStr,
    key: LockClassKey,
}

impl<N: Protects> GlobalLock<N> {
    /// # Safety
    ///
    /// The result must lie in a `static`, and its first use must be [`Self::init`].
    #[doc(hidden)]
    pub const unsafe fn new(data: N::Item, name: &'static CStr) -> Self {
        // SAFETY: By the safety requirements.
        unsafe {
            Self {
                mutex: Mutex::uninit(data),
                name,
                key: LockClassKey::new_static(),
            }
        }
    }

    /// Makes the lock ready.
    ///
    /// # Safety
    ///
    /// It must be called only once.
    pub unsafe fn init(&'static self) {
        // SAFETY: This is the first use, and a `static` does not move.
        unsafe { self.mutex.init(self.name, &self.key) }
    }

    /// Waits for the lock.
    pub fn lock(&'static self) -> GlobalGuard<N> {
        self.mutex.lock()
    }
}

/// Defines a mutex in a `static`. Writing `unsafe(uninit)` promises that `init` is its first use.
#[macro_export]
macro_rules! global_lock {
    ($visibility:vis unsafe(uninit) static $name:ident: Mutex<$item:ty> = $value:expr;) => {
        #[allow(clippy::upper_case_acronyms)]
        $visibility enum $name {}

        impl $crate::sync::Protects for $name {
            type Item = $item;
        }

        $visibility static $name: $crate::sync::GlobalLock<$name> = {
            let data = $value;
            let name = $crate::c_str!(stringify!($name));
            // SAFETY: It is a `static`, and the caller has promised the rest.
            unsafe { $crate::sync::GlobalLock::new(data, name) }
        };
    };
}
