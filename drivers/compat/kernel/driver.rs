// SPDX-License-Identifier: GPL-2.0

//! This module defines a kernel module that consists of one driver.

use crate::{
    prelude::*,
    types::Opaque, //
};
use pin_init::Zeroable;

/// How a bus describes a driver.
///
/// # Safety
///
/// None here. The real trait vouches for its offset.
pub unsafe trait DriverLayout {
    /// The bus's structure, such as `struct i2c_driver`.
    type DriverType: Zeroable;

    /// What the driver keeps for a device.
    type DriverData<'bound>;

    /// Where the `struct device_driver` lies. Here only C knows that, and this has no use.
    const DEVICE_DRIVER_OFFSET: usize;
}

/// How a bus takes and gives up a driver.
///
/// # Safety
///
/// After `unregister`, or a `register` that failed, nothing may refer to the driver.
pub unsafe trait RegistrationOps: DriverLayout {
    /// Fills in the driver, and registers it.
    ///
    /// # Safety
    ///
    /// `driver` must be valid and unused, and must stay in place until it is unregistered.
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result;

    /// Unbinds all devices, and unregisters the driver.
    ///
    /// # Safety
    ///
    /// `driver` must be registered.
    unsafe fn unregister(driver: &Opaque<Self::DriverType>);
}

#[doc(hidden)]
pub struct StaticDriver<T: DriverLayout>(pub Opaque<T::DriverType>);

// SAFETY: Safe code gets only a raw pointer to the contents.
unsafe impl<T: DriverLayout> Sync for StaticDriver<T> {}

/// Defines the module's description, and the two functions that `module.c` calls.
#[macro_export]
macro_rules! module_driver {
    (<$parameter:ident>, $adapter:ty, {
        type: $type:ty,
        name: $name:literal,
        authors: [$($author:literal),*],
        description: $description:literal,
        license: $license:literal,
    }) => {
        $($crate::modinfo!(b"author=", $author.as_bytes());)*
        $crate::modinfo!(b"description=", $description.as_bytes());
        $crate::modinfo!(b"license=", $license.as_bytes());

        const _: () = {
            use $crate::driver::{RegistrationOps, StaticDriver};
            type Adapter<$parameter> = $adapter;

            static DRIVER: StaticDriver<Adapter<$type>> =
                StaticDriver($crate::types::Opaque::new(::pin_init::zeroed()));

            /// # Safety
            ///
            /// Only the module's loading may call this.
            #[no_mangle]
            unsafe extern "C" fn shim_load(
                module: &'static $crate::module::ThisModule,
            ) -> $crate::ffi::c_int {
                // SAFETY: The driver is static, and this runs once.
                let result =
                    unsafe { Adapter::<$type>::register(&DRIVER.0, $crate::c_str!($name), module) };
                $crate::error::from_result(|| result.map(|()| 0))
            }

            /// # Safety
            ///
            /// Only the module's unloading may call this.
            #[no_mangle]
            unsafe extern "C" fn shim_unload() {
                // SAFETY: The module has loaded, so the driver is registered.
                unsafe { Adapter::<$type>::unregister(&DRIVER.0) }
            }
        };
    };
}
