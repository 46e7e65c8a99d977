// SPDX-License-Identifier: GPL-2.0

//! This module wraps I2C clients and their drivers.

use crate::{
    alloc::{
        allocate,
        free,
        Kmalloc, //
    },
    bindings,
    device::{
        weaken_context,
        Bound,
        BoundInternal,
        Core,
        Device,
        DeviceContext,
        Normal, //
    },
    device_id::{
        padded,
        Row,
        Table, //
    },
    driver::{
        DriverLayout,
        RegistrationOps, //
    },
    error::{
        from_result,
        to_result, //
    },
    of,
    prelude::*,
    sync::aref::{
        ARef,
        AlwaysRefCounted, //
    },
    types::Opaque, //
};
use core::{
    marker::PhantomData,
    ptr::{
        self,
        NonNull, //
    }, //
};

#[doc(hidden)]
pub type RawId = bindings::i2c_device_id;

/// What [`i2c_device_table!`](crate::i2c_device_table) defines.
pub type IdTable<T> = &'static Table<RawId, T>;

/// The name of a client, as `new_device` takes it.
pub struct DeviceId(#[doc(hidden)] pub &'static CStr);

impl DeviceId {
    /// Names a device.
    pub const fn new(name: &'static CStr) -> Self {
        Self(name)
    }

    #[doc(hidden)]
    pub const fn row<T>(self, info: &'static T) -> Row<RawId, T> {
        let raw = RawId {
            name: padded(self.0),
            driver_data: ptr::from_ref(info).cast(),
        };
        Row(raw, PhantomData)
    }
}

/// Defines an [`IdTable`], and the aliases that load the module for it.
#[macro_export]
macro_rules! i2c_device_table {
    ($($table:tt)*) => { $crate::device_table!(i2c, b"i2c:", [b""], $($table)*); };
}

/// A device on an I2C bus.
///
/// # Invariants
///
/// It is valid, and in the state that `Ctx` names.
#[repr(transparent)]
pub struct I2cClient<Ctx: DeviceContext = Normal>(Opaque<bindings::i2c_client>, PhantomData<Ctx>);

weaken_context!(I2cClient, Core<'_> => Bound);
weaken_context!(I2cClient, Bound => Normal);

// SAFETY: As for its `Device`.
unsafe impl Send for I2cClient {}

// SAFETY: As for its `Device`.
unsafe impl Sync for I2cClient {}

impl<Ctx: DeviceContext> AsRef<Device<Ctx>> for I2cClient<Ctx> {
    fn as_ref(&self) -> &Device<Ctx> {
        // SAFETY: The client's state is that of its device.
        unsafe { Device::from_raw(bindings::shim_i2c_device(self.0.get())) }
    }
}

impl From<&I2cClient<Bound>> for ARef<I2cClient> {
    fn from(client: &I2cClient<Bound>) -> Self {
        (&**client).into()
    }
}

// SAFETY: A client lives as long as its device.
unsafe impl AlwaysRefCounted for I2cClient {
    fn inc_ref(&self) {
        self.as_ref().inc_ref();
    }

    unsafe fn dec_ref(this: NonNull<Self>) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::put_device(bindings::shim_i2c_device(this.as_ptr().cast())) }
    }
}

/// A driver of I2C clients.
pub trait Driver {
    /// What the tables say of a device.
    type IdInfo: 'static;

    /// What the driver keeps for a client. It is dropped at unbind.
    type Data<'bound>: Send + 'bound;

    /// The names that the driver binds.
    const I2C_ID_TABLE: Option<IdTable<Self::IdInfo>>;

    /// The compatibles that the driver binds.
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>>;

    /// Binds a client.
    fn probe<'bound>(
        client: &'bound I2cClient<Core<'_>>,
        info: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound;

    /// Called at unbind, before the device's resources and the data go.
    fn unbind<'bound>(client: &'bound I2cClient<Core<'_>>, data: Pin<&Self::Data<'bound>>);

    /// Called before a reboot or power-off.
    fn shutdown<'bound>(client: &'bound I2cClient<Core<'_>>, data: Pin<&Self::Data<'bound>>);
}

/// Registers a [`Driver`] with the I2C core.
pub struct Adapter<T>(PhantomData<T>);

// SAFETY: The trait has no requirements.
unsafe impl<T: Driver> DriverLayout for Adapter<T> {
    type DriverType = bindings::i2c_driver;
    type DriverData<'bound> = T::Data<'bound>;
    const DEVICE_DRIVER_OFFSET: usize = 0;
}

// SAFETY: `i2c_del_driver` undoes `i2c_register_driver`.
unsafe impl<T: Driver> RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<bindings::i2c_driver>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        let raw = driver.get();
        // SAFETY: No one else uses the driver yet, and it stays in place until it is unregistered.
        // All that it points to is static.
        to_result(unsafe {
            bindings::shim_i2c_on_events(raw, Self::probe, Self::remove, Self::shutdown);
            bindings::shim_i2c_register(
                raw,
                module.as_ptr(),
                name.as_char_ptr(),
                T::I2C_ID_TABLE.map_or(ptr::null(), Table::as_ptr),
                T::OF_ID_TABLE.map_or(ptr::null(), Table::as_ptr),
            )
        })
    }

    unsafe fn unregister(driver: &Opaque<bindings::i2c_driver>) {
        // SAFETY: By the safety requirements.
        unsafe { bindings::i2c_del_driver(driver.get()) }
    }
}

impl<T: Driver> Adapter<T> {
    /// # Safety
    ///
    /// Only the I2C core may call this, to probe `raw` with this driver.
    unsafe extern "C" fn probe(raw: *mut bindings::i2c_client) -> c_int {
        // SAFETY: The client is being probed. The data of a match comes from one of this driver's
        // tables, and so is a static `IdInfo`.
        let (client, info) = unsafe {
            (
                &*raw.cast::<I2cClient<Core<'_>>>(),
                bindings::shim_i2c_match_data(raw)
                    .cast::<T::IdInfo>()
                    .as_ref(),
            )
        };
        from_result(|| {
            let room = allocate::<T::Data<'_>, Kmalloc>(1, GFP_KERNEL)?;
            let init = T::probe(client, info);
            // SAFETY: The allocation is new. The data stays in it until `remove`, and after an
            // error it holds nothing. Nothing reads the driver data during probe.
            unsafe {
                init.run(room.as_ptr()).inspect_err(|_| free(room))?;
                bindings::dev_set_drvdata(bindings::shim_i2c_device(raw), room.as_ptr().cast());
            }
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only the I2C core may call this, once after each successful [`Self::probe`].
    unsafe extern "C" fn remove(raw: *mut bindings::i2c_client) {
        // SAFETY: `probe` stored the data. The driver core has removed the driver's files, and
        // holds the lock under which it makes all other callbacks, so nothing else refers to it.
        unsafe {
            let data = bindings::dev_get_drvdata(bindings::shim_i2c_device(raw));
            let data = NonNull::new_unchecked(data.cast::<T::Data<'_>>());
            T::unbind(&*raw.cast(), Pin::new_unchecked(data.as_ref()));
            data.drop_in_place();
            free(data);
        }
    }

    /// # Safety
    ///
    /// Only the I2C core may call this, while `raw` is bound to this driver.
    unsafe extern "C" fn shutdown(raw: *mut bindings::i2c_client) {
        // SAFETY: The client is bound, so `probe` has stored the data.
        let (client, data) = unsafe {
            (
                &*raw.cast::<I2cClient<Core<'_>>>(),
                Device::<BoundInternal>::from_raw(bindings::shim_i2c_device(raw)).drvdata_borrow(),
            )
        };
        T::shutdown(client, data);
    }
}
