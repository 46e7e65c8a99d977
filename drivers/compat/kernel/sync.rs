// SPDX-License-Identifier: GPL-2.0

//! This module provides the types that share data between threads. They use the kernel's own locks
//! and reference counts.

mod arc;
pub mod aref;
mod global;
mod lock;

pub use crate::{
    global_lock,
    new_mutex, //
};
pub use arc::Arc;
pub use global::{
    GlobalGuard,
    GlobalLock,
    Protects, //
};
pub use lock::{
    LockClassKey,
    Mutex,
    MutexGuard,
    SpinLockIrq, //
};
