// SPDX-License-Identifier: GPL-2.0

//! This module wraps `struct device`, and records in its type what is known of a device while it is
//! borrowed.

use crate::{
    bindings,
    prelude::*,
    sync::aref::{
        ARef,
        AlwaysRefCounted, //
    },
    types::Opaque, //
};
use core::{
    marker::PhantomData,
    ptr::NonNull, //
};

pub mod property;

/// What is known of a borrowed device.
pub trait DeviceContext {}

/// Nothing is known of the device, except that it exists.
pub struct Normal;

/// It is bound to a driver, or is being probed.
pub struct Bound;

/// It is bound, and its driver data is set.
pub struct BoundInternal;

/// One of its bus's callbacks is running.
pub struct Core<'a>(PhantomData<&'a ()>);

impl DeviceContext for Normal {}
impl DeviceContext for Bound {}
impl DeviceContext for BoundInternal {}
impl DeviceContext for Core<'_> {}

/// Implements `Deref` from each context of a device type to the next weaker context.
macro_rules! weaken_context {
    ($device:ident, $from:ty => $to:ty) => {
        impl core::ops::Deref for $device<$from> {
            type Target = $device<$to>;

            fn deref(&self) -> &Self::Target {
                // SAFETY: The context is a type without size, and a device in the first context is
                // also in the second.
                unsafe { &*core::ptr::from_ref(self).cast() }
            }
        }
    };
}
pub(crate) use weaken_context;

/// A device.
///
/// # Invariants
///
/// It is valid, and in the state that `Ctx` names.
#[repr(transparent)]
pub struct Device<Ctx: DeviceContext = Normal>(Opaque<bindings::device>, PhantomData<Ctx>);

weaken_context!(Device, Bound => Normal);

// SAFETY: A device can be released from any thread.
unsafe impl Send for Device {}

// SAFETY: The methods read fields that do not change, or call C functions that do their own
// locking.
unsafe impl Sync for Device {}

impl<Ctx: DeviceContext> Device<Ctx> {
    /// Borrows a device from C.
    ///
    /// # Safety
    ///
    /// `raw` must meet the type invariant for `'a`.
    pub unsafe fn from_raw<'a>(raw: *mut bindings::device) -> &'a Self {
        // SAFETY: By the safety requirements, and `Self` is transparent.
        unsafe { &*raw.cast() }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::device {
        self.0.get()
    }

    /// Returns the name that the device has in sysfs.
    pub fn name(&self) -> &CStr {
        // SAFETY: The device is valid, and its name lives as long.
        unsafe { CStr::from_char_ptr(bindings::dev_name(self.as_raw())) }
    }

    /// Returns the device's node in the firmware's description.
    pub fn fwnode(&self) -> Option<&property::FwNode> {
        // SAFETY: The device is valid, and holds its node, of which `FwNode` is a transparent view.
        unsafe {
            bindings::dev_fwnode(self.as_raw())
                .cast::<property::FwNode>()
                .as_ref()
        }
    }
}

impl Device {
    /// Takes a reference to a device.
    ///
    /// # Safety
    ///
    /// `raw` must be valid.
    pub unsafe fn get_device(raw: *mut bindings::device) -> ARef<Self> {
        // SAFETY: By the safety requirements.
        unsafe { Self::from_raw(raw) }.into()
    }
}

impl Device<BoundInternal> {
    /// Returns the driver data that probe has created.
    ///
    /// # Safety
    ///
    /// That must be a `T`.
    pub unsafe fn drvdata_borrow<T>(&self) -> Pin<&T> {
        // SAFETY: The driver data is set, is a `T`, and stays in place until unbind drops it.
        unsafe { Pin::new_unchecked(&*bindings::dev_get_drvdata(self.as_raw()).cast()) }
    }
}

// SAFETY: A device lives until its last `put_device`.
unsafe impl AlwaysRefCounted for Device {
    fn inc_ref(&self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::get_device(self.as_raw()) };
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::put_device(this.as_ptr().cast()) }
    }
}
