// SPDX-License-Identifier: GPL-2.0

//! This module adds power management and device attributes to an [`i2c::Driver`].

use super::{
    gpio,
    helpers,
    peers,
    sysfs::{
        Group,
        Owner, //
    }, //
};
use core::marker::PhantomData;
use kernel::{
    bindings,
    device::{
        BoundInternal,
        Device, //
    },
    driver::{
        DriverLayout,
        RegistrationOps, //
    },
    i2c,
    prelude::*,
    types::Opaque, //
};

/// An I2C driver that is its own device data.
pub(crate) trait Driver:
    for<'bound> i2c::Driver<Data<'bound> = Self> + Sync + Sized + 'static
{
    /// Returns the files that exist while a device is bound.
    fn attributes() -> &'static Group<Self>;

    /// Called before the system sleeps or hibernates.
    fn suspend(&self);

    /// Called when the system is back, or has given up on sleeping.
    fn resume(&self);

    /// Called in place of [`Self::resume`] when another kernel has loaded the hibernation image.
    fn restore(&self);
}

impl<T: Driver> Owner for T {
    unsafe fn from_device<'a>(device: *mut bindings::device) -> &'a Self {
        // SAFETY: The driver core attaches `dev_groups` after probe has stored a `T` as the driver
        // data, and detaches them before unbinding.
        unsafe { Device::<BoundInternal>::from_raw(device).drvdata_borrow::<T>() }.get_ref()
    }
}

/// Registers the module's one [`Driver`]. Pass it to [`kernel::module_driver!`].
pub(crate) struct Adapter<T>(PhantomData<T>);

// SAFETY: The layout is that of `i2c::Adapter`.
unsafe impl<T: Driver> DriverLayout for Adapter<T> {
    type DriverType = bindings::i2c_driver;
    type DriverData<'bound> = T;
    const DEVICE_DRIVER_OFFSET: usize = i2c::Adapter::<T>::DEVICE_DRIVER_OFFSET;
}

// SAFETY: Both functions forward to `i2c::Adapter`, which keeps the trait's promise.
unsafe impl<T: Driver> RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        // SAFETY: The module has one driver, which is registered once, before any other of its code
        // runs.
        unsafe {
            gpio::LINES.init();
            peers::FAST.init();
            peers::SLOW.init();
        }
        // SAFETY: The driver is not registered yet, so no one else uses it. The groups are static,
        // and the module has no other driver. The caller meets the requirements of `register`.
        unsafe {
            helpers::lumissil_complete_driver(
                driver.get(),
                T::attributes().as_list(),
                Self::suspend,
                Self::resume,
                Self::restore,
            );
            i2c::Adapter::<T>::register(driver, name, module)
        }
    }

    unsafe fn unregister(driver: &Opaque<Self::DriverType>) {
        // SAFETY: The caller meets the requirements of `unregister`.
        unsafe { i2c::Adapter::<T>::unregister(driver) }
    }
}

impl<T: Driver> Adapter<T> {
    /// # Safety
    ///
    /// `device` must be bound to this driver for the whole call.
    unsafe extern "C" fn suspend(device: *mut bindings::device) -> c_int {
        // SAFETY: A bound device has the driver's attributes.
        unsafe { T::from_device(device) }.suspend();
        0
    }

    /// # Safety
    ///
    /// As for [`Self::suspend`].
    unsafe extern "C" fn resume(device: *mut bindings::device) -> c_int {
        // SAFETY: A bound device has the driver's attributes.
        unsafe { T::from_device(device) }.resume();
        0
    }

    /// # Safety
    ///
    /// As for [`Self::suspend`].
    unsafe extern "C" fn restore(device: *mut bindings::device) -> c_int {
        // SAFETY: A bound device has the driver's attributes.
        unsafe { T::from_device(device) }.restore();
        0
    }
}
