// SPDX-License-Identifier: GPL-2.0

//! This module protects data with a `struct mutex` or a `spinlock_t`.
//!
//! C does the locking, so `CONFIG_PREEMPT_RT` and lockdep apply as they do there.

use crate::{
    bindings,
    prelude::*,
    types::Opaque, //
};
use core::{
    cell::UnsafeCell,
    marker::PhantomData,
    ops::{
        Deref,
        DerefMut, //
    }, //
};

/// The key by which lockdep tells classes of locks apart.
pub struct LockClassKey(Opaque<bindings::lock_class_key>);

// SAFETY: Only lockdep uses the key, with its own locking.
unsafe impl Sync for LockClassKey {}

impl LockClassKey {
    /// Returns a new key.
    ///
    /// # Safety
    ///
    /// It must lie in a `static` by the time that a lock uses it.
    pub const unsafe fn new_static() -> Self {
        Self(Opaque::uninit())
    }
}

/// One of C's locks.
///
/// # Safety
///
/// From the return of `lock` to the call of `unlock`, no other `lock` of that lock may return.
pub unsafe trait RawLock {
    /// What `unlock` needs to know.
    type Saved: Copy;

    /// # Safety
    ///
    /// `this` must be valid for writes, and must not move. `name` and `key` must be static.
    unsafe fn init(this: *mut Self, name: *const c_char, key: *mut bindings::lock_class_key);

    /// # Safety
    ///
    /// `this` must be initialised.
    unsafe fn lock(this: *mut Self) -> Self::Saved;

    /// # Safety
    ///
    /// This thread must hold the lock, from the call that returned `saved`.
    unsafe fn unlock(this: *mut Self, saved: Self::Saved);
}

// SAFETY: A mutex has one holder at a time.
unsafe impl RawLock for bindings::mutex {
    type Saved = ();

    unsafe fn init(this: *mut Self, name: *const c_char, key: *mut bindings::lock_class_key) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::shim_mutex_init(this, name, key) }
    }

    unsafe fn lock(this: *mut Self) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::mutex_lock(this) }
    }

    unsafe fn unlock(this: *mut Self, (): ()) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::mutex_unlock(this) }
    }
}

// SAFETY: A spinlock has one holder at a time.
unsafe impl RawLock for bindings::spinlock_t {
    type Saved = c_ulong;

    unsafe fn init(this: *mut Self, name: *const c_char, key: *mut bindings::lock_class_key) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::shim_spin_init(this, name, key) }
    }

    unsafe fn lock(this: *mut Self) -> c_ulong {
        // SAFETY: By the safety requirements.
        unsafe { bindings::shim_spin_lock(this) }
    }

    unsafe fn unlock(this: *mut Self, flags: c_ulong) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::spin_unlock_irqrestore(this, flags) }
    }
}

/// A `T` that one thread at a time can reach.
///
/// # Invariants
///
/// `raw` is initialised before any `lock`, and `data` is used only by its holder.
pub struct Lock<T, L: RawLock> {
    raw: Opaque<L>,
    data: UnsafeCell<T>,
}

/// A lock whose waiters sleep.
pub type Mutex<T> = Lock<T, bindings::mutex>;

/// A lock that interrupt handlers can take.
///
/// Unlike the real one, it saves and restores the interrupt state. Nested guards must therefore go
/// in reverse order, or an interrupt could deadlock on the one that is left.
pub type SpinLockIrq<T> = Lock<T, bindings::spinlock_t>;

/// A held [`Mutex`].
pub type MutexGuard<'a, T> = Guard<'a, T, bindings::mutex>;

// SAFETY: A lock that is not held belongs to no thread.
unsafe impl<T: Send, L: RawLock> Send for Lock<T, L> {}

// SAFETY: The lock passes the data from one thread to the next.
unsafe impl<T: Send, L: RawLock> Sync for Lock<T, L> {}

impl<T, L: RawLock> Lock<T, L> {
    /// Puts `data` under a lock of the class `key`.
    pub fn new(
        data: T,
        name: &'static CStr,
        key: Pin<&'static LockClassKey>,
    ) -> impl PinInit<Self> {
        // SAFETY: The slot is valid and pinned, and `init` completes the value in it.
        unsafe {
            pin_init::pin_init_from_closure(move |slot: *mut Self| {
                slot.write(Self::uninit(data));
                (*slot).init(name, key.get_ref());
                Ok(())
            })
        }
    }

    /// # Safety
    ///
    /// The first use of the result must be [`Self::init`].
    pub(super) const unsafe fn uninit(data: T) -> Self {
        Self {
            raw: Opaque::uninit(),
            data: UnsafeCell::new(data),
        }
    }

    /// # Safety
    ///
    /// This must be the first use of `self`, which must not move afterwards.
    pub(super) unsafe fn init(&self, name: &'static CStr, key: &'static LockClassKey) {
        // SAFETY: By the safety requirements.
        unsafe { L::init(self.raw.get(), name.as_char_ptr(), key.0.get()) }
    }

    /// Waits for the lock.
    pub fn lock(&self) -> Guard<'_, T, L> {
        Guard {
            // SAFETY: By the type invariant.
            saved: unsafe { L::lock(self.raw.get()) },
            lock: self,
            _thread: PhantomData,
        }
    }
}

/// Gives the data of a lock, and unlocks on drop.
///
/// # Invariants
///
/// The thread that made `self`, and which it cannot leave, holds the lock.
#[must_use]
pub struct Guard<'a, T, L: RawLock> {
    lock: &'a Lock<T, L>,
    saved: L::Saved,
    _thread: PhantomData<*mut ()>,
}

impl<T, L: RawLock> Deref for Guard<'_, T, L> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: By the type invariant.
        unsafe { &*self.lock.data.get() }
    }
}

impl<T, L: RawLock> DerefMut for Guard<'_, T, L> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: By the type invariant.
        unsafe { &mut *self.lock.data.get() }
    }
}

impl<T, L: RawLock> Drop for Guard<'_, T, L> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { L::unlock(self.lock.raw.get(), self.saved) }
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! new_lock {
    ($kind:ident, $data:expr, $name:literal) => {{
        // SAFETY: The key lies in a `static`.
        static KEY: $crate::sync::LockClassKey =
            unsafe { $crate::sync::LockClassKey::new_static() };
        $crate::sync::$kind::new(
            $data,
            $crate::c_str!($name),
            ::core::pin::Pin::static_ref(&KEY),
        )
    }};
}

/// Returns an initialiser for a [`Mutex`], with a class of its own.
#[macro_export]
macro_rules! new_mutex {
    ($data:expr, $name:literal) => {
        $crate::new_lock!(Mutex, $data, $name)
    };
}

/// Returns an initialiser for a [`SpinLockIrq`], with a class of its own.
#[macro_export]
macro_rules! new_spinlock_irq {
    ($data:expr, $name:literal) => {
        $crate::new_lock!(SpinLockIrq, $data, $name)
    };
}
